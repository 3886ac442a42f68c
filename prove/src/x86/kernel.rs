//! A batch: stages over columns, where one row stands for all.
//!
//! A kernel is proved by induction over its loop. A trial turn suggests what the loop keeps and
//! what counts its rows. A turn at any row then has to keep just that, touch only its own rows, and
//! treat each of them alike.

use std::iter::repeat;

use iced_x86::Register;

use super::flow::{Halt, Machine, Path};
use super::memory::Buffer;
use super::registers::{Flags, Registers};
use super::word::{Address, Base, CLEAR, Tagged, Word};
use super::{Exit, Fault, Stop};
use crate::terms::{Op, TRUE, Term, Terms};
use crate::{MachineCode, Operand, Stage};

/// The number of rows is a multiple of it.
const MOST_LANES: usize = 8;
const MOST_GUESSES: usize = 8;
const ARGUMENTS: [Base; 3] = [Base::Table, Base::Statuses, Base::RowCount];

/// One row, as the stages so far have left it.
struct Row {
    columns: Vec<Option<Term>>,
    inputs: usize,
    status: Term,
}

pub(super) fn batch(
    terms: &mut Terms,
    code: &MachineCode,
    (stages, scratch): (&[Stage], usize),
    inputs: &[Term],
    outputs: usize,
) -> Result<Exit, Stop> {
    let mut columns: Vec<_> = inputs.iter().copied().map(Some).collect();
    columns.resize(inputs.len() + outputs + scratch, None);
    let mut row = Row { columns, inputs: inputs.len(), status: TRUE };
    for (index, stage) in stages.iter().enumerate() {
        match *stage {
            Stage::Kernel(address) => {
                let (written, status) = kernel(terms, code, address, &row)?;
                written.into_iter().for_each(|(column, term)| row.columns[column] = term);
                row.status = status;
            }
            Stage::Math { operation, operands, result } => row
                .call(terms, Op::Math(operation), operands, result)
                .map_err(|fault| Stop { place: format!("stage {index}"), fault })?,
        }
    }
    Ok(Exit { succeeds: row.status, outputs: row.columns[row.inputs..][..outputs].to_vec() })
}

impl Row {
    fn call(
        &mut self,
        terms: &mut Terms,
        op: Op,
        operands: [Operand; 2],
        result: usize,
    ) -> Result<(), Fault> {
        let mut read = |operand| match operand {
            Operand::Constant(constant) => Ok(Some(terms.constant(f64::to_bits(constant)))),
            Operand::Column(column) if column == result => Err(Fault::Writes),
            Operand::Column(column) => self.columns.get(column).copied().ok_or(Fault::Reads),
        };
        let operands = [read(operands[0])?, read(operands[1])?];
        let used = operands.get(..op.arity()).ok_or(Fault::NotModelled)?;
        let used: Option<Vec<_>> = used.iter().copied().collect();
        let column = self.columns.get_mut(result).filter(|_| result >= self.inputs);
        *column.ok_or(Fault::Writes)? = used.map(|operands| terms.make(op, &operands));
        Ok(())
    }

    /// The part of a column or of the statuses that one turn may touch.
    fn open(&self, terms: &mut Terms, base: Base, lanes: usize, row_moves: bool) -> Option<Buffer> {
        let tagged = |term: Term, lane: usize| Tagged { term, lane: Some(lane as u8) };
        let (words, size, is_writable) = match base {
            Base::Column(column) => {
                let word = |lane| Word::of_number(self.columns[column].map(|it| tagged(it, lane)));
                ((0..lanes).map(word).collect(), 8, column >= self.inputs)
            }
            Base::Statuses => {
                let mut bits = [CLEAR; 64];
                (0..lanes).for_each(|lane| bits[8 * lane] = Some(tagged(self.status, lane)));
                (vec![Word::of_bits(terms, bits)], 1, true)
            }
            _ => return None,
        };
        let bytes_per_row = if row_moves { size as i64 } else { 0 };
        Some(Buffer { words, bytes: size * lanes, bytes_per_row, is_writable })
    }
}

/// The columns that it touches with what they then hold, and the new status.
type Effect = (Vec<(usize, Option<Term>)>, Term);

fn kernel(terms: &mut Terms, code: &MachineCode, entry: u64, row: &Row) -> Result<Effect, Stop> {
    let start = Path::new(entry, Registers::on_entry(&ARGUMENTS));
    let bytes = code.bytes_from(entry).map_or(0, <[u8]>::len);

    // Nothing that the trial finds is trusted.
    let mut trial = Machine::new(terms, code, bytes);
    trial.memory.columns = row.columns.len();
    trial.memory.open = Box::new(|terms, base| row.open(terms, base, MOST_LANES, false));
    let (mut second, Address { offset: step, .. }) = turn(&mut trial, start.clone())?;
    let mut second_stack = std::mem::take(&mut trial.memory.stack);
    let (top, no_loop) = (second.at, trial.stop(second.at, Fault::Loop));
    drop(trial);
    let Some(lanes) = [1, 2, 4, MOST_LANES].into_iter().find(|&lanes| lanes as i64 == step) else {
        return Err(no_loop);
    };

    // Each round gives up the guesses that a turn does not keep.
    for _ in 0..MOST_GUESSES {
        let mut machine = Machine::new(terms, code, bytes);
        machine.memory.columns = row.columns.len();
        let Halt::Arrived(mut head) = machine.run(start.clone(), |_, to| to == top)? else { break };
        let mut general =
            |first: &Word, second: &Word| at_any_row(machine.terms, first, second, step);
        head.registers = head.registers.zip(&second.registers, &mut general);
        head.registers.flags = Flags::default();
        if head.registers[Register::RSP] == Word::Unknown {
            break;
        }
        second_stack.resize(machine.memory.stack.len(), Word::Unknown);
        for (word, second) in machine.memory.stack.iter_mut().zip(&second_stack) {
            *word = general(word, second);
        }
        let (registers, stack) = (head.registers.clone(), machine.memory.stack.clone());
        machine.memory.open = Box::new(move |terms, base| row.open(terms, base, lanes, true));
        let (again, next) = turn(&mut machine, *head)?;
        if again.at != top || next != (Address { base: None, rows: 1, offset: step }) {
            break;
        }

        let before = registers.words().chain(&stack);
        let after =
            again.registers.words().chain(&machine.memory.stack).chain(repeat(&Word::Unknown));
        let mut all_kept = true;
        for ((before, after), guess) in
            before.zip(after).zip(second.registers.words_mut().chain(&mut second_stack))
        {
            if !is_kept(before, after, step) {
                (*guess, all_kept) = (Word::Unknown, false);
            }
        }
        if all_kept {
            return effect(&machine, row, lanes).ok_or_else(|| machine.stop(top, Fault::Statuses));
        }
    }
    Err(no_loop)
}

fn is_kept(before: &Word, after: &Word, step: i64) -> bool {
    match before {
        Word::Unknown => true,
        Word::Address(it) => *after == Word::Address(it.moved(it.rows.wrapping_mul(step))),
        _ => after == before,
    }
}

/// Runs past the test of the rows, and on to the jump back. Its one return is that after the last turn.
fn turn(machine: &mut Machine<'_, '_>, path: Path) -> Result<(Path, Address), Stop> {
    let start = path.at;
    if let Halt::Repeats { path, test, next } = machine.run(path, |_, _| false)? {
        // The last turn has returned by now, so a later write would miss its rows.
        machine.memory.seal_buffers();
        let again = match path.at <= test {
            true => Halt::Arrived(path),
            false => machine.run(*path, |from, to| to <= from)?,
        };
        if let (Halt::Arrived(again), 1) = (again, machine.returns.len()) {
            return Ok((*again, next));
        }
    }
    Err(machine.stop(start, Fault::Loop))
}

/// A guess at a word on any turn, which is right on the first.
fn at_any_row(terms: &Terms, first: &Word, second: &Word, step: i64) -> Word {
    match (first.address(terms), second.address(terms)) {
        _ if first == second => first.clone(),
        (Some(first), Some(second)) if first.base != Some(Base::Stack) => {
            let rows = [1, 8].into_iter().find(|bytes| first.moved(bytes * step) == second);
            rows.map_or(Word::Unknown, |rows| Word::Address(Address { rows, ..first }))
        }
        _ => Word::Unknown,
    }
}

/// `None` unless each status is still a bool, and all are the same term of their own rows.
fn effect(machine: &Machine<'_, '_>, row: &Row, lanes: usize) -> Option<Effect> {
    let (mut written, mut status) = (Vec::new(), row.status);
    for (&base, buffer) in &machine.memory.buffers {
        if let Base::Column(column) = base {
            written.push((column, alike(buffer.words.iter().map(Word::number))));
        } else {
            let bits = buffer.words[0].bits(machine.terms);
            let bytes = bits.chunks(8).take(lanes);
            status = alike(bytes.map(|byte| byte[0].filter(|_| byte[1..] == [CLEAR; 7])))?;
        }
    }
    Some((written, status))
}

fn alike(lanes: impl Iterator<Item = Option<Tagged>>) -> Option<Term> {
    let mut terms = (0..)
        .zip(lanes)
        .map(|(lane, it)| it.filter(|it| it.lane.is_none_or(|own| own == lane)).map(|it| it.term));
    let first = terms.next()?;
    first.filter(|_| terms.all(|other| other == first))
}
