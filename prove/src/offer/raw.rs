//! The format `raw`: bytes that are already linked.

use qomn_interp::math::Operation;
use serde_json::{Value as Json, json};

use super::keys::{Keys, encoded, integer, shown};
use super::{Result, c_name, write_symbols};
use crate::{Architecture, Entry, Function, MachineCode, Native};

const MACHINES: [(&str, Architecture); 3] = [
    ("x86-64", Architecture::X86_64),
    ("aarch64", Architecture::Aarch64),
    ("aarch64-apple", Architecture::Aarch64Apple),
];

pub(super) fn read(
    keys: &mut Keys<'_>,
    bytes: Vec<u8>,
    listed: &[(String, Operation)],
) -> Result<Native> {
    let (_, architecture) = keys.required("machine", |keys, key| {
        let named = |json: &Json| MACHINES.into_iter().find(|(name, _)| json == name);
        keys.get(key, "x86-64, aarch64 or aarch64-apple", named)
    })?;
    let first = keys.required("address", address)?;
    let mut pieces = vec![Function { address: first, bytes }];
    for piece in keys.list("more")?.unwrap_or_default() {
        let mut keys = Keys::of("an entry of `more`", piece)?;
        let address = keys.required("address", address)?;
        pieces.push(Function { address, bytes: keys.required("bytes", Keys::bytes)? });
        keys.finish()?;
    }
    let mut symbols = Vec::new();
    for (key, operation) in listed {
        let Some(address) = number(key) else {
            refuse!("`symbols` has the key {}, which is no address", shown(key.as_str()));
        };
        symbols.push((address, *operation));
    }
    native(architecture, pieces, symbols, address(keys, "entry")?.unwrap_or(first))
}

pub(super) fn write(native: &Native) -> Result<Json> {
    let hex = |address: u64| format!("{address:#x}");
    let piece = |it: &Function| json!({ "address": hex(it.address), "bytes": encoded(&it.bytes) });
    let mut pieces = native.code.functions.iter().chain(&native.constants);
    let (Entry::Call(entry), Some(first)) = (&native.code.entry, pieces.next()) else {
        refuse!("only the code of a single call can be offered");
    };
    let machine = MACHINES.iter().find(|(_, it)| *it == native.architecture).map(|(name, _)| name);
    let symbols = native.code.symbols.iter().map(|(address, meaning)| (hex(*address), *meaning));
    Ok(json!({
        "format": "raw", "machine": machine, "address": hex(first.address),
        "bytes": encoded(&first.bytes), "more": pieces.map(piece).collect::<Json>(),
        "entry": hex(*entry), "symbols": write_symbols(symbols),
    }))
}

/// Code in which each address means one thing, and whose entry is its own.
pub(super) fn native(
    architecture: Architecture,
    mut functions: Vec<Function>,
    mut symbols: Vec<(u64, Operation)>,
    entry: u64,
) -> Result<Native> {
    functions.retain(|piece| !piece.bytes.is_empty());
    functions.sort_by_key(|piece| piece.address);
    let (mut end, mut has_entry) = (0, false);
    for Function { address, bytes } in &functions {
        if *address < end {
            refuse!("two pieces of the code overlap at {address:#x}");
        }
        let Some(next) = address.checked_add(bytes.len() as u64) else {
            refuse!("the bytes at {address:#x} run past the last address");
        };
        has_entry |= (*address..next).contains(&entry);
        end = next;
    }
    if !has_entry {
        refuse!("`entry` lies outside the code");
    }
    symbols.sort();
    symbols.dedup();
    if let Some(pair) = symbols.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        let [one, other] = [pair[0].1, pair[1].1].map(c_name);
        refuse!("`symbols` says that one function is both {one} and {other}");
    }
    if symbols.iter().any(|(address, _)| *address == entry) {
        refuse!("`entry` is also one of the `symbols`");
    }
    let code =
        MachineCode { functions, symbols, text_tests: Vec::new(), entry: Entry::Call(entry) };
    Ok(Native::new(architecture, code))
}

fn address(keys: &mut Keys<'_>, key: &'static str) -> Result<Option<u64>> {
    keys.get(key, "an address of 64 bits", |json| integer(json).or_else(|| number(json.as_str()?)))
}

fn number(text: &str) -> Option<u64> {
    let (digits, radix) = text.strip_prefix("0x").map_or((text, 10), |digits| (digits, 16));
    u64::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'))
}
