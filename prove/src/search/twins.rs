//! Linking the code's terms to the plan's.
//!
//! Code may compute `min(a, b)` with masks, and agree with the plan only on finite numbers. Its term is
//! then another, and so is every term above it. So each gets a *form*, which is the term with the
//! plan's twin in place of each such number, and clauses which say that it is the same as its form if
//! its operands are.

use qomn_interp::math::Operation;
use rustc_hash::{FxHashMap, FxHashSet};

use super::knowledge::is_test;
use super::samples::{Samples, Values, scrambled};
use super::shapes;
use crate::trusted::{NAN, Node, Op, SIGN, Sort, TRUE, Term, Terms, Theory, truth};

/// How many of the plan's terms are tried for each of the code's.
const MOST_TRIES: usize = 5;

struct Twins {
    plan: FxHashSet<Term>,
    numbers: Vec<Term>,
    samples: Samples,
    /// The plan's numbers, by their samples.
    classes: FxHashMap<Values, Vec<Term>>,
    ingredients: FxHashMap<Term, u64>,
    is_thorough: bool,
}

/// Adds the clauses, and gives steps that they may need, each after the form that it is about.
pub(super) fn link(
    theory: &mut Theory,
    plan: &[Term],
    code: &[Term],
    is_thorough: bool,
) -> Vec<(Term, Term)> {
    let terms = theory.terms();
    let mut numbers = terms.cone(plan, |_| true);
    let plan: FxHashSet<_> = numbers.iter().copied().collect();
    numbers.retain(|&it| terms.sort(it) == Sort::Float);
    // A gate needs a form only if some number hangs on it.
    let mut own = terms.cone(code, |it| !plan.contains(&it));
    own.retain(|&it| terms.sort(it) != Sort::Truth || is_test(terms, it));
    let own = terms.cone(&own, |it| !plan.contains(&it));

    let (samples, classes, ingredients) = Default::default();
    let mut twins = Twins { plan, numbers, samples, classes, ingredients, is_thorough };
    let (mut forms, mut steps) = (FxHashMap::<Term, Term>::default(), Vec::new());
    for term in own {
        let (Node(op, operands), terms) = (theory.terms()[term], theory.terms_mut());
        let form_of = |terms: &Terms, it: Term| {
            let form = *forms.get(&it.positive()).unwrap_or(&it.positive());
            // Numbers are finite wherever they matter.
            let plainer = match terms[form] {
                Node(op @ (Op::Finite | Op::Nan), _) => {
                    truth((op == Op::Finite) != form.is_negated())
                }
                _ => form,
            };
            plainer.negated_if(it.is_negated())
        };
        // A word that holds a number of the plan, or gives its sign, has one form however it was come by.
        let formed = operands.map(|it| {
            let is_bits =
                terms.sort(it) == Sort::Word && terms.value(it).is_none() && op != Op::Bits;
            let number = is_bits.then(|| terms.decoded(it, 64)).map(|it| form_of(terms, it));
            let takes_sign = op == Op::BitAnd && terms.value(operands[0]) == Some(SIGN);
            let number = number
                .filter(|it| (takes_sign || twins.plan.contains(it)) && terms.value(*it).is_none());
            number.map_or(form_of(terms, it), |number| terms.make(Op::Raw, &[number]))
        });
        let mut form = term;
        if formed != operands {
            theory.congruence(op, operands, formed);
            form = theory.terms_mut().make(op, &formed);
        }
        let twin = twins.find(theory, form).or_else(|| twins.rounding(theory, form));
        let twin = twin.or_else(|| twins.unless_nan(theory, form));
        if op == Op::If && formed[0] != operands[0] && theory.terms().sort(term) != Sort::Truth {
            steps.push((twin.unwrap_or(form), theory.terms_mut().same(operands[0], formed[0])));
        }
        if let Some(twin) = twin {
            theory.congruence(Op::Same, [term, form, term], [term, twin, term]);
            steps.push((twin, theory.terms_mut().same(form, twin)));
            form = twin;
        }
        if form != term {
            forms.insert(term, form);
            // Facts carry finiteness back through the code's own terms, and this carries it across.
            if theory.terms().sort(term) == Sort::Float {
                theory.congruence(Op::Finite, [term; 3], [form, term, term]);
            }
        }
    }
    steps.sort_by_key(|&(about, _)| about);
    steps
}

impl Twins {
    /// A number of the plan that is the same as this one wherever its own operands are finite.
    fn find(&mut self, theory: &mut Theory, number: Term) -> Option<Term> {
        let terms = theory.terms();
        if terms.sort(number) != Sort::Float
            || self.plan.contains(&number)
            || terms.value(number).is_some()
        {
            return None;
        }
        for number in std::mem::take(&mut self.numbers) {
            self.classes.entry(self.samples.of(terms, number)).or_default().push(number);
        }
        let (samples, own) = (self.samples.of(terms, number), self.ingredients(terms, number));
        // Steps on bits that cancel are a constant, though some number of the plan may be that too.
        if terms[number].0 == Op::Float && samples.iter().all(|&it| it == samples[0]) {
            let constant = theory.terms_mut().constant(Sort::Float, samples[0]);
            if shapes::equate(theory, &self.plan, [number, constant], false) {
                return Some(constant);
            }
        }
        let terms = theory.terms();
        // A sign may have moved into a constant on one side only.
        let classes = [(0, false), (SIGN, true)].map(|(flip, negates)| {
            let class = self.classes.get(&samples.map(|it| it ^ flip)).into_iter().flatten();
            class.map(|&twin| (twin, negates)).collect::<Vec<_>>()
        });
        let distance = |(twin, negates): (Term, bool)| {
            let marks = [self.ingredients(terms, twin), mark(terms, twin)];
            let [made_of, itself] =
                marks.map(|it| 3 * (it & !own).count_ones() + (own & !it).count_ones());
            // The plan may come to the same number again later, as the `abs` of a root does.
            let is_stranger = marks.iter().all(|it| (it & own).count_ones() < 2);
            let is_constant = terms.value(twin).is_some();
            // A bound that never applies is still the plan's name for the number.
            let is_bound = matches!(terms[twin].0, Op::Math(Operation::Min | Operation::Max));
            let distance = made_of.min(itself + 1) + if is_bound { 0 } else { 8 };
            (self.is_thorough || is_constant || !is_stranger).then_some((
                is_stranger || is_constant,
                distance,
                negates,
                twin,
            ))
        };
        let mut nearest: Vec<_> = classes.concat().into_iter().filter_map(distance).collect();
        nearest.sort_unstable();
        nearest
            .into_iter()
            .take(MOST_TRIES)
            .find_map(|(.., negates, twin)| {
                let twin =
                    if negates { theory.terms_mut().make(Op::Negate, &[twin]) } else { twin };
                (twin == number
                    || shapes::equate(theory, &self.plan, [number, twin], self.is_thorough))
                .then_some(twin)
            })
            .filter(|&twin| twin != number)
    }

    /// An inlined `floor` or `ceil` passes large numbers through. It gets its name even where the plan
    /// has no such term, as on one side of a branch.
    fn rounding(&mut self, theory: &mut Theory, number: Term) -> Option<Term> {
        const ALL_WHOLE: f64 = 4503599627370496.0;
        let terms = theory.terms();
        let Node(Op::If, [is_small, _, operand]) = terms[number] else { return None };
        let Node(Op::Less, [_, bound, _]) = terms[is_small] else { return None };
        (terms.value(bound) == Some(ALL_WHOLE.to_bits()) && terms.sort(number) == Sort::Float)
            .then_some(())?;
        let leaves = FxHashSet::from_iter([operand]);
        [Operation::Floor, Operation::Ceil].into_iter().find_map(|operation| {
            let twin = theory.terms_mut().math(operation, &[operand]);
            let [own, its] = [number, twin].map(|it| self.samples.of(theory.terms(), it));
            (own == its && shapes::equate(theory, &leaves, [number, twin], self.is_thorough))
                .then_some(twin)
        })
    }

    /// The plan goes on with the other side of a choice of NaN, since the call has failed otherwise.
    fn unless_nan(&self, theory: &mut Theory, number: Term) -> Option<Term> {
        let Node(Op::If, operands @ [_, yes, no]) = theory.terms()[number] else { return None };
        let is_nan = theory.terms()[no].0 == Op::Constant(Sort::Float, NAN);
        (is_nan && !self.plan.contains(&number)).then_some(())?;
        theory.congruence(Op::If, operands, [TRUE, yes, no]);
        Some(yes)
    }

    /// A bit for each number of the plan that a term is made of at first hand. Rare conditions have the
    /// same samples, and this tells them apart.
    fn ingredients(&mut self, terms: &Terms, term: Term) -> u64 {
        let is_whole = |it: Term| {
            terms.value(it).is_some() || terms.sort(it) == Sort::Float && self.plan.contains(&it)
        };
        if let Some(&known) = self.ingredients.get(&term) {
            return known;
        }
        for missing in terms
            .cone(&[term], |it| it == term || !is_whole(it) && !self.ingredients.contains_key(&it))
        {
            let of = |&it: &Term| {
                if is_whole(it) { mark(terms, it) } else { self.ingredients[&it.positive()] }
            };
            let all = terms[missing].operands().iter().map(of).fold(0, |all, one| all | one);
            self.ingredients.insert(missing, all);
        }
        self.ingredients[&term]
    }
}

/// It ignores signs, which rewrites move about.
fn mark(terms: &Terms, term: Term) -> u64 {
    let random = match terms[term] {
        _ if terms.sort(term) != Sort::Float => return 0,
        Node(Op::Negate, [inner, ..]) => return mark(terms, inner),
        Node(Op::Constant(_, bits), _) => scrambled(bits << 1),
        _ => scrambled(!term.index()),
    };
    1 << (random % 64) | 1 << (random >> 58)
}
