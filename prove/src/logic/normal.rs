//! Normal forms, in which the plan's terms and the code's meet.
//!
//! A rewrite holds for finite operands only. So a normal form comes with the condition under which
//! it is right, and nothing is taken from it until that condition has been proved.

use rustc_hash::FxHashSet;

use super::diagram::{Diagrams, atom};
use super::lemmas::LEMMAS;
use crate::terms::{FALSE, Node, Op, TRUE, Table, Term, Terms, mirrored, outcome, truth};

#[derive(Clone, Copy)]
pub(super) struct Normal {
    /// For a condition, a diagram that agrees with it where its numbers are `kept`.
    pub form: Term,
    /// If it holds, the number is finite and has the bits of `form`.
    pub kept: Term,
    /// What the first step towards `form` says about whether the number is finite. It always holds.
    pub link: Term,
}

#[derive(Default)]
pub(super) struct Normals {
    known: Table<Normal>,
    diagrams: Diagrams,
    /// By its form, what is likely to hold of each choice: that its condition agrees with its own
    /// form, and that it is finite. Each follows from those with older forms.
    pub steps: Vec<(Term, [Term; 2])>,
}

impl Normals {
    /// Works from the oldest term up, since a plan's terms nest deeper than a stack allows.
    pub fn of(&mut self, terms: &mut Terms, term: Term) -> Normal {
        if let Some(known) = self.known.get(term) {
            return known;
        }
        let (mut missing, mut next) = (FxHashSet::default(), vec![term]);
        while let Some(term) = next.pop() {
            if self.known.get(term).is_none() && missing.insert(term) && !is_opaque(terms, term) {
                next.extend(terms[term].operands());
            }
        }
        let mut missing: Vec<_> = missing.into_iter().collect();
        missing.sort_unstable();
        for term in missing {
            if self.known.get(term).is_none() {
                let normal = self.compute(terms, term);
                self.known.set(term, normal);
            }
        }
        self.known.get(term).expect("it has just been computed")
    }

    pub fn has(&self, term: Term) -> bool {
        self.known.get(term).is_some()
    }

    /// Whether a lemma knows the term as a whole, as it does some ways of writing `min`.
    pub fn is_sequence(&mut self, terms: &mut Terms, term: Term) -> bool {
        terms[term].0 == Op::If && self.rewritten(terms, term, true).is_some()
    }

    /// How far into the plan each term lies: the depth of the deepest form that it is about.
    pub fn stages(&self, terms: &Terms) -> Table<u32> {
        let deepest = |table: &Table<u32>, term: Term| {
            terms[term].operands().iter().filter_map(|&it| table.get(it)).max().unwrap_or(0)
        };
        let (mut depths, mut stages) = (Table::default(), Table::default());
        terms.all().for_each(|term| _ = depths.set(term, 1 + deepest(&depths, term)));
        for term in terms.all() {
            let is_computed =
                matches!(terms[term].0, Op::Math(_) | Op::Negate | Op::Lesser | Op::Greater);
            let own =
                self.known.get(term).filter(|_| is_computed).and_then(|it| depths.get(it.form));
            stages.set(term, own.unwrap_or_else(|| deepest(&stages, term)));
        }
        stages
    }

    fn compute(&mut self, terms: &mut Terms, term: Term) -> Normal {
        let node @ Node(op, operands) = terms[term];
        let [a, b, c] = operands.map(|operand| self.known.get(operand).map_or(FALSE, |it| it.form));
        let diagram = match op {
            Op::Truth(_) => Some(term),
            Op::Flag(_) | Op::Finite | Op::Nan | Op::Zero | Op::Negative | Op::PowerOfTwo => None,
            Op::Not => self.diagrams.choose(terms, [a, FALSE, TRUE]),
            Op::And => self.diagrams.choose(terms, [a, b, FALSE]),
            Op::Or => self.diagrams.choose(terms, [a, TRUE, b]),
            Op::Compare(outcomes) => self.comparison(terms, outcomes, a, b),
            _ => return self.number(terms, term, node, [a, b, c]),
        };
        Normal { form: diagram.unwrap_or_else(|| atom(terms, term)), kept: TRUE, link: TRUE }
    }

    fn number(&mut self, terms: &mut Terms, term: Term, node: Node, forms: [Term; 3]) -> Normal {
        if let Some(normal) = self.rewritten(terms, term, true) {
            return normal;
        }
        let unchanged = Normal { form: term, kept: terms.finite(term), link: TRUE };
        let kept = node.1.map(|operand| self.known.get(operand).map_or(TRUE, |it| it.kept));
        // No form of a number that fails is ever kept, so one will do for all.
        let failed = terms.constant(f64::NAN.to_bits());
        match node.0 {
            Op::Constant(bits) if !f64::from_bits(bits).is_finite() => {
                Normal { form: failed, ..unchanged }
            }
            Op::Constant(_) | Op::Input(_) | Op::Junk(_) | Op::Mask => unchanged,
            Op::If if is_opaque(terms, term) => unchanged,
            Op::If => self.diagrams.choose(terms, forms).map_or(unchanged, |form| {
                let chooses_alike = terms.iff(node.1[0], forms[0]);
                self.steps.push((form, [chooses_alike, unchanged.kept]));
                let chosen_is_kept = terms.make(Op::If, &[node.1[0], kept[1], kept[2]]);
                Normal { form, kept: terms.and(chooses_alike, chosen_is_kept), link: TRUE }
            }),
            op => {
                let next = match terms.folded(term) {
                    _ if forms.contains(&failed) => failed,
                    _ if forms != node.1 => terms.make(op, &forms[..op.arity()]),
                    Some(bits) => terms.constant(bits),
                    None => return self.rewritten(terms, term, false).unwrap_or(unchanged),
                };
                let all_kept = kept.into_iter().fold(TRUE, |all, one| terms.and(all, one));
                self.step(terms, term, next, all_kept)
            }
        }
    }

    /// By the first rewrite that applies, among the sequences or among the others.
    fn rewritten(&mut self, terms: &mut Terms, term: Term, sequence: bool) -> Option<Normal> {
        LEMMAS.rewrites.iter().filter(|lemma| lemma.sequence == sequence).find_map(|lemma| {
            let bindings @ [a, b, _] = lemma.from.bind(terms, term)?;
            if lemma.sorts && a <= b {
                return None;
            }
            if let Some(when) = &lemma.when {
                // It must be plain from a constant.
                terms.bits(b?)?;
                let when = when.build(terms, &bindings);
                (terms.evaluate(when, &|_| None)? == 1).then_some(())?;
            }
            let [a, b] = [a, b].map(|variable| variable.map_or(TRUE, |it| terms.finite(it)));
            let (next, are_finite) = (lemma.to.build(terms, &bindings), terms.and(a, b));
            Some(self.step(terms, term, next, are_finite))
        })
    }

    /// Where `premise` holds, `term` and `next` are both not finite, or have the same bits.
    fn step(&mut self, terms: &mut Terms, term: Term, next: Term, premise: Term) -> Normal {
        let rest = self.of(terms, next);
        let [before, after] = [term, next].map(|it| terms.finite(it));
        let [forward, back] = [(before, after), (after, before)].map(|(from, to)| {
            let follows = terms.implies(from, to);
            terms.implies(premise, follows)
        });
        Normal {
            form: rest.form,
            kept: terms.and(premise, rest.kept),
            link: terms.and(forward, back),
        }
    }

    /// Of two finite numbers in normal form.
    fn comparison(&mut self, terms: &mut Terms, outcomes: u8, a: Term, b: Term) -> Option<Term> {
        let holds = |outcome: u8| truth(outcomes & outcome != 0);
        if a == b {
            return Some(holds(outcome::EQUAL));
        }
        if let (Some(x), Some(y)) = (terms.bits(a), terms.bits(b)) {
            return Some(truth(Op::Compare(outcomes).apply([x, y, 0]) == Some(1)));
        }
        for (side, other, outcomes) in [(a, b, outcomes), (b, a, mirrored(outcomes))] {
            let is_constant = |op| matches!(op, Op::Constant(_));
            if let Some(pushed) = through_choice(terms, outcomes, [side, other], is_constant) {
                return Some(self.of(terms, pushed).form);
            }
        }
        if a > b {
            return self.comparison(terms, mirrored(outcomes), b, a);
        }
        let [less, equal] = [outcome::LESS, outcome::EQUAL].map(|outcome| {
            let test = terms.make(Op::Compare(outcome), &[a, b]);
            atom(terms, test)
        });
        let rest = [equal, holds(outcome::EQUAL), holds(outcome::GREATER)];
        let rest = self.diagrams.choose(terms, rest)?;
        self.diagrams.choose(terms, [less, holds(outcome::LESS), rest])
    }
}

/// Whether it chooses a computed number, as no plan does. Code does, to check one behind a short
/// circuit, and the diagram of that condition could be huge.
fn is_opaque(terms: &Terms, term: Term) -> bool {
    let is_computed = |side: &Term| matches!(terms[*side].0, Op::Math(_) | Op::Negate);
    terms[term].0 == Op::If && terms[term].1[1..].iter().any(is_computed)
}

/// A comparison of `side` with `other`, if `side` chooses between two terms that are `simple`.
pub(super) fn through_choice(
    terms: &mut Terms,
    outcomes: u8,
    [side, other]: [Term; 2],
    simple: fn(Op) -> bool,
) -> Option<Term> {
    let Node(Op::If, [condition, yes, no]) = terms[side] else { return None };
    (simple(terms[yes].0) && simple(terms[no].0)).then_some(())?;
    let [yes, no] = [yes, no].map(|side| terms.make(Op::Compare(outcomes), &[side, other]));
    Some(terms.make(Op::If, &[condition, yes, no]))
}
