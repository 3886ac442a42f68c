//! A batch: stages over columns.

use qomn_interp::math::Operation;
use rustc_hash::FxHashMap;

use super::cpu::{Cpu, InstructionSet};
use super::induction::{Effect, Induction, touched};
use super::memory::Address;
use super::{Base, Behaviour, Extent, Fault, Machine, Memory, Objection, State};
use crate::trusted::{Op, Sort, TRUE, Term, Terms, ZERO};
use crate::{Native, Operand, Stage};

/// The number of rows is a multiple of it.
pub(crate) const MOST_LANES: usize = 8;
const MOST_GUESSES: usize = 8;
/// Scratch past so many columns is treated as absent.
const MOST_COLUMNS: usize = 1 << 21;

/// One row, as the stages so far have left it.
struct Row {
    columns: Vec<Term>,
    status: Term,
}

pub(crate) struct Batch<'c, S> {
    pub set: S,
    pub native: &'c Native,
    pub stages: &'c [Stage],
    pub inputs: usize,
    pub outputs: usize,
    pub scratch: usize,
}

impl<S: InstructionSet + Copy> Batch<'_, S> {
    /// On any row of any number of them.
    pub fn any_row(&self, terms: &mut Terms, inputs: &[Term]) -> Behaviour {
        let (mut row, mut objections) = (self.row(terms, inputs), Vec::new());
        for (index, stage) in self.stages.iter().enumerate() {
            match *stage {
                Stage::Kernel(entry) => {
                    objections.extend(self.by_induction(terms, entry, &mut row).err())
                }
                Stage::Math { operation, operands, result } => objections
                    .extend(self.math(terms, &mut row, index, (operation, operands, result)).err()),
            }
            if !objections.is_empty() {
                break;
            }
        }
        self.behaviour(row, objections)
    }

    /// On just these rows, whose number is a multiple of [`MOST_LANES`]. It is for finding faults.
    pub fn these_rows(&self, terms: &mut Terms, rows: &[Vec<Term>]) -> Vec<Behaviour> {
        let mut rows: Vec<_> = rows.iter().map(|inputs| self.row(terms, inputs)).collect();
        let mut objections = Vec::new();
        for (index, stage) in self.stages.iter().enumerate() {
            match *stage {
                Stage::Kernel(entry) => objections.extend(self.unrolled(terms, entry, &mut rows)),
                Stage::Math { operation, operands, result } => {
                    let each =
                        |row| self.math(terms, row, index, (operation, operands, result)).err();
                    objections.extend(rows.iter_mut().filter_map(each).last());
                }
            }
        }
        rows.into_iter().map(|row| self.behaviour(row, objections.clone())).collect()
    }

    fn columns(&self) -> usize {
        (self.inputs + self.outputs).saturating_add(self.scratch.min(MOST_COLUMNS))
    }

    fn row(&self, terms: &mut Terms, inputs: &[Term]) -> Row {
        let unwritten = (inputs.len()..self.columns()).map(|_| terms.junk());
        Row { columns: inputs.iter().copied().chain(unwritten).collect(), status: TRUE }
    }

    fn behaviour(&self, row: Row, objections: Vec<Objection>) -> Behaviour {
        let outputs = row.columns[self.inputs..][..self.outputs].to_vec();
        Behaviour { succeeds: row.status, outputs, objections }
    }

    fn math(
        &self,
        terms: &mut Terms,
        row: &mut Row,
        stage: usize,
        (operation, operands, result): (Operation, [Operand; 2], usize),
    ) -> Result<(), Objection> {
        let refused = |fault: Fault| Objection {
            reached: TRUE,
            text: format!("stage {stage} {fault}"),
            is_fatal: true,
        };
        let mut read = |operand| match operand {
            _ if operation.arity() > 2 => Err(Fault::NotModelled),
            Operand::Constant(constant) => Ok(terms.word(f64::to_bits(constant))),
            Operand::Column(column) if column == result => Err(Fault::Writes),
            Operand::Column(column) => row.columns.get(column).copied().ok_or(Fault::Reads),
        };
        let operands = [read(operands[0]).map_err(refused)?, read(operands[1]).map_err(refused)?];
        let column = row.columns.get_mut(result).filter(|_| result >= self.inputs);
        *column.ok_or_else(|| refused(Fault::Writes))? = terms.library(operation, operands);
        Ok(())
    }

    /// The buffers of a kernel, of which it may touch so many rows, from the loop's row on or from the first.
    fn extents(&self, rows: usize, follows_the_loop: bool) -> impl Fn(Base) -> Extent + use<S> {
        let (inputs, columns) = (self.inputs, self.columns());
        move |base| {
            let (size, is_writable) = match base {
                Base::Table => return Extent { bytes: 0..8 * columns as i64, ..Extent::default() },
                Base::Column(column) => (8, column >= inputs),
                Base::Statuses => (1, true),
                _ => (0, false),
            };
            let bytes_per_row = if follows_the_loop { size } else { 0 };
            Extent { bytes: 0..size * rows as i64, is_writable, bytes_per_row }
        }
    }

    fn unrolled(&self, terms: &mut Terms, entry: u64, rows: &mut [Row]) -> Vec<Objection> {
        let statuses: Vec<_> = rows.iter().map(|row| terms.value_if(row.status, 1)).collect();
        let (statuses, count) = (terms.joined(&statuses, 8), terms.word(rows.len() as u64));
        let cpu = Cpu::new(terms, self.set, self.native, None);
        let mut memory = cpu.memory(self.extents(rows.len(), false), 0);
        memory.contents = Box::new(|base, index| match base {
            Base::Column(column) => rows.get(index).map(|row| row.columns[column]),
            Base::Statuses => statuses.get(index).copied(),
            _ => None,
        });
        let (mut machine, state) = enter(&cpu, terms, memory, entry, count);
        machine.run(entry, state, None);
        let mut changes = Vec::new();
        for exit in std::mem::take(&mut machine.exits) {
            let words = touched(&machine.memory, &exit.state);
            changes.extend(words.map(|(place, _, word)| (exit.reached, place, word)));
        }
        let objections = std::mem::take(&mut machine.objections);
        drop(machine);
        for (reached, (base, index), word) in changes {
            let first = usize::try_from(index).unwrap_or(usize::MAX);
            if let (Base::Column(column), Some(row)) = (base, rows.get_mut(first)) {
                row.columns[column] = terms.choose(reached, word, row.columns[column]);
            } else if base == Base::Statuses {
                for (row, byte) in
                    rows.iter_mut().skip(first.saturating_mul(8)).zip(terms.split(&[word], 8))
                {
                    let is_set = !terms.same(byte, ZERO);
                    row.status = terms.choose(reached, is_set, row.status);
                }
            }
        }
        objections
    }

    fn by_induction(&self, terms: &mut Terms, entry: u64, row: &mut Row) -> Result<(), Objection> {
        let mut own = Terms::new();
        let Effect { columns, status } = self.effect(&mut own, entry)?;
        let mut given: FxHashMap<_, _> =
            columns.iter().map(|it| (it.1, row.columns[it.0])).collect();
        given.insert(status[0], row.status);
        let roots: Vec<_> = columns.iter().map(|it| it.2).chain([status[1]]).collect();
        let first_new = terms.count();
        let mut words = terms.import(&own, &roots, |unknown| given.get(&unknown).copied());
        // Rewrites nest only so deep, so a chain of steps on bits is read as numbers from its start.
        for word in terms.cone(&words, |it| it.index() >= first_new && terms.sort(it) == Sort::Word)
        {
            if matches!(terms[word].0, Op::BitAnd | Op::BitOr) {
                terms.decoded(word, 64);
            }
        }
        row.status = words.pop().expect("it is the last");
        columns.iter().zip(words).for_each(|(it, word)| row.columns[it.0] = word);
        Ok(())
    }

    fn effect(&self, terms: &mut Terms, entry: u64) -> Result<Effect, Objection> {
        let (count, first_row) = (terms.junk(), terms.junk());
        let before: Vec<_> = (0..MOST_LANES).map(|_| terms.unknown(Sort::Truth)).collect();
        let bytes: Vec<_> = before.iter().map(|&status| terms.value_if(status, 1)).collect();
        let statuses = terms.joined(&bytes, 8)[0];
        let cpu = Cpu::new(terms, self.set, self.native, None);
        let mut memory = cpu.memory(self.extents(0, false), 0);
        memory.contents =
            Box::new(move |base, index| ((base, index) == (Base::Statuses, 0)).then_some(statuses));
        let (mut machine, start) = enter(&cpu, terms, memory, entry, count);
        let top = machine.last_loop(entry);
        let mut induction = Induction { machine, top: top.unwrap_or(entry), count };
        let head = if top == Some(entry) {
            Some((TRUE, start))
        } else {
            induction.machine.run(entry, start, top)
        };
        let head = head.filter(|head| head.0 == TRUE && induction.machine.exits.is_empty());
        let (_, head) = induction.unless_objected(head, Fault::Loop)?;

        // Nothing that the trial finds is trusted.
        induction.machine.memory.extents = Box::new(self.extents(MOST_LANES, false));
        let trial = induction.turn(head.clone()).filter(|(_, next, _)| next.rows == 0);
        let trial = trial.filter(|(_, next, _)| [1, 2, 4, 8].contains(&next.offset));
        let (mut second, Address { offset: lanes, .. }, _) =
            induction.unless_objected(trial, Fault::Loop)?;
        induction.machine.memory.extents = Box::new(self.extents(lanes as usize, true));
        induction.machine.memory.row = Some(first_row);

        // Each round gives up the guesses that a turn does not keep.
        for _ in 0..MOST_GUESSES {
            let general = induction.at_any_row(&head, &second, lanes);
            let turned = induction.turn(general.clone());
            let turned = turned.filter(|(_, next, _)| (next.rows, next.offset) == (1, lanes));
            let (again, _, last) = induction.unless_objected(turned, Fault::Loop)?;
            if induction.keeps(&general, &again, lanes, &mut second) {
                let effect = induction.effect([&again, &last], &before[..lanes as usize], statuses);
                return induction.unless_objected(effect, Fault::Lanes);
            }
        }
        induction.unless_objected(None, Fault::Loop)
    }
}

fn enter<'a, 'c, 'm, S: InstructionSet>(
    cpu: &'a Cpu<'c, S>,
    terms: &'a mut Terms,
    mut memory: Memory<'m>,
    entry: u64,
    rows: Term,
) -> (Machine<'a, 'm, Cpu<'c, S>>, State) {
    let [table, statuses] = [Base::Table, Base::Statuses].map(|it| memory.pointer(terms, it));
    cpu.enter(terms, memory, entry, [&[table, statuses, rows], &[]])
}
