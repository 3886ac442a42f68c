//! Reading `lemmas.toml`, and matching its patterns against terms.

use std::sync::LazyLock;

use serde::Deserialize;

use crate::terms::{Op, Term, Terms};

pub(super) static LEMMAS: LazyLock<Lemmas> = LazyLock::new(|| {
    toml::from_str(include_str!("../../lemmas.toml")).expect("the tests read the lemmas")
});

#[derive(Deserialize)]
pub(super) struct Lemmas {
    #[serde(rename = "fact")]
    pub facts: Vec<Fact>,
    #[serde(rename = "rewrite")]
    pub rewrites: Vec<Rewrite>,
}

#[derive(Deserialize)]
pub(super) struct Fact {
    pub of: Vec<Pattern>,
    pub holds: Vec<Pattern>,
}

#[derive(Deserialize)]
pub(super) struct Rewrite {
    pub from: Pattern,
    pub to: Pattern,
    pub when: Option<Pattern>,
    #[serde(default)]
    pub sequence: bool,
    #[serde(default)]
    pub sorts: bool,
}

#[derive(Debug, Deserialize)]
#[serde(try_from = "String")]
pub(super) enum Pattern {
    Variable(usize),
    Apply(Op, Vec<Pattern>),
}

const VARIABLES: [&str; 3] = ["a", "b", "t"];

/// The terms that `a`, `b` and `t` stand for.
pub(super) type Bindings = [Option<Term>; 3];

impl Pattern {
    pub fn bind(&self, terms: &mut Terms, term: Term) -> Option<Bindings> {
        let mut bindings = [None, None, Some(term)];
        self.matches(terms, term, &mut bindings).then_some(bindings)
    }

    pub fn build(&self, terms: &mut Terms, bindings: &Bindings) -> Term {
        match self {
            Self::Variable(index) => bindings[*index].expect("a lemma binds what it uses"),
            Self::Apply(op, patterns) => {
                let mut operands = [crate::terms::FALSE; 3];
                for (operand, pattern) in operands.iter_mut().zip(patterns) {
                    *operand = pattern.build(terms, bindings);
                }
                terms.make(*op, &operands[..patterns.len()])
            }
        }
    }

    fn matches(&self, terms: &mut Terms, term: Term, bindings: &mut Bindings) -> bool {
        match self {
            Self::Variable(index) => *bindings[*index].get_or_insert(term) == term,
            Self::Apply(op, patterns) if *op == terms[term].0 => {
                let mut pairs = patterns.iter().zip(terms[term].1);
                pairs.all(|(pattern, operand)| pattern.matches(terms, operand, bindings))
            }
            // This part may have been simplified, as `(bit-and 0.0 b)` is.
            Self::Apply(..) => self.is_bound(bindings) && self.build(terms, bindings) == term,
        }
    }

    fn is_bound(&self, bindings: &Bindings) -> bool {
        match self {
            Self::Variable(index) => bindings[*index].is_some(),
            Self::Apply(_, patterns) => patterns.iter().all(|it| it.is_bound(bindings)),
        }
    }

    fn parse<'t>(words: &mut impl Iterator<Item = &'t str>) -> Option<Self> {
        let word = words.next()?;
        if word != "(" {
            let variable = VARIABLES.iter().position(|name| *name == word).map(Self::Variable);
            let number = |x: f64| Self::Apply(Op::Constant(x.to_bits()), Vec::new());
            return variable.or_else(|| word.parse().ok().map(number));
        }
        let name = words.next()?;
        let op = if name == "implies" { Op::Or } else { Op::named(name)? };
        let mut operands: Vec<_> =
            (0..op.arity()).map(|_| Self::parse(words)).collect::<Option<_>>()?;
        if name == "implies" {
            let premise = operands.remove(0);
            operands.insert(0, Self::Apply(Op::Not, vec![premise]));
        }
        (words.next()? == ")").then_some(Self::Apply(op, operands))
    }
}

impl TryFrom<String> for Pattern {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let spaced = text.replace('(', " ( ").replace(')', " ) ");
        let mut words = spaced.split_whitespace();
        let pattern = Self::parse(&mut words).filter(|_| words.next().is_none());
        pattern.ok_or_else(|| format!("`{text}` is no pattern"))
    }
}
