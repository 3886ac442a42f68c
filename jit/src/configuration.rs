//! The one list of the ways to compile, for proofs, `qomn determinism` and the tests.

use std::sync::Arc;

use qomn_interp::Backend;

use crate::OptLevel::{Speed, SpeedAndSize};
use crate::Tier::{Avx2, Avx512, Portable};
use crate::{Batched, Jit, JitError, OptLevel, Options, Threads, Tier};

/// A way of compiling that gives code of its own. Any [`Options`] give the code of one of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Configuration {
    name: &'static str,
    /// Its name among the proofs for Apple's AArch64.
    pub(crate) apple_name: &'static str,
    key: Key,
}

/// All that decides the code: the tier, or `None` for single calls, the level and `baseline_cpu`.
type Key = (Option<Tier>, OptLevel, bool);

/// Each row is an entry and an arm of one `match`, so a list that leaves out a key does not compile.
macro_rules! configurations {
    ($($name:literal = $key:tt $(for $same:pat)?,)*) => {
        impl Configuration {
            /// Every one, also those whose tier this CPU lacks.
            pub const ALL: &[Self] = &[$(configurations!($name $key)),*];

            fn with_key(key: Key) -> Self {
                match key {
                    $($key $(| $same)? => configurations!($name $key),)*
                }
            }
        }
    };
    ($name:literal $key:tt) => {
        Self { name: $name, apple_name: concat!("apple-", $name), key: $key }
    };
}

configurations! {
    "jit-opt-none" = (None, OptLevel::None, false),
    "jit-opt-speed" = (None, Speed, false),
    "jit-opt-speed-and-size" = (None, SpeedAndSize, false),
    "jit-baseline-cpu" = (None, Speed, true),
    "batch-baseline-cpu" = (Some(Portable), Speed, true),
    "batch-portable" = (Some(Portable), Speed, false),
    // These have an assembler of their own, which Cranelift's settings do not reach.
    "batch-avx2" = (Some(Avx2), Speed, false) for (Some(Avx2), ..),
    "batch-avx512" = (Some(Avx512), Speed, false) for (Some(Avx512), ..),
    "jit-baseline-cpu-opt-none" = (None, OptLevel::None, true),
    "jit-baseline-cpu-opt-speed-and-size" = (None, SpeedAndSize, true),
    "batch-baseline-cpu-opt-none" = (Some(Portable), OptLevel::None, true),
    "batch-baseline-cpu-opt-speed-and-size" = (Some(Portable), SpeedAndSize, true),
    "batch-portable-opt-none" = (Some(Portable), OptLevel::None, false),
    "batch-portable-opt-speed-and-size" = (Some(Portable), SpeedAndSize, false),
}

impl Configuration {
    /// The one whose code [`Jit::compile`] makes under these options.
    pub fn of_calls(options: Options) -> Self {
        Self::of(options, None)
    }

    /// The one whose code [`Jit::compile_batch`] makes under these options, on this CPU.
    pub fn of_batches(options: Options) -> Self {
        Self::of(options, Some(options.chosen_tier()))
    }

    /// Such as `jit-opt-speed` or `batch-avx2`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The tier of its batches, or `None` if it makes single calls.
    pub const fn tier(&self) -> Option<Tier> {
        self.key.0
    }

    /// Options that give its code.
    pub fn options(&self) -> Options {
        let (tier, opt_level, baseline_cpu) = self.key;
        Options { opt_level, baseline_cpu, tier, threads: Threads::default() }
    }

    /// Whether its level and CPU features are those of [`Jit::new`].
    pub fn is_default(&self) -> bool {
        let Options { opt_level, baseline_cpu, .. } = Options::default();
        self.key == (self.tier(), opt_level, baseline_cpu)
    }

    /// Whether this CPU has its tier.
    pub fn is_supported(&self) -> bool {
        self.tier().is_none_or(Tier::is_supported)
    }

    /// A back end that runs its code. It fails unless [`Self::is_supported`].
    pub fn backend(&self, threads: Threads) -> Result<Arc<dyn Backend>, JitError> {
        let jit = Jit::with_options(Options { threads, ..self.options() })?;
        Ok(if self.tier().is_some() { Arc::new(Batched(jit)) } else { Arc::new(jit) })
    }

    fn of(options: Options, tier: Option<Tier>) -> Self {
        // Every field is named, so that a new one must be placed. Threads only share out the rows.
        let Options { opt_level, baseline_cpu, tier: _, threads: _ } = options;
        Self::with_key((tier, opt_level, baseline_cpu))
    }
}
