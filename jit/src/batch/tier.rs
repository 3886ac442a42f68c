//! The instruction sets that batch kernels come in.

/// The vector instructions of a batch kernel. Every tier gives the same bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tier {
    /// Cranelift's 128-bit vectors, on any CPU.
    Portable,
    /// 256 bits, on x86-64 with AVX2 and FMA.
    Avx2,
    /// 512 bits, on x86-64 with AVX-512 F, DQ, BW and VL, and BMI2.
    Avx512,
}

/// Gives `$then!` the CPU features that a tier needs.
macro_rules! with_features {
    ($tier:expr, $then:ident) => {
        match $tier {
            Tier::Portable => $then!(),
            Tier::Avx2 => $then!("avx2" "fma"),
            Tier::Avx512 => $then!("avx2" "fma" "avx512f" "avx512dq" "avx512bw" "avx512vl" "bmi2"),
        }
    };
}

impl Tier {
    /// Every tier, from the narrowest.
    pub const ALL: &[Tier] = &[Self::Portable, Self::Avx2, Self::Avx512];

    /// The widest tier that this CPU has.
    pub fn widest() -> Self {
        Self::ALL.iter().copied().rfind(|tier| tier.is_supported()).unwrap_or(Self::Portable)
    }

    /// Whether this CPU has it.
    pub fn is_supported(self) -> bool {
        #[cfg(target_arch = "x86_64")]
        {
            macro_rules! has_all {
                ($($feature:tt)*) => { true $(&& std::arch::is_x86_feature_detected!($feature))* };
            }
            with_features!(self, has_all)
        }
        #[cfg(not(target_arch = "x86_64"))]
        {
            self == Self::Portable
        }
    }

    /// `portable`, `avx2` or `avx512`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
        }
    }

    /// What [`Self::is_supported`] asks for.
    #[cfg(feature = "prove")]
    pub(crate) fn features(self) -> &'static [&'static str] {
        macro_rules! list {
            ($($feature:tt)*) => { &[$($feature),*] };
        }
        with_features!(self, list)
    }
}
