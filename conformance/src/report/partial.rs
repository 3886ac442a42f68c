//! Runs of only some of the cases: which those are, and how a report says so.

use std::fmt;

use qomn_interp::internal::one_line;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::Case;
use crate::generate::Shard;

/// What a run left out of the cases that it was given.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Partial {
    /// The ids and rules that it was told to skip.
    pub skip: Vec<String>,
    /// How many cases those are, over all shards.
    pub skipped: usize,
    /// Which part of the rest it ran, unless it ran them all.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shard: Option<ShardOfRun>,
}

/// The place of one shard in a run.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ShardOfRun {
    /// From 1.
    pub number: u64,
    /// How many shards the run has.
    pub of: u64,
    /// Stands for the ids of the whole run's cases.
    pub digest: String,
}

impl Partial {
    /// The cases to run, and what is left out if anything is.
    pub(crate) fn choose<'c>(
        cases: impl Iterator<Item = &'c Case>,
        skip: &[String],
        shard: Shard,
    ) -> (Vec<&'c Case>, Option<Self>) {
        let (skipped, kept): (Vec<_>, Vec<_>) =
            cases.partition(|case| skip.iter().any(|it| case.matches(it) || case.tests(it)));
        let own = shard.of(kept.len() as u64).map(|index| kept[index as usize]).collect();
        let (number, of) = shard.number_and_count();
        let digest = || digest(kept.iter().map(|case| &case.id));
        let shard = (of > 1).then(|| ShardOfRun { number, of, digest: digest() });
        (own, Self { skip: skip.into(), skipped: skipped.len(), shard }.unless_whole())
    }

    pub(super) fn unless_whole(self) -> Option<Self> {
        (self.skipped > 0 || self.shard.is_some()).then_some(self)
    }
}

/// Such as `partial: shard 2/4, with 12 cases skipped (fn.pow)`.
impl fmt::Display for Partial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shard = self.shard.as_ref().map(|it| format!("shard {}/{}", it.number, it.of));
        let skipped = (self.skipped > 0).then(|| {
            let plural = if self.skipped == 1 { "" } else { "s" };
            format!("{} case{plural} skipped ({})", self.skipped, one_line(&self.skip.join(", ")))
        });
        write!(f, "partial: {}", Vec::from_iter(shard.into_iter().chain(skipped)).join(", with "))
    }
}

pub(super) fn digest<'a>(ids: impl Iterator<Item = &'a String>) -> String {
    let hash = ids.fold(Sha256::new(), |hash, id| hash.chain_update(id).chain_update("\n"));
    hash.finalize().iter().take(8).map(|byte| format!("{byte:02x}")).collect()
}
