//! The calls of a generated plan. Many are next to an earlier one, for an engine that remembers.

use qomn_interp::Type;
use serde_json::Value as Json;

use super::builder::Builder;
use super::dice::Dice;
use super::mix::Mix;
use super::model::{Call, Model, Parameter, Repeats};
use super::names::host_name;
use super::text::Texts;
use super::values;
use crate::Level;

/// Ordinary inputs.
pub(super) fn first(dice: &mut Dice, mix: &Mix, texts: &mut Texts, of: &[Parameter]) -> Call {
    let mut call = dice.draw(&values::well_formed(of, mix.level, 0));
    for (_, json) in call.iter_mut().filter(|(_, json)| json.starts_with('"')) {
        *json = texts.literal(dice);
    }
    call
}

/// The first call, over and over with one input counting up.
pub(super) fn repeats(dice: &mut Dice, mix: &Mix, model: &Model) -> Option<Repeats> {
    let times = mix.repeats?;
    let mut call = model.calls[0].clone();
    let counts = |it: &&Parameter| matches!(it.ty, Type::F64 | Type::F32 | Type::I64);
    let counters: Vec<_> = model.parameters.iter().filter(counts).collect();
    if !counters.is_empty() {
        let Parameter { name, ty, .. } = dice.pick(&counters);
        let forms = if *ty == Type::I64 { &["#"][..] } else { &["#.5", "0.#1", "1.#7", "#e-2"] };
        set(&mut call, name, dice.pick(forms).replace('#', crate::Call::COUNT));
    }
    Some(Repeats { call, times })
}

impl Builder<'_> {
    /// `first`, and up to `most` calls in all.
    pub fn calls(&mut self, parameters: &[Parameter], first: Call, most: usize) -> Vec<Call> {
        let count = if parameters.is_empty() { most.min(2) } else { self.dice.within(1..=most) };
        let neighbours = if self.mix.is_large() { 75 } else { *self.dice.pick(&[10, 50]) };
        let fresh = values::call(parameters, self.mix.level);
        let mut calls = vec![first];
        while calls.len() < count {
            if parameters.is_empty() || !self.dice.percent(neighbours) {
                calls.push(self.dice.draw(&fresh));
                continue;
            }
            let earlier = if self.dice.percent(50) { calls.len() - 1 } else { 0 };
            let neighbours = self.neighbours(parameters, calls[earlier].clone());
            calls.extend(neighbours);
        }
        calls.truncate(count);
        calls
    }

    /// One or two calls that differ little from `call`, and from each other.
    fn neighbours(&mut self, parameters: &[Parameter], mut call: Call) -> Vec<Call> {
        let Parameter { name, ty, default } = self.dice.pick(parameters);
        let with = |json: &str| {
            let mut changed = call.clone();
            set(&mut changed, name, json.into());
            changed
        };
        let number = |x: f64| with(&Json::from(x).to_string());
        let given = |name: &str| call.iter().find(|(other, _)| other == name).map(|it| &it.1);
        let value = given(name).and_then(|json| json.parse::<f64>().ok());
        let (is_float, level) = (matches!(ty, Type::F64 | Type::F32), self.mix.level);
        let peer = self.dice.pick(parameters);
        let of_peer = given(&peer.name).filter(|_| peer.ty == *ty);

        let mut calls = match (self.dice.within(0..=11), value, of_peer) {
            (0, ..) => vec![call],
            (1, ..) => vec![call.into_iter().rev().collect()],
            (2 | 3, ..) if is_float => vec![with("0.0"), with("-0.0")],
            (4, Some(x), _) if is_float => vec![number(-x)],
            (5, Some(x), _) if is_float && x.is_normal() => {
                vec![number(x.abs().next_down().copysign(x))]
            }
            (6, ..) if is_float && !self.numbers.is_empty() => {
                vec![number(*self.dice.pick(&self.numbers))]
            }
            (7, _, Some(other)) => {
                let mut swapped = with(other);
                given(name).into_iter().for_each(|own| set(&mut swapped, &peer.name, own.clone()));
                vec![with(other), swapped]
            }
            (8 | 9, ..) if default.is_some() => {
                let zero = with(match ty {
                    Type::Bool => "false",
                    Type::Str => "\"\"",
                    _ => "0",
                });
                call.retain(|(other, _)| other != name);
                vec![zero, call]
            }
            // Equal to some hosts, and only one of them fits.
            (10, ..) if level > Level::Core && self.dice.percent(30) => {
                vec![with("1"), with(self.dice.pick::<&str>(&["true", "\"1\""]))]
            }
            (11, ..) if level > Level::Core && self.dice.percent(30) => {
                let unknown =
                    if self.dice.percent(30) { "__proto__" } else { host_name(self.dice) };
                set(&mut call, unknown, "1.0".into());
                vec![call]
            }
            _ if *ty == Type::Str => vec![with(&self.literal(Type::Str))],
            _ => vec![with(&self.dice.draw(&values::input(
                *ty,
                level,
                u32::from(level > Level::Core),
            )))],
        };
        if self.dice.percent(50) {
            calls.reverse();
        }
        calls
    }
}

fn set(call: &mut Call, name: &str, json: String) {
    match call.iter_mut().find(|(other, _)| other == name) {
        Some((_, old)) => *old = json,
        None => call.push((name.into(), json)),
    }
}
