//! The lines of `lemmas.toml` as this crate reads them. These tests cover the assumed ones too, and tie
//! the operators of `scripts/lemmas.py` to ours.

use std::collections::{BTreeMap, BTreeSet};

use super::generator::{WORDS, float_edges, operators};
use super::trial::{INPUTS, Trial};
use crate::trusted::lemmas::{Fact, LEMMAS, Pattern, Rewrite, VARIABLES};
use crate::trusted::{Node, Op, Sort, TRUE, Term, Terms};

const SUBJECT: usize = VARIABLES.len() - 1;

#[derive(Clone, Copy)]
pub enum Line {
    Rewrite(&'static Rewrite),
    Clause(&'static Fact, &'static [Pattern]),
}

impl Line {
    pub fn all() -> Vec<Self> {
        let rewrites = LEMMAS.rewrites.values().flatten().map(Self::Rewrite);
        let clauses =
            |fact: &'static Fact| fact.clauses.iter().map(move |it| Self::Clause(fact, it));
        let mut all: Vec<_> =
            rewrites.chain(LEMMAS.facts.values().flatten().flat_map(clauses)).collect();
        all.sort_by_cached_key(|line| line.show());
        all
    }

    fn pattern(self) -> &'static Pattern {
        match self {
            Self::Rewrite(rewrite) => &rewrite.from,
            Self::Clause(fact, _) => &fact.of,
        }
    }

    /// Its pattern, with what its condition asks of a variable in the place of that.
    pub fn likely_pattern(self) -> Pattern {
        substituted(self.pattern(), &self.definitions())
    }

    /// Each variable that its condition wants to be the same as something. Chance would never do that.
    fn definitions(self) -> BTreeMap<usize, &'static Pattern> {
        let Self::Rewrite(rewrite) = self else { return BTreeMap::new() };
        let (mut found, mut next) = (BTreeMap::new(), vec![&rewrite.when]);
        while let Some(pattern) = next.pop() {
            match pattern {
                Pattern::Apply(Op::Same, sides) if let Pattern::Variable(index) = sides[0] => {
                    found.insert(index, &sides[1]);
                }
                Pattern::Apply(Op::And, parts) => next.extend(parts),
                Pattern::Not(inner) => next.push(inner),
                _ => {}
            }
        }
        found
    }

    pub fn show(self) -> String {
        let rest = match self {
            Self::Rewrite(rewrite) => format!("-> {}", show(&rewrite.to)),
            Self::Clause(_, clause) => format!("{:?}", clause.iter().map(show).collect::<Vec<_>>()),
        };
        format!("{} {rest}", show(self.pattern()))
    }

    /// Whether a rewrite is the one that made some term, or a clause hangs on its last literal at some
    /// input. All its premises hold there.
    pub fn fires(self, trial: &mut Trial) -> bool {
        let terms = trial.theory.terms();
        let nodes =
            terms.made.iter().filter(|(node, _)| self.pattern().bind(terms, **node).is_some());
        let nodes: Vec<_> = nodes.map(|(&node, &term)| (node, term)).collect();
        nodes.into_iter().any(|(node, term)| {
            let terms = trial.theory.terms_mut();
            let Self::Clause(fact, clause) = self else {
                let by = rewrite_of(terms, node, term);
                return by.is_some_and(|it| std::ptr::eq(&it.from, self.pattern()));
            };
            let Some(mut bindings) = fact.of.bind(terms, terms[term]) else { return false };
            bindings[SUBJECT] = Some(term.positive());
            let others = clause[..clause.len() - 1].iter().map(|it| it.build(terms, &bindings));
            let others: Vec<_> = others.collect();
            let values: Vec<_> = others.into_iter().map(|it| trial.values(it)).collect();
            (0..INPUTS).any(|input| values.iter().all(|it| it[input] == 0))
        })
    }
}

/// The rewrite that has turned `node` into `term`. Where constants may have been folded, there is none.
fn rewrite_of(terms: &mut Terms, node: Node, term: Term) -> Option<&'static Rewrite> {
    let is_constant = |it: &Term| terms.value(*it).is_some();
    let folds = |it: &Term| {
        is_constant(it) || terms[*it].0 == Op::If && terms[*it].1[1..].iter().all(is_constant)
    };
    let mut conditions =
        node.operands().iter().filter(|it| !is_constant(it)).map(|&it| terms[it].1[0]);
    let has_one_condition = conditions.next().is_none_or(|first| conditions.all(|it| it == first));
    (!(has_one_condition && node.operands().iter().all(folds))).then_some(())?;
    let (first, bindings) = LEMMAS.rewrites[&node.0].iter().find_map(|rewrite| {
        let bindings = rewrite.from.bind(terms, node)?;
        (rewrite.when.build(terms, &bindings) == TRUE).then_some((rewrite, bindings))
    })?;
    (first.to.build(terms, &bindings) == term).then_some(first)
}

fn show(pattern: &Pattern) -> String {
    match pattern {
        Pattern::Variable(index) => VARIABLES[*index].0.into(),
        Pattern::Not(inner) => format!("(not {})", show(inner)),
        Pattern::Apply(op, inner) if inner.is_empty() => op.name(),
        Pattern::Apply(op, inner) => {
            format!("({} {})", op.name(), inner.iter().map(show).collect::<Vec<_>>().join(" "))
        }
    }
}

fn substituted(pattern: &Pattern, definitions: &BTreeMap<usize, &Pattern>) -> Pattern {
    match pattern {
        Pattern::Variable(index) => (*definitions.get(index).unwrap_or(&pattern)).clone(),
        Pattern::Not(inner) => Pattern::Not(Box::new(substituted(inner, definitions))),
        Pattern::Apply(op, inner) => {
            Pattern::Apply(*op, inner.iter().map(|it| substituted(it, definitions)).collect())
        }
    }
}

fn value(pattern: &Pattern, variables: &[u64]) -> u64 {
    match pattern {
        Pattern::Variable(index) => variables[*index],
        Pattern::Not(inner) => value(inner, variables) ^ 1,
        Pattern::Apply(op, inner) => {
            let operand = |place: usize| inner.get(place).map_or(0, |it| value(it, variables));
            op.apply([0, 1, 2].map(operand)).unwrap()
        }
    }
}

fn variables(pattern: &Pattern) -> BTreeSet<usize> {
    match pattern {
        Pattern::Variable(index) => [*index].into(),
        Pattern::Not(inner) => variables(inner),
        Pattern::Apply(_, inner) => inner.iter().flat_map(variables).collect(),
    }
}

#[test]
fn every_line_holds_on_a_grid_of_edges() {
    let edges = [vec![0, 1], WORDS.to_vec(), float_edges()];
    for line in Line::all() {
        let mut grid = vec![[0; VARIABLES.len()]];
        for index in variables(&line.likely_pattern()) {
            let with = |mut point: [u64; VARIABLES.len()], edge: &u64| {
                point[index] = *edge;
                point
            };
            let own = &edges[VARIABLES[index].1 as usize];
            grid = grid.iter().flat_map(|&it| own.iter().map(move |edge| with(it, edge))).collect();
        }
        let definitions = line.definitions();
        for mut point in grid {
            definitions.iter().for_each(|(&index, it)| point[index] = value(it, &point));
            point[SUBJECT] = value(line.pattern(), &point);
            let holds = match line {
                Line::Rewrite(it) => {
                    value(&it.when, &point) == 0 || value(&it.to, &point) == point[SUBJECT]
                }
                Line::Clause(_, clause) => clause.iter().any(|it| value(it, &point) == 1),
            };
            assert!(holds, "{} at {point:x?}", line.show());
        }
    }
}

#[test]
fn the_operators_that_commute_are_those_that_the_solver_is_given() {
    let file: toml::Table = include_str!("../../../lemmas.toml").parse().unwrap();
    let lists = file["lemma"].as_array().unwrap().iter().filter_map(|it| it.get("commutes"));
    let listed: BTreeSet<_> =
        lists.flat_map(|it| it.as_array().unwrap()).map(|it| it.as_str().unwrap().into()).collect();
    let mut used = BTreeSet::<String>::new();
    for op in operators().into_iter().filter(|op| op.commutes()) {
        for any in [Sort::Truth, Sort::Word, Sort::Float] {
            let operands = ["p q", "x y", "a b"][op.signature(any).0[0] as usize];
            used.insert(format!("({} {operands})", op.name()));
        }
    }
    assert_eq!(used, listed);
}
