//! A version of a plan's code for the ranges that its arguments have kept to, behind an entry guard.

use super::WARM;
use crate::back::code::Program;
use crate::back::range::{self, Range};
use crate::failure::Outcome;
use crate::faults::Speculation;
use crate::run::{bind::Binder, machine::Call, tiers};

/// The calls that are profiled before the first version.
const HOT: usize = 700;
/// A guard lets an argument be this many times larger or smaller than any so far.
const SLACK: f64 = 16.0;

#[derive(Debug, Default)]
pub struct Proofs {
    calls: usize,
    /// The call whose guard failed last.
    missed: Option<usize>,
    seen: Vec<Range>,
    /// While there are any, `program` is in use.
    guards: Option<Vec<Range>>,
    program: Option<Program>,
}

impl Proofs {
    /// Profiles a call of the baseline, and gives the version to run. Both have the same addresses.
    pub fn enter<'a>(&'a mut self, call: &Call<'a>, binder: &Binder) -> Outcome<&'a Program> {
        let on = &call.program.on;
        if self.calls == self.missed.map_or(HOT, |missed| missed + WARM) {
            let mut program = match self.program.take() {
                Some(old) if on.has(Speculation::OldProofsKept) => old,
                _ => tiers::baseline(call.plan, on)?,
            };
            let guards = self.guards.insert(self.seen.iter().map(widened).collect());
            range::prove(&mut program, guards);
            self.program = Some(program);
        }
        if self.calls == 0 {
            self.seen = call.promoted.iter().map(|&first| Range::around(&[first])).collect();
        }
        for (seen, &argument) in self.seen.iter_mut().zip(call.promoted) {
            *seen = Range::around(&[seen.low, seen.high, argument]);
        }
        let in_vectors = call.promoted.len() / 4 * 4;
        let passes = |(index, guard): (usize, &Range)| {
            guard.contains(call.promoted[index])
                || on.has(Speculation::DefaultsUnguarded) && !binder.was_given(index)
                || on.has(Speculation::GuardSkipsTail) && (1..=index).contains(&in_vectors)
                || on.has(Speculation::GuardByMagnitude) && guard.contains(-call.promoted[index])
        };
        if self.guards.take_if(|guards| !guards.iter().enumerate().all(passes)).is_some() {
            self.missed = Some(self.calls);
        }
        self.calls += 1;
        Ok(self.program.as_ref().filter(|_| self.guards.is_some()).unwrap_or(call.program))
    }
}

fn widened(&Range { low, high }: &Range) -> Range {
    Range::around(&[low / SLACK, low * SLACK, high / SLACK, high * SLACK])
}
