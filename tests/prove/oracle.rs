//! What mutants of any target are held to: a few plans, the interpreter's results on a grid of edge
//! values, and a tally of what the checker said against what the mutants did.

use std::collections::BTreeMap;
use std::sync::Arc;

use fastrand::Rng;
use qomn_interp::{Arguments, Input, Plan, evaluate};
use qomn_prove::Verdict;

use crate::plan;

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

/// Of the mutants that return a wrong result, so many in a hundred must be refuted.
const REFUTED_PERCENT: usize = 85;

/// A plan of three f64 inputs and three outputs.
pub struct Oracle {
    pub plan: Arc<Plan>,
    pub rows: Vec<Vec<f64>>,
    /// The bits that the interpreter gives for each row.
    pub expected: Vec<Option<Vec<u64>>>,
}

/// What a mutant did when it was really run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Seen {
    Agrees,
    WrongResult,
    /// Or it traps, or does not end.
    Crashes,
}

/// A mutant in words, and what became of it.
pub type Trial = (String, Verdict, Seen);

fn bits(outputs: impl IntoIterator<Item = f64>) -> Vec<u64> {
    outputs.into_iter().map(f64::to_bits).collect()
}

impl Oracle {
    pub fn all() -> Vec<Self> {
        let long: String = (1..130).map(|n| format!("let v{n} = v{} * 0.5 + b;", n - 1)).collect();
        let long = format!("let v0 = a / c; {long} let x = v129; let y = v0 - v64; let z = v1;");
        BODIES.into_iter().chain([&*long]).map(Self::new).collect()
    }

    /// `actual` has the outputs of each row that succeeds.
    pub fn judge(&self, actual: impl IntoIterator<Item = Option<Vec<f64>>>) -> Seen {
        let agrees = actual.into_iter().map(|it| it.map(bits)).eq(self.expected.iter().cloned());
        if agrees { Seen::Agrees } else { Seen::WrongResult }
    }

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
}

/// How many mutants there are for each plan and configuration, unless `QOMN_MUTANTS` says.
pub fn mutants(usually: usize) -> usize {
    std::env::var("QOMN_MUTANTS").map_or(usually, |text| text.parse().unwrap())
}

#[track_caller]
pub fn assert_sound_and_sharp(target: &str, trials: &[Trial]) {
    let mut tally = BTreeMap::<_, usize>::new();
    trials
        .iter()
        .for_each(|(_, verdict, seen)| *tally.entry((*seen, verdict.name())).or_default() += 1);
    println!("{} mutants on {target}: {tally:?}", trials.len());
    let count = |seen: Seen, verdict: &str| tally.get(&(seen, verdict)).copied().unwrap_or(0);
    let mut missed = Vec::new();
    for (mutant, verdict, seen) in trials {
        match (verdict, seen) {
            (Verdict::Proved, Seen::WrongResult | Seen::Crashes) => {
                panic!("{mutant} is proved: {seen:?}")
            }
            (Verdict::Unknown(reason), Seen::WrongResult) => {
                missed.push(format!("{mutant}: {reason}"))
            }
            _ => {}
        }
    }
    let refuted = count(Seen::WrongResult, "refuted");
    assert!(refuted > 0 && count(Seen::Agrees, "proved") > 0, "{tally:?}");
    assert!(100 * refuted >= REFUTED_PERCENT * (refuted + missed.len()), "{}", missed.join("\n"));
}
