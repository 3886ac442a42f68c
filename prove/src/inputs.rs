//! The unknowns of a call, and the two forms in which code is given them.

use std::sync::Arc;

use qomn_interp::{Plan, Type};
use rustc_hash::FxHashMap;

use crate::Text;
use crate::trusted::{Op, Sort, Term, Terms, ZERO, truth};

/// How values cross into and out of code.
#[derive(Clone, Copy)]
pub(crate) enum Form<'a> {
    /// Each as an f64, and after the parameters the results of these tests of strs.
    Doubles(&'a [[Text; 2]]),
    /// Each in its own type. A str is a number that equal strs share, and these have their indices.
    Typed(&'a [Arc<str>]),
}

/// A value of the plan.
#[derive(Clone)]
pub(crate) enum Symbolic {
    /// A float, and for a parameter or a literal the word that holds it in its own type.
    Number(Term, Option<Term>),
    Text(Text),
}

pub(crate) struct Inputs<'a> {
    pub form: Form<'a>,
    pub parameters: Vec<Symbolic>,
    /// For each parameter: a truth for a `bool`, and else a word.
    pub unknowns: Vec<Term>,
    /// Each test of two strs is taken to be independent of the others, which only adds cases.
    pub text_tests: FxHashMap<[Text; 2], Term>,
    /// The numbers of the literals.
    pub literals: FxHashMap<Arc<str>, Term>,
}

impl<'a> Inputs<'a> {
    pub fn new(terms: &mut Terms, plan: &Plan, form: Form<'a>) -> Self {
        let (parameters, unknowns, text_tests, literals) = Default::default();
        let mut inputs = Self { form, parameters, unknowns, text_tests, literals };
        if let Form::Typed(texts) = form {
            // The first of equal strs is the one that a host finds.
            let numbered = texts.iter().enumerate().rev();
            inputs
                .literals
                .extend(numbered.map(|(number, it)| (it.clone(), terms.word(number as u64))));
        }
        for (index, parameter) in plan.parameters.iter().enumerate() {
            let ty = parameter.variable.ty;
            let unknown = terms.unknown(if ty == Type::Bool { Sort::Truth } else { Sort::Word });
            inputs.unknowns.push(unknown);
            inputs.parameters.push(match (ty, form) {
                (Type::F32, Form::Typed(_)) => {
                    Symbolic::Number(terms.decoded(unknown, 32), Some(terms.low(unknown, 32)))
                }
                (Type::F64 | Type::F32, _) => {
                    Symbolic::Number(terms.decoded(unknown, 64), Some(unknown))
                }
                (Type::I64, _) => {
                    Symbolic::Number(terms.make(Op::FromInteger, &[unknown]), Some(unknown))
                }
                (Type::Bool, _) => Symbolic::flag(terms, unknown),
                (Type::Str, _) => Symbolic::Text(Text::Parameter(index)),
            });
        }
        inputs
    }

    /// The words that code is given, unless a test names something that is no str.
    pub fn words(&mut self, terms: &mut Terms, plan: &Plan) -> Option<Vec<Term>> {
        let typed = self.parameters.clone().into_iter().zip(&plan.parameters);
        let mut words: Vec<_> =
            typed.map(|(it, its)| self.word(terms, &it, its.variable.ty)).collect();
        let Form::Doubles(text_tests) = self.form else { return Some(words) };
        for sides in text_tests {
            for side in sides {
                if let Text::Parameter(index) = side
                    && !matches!(self.parameters.get(*index), Some(Symbolic::Text(_)))
                {
                    return None;
                }
            }
            let same = self.same_text(terms, sides.clone());
            words.push(terms.value_if(same, 1.0_f64.to_bits()));
        }
        Some(words)
    }

    /// Whether a word that code has written holds an output, which is finite.
    pub fn holds(&mut self, terms: &mut Terms, word: Term, output: &Symbolic, ty: Type) -> Term {
        let [written, meant] = match (self.form, ty, output) {
            (Form::Doubles(_), ..) | (_, Type::F64, _) => {
                [terms.decoded(word, 64), output.number(terms)]
            }
            (_, Type::I64, _) => [word, self.word(terms, output, ty)],
            _ => [terms.low(word, 32), self.word(terms, output, ty)],
        };
        terms.same(written, meant)
    }

    pub fn same_text(&mut self, terms: &mut Terms, mut sides: [Text; 2]) -> Term {
        sides.sort();
        if sides[0] == sides[1] || matches!(sides, [Text::Literal(_), Text::Literal(_)]) {
            return truth(sides[0] == sides[1]); // cond.compare-str
        }
        if let Form::Typed(_) = self.form {
            let [one, other] = sides.map(|side| self.number_of(terms, &side));
            return terms.same(one, other);
        }
        *self.text_tests.entry(sides).or_insert_with(|| terms.unknown(Sort::Truth))
    }

    fn word(&mut self, terms: &mut Terms, value: &Symbolic, ty: Type) -> Term {
        match (self.form, ty, value) {
            (Form::Doubles(_), _, Symbolic::Text(_)) => ZERO,
            (Form::Typed(_), _, Symbolic::Text(text)) => self.number_of(terms, text),
            (Form::Typed(_), _, &Symbolic::Number(_, Some(word))) => word,
            (_, Type::F64 | Type::F32, &Symbolic::Number(_, Some(word))) => word,
            (.., &Symbolic::Number(number, _)) => terms.make(Op::Raw, &[number]),
        }
    }

    fn number_of(&mut self, terms: &mut Terms, text: &Text) -> Term {
        let word = match text {
            Text::Parameter(index) => self.unknowns[*index],
            Text::Literal(text) => {
                *self.literals.entry(text.clone()).or_insert_with(|| terms.junk())
            }
        };
        terms.low(word, 32)
    }
}

impl Symbolic {
    pub fn flag(terms: &mut Terms, holds: Term) -> Self {
        let [one, zero] = [1.0, 0.0].map(|it| terms.number(it));
        Self::Number(terms.choose(holds, one, zero), Some(terms.value_if(holds, 1)))
    }

    /// A str is 0.0.
    pub fn number(&self, terms: &mut Terms) -> Term {
        match self {
            Self::Number(number, _) => *number,
            Self::Text(_) => terms.number(0.0),
        }
    }
}
