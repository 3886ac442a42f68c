//! The corpus's fixed sample of its own cases under conditions.

use std::collections::HashMap;
use std::sync::Arc;

use serde::Deserialize;

use super::expand::conditions;
use crate::Case;

const SAMPLE: &str = include_str!("../../../multiplied.toml");
const PREFIX: &str = "under.";

#[derive(Deserialize)]
struct Sample {
    cases: Vec<Entry>,
}

/// The id of a case or a table, and its conditions.
#[derive(Deserialize)]
struct Entry(String, Vec<String>);

pub(super) fn all(plain: &[Case]) -> Vec<Case> {
    let groups = plain.chunk_by(|a, b| a.table().is_some() && a.table() == b.table());
    let groups: HashMap<_, _> = groups.map(|it| (it[0].table().unwrap_or(&it[0].id), it)).collect();
    entries().map(|entry| entry.case(groups[entry.0.as_str()])).collect()
}

pub(super) fn named(id: &str, load: fn(&str) -> Vec<Case>) -> Option<Case> {
    let entry = id.starts_with(PREFIX).then(|| entries().find(|entry| entry.id() == id))??;
    let mut plain = load(&entry.0);
    plain.retain(|case| case.table().unwrap_or(&case.id) == entry.0);
    Some(entry.case(&plain))
}

fn entries() -> impl Iterator<Item = Entry> {
    toml::from_str::<Sample>(SAMPLE).expect("the sample is well formed").cases.into_iter()
}

impl Entry {
    fn id(&self) -> String {
        format!("{PREFIX}{}.{}", self.1.join(".").replace(' ', "-"), self.0)
    }

    /// The rows of a table become the calls of one history.
    fn case(&self, plain: &[Case]) -> Case {
        let Case { rules, level, note, .. } = plain[0].clone();
        let ulps = plain.iter().map(|case| case.ulps).max().unwrap_or(0);
        let conditioned = conditions(&self.1).and_then(|conditions| {
            let calls = Case::of_calls(rules, ulps, plain.iter().flat_map(Case::calls).collect())?;
            Case::conditioned(&Arc::new(Case { id: self.id(), level, note, ..calls }), &conditions)
        });
        conditioned.unwrap_or_else(|cause| panic!("{}: {cause}", self.id()))
    }
}
