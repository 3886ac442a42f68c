//! One process's worth of state, and the path of a request through it.

use std::error::Error;
use std::fmt;

use crate::back::code::Program;
use crate::failure::{Failure, Outcome, crash_if};
use crate::faults::{Size, State, Switches, Threads, faults};
use crate::front::plan::Plan;
use crate::request::{self, Request, Row};
use crate::response;
use crate::run::batch::{self, Job, Shared};
use crate::run::cache::{Cache, Entry, Source};
use crate::run::machine::{Call, Machine};
use crate::run::memo::{Callee, Key, Memo};
use crate::run::{bind, tiers};

/// A QOMN engine with some faults, or none. A new one stands for a fresh process.
#[derive(Debug, Default)]
pub struct Engine {
    on: Switches,
    cache: Cache,
    memo: Memo,
    machine: Machine,
    /// The count of the first request for several threads.
    pool: Option<usize>,
    /// The workers of all requests so far.
    spawned: usize,
}

impl Engine {
    /// An engine with all the named faults.
    pub fn new(names: &[&str]) -> Result<Self, UnknownFault> {
        let mut engine = Self::default();
        for &name in names {
            let fault = faults().iter().find(|fault| fault.name == name);
            engine.on.set(fault.ok_or_else(|| UnknownFault(name.to_owned()))?, true);
        }
        Ok(engine)
    }

    /// The response to one request line, both without a line feed. A faulty one may not be JSON.
    pub fn answer(&mut self, request: &str) -> Result<String, Crash> {
        if self.on.has(Size::LineFillsBuffer)
            && request.len() == request.len().max(1024).next_power_of_two()
        {
            return Err(Crash);
        }
        let line = request::receive(request, &self.on);
        let Some(request) = request::read(&line, &self.on) else {
            return response::error(&Failure::InvalidRequest, "", "", &self.on).ok_or(Crash);
        };
        self.call(&request).or_else(|failure| {
            response::error(&failure, &request.plan, &request.source, &self.on).ok_or(Crash)
        })
    }

    fn call(&mut self, request: &Request) -> Outcome<String> {
        let (slot, index) = self.cache.find(&request.source, &request.plan, &self.on)?;
        if let Some(rows) = &request.rows {
            return self.call_rows(slot, index, request, rows);
        }
        let outcome = self.call_plan(slot, index, request);
        let Entry { binder, tiers, .. } = &mut self.cache.sources[slot].plans[index];
        binder.last_call_failed = outcome.is_err();
        tiers.ever_ran_right_side |= std::mem::take(&mut self.machine.ran_right_side);
        tiers.last_failed_assert = self.machine.failed_assert.take().or(tiers.last_failed_assert);
        tiers.ever_trapped |=
            matches!(outcome, Err(Failure::Math { .. } | Failure::Assertion { .. }));
        outcome
    }

    fn call_rows(
        &mut self,
        slot: usize,
        index: usize,
        request: &Request,
        rows: &[Row],
    ) -> Outcome<String> {
        let (on, Source { text, plans, .. }) = (&self.on, &mut self.cache.sources[slot]);
        let Entry { plan, baseline, omitted, .. } = &mut plans[index];
        let omitted = omitted.get_or_insert_with(|| batch::omitted(plan, rows));
        let workers = request.threads.filter(|&count| count > 1);
        self.pool = self.pool.or(workers);
        self.spawned = self.spawned.saturating_add(workers.unwrap_or(0));
        crash_if(on.has(Threads::NeverJoined) && self.spawned > 1024)?;
        let shared = Shared::new(baseline.is_none(), self.pool.unwrap_or(1));
        let program = compiled(baseline, plan, on)?;
        Job { request, rows, text, plan, program, omitted, on, shared }.answer()
    }

    fn call_plan(&mut self, slot: usize, index: usize, request: &Request) -> Outcome<String> {
        let Self { on, cache, memo, machine, .. } = self;
        let Source { serial, text, plans, .. } = &mut cache.sources[slot];
        let Entry { plan, binder, tiers, speculator, baseline, .. } = &mut plans[index];
        let misread = speculator.reader.read(&request.inputs, on);
        let mut arguments = binder.bind(plan, misread.as_ref().unwrap_or(&request.inputs), on)?;
        let mut promoted = bind::promote(plan, &arguments, on);
        let (program, tier) = tiers.enter(plan, &mut arguments, &mut promoted, on)?;
        let call = Call {
            text,
            plan,
            program,
            arguments: &arguments,
            promoted: &promoted,
            literals_moved: on.has(State::CollectionMovesLiterals) && binder.strs_read > 1000,
        };
        if speculator.takes_call(on) {
            let call = Call { program: compiled(baseline, plan, on)?, ..call };
            let values = speculator.run(machine, &call, binder)?;
            return Ok(response::success(plan, &values, machine.passed, on));
        }

        let key =
            Key::new(Callee { serial: *serial, slot, plan: &plan.name, tier }, &arguments, on);
        // The call after a trap always runs, or the memo would hide what the trap left behind.
        if let Some(response) = memo.get(&key).filter(|_| !machine.trapped) {
            return Ok(response.clone());
        }
        let values = machine.run(&call)?;
        let response = response::success(plan, &values, machine.passed, on);
        memo.insert(key, &response);
        Ok(response)
    }
}

/// A plan's baseline, which is compiled when it is first needed.
fn compiled<'a>(
    baseline: &'a mut Option<Program>,
    plan: &Plan,
    on: &Switches,
) -> Outcome<&'a Program> {
    let program = baseline.take().map_or_else(|| tiers::baseline(plan, on), Ok)?;
    Ok(baseline.insert(program))
}

/// The engine's process would have died. Go on with a new [`Engine`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Crash;

impl fmt::Display for Crash {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("the engine crashed")
    }
}

impl Error for Crash {}

/// A name that no fault has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownFault(pub String);

impl fmt::Display for UnknownFault {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "no fault is named `{}`", self.0)
    }
}

impl Error for UnknownFault {}
