//! Code that an engine offers, as `spec/code.md` has it: the `code` object of its answer.
//!
//! ```
//! use qomn_prove::offer::{Offer, read};
//!
//! let program = qomn_interp::compile(r#"
//!     plan_nothing() {
//!         meta { standard: "None", source: "None", domain: "civil", version: "2.2", }
//!     }
//! "#)?;
//! // mov al, 1; ret
//! let offer = serde_json::json!({
//!     "format": "raw", "machine": "x86-64", "address": 4096, "bytes": "sAHD",
//!     "arguments": ["inputs", "outputs"], "success": true,
//! });
//! let plan = &program.plans()[0];
//! let Offer::Code(code) = read(plan, &offer)? else { unreachable!() };
//! assert_eq!(qomn_prove::prove_code(plan, &code).name(), "proved");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

/// Returns a [`Refusal`] in these words.
macro_rules! refuse {
    ($($words:tt)*) => { return Err($crate::offer::Refusal(format!($($words)*))) };
}

mod keys;
mod link;
mod raw;
mod signature;

use qomn_interp::Plan;
use qomn_interp::math::Operation;
use serde_json::{Value as Json, json};

use self::keys::{Keys, encoded, shown};
use crate::{Code, Module};

/// The most entries of any list in an offer, and the most sections or symbols of an object.
const MAX_ITEMS: usize = 100_000;

/// The meanings that `symbols` can give.
const MEANINGS: [Operation; 15] = {
    use Operation::*;
    [Pow, Log, Log10, Sin, Cos, Tan, Asin, Acos, Atan, Atan2, Remainder, Round, Sqrt, Floor, Ceil]
};

/// What an engine has for one plan.
#[derive(Clone, Debug)]
pub enum Offer {
    /// Linked, and ready for [`prove_code`](crate::prove_code).
    Code(Code),
    /// No code, for this reason.
    Unsupported(String),
}

/// Why an offer cannot be read or written.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Refusal(String);

type Result<T, E = Refusal> = std::result::Result<T, E>;

/// Reads and links an offer for `plan`. It refuses whatever it does not fully understand.
pub fn read(plan: &Plan, offer: &Json) -> Result<Offer> {
    let mut keys = Keys::of("`code`", offer)?;
    let offer = match keys.text("unsupported")? {
        Some(reason) => Offer::Unsupported(reason.into()),
        None => Offer::Code(code(plan, &mut keys)?),
    };
    keys.finish()?;
    if let Offer::Code(Code::Wasm(module)) = &offer {
        crate::wasm::validate(plan, module).map_err(Refusal)?;
    }
    Ok(offer)
}

/// The offer of `code`, which is for `plan`. Native code is `raw`, and a batch cannot be offered.
pub fn write(plan: &Plan, code: &Code) -> Result<Json> {
    let (mut offer, signature) = match code {
        Code::Native(native) => {
            (raw::write(native)?, Some((&native.convention, &native.code.text_tests)))
        }
        Code::Wasm(Module { bytes, entry, symbols, convention, text_tests }) => {
            let symbols = write_symbols(symbols.iter().cloned());
            (
                json!({ "format": "wasm", "bytes": encoded(bytes), "entry": entry, "symbols": symbols }),
                convention.as_ref().map(|convention| (convention, text_tests)),
            )
        }
    };
    if let Some((convention, text_tests)) = signature {
        signature::write(plan, convention, text_tests, &mut offer)?;
    }
    Ok(offer)
}

fn code(plan: &Plan, keys: &mut Keys<'_>) -> Result<Code> {
    let format = keys.required("format", Keys::text)?;
    let bytes = keys.required("bytes", Keys::bytes)?;
    let symbols = read_symbols(keys)?;
    let mut native = match format {
        "wasm" => return module(plan, keys, bytes, symbols).map(Code::Wasm),
        "raw" => raw::read(keys, bytes, &symbols.unwrap_or_default())?,
        "elf" | "macho" => {
            let link = if format == "elf" { link::elf } else { link::macho };
            link(&bytes, keys.required("entry", Keys::text)?, &symbols.unwrap_or_default())?
        }
        _ => refuse!("`format` is {}, and must be elf, macho, wasm or raw", shown(format)),
    };
    (native.convention, native.code.text_tests) = signature::read(plan, keys)?;
    native.is_whole = false;
    Ok(Code::Native(native))
}

fn module(
    plan: &Plan,
    keys: &mut Keys<'_>,
    bytes: Vec<u8>,
    symbols: Option<Vec<(String, Operation)>>,
) -> Result<Module> {
    let mut module = Module::emitted(bytes);
    if keys.has("arguments") {
        let (convention, text_tests) = signature::read(plan, keys)?;
        (module.convention, module.text_tests) = (Some(convention), text_tests);
        module.entry = keys.required("entry", Keys::text)?.into();
        module.symbols.clear();
    } else if let Some(entry) = keys.text("entry")? {
        module.entry = entry.into();
    }
    module.symbols = symbols.unwrap_or(module.symbols);
    Ok(module)
}

fn read_symbols(keys: &mut Keys<'_>) -> Result<Option<Vec<(String, Operation)>>> {
    let symbol = |(name, meaning): (&String, &Json)| match MEANINGS
        .into_iter()
        .find(|known| meaning == c_name(*known))
    {
        Some(operation) => Ok((name.clone(), operation)),
        None => refuse!(
            "in `symbols`, {} means {}, which is none of {}",
            shown(name.as_str()),
            shown(meaning.clone()),
            MEANINGS.map(c_name).join(", ")
        ),
    };
    keys.object("symbols")?.map(|symbols| symbols.iter().map(symbol).collect()).transpose()
}

/// Leaving a symbol out can only make a proof fail.
fn write_symbols(symbols: impl Iterator<Item = (String, Operation)>) -> Json {
    let named = symbols.filter(|(_, operation)| MEANINGS.contains(operation));
    named.map(|(key, operation)| (key, c_name(operation))).collect()
}

fn c_name(operation: Operation) -> &'static str {
    if operation == Operation::Remainder { "fmod" } else { operation.name() }
}
