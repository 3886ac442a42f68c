//! Each fault has a witness: requests that it answers wrongly, as level `exact` compares.

mod agreement;
mod batch;
mod calls;
mod compare;
mod host;
mod numbers;
mod requests;
mod rewrite;
mod size;
mod speculation;
mod state;
mod syntax;
mod threads;

use std::collections::HashSet;
use std::fs;

use qomn_zoo::{Engine, Fault, Kind, faults};
use serde_json::Value;

use compare::first_wrong;
use requests::{ABC, Lines, batch, call, formula, lets, many, nested, plan, rounding, value, wide};

fn witness(fault: &Fault) -> Lines {
    let of_kind = match fault.kind {
        Kind::Syntax => syntax::witness,
        Kind::Numbers => numbers::witness,
        Kind::Calls => calls::witness,
        Kind::Size => size::witness,
        Kind::Rewrite => rewrite::witness,
        Kind::State => state::witness,
        Kind::Host => host::witness,
        Kind::Speculation => speculation::witness,
        Kind::Batch => batch::witness,
        Kind::Threads => threads::witness,
    };
    of_kind(fault.name).unwrap_or_else(|| panic!("{} has no witness", fault.name))
}

#[test]
fn every_fault_shows_on_its_witness() {
    let hidden =
        faults().iter().filter(|fault| first_wrong(&[fault.name], &witness(fault)).is_none());
    assert_eq!(hidden.map(|fault| fault.name).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn a_fault_of_state_needs_the_earlier_calls() {
    for fault in
        faults().iter().filter(|fault| matches!(fault.kind, Kind::State | Kind::Speculation))
    {
        let lines = witness(fault);
        let wrong = first_wrong(&[fault.name], &lines).expect(fault.name);
        assert_eq!(first_wrong(&[fault.name], &lines[wrong..=wrong]), None, "{}", fault.name);
    }
}

#[test]
fn a_fault_of_batches_needs_rows_and_one_of_threads_needs_threads() {
    for fault in faults() {
        let key = match fault.kind {
            Kind::Batch => r#""rows":"#,
            Kind::Threads => r#""threads":"#,
            _ => continue,
        };
        let without = |line: &String| line.replace(key, r#""ignored":"#);
        let lines: Lines = witness(fault).iter().map(without).collect();
        assert_eq!(first_wrong(&[fault.name], &lines), None, "{}", fault.name);
    }
}

#[test]
fn no_later_fault_shows_on_an_ordinary_call() {
    let expression = "round(a * b + sqrt(c) / 2, 3)";
    let rows = ["1,2,3", "4.5,5,6", "7,0.8,9"].repeat(4);
    let lines = [rounding(expression), batch(&formula(ABC, expression), &rows)].concat();
    for fault in faults().iter().filter(|fault| fault.round > 0) {
        assert_eq!(first_wrong(&[fault.name], &lines), None, "{}", fault.name);
    }
}

#[test]
fn the_right_engine_answers_alike_whatever_came_before() {
    let mut used = Engine::new(&[]).unwrap();
    for line in faults().iter().flat_map(witness) {
        assert_eq!(used.answer(&line), Engine::new(&[]).unwrap().answer(&line), "{line:.300}");
    }
}

#[test]
fn faults_combine_without_a_panic() {
    let lines: Lines = faults().iter().filter_map(|fault| witness(fault).pop()).collect();
    for stride in [1, 2, 3, 5, 7] {
        for first in 0..stride {
            let names: Vec<_> =
                faults().iter().skip(first).step_by(stride).map(|fault| fault.name).collect();
            let mut engine = Engine::new(&names).unwrap();
            let crashes = lines.iter().filter(|line| engine.answer(line).is_err()).count();
            assert!(
                crashes < lines.len() / 2,
                "every {stride}th fault from {first} hides the rest"
            );
        }
    }
}

#[test]
fn the_right_engine_stops_just_past_each_reference_limit() {
    let check = |limit: &str, most: usize, lines: &dyn Fn(usize) -> Lines| {
        let answer = |count| -> Value {
            serde_json::from_str(&Engine::new(&[]).unwrap().answer(&lines(count)[0]).unwrap())
                .unwrap()
        };
        assert_eq!(answer(most)["status"], "ok", "{limit}");
        assert_eq!(answer(most + 1)["limit"], limit);
    };
    check("nesting", 128, &nested);
    check("operations", 1000, &|count| value(&many(count + 1, "a", "+"), ""));
    check("parameters", 1000, &|count| wide(count, "f64", "p0"));
    check("declarations", 20_000, &|count| lets(count - 2));
    check("source_bytes", 8 << 20, &|count| {
        call(&plan("", &" ".repeat(count - plan("", "").len())), "")
    });
}

#[test]
fn names_are_unique_and_in_kebab_case() {
    let is_word = |word: &str| {
        !word.is_empty() && word.bytes().all(|b| matches!(b, b'a'..=b'z' | b'0'..=b'9'))
    };
    let mut seen = HashSet::new();
    for Fault { name, .. } in faults() {
        assert!(seen.insert(name) && name.split('-').all(is_word), "{name}");
    }
    assert!(Engine::new(&["no-such-fault"]).is_err());
}

#[test]
fn every_rule_is_a_graded_rule_of_the_specification() {
    let page = |name| {
        fs::read_to_string(format!("{}/../spec/{name}.md", env!("CARGO_MANIFEST_DIR"))).unwrap()
    };
    let text = ["language", "numbers", "calls", "protocol"].map(page).concat();
    for Fault { name, rule, .. } in faults() {
        let heading = format!("{rule}`**");
        let wording = text.split("- **`").find(|wording| wording.starts_with(&heading));
        assert!(
            wording.is_some_and(|wording| !wording.contains("reference only:")),
            "{name}: {rule}"
        );
    }
}
