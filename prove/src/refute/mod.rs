//! Looking for inputs on which the model of the code differs from the interpreter.

mod counterexample;
mod dice;
mod model;

use std::sync::Arc;

use fastrand::Rng;
use qomn_interp::{Arguments, Failure, Input, Plan, Type, Value, evaluate};

pub use self::counterexample::Counterexample;
use self::dice::Dice;
use self::model::{Model, Outcome, written};
use crate::inputs::{Inputs, Symbolic};
use crate::machine::Behaviour;
use crate::trusted::{Op, Sort, TRUE, Term, Terms};
use crate::{Run, Text};

/// The search starts afresh this often, in case it has climbed the wrong hill.
const TRIES_PER_START: usize = 1_000;
/// A huge plan gets fewer tries: this bounds the terms that are evaluated, for each try that is asked for.
const WORK_PER_TRY: usize = 2_000;

pub(crate) struct Refuter<'a, 'f> {
    plan: &'a Arc<Plan>,
    model: Model<'a, 'f>,
    dice: Dice,
    takes_anything: bool,
    /// What must show a difference too, if the code is safe to run.
    run: Option<Run<'a>>,
}

/// One row, and what the interpreter makes of it.
#[derive(Clone)]
struct Row {
    values: Vec<Value>,
    /// With 0 for infinity and NaN.
    arguments: Arguments,
    expected: Outcome,
    /// How far the plan gets.
    progress: usize,
}

impl<'a, 'f> Refuter<'a, 'f> {
    /// `rows` has one entry for a single call.
    pub fn new(
        terms: &Terms,
        plan: &'a Arc<Plan>,
        rows: Vec<(&'a Inputs<'f>, &'a Behaviour)>,
        (inputs_finite, constants): (bool, &[Term]),
        run: Option<Run<'a>>,
    ) -> Self {
        let (inputs, behaviour) = rows[0];
        let roots = [constants, &behaviour.outputs, &[behaviour.succeeds]].concat();
        let constant = |term: Term| match terms[term].0 {
            Op::Constant(Sort::Word, bits) if bits < 1 << 52 => Some(bits as f64),
            Op::Constant(_, bits) => Some(f64::from_bits(bits)).filter(|it| it.is_finite()),
            _ => None,
        };
        let constants = terms.cone(&roots, |_| true).into_iter().filter_map(constant).collect();
        let literal =
            |side: &Text| if let Text::Literal(text) = side { Some(text.clone()) } else { None };
        let mut texts: Vec<_> = inputs.text_tests.keys().flatten().filter_map(literal).collect();
        texts.extend(inputs.literals.keys().cloned());
        texts.sort();
        let dice = Dice { random: Rng::with_seed(0), constants, texts, is_wild: false };
        Self {
            plan,
            model: Model::new(terms, plan, rows),
            dice,
            takes_anything: !inputs_finite,
            run,
        }
    }

    /// Changes a few inputs at a time, and keeps a change unless it makes the plan fail sooner.
    /// `hints` are values that the solver gave to numbers.
    pub fn search(&mut self, tries: usize, hints: &[(Term, u64)]) -> Option<Counterexample> {
        let (rows, inputs) = (self.model.rows.len(), self.model.rows[0].0);
        let objections = &self.model.rows[0].1.objections;
        if objections.iter().any(|it| it.is_fatal && it.reached == TRUE) {
            return None;
        }
        let hinted = |index: usize| {
            let Symbolic::Number(number, _) = inputs.parameters[index] else {
                return None;
            };
            Some(f64::from_bits(hints.iter().find(|hint| hint.0 == number)?.1))
        };
        let hinted: Vec<_> = (0..inputs.parameters.len()).map(hinted).collect();
        let size =
            self.model.size() / rows + self.plan.bindings().count() + self.plan.parameters.len();
        let tries = tries.min(tries * WORK_PER_TRY / size.max(1)).max(rows);

        let (mut best, mut batch, mut unusual) = (None::<Row>, Vec::new(), None);
        for turn in 0..tries {
            // A fault that an ordinary call shows is the better one to find, so those come first.
            self.dice.is_wild = self.takes_anything && turn % 8 == 7 && unusual.is_none();
            let is_fresh = turn % TRIES_PER_START == 0;
            let mut values = self.changed(best.as_ref().filter(|_| !is_fresh && turn % 4 != 1));
            for (index, hint) in hinted.iter().enumerate().filter(|_| turn % TRIES_PER_START < 200)
            {
                if let (Some(hint), Type::F64) = (hint, self.plan.parameters[index].variable.ty)
                    && (hint.is_finite() || self.takes_anything)
                    && (is_fresh || self.dice.random.u8(..4) > 0)
                {
                    values[index] = Value::Float(*hint);
                }
            }
            let Some(row) = self.row(values) else { continue };
            if is_fresh || best.as_ref().is_none_or(|best| row.progress >= best.progress) {
                best = Some(row.clone());
            }
            batch.push(row);
            if batch.len() == rows {
                match self.difference(&std::mem::take(&mut batch)) {
                    Some(found) if found.is_ordinary => return Some(found),
                    found => unusual = unusual.or(found.map(|found| (found, turn))),
                }
            }
            if unusual.as_ref().is_some_and(|(_, since)| turn > since + TRIES_PER_START) {
                break;
            }
        }
        unusual.map(|(found, _)| found)
    }

    fn changed(&mut self, old: Option<&Row>) -> Vec<Value> {
        let parameters = &self.plan.parameters;
        let Some(Row { values: old, .. }) = old else {
            let mut values = Vec::new();
            for parameter in parameters {
                let default = parameter.default.clone().filter(|_| self.dice.random.bool());
                values.push(
                    default
                        .unwrap_or_else(|| self.dice.input(parameter.variable.ty, None, &values)),
                );
            }
            return values;
        };
        let mut values = old.clone();
        for _ in 0..self.dice.random.usize(1..=3).min(values.len()) {
            let index = self.dice.random.usize(..values.len());
            values[index] = self.dice.input(parameters[index].variable.ty, Some(&old[index]), old);
        }
        values
    }

    fn row(&self, values: Vec<Value>) -> Option<Row> {
        let tamed = |value: &Value| {
            Input::from(if is_wild(value) { Value::Float(0.0) } else { value.clone() })
        };
        let inputs: Vec<_> = values.iter().map(tamed).collect();
        let arguments = Arguments::bind_in_order(self.plan, inputs.iter().map(Some)).ok()?;
        let form = self.model.rows[0].0.form;
        let (expected, progress) = match (!values.iter().any(is_wild)).then(|| evaluate(&arguments))
        {
            Some(Ok(outputs)) => {
                (Some(outputs.iter().map(|it| written(form, it)).collect()), usize::MAX)
            }
            Some(Err(Failure::Assertion { assert, .. })) => (None, assert + 2),
            Some(Err(_)) => (None, 1),
            None => (None, 0),
        };
        Some(Row { values, arguments, expected, progress })
    }

    fn difference(&mut self, rows: &[Row]) -> Option<Counterexample> {
        let random = &mut self.dice.random;
        let style = random.u8(..4);
        self.model.set_junk(|| match style {
            0 => 0,
            1 => (random.f64() * 8.0).to_bits(),
            _ => random.u64(..),
        });
        let (index, actual) = self.wrong_row(rows)?;
        let (row, alone) = (&rows[index], self.wrong_row(&vec![rows[index].clone(); rows.len()]));
        let named =
            self.plan.parameters.iter().zip(&row.values).filter(|(_, value)| is_wild(value));
        let wild: Vec<_> = named
            .map(|(it, value)| {
                format!("`{}` is {}", it.variable.name, value.number().unwrap_or(0.0))
            })
            .collect();
        let (actual, remark) = match alone {
            _ if !wild.is_empty() => (actual, Some(format!("when {}", wild.join(" and ")))),
            Some((0, actual)) => (actual, None),
            _ => (actual, Some(format!("as row {} of a batch of {}", index + 1, rows.len()))),
        };
        let numbers = |outcome: &Outcome| {
            outcome.as_ref().map(|it| it.iter().map(|it| it.0).collect::<Vec<_>>())
        };
        let (expected, mut actual) = (numbers(&row.expected), numbers(&actual));
        if let Some(run) = self.run.filter(|_| remark.is_none()) {
            actual = run(&row.arguments);
            let bits = |side: &Option<Vec<f64>>| {
                side.as_ref().map(|it| it.iter().map(|it| it.to_bits()).collect::<Vec<_>>())
            };
            (bits(&expected) != bits(&actual)).then_some(())?;
        }
        Some(Counterexample {
            arguments: row.arguments.clone(),
            expected,
            actual,
            is_ordinary: remark.is_none(),
            remark,
        })
    }

    /// One that is wrong whichever way the machine settles what the model leaves open.
    fn wrong_row(&mut self, rows: &[Row]) -> Option<(usize, Outcome)> {
        let values: Vec<_> = rows.iter().map(|row| row.values.clone()).collect();
        let words = |outcome: &Outcome| {
            outcome.as_ref().map(|it| it.iter().map(|it| it.1).collect::<Vec<_>>())
        };
        let is_wrong = |outcomes: &[Outcome], index: usize| {
            words(&outcomes[index]) != words(&rows[index].expected)
        };
        let mut first = self.model.run(&values, 0)?;
        (0..rows.len()).find(|&index| is_wrong(&first, index))?;
        let second = self.model.run(&values, 1)?;
        let index =
            (0..rows.len()).find(|&index| is_wrong(&first, index) && is_wrong(&second, index))?;
        Some((index, first.swap_remove(index)))
    }
}

fn is_wild(value: &Value) -> bool {
    value.number().is_some_and(|number| !number.is_finite())
}
