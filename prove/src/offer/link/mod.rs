//! The linker. A proof trusts it, so it refuses whatever it does not fully understand.
//!
//! The reader of each format lays its bytes out in an [`Image`](image::Image), and says for each
//! relocation which [`Fixup`](fixup::Fixup) it is.

mod elf;
mod fixup;
mod image;
mod macho;
mod shared;

pub(super) use self::elf::link as elf;
pub(super) use self::macho::link as macho;
use super::keys::shown;
use super::{MAX_ITEMS, Refusal, Result};

const MAX_NAME_BYTES: usize = 4096;

#[derive(Clone, Copy)]
struct Symbol<'a> {
    name: &'a [u8],
    place: Place,
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    At(u64),
    Outside,
    /// Outside, and its address is 0 if nothing defines it.
    Weak,
    /// It may be there as long as nothing uses it. This ends the sentence "The symbol is …".
    Unusable(&'static str),
}

impl Symbol<'_> {
    fn shown(&self) -> String {
        shown_name(self.name)
    }
}

fn shown_name(name: &[u8]) -> String {
    shown(String::from_utf8_lossy(&name[..name.len().min(100)]))
}

/// The name at `offset` of a table of strings. Its bound keeps the time linear where names overlap.
fn name_at(strings: &[u8], offset: u32) -> Result<&[u8]> {
    let rest = strings.get(offset as usize..).unwrap_or_default();
    match std::ffi::CStr::from_bytes_until_nul(&rest[..rest.len().min(MAX_NAME_BYTES + 1)]) {
        Ok(name) => Ok(name.to_bytes()),
        Err(_) => refuse!("a name lies outside its table, or is over {MAX_NAME_BYTES} bytes long"),
    }
}

fn at_most(count: usize, what: &str) -> Result<()> {
    if count > MAX_ITEMS {
        refuse!("the object has more than {MAX_ITEMS} {what}");
    }
    Ok(())
}

/// Not `From`, which would make the crate `object` a part of this one's interface.
trait OrDamaged<T> {
    fn or_damaged(self) -> Result<T>;
}

impl<T> OrDamaged<T> for object::Result<T> {
    fn or_damaged(self) -> Result<T> {
        self.map_err(|error| Refusal(format!("the object is damaged: {error}")))
    }
}

fn symbol_at<'a>(symbols: &[Symbol<'a>], index: u32) -> Result<Symbol<'a>> {
    match symbols.get(index as usize) {
        Some(symbol) => Ok(*symbol),
        None => refuse!("a relocation names symbol {index}, which the object lacks"),
    }
}

fn refuse_constructors<T>() -> Result<T> {
    refuse!(
        "the object has a constructor, which could change its constants or the floating-point \
         mode, as the one that -ffast-math links does"
    )
}
