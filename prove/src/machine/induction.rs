//! A kernel's loop, by induction.
//!
//! A trial turn suggests what the loop keeps and what counts its rows. A turn at any row then has to
//! keep just that, touch only its own rows, and treat each of them as it does the first. So one row
//! stands for all.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::cpu::{Cpu, InstructionSet};
use super::memory::Address;
use super::{Base, Fault, Flags, Machine, Memory, Objection, State};
use crate::trusted::{FALSE, Node, Op, TRUE, Term, Terms};

/// What a kernel does to a row, in terms of its own.
pub(super) struct Effect {
    /// Each column that it touches, the unknown that this held, and what it then holds.
    pub columns: Vec<(usize, Term, Term)>,
    /// The same for the row's status.
    pub status: [Term; 2],
}

pub(super) struct Induction<'a, 'c, 'm, S: InstructionSet> {
    pub machine: Machine<'a, 'm, Cpu<'c, S>>,
    /// The first place of the loop.
    pub top: u64,
    /// The number of rows.
    pub count: Term,
}

impl<S: InstructionSet> Induction<'_, '_, '_, S> {
    pub fn unless_objected<T>(&mut self, found: Option<T>, fault: Fault) -> Result<T, Objection> {
        if found.is_none() || self.machine.memory.needs_each_start {
            self.machine.object(self.top, TRUE, &fault, true);
        }
        // Its condition is in the kernel's own terms, so it is taken to hold.
        match self.machine.objections.first() {
            Some(first) => {
                Err(Objection { reached: TRUE, text: first.text.clone(), is_fatal: true })
            }
            None => Ok(found.expect("there is an objection otherwise")),
        }
    }

    /// One turn, which goes on just if `next` is below the number of rows, and else returns. It gives
    /// the state at the next turn, `next`, and the state on return.
    pub fn turn(&mut self, state: State) -> Option<(State, Address, State)> {
        let (repeats, again) = self.machine.run(self.top, state, Some(self.top))?;
        let [last] = <[_; 1]>::try_from(std::mem::take(&mut self.machine.exits)).ok()?;
        let Node(op, [next, bound, _]) = self.machine.terms[repeats];
        let is_the_test = op == Op::Below && !repeats.is_negated() && bound == self.count;
        let next = self.address(next).filter(|it| it.base == Base::Absolute)?;
        (is_the_test && last.reached == !repeats).then_some((again, next, last.state))
    }

    fn address(&self, word: Term) -> Option<Address> {
        self.machine.memory.address(self.machine.terms, word)
    }

    /// The numbers of the words of the stack.
    fn stack(&self) -> Vec<usize> {
        let all = (Base::Stack, i64::MIN)..=(Base::Stack, i64::MAX);
        self.machine.memory.numbers.range(all).map(|(_, &number)| number).collect()
    }

    /// A guess at the state on any turn, which is right on the first.
    pub fn at_any_row(&mut self, first: &State, second: &State, lanes: i64) -> State {
        let stack = self.stack();
        let mut guess = |one: Option<Term>, two: Option<Term>| {
            if one == two {
                return one;
            }
            let (from, to) = (self.address(one?)?, self.address(two?)?);
            let moved = |size: &i64| {
                Address { offset: from.offset.wrapping_add(size * lanes), ..from } == to
            };
            let size = [1, 8].into_iter().find(moved).filter(|_| from.base != Base::Stack)?;
            let Machine { terms, memory, .. } = &mut self.machine;
            let distance = terms.with(Op::Times, memory.row?, size as u64);
            Some(terms.make(Op::Plus, &[one?, distance]))
        };
        let mut general = State { flags: Flags::Unknown, ..first.clone() };
        for (word, &second) in general.registers.iter_mut().zip(&second.registers) {
            *word = guess(*word, second);
        }
        for number in stack {
            general.cells.set(number, guess(first.cells.get(number), second.cells.get(number)));
        }
        general
    }

    /// Whether a turn has kept each guess. Those that it has not are struck from `second`.
    pub fn keeps(&self, before: &State, after: &State, lanes: i64, second: &mut State) -> bool {
        let is_kept = |before: Option<Term>, after: Option<Term>| match before
            .and_then(|it| self.address(it))
            .filter(|it| it.rows != 0)
        {
            Some(it) => {
                let offset = it.offset.wrapping_add(it.rows.wrapping_mul(lanes));
                after.and_then(|it| self.address(it)) == Some(Address { offset, ..it })
            }
            None => before.is_none() || after == before,
        };
        let mut all_kept = before.stack_floor == after.stack_floor;
        for (index, guess) in second.registers.iter_mut().enumerate() {
            if !is_kept(before.registers[index], after.registers[index]) {
                (*guess, all_kept) = (None, false);
            }
        }
        for number in self.stack() {
            if !is_kept(before.cells.get(number), after.cells.get(number)) {
                second.cells.set(number, None);
                all_kept = false;
            }
        }
        all_kept
    }

    /// `None` unless both ends of a turn have done the same, and each lane as the first.
    pub fn effect(&mut self, ends: [&State; 2], before: &[Term], statuses: Term) -> Option<Effect> {
        let Machine { terms, memory, .. } = &mut self.machine;
        touched(memory, ends[0]).eq(touched(memory, ends[1])).then_some(())?;
        let (mut columns, mut after) = (FxHashMap::<_, Vec<_>>::default(), statuses);
        for ((base, index), initial, word) in touched(memory, ends[0]) {
            match base {
                Base::Column(column) => {
                    columns.entry(column).or_default().push((index, initial, word))
                }
                _ if index == 0 => after = word,
                _ => {}
            }
        }
        let bits = terms.bits(after);
        let mut lanes = vec![(Vec::new(), Vec::new()); before.len()];
        let mut numbers: Vec<_> = columns.keys().copied().collect();
        numbers.sort_unstable();
        for (lane, (unknowns, results)) in lanes.iter_mut().enumerate() {
            for number in &numbers {
                let found = columns[number].iter().find(|word| word.0 == lane as i64);
                let (initial, word) =
                    found.map_or_else(|| [terms.junk(); 2].into(), |it| (it.1, it.2));
                unknowns.push(initial);
                results.push(word);
            }
            bits[8 * lane + 1..8 * lane + 8].iter().all(|&bit| bit == FALSE).then_some(())?;
            unknowns.push(before[lane]);
            results.push(bits[8 * lane]);
        }
        let ((unknowns, results), outlines) = (&lanes[0], outlines(terms, &lanes));
        let is_alike = |(others, theirs): &(Vec<Term>, Vec<Term>)| {
            is_instance(
                terms,
                &outlines,
                unknowns.iter().zip(others).chain(results.iter().zip(theirs)),
            )
        };
        lanes[1..].iter().all(is_alike).then_some(())?;
        let words = numbers.iter().zip(unknowns.iter().zip(results));
        let columns = words.map(|(&column, (&initial, &word))| (column, initial, word)).collect();
        Some(Effect { columns, status: [before[0], *results.last()?] })
    }
}

/// Whether one substitution for unknowns turns the first of each pair into the second.
fn is_instance<'t>(
    terms: &Terms,
    outlines: &[u64],
    pairs: impl Iterator<Item = (&'t Term, &'t Term)>,
) -> bool {
    let (mut images, mut next) =
        (FxHashMap::default(), pairs.map(|(&a, &b)| (a, b)).collect::<Vec<_>>());
    while let Some((pattern, term)) = next.pop() {
        let (pattern, term) = (pattern.positive(), term.negated_if(pattern.is_negated()));
        let (Node(op, operands), Node(other, mut others)) = (terms[pattern], terms[term]);
        if op.commutes() && outline(outlines, operands[0]) != outline(outlines, others[0]) {
            others.swap(0, 1);
        }
        match images.insert(pattern, term) {
            Some(known) if known == term => {}
            None if matches!(op, Op::Unknown(..)) => {}
            None if op == other && !term.is_negated() => {
                next.extend(operands.into_iter().zip(others).take(op.arity()))
            }
            _ => return false,
        }
    }
    true
}

/// For each term, a hash that is the same in every lane. It only suggests which operands go together.
fn outlines(terms: &Terms, lanes: &[(Vec<Term>, Vec<Term>)]) -> Vec<u64> {
    let mut outlines = vec![0; terms.count()];
    for (unknowns, _) in lanes {
        (1..).zip(unknowns).for_each(|(column, unknown)| outlines[unknown.index()] = column);
    }
    for term in terms.oldest_first() {
        let Node(op, operands) = terms[term];
        let mut parts = operands.map(|it| outline(&outlines, it));
        parts[..if op.commutes() { 2 } else { 0 }].sort_unstable();
        if !matches!(op, Op::Unknown(..)) {
            outlines[term.index()] = FxBuildHasher.hash_one((op, parts));
        }
    }
    outlines
}

fn outline(outlines: &[u64], term: Term) -> u64 {
    outlines[term.index()] ^ u64::from(term.is_negated()) << 40
}

/// Each word of a column or of the statuses that has been touched, what it held, and what it holds.
pub(super) fn touched(
    memory: &Memory<'_>,
    state: &State,
) -> impl Iterator<Item = ((Base, i64), Term, Term)> {
    memory.numbers.range((Base::Column(0), i64::MIN)..).map(|(&place, &number)| {
        let initial = memory.initial[number].expect("only the stack has none");
        (place, initial, state.cells.get(number).unwrap_or(initial))
    })
}
