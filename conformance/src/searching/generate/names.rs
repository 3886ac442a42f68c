//! Names for variables, plans and meta keys.

use std::collections::HashSet;
use std::sync::LazyLock;

use super::dice::Dice;

/// Valid names that mean something in Python, JavaScript, Java, Go, C or Rust, in JSON, in a
/// response, or elsewhere in QOMN.
static HOST_NAMES: LazyLock<Vec<&str>> = LazyLock::new(|| HOST_WORDS.split(' ').collect());
const HOST_WORDS: &str = "\
    None True False self lambda def pass import from in is not and or if else elif for while with as \
    del global yield print len sum int float list dict range math items keys get eval exec \
    constructor prototype toString valueOf hasOwnProperty isPrototypeOf toJSON then length name this \
    arguments undefined null NaN Infinity Math Object function var new delete typeof await class \
    super static final public void double long boolean hashCode equals getClass String Double \
    func go nil iota map chan type defer package init main err fmt float64 \
    return switch case default goto struct union char sizeof errno NULL NAN INFINITY M_PI y0 y1 j0 \
    gamma exp fabs fmod index inf nan fn mut ref impl match loop mod use Self Some Ok crate \
    error status value outputs formulas plan inputs message input execution_ms \
    e pi sqrt pow abs min max log sin round floor clamp f64 f32 i64 bool str \
    plan_t plan_x letter constant output_ labels units assertion E e5 x0 PI";

/// Names that differ in case, in an underscore, in order, or not at all to Java's `hashCode`.
const NEAR_NAMES: &[&str] = &[
    "x", "X", "x_", "x__", "x_1", "x1", "x01", "x10", "xy", "yx", "xY", "Aa", "BB", "AaAa", "BBBB",
    "AaBB", "BBAa", "l1", "I1", "O0",
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Naming {
    Plain,
    Host,
    Near,
    /// They share a start of this many characters.
    Long(usize),
}

impl Naming {
    pub fn new(dice: &mut Dice, may_be_long: bool) -> Self {
        let long = Self::Long(*dice.pick(&[8, 16, 32, 64, 128, 256, 290]));
        let long = (usize::from(may_be_long), long);
        dice.weighted(&[(15, Self::Plain), (10, Self::Host), (2, Self::Near), long])
    }
}

/// The names of one namespace.
pub(super) struct Names {
    naming: Naming,
    taken: HashSet<String>,
}

impl Names {
    pub fn new(naming: Naming, taken: impl IntoIterator<Item = String>) -> Self {
        Self { naming, taken: taken.into_iter().collect() }
    }

    /// A name that is not taken. A plain one is `stem` and a number.
    pub fn fresh(&mut self, dice: &mut Dice, stem: &str) -> String {
        let plain = format!("{stem}{}", self.taken.len());
        let wanted = match self.naming {
            Naming::Plain => plain.clone(),
            Naming::Host => host_name(dice).into(),
            Naming::Near => dice.pick(NEAR_NAMES).to_string(),
            Naming::Long(length) => "n".repeat(length) + &plain,
        };
        let name = if self.taken.contains(&wanted) { plain } else { wanted };
        self.taken.insert(name.clone());
        name
    }
}

pub(super) fn host_name(dice: &mut Dice) -> &'static str {
    // What every JavaScript object inherits is a trap for the plainest of engines.
    let inherited = &["constructor", "toString", "valueOf", "hasOwnProperty"];
    let names: &[&str] = if dice.percent(10) { inherited } else { &HOST_NAMES };
    dice.pick::<&str>(names)
}

pub(super) fn is_host_name(name: &str) -> bool {
    HOST_NAMES.contains(&name)
}
