//! A caller's numbers are aligned to 8 bytes, and code may count on no more.

use std::sync::Arc;

use qomn_interp::{Dialect, Inputs, Plan, Response, Value, compile_as};
use qomn_jit::{Buffers, Column, Configuration, Jit};

/// Two of the widest vectors.
const ROWS: usize = 16;
const A: [f64; 5] = [1.5, -2.0, 0.0, 0.25, 7.0];
const B: [f64; 3] = [0.25, 3.0, -2.0];

/// Room for the rows at any offset into a cache line.
#[repr(align(64))]
struct Line([f64; ROWS + 8]);

/// Each kind of instruction, with an input on either side that nothing else reads there.
fn plans() -> Vec<Arc<Plan>> {
    let mut bodies = Vec::new();
    for operator in ["<", "<=", ">", ">=", "==", "!="] {
        for (left, right) in [("a", "0.0"), ("0.0", "a"), ("a", "b")] {
            let comparison = format!("{left} {operator} {right}");
            bodies.push(format!(r#"assert {comparison} msg "m"; let y = b; let z = a;"#));
            bodies.push(format!("let y = a + b; let z = ({comparison}) * b;"));
        }
    }
    for operator in ["+", "-", "*", "/", "%", "^"] {
        bodies.push(format!("let y = a {operator} b; let z = 3.0 {operator} a;"));
    }
    for function in ["min", "max"] {
        bodies.push(format!("let y = {function}(a, b); let z = {function}(b, 2.0);"));
    }
    for function in ["-", "abs", "sqrt", "floor", "ceil"] {
        bodies.push(format!("let y = {function}(a); let z = {function}(b);"));
    }
    // A single call makes these one division, by a vector constant.
    bodies.push("let y = a / 3.0; let z = a / 7.0;".into());

    let meta = r#"meta { standard: "s", source: "s", domain: "civil", version: "2.2", }"#;
    let outputs = r#"output y label "y"; output z label "z";"#;
    let source = |body| format!("plan_t(a: f64, b: f64) {{ {meta} {body} {outputs} }}");
    bodies
        .iter()
        .map(|body| compile_as(&source(body), Dialect::Compat).unwrap().plans()[0].clone())
        .collect()
}

fn interpreted(plan: &Arc<Plan>, a: f64, b: f64) -> Option<Vec<Value>> {
    values(plan.call(&Inputs::new().with("a", a).with("b", b)))
}

fn values(response: Response) -> Option<Vec<Value>> {
    Some(response.ok()?.outputs().map(|output| output.value.clone()).collect())
}

#[test]
fn every_configuration_takes_numbers_at_every_alignment() {
    let plans = plans();
    for configuration in Configuration::ALL.iter().filter(|it| it.is_supported()) {
        // A misaligned access ends the process, and this is then the last line with `--nocapture`.
        println!("{}", configuration.name());
        let jit = Jit::with_options(configuration.options()).unwrap();
        let check = if configuration.tier().is_some() { check_batches } else { check_calls };
        plans.iter().for_each(|plan| check(&jit, plan));
    }
}

fn check_batches(jit: &Jit, plan: &Arc<Plan>) {
    let (compiled, mut buffers) = (jit.compile_batch(plan).unwrap(), Buffers::default());
    let a = Line(std::array::from_fn(|index| A[index % A.len()]));
    let b = Line(std::array::from_fn(|index| B[index % B.len()]));
    for offsets in 0..64 {
        let (a, b) = (&a.0[offsets % 8..][..ROWS], &b.0[offsets / 8..][..ROWS]);
        let batch = compiled.bind(ROWS, &[("a", Column::F64(a)), ("b", Column::F64(b))]).unwrap();
        let results = batch.run(&mut buffers);
        for row in 0..ROWS {
            assert_eq!(values(results.response(row)), interpreted(plan, a[row], b[row]));
        }
    }
}

fn check_calls(jit: &Jit, plan: &Arc<Plan>) {
    let compiled = jit.compile(plan).unwrap();
    let (mut inputs, mut outputs) = (Line([0.0; _]), Line([0.0; _]));
    for offsets in 0..64 {
        let (a, b) = (A[offsets % A.len()], B[offsets % B.len()]);
        let inputs = &mut inputs.0[offsets % 8..][..2];
        let outputs = &mut outputs.0[offsets / 8..][..2];
        inputs.copy_from_slice(&[a, b]);
        let succeeded = compiled.call_f64(inputs, outputs);
        let actual = succeeded.then(|| outputs.iter().copied().map(Value::Float).collect());
        assert_eq!(actual, interpreted(plan, a, b));
    }
}
