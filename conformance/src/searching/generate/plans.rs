//! Whole sources: the called plan, its siblings and its calls.

use qomn_interp::Type;

use super::builder::{Builder, Variable};
use super::dice::Dice;
use super::estimate::Estimator;
use super::mix::{Large, Mix};
use super::model::{Declaration, Model, Node, Parameter};
use super::names::{Names, Naming};
use super::text::Texts;
use super::twin::Twin;
use super::{Settings, fairness, faults, inputs, values};
use crate::Level;

const GAPS: &[&str] = &["", "", " ", " ", "  ", "\t", "\n", "\r\n", " // note\n"];

pub(super) fn model(dice: &mut Dice, settings: &Settings, number: u64) -> Model {
    let is_faulty = dice.percent(settings.invalid_percent as usize);
    loop {
        let mix = Mix::new(dice, settings.level, settings.compat, number);
        let parameters = parameters(dice, &mix);
        let mut model = plan(dice, &mix, parameters, settings.calls.max(1));
        add_siblings(dice, &mix, &mut model);
        if is_faulty {
            faults::plant(dice, &mut model, mix.level);
        } else {
            model.twin = match !model.siblings.is_empty() && dice.percent(50) {
                true => Some(Twin::Sibling),
                false => dice.percent(25).then(|| *dice.pick(Twin::EDITS)),
            };
            model.repeats = inputs::repeats(dice, &mix, &model);
        }
        // Two ways of being large can add up to more than a capacity.
        if fairness::suits(&model, mix.level) {
            return model;
        }
    }
}

fn add_siblings(dice: &mut Dice, mix: &Mix, model: &mut Model) {
    let few = if dice.percent(15) { dice.within(1..=2) } else { 0 };
    let count = mix.large(Large::Siblings).unwrap_or(few);
    let (mut names, small) = (Names::new(mix.naming, []), mix.of_sibling());
    if count > 0 || mix.naming != Naming::Plain {
        model.name = Some(format!("plan_{}", names.fresh(dice, "t")));
    }
    for index in 0..count {
        let is_alike = !mix.is_large() && dice.percent(50);
        let parameters = if is_alike { model.parameters.clone() } else { Vec::new() };
        let mut sibling = match index < 2 {
            true => plan(dice, &small, parameters, 1),
            false => numbered(index),
        };
        if is_alike && index < 2 {
            sibling.calls = model.calls[..1].to_vec();
        }
        sibling.name = Some(format!("plan_{}", names.fresh(dice, "t")));
        model.siblings.push(sibling);
    }
    model.place = if dice.percent(40) { count } else { dice.within(0..=count) };
}

/// The least plan whose response tells it from the others.
fn numbered(index: usize) -> Model {
    let output = Declaration::Output { name: "y".into(), label: "\"y\"".into(), unit: None };
    let declarations = vec![Declaration::Let("y".into(), Node::Literal(index.to_string())), output];
    Model { declarations, calls: vec![Vec::new()], ..Model::default() }
}

fn parameters(dice: &mut Dice, mix: &Mix) -> Vec<Parameter> {
    let few = if dice.percent(4) { 0 } else { dice.within(1..=5) };
    let (mut names, mut texts) = (Names::new(mix.naming, []), Texts::new(dice, mix));
    let parameter = |_| {
        let (ty, stem) = (dice.weighted(&mix.types), *dice.pick(&["a", "B", "c_"]));
        let default = dice.percent(mix.defaults).then(|| match ty {
            Type::Str => texts.literal(dice),
            _ => dice.draw(&values::literal(ty, mix.level)),
        });
        Parameter { name: names.fresh(dice, stem), ty, default }
    };
    let count = mix.large(Large::Parameters).unwrap_or(few);
    let mut parameters: Vec<_> = (0..count).map(parameter).collect();
    parameters.sort_by_key(|parameter| parameter.default.is_some());
    parameters
}

fn plan(dice: &mut Dice, mix: &Mix, parameters: Vec<Parameter>, most_calls: usize) -> Model {
    let mut texts = Texts::new(dice, mix);
    let first = inputs::first(dice, mix, &mut texts, &parameters);
    let variable = |it: &Parameter| Variable { name: it.name.clone(), ty: it.ty, is_const: false };
    let mut builder = Builder {
        parameters: parameters.len(),
        variables: parameters.iter().map(variable).collect(),
        witness: Estimator::new(mix.level, &parameters, &first).wary(),
        in_const: false,
        subtrees: Vec::new(),
        tests: Vec::new(),
        numbers: Vec::new(),
        texts,
        dice,
        mix,
    };
    let mut declarations = builder.bindings_and_outputs();
    builder.insert_asserts(&mut declarations);
    builder.insert_formulas(&mut declarations);
    let is_spaced = mix.level > Level::Core && builder.dice.percent(30);
    let gaps = if is_spaced { builder.dice.within(1..=7) } else { 0 };
    Model {
        meta_fields: builder.meta_fields(),
        padding: builder.texts.padding(builder.dice),
        gaps: (0..gaps).map(|_| *builder.dice.pick(GAPS)).collect(),
        calls: builder.calls(&parameters, first, most_calls),
        parameters,
        declarations,
        ..Model::default()
    }
}
