//! A condition keeps every answer, stays within the capacities, and is what it says.

use std::sync::Arc;

use qomn_interp::{Interpreter, compile};
use serde_json::Value as Json;

use super::tokens::{Kind, PlanText};
use super::{Abilities, Chance, Condition, draw};
use crate::{Case, InProcess, Level, check, corpus};

const GUARDED: &str = r#"[[case]]
id = "c"
rules = ["eval.assert"]
level = "core"
params = "a: f64, n: i64 = 2"
body = 'let y = a % 4.0; assert a < 100.0 && n > 0 || a == 1000.0 msg "m"; output y label "y";'
call = [
  { inputs = { a = -7.0 }, expect = { outputs = { y = -3.0 }, assertions_passed = 1 } },
  { inputs = { a = 5.0, n = 0 }, expect = { error = "assertion_failed", input = "a", value = 5.0 } },
]
"#;

fn guarded(under: &[&str]) -> Result<Case, String> {
    let cases = corpus::parse("test", &format!("{GUARDED}under = {under:?}"));
    cases.map(|mut cases| cases.remove(0)).map_err(|error| error.to_string())
}

fn requests(under: &[&str]) -> Vec<Json> {
    let calls = guarded(under).unwrap().calls();
    calls
        .iter()
        .flat_map(|it| it.repeats())
        .map(|it| serde_json::from_str(&it.request).unwrap())
        .collect()
}

/// `QOMN_EVERY=1` tries every case.
#[test]
fn any_case_keeps_its_answers_under_any_conditions() {
    let every = std::env::var("QOMN_EVERY").map_or(7, |every| every.parse().unwrap());
    let mut engine = InProcess::new(Arc::new(Interpreter));
    let can =
        Abilities { level: Level::Exact, keeps_state: true, offers_rows: true, has_clients: true };
    let mut cases = corpus::builtin();
    cases.retain(|it| it.level <= Level::Exact && it.table().is_none() && it.conditions.is_empty());
    for (case, number) in cases.iter().step_by(every).zip(0..) {
        let chance = &mut Chance::new(number);
        let mut conditions = draw(chance, number, &case.request, can);
        conditions.push(Condition::Respelled(*chance.pick(super::Word::ALL), number as u32));
        for condition in &mut conditions {
            if let Condition::Hot(_, amount) | Condition::Batched(_, amount) = condition {
                *amount = 9.min(*amount);
            }
            assert_eq!(condition.to_string().parse(), Ok(*condition));
        }
        let case = case.under(&conditions);
        check(&mut engine, &case, Level::Exact).unwrap_or_else(|why| panic!("{}\n{why}", case.id));
        for call in case.calls().iter().filter(|_| case.or_expected.is_none()) {
            let is_allowed = |byte: u8| byte >= b' ' || byte == b'\t';
            assert!(
                call.request.len() <= 1 << 20 && call.request.bytes().all(is_allowed),
                "{}",
                case.id
            );
        }
    }
}

#[test]
fn ballast_fills_the_capacities_and_no_more() {
    for (place, at_least) in
        [("before", 19_000), ("after", 19_000), ("last", 19_000), ("inside", 250), ("live", 580)]
    {
        let request = &requests(&[&format!("buried {place} 20000")])[0];
        let source = request["source"].as_str().unwrap();
        let (plan, text) =
            (compile(source).unwrap().plans()[0].clone(), PlanText::new(source, "plan_t"));
        let is_operator =
            |text: &str| ["+", "-", "*", "%", "<", ">", "==", "!=", "&&", "||"].contains(&text);
        let declarations = super::tokens::tokens(source);
        let counts: Vec<_> = declarations
            .split(|token| token.text == ";")
            .map(|tokens| tokens.iter().filter(|token| is_operator(&token.text)).count())
            .collect();
        let total: usize = counts.iter().sum();
        assert!(
            (at_least..=20_000).contains(&total) && counts.iter().all(|it| *it <= 300),
            "{place}: {counts:?}"
        );
        let numbers = text.tokens.iter().filter(|token| token.kind == Kind::Number).count();
        assert!(plan.lets.len() <= 300 && plan.asserts.len() <= 300 && numbers <= 1_000, "{place}");
    }
}

#[test]
fn a_warm_up_keeps_to_its_profile_and_to_the_asserts() {
    let inputs = |under| -> Vec<f64> {
        requests(&[under]).iter().map(|request| request["inputs"]["a"].as_f64().unwrap()).collect()
    };
    let whole = inputs("hot whole 300");
    assert_eq!(whole[300..], [-7.0, 5.0]);
    assert!(whole[..300].iter().all(|a| a.fract() == 0.0 && (0.0..60.0).contains(a)));
    assert!(whole.contains(&0.0) && whole.contains(&59.0));
    assert_eq!(inputs("hot whole 100")[..100], whole[..100]);
    assert!(inputs("hot fractions 70")[..70].iter().all(|a| (0.0..1.0).contains(a)));
    let mut near = inputs("hot branch 200");
    near.truncate(200);
    near.dedup();
    assert!(near.len() > 190 && near.iter().all(|a| (a + 7.0).abs() < 1e-3));
}

#[test]
fn lines_end_on_each_side_of_a_buffer() {
    for size in [512, 4_096, 65_536] {
        let calls = guarded(&[&format!("carried {size}")]).unwrap().calls();
        let lengths: Vec<_> = calls.iter().take(5).map(|call| call.request.len()).collect();
        assert_eq!(lengths, [size - 2, size - 1, size, size + 1, size + 2]);
    }
}

#[test]
fn batches_have_every_tail_and_a_failure_in_every_lane() {
    let rows = |request: &Json| request["rows"].as_array().unwrap().clone();
    let lengths: Vec<_> = requests(&["batched tails 9"]).iter().map(|it| rows(it).len()).collect();
    assert_eq!(lengths, Vec::from_iter(1..=9));
    for (lane, request) in requests(&["batched lanes 8", "threads 3 1"]).iter().enumerate() {
        assert_eq!((&rows(request)[lane]["n"], &request["threads"]), (&0.into(), &3.into()));
        assert_eq!(request["inputs"], rows(request)[0]);
    }
}

#[test]
fn a_wrong_condition_is_refused_with_its_cause() {
    for (under, cause) in [
        ("warm", "write `hot PROFILE N`"),
        ("hot tepid 5", "`tepid` is none of varying, whole"),
        ("batched tails 5000", "`5000` is no number from 1 to 300"),
        ("carried 0", "no number from 1"),
    ] {
        assert!(guarded(&[under]).unwrap_err().contains(cause), "{under}");
    }
    assert!(
        guarded(&["hot whole 1000000", "carried 1048576"]).unwrap_err().contains("expand to more")
    );
}
