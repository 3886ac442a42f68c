//! How a [`Jit`](crate::Jit) compiles.

use crate::{Threads, Tier};

/// The settings of a [`Jit`](crate::Jit). Start from the default and set fields.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// How hard Cranelift optimises.
    pub opt_level: OptLevel,
    /// Use only the instructions that every CPU of this architecture has.
    pub baseline_cpu: bool,
    /// The instructions for batches. By default, the widest that this CPU has.
    pub tier: Option<Tier>,
    /// When a batch is shared among threads.
    pub threads: Threads,
}

/// Cranelift's optimisation levels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum OptLevel {
    /// No optimisation.
    None,
    /// For speed.
    #[default]
    Speed,
    /// For speed and then size.
    SpeedAndSize,
}

impl Options {
    pub(crate) fn chosen_tier(self) -> Tier {
        self.tier.unwrap_or_else(|| if self.baseline_cpu { Tier::Portable } else { Tier::widest() })
    }
}

impl OptLevel {
    /// Every level.
    pub const ALL: &[OptLevel] = &[Self::None, Self::Speed, Self::SpeedAndSize];

    /// Cranelift's name for the level.
    pub const fn name(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Speed => "speed",
            Self::SpeedAndSize => "speed_and_size",
        }
    }
}
