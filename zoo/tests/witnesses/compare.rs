//! Compares a faulty engine with the right one, as level `exact` does.

use qomn_zoo::Engine;
use serde_json::Value;

/// Whether level `exact` accepts `given` where `right` is expected.
fn accepted(right: &str, given: &str) -> bool {
    let right: Value = serde_json::from_str(right).expect("the right engine writes JSON");
    serde_json::from_str(given).is_ok_and(|given| agrees(&right, &given))
}

fn agrees(right: &Value, given: &Value) -> bool {
    if let Some(right) = right["responses"].as_array() {
        return given["responses"].as_array().is_some_and(|given| {
            right.len() == given.len()
                && right.iter().zip(given).all(|(right, given)| agrees(right, given))
        });
    }
    let forbidden: &[&str] = match right["error"].as_str() {
        None => &["error"],
        Some("assertion_failed") if right["input"].is_null() => {
            &["outputs", "status", "input", "value"]
        }
        Some(_) => &["outputs", "status"],
    };
    // Static errors and refusals name no plan, and only their `error` is compared.
    let compared = |key: &str| key == "error" || right["plan"].is_string() && key != "execution_ms";
    let mut fields = right.as_object().into_iter().flatten().filter(|(key, _)| compared(key));
    forbidden.iter().all(|key| given.get(key).is_none())
        && fields.all(|(key, right)| given.get(key).is_some_and(|given| same(right, given)))
}

fn same(right: &Value, given: &Value) -> bool {
    match (right, given) {
        (Value::Object(right), Value::Object(given)) => {
            right.len() == given.len()
                && right
                    .iter()
                    .all(|(key, right)| given.get(key).is_some_and(|given| same(right, given)))
        }
        _ if right.is_f64() => right.as_f64().map(f64::to_bits) == given.as_f64().map(f64::to_bits),
        _ => right == given,
    }
}

/// The index of the first line that an engine with these faults gets wrong.
pub fn first_wrong(names: &[&str], lines: &[String]) -> Option<usize> {
    let (mut right, mut faulty) = (Engine::new(&[]).unwrap(), Engine::new(names).unwrap());
    lines.iter().position(|line| {
        let right = right.answer(line).expect("the right engine never crashes");
        !faulty.answer(line).is_ok_and(|given| accepted(&right, &given))
    })
}
