//! Following every path through the code, in time that does not grow with their number.
//!
//! Both sides of a branch go on until they come to a place that several edges lead to. There they
//! wait for the paths that are behind them, and become one. A path that is about to fail goes on alone,
//! so that the others are spared its registers.

use std::collections::BTreeMap;

use super::graph::{Graph, MOST_STEPS_TO_RETURN};
use super::paths::{Chain, Chains};
use super::{Behaviour, Fault, Flow, FrontEnd, Memory, Objection, State, Step};
use crate::trusted::{FALSE, TRUE, Term, Terms};

const MOST_CALLS: usize = 64;
/// Each place that has been decoded allows so many steps, for epilogues and short helpers.
const STEPS_PER_PLACE: usize = 2 * MOST_STEPS_TO_RETURN as usize;
/// For the loop that probes a large frame, and for the rows of a batch.
const SPARE_STEPS: usize = 1 << 19;
/// Bounds the memory that any code can take: about 100 bytes each.
const MOST_TERMS: usize = 1 << 25;
/// A loop whose end hangs on the inputs is given up after so many turns.
const MOST_MEETINGS: u32 = 256;
/// How many of the paths that wait are looked at for the nearest relative of the last.
const RELATIVES: usize = 8;
const MOST_OBJECTIONS: usize = 1_000;

pub(crate) struct Machine<'a, 'm, F: FrontEnd> {
    pub terms: &'a mut Terms,
    pub memory: Memory<'m>,
    front_end: &'a F,
    graph: Graph<F::Instruction>,
    chains: Chains,
    /// The word that the entry must return to, on a machine that has one.
    pub return_address: Option<Term>,
    pub objections: Vec<Objection>,
    /// Paths that have returned from the entry, unless they are sure to have failed.
    pub exits: Vec<Exit>,
    faults: Vec<(Term, Fault)>,
    meetings: BTreeMap<Vec<u32>, u32>,
    steps: usize,
    branches: usize,
}

/// A path that has ended.
pub(crate) struct Exit {
    pub reached: Term,
    pub succeeds: Term,
    pub state: State,
}

#[derive(Clone)]
struct Path {
    place: usize,
    /// For each call under way, the place of the call and how many branches there had been by then.
    calls: Vec<(usize, usize)>,
    chain: Chain,
    state: State,
}

enum Moved {
    On,
    /// It has returned to a caller, where other paths may come too.
    Back,
    Forks(Term, u64),
    Ended(Term),
}

impl<'a, 'm, F: FrontEnd> Machine<'a, 'm, F> {
    pub fn new(terms: &'a mut Terms, front_end: &'a F, memory: Memory<'m>) -> Self {
        let (objections, exits, faults, meetings, steps, branches) = Default::default();
        let (graph, chains, return_address) = (Graph::new(), Chains::new(), None);
        Self {
            terms,
            memory,
            front_end,
            graph,
            chains,
            return_address,
            objections,
            exits,
            faults,
            meetings,
            steps,
            branches,
        }
    }

    /// Lets `work` read or change a state outside any instruction. Its faults are laid at `at`.
    pub fn with_state<T>(
        &mut self,
        (at, reached): (u64, Term),
        state: &mut State,
        work: impl FnOnce(&mut Step<'_, '_>) -> Result<T, Fault>,
    ) -> Option<T> {
        let Self { terms, memory, faults, .. } = self;
        let result = work(&mut Step { terms, memory, state, faults });
        self.noted(at, reached, result)
    }

    /// Runs a whole call, and reads the `outputs` of each way to succeed.
    pub fn call(
        mut self,
        entry: u64,
        state: State,
        outputs: impl Fn(&mut Step<'_, '_>) -> Result<Vec<Term>, Fault>,
    ) -> (Behaviour, Memory<'m>) {
        self.run(entry, state, None);
        let (mut any, mut all) = (FALSE, Vec::new());
        for Exit { reached, succeeds, mut state } in std::mem::take(&mut self.exits) {
            let Some(own) = self.with_state((entry, reached), &mut state, &outputs) else {
                continue;
            };
            all = match all.is_empty() {
                true => own,
                false => {
                    own.iter().zip(all).map(|(&a, b)| self.terms.choose(reached, a, b)).collect()
                }
            };
            let succeeds = self.terms.and(reached, succeeds);
            any = self.terms.or(any, succeeds);
        }
        (Behaviour { succeeds: any, outputs: all, objections: self.objections }, self.memory)
    }

    /// Runs from `start` until each path has ended, or has come to `until`, and gives the latter as one.
    pub fn run(&mut self, start: u64, state: State, until: Option<u64>) -> Option<(Term, State)> {
        let (place, until) = (self.place(start), until.map(|at| self.place(at)));
        let mut running =
            vec![(Path { place, calls: Vec::new(), chain: Chain::default(), state }, false)];
        let (mut waiting, mut arrived) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
        while let Some((mut path, has_moved)) = running.pop().or_else(|| self.first(&mut waiting)) {
            let mut may_meet = has_moved.then_some(false);
            loop {
                let is_join = self.graph.places[path.place].entries > 1;
                if may_meet.is_some() && Some(path.place) == until && path.calls.is_empty() {
                    arrived.push(path);
                    break;
                }
                if let Some(is_back) = may_meet.filter(|&is_back| is_back || is_join) {
                    if !self.fails_at_once(&path, is_back, until) {
                        let places = path.calls.iter().map(|call| call.0).chain([path.place]);
                        let ranks = places.map(|place| self.graph.places[place].rank);
                        waiting.entry(ranks.collect()).or_default().push(path);
                    }
                    break;
                }
                may_meet = Some(match self.step(&mut path) {
                    Some(Moved::On) => false,
                    Some(Moved::Back) => true,
                    Some(Moved::Forks(condition, target)) => {
                        let taken = Path { place: self.place(target), ..path.clone() };
                        for (mut side, condition) in [(path, !condition), (taken, condition)] {
                            side.chain = self.chains.extended(self.terms, side.chain, condition);
                            running.push((side, true));
                        }
                        self.branches += 1;
                        break;
                    }
                    Some(Moved::Ended(succeeds)) if succeeds != FALSE => {
                        let reached = self.chains.whole(path.chain);
                        break self.exits.push(Exit { reached, succeeds, state: path.state });
                    }
                    _ => break,
                });
            }
        }
        self.merged(arrived).map(|path| (self.chains.whole(path.chain), path.state))
    }

    /// The first place of the last loop that the entry has.
    pub fn last_loop(&mut self, entry: u64) -> Option<u64> {
        self.place(entry);
        let heads = self.graph.places.iter().filter(|place| place.begins_a_loop);
        heads.max_by_key(|place| place.rank).map(|place| place.at)
    }

    pub fn object(&mut self, at: u64, reached: Term, fault: &Fault, is_fatal: bool) {
        if reached == FALSE {
            return;
        }
        // One that always applies stands for any number more.
        let is_last = self.objections.len() >= MOST_OBJECTIONS;
        if self.objections.len() <= MOST_OBJECTIONS {
            let text = format!("{} {fault}", self.front_end.describe(at));
            let (reached, is_fatal) = if is_last { (TRUE, true) } else { (reached, is_fatal) };
            self.objections.push(Objection { reached, text, is_fatal });
        }
    }

    fn place(&mut self, at: u64) -> usize {
        self.graph.number(self.front_end, at)
    }

    /// The paths that are furthest behind, as one.
    fn first(&mut self, waiting: &mut BTreeMap<Vec<u32>, Vec<Path>>) -> Option<(Path, bool)> {
        let (ranks, paths) = waiting.pop_first()?;
        let path = self.merged(paths)?;
        if self.graph.places[path.place].begins_a_loop && self.chains.length(path.chain) > 0 {
            let meetings = self.meetings.entry(ranks).or_default();
            *meetings += 1;
            if *meetings > MOST_MEETINGS {
                self.steps = usize::MAX;
            }
        }
        Some((path, false))
    }

    fn merged(&mut self, mut paths: Vec<Path>) -> Option<Path> {
        paths.sort_by_key(|path| self.chains.length(path.chain));
        loop {
            let one = paths.pop()?;
            let shared = |&index: &usize| {
                self.chains.length(self.chains.parting([one.chain, paths[index].chain]).0)
            };
            let near = paths.len().saturating_sub(RELATIVES)..paths.len();
            let Some(nearest) = near.max_by_key(shared) else { return Some(one) };
            let other = paths.remove(nearest);
            let (chain, is_one) = self.chains.joined(self.terms, [one.chain, other.chain]);
            let state = one.state.merged(self.terms, &self.memory, is_one, &other.state);
            let place = paths
                .partition_point(|it| self.chains.length(it.chain) <= self.chains.length(chain));
            paths.insert(place, Path { chain, state, ..one });
        }
    }

    /// Whether the path fails with no further branch. If so, it has been followed to its end.
    fn fails_at_once(&mut self, path: &Path, is_back: bool, until: Option<usize>) -> bool {
        let to_return = self.graph.places[path.place].to_return;
        if until.is_some() || !is_back && to_return.is_none_or(|steps| steps > MOST_STEPS_TO_RETURN)
        {
            return false;
        }
        let mut path = path.clone();
        for _ in 0..2 * MOST_STEPS_TO_RETURN {
            match self.step(&mut path) {
                Some(Moved::On | Moved::Back) => {}
                Some(Moved::Ended(FALSE)) | None => return true,
                _ => break,
            }
        }
        false
    }

    /// `None` if the path ends in a fault, which has then been noted.
    fn step(&mut self, path: &mut Path) -> Option<Moved> {
        let (at, reached) = (self.graph.places[path.place].at, self.chains.whole(path.chain));
        let moved = self.execute(path);
        self.noted(at, reached, moved)
    }

    fn noted<T>(&mut self, at: u64, reached: Term, result: Result<T, Fault>) -> Option<T> {
        while let Some((condition, fault)) = self.faults.pop() {
            let reached = self.terms.and(reached, condition);
            self.object(at, reached, &fault, fault == Fault::Traps);
        }
        result.map_err(|fault| self.object(at, reached, &fault, true)).ok()
    }

    fn execute(&mut self, path: &mut Path) -> Result<Moved, Fault> {
        self.steps = self.steps.saturating_add(1);
        let most_steps = SPARE_STEPS + STEPS_PER_PLACE * self.graph.places.len();
        if self.steps > most_steps
            || self.terms.count() > MOST_TERMS
            || path.calls.len() > MOST_CALLS
        {
            return Err(Fault::Endless);
        }
        let Self { terms, memory, faults, front_end, .. } = self;
        let (place, mut step) = (
            &self.graph.places[path.place],
            Step { terms, memory, state: &mut path.state, faults },
        );
        let next = place.next.ok_or(Fault::Leaves);
        let (place, moved) = match front_end
            .execute(place.instruction.as_ref().map_err(Fault::clone)?, &mut step)?
        {
            Flow::Next => (next?, Moved::On),
            Flow::Jump(target) => (self.place(target), Moved::On),
            Flow::Branch(condition, target) => match self.chains.settled(path.chain, condition) {
                FALSE => (next?, Moved::On),
                TRUE => (self.place(target), Moved::On),
                open => (next?, Moved::Forks(open, target)),
            },
            Flow::Call(target) => {
                path.calls.push((path.place, self.branches));
                (self.place(target), Moved::On)
            }
            Flow::Return(address) => {
                let Some((call, branches)) = path.calls.pop() else {
                    (address == self.return_address).then_some(()).ok_or(Fault::Return)?;
                    return Ok(Moved::Ended(front_end.leave(&mut step)?));
                };
                let back = self.graph.places[call].next.ok_or(Fault::Leaves)?;
                if address
                    .is_some_and(|it| step.terms.value(it) != Some(self.graph.places[back].at))
                {
                    return Err(Fault::Return);
                }
                (back, if branches == self.branches { Moved::On } else { Moved::Back })
            }
        };
        path.place = place;
        Ok(moved)
    }
}
