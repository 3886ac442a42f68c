//! The tier that profiles a plan, runs it on guesses behind guards, and deoptimises when one fails.

mod guess;
mod proofs;
mod reader;
mod specialised;

use super::bind::Binder;
use super::machine::{Call, Machine};
use crate::back::code::{CALLEE_SAVED, Code, REGISTERS};
use crate::failure::{Outcome, crash_if};
use crate::faults::{Kind, Speculation, Switches};
use crate::front::plan::{Origin, Plan};
use crate::value::Value;
use guess::Guess;
use proofs::Proofs;
use reader::Reader;
use specialised::Specialised;

/// The calls of a plan that are not profiled.
const COLD: usize = 4;
/// The calls that are profiled before code is specialised, at first and after it is discarded.
const WARM: usize = 120;
/// The failed guards at which specialised code is discarded.
const MOST_EXITS: usize = 12;

#[derive(Debug, Default)]
pub struct Speculator {
    pub reader: Reader,
    calls: usize,
    /// For each instruction of the baseline, what has held whenever it ran there.
    profile: Vec<Guess>,
    /// The calls since there was last specialised code.
    warmth: usize,
    code: Option<Specialised>,
    exits: usize,
    discards: usize,
    proofs: Proofs,
    /// For each output, its value if that has never changed.
    template: Option<Vec<Option<Value>>>,
}

impl Speculator {
    /// Counts a call, and says whether to [`run`](Self::run) it here.
    pub fn takes_call(&mut self, on: &Switches) -> bool {
        self.calls += 1;
        // This tier passes by the memo and the other tiers, and would hide a fault of theirs.
        self.calls > COLD && (on.is_empty() || on.has_any(Kind::Speculation))
    }

    /// The values of the outputs, for a call of the plan's baseline.
    pub fn run(
        &mut self,
        machine: &mut Machine,
        call: &Call,
        binder: &Binder,
    ) -> Outcome<Vec<Value>> {
        self.profile.resize(call.program.instructions.len(), Guess::Unseen);
        if self.warmth == WARM {
            self.code = Some(Specialised::new(&self.profile, call.program, machine));
            (self.warmth, self.exits) = (0, 0);
        }
        self.warmth += usize::from(self.code.is_none());
        machine.start(call)?;
        let outcome = self.execute(machine, call, binder);
        let mut values = machine.finish(call, outcome)?;
        if call.program.on.has(Speculation::EchoInTemplate) {
            self.through_template(call.plan, &mut values);
        }
        Ok(values)
    }

    fn through_template(&mut self, plan: &Plan, values: &mut [Value]) {
        let template =
            self.template.get_or_insert_with(|| values.iter().cloned().map(Some).collect());
        for ((steady, value), output) in template.iter_mut().zip(values).zip(&plan.outputs) {
            match (&*steady, plan.variables[output.variable].origin) {
                (Some(steady), Origin::Argument(_)) if self.code.is_some() => {
                    value.clone_from(steady)
                }
                _ => _ = steady.take_if(|steady| steady != value),
            }
        }
    }

    fn execute(&mut self, machine: &mut Machine, call: &Call, binder: &Binder) -> Outcome<()> {
        let program = self.proofs.enter(call, binder)?;
        if let Some(code) = &mut self.code {
            let loses_stores = program.on.has(Speculation::DiscardLosesStores);
            let old_slots =
                (loses_stores && self.exits + 1 == MOST_EXITS).then(|| machine.slots.clone());
            if let Some(exit) = code.run(machine, &Call { program, ..*call })? {
                self.deoptimise(machine, exit.after, &call.program.on);
                crash_if(call.program.on.has(Speculation::DiscardedTwice) && self.discards == 2)?;
                if let Some(old_slots) = old_slots {
                    machine.slots = old_slots;
                }
            }
        }
        while let Some(instruction) = call.program.instructions.get(machine.next) {
            self.profile[machine.next].learn(machine, call, instruction);
            machine.step(call, instruction)?;
        }
        Ok(())
    }

    /// Hands the frame to the baseline, which goes on at the instruction whose guard failed.
    fn deoptimise(&mut self, machine: &mut Machine, after: Option<Code>, on: &Switches) {
        if on.has(Speculation::ExitSkipsSpills) {
            machine.places[REGISTERS..].fill(0.0);
        }
        if on.has(Speculation::LazyExitStub) && self.exits + self.discards == 0 {
            machine.places[CALLEE_SAVED..REGISTERS].fill(0.0);
        }
        if on.has(Speculation::ExitLosesCount) {
            machine.passed = 0;
        }
        machine.flag ^= on.has(Speculation::ExitLosesNot) && after == Some(Code::Not);
        self.exits += 1;
        if self.exits == MOST_EXITS {
            self.code = None;
            self.discards += 1;
        }
    }
}
