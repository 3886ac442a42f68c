use std::collections::{HashMap, HashSet};

use qomn_interp::math::{Operation, Reason};
use qomn_interp::{Error, Interpreter, Response, Type};

use super::composed;
use crate::Level;
use crate::generate::fairness::{suits, tolerance};
use crate::generate::model::{Model, Node, Parameter};
use crate::searching::sample::Sample;

fn responses(model: &Model) -> Vec<Response> {
    Sample::of_model(model.clone()).responses(&Interpreter)
}

#[test]
fn calls_are_fair_and_most_succeed_cold_or_warm() {
    for level in [Level::Core, Level::Full, Level::Exact] {
        let (mut calls, mut fair, mut successes, mut warm) = (0, 0, 0, [0, 0]);
        for number in 0..40 {
            let mut model = composed(7, number, level, if number == 0 { 1_000 } else { 30 });
            let is_fair = |call: &&_| tolerance(&model, call, level).is_some();
            let cold = responses(&model);
            assert!(suits(&model, level) && is_fair(&&model.calls[0]) && cold[0].is_ok());
            calls += cold.len();
            fair += model.calls.iter().filter(is_fair).count();
            successes += cold.iter().flatten().count();

            for (count, fraction) in warm.iter_mut().zip(["", ".37"]) {
                let input = |turn: usize, (at, Parameter { name, ty, .. }): (usize, &Parameter)| {
                    let whole = (turn * 17 + at * (turn + 7)) % 59;
                    let json = match ty {
                        Type::Bool => whole.is_multiple_of(2).to_string(),
                        Type::I64 => whole.to_string(),
                        _ => format!("{whole}{fraction}"),
                    };
                    (name.clone(), json)
                };
                let call =
                    |turn| model.parameters.iter().enumerate().map(move |it| input(turn, it));
                model.calls = (0..10).map(|turn| call(turn).collect()).collect();
                *count += responses(&model).iter().flatten().count();
            }
        }
        println!("{level}: {calls} calls, {fair} fair, {successes} succeed, {warm:?} of 400 warm");
        assert!(fair * 10 > calls * 8 && successes * 2 > calls, "{level}");
        assert!(warm.iter().all(|count| *count > 300), "{level}");
    }
}

#[test]
fn every_operation_feeds_every_other_in_each_position_and_every_error_occurs() {
    let (mut fed, mut reasons) = (HashSet::new(), HashSet::new());
    for model in (0..250).map(|number| composed(0, number, Level::Exact, 30)) {
        let lets: HashMap<_, _> =
            model.declarations.iter().filter_map(|it| it.binds().zip(it.node())).collect();
        let operation = |node: &Node| match node {
            Node::Variable(name) => lets.get(name.as_str())?.operation(),
            _ => node.operation(),
        };
        for outer in model.nodes() {
            let inners = outer.children().iter().map(operation).enumerate();
            fed.extend(inners.map(|(position, inner)| (inner, outer.operation(), position)));
        }
        reasons.extend(responses(&model).into_iter().filter_map(|response| match response {
            Err(Error::Math { reason, .. }) => Some(reason.text()),
            _ => None,
        }));
    }
    use Operation::*;
    let all = [&[Add, Subtract, Multiply, Divide, Remainder][..], Operation::FUNCTIONS].concat();
    for inner in all.iter().filter(|inner| inner.arity() > 0) {
        for outer in &all {
            for position in 0..if *outer == Round { 1 } else { outer.arity() } {
                let cell = (Some(*inner), Some(*outer), position);
                assert!(fed.contains(&cell), "{cell:?}");
            }
        }
    }
    assert_eq!(reasons.len(), Reason::ALL.len());
}
