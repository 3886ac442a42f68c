//! Each configuration of the JIT that has code of its own, and the plans that it is tested on.

use std::sync::Arc;

use qomn_conformance::generate::Settings;
use qomn_interp::Backend;
use qomn_jit::{Batched, Jit, OptLevel, Options, Threads, Tier};

/// A tier that this CPU lacks is left out.
pub fn all() -> Vec<(&'static str, Arc<dyn Backend>)> {
    let jit = |set: &dyn Fn(&mut Options)| {
        let mut options = Options::default();
        set(&mut options);
        Jit::with_options(options).unwrap()
    };
    let mut all: Vec<(_, Arc<dyn Backend>)> = vec![
        ("jit", Arc::new(jit(&|_| {}))),
        ("unoptimised", Arc::new(jit(&|options| options.opt_level = OptLevel::None))),
        ("small", Arc::new(jit(&|options| options.opt_level = OptLevel::SpeedAndSize))),
        ("baseline", Arc::new(jit(&|options| options.baseline_cpu = true))),
        ("baseline-batch", Arc::new(Batched(jit(&|options| options.baseline_cpu = true)))),
        ("threads", Arc::new(Batched(jit(&|options| options.threads = Threads::Always)))),
    ];
    for &tier in Tier::ALL.iter().filter(|tier| tier.is_supported()) {
        all.push((tier.name(), Arc::new(Batched(jit(&|options| options.tier = Some(tier))))));
    }
    all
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
