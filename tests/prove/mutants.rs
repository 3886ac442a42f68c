//! The JIT's code with one instruction changed. A mutant that is proved is run on a grid of edge
//! values, and must agree with the interpreter on all.

#![allow(unsafe_code)]

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use fastrand::Rng;
use iced_x86::{Decoder, DecoderOptions, FlowControl};
use qomn_interp::{Arguments, Input, Plan, evaluate};
use qomn_jit::proof::{Configuration, Verdict};
use qomn_prove::{Function, MachineCode};
use rayon::prelude::*;

use crate::native::{Loaded, entries};
use crate::plan;

const NOP: u8 = 0x90;
const EDGES: [f64; 16] = [
    0.0,
    -0.0,
    1.0,
    -1.0,
    0.3,
    -2.5,
    2.0,
    3.0,
    7.1,
    5e-324,
    1e-170,
    1e170,
    -1e308,
    f64::INFINITY,
    f64::NEG_INFINITY,
    f64::NAN,
];
const BODIES: [&str; 6] = [
    "let x = a * b + c; let y = x / 3.0; let z = x / 7.0 - b / 4.0; assert a > 0.0 && b <= 3.0 msg \"m\";",
    "let x = min(a, b); let y = max(x, c); let z = clamp(c, -1.0, 2.0) * -abs(a);",
    "let x = sqrt(a) / b; let y = floor(c) + ceil(x); let z = 1.0 / (b * c);",
    "let x = a ^ 2.0 + b ^ 0.5; let y = atan2(x, c) * a; let z = log(c) - y % 3.0;",
    "let x = a < b || c / a >= 2.0; let y = not (x and b != c); let z = x * c;
     assert a == 0.0 || b / a < 3.0 || c > 1.0 msg \"m\";",
    "let x = a - b; let y = c ^ -1.0; let z = pow(x, 3.0); assert a != c msg \"m\"; assert x >= -1.0 msg \"m\";",
];

/// The rows of the grid, and the bits that the interpreter gives for each.
struct Oracle {
    plan: Arc<Plan>,
    rows: Vec<Vec<f64>>,
    expected: Vec<Option<Vec<u64>>>,
}

fn bits(outputs: impl IntoIterator<Item = f64>) -> Vec<u64> {
    outputs.into_iter().map(f64::to_bits).collect()
}

impl Oracle {
    fn new(body: &str) -> Self {
        let outputs = r#"output x label "x"; output y label "y"; output z label "z";"#;
        let plan = plan("a: f64, b: f64, c: f64", &format!("{body} {outputs}"));
        let mut rows: Vec<_> = (0..4096)
            .map(|n| [n % 16, n / 16 % 16, n / 256].map(|it| EDGES[it]).to_vec())
            .collect();
        // Rows that share a vector should have nothing else in common.
        Rng::with_seed(0).shuffle(&mut rows);
        let outcome = |row: &Vec<f64>| {
            let inputs: Vec<_> = row
                .iter()
                .map(|&it| it.is_finite().then(|| Input::from(it)))
                .collect::<Option<_>>()?;
            let outputs =
                evaluate(&Arguments::bind_in_order(&plan, inputs.iter().map(Some)).unwrap());
            Some(bits(outputs.ok()?.iter().map(|value| value.number().unwrap())))
        };
        let expected: Vec<_> = rows.iter().map(outcome).collect();
        assert!(expected.iter().flatten().count() > 100, "{body}");
        Self { plan, rows, expected }
    }

    /// # Safety
    /// The code is proved, and this CPU has its instructions.
    unsafe fn agrees_with(&self, loaded: &Loaded) -> bool {
        // SAFETY: the caller has promised it.
        let actual = unsafe { loaded.rows(&self.rows, self.plan.outputs.len()) };
        actual.into_iter().map(|it| it.map(bits)).eq(self.expected.iter().cloned())
    }
}

/// The function, start and length of each instruction that control can reach.
fn instructions(code: &MachineCode) -> Vec<(usize, usize, usize)> {
    let mut entry = code.entry.clone();
    let mut next: Vec<_> = entries(&mut entry).map(|address| *address).collect();
    if let qomn_prove::Entry::Call(_) = code.entry {
        next.extend(code.functions.iter().map(|function| function.address));
    }
    let mut found = BTreeSet::new();
    while let Some(at) = next.pop() {
        let index = code.functions.iter().rposition(|function| function.address <= at).unwrap();
        let Function { address, bytes } = &code.functions[index];
        let start = (at - address) as usize;
        let instruction = Decoder::with_ip(64, &bytes[start..], at, DecoderOptions::NONE).decode();
        if found.insert((index, start, instruction.len())) {
            let flow = instruction.flow_control();
            let goes_on = !matches!(flow, FlowControl::Return | FlowControl::UnconditionalBranch);
            next.extend(goes_on.then(|| instruction.next_ip()));
            next.extend(Some(instruction.near_branch_target()).filter(|&target| target != 0));
        }
    }
    found.into_iter().collect()
}

/// Removes an instruction, or changes a bit or a byte so that it is another of the same length.
fn mutate(random: &mut Rng, bytes: &mut [u8]) {
    let original = bytes.to_vec();
    loop {
        bytes.copy_from_slice(&original);
        match (random.u8(..8), random.usize(..bytes.len())) {
            (0, _) => return bytes.fill(NOP),
            (1, place) => bytes[place] ^= random.u8(1..),
            (_, place) => bytes[place] ^= 1 << random.u8(..8),
        }
        let [before, after] =
            [&original[..], bytes].map(|it| Decoder::new(64, it, DecoderOptions::NONE).decode());
        if !after.is_invalid() && after.len() == bytes.len() && after != before {
            return;
        }
    }
}

/// A mutant may be right, and still need an extension that the original does not.
fn needs_avx512(bytes: &[u8]) -> bool {
    let features = Decoder::new(64, bytes, DecoderOptions::NONE).decode().cpuid_features();
    features.iter().any(|feature| format!("{feature:?}").starts_with("AVX512"))
}

fn verdicts(
    oracle: &Oracle,
    configuration: &Configuration,
    count: usize,
    seed: u64,
) -> Vec<&'static str> {
    let subject = configuration.compile(&oracle.plan).unwrap();
    if !subject.can_run() {
        return vec!["not made, since this CPU could not run them"; count];
    }
    let (mut loaded, mut random) = (Loaded::new(subject.machine_code()), Rng::with_seed(seed));
    let (original, places) = (loaded.code.clone(), instructions(&loaded.code));
    assert!(matches!(qomn_prove::prove(&oracle.plan, &original, None), Verdict::Proved));
    let mut verdict = || {
        let (function, start, length) = places[random.usize(..places.len())];
        loaded.code = original.clone();
        let bytes = &mut loaded.code.functions[function].bytes[start..][..length];
        mutate(&mut random, bytes);
        let can_run = !needs_avx512(bytes) || is_x86_feature_detected!("avx512vl");
        let place = format!(
            "{bytes:02x?} at byte {start} of function {function} in {}",
            configuration.name()
        );
        loaded.flush();
        // SAFETY: the checker runs only code that it has followed to its end.
        let run = |arguments: &Arguments| unsafe { loaded.call(arguments) };
        let verdict = qomn_prove::prove(&oracle.plan, &loaded.code, can_run.then_some(&run));
        if let Verdict::Proved = verdict {
            // SAFETY: it is proved, and the CPU is asked first.
            assert!(can_run && unsafe { oracle.agrees_with(&loaded) }, "{place} is proved");
        }
        verdict.name()
    };
    (0..count).map(|_| verdict()).collect()
}

/// `QOMN_MUTANTS` sets how many there are for each plan and configuration.
#[test]
fn no_mutant_that_behaves_differently_is_proved() {
    let count = std::env::var("QOMN_MUTANTS").map_or(80, |text| text.parse().unwrap());
    let long: String = (1..130).map(|n| format!("let v{n} = v{} * 0.5 + b;", n - 1)).collect();
    let long = format!("let v0 = a / c; {long} let x = v129; let y = v0 - v64; let z = v1;");
    let oracles: Vec<_> = BODIES.into_iter().chain([&*long]).map(Oracle::new).collect();
    let tasks: Vec<_> = oracles
        .iter()
        .flat_map(|it| Configuration::ALL.iter().map(move |other| (it, other)))
        .collect();
    let all = tasks.into_par_iter().enumerate().flat_map_iter(|(seed, (oracle, configuration))| {
        verdicts(oracle, configuration, count, seed as u64)
    });
    let mut tally = BTreeMap::<_, usize>::new();
    all.collect::<Vec<_>>().into_iter().for_each(|verdict| *tally.entry(verdict).or_default() += 1);
    println!("{tally:#?}");
    assert!(
        ["proved", "refuted", "unknown"].iter().all(|verdict| tally[verdict] > count),
        "{tally:?}"
    );
}
