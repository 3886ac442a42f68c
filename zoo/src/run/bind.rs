//! Matches a call's inputs to a plan's parameters.

use super::input;
use crate::failure::{Failure, Outcome, crash_if};
use crate::faults::{Calls, Host, Size, State, Switches};
use crate::front::plan::{Parameter, Plan};
use crate::host;
use crate::value::{Type, Value};

/// One plan's buffer of inputs, which is stamped instead of cleared.
#[derive(Debug, Default)]
pub struct Binder {
    /// For each parameter, its latest input and the number of that call.
    latest: Vec<Option<(Value, usize)>>,
    call: usize,
    pub last_call_failed: bool,
    /// The parameter of each input, in the order of an earlier request.
    layout: Vec<usize>,
    pub strs_read: usize,
}

impl Binder {
    pub fn bind(
        &mut self,
        plan: &Plan,
        inputs: &[(String, &str)],
        on: &Switches,
    ) -> Outcome<Vec<Value>> {
        self.call += 1;
        self.latest.resize(plan.parameters.len(), None);
        let trusted = on.has(State::WarmTrustsCount)
            && self.call > 200
            && inputs.len() <= plan.parameters.len();
        let mut given = by_parameter(plan, inputs, trusted, on)?;
        if on.has(State::LayoutIgnoresOrder) {
            self.reuse_layout(plan, inputs, &mut given);
        }
        if on.has(Calls::MissingBeforeMistyped) {
            let mut parameters = plan.parameters.iter().zip(&given);
            if let Some((missing, _)) =
                parameters.find(|(p, json)| json.is_none() && p.default.is_none())
            {
                return Err(Failure::MissingInput(missing.name.clone()));
            }
        }
        let mut arguments = Vec::with_capacity(given.len());
        for (index, parameter) in plan.parameters.iter().enumerate() {
            let nullable = on.has(Calls::NullTakesDefault) && parameter.default.is_some();
            arguments.push(match given[index].filter(|&json| !(nullable && json == "null")) {
                Some(json) => {
                    let value = input::read(json, parameter.ty, on)
                        .ok_or_else(|| mistyped(parameter, input::json_type(json)))?;
                    self.strs_read += usize::from(parameter.ty == Type::Str);
                    self.latest[index] = Some((value.clone(), self.call));
                    value
                }
                None => self.absent(index, parameter, &given, on)?,
            });
        }
        Ok(arguments)
    }

    /// Whether the latest call had an input for a parameter.
    pub fn was_given(&self, index: usize) -> bool {
        self.latest[index].as_ref().is_some_and(|&(_, call)| call == self.call)
    }

    fn reuse_layout<'a>(
        &mut self,
        plan: &Plan,
        inputs: &[(String, &'a str)],
        given: &mut [Option<&'a str>],
    ) {
        if self.layout.len() == inputs.len()
            && self.layout.iter().all(|&index| given[index].is_some())
        {
            self.layout
                .iter()
                .zip(inputs)
                .for_each(|(&index, &(_, json))| given[index] = Some(json));
        } else {
            let indices = inputs.iter().filter_map(|(name, _)| plan.parameter_index.get(name));
            self.layout = indices.copied().collect();
        }
    }

    fn absent(
        &self,
        index: usize,
        parameter: &Parameter,
        given: &[Option<&str>],
        on: &Switches,
    ) -> Outcome<Value> {
        if on.has(Host::PrototypeInputs) && host::is_object_member(&parameter.name) {
            return Err(mistyped(parameter, "object"));
        }
        if let Some((stale, call)) = &self.latest[index] {
            let age = self.call - call;
            if on.has(State::InputReplacesDefault) && parameter.default.is_some()
                || on.has(State::InputsSurviveFailure) && self.last_call_failed && age == 1
                || on.has(State::StampWraps) && age.is_multiple_of(256)
            {
                return Ok(stale.clone());
            }
        }
        if on.has(Size::GivenMask) && given[index % 32..].iter().step_by(32).any(Option::is_some) {
            return Ok(parameter.ty.zero());
        }
        match &parameter.default {
            Some(default) => Ok(default.clone()),
            None if on.has(Size::RequiredMask) && index >= 64 => Ok(parameter.ty.zero()),
            None => Err(Failure::MissingInput(parameter.name.clone())),
        }
    }
}

/// The JSON text that is given for each parameter. A `trusted` call may have unknown inputs.
fn by_parameter<'a>(
    plan: &Plan,
    inputs: &[(String, &'a str)],
    trusted: bool,
    on: &Switches,
) -> Outcome<Vec<Option<&'a str>>> {
    let sorted = (on.has(Size::SearchOrder) && plan.parameters.len() > 16).then(|| {
        let mut names: Vec<_> = plan.parameters.iter().map(|parameter| &parameter.name).collect();
        names.sort_by_cached_key(|name| name.to_ascii_lowercase());
        names
    });
    let mut given = vec![None; plan.parameters.len()];
    let mut unknown = Vec::new();
    for (name, json) in inputs {
        crash_if(on.has(Host::SelfInput) && name == "self")?;
        let mut index = plan.parameter_index.get(name).copied();
        if let Some(sorted) = &sorted {
            index = index.filter(|_| sorted.binary_search(&name).is_ok());
        }
        if index.is_none() && on.has(Host::CaselessInputs) {
            index = plan.parameters.iter().position(|p| p.name.eq_ignore_ascii_case(name));
        }
        match index {
            Some(index) => given[index] = Some(*json),
            None if trusted => {}
            None => unknown.push(name),
        }
    }
    let mut unknown = unknown.into_iter();
    let first = if on.has(Calls::UnknownInRequestOrder) {
        unknown.next()
    } else if on.has(Host::Utf16Order) {
        unknown.min_by(|a, b| a.encode_utf16().cmp(b.encode_utf16()))
    } else {
        unknown.min()
    };
    first.map_or(Ok(given), |name| Err(Failure::UnknownInput(name.clone())))
}

pub fn mistyped(parameter: &Parameter, received: &'static str) -> Failure {
    Failure::Mistyped { parameter: parameter.name.clone(), expected: parameter.ty, received }
}

/// The arguments as compiled code receives them.
pub fn promote(plan: &Plan, arguments: &[Value], on: &Switches) -> Vec<f64> {
    let mut numbers: Vec<f64> = arguments.iter().map(Value::promoted).collect();
    if on.has(Size::IntegerRegisters) {
        let typed = numbers.iter_mut().zip(&plan.parameters);
        let integers =
            typed.filter(|(_, parameter)| matches!(parameter.ty, Type::I64 | Type::Bool));
        integers.skip(6).for_each(|(number, _)| *number = 0.0);
    }
    if on.has(Size::StackArgumentsReversed) && numbers.len() > 8 {
        numbers[8..].reverse();
    }
    numbers
}
