//! A case under conditions. Its expected responses are still its own.

use std::sync::Arc;

use super::{Condition, Row, Script, Subject, Turn, json};
use crate::{Call, Case, Level};

/// Of the requests of one case. A long warm-up of a large source could otherwise fill memory.
const MAX_BYTES: usize = 128 << 20;

impl Case {
    /// The same case under `conditions`, in place of any that it has. One that would be too large for
    /// them, or is past the capacities, stays without.
    pub(crate) fn under(&self, conditions: &[Condition]) -> Self {
        let plain = self.plain.clone().unwrap_or_else(|| self.clone().into());
        Self::conditioned(&plain, conditions).unwrap_or_else(|_| Self::clone(&plain))
    }

    pub(crate) fn note_with_conditions(&self) -> Option<String> {
        let conditions: Vec<_> = self.conditions.iter().map(|it| format!("`{it}`")).collect();
        let under = (!conditions.is_empty()).then(|| format!("Under {}.", conditions.join(", ")));
        under.into_iter().chain(self.note.clone()).reduce(|under, note| format!("{under} {note}"))
    }

    /// Conditions apply to the calls of one plan: that of the first call with an expected response.
    pub(crate) fn conditioned(plain: &Arc<Self>, conditions: &[Condition]) -> Result<Self, String> {
        let calls = plain.calls();
        let first = calls
            .iter()
            .find(|call| call.expected.is_some() && call.times == 1)
            .and_then(Call::parts);
        let Some((source, name, _)) = first.filter(|_| !conditions.is_empty()) else {
            return Ok(Self::clone(plain));
        };
        if plain.or_expected.is_some() {
            return Err("a case with `or_expect` takes no conditions".into());
        }
        let turn = |call: Call| match call.parts() {
            Some(own) if own.0 == source && own.1 == name => {
                let row = Row { inputs: own.2.into(), expected: call.wanted(plain.ulps) };
                Turn::Single { row, times: call.times }
            }
            _ => Turn::Other(call),
        };
        let turns = calls.into_iter().map(turn).collect();
        let script = Script::new(&Subject::new(source.as_str().into(), &name), turns, conditions);

        let (mut calls, mut bytes) = (Vec::new(), 0);
        for call in (0..script.turns.len()).map(|number| script.call(number)) {
            bytes += call.request.len();
            if bytes > MAX_BYTES {
                return Err(format!("its conditions expand to more than {} MiB", MAX_BYTES >> 20));
            }
            calls.push(call);
        }
        let mut rules = plain.rules.clone();
        for rule in conditions.iter().map(|condition| condition.rule().to_owned()) {
            rules.extend((!rules.contains(&rule)).then_some(rule));
        }
        // Only a warm-up needs no clarified rule.
        let is_stated = conditions.iter().all(|it| matches!(it, Condition::Hot(..)));
        Ok(Self {
            id: plain.id.clone(),
            note: plain.note.clone(),
            level: if is_stated { plain.level } else { plain.level.max(Level::Full) },
            conditions: conditions.into(),
            plain: Some(plain.clone()),
            ..Self::of_calls(rules, plain.ulps, calls)?
        })
    }
}

impl Call {
    /// The source, the plan's name and the text of the inputs, if it is a well-formed request of one call.
    pub(crate) fn parts(&self) -> Option<(String, String, String)> {
        let is_valid = self.expected.as_ref().is_none_or(|it| it["error"] != "invalid_request");
        let members =
            json::members(&self.request).filter(|members| is_valid && members.len() == 3)?;
        let string = |key| serde_json::from_str(json::get(&members, key)?).ok();
        let inputs = json::get(&members, "inputs")?;
        // A string that is not Unicode cannot be respelled.
        let is_unicode =
            |token: &str| !token.starts_with('"') || serde_json::from_str::<String>(token).is_ok();
        json::tokens(inputs).all(is_unicode).then_some((
            string("source")?,
            string("plan")?,
            inputs.into(),
        ))
    }
}
