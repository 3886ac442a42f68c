//! Each configuration of the JIT that has code of its own, and the plans that it is tested on.

mod grouped;

use std::num::NonZero;
use std::sync::Arc;

use qomn_conformance::generate::Settings;
use qomn_interp::Backend;
use qomn_jit::{Batched, Jit, OptLevel, Options, OracleCache, Threads, Tier};

/// For each dialect.
pub const PLANS: u64 = 1_500;

pub type Named = (&'static str, Arc<dyn Backend>);

/// Single calls, and batches on each tier that this CPU has.
pub fn usual() -> Vec<Named> {
    let mut usual: Vec<Named> = vec![("jit", Arc::new(jit(|_| {})))];
    for &tier in Tier::ALL.iter().filter(|tier| tier.is_supported()) {
        usual.push((tier.name(), Arc::new(Batched(jit(|options| options.tier = Some(tier))))));
    }
    usual
}

/// The same lowering, under other settings.
pub fn variants() -> Vec<Named> {
    // So few entries that calls meet in them.
    let cached = OracleCache::new(Arc::new(jit(|_| {})), NonZero::new(3).unwrap());
    vec![
        ("unoptimised", Arc::new(jit(|options| options.opt_level = OptLevel::None))),
        ("small", Arc::new(jit(|options| options.opt_level = OptLevel::SpeedAndSize))),
        ("baseline", Arc::new(jit(|options| options.baseline_cpu = true))),
        ("baseline-batch", Arc::new(Batched(jit(|options| options.baseline_cpu = true)))),
        ("threads", Arc::new(Batched(jit(|options| options.threads = Threads::Always)))),
        ("grouped", Arc::new(grouped::Grouped(jit(|_| {})))),
        (
            "grouped-portable",
            Arc::new(grouped::Grouped(jit(|options| options.baseline_cpu = true))),
        ),
        ("cached", Arc::new(cached)),
    ]
}

fn jit(set: impl Fn(&mut Options)) -> Jit {
    let mut options = Options::default();
    set(&mut options);
    Jit::with_options(options).unwrap()
}

/// `QOMN_PLANS` and `QOMN_SEED` override how many plans there are, and which.
pub fn settings(plans: u64, compat: bool) -> Settings {
    let mut settings = Settings::default();
    (settings.plans, settings.seed) = (setting("QOMN_PLANS", plans), setting("QOMN_SEED", 0));
    // More calls than two vectors hold, so that batches have mixed lanes and ragged tails.
    (settings.compat, settings.calls) = (compat, 19);
    settings
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| {
        text.parse().unwrap_or_else(|_| panic!("{name} must be a whole number"))
    })
}
