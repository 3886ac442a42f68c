//! Reading `lemmas.toml`, and matching its patterns against terms.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use serde::Deserialize;

use super::op::{Op, Sort};
use super::terms::{FALSE, Node, TRUE, Term, Terms};

pub(crate) static LEMMAS: LazyLock<Lemmas> =
    LazyLock::new(|| Lemmas::read(include_str!("../../lemmas.toml")).expect("the tests read them"));

/// By the operator at the top of their pattern.
#[derive(Default)]
pub(crate) struct Lemmas {
    pub(super) rewrites: FxHashMap<Op, Vec<Rewrite>>,
    pub(super) facts: FxHashMap<Op, Vec<Fact>>,
}

/// Where `when` holds, `from` and `to` have one value.
#[derive(Debug)]
pub(super) struct Rewrite {
    pub from: Pattern,
    pub to: Pattern,
    pub when: Pattern,
}

/// Of each term that matches `of`, something in each clause holds.
#[derive(Debug)]
pub(crate) struct Fact {
    pub(super) of: Pattern,
    pub(super) clauses: Vec<Vec<Pattern>>,
    /// Whether it is seldom of use without the circuits.
    pub is_fine: bool,
}

#[derive(Clone, Debug)]
pub(super) enum Pattern {
    Variable(usize),
    Not(Box<Pattern>),
    Apply(Op, Vec<Pattern>),
}

/// The name and sort of each variable, and whether it matches constants only. The last is `t`.
pub(super) const VARIABLES: [(&str, Sort, bool); 13] = {
    use Sort::*;
    [
        ("a", Float, false),
        ("b", Float, false),
        ("c", Float, false),
        ("k", Float, true),
        ("x", Word, false),
        ("y", Word, false),
        ("z", Word, false),
        ("m", Word, true),
        ("n", Word, true),
        ("p", Truth, false),
        ("q", Truth, false),
        ("r", Truth, false),
        ("t", Truth, false),
    ]
};

pub(super) type Bindings = [Option<Term>; VARIABLES.len()];

impl Lemmas {
    pub fn facts_about(&self, op: Op) -> &[Fact] {
        self.facts.get(&op).map_or(&[], Vec::as_slice)
    }

    /// By the first rewrite that applies.
    pub(super) fn rewrite(&self, terms: &mut Terms, node: Node) -> Option<Term> {
        let Node(op, [a, b, c]) = node;
        let orders = [node, Node(op, [b, a, c])];
        self.rewrites.get(&op)?.iter().find_map(|rewrite| {
            // A match may fail its condition one way round, and not the other.
            let mut matches = orders[..1 + usize::from(op.commutes())]
                .iter()
                .map_while(|&it| rewrite.from.bind(terms, it));
            let both = [matches.next()?].into_iter().chain(matches.next());
            both.into_iter().find_map(|bindings| {
                let applies = rewrite.when.build(terms, &bindings) == TRUE;
                applies.then(|| rewrite.to.build(terms, &bindings))
            })
        })
    }

    fn read(text: &str) -> Option<Self> {
        #[derive(Deserialize)]
        struct File {
            shorthand: BTreeMap<String, String>,
            lemma: Vec<Lemma>,
        }
        #[derive(Deserialize)]
        struct Lemma {
            #[serde(default)]
            rewrites: Vec<String>,
            #[serde(default)]
            of: Vec<String>,
            #[serde(default)]
            holds: Vec<String>,
            #[serde(default)]
            fine: bool,
        }

        let (file, mut lemmas) = (toml::from_str::<File>(text).ok()?, Self::default());
        let list = |text: &str| Pattern::list(text, &file.shorthand, None);
        let one = |text: &str| <[Pattern; 1]>::try_from(list(text)?).ok().map(|[it]| it);
        for lemma in &file.lemma {
            for text in &lemma.rewrites {
                let (from, rest) = text.split_once(" -> ")?;
                let (to, when) = rest.split_once(" when ").unwrap_or((rest, "true"));
                let rewrite = Rewrite { from: one(from)?, to: one(to)?, when: one(when)? };
                lemmas.rewrites.entry(rewrite.from.op()?).or_default().push(rewrite);
            }
            let clause = |text: &String| {
                let (all, any) = text.split_once("=>")?;
                let denied = list(all)?.into_iter().map(|it| Pattern::Not(Box::new(it)));
                Some(denied.chain(list(any)?).collect())
            };
            for of in &lemma.of {
                let clauses = lemma.holds.iter().map(clause).collect::<Option<_>>()?;
                let fact = Fact { of: one(of)?, clauses, is_fine: lemma.fine };
                lemmas.facts.entry(fact.of.op()?).or_default().push(fact);
            }
        }
        Some(lemmas)
    }
}

impl Pattern {
    pub fn bind(&self, terms: &Terms, node: Node) -> Option<Bindings> {
        // Most tries fail at once, for want of some operator among the operands.
        let Self::Apply(_, patterns) = self else { return None };
        let is_there = |op: Op| node.1.iter().any(|&it| terms[it].0 == op);
        patterns.iter().filter_map(Self::op).all(is_there).then_some(())?;
        self.matches_node(terms, node, [None; VARIABLES.len()])
    }

    pub fn build(&self, terms: &mut Terms, bindings: &Bindings) -> Term {
        match self {
            Self::Variable(index) => bindings[*index].expect("a lemma binds what it uses"),
            Self::Not(inner) => !inner.build(terms, bindings),
            Self::Apply(op, patterns) => {
                let mut operands = [FALSE; 3];
                for (operand, pattern) in operands.iter_mut().zip(patterns) {
                    *operand = pattern.build(terms, bindings);
                }
                terms.make(*op, &operands)
            }
        }
    }

    fn matches(&self, terms: &Terms, term: Term, mut bindings: Bindings) -> Option<Bindings> {
        match self {
            Self::Variable(index) => {
                let (_, sort, is_constant) = VARIABLES[*index];
                let fits =
                    terms.sort(term) == sort && (!is_constant || terms.value(term).is_some());
                (fits && *bindings[*index].get_or_insert(term) == term).then_some(bindings)
            }
            Self::Not(inner) if terms.sort(term) == Sort::Truth => {
                inner.matches(terms, !term, bindings)
            }
            _ if term.is_negated() => None,
            _ => self.matches_node(terms, terms[term], bindings),
        }
    }

    /// It also tries the operands the other way round, where that has the same value.
    fn matches_node(&self, terms: &Terms, node: Node, bindings: Bindings) -> Option<Bindings> {
        let (Self::Apply(op, patterns), Node(own, [a, b, c])) = (self, node) else { return None };
        (*op == own).then_some(())?;
        let all_match = |operands: [Term; 3]| {
            let mut pairs = patterns.iter().zip(operands);
            pairs.try_fold(bindings, |bindings, (pattern, it)| pattern.matches(terms, it, bindings))
        };
        all_match([a, b, c]).or_else(|| match own {
            Op::If => all_match([!a, c, b]),
            _ if own.commutes() => all_match([b, a, c]),
            _ => None,
        })
    }

    fn op(&self) -> Option<Op> {
        if let Self::Apply(op, _) = self { Some(*op) } else { None }
    }

    /// `operands` are those of the shorthand that is being read, which it calls `$1`, `$2` and so on.
    fn list(
        text: &str,
        shorthand: &BTreeMap<String, String>,
        operands: Option<&[Self]>,
    ) -> Option<Vec<Self>> {
        let spaced = text.replace('(', " ( ").replace(')', " ) ");
        let (mut words, mut open) = (spaced.split_whitespace(), vec![("", Vec::new())]);
        while let Some(word) = words.next() {
            let (name, mut inner) = match word {
                "(" => {
                    open.push((words.next()?, Vec::new()));
                    continue;
                }
                ")" => open.pop()?,
                _ => (word, Vec::new()),
            };
            let constant = |sort, value| Some(Self::Apply(Op::Constant(sort, value), Vec::new()));
            let pattern = if let Some(text) = shorthand.get(name) {
                Self::list(text, shorthand, Some(&inner))?.pop()
            } else if let Some(place) = name.strip_prefix('$') {
                operands?.get(place.parse::<usize>().ok()? - 1).cloned()
            } else if let Some(index) = VARIABLES.iter().position(|it| it.0 == name) {
                Some(Self::Variable(index))
            } else if let Some(op) = Op::named(name) {
                (op.arity() == inner.len()).then_some(Self::Apply(op, inner))
            } else if let Some(digits) = name.strip_prefix("0x") {
                constant(Sort::Word, u64::from_str_radix(digits, 16).ok()?)
            } else {
                match name {
                    "not" => inner.pop().map(Box::new).map(Self::Not),
                    "false" => constant(Sort::Truth, 0),
                    _ => constant(Sort::Float, name.parse::<f64>().ok()?.to_bits()),
                }
            };
            open.last_mut()?.1.push(pattern?);
        }
        open.pop().filter(|_| open.is_empty()).map(|(_, patterns)| patterns)
    }
}
