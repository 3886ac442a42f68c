//! Faults that show only under a condition: each is found, and saved under that condition alone.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use qomn_conformance::report::Offered;
use qomn_conformance::{
    Engine, Fault, InProcess, Level, Runner, Shared, SharedEngine, check, corpus, fuzz,
};
use qomn_interp::Interpreter;
use serde_json::Value as Json;

use crate::{honest, settings};

/// How often each source has come, and whether its inputs were all whole and not negative so far.
type Profiles = HashMap<String, (u32, bool)>;

/// The interpreter, on a request that may have been changed, with an answer that may be.
#[derive(Clone)]
struct Bent {
    request: fn(&mut Profiles, &str, &mut Json),
    answer: fn(&mut Json),
    profiles: Profiles,
}

fn bent(request: fn(&mut Profiles, &str, &mut Json)) -> Bent {
    Bent { request, answer: |_| {}, profiles: Profiles::new() }
}

fn interpreted(request: &str) -> Result<String, Fault> {
    InProcess::new(Arc::new(Interpreter)).answer(request)
}

impl Engine for Bent {
    fn answer(&mut self, line: &str) -> Result<String, Fault> {
        // `Json` has no room for some numbers, so a request that stays as it is goes on as text.
        let Ok(mut request) = serde_json::from_str::<Json>(line) else { return interpreted(line) };
        let before = request.clone();
        (self.request)(&mut self.profiles, line, &mut request);
        let answer =
            interpreted(&if request == before { line.into() } else { request.to_string() })?;
        let mut answer = serde_json::from_str(&answer).unwrap();
        (self.answer)(&mut answer);
        Ok(answer.to_string())
    }

    fn restart(&mut self) {
        self.profiles.clear();
    }
}

/// The conditions of the first finding, which only the wrong engine must fail.
#[track_caller]
fn found_under(mut wrong: impl Engine) -> Vec<String> {
    let findings = fuzz::run(&mut wrong, &settings(Level::Exact, 400), 1, |_| {}).findings;
    let toml = &findings.first().expect("the fault is found").toml;
    let case = corpus::parse("finding", toml).unwrap().remove(0);
    wrong.restart();
    assert!(check(&mut wrong, &case, Level::Exact).is_err(), "{toml}");
    assert!(check(&mut honest(), &case, Level::Exact).is_ok(), "{toml}");
    let file: toml::Table = toml.parse().unwrap();
    file["case"][0].get("under").map_or(Vec::new(), |under| under.clone().try_into().unwrap())
}

fn spoil(request: &mut Json) {
    request["source"] = request["source"].as_str().unwrap().replace("civil", "").into();
}

#[test]
fn a_tier_that_takes_whole_inputs_for_natural_numbers() {
    let under = found_under(bent(|profiles, _, request| {
        let (calls, is_natural) =
            profiles.entry(request["source"].to_string()).or_insert((0, true));
        *calls += 1;
        for input in request["inputs"].as_object_mut().unwrap().values_mut() {
            let Some(x) = input.as_f64() else { continue };
            *is_natural &= *calls > 100 || (x >= 0.0 && x.fract() == 0.0);
            if *calls > 100 && *is_natural && x < 0.0 && x.fract() == 0.0 {
                *input = (-x).into();
            }
        }
    }));
    assert!(matches!(&under[..], [hot] if hot.starts_with("hot ")), "{under:?}");
}

#[test]
fn a_jump_over_two_thousand_operations() {
    let under = found_under(bent(|_, _, request| {
        if request["source"].as_str().unwrap().matches(['+', '-']).count() > 2_000 {
            spoil(request);
        }
    }));
    assert!(matches!(&under[..], [buried] if buried.starts_with("buried ")), "{under:?}");
}

#[test]
fn a_line_that_just_fills_a_buffer() {
    let under = found_under(bent(|_, line, request| {
        if line.len() + 1 == 8_192 {
            spoil(request);
        }
    }));
    assert!(matches!(&under[..], [carried] if carried.starts_with("carried ")), "{under:?}");
}

#[test]
fn a_pair_of_surrogates_in_upper_case() {
    let under = found_under(bent(|_, line, request| {
        if line.contains("\\uD8") {
            spoil(request);
        }
    }));
    assert!(under.last().is_some_and(|it| it.starts_with("respelled json")), "{under:?}");
}

#[test]
fn a_tail_of_three_rows() {
    let under = found_under(bent(|_, _, request| {
        if let Some(rows) = request.get_mut("rows").and_then(Json::as_array_mut)
            && let length @ 9.. = rows.len()
            && length % 8 == 3
        {
            rows[length - 1] = rows[length - 2].clone();
        }
    }));
    assert!(matches!(&under[..], [batched] if batched.starts_with("batched ")), "{under:?}");
}

/// It keeps the request that it is working on where every thread can reach it.
#[derive(Default)]
struct Racy(Mutex<String>);

impl SharedEngine for Racy {
    fn answer(&self, request: &str) -> Result<String, Fault> {
        *self.0.lock().unwrap() = request.into();
        std::thread::yield_now();
        interpreted(&self.0.lock().unwrap().clone())
    }
}

#[test]
fn a_race_between_clients() {
    let under = found_under(Shared::new(Racy::default));
    assert!(under.iter().any(|it| it.starts_with("clients ")), "{under:?}");
}

#[test]
fn an_engine_is_held_to_what_it_offers_and_no_more() {
    let mut cases = corpus::builtin();
    cases.retain(|case| {
        case.id.contains("batched-tails-9.threads") || case.id.contains("batched-lanes-5")
    });
    let run = |engine: Bent| {
        let report = Runner::new("engine", Level::Exact).run(&cases, vec![Box::new(engine)]);
        (report.ok, report.offered.unwrap())
    };
    let without_rows = |_: &mut _, _: &str, request: &mut Json| {
        _ = request.as_object_mut().unwrap().remove("rows")
    };
    let refusing_rows = |_: &mut _, _: &str, request: &mut Json| {
        if request.get("rows").is_some() {
            *request = Json::Null;
        }
    };
    let answering = |answer| Bent { answer, ..bent(|_, _, _| {}) };

    assert_eq!(run(answering(|_| {})), (true, Offered::Threads));
    assert_eq!(
        run(answering(|it| _ = it.as_object_mut().unwrap().remove("threads"))),
        (true, Offered::Rows)
    );
    assert_eq!(run(bent(without_rows)), (true, Offered::Nothing));
    assert_eq!(run(bent(refusing_rows)), (true, Offered::Nothing));
    // The first row is still graded.
    assert!(!run(Bent { answer: |it| it["plan"] = "other".into(), ..bent(without_rows) }).0);
    // One that offers rows may not lose one, nor let a failing row stand for the batch.
    assert!(
        !run(answering(|it| it["responses"]
            .as_array_mut()
            .into_iter()
            .for_each(|all| all.truncate(4))))
        .0
    );
    let gives_up = |answer: &mut Json| {
        if answer["responses"][0].get("error").is_some() {
            *answer = answer["responses"][0].take();
        }
    };
    assert!(!run(answering(gives_up)).0);
}
