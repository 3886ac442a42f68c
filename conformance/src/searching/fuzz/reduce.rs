//! From a difference to the smallest case that shows it: its history, its conditions, and its plan.

use qomn_interp::Dialect;

use super::examiner::{Difference, Examiner};
use super::trial::Trial;
use crate::Call;
use crate::conditions::Condition;
use crate::corpus::written::Written;
use crate::generate::fairness::suits;
use crate::generate::model::Model;
use crate::generate::shrink::{MAX_TRIES, shrink};
use crate::searching::{history, race};

/// Bounds on the tries for one finding: those that start the engine afresh, and the requests of all.
const MAX_RESTARTS: usize = 250;
const MAX_REQUESTS: u64 = 200_000;
const MAX_BYTES: usize = 300 << 20;
/// A race that is still there may not show in one try.
const TRIES_OF_A_RACE: usize = 3;
const RESPELLINGS: usize = 8;
/// Of earlier requests. A file of cases must stay small enough to load.
const MAX_SAVED_BYTES: usize = 16 << 20;

/// The case, without an id, and what the engine does wrong in it.
pub(super) fn reduce(examiner: &mut Examiner<'_>, found: Difference) -> (Written, String) {
    let (level, requests) = (examiner.level, examiner.requests);
    let mut history = std::mem::take(&mut examiner.history);
    history.truncate(examiner.start_of_trial);
    let mut reducer = Reducer::new(examiner, found);
    let shows_again = reducer.find_history(&history);
    if shows_again {
        reducer.shrink();
    }

    let Reducer { mut earlier, smallest: Difference { trial, turn, mut explanation, .. }, .. } =
        reducer;
    if earlier.iter().map(|call| call.request.len()).sum::<usize>() > MAX_SAVED_BYTES {
        let requests = history::requests(&std::mem::take(&mut earlier));
        explanation += &format!(
            "It needs up to {requests} earlier requests, which are too many to save, so the case may pass. \
             The same seed shows it again.\n"
        );
    }
    let count = if trial.conditions.is_empty() { turn.saturating_add(1) } else { usize::MAX };
    let mut case =
        trial.written(level, &earlier, count).expect("only a fair call shows a difference");
    if trial.is_racy() {
        explanation += &race::make_repeat(&mut case, examiner.engine, level);
    } else if !shows_again {
        explanation += "It did not show again when the same calls were made afresh.\n";
    }
    examiner.start_afresh();
    examiner.requests = requests;
    (case, explanation)
}

struct Reducer<'r, 'e> {
    examiner: &'r mut Examiner<'e>,
    /// The calls of other trials that it needs first.
    earlier: Vec<Call>,
    smallest: Difference,
    /// Whether each try gets a fresh engine, and how many have.
    is_afresh: bool,
    restarts: usize,
    /// The examiner's counts at which to stop.
    last_request: u64,
    last_byte: usize,
}

impl<'r, 'e> Reducer<'r, 'e> {
    fn new(examiner: &'r mut Examiner<'e>, smallest: Difference) -> Self {
        let (last_request, last_byte) =
            (examiner.requests + MAX_REQUESTS, examiner.bytes + MAX_BYTES);
        Self {
            examiner,
            earlier: Vec::new(),
            smallest,
            is_afresh: true,
            restarts: 0,
            last_request,
            last_byte,
        }
    }

    /// Whether it shows on a fresh engine, by itself or after some of `history`.
    fn find_history(&mut self, history: &[Call]) -> bool {
        let mut candidates = std::mem::take(&mut self.smallest.likely);
        candidates.push(self.smallest.trial.clone());
        if candidates.iter().any(|trial| self.accepts(trial)) {
            return true;
        }
        let whole = self.smallest.trial.clone();
        let shows = |earlier: &[Call]| {
            self.earlier = earlier.into();
            !earlier.is_empty() && self.shows(&whole).is_some()
        };
        let needed = history::shrink(history, "", shows);
        self.earlier = needed.clone().unwrap_or_default();
        self.last_request = self.examiner.requests + MAX_REQUESTS;
        self.last_byte = self.examiner.bytes + MAX_BYTES;
        needed.is_some() && candidates.iter().any(|trial| self.accepts(trial))
    }

    /// Most faults need no fresh engine, and are far quicker to shrink in one process. A warm-up has a
    /// source of its own in each try.
    fn shrink(&mut self) {
        self.shrink_conditions();
        let Difference { trial, is_at_exit, .. } = &self.smallest;
        let (start, is_alone) = (trial.clone(), self.earlier.is_empty() && !is_at_exit);
        if is_alone && trial.model.twin.is_none() {
            self.is_afresh = false;
            self.shrink_plan();
            self.is_afresh = true;
            if self.examiner.patience.exhausted.is_some()
                || self.shows(&self.smallest.trial.clone()).is_some()
            {
                return;
            }
            self.smallest.trial = start;
        }
        self.shrink_plan();
    }

    fn shrink_plan(&mut self) {
        let model = self.smallest.trial.model.clone();
        let tries =
            if self.is_afresh || self.smallest.trial.is_racy() { MAX_RESTARTS } else { MAX_TRIES };
        shrink(model, Dialect::Strict, tries, |model| {
            let conditions = self.smallest.trial.conditions.clone();
            suits(model, self.examiner.level)
                && self.accepts(&Trial { model: model.clone(), conditions })
        });
        self.shrink_conditions();
    }

    /// Takes away the twin and each condition that it can do without, and eases the rest.
    fn shrink_conditions(&mut self) {
        if self.smallest.trial.model.twin.is_some() {
            let Trial { model, conditions } = self.smallest.trial.clone();
            self.accepts(&Trial { model: Model { twin: None, ..model }, conditions });
        }
        for index in (0..self.smallest.trial.conditions.len()).rev() {
            let mut without = self.smallest.trial.clone();
            without.conditions.remove(index);
            // A spelling is drawn from the whole request, so it may be luck that went with the condition.
            for _ in 0..RESPELLINGS {
                if self.accepts(&without) || !respell(&mut without.conditions) {
                    break;
                }
            }
        }
        if self.smallest.trial.is_racy() {
            return;
        }
        for index in 0..self.smallest.trial.conditions.len() {
            let mut eased = self.smallest.trial.clone();
            // A line's length is no matter of more or less.
            let is_carried = matches!(eased.conditions[index], Condition::Carried(_));
            let Some(&mut amount) = eased.conditions[index].amount().filter(|_| !is_carried) else {
                continue;
            };
            history::least(amount, |amount| {
                eased.conditions[index].amount().into_iter().for_each(|it| *it = amount);
                self.accepts(&eased)
            });
        }
    }

    /// Takes `trial` for the smallest so far, if it still fails and there is room to try.
    fn accepts(&mut self, trial: &Trial) -> bool {
        let has_room = self.examiner.requests < self.last_request
            && self.examiner.bytes < self.last_byte
            && (!self.is_afresh || self.restarts < 2 * MAX_RESTARTS);
        let tries = if trial.is_racy() { TRIES_OF_A_RACE } else { 1 };
        let shown = (0..tries).filter(|_| has_room).find_map(|_| self.shows(trial));
        shown.map(|shown| self.smallest = Difference { trial: trial.clone(), ..shown }).is_some()
    }

    fn shows(&mut self, trial: &Trial) -> Option<Difference> {
        let examiner = &mut *self.examiner;
        examiner.history.clear();
        if examiner.patience.exhausted.is_some() {
            return None;
        } else if self.is_afresh {
            self.restarts += 1;
            examiner.requests += history::requests(&self.earlier);
            examiner.start_afresh();
            history::replay(examiner.engine, &self.earlier).then_some(())?;
        }
        let shown = match (examiner.examine(trial, false), self.smallest.is_at_exit) {
            (Ok(()), true) => examiner.finish(),
            (Err(_), true) => Ok(()),
            (shown, false) => shown,
        };
        shown.err().map(|shown| *shown)
    }
}

/// Gives each spelling another seed, and says whether there was one.
fn respell(conditions: &mut [Condition]) -> bool {
    let seeds = conditions.iter_mut().filter_map(|condition| match condition {
        Condition::Respelled(_, seed) => Some(seed),
        _ => None,
    });
    // A step of four keeps the way in which strings are respelled.
    seeds.map(|seed| *seed += 4).count() > 0
}
