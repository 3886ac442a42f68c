//! The reports of a run's shards as one report.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::partial::{Partial, ShardOfRun, digest};
use super::{Cause, Report};

const MISSING_NAMED: usize = 20;

/// Why reports are not the shards of one run.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct JoinError(String);

impl Report {
    /// The report of a whole run, from those of all its shards in any order.
    ///
    /// Its verdict and counts are those of an unsharded run. Its causes are those of the shards,
    /// each of which had less evidence, with like ones merged.
    pub fn join(reports: &[Self]) -> Result<Self, JoinError> {
        if let [whole] = reports
            && whole.shard().is_none()
        {
            return Ok(whole.clone());
        }
        let shards = in_order(reports).map_err(JoinError)?;
        let (first, run) = (shards[0], shards[0].shard().expect("each is a shard"));
        let mut cases: Vec<_> = shards.iter().flat_map(|it| it.cases.iter().enumerate()).collect();
        cases.sort_by_key(|(turn, _)| *turn);
        if digest(cases.iter().map(|(_, case)| &case.id)) != run.digest {
            return Err(JoinError("a report has other cases than its shard was given".into()));
        }
        let cases = cases.into_iter().map(|(_, case)| case.clone()).collect();
        let aborted = shards.iter().zip(1..).find_map(|(report, number)| {
            Some(format!("in shard {number}/{}, {}", run.of, report.aborted.as_ref()?))
        });
        let partial = first.partial.clone().map(|partial| Partial { shard: None, ..partial });
        Ok(Self {
            version: first.version.clone(),
            partial: partial.and_then(Partial::unless_whole),
            ..Self::new(first.engine.clone(), first.level, cases, merged(&shards), aborted)
        })
    }

    fn shard(&self) -> Option<&ShardOfRun> {
        self.partial.as_ref()?.shard.as_ref()
    }
}

/// One report for each shard of one run.
fn in_order(reports: &[Report]) -> Result<Vec<&Report>, String> {
    let first = reports.first().ok_or("there is no report")?;
    let no_shard = "a report is of a whole run, so it overlaps the others";
    let run = first.shard().ok_or(no_shard)?;
    let mut shards = BTreeMap::new();
    for report in reports {
        let ShardOfRun { number, of, digest } = report.shard().ok_or(no_shard)?;
        let name = format!("shard {number}/{of}");
        for (what, ours, theirs) in [
            ("the number of shards", run.of.to_string(), of.to_string()),
            ("the version of the kit", first.version.clone(), report.version.clone()),
            ("the level", first.level.to_string(), report.level.to_string()),
            ("the engine, which `--name` can name", first.engine.clone(), report.engine.clone()),
            ("the digest of the cases that were chosen", run.digest.clone(), digest.clone()),
        ] {
            if ours != theirs {
                return Err(format!(
                    "{name} differs from shard {}/{} in {what}: `{theirs}` and `{ours}`",
                    run.number, run.of
                ));
            }
        }
        if shards.insert(*number, report).is_some() {
            return Err(format!("{name} is given twice"));
        }
    }
    let missing = (1..=run.of).filter(|number| !shards.contains_key(number)).take(MISSING_NAMED);
    match &Vec::from_iter(missing.map(|number| format!("{number}/{}", run.of)))[..] {
        [] => Ok(shards.into_values().collect()),
        [one] => Err(format!("shard {one} is missing")),
        many => Err(format!("the shards {} are missing", many.join(", "))),
    }
}

/// Two causes of one shard stay apart, since that shard had grounds to tell them so.
fn merged(shards: &[&Report]) -> Vec<Cause> {
    let likenesses: [fn(&Cause, &Cause) -> bool; 3] = [
        |a, b| a.rules.first() == b.rules.first() && a.summary == b.summary,
        |a, b| a.rules.first() == b.rules.first() && !a.rules.is_empty(),
        |a, b| a.rules.iter().any(|rule| b.rules.contains(rule)) && a.summary == b.summary,
    ];
    let mut groups: Vec<(Cause, Vec<usize>)> = Vec::new();
    for (report, number) in shards.iter().zip(1..) {
        groups.extend(report.causes.iter().map(|cause| (cause.clone(), vec![number])));
    }
    for are_alike in likenesses {
        groups.sort_by_key(|(cause, _)| Reverse(cause.cases));
        for (cause, numbers) in std::mem::take(&mut groups) {
            let is_apart = |others: &[usize]| others.iter().all(|it| !numbers.contains(it));
            match groups.iter_mut().find(|(it, of)| are_alike(it, &cause) && is_apart(of)) {
                Some((larger, others)) => {
                    larger.cases = larger.cases.saturating_add(cause.cases);
                    others.extend(numbers);
                }
                None => groups.push((cause, numbers)),
            }
        }
    }
    groups.sort_by_key(|(cause, _)| Reverse(cause.cases));
    let placed = |(mut cause, numbers): (Cause, Vec<usize>)| {
        cause.evidence = format!("In shard {}/{}: {}", numbers[0], shards.len(), cause.evidence);
        cause
    };
    groups.into_iter().map(placed).collect()
}
