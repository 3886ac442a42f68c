//! Which parameters a title could stand for.

use std::collections::HashMap;

use qomn_interp::internal::near_miss;

use crate::{Reader, units};

const QUOTES: [char; 7] = ['\'', '"', '`', '‘', '’', '“', '”'];

/// How a title names a parameter. The closest one has it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fit {
    /// It is the very title that the user chose.
    Chosen,
    /// In any case, and with spaces or hyphens for `_`.
    Plain,
    /// With the same words between other marks: `d (in)` for `d_in`.
    Reworded,
    /// With a unit that the name does not have.
    WithUnit,
}

#[derive(Clone)]
pub(crate) struct Names {
    /// Each parameter's name, or the title that was chosen for it, and which of the two.
    titles: Vec<(String, bool)>,
    plain: HashMap<String, Vec<usize>>,
    reworded: HashMap<String, Vec<usize>>,
    /// They rule out most cells at once.
    initials: Vec<Option<char>>,
}

impl Names {
    pub fn new(reader: &Reader) -> Result<Self, String> {
        let all = || reader.plan.parameters.iter().map(|it| it.variable.name.as_str());
        let mut titles: Vec<_> = all().map(|name| (name.to_owned(), false)).collect();
        for (name, title) in &reader.columns {
            let Some(parameter) = all().position(|it| it == name) else {
                let hint = near_miss(name, all()).map(|it| format!("; did you mean `{it}`?"));
                let hint = hint.unwrap_or_default();
                return Err(format!("`--column` names `{name}`, which is no parameter{hint}"));
            };
            let chosen = (title.trim().to_owned(), true);
            if titles[parameter].1 || titles.contains(&chosen) {
                let twice = if titles[parameter].1 { name } else { title };
                return Err(format!("`--column` names `{twice}` twice"));
            }
            if reader.fixed.get(name).is_some() {
                return Err(format!("`--column` names `{name}`, which is also given a value"));
            }
            titles[parameter] = chosen;
        }

        let by = |key: fn(&str) -> Option<String>| {
            let mut keys: HashMap<_, Vec<_>> = HashMap::new();
            for (index, (title, _)) in titles.iter().enumerate() {
                keys.entry(key(title)).or_default().push(index);
            }
            // A chosen title is taken from the parameter whose name it is.
            let claimed = |(key, mut parameters): (Option<String>, Vec<usize>)| {
                let any_chosen = parameters.iter().any(|it| titles[*it].1);
                parameters.retain(|it| titles[*it].1 == any_chosen);
                Some((key?, parameters))
            };
            keys.into_iter().filter_map(claimed).collect()
        };
        let mut initials: Vec<_> = titles.iter().map(|(title, _)| initial(title)).collect();
        initials.sort_unstable();
        Ok(Self { plain: by(|it| Some(plain(it))), reworded: by(reworded), initials, titles })
    }

    pub fn matching(&self, title: &str) -> Option<(Fit, &[usize])> {
        self.initials.binary_search(&initial(title)).ok()?;
        if let Some(parameters) = self.plain.get(&plain(title)) {
            let is_chosen = parameters.iter().any(|it| self.chosen(*it) == Some(title.trim()));
            return Some((if is_chosen { Fit::Chosen } else { Fit::Plain }, parameters));
        }
        let with_unit = || {
            let name = units::strip(title)?;
            self.plain.get(&plain(name)).or_else(|| self.loosely(name))
        };
        let found = self.loosely(title).map(|it| (Fit::Reworded, &it[..]));
        found.or_else(|| Some((Fit::WithUnit, with_unit()?)))
    }

    /// Whether a title that matches has the parameter's own case.
    pub fn is_exact(&self, title: &str, parameter: usize) -> bool {
        let own = &self.titles[parameter].0;
        let letters = |text: &str| text.replace(|c: char| !c.is_alphanumeric(), "");
        title.trim() == own
            || units::strip(title).is_some_and(|name| name.trim() == own)
            || !self.plain.contains_key(&plain(title)) && letters(title) == letters(own)
    }

    pub fn chosen(&self, parameter: usize) -> Option<&str> {
        let (title, is_chosen) = &self.titles[parameter];
        is_chosen.then_some(title)
    }

    fn loosely(&self, title: &str) -> Option<&Vec<usize>> {
        // On both sides, since `k'` is another quantity.
        let quoted = title.trim().strip_prefix(QUOTES).and_then(|it| it.strip_suffix(QUOTES));
        let title = quoted.unwrap_or(title);
        let unwrapped = title.replace('\r', "").replace("-\n", "").replace('\n', "");
        // As names spell units: `Q_m3h`, `Q_lps`, `kg_per_m`, `eff_pct`.
        let spellings = [("/", " "), ("/", " p"), ("/", " per "), ("%", " pct"), ("°", " deg")];
        let mut keys = spellings.iter().filter_map(|(mark, it)| reworded(&title.replace(mark, it)));
        self.plain.get(&plain(&unwrapped)).or_else(|| keys.find_map(|key| self.reworded.get(&key)))
    }
}

fn initial(title: &str) -> Option<char> {
    title.chars().find(|c| c.is_alphanumeric())?.to_lowercase().next()
}

fn plain(title: &str) -> String {
    title.trim().to_lowercase().replace(|c: char| c.is_whitespace() || c == '-', "_")
}

/// The first word, and then all others as one. So `x (m)` is not for `xm`, nor `ID` for `I_d`.
fn reworded(title: &str) -> Option<String> {
    let title = title.to_lowercase().replace('²', "2").replace('³', "3");
    let is_gap = |c: char| c.is_whitespace() || "_-.,/·^°º".contains(c) || units::is_bracket(c);
    let mut words = title.split(is_gap).filter(|word| !word.is_empty());
    let (first, rest) = (words.next()?, words.collect::<String>());
    (!rest.is_empty()).then(|| format!("{first}_{rest}"))
}
