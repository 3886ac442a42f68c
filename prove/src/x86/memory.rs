//! The memory that code may touch: its buffers, its frame and its own constants.

use iced_x86::Register;
use rustc_hash::FxHashMap;

use super::Fault;
use super::word::{Address, Base, Word};
use crate::MachineCode;
use crate::terms::Terms;

const MOST_STACK_BYTES: i64 = 1 << 28;

type Open<'a> = Box<dyn Fn(&mut Terms, Base) -> Option<Buffer> + 'a>;

pub(super) struct Memory<'a> {
    code: &'a MachineCode,
    /// From the return address down to `rsp`, and what is left of deeper frames.
    pub stack: Vec<Word>,
    pub buffers: FxHashMap<Base, Buffer>,
    /// Makes a buffer when it is first touched. A batch may have thousands of columns.
    pub open: Open<'a>,
    /// How many columns the table of a batch has.
    pub columns: usize,
    /// Paths that will meet again share one memory, so none of them may write to it.
    pub is_frozen: bool,
}

pub(super) struct Buffer {
    pub words: Vec<Word>,
    pub bytes: usize,
    /// How far it moves with each row of the loop.
    pub bytes_per_row: i64,
    pub is_writable: bool,
}

/// Where an instruction reads or writes.
#[derive(Clone, Copy)]
pub(super) struct Access {
    pub address: Address,
    /// At most 8, or a multiple of 8.
    pub bytes: usize,
    pub stack_pointer: i64,
}

impl<'a> Memory<'a> {
    pub fn new(code: &'a MachineCode) -> Self {
        Self {
            code,
            stack: vec![Word::Saved(Register::RIP)],
            buffers: FxHashMap::default(),
            open: Box::new(|_, _| None),
            columns: 0,
            is_frozen: false,
        }
    }

    /// What lay below the old `rsp` may have been overwritten by a call or a signal.
    pub fn move_stack_pointer(&mut self, from: i64, to: i64) -> Result<(), Fault> {
        if !(-MOST_STACK_BYTES..=0).contains(&to) || to % 8 != 0 {
            return Err(Fault::StackPointer);
        }
        if to < from {
            self.check_not_frozen()?;
            self.stack.truncate((-from / 8) as usize + 1);
            self.stack.resize((-to / 8) as usize + 1, Word::Unknown);
        }
        Ok(())
    }

    /// From now on, no buffer may be written or opened.
    pub fn seal_buffers(&mut self) {
        self.open = Box::new(|_, _| None);
        self.buffers.values_mut().for_each(|buffer| buffer.is_writable = false);
    }

    /// One word for each 8 bytes.
    pub fn load(&mut self, terms: &mut Terms, access: Access) -> Result<Vec<Word>, Fault> {
        access.words().map(|access| self.load_word(terms, access)).collect()
    }

    pub fn store(
        &mut self,
        terms: &mut Terms,
        access: Access,
        words: &[Word],
    ) -> Result<(), Fault> {
        self.check_not_frozen()?;
        for (access, word) in access.words().zip(words) {
            let (cell, start) = self.cell(terms, access, true)?;
            *cell = cell.with_part(terms, start, access.bytes, word);
        }
        Ok(())
    }

    fn load_word(&mut self, terms: &mut Terms, access: Access) -> Result<Word, Fault> {
        match access.address {
            Address { base: None, rows: 0, offset } => {
                let bytes =
                    self.code.bytes_from(offset as u64).and_then(|it| it.get(..access.bytes));
                let bytes = bytes.ok_or(Fault::Reads)?.iter().rev();
                Ok(Word::constant(terms, bytes.fold(0, |high, &byte| high << 8 | u64::from(byte))))
            }
            Address { base: Some(Base::Table), rows: 0, offset } if access.bytes == 8 => {
                let column = usize::try_from(offset / 8).ok();
                let column = column.filter(|&column| offset % 8 == 0 && column < self.columns);
                Ok(Word::Address(Address::of(Base::Column(column.ok_or(Fault::Reads)?))))
            }
            _ => {
                let (cell, start) = self.cell(terms, access, false)?;
                Ok(cell.part(terms, start, access.bytes))
            }
        }
    }

    /// The word that holds the bytes, and where in it they start.
    fn cell(
        &mut self,
        terms: &mut Terms,
        Access { address, bytes, stack_pointer }: Access,
        writes: bool,
    ) -> Result<(&mut Word, usize), Fault> {
        let outside = if writes { Fault::Writes } else { Fault::Reads };
        let (base, offset) = (address.base.ok_or(outside)?, address.offset);
        let within = |start: i64, end: i64| start <= offset && offset <= end - bytes as i64;
        let cell = if base == Base::Stack {
            // The return address may be read.
            let is_own = address.rows == 0 && within(stack_pointer, if writes { 0 } else { 8 });
            is_own.then(|| &mut self.stack[-offset.div_euclid(8) as usize])
        } else {
            if !self.buffers.contains_key(&base) {
                self.buffers.insert(base, (self.open)(terms, base).ok_or(outside)?);
            }
            let buffer = self.buffers.get_mut(&base).expect("it has just been opened");
            let is_own = address.rows == buffer.bytes_per_row && within(0, buffer.bytes as i64);
            (is_own && (buffer.is_writable || !writes))
                .then(|| &mut buffer.words[offset as usize / 8])
        };
        let (cell, start) = (cell.ok_or(outside)?, offset.rem_euclid(8) as usize);
        if start + bytes <= 8 { Ok((cell, start)) } else { Err(Fault::NotModelled) }
    }

    fn check_not_frozen(&self) -> Result<(), Fault> {
        if self.is_frozen { Err(Fault::WritesOnOnePath) } else { Ok(()) }
    }
}

impl Access {
    /// Whether it is sure to be aligned to its size. `rsp + 8` is a multiple of 16 on entry.
    pub fn is_aligned(self) -> bool {
        let Address { base, rows, offset } = self.address;
        match (base, rows, self.bytes) {
            (None, 0, bytes) => offset % bytes as i64 == 0,
            (Some(Base::Stack), 0, 16) => offset.rem_euclid(16) == 8,
            _ => false,
        }
    }

    fn words(self) -> impl Iterator<Item = Self> {
        (0..self.bytes).step_by(8).map(move |start| Self {
            address: self.address.moved(start as i64),
            bytes: self.bytes.min(8),
            ..self
        })
    }
}
