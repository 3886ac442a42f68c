//! The math functions, each as a plan of its own, on varied inputs.

use std::hint::black_box;
use std::ops::Range;
use std::sync::Arc;

use qomn_interp::math::{self, Operation};
use qomn_interp::{Plan, compile};
use qomn_jit::{Jit, Tier};

use crate::batches::{ROWS, on_one_thread, routine};
use crate::noise;
use crate::turns::{SHORT_TURN, Turns};

const POSITIVE: Range<f64> = 0.001..1000.0;
const ANGLE: Range<f64> = -10.0..10.0;
const SINE: Range<f64> = -1.0..1.0;
const SLOPE: Range<f64> = -4.0..4.0;

pub fn all(turns: &mut Turns) {
    let system = "system-loop";
    Function::new("log(a)", POSITIVE).batches(turns, system, |a, _| a.ln());
    Function::new("log10(a)", POSITIVE).batches(turns, system, |a, _| a.log10());
    Function::new("sin(a)", ANGLE).batches(turns, system, |a, _| a.sin());
    Function::new("cos(a)", ANGLE).batches(turns, system, |a, _| a.cos());
    Function::new("tan(a)", ANGLE).batches(turns, system, |a, _| a.tan());
    Function::new("asin(a)", SINE).batches(turns, system, |a, _| a.asin());
    Function::new("acos(a)", SINE).batches(turns, system, |a, _| a.acos());
    Function::new("atan(a)", SLOPE).batches(turns, system, |a, _| a.atan());
    Function::new("atan2(a, b)", SLOPE).batches(turns, system, f64::atan2);
    Function::new("pow(a, b)", POSITIVE).batches(turns, system, f64::powf);

    let round = |a, _| math::unchecked(Operation::Round, &[a, 2.0]);
    Function::new("round(a, 2)", POSITIVE).batches(turns, "interp", round).calls(turns, round);
    let remainder = |a, b| math::unchecked(Operation::Remainder, &[a, b]);
    Function::new("a % b", POSITIVE).batches(turns, "interp", remainder).calls(turns, remainder);
}

struct Function {
    expr: &'static str,
    plan: Arc<Plan>,
    columns: [Vec<f64>; 2],
}

impl Function {
    /// `a` is uniform in its range, and `b` in [`SLOPE`].
    fn new(expr: &'static str, a: Range<f64>) -> Self {
        let meta = r#"meta { standard: "s", source: "s", domain: "civil", version: "2.2", }"#;
        let b = if expr.contains('b') { ", b: f64" } else { "" };
        let source =
            format!(r#"plan_t(a: f64{b}) {{ {meta} let z = {expr}; output z label "z"; }}"#);
        let columns = [(1, a), (1 + ROWS, SLOPE)].map(|(first, Range { start, end })| {
            (first..first + ROWS).map(|index| start + (end - start) * noise(index)).collect()
        });
        Self { expr, plan: compile(&source).unwrap().plans()[0].clone(), columns }
    }

    fn batches(self, turns: &mut Turns, other: &str, scalar: impl Fn(f64, f64) -> f64) -> Self {
        for &tier in Tier::ALL.iter().rev().filter(|tier| tier.is_supported()) {
            turns.compare(
                (self.expr, ROWS, SHORT_TURN),
                (
                    tier.name(),
                    routine(
                        &on_one_thread(&self.plan, tier),
                        &self.columns[..self.plan.parameters.len()],
                        ROWS,
                    ),
                ),
                (other, self.row_by_row(&scalar)),
            );
        }
        self
    }

    /// A whole call of the plan, against the interpreter's function alone.
    fn calls(self, turns: &mut Turns, scalar: impl Fn(f64, f64) -> f64) {
        let compiled = Jit::new().unwrap().compile(&self.plan).unwrap();
        let parameters = self.plan.parameters.len();
        let call = |a, b| {
            let mut z = [0.0];
            assert!(compiled.call_f64(&[a, b][..parameters], &mut z));
            z[0]
        };
        turns.compare(
            (self.expr, ROWS, SHORT_TURN),
            ("jit-call", self.row_by_row(call)),
            ("interp", self.row_by_row(scalar)),
        );
    }

    fn row_by_row(&self, scalar: impl Fn(f64, f64) -> f64) -> impl FnMut() {
        let mut results = vec![0.0; ROWS];
        move || {
            let [a, b] = black_box(&self.columns);
            for (result, (&a, &b)) in results.iter_mut().zip(a.iter().zip(b)) {
                *result = scalar(a, b);
            }
            black_box(&results);
        }
    }
}
