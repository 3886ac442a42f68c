//! The core against concrete values, on random expressions. `QOMN_FUZZ_SCALE=100` runs a hundred times
//! as many cases.

mod generator;
mod lines;
mod trial;

use std::array::from_fn;

use self::generator::{Case, Step};
use self::lines::Line;
use self::trial::{INPUTS, Trial, Valuation, applied};
use super::{LEMMAS, Node, Op, Solver, Sort, Term, Terms};
use crate::search::Search;

const EFFORT: u64 = 2_000;

fn trials(cases: u64) -> impl Iterator<Item = Trial> {
    let scale = std::env::var("QOMN_FUZZ_SCALE").map_or(1, |it| it.parse().expect("it is a count"));
    let patterns: Vec<_> = Line::all().into_iter().map(Line::likely_pattern).collect();
    (0..cases * scale).map(move |seed| Trial::new(seed, Case::new(seed, &patterns)))
}

/// Each step has the values of its term, and so has each node that was made on the way.
fn assert_terms_keep_values(trial: &mut Trial) {
    for (step, term) in trial.made.clone().into_iter().enumerate() {
        assert_eq!(trial.theory.terms().sort(term), trial.case.sorts[step]);
        if trial.values(term) != trial.written[step] {
            let Step::Apply(op, operands) = trial.case.steps[step] else { unreachable!() };
            wrong(trial, Node(op, operands.map(|it| trial.made[it])), term);
        }
    }
    for (node, term) in trial.theory.terms().made.clone() {
        if applied(node.0, node.1.map(|it| trial.values(it))) != trial.values(term) {
            wrong(trial, node, term);
        }
    }
}

fn wrong(trial: &Trial, node: Node, term: Term) -> ! {
    let operands: Vec<_> = node.operands().iter().map(|&it| trial.show(it, 4)).collect();
    panic!("seed {}: {} of {operands:?} is not {}", trial.seed, node.0.name(), trial.show(term, 5));
}

/// Asks for clauses in every way there is, whether or not that makes sense.
fn add_clauses(trial: &mut Trial) {
    for term in trial.theory.terms().cone(&trial.made, |_| true) {
        let (Node(op, ones), first) = (trial.theory.terms()[term], trial.theory.count());
        let is_truth = trial.theory.terms().sort(term) == Sort::Truth;
        let term = term.negated_if(is_truth && trial.case.random.bool());
        trial.theory.define(term);
        trial.theory.define_by_bits(term);
        LEMMAS.facts_about(op).iter().for_each(|fact| trial.theory.instantiate(fact, term));
        let mut others = ones;
        for other in &mut others[..op.arity()] {
            if trial.case.random.bool() {
                *other = trial.any(trial.theory.terms().sort(*other));
            }
        }
        if op.arity() > 0 {
            trial.theory.congruence(op, ones, others);
        }
        trial.assert_clauses_hold(first, &trial.show(term, 3));
    }
}

/// Gives the solver every clause, and a part of it every other one.
fn by_all_clauses(solver: &mut Solver<'_>, goals: &[Term]) {
    let count = solver.theory().count();
    (0..count).for_each(|clause| solver.add(clause));
    solver.propagate();
    for &goal in goals {
        solver.prove_in_part(goal, |part| {
            (0..count).step_by(2).for_each(|clause| part.add(clause));
            part.prove(goal, EFFORT);
        });
        // With no effort, it gives up.
        [0, EFFORT].into_iter().for_each(|effort| _ = solver.prove(goal, effort));
    }
}

/// Some premises that hold together at one input, and some goals.
fn question(trial: &mut Trial) -> (Vec<Term>, Vec<Term>) {
    let premise = |trial: &mut Trial| {
        let truth = trial.any(Sort::Truth);
        truth.negated_if(trial.values(truth)[0] == 0)
    };
    let premises = (0..trial.case.random.usize(..4)).map(|_| premise(trial)).collect();
    (premises, vec![premise(trial), premise(trial), trial.any(Sort::Truth)])
}

/// It gives the number of goals that were confirmed, and are neither constants nor premises.
fn assert_entailed(
    trial: &mut Trial,
    (premises, goals): &(Vec<Term>, Vec<Term>),
    search: impl FnOnce(&mut Solver<'_>),
) -> usize {
    let first_open = trial.theory.entails(premises, goals, search).err();
    let confirmed = &goals[..first_open.unwrap_or(goals.len())];
    let given: Vec<_> = premises.iter().map(|&it| trial.values(it)).collect();
    for &goal in confirmed {
        let values = trial.values(goal);
        let holds = |input: usize| values[input] == 1 || given.iter().any(|it| it[input] == 0);
        assert!((0..INPUTS).all(holds), "seed {}: {} is false", trial.seed, trial.show(goal, 5));
    }
    let is_new = |it: &&Term| !premises.contains(it) && trial.theory.terms().value(**it).is_none();
    confirmed.iter().filter(is_new).count()
}

#[test]
fn a_term_has_the_value_of_its_expression() {
    trials(10_000).for_each(|mut trial| assert_terms_keep_values(&mut trial));
}

#[test]
fn every_line_of_the_lemmas_fires() {
    let fires = |line: Line, seed: u64| {
        let mut trial = Trial::new(seed, Case::new(seed, &[line.likely_pattern()]));
        assert_terms_keep_values(&mut trial);
        if let Line::Clause(fact, _) = line {
            for term in trial.made.clone() {
                trial.theory.instantiate(fact, term);
            }
            trial.assert_clauses_hold(0, &line.show());
        }
        line.fires(&mut trial)
    };
    let idle = Line::all().into_iter().filter(|&line| !(0..2_000).any(|seed| fires(line, seed)));
    let idle: Vec<_> = idle.map(Line::show).collect();
    assert!(idle.is_empty(), "these are hidden by a rewrite, or never matter: {idle:#?}");
}

#[test]
fn bits_and_imports_keep_values() {
    for mut trial in trials(300) {
        let (mut other, mut valuation, made) =
            (Terms::new(), Valuation::default(), trial.made.clone());
        let mut unknowns = trial.theory.terms().cone(&made, |_| true);
        unknowns.retain(|&it| matches!(trial.theory.terms()[it].0, Op::Unknown(..)));
        // In the other order, so that operands change places.
        let mut images = Vec::new();
        for &unknown in unknowns.iter().rev() {
            let sort = trial.theory.terms().sort(unknown);
            let (image, negates) = (other.unknown(sort), sort == Sort::Truth);
            valuation.set(image, trial.values(unknown).map(|it| it ^ u64::from(negates)));
            images.push((unknown, image.negated_if(negates)));
        }
        let given = |unknown| images.iter().find(|it| it.0 == unknown).map(|it| it.1);
        for (step, new) in other.import(trial.theory.terms(), &made, given).into_iter().enumerate()
        {
            let (seed, written, sort) = (trial.seed, trial.written[step], trial.case.sorts[step]);
            assert_eq!(valuation.of(&other, new, &mut trial.case), written, "seed {seed}");
            if sort != Sort::Truth {
                let bits = trial.theory.terms_mut().bits(made[step]).map(|it| trial.values(it));
                let word = from_fn(|input| bits.iter().rfold(0, |high, it| high << 1 | it[input]));
                let found = if sort == Sort::Word { word } else { applied(Op::Float, [word; 3]) };
                assert_eq!(
                    found,
                    written,
                    "seed {seed}: the bits of {}",
                    trial.show(made[step], 4)
                );
            }
        }
    }
}

#[test]
fn clauses_theorems_and_conclusions_are_true() {
    let (mut conclusions, mut instances) = (0, 0);
    for mut trial in trials(1_000) {
        add_clauses(&mut trial);
        for _ in 0..3 {
            let asked @ (premises, goals) = &question(&mut trial);
            conclusions += assert_entailed(&mut trial, asked, |it| by_all_clauses(it, goals));

            let variables = [Sort::Truth, Sort::Word, Sort::Word].map(|sort| trial.any(sort));
            let values = [Sort::Truth, Sort::Word, Sort::Word].map(|sort| trial.any(sort));
            let (first, search) =
                (trial.theory.count(), |it: &mut Solver<'_>| by_all_clauses(it, goals));
            if let Some(theorem) = trial.theory.theorem(&variables, (premises, goals[0]), search) {
                trial.theory.apply(&theorem, &values);
                trial.assert_clauses_hold(first, "a theorem");
                instances += trial.theory.count() - first;
            }
        }
    }
    assert!(conclusions > 0 && instances > 0, "{conclusions} and {instances} were checked");
}

#[test]
fn the_search_finds_only_what_is_true() {
    let mut conclusions = 0;
    for mut trial in trials(100) {
        let (premises, mut goals) = question(&mut trial);
        // As in a claim, the last asks whether two numbers are the same.
        let [one, other] = [(); 2].map(|()| trial.any(Sort::Float));
        goals[2] = trial.theory.terms_mut().same(one, other);
        let (plan, code) = trial.made.split_at(trial.made.len() / 2);
        let sides = [plan.to_vec(), code.to_vec(), [&premises[..], &goals].concat()];
        let asked = (premises, goals);
        for is_thorough in [false, true] {
            let mut search =
                Search::new(&mut trial.theory, sides.each_ref().map(|it| &it[..]), is_thorough);
            conclusions += assert_entailed(&mut trial, &asked, |it| search.run(it, &asked.1));
        }
        trial.assert_clauses_hold(0, "the search");
    }
    assert!(conclusions > 0);
}
