//! Bytecode to machine code, through Cranelift.

pub(crate) mod arithmetic;
pub(crate) mod convention;
pub(crate) mod function;
pub(crate) mod library;
mod memory;
mod pairing;
pub(crate) mod scalar;

use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};

pub(crate) use self::memory::Code;
use crate::{JitError, OptLevel, Options};

/// The code generator for this machine, as the options limit it.
pub(crate) fn host(options: Options) -> Result<OwnedTargetIsa, JitError> {
    let mut builder = convention::baseline()?;
    if !options.baseline_cpu {
        cranelift_native::infer_native_flags(&mut builder).map_err(JitError::new)?;
    }
    target(builder, options.opt_level)
}

pub(crate) fn target(
    builder: isa::Builder,
    opt_level: OptLevel,
) -> Result<OwnedTargetIsa, JitError> {
    let mut flags = settings::builder();
    for (name, value) in [
        ("opt_level", opt_level.name()),
        ("is_pic", "false"),
        ("use_colocated_libcalls", "false"),
        ("enable_verifier", &cfg!(debug_assertions).to_string()),
        // The scratch of a huge plan spans many pages, and must not step over a guard page.
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
    ] {
        flags.set(name, value).map_err(JitError::new)?;
    }
    builder.finish(settings::Flags::new(flags)).map_err(JitError::new)
}
