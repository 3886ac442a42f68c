//! Mach-O objects, which are linked section by section.

use object::LittleEndian as LE;
use object::ReadRef;
use object::macho::*;
use object::read::macho::{MachHeader, Nlist, Section, Segment};
use qomn_interp::math::Operation;

use super::fixup::{Field, Fixup, Origin, Target};
use super::image::{Access, Image};
use super::{
    OrDamaged, Place, Symbol, at_most, name_at, refuse_constructors, shown_name, symbol_at,
};
use crate::offer::Result;
use crate::{Architecture, Native};

/// A section that is loaded, and its address.
type Placed<'a> = Option<(&'a Section64<LE>, u64)>;

pub fn link(file: &[u8], entry: &str, listed: &[(String, Operation)]) -> Result<Native> {
    let header = MachHeader64::<LE>::parse(file, 0).ok();
    let Some(header) = header.filter(|it| it.is_little_endian() && it.filetype(LE) == MH_OBJECT)
    else {
        refuse!("`bytes` holds no 64-bit Mach-O object, as `cc -c` makes for one machine");
    };
    let architecture = match header.cputype(LE) {
        CPU_TYPE_X86_64 => Architecture::X86_64,
        CPU_TYPE_ARM64 => Architecture::Aarch64Apple,
        _ => refuse!("the Mach-O object is for neither x86-64 nor AArch64"),
    };
    let (mut image, mut sections, mut table) = (Image::new(listed), Vec::new(), None);
    let mut commands = header.load_commands(LE, file, 0).or_damaged()?;
    while let Some(command) = commands.next().or_damaged()? {
        table = table.or(command.symtab().or_damaged()?);
        let Some((segment, data)) = command.segment_64().or_damaged()? else { continue };
        for section in segment.sections(LE, data).or_damaged()? {
            sections.push(load(file, section, &mut image)?);
        }
    }
    at_most(sections.len(), "sections")?;
    let symbols = table.map_or(Ok(Vec::new()), |table| symbols(file, table, &sections))?;

    for (section, start) in sections.iter().flatten() {
        let mut addend = None;
        for relocation in section.relocations(LE, file).or_damaged()? {
            let info = relocation.info(LE);
            if architecture != Architecture::X86_64 && info.r_type == ARM64_RELOC_ADDEND {
                // It is 24 bits wide, and belongs to the next relocation.
                if addend.replace(i64::from((info.r_symbolnum << 8) as i32 >> 8)).is_some() {
                    refuse!("a relocation has two addends");
                }
                continue;
            }
            let offset = u64::from(info.r_address);
            if offset >= section.size(LE) {
                refuse!("a relocation lies outside its section");
            }
            let (here, written) =
                (start + offset, image.number_at(start + offset, 1 << info.r_length)?);
            let Some(fixup @ Fixup(target, _, field)) = fixup(architecture, info, written) else {
                refuse!("a relocation has the unknown type {}", info.r_type);
            };
            let addend = match (field, addend.take()) {
                (Field::Word, None) => written as i64,
                // It counts from the end of the field.
                (Field::Signed32, None) => i64::from(written as i32) - 4,
                (_, addend) if field.is_in_instruction() => addend.unwrap_or(0),
                _ => refuse!("a relocation has two addends"),
            };
            if info.r_extern {
                image.relocate(here, fixup, symbol_at(&symbols, info.r_symbolnum)?, addend)?;
                continue;
            }
            // The field is then right for the addresses that the sections have in the file.
            let is_plain = target == Target::Symbol && !field.is_in_instruction();
            let Some((to, address)) = placed(&sections, info.r_symbolnum).filter(|_| is_plain)
            else {
                refuse!("a relocation names neither a symbol nor a section that is loaded");
            };
            let from = if info.r_pcrel { section.addr(LE).wrapping_add(offset + 4) } else { 0 };
            let addend = addend.wrapping_add_unsigned(from).wrapping_sub_unsigned(to.addr(LE));
            image.relocate(
                here,
                fixup,
                Symbol { name: to.name(), place: Place::At(address) },
                addend,
            )?;
        }
    }
    image.finish(architecture, (entry, &symbols), &symbols)
}

/// Sections are numbered from 1.
fn placed<'a>(sections: &[Placed<'a>], number: u32) -> Placed<'a> {
    *sections.get(number.checked_sub(1)? as usize)?
}

fn load<'a>(file: &[u8], section: &'a Section64<LE>, image: &mut Image<'a>) -> Result<Placed<'a>> {
    let (name, flags) = (section.name(), section.flags(LE));
    if flags & S_ATTR_DEBUG != 0 || name == b"__eh_frame" {
        return Ok(None);
    }
    match flags & SECTION_TYPE {
        S_REGULAR | S_ZEROFILL | S_CSTRING_LITERALS | S_4BYTE_LITERALS | S_8BYTE_LITERALS
        | S_16BYTE_LITERALS => {}
        S_MOD_INIT_FUNC_POINTERS | S_INIT_FUNC_OFFSETS => return refuse_constructors(),
        kind => refuse!("the section {} has the unknown type {kind}", shown_name(name)),
    }
    let access = match (section.segment_name(), name) {
        (b"__TEXT", _) if flags & (S_ATTR_PURE_INSTRUCTIONS | S_ATTR_SOME_INSTRUCTIONS) != 0 => {
            Access::Run
        }
        (b"__TEXT", _) | (b"__DATA" | b"__DATA_CONST", b"__const") => Access::Read,
        _ => Access::Write,
    };
    let Ok(data) = section.data(LE, file) else {
        refuse!("the section {} lies outside the file", shown_name(name));
    };
    let address = image.next_address(1 << section.align(LE).min(63))?;
    image.load(name, (address, section.size(LE)), data, access)?;
    Ok(Some((section, address)))
}

fn symbols<'a>(
    file: &'a [u8],
    table: &SymtabCommand<LE>,
    sections: &[Placed<'_>],
) -> Result<Vec<Symbol<'a>>> {
    let entries = file.read_slice_at(table.symoff.get(LE).into(), table.nsyms.get(LE) as usize);
    let names = file.read_bytes_at(table.stroff.get(LE).into(), table.strsize.get(LE).into());
    let (Ok(entries), Ok(names)) = (entries, names) else {
        refuse!("the symbol table lies outside the file");
    };
    at_most(entries.len(), "symbols")?;
    let symbol = |entry: &Nlist64<LE>| {
        let address = placed(sections, entry.n_sect().into()).and_then(|(section, start)| {
            let offset = entry.n_value(LE).checked_sub(section.addr(LE))?;
            (offset <= section.size(LE)).then(|| start + offset)
        });
        let has = |flag| entry.n_desc(LE) & flag != 0;
        let place = match (entry.n_type() & (N_STAB | N_TYPE), address) {
            (N_UNDF, _) if has(N_WEAK_REF) => Place::Weak,
            (N_UNDF, _) => Place::Outside,
            (N_SECT, _) if has(N_SYMBOL_RESOLVER) => Place::Unusable("chosen at load time"),
            (N_SECT, Some(address)) => Place::At(address),
            _ => Place::Unusable("in no section that is loaded"),
        };
        let name = name_at(names, entry.n_strx(LE))?;
        Ok(Symbol { name: name.strip_prefix(b"_").unwrap_or(name), place })
    };
    entries.iter().map(symbol).collect()
}

/// `written` is what the field's bytes hold.
fn fixup(architecture: Architecture, info: RelocationInfo, written: u64) -> Option<Fixup> {
    use {Field::*, Origin::Here, Origin::Page, Origin::Zero, Target::Slot, Target::Symbol};
    let is_x86 = architecture == Architecture::X86_64;
    Some(match (info.r_type, info.r_pcrel, info.r_length) {
        // Both machines call this one UNSIGNED.
        (0, false, 3) => Fixup(Symbol, Zero, Word),
        (kind, true, 2) if is_x86 => match kind {
            X86_64_RELOC_BRANCH
            | X86_64_RELOC_SIGNED
            | X86_64_RELOC_SIGNED_1
            | X86_64_RELOC_SIGNED_2
            | X86_64_RELOC_SIGNED_4 => Fixup(Symbol, Here, Signed32),
            X86_64_RELOC_GOT | X86_64_RELOC_GOT_LOAD => Fixup(Slot, Here, Signed32),
            _ => return None,
        },
        _ if is_x86 => return None,
        (ARM64_RELOC_BRANCH26, true, 2) => Fixup(Symbol, Here, Branch(26, 0)),
        (ARM64_RELOC_PAGE21, true, 2) => Fixup(Symbol, Page, Adr(12)),
        (ARM64_RELOC_GOT_LOAD_PAGE21, true, 2) => Fixup(Slot, Page, Adr(12)),
        (ARM64_RELOC_PAGEOFF12, false, 2) => Fixup(Symbol, Zero, Low12(scale(written)?)),
        (ARM64_RELOC_GOT_LOAD_PAGEOFF12, false, 2) => Fixup(Slot, Zero, Low12(scale(written)?)),
        _ => return None,
    })
}

/// The power of two by which an `add`, a load or a store multiplies its 12 bits.
fn scale(instruction: u64) -> Option<u32> {
    match instruction as u32 {
        add if add & 0x7fc0_0000 == 0x1100_0000 => Some(0),
        other if other & 0x3b00_0000 != 0x3900_0000 => None,
        whole_vector if whole_vector & 0xc480_0000 == 0x0480_0000 => Some(4),
        access => Some(access >> 30),
    }
}
