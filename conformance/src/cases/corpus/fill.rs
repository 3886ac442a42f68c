//! The `fill` of a case: `$name` stands for a text that is repeated.

use std::collections::BTreeMap;

use serde::Deserialize;

#[derive(Clone, Default, Deserialize)]
pub(crate) struct Fills(BTreeMap<String, Fill>);

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
struct Fill {
    text: String,
    times: usize,
    #[serde(default)]
    join: String,
}

impl Fills {
    /// `text` with each `$name` that has a fill replaced.
    pub fn apply(&self, text: &str) -> String {
        let mut filled = String::new();
        for (fill, rest) in self.pieces(text) {
            filled.extend(fill.map(Fill::repeated));
            filled += rest;
        }
        filled
    }

    /// These fills, and those of `inherited` that have other names.
    pub fn over(&self, inherited: &Self) -> Self {
        Self(inherited.0.clone().into_iter().chain(self.0.clone()).collect())
    }

    /// What is left of `room` bytes after [`Self::apply`], at the least, unless that takes them all.
    pub fn room_after(&self, text: &str, room: usize) -> Option<usize> {
        let fills = self.pieces(text).filter_map(|(fill, _)| fill);
        fills.map(Fill::bytes).try_fold(room.checked_sub(text.len())?, usize::checked_sub)
    }

    /// The texts that are repeated.
    pub fn texts(&self) -> impl Iterator<Item = &String> {
        self.0.values().map(|fill| &fill.text)
    }

    /// `text` cut before each `$`: the fill that a piece starts with, if any, and the rest of it.
    fn pieces<'a>(&'a self, text: &'a str) -> impl Iterator<Item = (Option<&'a Fill>, &'a str)> {
        let starts = [0].into_iter().chain(text.match_indices('$').map(|(start, _)| start));
        let ends = starts.clone().skip(1).chain([text.len()]);
        starts.zip(ends).map(|(start, end)| {
            let piece = &text[start..end];
            let named = piece.strip_prefix('$').and_then(|word| {
                let rest = word.trim_start_matches(|c: char| c.is_ascii_alphabetic());
                Some((Some(self.0.get(&word[..word.len() - rest.len()])?), rest))
            });
            named.unwrap_or((None, piece))
        })
    }
}

impl Fill {
    fn repeated(&self) -> String {
        let Self { text, times, join } = self;
        if join.is_empty() && !text.contains('#') {
            return text.repeat(*times);
        }
        // A list to join would take many times the bytes that the bound counts.
        let numbered = (1..=*times).map(|count| text.replace('#', &count.to_string()));
        numbered.enumerate().fold(String::new(), |all, (index, next)| {
            all + if index == 0 { "" } else { join } + &next
        })
    }

    /// Even no repeat counts as one, since finding this out reads the text.
    fn bytes(&self) -> usize {
        let digits = self.text.matches('#').count() * self.times.to_string().len();
        (self.text.len() + digits + self.join.len()).max(1).saturating_mul(self.times.max(1))
    }
}
