//! The memory that code may touch: its buffers, its frame and its own constants. This part is the same
//! on every path.

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Fault;
use super::cells::MOST_CELLS;
use super::words::ones;
use crate::trusted::{Node, Op, Sort, Term, Terms, ZERO};

/// How many steps of arithmetic an address may take.
const MOST_STEPS: usize = 64;
/// The most that code may align its frame to.
pub(crate) const STACK_ALIGNMENT: u64 = 64;

/// Where a buffer starts. The caller chooses that, so each is an unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Base {
    /// Address 0, for a machine that has one memory of its own.
    Absolute,
    /// The stack pointer on entry.
    Stack,
    Inputs,
    Outputs,
    /// By the number of its argument.
    Scratch(usize),
    /// The running thread's own block.
    Thread,
    Table,
    Column(usize),
    Statuses,
}

/// `base + rows × the loop's row + offset`, wrapping.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Address {
    pub base: Base,
    pub rows: i64,
    pub offset: i64,
}

/// The part of a buffer that may be touched.
#[derive(Clone, Debug, Default)]
pub(crate) struct Extent {
    pub bytes: Range<i64>,
    pub is_writable: bool,
    /// How far it moves with each row of the loop.
    pub bytes_per_row: i64,
}

type Extents<'a> = Box<dyn Fn(Base) -> Extent + 'a>;
type Contents<'a> = Box<dyn Fn(Base, usize) -> Option<Term> + 'a>;

pub(crate) struct Memory<'a> {
    /// That of the stack is set by the stack pointer instead.
    pub extents: Extents<'a>,
    /// What each word of a buffer holds at first, where that is known.
    pub contents: Contents<'a>,
    /// Bytes that never change, by their address.
    pub constants: BTreeMap<u64, &'a [u8]>,
    pub strangers: &'a [(Range<u64>, String)],
    /// Whether an absolute address that is not listed holds just anything.
    pub is_whole: bool,
    /// Whether code may rely on the zeros that its own memory starts with. It is then not refuted.
    pub may_be_zeroed: bool,
    /// 64, or 32 where addresses wrap sooner.
    pub address_width: u32,
    /// The first row of this turn of a loop.
    pub row: Option<Term>,
    /// How many bytes the call has put on the stack, which may be read.
    pub return_bytes: i64,
    /// The stack pointer before the call, modulo [`STACK_ALIGNMENT`], in this run.
    pub stack_start: u64,
    /// Whether this run has used more of that than the 16 bytes that the convention promises.
    pub needs_each_start: bool,
    /// The return address that the caller has left in a link register.
    pub caller: Option<Term>,
    /// Each return address that has been signed, by the address, the key and the salt.
    pub signed: FxHashMap<[Term; 3], Term>,
    pointers: FxHashMap<Base, Term>,
    bases: FxHashMap<Term, Base>,
    /// The number of each word that has been touched, by its buffer and its index there.
    pub(super) numbers: BTreeMap<(Base, i64), usize>,
    /// What each held at first. A word of the stack is new each time that it comes into use.
    pub(super) initial: Vec<Option<Term>>,
}

impl<'a> Memory<'a> {
    pub fn new(extents: impl Fn(Base) -> Extent + 'a) -> Self {
        let (constants, pointers, bases, numbers, initial) = Default::default();
        Self {
            extents: Box::new(extents),
            contents: Box::new(|_, _| None),
            constants,
            strangers: &[],
            is_whole: true,
            may_be_zeroed: false,
            address_width: 64,
            row: None,
            return_bytes: 0,
            stack_start: 0,
            needs_each_start: false,
            caller: None,
            signed: FxHashMap::default(),
            pointers,
            bases,
            numbers,
            initial,
        }
    }

    /// The word that points to a buffer.
    pub fn pointer(&mut self, terms: &mut Terms, base: Base) -> Term {
        *self.pointers.entry(base).or_insert_with(|| {
            let pointer = terms.junk();
            self.bases.insert(pointer, base);
            pointer
        })
    }

    /// What a word adds up to, if it is that simple.
    pub fn address(&self, terms: &Terms, word: Term) -> Option<Address> {
        let mut address = Address { base: Base::Absolute, rows: 0, offset: 0 };
        let (mut addends, mask) = (vec![(word, 1_i64)], ones(self.address_width));
        for _ in 0..MOST_STEPS {
            let Some((addend, factor)) = addends.pop() else {
                let is_signed = address.base != Base::Absolute && self.address_width == 32;
                let low = address.offset & mask as i64;
                return Some(Address {
                    offset: if is_signed { (low as i32).into() } else { low },
                    ..address
                });
            };
            let Node(op, [a, b, _]) = terms[addend];
            // Of operands that commute, either may be the constant.
            let (other, constant) = match terms.value(a).filter(|_| op.commutes()) {
                Some(constant) => (b, Some(constant)),
                None => (a, terms.value(b)),
            };
            match (op, constant) {
                (Op::Constant(_, value), _) => {
                    address.offset = address.offset.wrapping_add(factor.wrapping_mul(value as i64));
                }
                (Op::Plus, _) => addends.extend([(a, factor), (b, factor)]),
                (Op::Minus, _) => addends.extend([(a, factor), (b, factor.wrapping_neg())]),
                (Op::Times, Some(by)) => addends.push((other, factor.wrapping_mul(by as i64))),
                (Op::ShiftLeft, Some(by)) => addends.push((other, factor << (by % 64))),
                (Op::BitAnd, Some(kept)) if kept & mask == mask => addends.push((other, factor)),
                _ if Some(addend) == self.row => address.rows = address.rows.wrapping_add(factor),
                _ if factor == 1 && address.base == Base::Absolute => {
                    address.base = *self.bases.get(&addend)?
                }
                _ => return None,
            }
        }
        None
    }

    /// The stack pointer on entry, modulo `bytes`, which is a power of two.
    pub fn stack_residue(&mut self, bytes: u64) -> Option<u64> {
        self.needs_each_start |= bytes > 16;
        let start = self.stack_start.wrapping_sub(self.return_bytes as u64);
        (bytes <= STACK_ALIGNMENT).then_some(start % bytes)
    }

    /// The byte at an absolute address, if it is a constant.
    pub fn constant(&self, address: u64) -> Option<u8> {
        let (start, bytes) = self.constants.range(..=address).next_back()?;
        bytes.get(usize::try_from(address - start).ok()?).copied()
    }

    pub fn stranger(&self, address: u64) -> Option<Fault> {
        let found = self.strangers.iter().find(|(range, _)| range.contains(&address));
        found.map(|(_, name)| Fault::Stranger(name.clone()))
    }

    /// Of the word with this index in a buffer.
    pub(super) fn number(
        &mut self,
        terms: &mut Terms,
        base: Base,
        index: i64,
    ) -> Result<usize, Fault> {
        if let Some(&number) = self.numbers.get(&(base, index)) {
            return Ok(number);
        }
        if self.initial.len() == MOST_CELLS {
            return Err(Fault::Endless);
        }
        let is_inside = (self.extents)(base).bytes.contains(&index.wrapping_mul(8));
        let initial = match base {
            Base::Stack => None,
            Base::Table if is_inside => Some(self.pointer(terms, Base::Column(index as usize))),
            Base::Absolute if is_inside && self.may_be_zeroed => {
                let (is_used, junk) = (terms.unknown(Sort::Truth), terms.junk());
                Some(terms.choose(is_used, junk, ZERO))
            }
            _ => {
                let known = usize::try_from(index).ok().and_then(|it| (self.contents)(base, it));
                Some(known.unwrap_or_else(|| terms.junk()))
            }
        };
        self.numbers.insert((base, index), self.initial.len());
        self.initial.push(initial);
        Ok(self.initial.len() - 1)
    }
}
