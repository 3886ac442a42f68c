//! The body of a plan.

use std::collections::HashSet;

use qomn_interp::Type;

use super::builder::{Builder, Variable};
use super::estimate::Estimate;
use super::expressions::DEPTH;
use super::fairness::{self, MAX_ULPS};
use super::mix::Large;
use super::model::{Declaration, Node};
use super::names::Names;
use crate::Level;

const REQUIRED_META: [&str; 4] = ["standard", "source", "domain", "version"];

impl Builder<'_> {
    /// Whether the first call gets through `node` with a value that later parts can work with.
    pub fn is_sound(&self, node: &Node) -> bool {
        let is_usable = |estimate: Estimate| match self.mix.is_large() {
            true => estimate.value.abs() < 1e9 && estimate.ulps() == 0,
            false => estimate.ulps() <= MAX_ULPS / 8,
        };
        self.witness.of(node).is_ok_and(is_usable)
            && (self.mix.level > Level::Core
                || fairness::is_stated_binding(node, &|name| self.type_of(name)))
    }

    pub fn bindings_and_outputs(&mut self) -> Vec<Declaration> {
        let mix = self.mix;
        let mut names = Names::new(mix.naming, self.variables.iter().map(|it| it.name.clone()));
        let mut declarations = Vec::new();
        let shown = if mix.is_large() { *self.dice.pick(&[5, 50, 100]) } else { 70 };
        for index in 0..self.variables.len() {
            let chance = match self.variables[index].ty {
                _ if mix.large(Large::Parameters).is_some() => shown,
                Type::F64 => 10,
                _ if mix.level == Level::Core => 0,
                _ => 40,
            };
            declarations.extend(self.output(index, chance));
        }

        let mut bind = |builder: &mut Self, (node, ty): (Node, Type), shown| {
            let is_const = std::mem::take(&mut builder.in_const);
            let name = names.fresh(builder.dice, if is_const { "K" } else { "v" });
            let estimate = builder.witness.of(&node).unwrap_or(Estimate::exact(1.0));
            builder.witness.bind(&name, estimate);
            builder.variables.push(Variable { name: name.clone(), ty, is_const });
            let declare = if is_const { Declaration::Const } else { Declaration::Let };
            declarations.push(declare(name, node));
            declarations.extend(builder.output(builder.variables.len() - 1, shown));
        };
        let [consts, lets] = [Large::Consts, Large::Lets].map(|way| mix.large(way).unwrap_or(0));
        for index in 0..consts + lets {
            self.in_const = index < consts;
            let definition = self.definition(1);
            bind(self, definition, shown);
        }
        for left in (0..self.dice.within(1..=5)).rev() {
            self.in_const = self.dice.percent(mix.consts);
            let definition = self.definition(DEPTH);
            bind(self, definition, if left == 0 { 95 } else { 70 });
        }
        let has_many = consts + lets > 0 || mix.large(Large::Parameters).is_some();
        let mut large = if has_many { self.sums_of_all() } else { Vec::new() };
        large.extend(mix.large(Large::Nesting).map(|levels| self.nested(levels)));
        large.extend(mix.large(Large::Chain).map(|operations| self.chain(operations)));
        large.extend(mix.large(Large::Library).into_iter().flat_map(|calls| self.sweep(calls)));
        large.into_iter().for_each(|node| bind(self, (node, Type::F64), 100));
        declarations
    }

    fn definition(&mut self, depth: usize) -> (Node, Type) {
        let beyond_core = self.mix.level > Level::Core;
        match self.dice.within(1..=20) {
            1 if beyond_core => {
                let ty = self.dice.weighted(&self.mix.types);
                let ty = if matches!(ty, Type::Bool | Type::Str) { ty } else { Type::F64 };
                return (Node::Literal(self.literal(ty)), ty);
            }
            2 if beyond_core => {
                if let Some(Node::Variable(name)) = self.variable(|_| true) {
                    let ty = self.type_of(&name).expect("it is in scope");
                    return (Node::Variable(name), ty);
                }
            }
            3 | 4 if self.mix.compat => {
                let draw = |builder: &mut Self| Node::prefix("!", builder.condition(depth));
                if let Some(node) = self.first_good(draw, Self::is_sound) {
                    return (node, Type::Bool);
                }
            }
            // Left to chance, so that there are consts that fail, and lets that always do.
            5 if beyond_core && !self.mix.is_large() => return (self.computed(depth), Type::F64),
            6 if beyond_core && !self.mix.is_large() && self.dice.percent(30) => {
                return (self.doomed_idiom(), Type::F64);
            }
            _ => {}
        }
        let node = self.first_good(|builder| builder.computed(depth), Self::is_sound);
        (node.unwrap_or_else(|| self.number_literal()), Type::F64)
    }

    fn output(&mut self, variable: usize, percent: usize) -> Option<Declaration> {
        self.dice.percent(percent).then(|| Declaration::Output {
            name: self.variables[variable].name.clone(),
            label: self.literal(Type::Str),
            unit: self.dice.percent(50).then(|| self.literal(Type::Str)),
        })
    }

    pub fn insert_asserts(&mut self, declarations: &mut Vec<Declaration>) {
        let many = self.mix.large(Large::Asserts);
        let mut conditions: Vec<_> = match many {
            Some(count) => (0..count).map(|_| self.assertion(1, 200 / count)).collect(),
            None => {
                let count = self.dice.weighted(&[(8, 0), (6, 1), (4, 2), (1, 4)]);
                (0..count).map(|_| self.assertion(DEPTH, 30)).collect()
            }
        };
        conditions.extend(self.mix.large(Large::Logic).map(|count| self.long_logic(count)));
        for (index, condition) in conditions.into_iter().enumerate() {
            // At `core` an assert sees earlier variables only.
            let declares_one = |declaration: &Declaration| {
                self.mix.level == Level::Core
                    && condition.variables().any(|name| declaration.binds() == Some(name))
            };
            let earliest = declarations.iter().rposition(declares_one).map_or(0, |at| at + 1);
            let place = self.dice.within(earliest..=declarations.len());
            let message = many.map_or_else(|| self.literal(Type::Str), |_| format!("\"{index}\""));
            declarations.insert(place, Declaration::Assert(condition, message));
        }
    }

    pub fn insert_formulas(&mut self, declarations: &mut Vec<Declaration>) {
        let few = self.dice.weighted(&[(7, 0), (2, 1), (1, 3)]);
        let mut titles = HashSet::new();
        for index in 0..self.mix.large(Large::Formulas).unwrap_or(few) {
            let title = Some(self.literal(Type::Str)).filter(|title| titles.insert(title.clone()));
            let title = title.unwrap_or_else(|| format!("\"title {index}\""));
            let formula = Declaration::Formula(title, self.literal(Type::Str));
            declarations.insert(self.dice.within(0..=declarations.len()), formula);
        }
    }

    /// None at `core`: the 2.2 text does not say that even `note` is returned.
    pub fn meta_fields(&mut self) -> Vec<(String, String)> {
        let has_some = self.mix.level > Level::Core && self.dice.percent(20);
        let few = if has_some { self.dice.within(1..=3) } else { 0 };
        let mut keys = Names::new(self.mix.naming, REQUIRED_META.map(str::to_owned));
        let count = self.mix.large(Large::MetaFields).unwrap_or(few);
        let field = |index| {
            let is_note = index == 0 && self.dice.percent(50);
            let key = if is_note { "note".into() } else { keys.fresh(self.dice, "key") };
            (key, self.literal(Type::Str))
        };
        (0..count).map(field).collect()
    }
}
