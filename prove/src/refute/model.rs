//! The code's terms as a program, which runs on concrete inputs. That is safe, whatever the code does.

use qomn_interp::{Plan, Type, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Text;
use crate::inputs::{Form, Inputs};
use crate::machine::Behaviour;
use crate::trusted::{Node, Op, Sort, Term, Terms};

pub(super) struct Model<'a, 'f> {
    plan: &'a Plan,
    /// One for each row of a run.
    pub rows: Vec<(&'a Inputs<'f>, &'a Behaviour)>,
    /// From the oldest on.
    program: Vec<(usize, Op, [Term; 3])>,
    /// By the index of a term.
    values: Vec<u64>,
    /// What the code finds in registers and memory, which may be anything.
    junk: Vec<usize>,
    /// What a real machine or library settles in one way that the model does not know, as the bits of a NaN.
    unsettled: Vec<(usize, Sort)>,
}

/// The outputs of a row as numbers and as words, unless it fails.
pub(super) type Outcome = Option<Vec<(f64, u64)>>;

impl<'a, 'f> Model<'a, 'f> {
    pub fn new(terms: &Terms, plan: &'a Plan, rows: Vec<(&'a Inputs<'f>, &'a Behaviour)>) -> Self {
        let (mut roots, mut given) = (Vec::new(), FxHashSet::<Term>::default());
        for (inputs, Behaviour { succeeds, outputs, objections }) in &rows {
            let lost = objections.iter().filter(|it| it.is_fatal).map(|it| &it.reached);
            roots.extend(outputs.iter().chain([succeeds]).chain(lost));
            given.extend(
                inputs
                    .unknowns
                    .iter()
                    .chain(inputs.text_tests.values())
                    .chain(inputs.literals.values()),
            );
        }
        let all = terms.cone(&roots, |_| true);
        let noises: FxHashSet<_> =
            all.iter().filter(|&&it| terms[it].0 == Op::Bits).map(|&it| terms[it].1[1]).collect();
        let (mut model, (program, junk, unsettled)) = (vec![0; terms.count()], Default::default());
        all.iter().for_each(|&it| model[it.index()] = terms.value(it).unwrap_or(0));
        let mut model = Self { plan, rows, program, values: model, junk, unsettled };
        for term in all {
            match terms[term] {
                Node(Op::Constant(..), _) => {}
                Node(Op::Unknown(..), _) if given.contains(&term) => {}
                Node(Op::Unknown(Sort::Word, _), _) if !noises.contains(&term) => {
                    model.junk.push(term.index())
                }
                Node(Op::Unknown(sort, _), _) => model.unsettled.push((term.index(), sort)),
                Node(op, operands) => model.program.push((term.index(), op, operands)),
            }
        }
        model
    }

    pub fn size(&self) -> usize {
        self.program.len()
    }

    pub fn set_junk(&mut self, mut next: impl FnMut() -> u64) {
        self.junk.iter().for_each(|&index| self.values[index] = next());
    }

    /// The outcome of each row, unless the model has lost its way. `settled` is 0 or 1.
    pub fn run(&mut self, rows: &[Vec<Value>], settled: u64) -> Option<Vec<Outcome>> {
        for &(index, sort) in &self.unsettled {
            self.values[index] = if sort == Sort::Truth { settled } else { settled.wrapping_neg() };
        }
        let texts: Vec<_> =
            rows.iter().enumerate().map(|(row, values)| self.set_inputs(row, values)).collect();
        for &(index, op, operands) in &self.program {
            let operands = operands.map(|it| self.values[it.index()] ^ u64::from(it.is_negated()));
            self.values[index] = op.apply(operands).expect("no unknown is in the program");
        }
        let value = |term: Term| self.values[term.index()] ^ u64::from(term.is_negated());
        let outcome =
            |((inputs, behaviour), texts): (&(&Inputs<'_>, &Behaviour), FxHashMap<_, _>)| {
                let is_lost =
                    behaviour.objections.iter().any(|it| it.is_fatal && value(it.reached) == 1);
                let types = self.plan.outputs.iter().map(|it| self.plan.variable(it.variable).ty);
                let outputs = types
                    .zip(&behaviour.outputs)
                    .map(|(ty, &word)| read(inputs.form, ty, value(word), &texts));
                (!is_lost).then(|| (value(behaviour.succeeds) == 1).then(|| outputs.collect()))
            };
        self.rows.iter().zip(texts).map(outcome).collect()
    }

    /// Gives the number of each str.
    fn set_inputs(&mut self, row: usize, values: &[Value]) -> FxHashMap<std::sync::Arc<str>, u64> {
        let (inputs, mut numbers) = (self.rows[row].0, FxHashMap::default());
        let known = if let Form::Typed(texts) = inputs.form { texts } else { &[] };
        let mut number = |text: &std::sync::Arc<str>| {
            let next = known.len() + numbers.len();
            let listed = || known.iter().position(|it| it == text).unwrap_or(next) as u64;
            *numbers.entry(text.clone()).or_insert_with(listed)
        };
        for ((unknown, value), parameter) in
            inputs.unknowns.iter().zip(values).zip(&self.plan.parameters)
        {
            self.values[unknown.index()] = match (value, parameter.variable.ty, inputs.form) {
                (&Value::Float(single), Type::F32, Form::Typed(_)) => {
                    (single as f32).to_bits().into()
                }
                (Value::Float(number), ..) => number.to_bits(),
                (&Value::Integer(integer), ..) => integer as u64,
                (&Value::Bool(flag), ..) => flag.into(),
                (Value::Str(text), ..) => number(text),
            };
        }
        inputs.literals.iter().for_each(|(text, word)| self.values[word.index()] = number(text));
        for (sides, same) in &inputs.text_tests {
            let [one, other] = sides.clone().map(|side| match side {
                Text::Parameter(index) => values[index].clone(),
                Text::Literal(text) => Value::Str(text),
            });
            self.values[same.index()] = (one == other).into();
        }
        numbers
    }
}

/// What a right output is, as [`Model::run`] gives it. A str is known by a hash of its text.
pub(super) fn written(form: Form<'_>, output: &Value) -> (f64, u64) {
    let number = output.number().unwrap_or(0.0);
    match (form, output) {
        (Form::Typed(_), &Value::Integer(integer)) => (number, integer as u64),
        (Form::Typed(_), Value::Str(text)) => (number, hash(text)),
        _ => (number, number.to_bits()),
    }
}

fn read(
    form: Form<'_>,
    ty: Type,
    word: u64,
    texts: &FxHashMap<std::sync::Arc<str>, u64>,
) -> (f64, u64) {
    let value = match (form, ty) {
        (Form::Doubles(_), _) | (_, Type::F64) => Value::Float(f64::from_bits(word)),
        (_, Type::F32) => Value::Float(f32::from_bits(word as u32).into()),
        (_, Type::I64) => Value::Integer(word as i64),
        (_, Type::Bool) => Value::Float((word as u32).into()),
        (_, Type::Str) => match texts.iter().find(|(_, number)| **number == word & 0xffff_ffff) {
            Some((text, _)) => Value::Str(text.clone()),
            None => Value::Float(0.0),
        },
    };
    written(form, &value)
}

fn hash(text: &str) -> u64 {
    std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, text) | 1
}
