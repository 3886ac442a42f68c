//! Compiles a plan when it is first called, and again as it gets hot.

use crate::back::{self, Assumption, code::Program};
use crate::failure::Outcome;
use crate::faults::{State, Switches};
use crate::front::plan::Plan;
use crate::value::Value;

/// The numbers of calls after which a plan is compiled again.
const THRESHOLDS: [usize; 4] = [32, 200, 1000, 3000];

/// The faults that are off until a tier.
const HOT_FAULTS: [(State, usize); 9] = [
    (State::HotLosesSites, 1),
    (State::HotFuses, 2),
    (State::HotUnchecked, 2),
    (State::HotPrunesColdSides, 2),
    (State::HotReordersAsserts, 2),
    (State::HotDropsBlameStores, 2),
    (State::HotReciprocal, 3),
    (State::HotDropsAsserts, 3),
    (State::HotHostLibm, 4),
];

/// The code of a plan's first call, which assumes nothing.
pub fn baseline(plan: &Plan, on: &Switches) -> Outcome<Program> {
    Tiers { calls: 1, ..Tiers::default() }.compile(plan, on)
}

#[derive(Debug, Default)]
pub struct Tiers {
    tier: usize,
    pub ever_trapped: bool,
    pub ever_ran_right_side: bool,
    pub last_failed_assert: Option<usize>,
    calls: usize,
    previous_arguments: Vec<f64>,
    /// What has held for each argument in every call so far.
    seen: Vec<Assumption>,
    /// What `program` takes for granted.
    assumed: Vec<Assumption>,
    /// A guard has failed, so no argument is compiled in again.
    deoptimised: bool,
    program: Option<Program>,
}

impl Tiers {
    /// Counts a call, and gives the code for it and that code's tier.
    pub fn enter(
        &mut self,
        plan: &Plan,
        typed: &mut [Value],
        arguments: &mut [f64],
        on: &Switches,
    ) -> Outcome<(&Program, usize)> {
        let tiers_up = THRESHOLDS.get(self.tier) == Some(&self.calls);
        if on.has(State::TierUpStaleFrame) {
            let previous = std::mem::replace(&mut self.previous_arguments, arguments.to_vec());
            if tiers_up {
                arguments.copy_from_slice(&previous);
            }
        }
        if on.has(State::ConstsRunOnce) && self.calls == 1 {
            self.program = None;
        }
        if tiers_up {
            self.tier += 1;
            self.assumed.clone_from(&self.seen);
            self.program = None;
        }
        self.observe(arguments);
        if !self.guards_hold(arguments, on) {
            self.deoptimised = true;
            if on.has(State::DeoptRebuildsIntegers) {
                for (value, &register) in typed.iter_mut().zip(&*arguments) {
                    if let Value::Integer(integer) = value {
                        *integer = register as i64;
                    }
                }
            }
            self.program = None;
        }
        if on.has(State::AssumeWhole) {
            let whole =
                arguments.iter_mut().zip(&self.assumed).filter(|(_, assumed)| assumed.whole);
            whole.for_each(|(argument, _)| *argument = argument.trunc());
        }
        let program = match self.program.take() {
            Some(program) => program,
            None => self.compile(plan, on)?,
        };
        Ok((self.program.insert(program), self.tier))
    }

    fn observe(&mut self, arguments: &[f64]) {
        if self.calls == 0 {
            let first = |&value| Assumption { value: Some(value), whole: true, non_negative: true };
            self.seen = arguments.iter().map(first).collect();
        }
        self.calls += 1;
        for (seen, argument) in self.seen.iter_mut().zip(arguments) {
            seen.value = seen.value.filter(|value| value.to_bits() == argument.to_bits());
            seen.whole &= argument.fract() == 0.0;
            seen.non_negative &= argument.is_sign_positive();
        }
    }

    fn guards_hold(&self, arguments: &[f64], on: &Switches) -> bool {
        on.has(State::UnguardedConstant)
            || self.assumed.iter().zip(arguments).all(|(assumed, &argument)| match assumed.value {
                Some(value) if on.has(State::GuardByEquality) => value == argument,
                Some(value) => value.to_bits() == argument.to_bits(),
                None => true,
            })
    }

    fn compile(&mut self, plan: &Plan, on: &Switches) -> Outcome<Program> {
        let mut on = *on;
        for (fault, tier) in HOT_FAULTS {
            on.set(fault, on.has(fault) && self.tier >= tier);
        }
        if self.ever_trapped {
            on.set(State::HotDropsAsserts, false);
            on.set(State::HotDropsBlameStores, false);
        }
        if self.ever_ran_right_side {
            on.set(State::HotPrunesColdSides, false);
        }
        if self.calls == 1 {
            on.set(State::ConstsRunOnce, false);
        }
        // Folding a steady argument would hide a hot fault from calls that repeat their inputs.
        if self.deoptimised || HOT_FAULTS.iter().any(|&(fault, _)| on.has(fault)) {
            self.assumed.iter_mut().for_each(|assumed| assumed.value = None);
        }
        back::compile(plan, &self.assumed, self.last_failed_assert, &on)
    }
}
