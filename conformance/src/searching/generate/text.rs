//! String literals. Each means the same as JSON and as source.

use super::dice::Dice;
use super::mix::{Large, Mix};
use super::names::host_name;

/// The 2.2 text cannot tell an empty unit or message from none, so none of these is empty.
const PLAIN: &[&str] = &["a", "b", "A", "a ", "é ≤ 1", r#"\"q\"\t\\\n"#, "// x"];

/// Keys that objects inherit or reorder, numbers, formats, quoting, and text that hosts take for a
/// line break or for equal to other text.
#[rustfmt::skip]
const ODD: &[&str] = &[
    "", "__proto__", "__class__", "0", "1", "01", "1.0", "-0", "true", "%s%n%d", "{0} {}", "${x}",
    "$&", "`", "'", "'''", r"\\", r"\\n", r"\\u0041", "*/", "??/", "</b>&amp;", "};", "é", "e\u{301}",
    "ß", "ss", "İ", "𝜌", "\u{7f}", "\u{85}", "\u{a0}", "\u{2028}", "\u{feff}", "\u{fffd}",
];

/// Characters of each width, so that a cut at any count of bytes or of UTF-16 units splits one.
const FILLERS: &[&str] = &["x", "é", "水", "𝜌", "aé水𝜌 ", r#"\"é\\"#];
/// A long text is used only so often, which keeps a source within `capacity.message`.
const LONG_USES: usize = 4;

pub(super) struct Texts {
    odd: usize,
    long: Option<String>,
    long_uses: usize,
}

impl Texts {
    pub fn new(dice: &mut Dice, mix: &Mix) -> Self {
        let long = mix.large(Large::Text).map(|count| {
            let filler = dice.pick(FILLERS);
            let length = filler.replace(r"\\", "/").replace('\\', "").len();
            // An escape takes more room in the source than in the string.
            let times = (count * count).div_ceil(length).min(79_000 / filler.len());
            "x".repeat(dice.within(0..=3)) + &filler.repeat(times)
        });
        Self { odd: mix.odd_text, long, long_uses: 0 }
    }

    pub fn literal(&mut self, dice: &mut Dice) -> String {
        format!("\"{}\"", self.content(dice))
    }

    /// A comment or a run of white space, if the plan has long text.
    pub fn padding(&self, dice: &mut Dice) -> String {
        match (&self.long, dice.within(0..=3)) {
            (Some(long), 0) => format!("// {long}\n"),
            (Some(long), 1) => dice.pick(&[" ", "\n"]).repeat(long.len()),
            _ => String::new(),
        }
    }

    fn content(&mut self, dice: &mut Dice) -> String {
        match &self.long {
            // They differ only at the end.
            Some(long) if self.long_uses < LONG_USES && dice.percent(50) => {
                self.long_uses += 1;
                format!("{long}{}", dice.pick(&["a", "b"]))
            }
            _ if !dice.percent(self.odd) => dice.pick(PLAIN).to_string(),
            _ if dice.percent(25) => host_name(dice).into(),
            _ if dice.percent(15) => "__proto__".into(),
            _ => dice.pick(ODD).to_string(),
        }
    }
}
