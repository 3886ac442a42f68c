//! Inputs for a plan that someone wrote.

use std::sync::Arc;

use qomn_interp::{Error, Inputs, Plan};

use super::dice::Dice;
use super::model::{Call, inputs_json};
use super::{lift, values};
use crate::Level;

const REPAIRS: u64 = 60;

/// `count` calls, as JSON.
///
/// A real plan's asserts refuse most random inputs, so every other call is repaired: the input that
/// an error blames is drawn again until the call succeeds.
pub(crate) fn calls(plan: &Arc<Plan>, seed: u64, count: u64) -> Vec<String> {
    let strategy = values::call(&lift::parameters(plan), Level::Exact);
    let one = |number: u64| {
        let fresh =
            |attempt: u64| Dice::new(seed, number * (REPAIRS + 1) + attempt).draw(&strategy);
        let mut call: Call = fresh(0);
        for attempt in (1..=REPAIRS).filter(|_| number.is_multiple_of(2)) {
            let inputs: Inputs =
                serde_json::from_str(&inputs_json(&call)).expect("generated inputs are JSON");
            match plan.call(&inputs) {
                Ok(_) => break,
                Err(Error::AssertionFailed { input: Some(blamed), .. })
                    if inputs.get(&blamed).is_some() =>
                {
                    call.retain(|(name, _)| *name != blamed);
                    call.extend(fresh(attempt).into_iter().filter(|(name, _)| *name == blamed));
                }
                Err(_) => call = fresh(attempt),
            }
        }
        inputs_json(&call)
    };
    (0..count).map(one).collect()
}
