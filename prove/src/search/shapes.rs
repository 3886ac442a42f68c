//! Proving that two ways to compute a number agree, apart from any plan.
//!
//! A compiler has a few such ways, and uses them again and again. So each is proved once, with
//! unknowns in place of its operands, and kept as a theorem.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, LazyLock, Mutex, OnceLock, PoisonError};

use qomn_interp::math::Operation;
use rustc_hash::{FxHashMap, FxHashSet};

use super::knowledge::Knowledge;
use super::part::Part;
use crate::trusted::{Node, Op, Sort, Term, Terms, Theorem, Theory};

/// At each try: how many of the plan's numbers are looked into, and whether constants become unknowns.
const TRIES: [(i32, bool); 5] = [(0, true), (0, false), (1, true), (2, false), (6, false)];
const MOST_TERMS: usize = 400;
/// How many results of arithmetic are looked into, in a shallow try and in a deep one.
const MOST_OPENED: [usize; 2] = [5, 12];
const MOST_KEPT: usize = 20_000;
const WORK: u64 = 20_000_000;

/// Which of the two numbers a term is a part of.
const OWN: u8 = 1;
const TWIN: u8 = 2;

type Proof = Arc<OnceLock<Option<Theorem>>>;

/// A proof depends on nothing but its shape, so no verdict depends on what has been kept.
static KEPT: LazyLock<Mutex<HashMap<Shape, Proof>>> = LazyLock::new(Mutex::default);

/// Terms by their place in `nodes`, and a negated truth by the complement of that.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Shape {
    nodes: Vec<(Op, [i32; 3])>,
    finite: Vec<i32>,
    not_zero: Vec<i32>,
    sides: [i32; 2],
}

/// Adds a clause that the two are the same if the twin's operands are finite, if that is so.
pub(super) fn equate(
    theory: &mut Theory,
    plan: &FxHashSet<Term>,
    [own, twin]: [Term; 2],
    is_thorough: bool,
) -> bool {
    let mut tried = Vec::new();
    for &(shared, frees_constants) in &TRIES[..if is_thorough { TRIES.len() } else { 2 }] {
        let Some(parts) = parts(theory.terms(), plan, [own, twin], shared) else { continue };
        let (shape, values) =
            Shape::of(theory.terms_mut(), plan, &parts, [own, twin], frees_constants);
        if tried.contains(&shape) {
            continue;
        }
        let proof = {
            let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
            if kept.len() > MOST_KEPT {
                kept.clear();
            }
            kept.entry(shape.clone()).or_default().clone()
        };
        if let Some(theorem) = proof.get_or_init(|| shape.prove()) {
            theory.apply(theorem, &values);
            return true;
        }
        tried.push(shape);
    }
    false
}

/// The terms of both sides down to the plan's numbers that `own` has, and into so many of those: whose
/// each is, and whether it is looked into.
fn parts(
    terms: &Terms,
    plan: &FxHashSet<Term>,
    [own, twin]: [Term; 2],
    mut shared_left: i32,
) -> Option<BTreeMap<Term, (u8, bool)>> {
    let (mut next, mut parts) = (BTreeMap::from([(own, OWN), (twin, TWIN)]), BTreeMap::new());
    let (mut opened, is_shallow) = (0, shared_left < 2);
    while let Some((term, sides)) = next.pop_last() {
        let op = terms[term].0;
        let is_bound = matches!(op, Op::Math(Operation::Min | Operation::Max));
        let is_plain = terms.is_transparent(term) || is_bound;
        let is_open = match terms.sort(term) {
            _ if matches!(op, Op::Unknown(..)) => false,
            Sort::Float if op == Op::Float && plan.contains(&term) => false,
            Sort::Float if terms.value(term).is_some() || op == Op::Negate => true,
            // The word for a choice between constants is made of its condition, and not of it.
            Sort::Float
                if op == Op::If
                    && terms[term].1[1..].iter().all(|&it| terms.value(it).is_some()) =>
            {
                true
            }
            Sort::Truth if op == Op::And && sides == OWN | TWIN && is_shallow => false,
            // A part of `own` may have been given this twin already.
            Sort::Float if term == twin && is_bound => true,
            Sort::Float if sides & OWN != 0 && plan.contains(&term) => {
                shared_left -= 1;
                shared_left >= 0
            }
            Sort::Float if !is_plain => {
                opened += 1;
                opened <= MOST_OPENED[usize::from(!is_shallow)]
            }
            _ => true,
        };
        for operand in terms[term].operands().iter().filter(|_| is_open) {
            *next.entry(operand.positive()).or_default() |= sides;
        }
        parts.insert(term, (sides, is_open));
        (parts.len() < MOST_TERMS).then_some(())?;
    }
    Some(parts)
}

impl Shape {
    /// With the value of each of its unknowns.
    fn of(
        terms: &mut Terms,
        plan: &FxHashSet<Term>,
        parts: &BTreeMap<Term, (u8, bool)>,
        sides: [Term; 2],
        frees_constants: bool,
    ) -> (Self, Vec<Term>) {
        let (mut shape, mut values, mut places) =
            (Self::default(), Vec::new(), FxHashMap::<Term, i32>::default());
        let is_free = |bits: u64| frees_constants && f64::from_bits(bits).is_normal();
        let numbers = parts.keys().filter(|&&it| terms.sort(it) == Sort::Float);
        let free: Vec<_> =
            numbers.filter_map(|&it| terms.value(it)).filter(|&bits| is_free(bits)).collect();
        let mut freed = FxHashMap::default();

        // In the order of a walk, so that the ages of terms in the plan do not matter.
        let mut next: Vec<_> = sides.iter().map(|&it| (it, false)).collect();
        while let Some((term, has_operands)) = next.pop() {
            let (&(whose, is_open), Node(op, operands)) = (&parts[&term], terms[term]);
            if places.contains_key(&term) {
                continue;
            } else if is_open && !has_operands {
                next.push((term, true));
                next.extend(terms[term].operands().iter().map(|it| (it.positive(), false)));
                continue;
            }
            let (sort, freed_bits) =
                (terms.sort(term), terms.value(term).filter(|it| free.contains(it)));
            let mut variable = |shape: &mut Self, value: Term| {
                let value = if terms.sort(value) == Sort::Float {
                    terms.make(Op::Raw, &[value])
                } else {
                    value
                };
                values.push(value);
                shape.add(Op::Unknown(terms.sort(value), 0), [0; 3])
            };
            let place = match freed_bits {
                Some(bits) => {
                    let number = *freed.entry(bits).or_insert_with(|| {
                        let word = variable(&mut shape, term);
                        let number = shape.add(Op::Float, [word, 0, 0]);
                        shape.finite.push(number);
                        shape.not_zero.push(number);
                        number
                    });
                    if sort == Sort::Float { number } else { number - 1 }
                }
                None if op == Op::Raw && !parts[&operands[0]].1 => places[&operands[0]] - 1,
                None if is_open => {
                    let place = |it: Term| {
                        places
                            .get(&it.positive())
                            .map_or(0, |&n| if it.is_negated() { !n } else { n })
                    };
                    shape.add(
                        op,
                        std::array::from_fn(
                            |n| if n < op.arity() { place(operands[n]) } else { 0 },
                        ),
                    )
                }
                None => {
                    let unknown = variable(&mut shape, term);
                    if sort == Sort::Float {
                        shape.add(Op::Float, [unknown, 0, 0])
                    } else {
                        unknown
                    }
                }
            };
            // The twin's own result is not one, since that may be what is to be shown finite.
            let is_operand =
                !is_open || whose & OWN != 0 && plan.contains(&term) && term != sides[1];
            if sort == Sort::Float && is_operand && terms.value(term).is_none() {
                shape.finite.push(place);
            }
            places.insert(term, place);
        }
        shape.sides = sides.map(|it| places[&it]);
        (shape, values)
    }

    fn add(&mut self, op: Op, operands: [i32; 3]) -> i32 {
        self.nodes.push((op, operands));
        self.nodes.len() as i32 - 1
    }

    fn prove(&self) -> Option<Theorem> {
        let (mut terms, mut made, mut variables) = (Terms::new(), Vec::<Term>::new(), Vec::new());
        for &(op, operands) in &self.nodes {
            let operands =
                operands[..op.arity()].iter().map(|&n| made[n.max(!n) as usize].negated_if(n < 0));
            let term = match op {
                Op::Unknown(sort, _) => terms.unknown(sort),
                _ => terms.make(op, &operands.collect::<Vec<_>>()),
            };
            variables.extend(matches!(op, Op::Unknown(..)).then_some(term));
            made.push(term);
        }
        let zero = terms.number(0.0);
        let mut premises: Vec<_> =
            self.finite.iter().map(|&n| terms.is_finite(made[n as usize])).collect();
        premises.extend(
            self.not_zero.iter().map(|&n| !terms.make(Op::Equal, &[made[n as usize], zero])),
        );
        let goal = terms.same(made[self.sides[0] as usize], made[self.sides[1] as usize]);
        (!fails_at_an_edge(&terms, &variables, &premises, goal)).then_some(())?;
        let values = made.iter().copied().filter(|&it| terms.sort(it) == Sort::Float).collect();
        Theory::new(terms).theorem(&variables, (&premises, goal), |solver| {
            let (mut knowledge, seeds) = (Knowledge::default(), [&premises[..], &[goal]].concat());
            Part::new(&mut knowledge, solver, values, WORK).prove(&[], &seeds, goal);
        })
    }
}
/// Most shapes that are false show it on a few small numbers, which is quicker than the solver.
fn fails_at_an_edge(terms: &Terms, variables: &[Term], premises: &[Term], goal: Term) -> bool {
    const EDGES: [f64; 8] = [0.0, -0.0, 0.0, -0.0, 1.5, -2.0, 1e300, -1e-300];
    let all = terms.cone(&[premises, &[goal]].concat(), |_| true);
    let (mut values, mut random) = (vec![0; terms.count()], fastrand::Rng::with_seed(0));
    (0..40 + 10 * variables.len()).any(|_| {
        for &term in &all {
            let Node(op, operands) = terms[term];
            let value =
                op.apply(operands.map(|it| values[it.index()] ^ u64::from(it.is_negated())));
            values[term.index()] = value.unwrap_or_else(|| match terms.sort(term) {
                Sort::Truth => random.bool().into(),
                _ => EDGES[random.usize(..EDGES.len())].to_bits(),
            });
        }
        let holds = |truth: Term| (values[truth.index()] == 1) != truth.is_negated();
        premises.iter().all(|&premise| holds(premise)) && !holds(goal)
    })
}
