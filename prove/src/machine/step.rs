//! What one instruction can do to the state of a path.

use super::cells::Cells;
use super::memory::{Address, Base, Extent, Memory};
use super::{Fault, Flags};
use crate::trusted::{Node, Op, TRUE, Term, Terms};

/// How many choices an address may hang on.
const MOST_CHOICES: usize = 4;
const MOST_STACK_BYTES: i64 = 1 << 28;

#[derive(Clone, Default)]
pub(crate) struct State {
    /// Words, numbered as the front end likes. `None` holds anything.
    pub registers: Vec<Option<Term>>,
    pub flags: Flags,
    pub(super) cells: Cells,
    /// The lowest offset in the stack that may be touched.
    pub(super) stack_floor: i64,
    /// The lowest that holds something.
    pub(super) stack_used: i64,
}

pub(crate) struct Step<'a, 'm> {
    pub terms: &'a mut Terms,
    pub memory: &'a mut Memory<'m>,
    pub state: &'a mut State,
    /// Faults that it has gone past, each with its condition.
    pub faults: &'a mut Vec<(Term, Fault)>,
}

impl State {
    pub fn with_registers(count: usize) -> Self {
        Self { registers: vec![None; count], ..Self::default() }
    }

    /// This where `condition` holds, and `other` elsewhere.
    pub(super) fn merged(
        &self,
        terms: &mut Terms,
        memory: &Memory<'_>,
        condition: Term,
        other: &Self,
    ) -> Self {
        let mut join = |words: [Option<Term>; 2], initial: Option<Term>| {
            let [yes, no] = words.map(|it| it.or(initial).unwrap_or_else(|| terms.junk()));
            Some(terms.choose(condition, yes, no))
        };
        let pairs = self.registers.iter().zip(&other.registers);
        Self {
            registers: pairs.map(|(&a, &b)| if a == b { a } else { join([a, b], None) }).collect(),
            flags: Flags::choice(condition, &self.flags, &other.flags),
            cells: self.cells.merged(&other.cells, &mut |n, words| join(words, memory.initial[n])),
            stack_floor: self.stack_floor.max(other.stack_floor),
            stack_used: self.stack_used.min(other.stack_used),
        }
    }
}

impl Step<'_, '_> {
    pub fn get(&mut self, register: usize) -> Term {
        *self.state.registers[register].get_or_insert_with(|| self.terms.junk())
    }

    pub fn set(&mut self, register: usize, word: Term) {
        self.state.registers[register] = Some(word);
    }

    /// Notes a fault unless `holds`, and goes on.
    pub fn require(&mut self, holds: Term, fault: Fault) {
        if holds != TRUE {
            self.faults.push((!holds, fault));
        }
    }

    /// The word that points `bytes` further on.
    pub fn moved(&mut self, pointer: Term, bytes: i64) -> Term {
        self.terms.with(Op::Plus, pointer, bytes as u64)
    }

    /// From 1 to 8 bytes, with zeros above them.
    pub fn load(&mut self, pointer: Term, bytes: u32) -> Result<Term, Fault> {
        let mut loaded = None;
        for (condition, address) in self.addresses(pointer, MOST_CHOICES)? {
            let word = self.load_at(condition, address, bytes)?;
            loaded = Some(loaded.map_or(word, |others| self.terms.choose(condition, word, others)));
        }
        Ok(loaded.expect("a pointer has an address"))
    }

    /// The low `bytes` of a word.
    pub fn store(&mut self, pointer: Term, bytes: u32, word: Term) -> Result<(), Fault> {
        for (condition, address) in self.addresses(pointer, MOST_CHOICES)? {
            self.check(condition, address, bytes, true)?;
            for (index, start, done, width) in pieces(address.offset, bytes) {
                let (number, old) = self.cell(address.base, index)?;
                let part = self.terms.field(word, done, 64 - done);
                let new = self.terms.with_field(old, start, width, part);
                self.state.cells.set(number, Some(self.terms.choose(condition, new, old)));
            }
        }
        Ok(())
    }

    /// Notes a fault unless the address is sure to be a multiple of `bytes`.
    pub fn require_aligned(&mut self, pointer: Term, bytes: u64) -> Result<(), Fault> {
        for (condition, Address { base, rows, offset }) in self.addresses(pointer, MOST_CHOICES)? {
            let start = match base {
                Base::Absolute => Some(0),
                Base::Stack => self.memory.stack_residue(bytes),
                _ => None,
            };
            let is_aligned = |start: u64| start.wrapping_add_signed(offset).is_multiple_of(bytes);
            if rows != 0 || !start.is_some_and(is_aligned) {
                self.require(!condition, Fault::Misaligned);
            }
        }
        Ok(())
    }

    /// `word & mask`, which is still an address if it aligns one in the stack.
    pub fn masked(&mut self, word: Term, mask: Term) -> Term {
        let bytes = self.terms.value(mask).map(u64::wrapping_neg).filter(|it| it.is_power_of_two());
        if let Some(bytes) = bytes
            && let Some(offset) = self.stack_offset(word)
            && let Some(start) = self.memory.stack_residue(bytes)
        {
            return self.moved(word, -((start.wrapping_add_signed(offset) % bytes) as i64));
        }
        self.terms.make(Op::BitAnd, &[word, mask])
    }

    /// From the stack pointer on entry.
    pub fn stack_offset(&self, pointer: Term) -> Option<i64> {
        let address = self.memory.address(self.terms, pointer)?;
        (address.base == Base::Stack && address.rows == 0).then_some(address.offset)
    }

    /// Follows the stack pointer. What lies more than `red_zone` bytes below it is lost to any signal.
    pub fn move_stack(&mut self, pointer: Term, red_zone: i64) -> Result<(), Fault> {
        let is_sound = |offset: &i64| {
            (-MOST_STACK_BYTES..=self.memory.return_bytes).contains(offset) && offset % 8 == 0
        };
        let floor =
            self.stack_offset(pointer).filter(is_sound).ok_or(Fault::StackPointer)? - red_zone;
        if self.state.stack_used < floor {
            let lost = (Base::Stack, self.state.stack_used / 8)..(Base::Stack, floor / 8);
            self.memory
                .numbers
                .range(lost)
                .for_each(|(_, &number)| self.state.cells.set(number, None));
            self.state.stack_used = floor;
        }
        self.state.stack_floor = floor;
        Ok(())
    }

    /// Each address that a pointer may be, with its condition. No two of those hold together.
    fn addresses(&mut self, pointer: Term, choices: usize) -> Result<Vec<(Term, Address)>, Fault> {
        if let Some(address) = self.memory.address(self.terms, pointer) {
            return Ok(vec![(TRUE, address)]);
        }
        let (condition, sides) = self
            .chosen(pointer, MOST_CHOICES)
            .filter(|_| choices > 0)
            .ok_or(Fault::UnknownAddress)?;
        let mut all = Vec::new();
        for (side, taken) in sides.into_iter().zip([condition, !condition]) {
            let found = self.addresses(side, choices - 1)?.into_iter();
            all.extend(found.map(|(inner, address)| (self.terms.and(taken, inner), address)));
        }
        Ok(all)
    }

    /// The first choice in a sum, and the sum on each side of it.
    fn chosen(&mut self, word: Term, depth: usize) -> Option<(Term, [Term; 2])> {
        match self.terms[word] {
            Node(Op::If, [condition, yes, no]) => Some((condition, [yes, no])),
            Node(
                op @ (Op::Plus | Op::BitAnd | Op::BitOr | Op::ShiftLeft | Op::Times),
                operands,
            ) if depth > 0 => {
                let (place, (condition, sides)) = (0..2)
                    .find_map(|place| Some((place, self.chosen(operands[place], depth - 1)?)))?;
                let with =
                    |side| if place == 0 { [side, operands[1]] } else { [operands[0], side] };
                Some((condition, sides.map(|side| self.terms.make(op, &with(side)))))
            }
            _ => None,
        }
    }

    fn load_at(&mut self, condition: Term, address: Address, bytes: u32) -> Result<Term, Fault> {
        if let Address { base: Base::Absolute, rows: 0, offset } = address {
            let byte =
                |place: u32| self.memory.constant((offset as u64).wrapping_add(place.into()));
            let value =
                (0..bytes).rev().try_fold(0, |high, n| Some(high << 8 | u64::from(byte(n)?)));
            if let Some(value) = value {
                return Ok(self.terms.word(value));
            }
        }
        self.check(condition, address, bytes, false)?;
        let mut loaded = None;
        for (index, start, done, width) in pieces(address.offset, bytes) {
            let (_, cell) = self.cell(address.base, index)?;
            let part = self.terms.field(cell, start, width);
            loaded = Some(loaded.map_or(part, |low| self.terms.with_field(low, done, width, part)));
        }
        Ok(loaded.expect("it has a byte"))
    }

    /// Past an access near its own memory, the model goes on as if nothing else lay there.
    fn check(
        &mut self,
        condition: Term,
        address: Address,
        bytes: u32,
        writes: bool,
    ) -> Result<(), Fault> {
        let (Address { base, rows, offset }, memory) = (address, &self.memory);
        let extent = match base {
            Base::Stack if writes => {
                Extent { bytes: self.state.stack_floor..0, is_writable: true, bytes_per_row: 0 }
            }
            Base::Stack => {
                Extent { bytes: self.state.stack_floor..memory.return_bytes, ..Extent::default() }
            }
            _ => (memory.extents)(base),
        };
        let outside = if writes { Fault::Writes } else { Fault::Reads };
        let end = offset.checked_add(bytes.into()).filter(|_| rows == extent.bytes_per_row);
        let end = end.ok_or(outside.clone())?;
        let is_constant = |it: i64| base == Base::Absolute && memory.constant(it as u64).is_some();
        let is_inside = extent.bytes.start <= offset && end <= extent.bytes.end;
        if is_inside && (extent.is_writable || !writes) && !(offset..end).any(is_constant) {
            return Ok(());
        }
        if base == Base::Absolute && (writes || !memory.is_whole) {
            return Err(memory.stranger(offset as u64).unwrap_or(outside));
        }
        if base == Base::Thread
            || offset.unsigned_abs() > MOST_STACK_BYTES as u64 && base != Base::Absolute
        {
            return Err(outside);
        }
        self.require(!condition, outside);
        Ok(())
    }

    fn cell(&mut self, base: Base, index: i64) -> Result<(usize, Term), Fault> {
        let number = self.memory.number(self.terms, base, index)?;
        if let Some(word) = self.state.cells.get(number).or(self.memory.initial[number]) {
            return Ok((number, word));
        }
        let junk = self.terms.junk();
        self.state.cells.set(number, Some(junk));
        self.state.stack_used = self.state.stack_used.min(8 * index);
        Ok((number, junk))
    }
}

/// For each word that an access touches: its index, the first bit there, the first bit of the value,
/// and how many bits.
fn pieces(offset: i64, bytes: u32) -> impl Iterator<Item = (i64, u32, u32, u32)> {
    let (index, start, width) = (offset.div_euclid(8), 8 * offset.rem_euclid(8) as u32, 8 * bytes);
    let first = width.min(64 - start);
    [(index, start, 0, first), (index + 1, 0, first, width - first)]
        .into_iter()
        .filter(|it| it.3 > 0)
}
