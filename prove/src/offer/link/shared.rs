//! ELF shared libraries, which are linked as the system's loader does it: by their segments and
//! their dynamic table, whatever their sections say.

use std::collections::HashMap;

use object::elf::*;
use object::read::elf::{
    Dyn, FileHeader, GnuHashTable, HashTable, ProgramHeader, Rela, RelrIterator,
};
use object::{LittleEndian as LE, Pod};

use super::elf::{self, Header};
use super::fixup::{Field, Fixup, Origin, Target};
use super::image::{Access, BASE, Image, PAGE};
use super::{OrDamaged, Place, Symbol, at_most, refuse_constructors, symbol_at};
use crate::offer::Result;
use crate::{Architecture, Native};

const WORD: Fixup = Fixup(Target::Symbol, Origin::Zero, Field::Word);
const LIBRARY: Symbol<'_> = Symbol { name: b"", place: Place::At(BASE) };

/// The tags that are read below, and those that cannot change what a call does.
#[rustfmt::skip]
const KNOWN_TAGS: &[i64] = &[
    DT_STRTAB, DT_STRSZ, DT_SYMTAB, DT_SYMENT, DT_HASH, DT_GNU_HASH, DT_RELA, DT_RELASZ, DT_RELAENT,
    DT_RELACOUNT, DT_JMPREL, DT_PLTRELSZ, DT_PLTREL, DT_PLTGOT, DT_RELR, DT_RELRSZ, DT_RELRENT,
    DT_INIT, DT_INIT_ARRAY, DT_INIT_ARRAYSZ, DT_FINI, DT_FINI_ARRAY, DT_FINI_ARRAYSZ, DT_NEEDED,
    DT_SONAME, DT_RPATH, DT_RUNPATH, DT_SYMBOLIC, DT_DEBUG, DT_BIND_NOW, DT_FLAGS, DT_FLAGS_1,
    DT_VERSYM, DT_VERDEF, DT_VERDEFNUM, DT_VERNEED, DT_VERNEEDNUM, DT_AARCH64_BTI_PLT,
];

struct Library<'a> {
    file: &'a [u8],
    segments: &'a [ProgramHeader64<LE>],
    tags: HashMap<i64, u64>,
}

pub(super) fn link<'a>(
    file: &'a [u8],
    header: &Header,
    architecture: Architecture,
    mut image: Image<'a>,
    entry: &str,
) -> Result<Native> {
    let segments = header.program_headers(LE, file).or_damaged()?;
    at_most(segments.len(), "segments")?;
    let mut library = Library { file, segments, tags: HashMap::new() };
    library.load(&mut image)?;
    let dynamic = library.read_tags()?;
    let address = |_, value| BASE.checked_add(value);
    let names = library.table(DT_STRTAB, DT_STRSZ)?;
    let exported = elf::symbols(library.symbol_table()?, names, address)?;
    library.check_constructors(&exported)?;

    for (range, access) in
        library.relocate(architecture, &exported, &mut image)?.into_iter().chain([
            // The loader keeps notes of its own in these.
            (dynamic, Access::Write),
            (library.tags.get(&DT_PLTGOT).map_or(0..0, |table| loaded(*table, 24)), Access::Write),
        ])
    {
        image.protect(range, access);
    }
    // Only these name a function that is not exported.
    let sections = header.sections(LE, file).or_damaged()?;
    let symbols = [elf::symbol_table(file, &sections, address)?.1, exported.clone()].concat();
    image.finish(architecture, (entry, &exported), &symbols)
}

type Range = std::ops::Range<u64>;

fn loaded(address: u64, size: u64) -> Range {
    let start = BASE.saturating_add(address);
    start..start.saturating_add(size)
}

impl<'a> Library<'a> {
    fn of_type(&self, kind: u32) -> impl Iterator<Item = &'a ProgramHeader64<LE>> + use<'a> {
        self.segments.iter().filter(move |segment| segment.p_type(LE) == kind)
    }

    fn load(&self, image: &mut Image<'a>) -> Result<()> {
        if self.of_type(PT_TLS).next().is_some() {
            refuse!("the library has thread-local storage");
        }
        let mut end = BASE;
        for segment in self.of_type(PT_LOAD) {
            let (range, flags) =
                (loaded(segment.p_vaddr(LE), segment.p_memsz(LE)), segment.p_flags(LE));
            // The loader maps whole pages, and a later one would replace an earlier.
            if range.start < end.next_multiple_of(PAGE) {
                refuse!("two segments of the library overlap, or are out of order");
            }
            let is_mappable =
                range.start % PAGE == segment.p_offset(LE) % PAGE && flags & PF_R != 0;
            let Some(data) = segment.data(LE, self.file).ok().filter(|_| is_mappable) else {
                refuse!("a segment of the library lies outside the file, or cannot be read");
            };
            let access = match (flags & PF_W, flags & PF_X) {
                (0, 0) => Access::Read,
                (0, _) => Access::Run,
                _ => Access::Write,
            };
            image.load(b"writable data", (range.start, segment.p_memsz(LE)), data, access)?;
            end = range.end;
        }
        Ok(())
    }

    /// The file's bytes from `address` to the end of their segment.
    fn bytes_from(&self, address: u64) -> Result<&'a [u8]> {
        let rest = |segment: &ProgramHeader64<LE>| {
            let offset = usize::try_from(address.checked_sub(segment.p_vaddr(LE))?).ok()?;
            segment.data(LE, self.file).ok()?.get(offset..).filter(|rest| !rest.is_empty())
        };
        match self.of_type(PT_LOAD).find_map(rest) {
            Some(bytes) => Ok(bytes),
            None => refuse!("a table of the library lies outside its segments"),
        }
    }

    fn entries<T: Pod>(&self, address: u64, size: u64) -> Result<&'a [T]> {
        let bytes = self.bytes_from(address)?.get(..usize::try_from(size).unwrap_or(usize::MAX));
        match bytes.map(object::pod::slice_from_all_bytes) {
            Some(Ok(entries)) => Ok(entries),
            _ => refuse!("a table of the library has a wrong size"),
        }
    }

    /// The table whose address and size have these tags.
    fn table<T: Pod>(&self, address: i64, size: i64) -> Result<&'a [T]> {
        match (self.tags.get(&address), self.tags.get(&size)) {
            (None, None) | (_, Some(0)) => Ok(&[]),
            (Some(address), Some(size)) => self.entries(*address, *size),
            _ => refuse!("a table of the library lacks an address or a size"),
        }
    }

    /// Returns where the dynamic table is loaded.
    fn read_tags(&mut self) -> Result<Range> {
        let [segment] = self.of_type(PT_DYNAMIC).collect::<Vec<_>>()[..] else {
            refuse!("the library does not have one dynamic segment");
        };
        let (address, size) = (segment.p_vaddr(LE), segment.p_filesz(LE));
        for entry in self.entries::<Dyn64<LE>>(address, size)? {
            let (tag, value) = (entry.tag(LE), entry.d_val(LE));
            let is_usual = match tag {
                DT_NULL => return Ok(loaded(address, size)),
                DT_TEXTREL => refuse!("the library relocates its own code; compile it with -fPIC"),
                DT_SYMENT | DT_RELAENT => value == 24,
                DT_RELRENT => value == 8,
                DT_PLTREL => value == DT_RELA as u64,
                _ => KNOWN_TAGS.contains(&tag),
            };
            if !is_usual || (self.tags.insert(tag, value).is_some() && tag != DT_NEEDED) {
                refuse!("the library's dynamic tag {tag:#x} is unknown, repeated or unusual");
            }
        }
        refuse!("the library's dynamic table has no end")
    }

    /// Only a hash table tells how many symbols there are.
    fn symbol_table(&self) -> Result<&'a [Sym64<LE>]> {
        let count = match (self.tags.get(&DT_GNU_HASH), self.tags.get(&DT_HASH)) {
            (Some(table), _) => {
                let table = GnuHashTable::<Header>::parse(LE, self.bytes_from(*table)?);
                table.or_damaged()?.symbol_table_length(LE)
            }
            (_, Some(table)) => {
                let table = HashTable::<Header>::parse(LE, self.bytes_from(*table)?);
                Some(table.or_damaged()?.symbol_table_length())
            }
            _ => None,
        };
        match (self.tags.get(&DT_SYMTAB), count) {
            (Some(table), Some(count)) => self.entries(*table, u64::from(count) * 24),
            _ => refuse!("the library exports nothing"),
        }
    }

    /// A C compiler's start files bring an `_init` and one constructor, which are taken on trust.
    /// They are known by the function that their destructor imports.
    fn check_constructors(&self, symbols: &[Symbol<'_>]) -> Result<()> {
        let has_start_files =
            symbols.iter().any(|it| it.name == b"__cxa_finalize" && it.place == Place::Weak);
        let constructors = self.table::<[u8; 8]>(DT_INIT_ARRAY, DT_INIT_ARRAYSZ)?.len();
        match (has_start_files, constructors, self.tags.contains_key(&DT_INIT)) {
            (true, 0 | 1, _) | (false, 0, false) => Ok(()),
            _ => refuse_constructors(),
        }
    }

    /// Returns what then becomes constant, or stops being so, in order.
    fn relocate(
        &self,
        architecture: Architecture,
        symbols: &[Symbol<'a>],
        image: &mut Image<'a>,
    ) -> Result<Vec<(Range, Access)>> {
        let mut changes = Vec::new();
        // The loader protects what the last of these covers, to the end of its last whole page.
        if let Some(segment) = self.of_type(PT_GNU_RELRO).last() {
            let range = loaded(segment.p_vaddr(LE), segment.p_memsz(LE));
            changes.push((range.start..range.end - range.end % PAGE, Access::Read));
        }
        let field = |image: &Image<'_>, offset| {
            let field = loaded(offset, 8);
            if image.access_at(field.start) != Some(Access::Write) {
                refuse!("a relocation lies outside the library's writable segments");
            }
            Ok(field)
        };
        for offset in RelrIterator::<Header>::new(LE, self.table(DT_RELR, DT_RELRSZ)?) {
            let here = field(image, offset)?.start;
            image.relocate(here, WORD, LIBRARY, image.number_at(here, 8)? as i64)?;
        }
        let plain: &[Rela64<LE>] = self.table(DT_RELA, DT_RELASZ)?;
        for relocation in plain.iter().chain(self.table(DT_JMPREL, DT_PLTRELSZ)?) {
            let (kind, addend) = (relocation.r_type(LE, false), relocation.r_addend(LE));
            let mut symbol = symbol_at(symbols, relocation.r_sym(LE, false))?;
            let field = field(image, relocation.r_offset(LE))?;
            let [relative, absolute, data, jump] = match architecture {
                Architecture::X86_64 => {
                    [R_X86_64_RELATIVE, R_X86_64_64, R_X86_64_GLOB_DAT, R_X86_64_JUMP_SLOT]
                }
                _ => [R_AARCH64_RELATIVE, R_AARCH64_ABS64, R_AARCH64_GLOB_DAT, R_AARCH64_JUMP_SLOT],
            };
            if kind == relative {
                symbol = LIBRARY;
            } else if [data, jump].contains(&kind) && addend == 0 {
                // No C code can name a slot, so it is constant even where binding is lazy.
                changes.push((field.clone(), Access::Read));
            } else if kind != absolute {
                refuse!("the library has a relocation of the unknown type {kind}, as for an ifunc");
            }
            if symbol.place == Place::Weak && !image.is_listed(symbol) {
                changes.push((field.clone(), Access::Write));
                symbol.place = Place::At(0);
            }
            image.relocate(field.start, WORD, symbol, addend)?;
        }
        Ok(changes)
    }
}
