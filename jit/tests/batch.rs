//! The column interface, and the other ways to call that the corpus does not go through.

use std::num::NonZero;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use qomn_interp::{
    Arguments, Backend, Error, Executable, Inputs, Outcome, Plan, Response, Type, Value, compile,
};
use qomn_jit::{Buffers, Column, ColumnError, Jit, Options, OracleCache, Threads, Tier};

fn plan(parameters: &str, body: &str) -> Arc<Plan> {
    let meta = r#"meta { standard: "s", source: "s", domain: "civil", version: "2.2", }"#;
    compile(&format!("plan_t({parameters}) {{ {meta} {body} }}")).unwrap().plans()[0].clone()
}

fn every_type() -> Arc<Plan> {
    plan(
        r#"x: f64, narrow: f32, n: i64, on: bool, mode: str, k: f64 = 2.5"#,
        r#"let y = (x * k + narrow) ^ 1.5 / (n % 5) + on;
        assert mode != "off" || on msg "off";
        output y label "y"; output narrow label "f"; output n label "n"; output on label "on"; output mode label "m";"#,
    )
}

fn untimed(response: Response) -> Result<Vec<Value>, Error> {
    response.map(|success| success.outputs().map(|output| output.value.clone()).collect())
}

#[test]
fn each_row_gets_the_interpreters_response_for_any_row_count_tier_and_threading() {
    let plan = every_type();
    let mut buffers = Buffers::default();
    for (&tier, threads) in Tier::ALL
        .iter()
        .filter(|tier| tier.is_supported())
        .flat_map(|tier| [(tier, Threads::Never), (tier, Threads::Always)])
    {
        let mut options = Options::default();
        (options.tier, options.threads) = (Some(tier), threads);
        let compiled = Jit::with_options(options).unwrap().compile_batch(&plan).unwrap();

        for rows in [4_101, 40_003, 0, 1, 7, 8, 9, 17, 511, 512, 513, 1_024] {
            fn cycle<T: Copy>(values: &[T], rows: usize) -> Vec<T> {
                values.iter().copied().cycle().take(rows).collect()
            }
            let x = cycle(
                &[1.0, 0.3, f64::NAN, 7.5, -9.0, 1e300, 2.0, f64::INFINITY, 4.25, 0.0, 3.0],
                rows,
            );
            let narrow = cycle(&[0.1, 2.0, 0.7, 1e39, 5.5, 16_777_217.0, 1.0], rows);
            let (n, on) = (
                cycle(&[1, i64::MAX, 5, -3, 2, 9, 4, 8, 6, 7, 11, 12, 13], rows),
                cycle(&[true, false], rows),
            );
            let mode = cycle(&["on", "off", "auto"], rows);
            let columns = [
                ("mode", Column::Str(&mode)),
                ("x", Column::F64(&x)),
                ("narrow", Column::F64(&narrow)),
                ("n", Column::I64(&n)),
                ("on", Column::Bool(&on)),
            ];
            let batch = compiled.bind(rows, &columns).unwrap();
            let results = batch.run(&mut buffers);
            let integers: Vec<_> = results.values("n").unwrap().collect();
            assert!(results.numbers("mode").is_none() && results.succeeded().len() == rows);
            let groups = results.failures(&mut Buffers::default()).unwrap();
            let unfit =
                |row: usize| results.response(row).is_err_and(|it| it.kind() == "type_error");
            let in_groups = groups.iter().filter(|it| unfit(it.first_row)).map(|it| it.rows);
            assert_eq!(in_groups.sum::<usize>(), (0..rows).filter(|row| unfit(*row)).count());

            for row in 0..rows {
                let inputs =
                    Inputs::new().with("x", x[row]).with("narrow", narrow[row]).with("n", n[row]);
                let expected =
                    untimed(plan.call(&inputs.with("on", on[row]).with("mode", mode[row])));
                assert_eq!(
                    untimed(results.response(row)),
                    expected,
                    "{tier:?}, row {row} of {rows}"
                );
                assert_eq!(integers[row], expected.ok().map(|values| values[2].clone()));
            }
        }
    }
}

#[test]
fn columns_that_do_not_fit_are_refused() {
    let compiled = Jit::new().unwrap().compile_batch(&plan("x: f64", "")).unwrap();
    let (one, refusal) = (Column::F32(&[1.0]), |columns: &[_]| compiled.bind(1, columns).err());
    assert_eq!(refusal(&[("x", one)]), None);
    assert!(matches!(refusal(&[]), Some(ColumnError::Inputs(Error::MissingInput { .. }))));
    assert!(matches!(
        refusal(&[("x", one), ("z", one)]),
        Some(ColumnError::Inputs(Error::UnknownInput { .. }))
    ));
    assert_eq!(
        refusal(&[("x", one), ("x", one)]),
        Some(ColumnError::Repeated { parameter: "x".into() })
    );
    assert_eq!(
        refusal(&[("x", Column::Bool(&[true]))]),
        Some(ColumnError::Type { parameter: "x".into(), expected: Type::F64 })
    );
    assert_eq!(
        refusal(&[("x", Column::F64(&[]))]),
        Some(ColumnError::Length { parameter: "x".into(), length: 0 })
    );
}

#[test]
fn a_call_on_raw_numbers_checks_them_as_any_call_does() {
    for parameters in ["x: f64, n: f64 = 4.0", "x: f64, n: i64 = 4", "x: f32, n: f32 = 4.0"] {
        let plan = plan(parameters, r#"let y = min(x, 9.0) / n; output y label "y";"#);
        let compiled = Jit::new().unwrap().compile(&plan).unwrap();
        for numbers in [
            &[0.1, 2.0][..],
            &[0.1, 2.5],
            &[1.0, 0.0],
            &[f64::INFINITY, 1.0],
            &[1.0, f64::NAN],
            &[0.1],
            &[],
        ] {
            let expected =
                untimed(plan.call(&["x", "n"].into_iter().zip(numbers.iter().copied()).collect()));
            let mut y = [0.0];
            let (succeeded, error) =
                (compiled.call_f64(numbers, &mut y), compiled.error_f64(numbers));
            assert_eq!(succeeded, error.is_none());
            let actual = error.map_or(Ok(vec![Value::Float(y[0])]), Err);
            assert_eq!(actual, expected, "{parameters}: {numbers:?}");
        }
    }
}

/// The interpreter, counting its calls.
#[derive(Clone)]
struct Counted(Arc<Plan>, Arc<AtomicUsize>);

impl Backend for Counted {
    fn prepare(&self, _: &Arc<Plan>) -> Result<Arc<dyn Executable>, Error> {
        Ok(Arc::new(self.clone()))
    }
}

impl Executable for Counted {
    fn plan(&self) -> &Arc<Plan> {
        &self.0
    }

    fn execute(&self, arguments: &Arguments) -> Outcome {
        self.1.fetch_add(1, Ordering::Relaxed);
        qomn_interp::evaluate(arguments)
    }
}

#[test]
fn the_cache_hits_only_on_the_same_bits_and_forgets_on_reload() {
    let (plan, calls) = (plan("x: f64", r#"output x label "x";"#), Arc::new(AtomicUsize::new(0)));
    // With one entry, every hash collides.
    let cache =
        OracleCache::new(Arc::new(Counted(plan.clone(), calls.clone())), NonZero::<usize>::MIN);
    let calls_after = |executable: &Arc<dyn Executable>, x: f64| {
        assert_eq!(
            untimed(executable.call(&Inputs::new().with("x", x))),
            Ok(vec![Value::Float(x)])
        );
        calls.load(Ordering::Relaxed)
    };
    let loaded = cache.prepare(&plan).unwrap();
    assert_eq!([0.0, 0.0, -0.0, -0.0, 0.0].map(|x| calls_after(&loaded, x)), [1, 1, 2, 2, 3]);
    assert_eq!(calls_after(&cache.prepare(&plan).unwrap(), 0.0), 4);
}
