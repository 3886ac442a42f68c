//! The machines that code is made for, and the CPU features that it may use on them.

use std::collections::BTreeSet;

use cranelift_codegen::isa::{self, OwnedTargetIsa, TargetIsa};
use cranelift_codegen::settings::Configurable;
use qomn_prove::Architecture;

use crate::{JitError, Options, native};

/// An instruction set and a calling convention.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum System {
    X86_64,
    Aarch64,
    Apple,
}

impl System {
    pub const HOST: Option<Self> = if cfg!(target_arch = "x86_64") {
        Some(Self::X86_64)
    } else if cfg!(target_arch = "aarch64") {
        Some(if cfg!(target_vendor = "apple") { Self::Apple } else { Self::Aarch64 })
    } else {
        None
    };

    pub fn architecture(self) -> Architecture {
        match self {
            Self::X86_64 => Architecture::X86_64,
            Self::Aarch64 => Architecture::Aarch64,
            Self::Apple => Architecture::Aarch64Apple,
        }
    }

    /// The code generator that the JIT would have on a typical CPU of this system.
    pub fn cross_compiler(self, options: Options) -> Result<OwnedTargetIsa, JitError> {
        // The flags that `cranelift-native` sets on x86-64-v3, on Graviton 3 and on Apple's M1.
        let (triple, flags) = match self {
            Self::X86_64 => (
                "x86_64-unknown-linux-gnu",
                "has_sse3 has_ssse3 has_sse41 has_sse42 has_popcnt has_cmpxchg16b \
                 has_avx has_avx2 has_fma has_bmi1 has_bmi2 has_lzcnt",
            ),
            Self::Aarch64 => {
                ("aarch64-unknown-linux-gnu", "has_lse has_pauth has_fp16 has_dotprod has_i8mm")
            }
            Self::Apple => (
                "aarch64-apple-darwin",
                "has_lse has_pauth has_fp16 has_dotprod \
                 sign_return_address sign_return_address_with_bkey",
            ),
        };
        let mut builder = isa::lookup_by_name(triple).map_err(JitError::new)?;
        if !options.baseline_cpu {
            flags.split(' ').try_for_each(|flag| builder.enable(flag)).map_err(JitError::new)?;
        }
        native::target(builder, options.opt_level)
    }
}

/// The features that Cranelift may use, by Rust's names.
pub(super) fn enabled_features(isa: &dyn TargetIsa) -> Vec<&'static str> {
    let enabled = isa.isa_flags().into_iter().filter(|flag| flag.as_bool() == Some(true));
    let in_rust = |name| match name {
        "sse41" => "sse4.1",
        "sse42" => "sse4.2",
        "avx_vnni" => "avxvnni",
        "pauth" => "paca",
        same => same,
    };
    enabled.filter_map(|flag| flag.name.strip_prefix("has_")).map(in_rust).collect()
}

/// These features and the optional ones that Rust takes them to imply, in alphabetical order.
pub(super) fn with_implied(mut features: Vec<&'static str>) -> Vec<String> {
    let mut all = BTreeSet::new();
    while let Some(feature) = features.pop() {
        all.insert(feature.to_owned());
        features.extend_from_slice(match feature {
            "ssse3" => &["sse3"],
            "sse4.1" => &["ssse3"],
            "sse4.2" => &["sse4.1"],
            "avx" => &["sse4.2"],
            "avx2" | "fma" | "f16c" => &["avx"],
            "avxvnni" => &["avx2"],
            "avx512f" => &["avx2", "fma", "f16c"],
            "avx512bw" | "avx512dq" | "avx512vl" | "avx512vnni" => &["avx512f"],
            "avx512bitalg" | "avx512vbmi" => &["avx512bw"],
            _ => &[],
        });
    }
    all.into_iter().collect()
}
