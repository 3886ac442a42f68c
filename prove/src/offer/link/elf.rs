//! ELF objects, which are linked section by section.

use object::LittleEndian as LE;
use object::SectionIndex;
use object::elf::*;
use object::read::elf::{FileHeader, Rela, SectionHeader, SectionTable, Sym};
use qomn_interp::math::Operation;

use super::fixup::{Field, Fixup, Origin, Target};
use super::image::{Access, Image};
use super::{
    OrDamaged, Place, Symbol, at_most, name_at, refuse_constructors, shared, shown_name, symbol_at,
};
use crate::offer::Result;
use crate::{Architecture, Native};

pub(super) type Header = FileHeader64<LE>;

/// Links an object or a shared library.
pub fn link(file: &[u8], entry: &str, listed: &[(String, Operation)]) -> Result<Native> {
    if !file.starts_with(&ELFMAG) {
        refuse!("`bytes` holds no ELF file");
    }
    let header = Header::parse(file).ok().filter(|header| header.is_little_endian());
    let (header, architecture) = match header.map(|header| (header, header.e_machine(LE))) {
        Some((header, EM_X86_64)) => (header, Architecture::X86_64),
        Some((header, EM_AARCH64)) => (header, Architecture::Aarch64),
        _ => refuse!("the ELF header is not that of 64-bit, little-endian x86-64 or AArch64"),
    };
    let image = Image::new(listed);
    match header.e_type(LE) {
        ET_REL => object(file, header, architecture, image, entry),
        ET_DYN => shared::link(file, header, architecture, image, entry),
        _ => refuse!("the ELF file is neither an object nor a shared library"),
    }
}

fn object<'a>(
    file: &'a [u8],
    header: &Header,
    architecture: Architecture,
    mut image: Image<'a>,
    entry: &str,
) -> Result<Native> {
    let sections = header.sections(LE, file).or_damaged()?;
    at_most(sections.len(), "sections")?;
    let names = SectionIndex(header.shstrndx(LE, file).or_damaged()? as usize);
    let names = contents(file, &sections, names)?;
    // The address and size of each section that is loaded.
    let mut places = Vec::new();
    for section in sections.iter() {
        let name = name_at(names, section.sh_name(LE))?;
        places.push(match access(section, name)? {
            None => None,
            Some(access) => {
                let address = image.next_address(section.sh_addralign(LE).max(1))?;
                let place = (address, section.sh_size(LE));
                image.load(name, place, section.data(LE, file).or_damaged()?, access)?;
                Some(place)
            }
        });
    }
    let place = |index: u32| places.get(index as usize).copied().flatten();

    let (table, symbols) = symbol_table(file, &sections, |section, offset| {
        place(section.into()).filter(|(_, size)| offset <= *size).map(|(start, _)| start + offset)
    })?;
    for section in sections.iter() {
        let is_relocations = matches!(section.sh_type(LE), SHT_RELA | SHT_REL | SHT_CREL);
        let Some((start, size)) = place(section.sh_info(LE)).filter(|_| is_relocations) else {
            continue;
        };
        let relocations = section.rela(LE, file).or_damaged()?;
        let Some((relocations, _)) = relocations.filter(|(_, symbols)| *symbols == table) else {
            refuse!("the object has relocations that are not RELA, or not for its symbol table");
        };
        for relocation in relocations {
            let symbol = symbol_at(&symbols, relocation.r_sym(LE, false))?;
            let kind = relocation.r_type(LE, false);
            let Some(fixup) = fixup(architecture, kind) else {
                refuse!("a relocation for {} has the unknown type {kind}", symbol.shown());
            };
            if relocation.r_offset(LE) >= size {
                refuse!("a relocation lies outside its section");
            }
            image.relocate(
                start + relocation.r_offset(LE),
                fixup,
                symbol,
                relocation.r_addend(LE),
            )?;
        }
    }
    image.finish(architecture, (entry, &symbols), &symbols)
}

/// `None` for a section that is not loaded.
fn access(section: &SectionHeader64<LE>, name: &[u8]) -> Result<Option<Access>> {
    let has = |flag: u32| section.sh_flags(LE) & u64::from(flag) != 0;
    let is = |family: &str| matches!(name.strip_prefix(family.as_bytes()), Some([] | [b'.', ..]));
    let is_plain = matches!(section.sh_type(LE), SHT_PROGBITS | SHT_NOBITS);
    Ok(Some(match section.sh_type(LE) {
        _ if !has(SHF_ALLOC) => return Ok(None),
        SHT_INIT_ARRAY | SHT_PREINIT_ARRAY => return refuse_constructors(),
        _ if is(".init") || is(".init_array") || is(".ctors") => return refuse_constructors(),
        _ if has(SHF_TLS) => refuse!("{} is thread-local storage", shown_name(name)),
        _ if has(SHF_COMPRESSED) => refuse!("{} is compressed", shown_name(name)),
        // Notes and tables for unwinding, which a linker rewrites.
        _ if !is_plain || is(".eh_frame") || is(".sframe") => return Ok(None),
        // Only the loader writes to it.
        _ if is(".data.rel.ro") => Access::Read,
        _ if has(SHF_WRITE) => Access::Write,
        _ if has(SHF_EXECINSTR) => Access::Run,
        _ => Access::Read,
    }))
}

fn contents<'a>(
    file: &'a [u8],
    sections: &SectionTable<'a, Header>,
    index: SectionIndex,
) -> Result<&'a [u8]> {
    sections.section(index).and_then(|section| section.data(LE, file)).or_damaged()
}

/// The section that holds the static symbols, and those. `address` is as for [`symbols`].
pub(super) fn symbol_table<'a>(
    file: &'a [u8],
    sections: &SectionTable<'a, Header>,
    address: impl Fn(u16, u64) -> Option<u64>,
) -> Result<(SectionIndex, Vec<Symbol<'a>>)> {
    let table = sections.symbols(LE, file, SHT_SYMTAB).or_damaged()?;
    let names =
        if table.is_empty() { &[] } else { contents(file, sections, table.string_section())? };
    Ok((table.section(), symbols(table.symbols(), names, address)?))
}

/// `address` gives that of a symbol's section and value.
pub(super) fn symbols<'a>(
    table: &[Sym64<LE>],
    names: &'a [u8],
    address: impl Fn(u16, u64) -> Option<u64>,
) -> Result<Vec<Symbol<'a>>> {
    at_most(table.len(), "symbols")?;
    let symbol = |(index, symbol): (usize, &Sym64<LE>)| {
        let mut name = name_at(names, symbol.st_name(LE))?;
        let (section, value) = (symbol.st_shndx(LE), symbol.st_value(LE));
        if section == SHN_UNDEF {
            // A version, as in `floor@GLIBC_2.2.5`, does not change the meaning.
            name = name.split(|byte| *byte == b'@').next().unwrap_or(name);
        }
        let place = match (symbol.st_type(), section) {
            _ if index == 0 => Place::Unusable("the null symbol"),
            (STT_FILE, _) => return Ok(Symbol { name: b"", place: Place::Unusable("a file") }),
            (STT_TLS, _) => Place::Unusable("thread-local"),
            (_, SHN_UNDEF) if symbol.is_weak() => Place::Weak,
            (_, SHN_UNDEF | SHN_COMMON) => Place::Outside,
            (STT_GNU_IFUNC, _) => Place::Unusable("an ifunc, which is chosen at load time"),
            (_, SHN_ABS) => Place::At(value),
            _ => address(section, value)
                .filter(|_| section < SHN_LORESERVE)
                .map_or(Place::Unusable("in no section that is loaded"), Place::At),
        };
        Ok(Symbol { name, place })
    };
    table.iter().enumerate().map(symbol).collect()
}

/// The relocations of the System V ABIs that compilers use for code and constants.
fn fixup(architecture: Architecture, kind: u32) -> Option<Fixup> {
    use {Field::*, Origin::Here, Origin::Page, Origin::Zero, Target::Slot, Target::Symbol};
    Some(match architecture {
        Architecture::X86_64 => match kind {
            R_X86_64_64 => Fixup(Symbol, Zero, Word),
            R_X86_64_32 => Fixup(Symbol, Zero, Unsigned32),
            R_X86_64_32S => Fixup(Symbol, Zero, Signed32),
            R_X86_64_PC32 | R_X86_64_PLT32 => Fixup(Symbol, Here, Signed32),
            R_X86_64_PC64 => Fixup(Symbol, Here, Word),
            R_X86_64_GOTPCREL | R_X86_64_GOTPCRELX | R_X86_64_REX_GOTPCRELX => {
                Fixup(Slot, Here, Signed32)
            }
            R_X86_64_GOTPCREL64 => Fixup(Slot, Here, Word),
            R_X86_64_GOTPC32 => Fixup(Target::Table, Here, Signed32),
            R_X86_64_GOTPC64 => Fixup(Target::Table, Here, Word),
            R_X86_64_GOTOFF64 | R_X86_64_PLTOFF64 => Fixup(Symbol, Origin::Table, Word),
            R_X86_64_GOT64 => Fixup(Slot, Origin::Table, Word),
            _ => return None,
        },
        _ => match kind {
            R_AARCH64_ABS64 => Fixup(Symbol, Zero, Word),
            R_AARCH64_PREL64 => Fixup(Symbol, Here, Word),
            R_AARCH64_PREL32 => Fixup(Symbol, Here, Signed32),
            R_AARCH64_CALL26 | R_AARCH64_JUMP26 => Fixup(Symbol, Here, Branch(26, 0)),
            R_AARCH64_CONDBR19 | R_AARCH64_LD_PREL_LO19 => Fixup(Symbol, Here, Branch(19, 5)),
            R_AARCH64_TSTBR14 => Fixup(Symbol, Here, Branch(14, 5)),
            R_AARCH64_ADR_PREL_LO21 => Fixup(Symbol, Here, Adr(0)),
            R_AARCH64_ADR_PREL_PG_HI21 => Fixup(Symbol, Page, Adr(12)),
            R_AARCH64_ADD_ABS_LO12_NC | R_AARCH64_LDST8_ABS_LO12_NC => {
                Fixup(Symbol, Zero, Low12(0))
            }
            R_AARCH64_LDST16_ABS_LO12_NC => Fixup(Symbol, Zero, Low12(1)),
            R_AARCH64_LDST32_ABS_LO12_NC => Fixup(Symbol, Zero, Low12(2)),
            R_AARCH64_LDST64_ABS_LO12_NC => Fixup(Symbol, Zero, Low12(3)),
            R_AARCH64_LDST128_ABS_LO12_NC => Fixup(Symbol, Zero, Low12(4)),
            R_AARCH64_ADR_GOT_PAGE => Fixup(Slot, Page, Adr(12)),
            R_AARCH64_LD64_GOT_LO12_NC => Fixup(Slot, Zero, Low12(3)),
            R_AARCH64_LD64_GOTPAGE_LO15 => Fixup(Slot, Origin::Table, Slots),
            // G0, G0_NC, G1, G1_NC, G2, G2_NC and G3.
            R_AARCH64_MOVW_UABS_G0..=R_AARCH64_MOVW_UABS_G3 => {
                let step = kind - R_AARCH64_MOVW_UABS_G0;
                Fixup(Symbol, Zero, Move(step / 2 * 16, step.is_multiple_of(2)))
            }
            _ => return None,
        },
    })
}
