//! The code that proofs are given is the code that a JIT runs, under any options and on any system.

use std::collections::BTreeSet;
use std::sync::Arc;

use qomn_conformance::generate::Settings;
use qomn_interp::{Plan, compile};
use qomn_jit::proof::{self, Configuration, Target};
use qomn_jit::{Jit, OptLevel, Options, Threads, Tier};
use qomn_prove::{Architecture, Entry, MachineCode, Stage};

/// Every `step`th plan of the library, generated ones, and one that is cut into functions.
fn plans(step: usize, generated: u64) -> Vec<Arc<Plan>> {
    let lets: String = (1..150).map(|n| format!("let v{n} = v{} * 0.3 + v0;", n - 1)).collect();
    let long = plan(&format!("{lets} let y = floor(v149);"));
    let library = qomn_stdlib::SOURCES.iter();
    let library = library.flat_map(|(_, source)| compile(source).unwrap().plans().to_vec());
    let generated = (0..generated).map(|number| Settings::default().plan(number).1);
    library.step_by(step).chain(generated).chain([long]).collect()
}

fn plan(body: &str) -> Arc<Plan> {
    let meta = r#"meta { standard: "s", source: "s", domain: "civil", version: "2.2", }"#;
    let source = format!(r#"plan_t(v0: f64) {{ {meta} {body} output y label "y"; }}"#);
    compile(&source).unwrap().plans()[0].clone()
}

fn named(target: Target, name: &str) -> &'static Configuration {
    Configuration::of(target).iter().find(|it| it.name() == name).expect(name)
}

fn on_this_system(configuration: qomn_jit::Configuration) -> &'static Configuration {
    let is_apple = cfg!(all(target_arch = "aarch64", target_vendor = "apple"));
    let prefix = if is_apple { "apple-" } else { "" };
    named(Target::HOST.unwrap(), &format!("{prefix}{}", configuration.name()))
}

/// The bytes and the entry, as if the functions lay at fixed addresses.
fn addresses_aside(code: MachineCode) -> (Vec<Vec<u8>>, String) {
    let moved = |address: u64| {
        code.functions.iter().zip(1_u64..).find_map(|(function, number)| {
            let offset = address.checked_sub(function.address)?;
            (offset < function.bytes.len() as u64).then_some((number << 32) + offset)
        })
    };
    let mut functions: Vec<_> = code.functions.iter().map(|it| it.bytes.clone()).collect();
    for bytes in &mut functions {
        for start in 0..bytes.len().saturating_sub(7) {
            let word = bytes[start..].first_chunk_mut().unwrap();
            *word = moved(u64::from_le_bytes(*word)).map_or(*word, u64::to_le_bytes);
        }
    }
    let stage = |stage: &Stage| match stage {
        Stage::Kernel(address) => Stage::Kernel(moved(*address).unwrap()),
        math => math.clone(),
    };
    let entry = match &code.entry {
        Entry::Call(address) => Entry::Call(moved(*address).unwrap()),
        Entry::Batch { stages, scratch } => {
            Entry::Batch { stages: stages.iter().map(stage).collect(), scratch: *scratch }
        }
    };
    (functions, format!("{entry:?} {:?} {:?}", code.symbols, code.text_tests))
}

fn every_options() -> Vec<Options> {
    let tiers = Tier::ALL.iter().copied().filter(|tier| tier.is_supported());
    let mut all = Vec::new();
    for tier in tiers.map(Some).chain([None]) {
        for &opt_level in OptLevel::ALL {
            for baseline_cpu in [false, true] {
                for threads in [Threads::WhenWorthwhile, Threads::Never, Threads::Always] {
                    let mut options = Options::default();
                    (options.tier, options.opt_level) = (tier, opt_level);
                    (options.baseline_cpu, options.threads) = (baseline_cpu, threads);
                    all.push(options);
                }
            }
        }
    }
    all
}

#[test]
fn any_options_give_the_code_of_their_configuration() {
    use qomn_jit::Configuration as Way;
    let plan = plan(r#"let y = floor(v0 / 3.0) + sin(v0) * v0 / 3.0; assert y > v0 msg "m";"#);
    let mut reached = BTreeSet::new();
    for options in every_options() {
        let jit = Jit::with_options(options).unwrap();
        for (way, batch) in [(Way::of_calls(options), false), (Way::of_batches(options), true)] {
            let running = proof::code_in_memory(&jit, &plan, batch).unwrap();
            let listed = on_this_system(way).compile(&plan).unwrap().machine_code();
            assert!(addresses_aside(running) == addresses_aside(listed), "{options:?} {way:?}");
            reached.insert(way.name());
        }
    }
    assert_eq!(reached, Way::ALL.iter().filter(|it| it.is_supported()).map(Way::name).collect());
}

/// `scripts/platforms/check.sh` runs this on AArch64 too.
#[test]
fn cross_compiled_code_is_what_the_native_jit_has_in_memory() {
    let plans = if cfg!(target_arch = "x86_64") { plans(8, 6) } else { plans(1, 40) };
    for &way in qomn_jit::Configuration::ALL.iter().filter(|it| it.is_supported()) {
        let (configuration, jit) = (on_this_system(way), Jit::with_options(way.options()).unwrap());
        let [own, assumed] =
            [configuration.compile(&plans[0]), configuration.cross_compile(&plans[0])]
                .map(|subject| subject.unwrap().native().features.unwrap());
        if cfg!(target_arch = "x86_64") && !assumed.iter().all(|feature| own.contains(feature)) {
            assert!(!way.options().baseline_cpu);
            eprintln!("{} is not compared, since this CPU is older than x86-64-v3", way.name());
            continue;
        }
        for (number, plan) in plans.iter().enumerate() {
            let running = proof::code_in_memory(&jit, plan, way.tier().is_some()).unwrap();
            let crossed = configuration.cross_compile(plan).unwrap().machine_code();
            let same = addresses_aside(running) == addresses_aside(crossed);
            assert!(same, "plan {number} in {}", way.name());
        }
        println!("{}: {} plans are the same", configuration.name(), plans.len());
    }
}

/// So the baseline is a configuration of its own there too.
#[test]
fn on_aarch64_a_tiny_constant_is_loaded_with_an_optional_instruction() {
    let plan = plan(&format!("let y = v0 + {};", 5e-324));
    let has_fmov_h_w = |name| {
        let code = named(Target::Aarch64, name).cross_compile(&plan).unwrap().machine_code();
        let words = code.functions[0].bytes.as_chunks().0.iter().copied().map(u32::from_le_bytes);
        words.map(|word| word & !0x3ff).any(|opcode| opcode == 0x1ee7_0000)
    };
    assert_eq!(["jit-opt-speed", "jit-baseline-cpu"].map(has_fmov_h_w), [true, false]);
}

#[test]
fn each_system_gets_its_own_prologue() {
    // `stp x29, x30, [sp, #-16]!`, `pacibsp` and `push rbp`, from the two manuals.
    let (save, sign) = (0xa9bf_7bfd_u32.to_le_bytes(), 0xd503_237f_u32.to_le_bytes());
    for (target, name, architecture, start) in [
        (Target::Aarch64, "jit-opt-speed", Architecture::Aarch64, &save[..]),
        (Target::Aarch64, "apple-jit-opt-speed", Architecture::Aarch64Apple, &sign),
        (Target::Aarch64, "apple-jit-baseline-cpu", Architecture::Aarch64Apple, &save),
        (Target::X86_64, "jit-opt-speed", Architecture::X86_64, &[0x55]),
    ] {
        let subject = named(target, name).compile(&plan("let y = sin(v0);")).unwrap();
        let native = subject.native();
        assert_eq!(native.architecture, architecture);
        assert!(native.code.functions[0].bytes.starts_with(start), "{name}");
        let host = proof::host_code(&plan("let y = v0;")).unwrap();
        assert_eq!(subject.can_run(), architecture == host.architecture);
    }
}

#[test]
fn code_names_the_features_that_it_may_use() {
    let plan = plan("let y = v0;");
    let features = |configuration: &Configuration| {
        configuration.cross_compile(&plan).unwrap().native().features.unwrap().join(" ")
    };
    let x86 = |name| features(named(Target::X86_64, name));
    let sse = "sse3 sse4.1 sse4.2 ssse3";
    assert_eq!(x86("batch-avx2"), format!("avx avx2 fma {sse}"));
    let avx512 = "avx512bw avx512dq avx512f avx512vl";
    assert_eq!(x86("batch-avx512"), format!("avx avx2 {avx512} bmi2 f16c fma {sse}"));
    assert_eq!(
        x86("jit-opt-none"),
        format!("avx avx2 bmi1 bmi2 cmpxchg16b fma lzcnt popcnt {sse}")
    );
    assert_eq!(features(named(Target::Aarch64, "apple-jit-opt-none")), "dotprod fp16 lse paca");

    for configuration in [Target::X86_64, Target::Aarch64].into_iter().flat_map(Configuration::of) {
        let is_baseline = configuration.name().contains("baseline-cpu");
        assert_eq!(features(configuration).is_empty(), is_baseline, "{}", configuration.name());
    }
}

#[test]
fn released_names_come_first_and_no_name_is_used_twice() {
    let names = |target| Configuration::of(target).iter().map(Configuration::name);
    let released = "jit-opt-none jit-opt-speed jit-opt-speed-and-size jit-baseline-cpu \
        batch-baseline-cpu batch-portable batch-avx2 batch-avx512";
    assert!(names(Target::X86_64).take(8).eq(released.split(' ')));
    for (target, count) in [(Target::X86_64, 14), (Target::Aarch64, 24)] {
        assert_eq!((names(target).len(), BTreeSet::from_iter(names(target)).len()), (count, count));
    }
}
