//! What the experiments behind causes find, on engines that differ from the interpreter in one way.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use qomn_conformance::report::Cause;
use qomn_conformance::{Case, Engine, Fault, Level, Runner, Shared, SharedEngine, corpus};
use qomn_interp::protocol::Responder;
use qomn_interp::{Dialect, Interpreter};
use serde_json::Value as Json;

/// Gets each request, and a function that gives right answers.
struct Changed<F>(F, Responder);

type Right<'a> = &'a dyn Fn(&str) -> String;

impl<F: Fn(&str, Right<'_>) -> String + Send + Sync> SharedEngine for Changed<F> {
    fn answer(&self, request: &str) -> Result<String, Fault> {
        Ok(self.0(request, &|request| self.1.answer_line(request.as_bytes())))
    }
}

fn changed<F: Fn(&str, Right<'_>) -> String>(change: F) -> Changed<F> {
    Changed(change, Responder::new(Arc::new(Interpreter), Dialect::Strict))
}

fn cases(prefix: &str) -> Vec<Case> {
    corpus::builtin().into_iter().filter(|case| case.matches(prefix)).collect()
}

fn causes(cases: &[Case], engine: &Shared, jobs: usize) -> Vec<Cause> {
    let clients = (0..jobs).map(|_| engine.another_client().unwrap()).collect();
    Runner::new("", Level::Exact).run(cases, clients).causes
}

fn to_sixteen_digits(text: &str) -> String {
    fn cut(json: &mut Json) {
        match json {
            Json::Object(object) => object.values_mut().for_each(cut),
            Json::Number(number) if number.is_f64() => {
                *json = format!("{:.15e}", number.as_f64().unwrap()).parse::<f64>().unwrap().into();
            }
            _ => {}
        }
    }
    let mut json = serde_json::from_str(text).unwrap();
    cut(&mut json);
    json.to_string()
}

#[test]
fn digits_that_are_lost_are_laid_to_the_reader_or_the_writer_and_to_no_function() {
    let reader = Shared::new(|| changed(|request, right| right(&to_sixteen_digits(request))));
    let writer = Shared::new(|| changed(|request, right| to_sixteen_digits(&right(request))));
    let cases = cases("vector.acos");
    for (engine, rule) in [(reader, "input.f64"), (writer, "response.digits")] {
        let causes = causes(&cases, &engine, 1);
        assert!(causes.len() == 1 && causes[0].rules[0] == rule, "{causes:#?}");
    }
}

#[test]
fn a_race_between_clients_is_called_one() {
    let racy = Shared::new(|| {
        let buffer = Mutex::new(String::new());
        changed(move |request, right| {
            *buffer.lock().unwrap() = right(request);
            std::thread::sleep(std::time::Duration::from_micros(50));
            buffer.lock().unwrap().clone()
        })
    });
    let causes = causes(&cases("arithmetic"), &racy, 4);
    assert!(causes.len() == 1 && causes[0].rules[0] == "protocol.threads", "{causes:#?}");
    assert!(causes[0].summary.ends_with("only with several clients at once"), "{causes:#?}");
}

#[test]
fn a_dependence_on_earlier_calls_is_not_called_a_race() {
    let stale = Shared::new(|| {
        let first = std::sync::OnceLock::new();
        changed(move |request, right| first.get_or_init(|| right(request)).clone())
    });
    let causes = causes(&cases("vector.add.ordinary"), &stale, 4);
    assert!(causes.len() == 1 && causes[0].rules[0] == "eval.deterministic", "{causes:#?}");
}

/// Each try repeats the warm-up, and cutting this plan down would take dozens.
#[test]
fn the_experiments_on_a_long_history_are_bounded() {
    let text = r#"
        [[case]]
        id = "a"
        rules = ["num.ieee"]
        level = "full"
        under = ["hot whole 20000"]
        expr = "abs(a + 1.0) + min(a, 9.0) * max(a, 2.0) - floor(a)"
        inputs = { a = 3.0 }
        value = 10.0
    "#;
    let all = Arc::new(AtomicUsize::new(0));
    let counted = all.clone();
    let engine = Shared::new(move || {
        let (all, own) = (counted.clone(), AtomicUsize::new(0));
        changed(move |request, right| {
            all.fetch_add(1, Ordering::Relaxed);
            let is_hot = own.fetch_add(1, Ordering::Relaxed) > 19_000;
            right(&request.replace(" * ", if is_hot { " / " } else { " * " }))
        })
    });
    let causes = causes(&corpus::parse("a", text).unwrap(), &engine, 1);
    assert!(causes[0].summary.ends_with("only when hot"), "{causes:#?}");
    assert!(all.load(Ordering::Relaxed) < 20_000 + 200_000);
}
