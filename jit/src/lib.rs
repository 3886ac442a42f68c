//! A Cranelift JIT for QOMN, with the interpreter's results bit for bit, errors included.
//!
//! ```
//! use qomn_interp::{Arguments, Inputs, Value, compile};
//! use qomn_jit::Jit;
//!
//! let program = compile(r#"
//!     plan_square(x: f64) {
//!         meta { standard: "Algebra", source: "y = x²", domain: "civil", version: "2.2", }
//!         let y = x ^ 2.0;
//!         output y label "Square";
//!     }
//! "#)?;
//! let plan = program.plan("plan_square")?;
//! let compiled = Jit::new()?.compile(plan)?;
//!
//! let mut arguments = Arguments::bind(plan, &Inputs::new().with("x", 0.0))?;
//! let mut frame = compiled.frame();
//! for x in [1.5, 2.5] {
//!     arguments.set("x", x)?;
//!     assert_eq!(frame.run(&arguments), Ok(&[Value::Float(x * x)][..]));
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A checked plan becomes flat bytecode and then native code. The JIT shares the front end and the
//! math functions with the interpreter, and never calls its evaluator.

mod batch;
mod bytecode;
mod cache;
mod compiled;
mod configuration;
mod listing;
mod math;
mod native;
mod options;
#[cfg(feature = "prove")]
pub mod proof;

use std::fmt::Display;
use std::sync::Arc;

use cranelift_codegen::isa::OwnedTargetIsa;
use qomn_interp::{Backend, Error, Executable, Plan};

pub use batch::{
    Batch, BatchPlan, Batched, Buffers, Column, ColumnError, FailureGroup, Results, Threads, Tier,
};
pub use cache::OracleCache;
pub use compiled::{CompiledPlan, Frame};
pub use configuration::Configuration;
pub use listing::Listing;
pub use options::{OptLevel, Options};

/// For this crate's own tests. It is no stable interface.
#[doc(hidden)]
#[cfg(target_arch = "x86_64")]
pub mod internal {
    use qomn_interp::math::Operation;

    use crate::math::estimate::Estimate;
    use crate::math::{single, vector};

    /// The high part, the low part and the error bound of an estimate, to measure against MPFR.
    pub fn estimate(operation: Operation, in_batch: bool, a: f64, b: f64) -> [f64; 3] {
        let estimate = if in_batch { vector::one_lane } else { single::estimate };
        let Estimate { value, bound } = estimate(operation, a, b);
        [value.high, value.low, bound]
    }
}

/// A compiler for this machine.
#[derive(Clone)]
pub struct Jit {
    isa: OwnedTargetIsa,
    tier: Tier,
    threads: Threads,
}

qomn_interp::opaque_debug!(Jit);

impl Jit {
    /// A compiler that uses all that this CPU has.
    pub fn new() -> Result<Self, JitError> {
        Self::with_options(Options::default())
    }

    /// A compiler with other settings. None of them changes a result.
    pub fn with_options(options: Options) -> Result<Self, JitError> {
        let tier = options.chosen_tier();
        if !tier.is_supported() {
            return Err(JitError::new(format_args!("this CPU lacks {}", tier.name())));
        }
        Ok(Self { isa: native::host(options)?, tier, threads: options.threads })
    }

    /// Compiles a plan to native code.
    pub fn compile(&self, plan: &Arc<Plan>) -> Result<CompiledPlan, JitError> {
        CompiledPlan::new(plan, &self.isa)
    }

    /// Compiles a plan to vector kernels, for many rows at once.
    pub fn compile_batch(&self, plan: &Arc<Plan>) -> Result<BatchPlan, JitError> {
        BatchPlan::new(plan, self)
    }

    /// The instructions that its batch kernels use.
    pub fn tier(&self) -> Tier {
        self.tier
    }
}

impl Backend for Jit {
    fn prepare(&self, plan: &Arc<Plan>) -> Result<Arc<dyn Executable>, Error> {
        Ok(Arc::new(self.compile(plan)?))
    }
}

/// Native code could not be made: the machine is not supported, or gave no executable memory.
/// A valid plan is never the cause.
#[derive(Clone, Debug, thiserror::Error)]
#[error("cannot compile to native code: {0}")]
pub struct JitError(String);

impl JitError {
    pub(crate) fn new(cause: impl Display) -> Self {
        Self(cause.to_string())
    }
}

impl From<JitError> for Error {
    fn from(error: JitError) -> Self {
        Self::LimitExceeded { limit: "backend", message: error.to_string() }
    }
}
