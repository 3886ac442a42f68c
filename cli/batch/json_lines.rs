//! Rows as JSON Lines: one response each.

use std::sync::Arc;
use std::time::Duration;

use qomn_interp::{Plan, Value, to_json};
use qomn_rows::internal::Fault;

use super::values::{Outputs, json};

/// What every success of one plan has before, between and after its values.
pub struct JsonLines(Vec<Vec<u8>>);

impl JsonLines {
    /// Two successes with other digits for values differ just where the values stand.
    pub fn new(plan: &Arc<Plan>) -> Self {
        let [zeros, ones] = [0, 1].map(|digit| {
            let values = vec![Value::Integer(digit); plan.outputs.len()];
            to_json(&plan.respond(Ok(values), Duration::ZERO)).into_bytes()
        });
        let mut others = ones.iter();
        Self(zeros.split(|byte| others.next() != Some(byte)).map(Vec::from).collect())
    }

    #[inline]
    pub fn row(&self, place: Result<usize, &Fault>, outputs: &Outputs<'_>, bytes: &mut Vec<u8>) {
        match place {
            Ok(call) if outputs.succeeded[call] => {
                bytes.extend_from_slice(&self.0[0]);
                let after = |output: usize, bytes: &mut Vec<u8>| bytes.extend(&self.0[output + 1]);
                outputs.write(call, bytes, json, after);
            }
            Ok(call) => json(&outputs.outcomes.error(call), bytes),
            Err(fault) => json(&fault.error, bytes),
        }
        bytes.push(b'\n');
    }
}
