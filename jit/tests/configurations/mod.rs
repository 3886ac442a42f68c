//! Each configuration of the JIT that has code of its own, and the plans that it is tested on.

mod grouped;

use std::num::NonZero;
use std::sync::Arc;

use qomn_conformance::generate::Settings;
use qomn_interp::Backend;
use qomn_jit::{Batched, Configuration, Jit, Options, OracleCache, Threads};

/// For each dialect.
pub const PLANS: u64 = 1_500;

pub type Named = (&'static str, Arc<dyn Backend>);

/// Single calls, and batches on each tier that this CPU has.
pub fn usual() -> Vec<Named> {
    listed(true)
}

/// The same lowering, under other settings or run in another way.
pub fn variants() -> Vec<Named> {
    // So few entries that calls meet in them.
    let cached = OracleCache::new(Arc::new(jit(|_| {})), NonZero::new(3).unwrap());
    let others: [Named; _] = [
        ("threads", Arc::new(Batched(jit(|options| options.threads = Threads::Always)))),
        ("grouped", Arc::new(grouped::Grouped(jit(|_| {})))),
        (
            "grouped-portable",
            Arc::new(grouped::Grouped(jit(|options| options.baseline_cpu = true))),
        ),
        ("cached", Arc::new(cached)),
    ];
    listed(false).into_iter().chain(others).collect()
}

fn listed(is_default: bool) -> Vec<Named> {
    let all = Configuration::ALL.iter();
    all.filter(|it| it.is_supported() && it.is_default() == is_default)
        .map(|it| (it.name(), it.backend(Threads::default()).unwrap()))
        .collect()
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
