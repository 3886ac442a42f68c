//! The memory of an object as it is linked.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use qomn_interp::math::Operation;

use super::fixup::{Fixup, Origin, Target};
use super::{Place, Symbol, shown_name};
use crate::offer::{Result, raw};
use crate::{Architecture, Function, Native};

pub(super) const PAGE: u64 = 4096;
/// An odd page, and low enough for code that is not position-independent.
pub(super) const BASE: u64 = 0x40_1000;
const MAX_LOADED_BYTES: u64 = 32 << 20;
const MAX_RELOCATIONS: usize = 1_000_000;
/// Between sections, so that a read past the end of one finds nothing.
const GAP: u64 = 64;
/// The global offset table starts a page.
const TABLE: u64 = BASE + MAX_LOADED_BYTES + PAGE;
/// Outside symbols lie far from all bytes, since an array may be indexed, and yet within the
/// 128 MiB of an AArch64 call.
const OUTSIDE: u64 = BASE + (96 << 20);
const OUTSIDE_BYTES_EACH: u64 = 256;

pub(super) struct Image<'a> {
    listed: HashMap<&'a [u8], Operation>,
    pieces: BTreeMap<u64, Piece<'a>>,
    /// Of the last piece.
    end: u64,
    outside: BTreeMap<&'a [u8], u64>,
    /// By the address that each holds.
    slots: BTreeMap<u64, u64>,
    /// The start and end of each relocation's field.
    relocated: BTreeMap<u64, u64>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Access {
    Run,
    Read,
    Write,
}

struct Piece<'a> {
    name: &'a [u8],
    bytes: Vec<u8>,
    /// Of each byte.
    access: Vec<Access>,
}

impl<'a> Image<'a> {
    pub fn new(listed: &'a [(String, Operation)]) -> Self {
        let listed = listed.iter().map(|(name, meaning)| (name.as_bytes(), *meaning)).collect();
        let (pieces, outside, slots, relocated) = Default::default();
        Self { listed, pieces, end: BASE, outside, slots, relocated }
    }

    /// The next address with this alignment and no more, so that no proof rests on luck.
    pub fn next_address(&self, alignment: u64) -> Result<u64> {
        if !alignment.is_power_of_two() || alignment > MAX_LOADED_BYTES {
            refuse!("a section asks for an alignment of {alignment}");
        }
        Ok((self.end + GAP).next_multiple_of(alignment) | alignment)
    }

    /// Adds `size` bytes after all others: `data`, and then zeros.
    pub fn load(
        &mut self,
        name: &'a [u8],
        (address, size): (u64, u64),
        data: &[u8],
        access: Access,
    ) -> Result<()> {
        assert!(address >= self.end, "pieces are loaded in order");
        self.end = address.saturating_add(size);
        if self.end > BASE + MAX_LOADED_BYTES {
            refuse!("the object takes more than {} MiB once it is loaded", MAX_LOADED_BYTES >> 20);
        }
        if data.len() as u64 > size {
            refuse!("{} is larger in the file than in memory", shown_name(name));
        }
        let mut bytes = data.to_vec();
        bytes.resize(size as usize, 0);
        self.pieces.insert(address, Piece { name, access: vec![access; bytes.len()], bytes });
        Ok(())
    }

    /// The bytes from `address` to the end of their piece.
    pub fn bytes_from(&self, address: u64) -> &[u8] {
        let piece = self.pieces.range(..=address).next_back();
        let rest =
            piece.and_then(|(start, it)| it.bytes.get(usize::try_from(address - start).ok()?..));
        rest.unwrap_or_default()
    }

    pub fn access_at(&self, address: u64) -> Option<Access> {
        let (start, piece) = self.pieces.range(..=address).next_back()?;
        piece.access.get(usize::try_from(address - start).ok()?).copied()
    }

    /// Changes the access of whatever is loaded in `range`.
    pub fn protect(&mut self, range: Range<u64>, access: Access) {
        for (start, piece) in self.pieces.range_mut(..range.end).rev() {
            let offset =
                |address: u64| address.saturating_sub(*start).min(piece.bytes.len() as u64);
            let part = offset(range.start) as usize..offset(range.end) as usize;
            piece.access.get_mut(part).unwrap_or_default().fill(access);
            if *start <= range.start {
                break;
            }
        }
    }

    /// The little-endian number in the `width` bytes at `address`.
    pub fn number_at(&self, address: u64, width: usize) -> Result<u64> {
        match self.bytes_from(address).get(..width) {
            Some(bytes) => Ok(bytes.iter().rfold(0, |high, byte| high << 8 | u64::from(*byte))),
            None => refuse!("a relocation lies outside its section"),
        }
    }

    pub fn is_listed(&self, symbol: Symbol<'_>) -> bool {
        self.listed.contains_key(symbol.name)
    }

    pub fn relocate(
        &mut self,
        here: u64,
        Fixup(target, origin, field): Fixup,
        symbol: Symbol<'a>,
        addend: i64,
    ) -> Result<()> {
        let old = self.number_at(here, field.width())?;
        let end = here + field.width() as u64;
        if self.relocated.range(..end).next_back().is_some_and(|(_, other)| *other > here) {
            refuse!("two relocations overlap");
        }
        self.relocated.insert(here, end);
        if self.relocated.len() > MAX_RELOCATIONS {
            refuse!("the object has more than {MAX_RELOCATIONS} relocations");
        }
        let target = match target {
            Target::Symbol => self.address_of(symbol)?,
            Target::Slot if addend != 0 && field.is_in_instruction() => {
                refuse!("a relocation adds to the slot of {}", symbol.shown());
            }
            Target::Slot => {
                let (address, next) = (self.address_of(symbol)?, self.slots.len() as u64);
                *self.slots.entry(address).or_insert(TABLE + 8 * next)
            }
            Target::Table => TABLE,
        };
        let origin = match origin {
            Origin::Zero => 0,
            Origin::Here => here,
            Origin::Page => here - here % PAGE,
            Origin::Table => TABLE,
        };
        let value = target.wrapping_add_signed(addend).wrapping_sub(origin);
        let Some(new) = field.filled(old, value) else {
            refuse!("a relocation for {} does not fit its field", symbol.shown());
        };
        let (start, piece) = self.pieces.range_mut(..=here).next_back().expect("it was read");
        piece.bytes[(here - start) as usize..(end - start) as usize]
            .copy_from_slice(&new.to_le_bytes()[..field.width()]);
        Ok(())
    }

    fn address_of(&mut self, symbol: Symbol<'a>) -> Result<u64> {
        match symbol.place {
            Place::At(address) => Ok(address),
            Place::Unusable(what) => refuse!("the symbol {} is {what}", symbol.shown()),
            Place::Weak if !self.is_listed(symbol) => {
                refuse!("the symbol {} is weak, and so may or may not be there", symbol.shown());
            }
            _ if symbol.name == b"_GLOBAL_OFFSET_TABLE_" => Ok(TABLE),
            Place::Outside | Place::Weak => {
                let next = OUTSIDE + OUTSIDE_BYTES_EACH * self.outside.len() as u64;
                Ok(*self.outside.entry(symbol.name).or_insert(next))
            }
        }
    }

    /// The address of the function that `symbols` defines under this name, if they do.
    fn function(&mut self, named: &[Symbol<'a>]) -> Result<Option<u64>> {
        let Some(symbol) = named.first() else { return Ok(None) };
        if named.iter().any(|other| other.place != symbol.place) {
            refuse!("the object defines {} more than once", symbol.shown());
        }
        let address = self.address_of(*symbol)?;
        if self.access_at(address) != Some(Access::Run) {
            refuse!("the symbol {} does not lie in read-only code", symbol.shown());
        }
        Ok(Some(address))
    }

    /// `entry` is sought among `exported`, and the listed functions among `symbols`.
    pub fn finish(
        mut self,
        architecture: Architecture,
        (entry, exported): (&str, &[Symbol<'a>]),
        symbols: &[Symbol<'a>],
    ) -> Result<Native> {
        let is_defined = |it: &Symbol<'_>| !matches!(it.place, Place::Outside | Place::Weak);
        let entries = exported.iter().copied().filter(is_defined);
        let entries: Vec<_> = entries.filter(|it| it.name == entry.as_bytes()).collect();
        let Some(entry) = self.function(&entries)? else {
            refuse!(
                "`entry` is {}, which the object does not export",
                shown_name(entry.as_bytes())
            );
        };

        let (mut meanings, mut strangers) = (Vec::new(), Vec::new());
        let mut own: Vec<_> = symbols.iter().copied().filter(is_defined).collect();
        own.retain(|symbol| self.is_listed(*symbol));
        own.sort_by_key(|symbol| symbol.name);
        for named in own.chunk_by(|one, other| one.name == other.name) {
            meanings.extend(self.function(named)?.map(|at| (at, self.listed[named[0].name])));
        }
        for (name, &address) in &self.outside {
            match self.listed.get(name) {
                Some(meaning) => meanings.push((address, *meaning)),
                None => strangers.push((address..address + OUTSIDE_BYTES_EACH, label(name))),
            }
        }

        let (mut functions, mut constants) = (Vec::new(), Vec::new());
        let labels = labels(symbols);
        for (&start, Piece { name, bytes, access }) in &self.pieces {
            let mut address = start;
            for run in access.chunk_by(PartialEq::eq) {
                let end = address + run.len() as u64;
                let bytes = || bytes[(address - start) as usize..][..run.len()].to_vec();
                match run[0] {
                    Access::Run => functions.push(Function { address, bytes: bytes() }),
                    Access::Read => constants.push(Function { address, bytes: bytes() }),
                    Access::Write => strangers.extend(variables(address..end, name, &labels)),
                }
                address = end;
            }
        }
        let slot =
            |(held, &address): (&u64, _)| Function { address, bytes: held.to_le_bytes().into() };
        constants.extend(self.slots.iter().map(slot));
        let native = raw::native(architecture, functions, meanings, entry)?;
        Ok(Native { constants, strangers, ..native })
    }
}

/// The symbols that may name a variable. Assemblers mark data with `$d` and `ltmp0`.
fn labels<'a>(symbols: &[Symbol<'a>]) -> BTreeMap<u64, &'a [u8]> {
    let is_mark = |name: &[u8]| matches!(name, [] | [b'$', ..] | [b'l', b't', b'm', b'p', ..]);
    let labelled = |symbol: &Symbol<'a>| match symbol.place {
        Place::At(address) if !is_mark(symbol.name) => Some((address, symbol.name)),
        _ => None,
    };
    symbols.iter().filter_map(labelled).collect()
}

/// Writable bytes, cut at each label.
fn variables(
    range: Range<u64>,
    section: &[u8],
    labels: &BTreeMap<u64, &[u8]>,
) -> Vec<(Range<u64>, String)> {
    let (mut variables, mut end) = (Vec::new(), range.end);
    for (&start, name) in labels.range(range.clone()).rev().chain([(&range.start, &section)]) {
        if start < end {
            variables.push((start..end, label(name)));
        }
        end = start;
    }
    variables
}

fn label(name: &[u8]) -> String {
    String::from_utf8_lossy(&name[..name.len().min(100)]).escape_debug().collect()
}
