//! The engine under experiment, and the bounds on what is asked of it.

use std::time::{Duration, Instant};

use crate::grading::judge::Verdict;
use crate::grading::symptom::Shape;
use crate::{Case, Engine, Level};

/// All experiments together may cost as much as so many small calls.
const BUDGET: u64 = 200_000;
/// Compiling so many bytes counts as a call.
const BYTES_PER_CALL: usize = 16;
/// For each of the two stages. A slow engine gets fewer experiments, and the score decides the rest.
const TIME: Duration = Duration::from_secs(15);

pub(super) struct Lab<'e> {
    engine: Option<&'e mut dyn Engine>,
    pub level: Level,
    /// Whether the engine has been seen to take several clients.
    pub has_clients: bool,
    budget: u64,
    deadline: Instant,
}

impl<'e> Lab<'e> {
    pub fn new(engine: Option<&'e mut dyn Engine>, level: Level) -> Self {
        Self { engine, level, has_clients: false, budget: BUDGET, deadline: Instant::now() + TIME }
    }

    pub fn renew_time(&mut self) {
        self.deadline = Instant::now() + TIME;
    }

    /// How often `case` can be tried with a third of what is left, which leaves some for other groups.
    pub fn affords(&self, case: &Case) -> usize {
        let is_open = self.engine.is_some() && Instant::now() < self.deadline;
        if is_open { (self.budget / 3 / cost(case)) as usize } else { 0 }
    }

    /// What a fresh process makes of `case`, or `None` past the bounds.
    pub fn ask_afresh(&mut self, case: &Case) -> Option<Verdict> {
        let engine = self.spend(case)?;
        engine.restart();
        let verdict = Verdict::ask(engine, case);
        let has_clients = engine.another_client().is_some();
        // A crash on the way out is as much a crash.
        let late = engine.finish().err().map(|fault| Verdict::of_late_fault(engine, case, fault));
        engine.restart();
        self.has_clients |= has_clients;
        Some(late.unwrap_or(verdict))
    }

    /// The call of `case` that fails like `shape`.
    pub fn failure(&mut self, case: &Case, shape: &Shape) -> Option<Verdict> {
        // A single call is of a source that the engine has not seen, and is not worth a process.
        let mut verdict = match case.requests() {
            1 => Verdict::ask(self.spend(case)?, case),
            _ => self.ask_afresh(case)?,
        };
        let others = std::mem::take(&mut verdict.others);
        let shows = |it: &Verdict| it.symptoms(self.level).iter().any(|it| it.shape.is_like(shape));
        [verdict].into_iter().chain(others).find(shows)
    }

    fn spend(&mut self, case: &Case) -> Option<&mut (dyn Engine + 'e)> {
        self.budget -= (self.affords(case) > 0).then(|| cost(case))?;
        self.engine.as_deref_mut()
    }
}

fn cost(case: &Case) -> u64 {
    let rows = case.before.iter().map(|call| call.rows.len() * call.times as usize).sum::<usize>();
    case.requests() + (rows + case.rows.len() + case.request.len() / BYTES_PER_CALL) as u64
}
