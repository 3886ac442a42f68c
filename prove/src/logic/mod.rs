//! Deciding whether the code's terms say what the plan's do.
//!
//! Outputs must have one normal form. All else is a question about which numbers are finite and how
//! they compare, which the lemmas turn into one for a SAT solver.

mod clauses;
mod diagram;
mod lemmas;
mod normal;
mod solver;
#[cfg(test)]
mod tests;

use batsat::Lit;
use qomn_interp::Plan;

use self::clauses::Clauses;
use self::normal::Normals;
use self::solver::Solver;
use crate::meaning::Meaning;
use crate::terms::{FALSE, Node, Op, Term, Terms};
use crate::x86::Exit;

const SHOWN_DEPTH: usize = 5;

/// Something to prove, and what it is about.
enum Goal {
    /// Where the code succeeds, the plan does.
    OfPlan(Term),
    /// Where the plan succeeds, the code does.
    OfCode(Term),
    /// Where both do, they write the same.
    Output { index: usize, written: Option<Term> },
}

/// Says what could not be shown, if anything.
pub(crate) fn compare(
    terms: &mut Terms,
    plan: &Plan,
    meaning: &Meaning,
    exits: &[Exit],
) -> Result<(), String> {
    let mut normals = Normals::default();
    let succeeds = exits.iter().fold(FALSE, |any, exit| terms.or(any, exit.succeeds));
    let checks = conjuncts(terms, succeeds);
    let of_plan: Vec<_> = meaning.conditions.iter().map(|&it| (it, Goal::OfPlan(it))).collect();
    let mut of_code: Vec<_> = checks.iter().map(|&it| (it, Goal::OfCode(it))).collect();
    let mut differing = Vec::new();
    for exit in exits {
        for (index, (&written, &meant)) in exit.outputs.iter().zip(&meaning.outputs).enumerate() {
            let meant = normals.of(terms, meant);
            let same = written.map(|it| normals.of(terms, it)).filter(|it| it.form == meant.form);
            let goals = if same.is_some() { &mut of_code } else { &mut differing };
            let same = same.map_or(FALSE, |it| terms.and(it.kept, meant.kept));
            goals.push((terms.implies(exit.succeeds, same), Goal::Output { index, written }));
        }
    }
    // These hold only if the exit is never taken, and are the likeliest cause of any doubt.
    of_code.splice(..0, differing);

    let mut clauses = Clauses::new(terms, &mut normals);
    meaning.givens.iter().for_each(|&given| clauses.assert(given));
    let checks: Vec<_> = checks.iter().map(|&it| clauses.literal(it)).collect();
    let [plan_literals, code_literals] = [&of_plan, &of_code]
        .map(|goals| goals.iter().map(|&(it, _)| clauses.literal(it)).collect::<Vec<_>>());
    let (problem, steps) = clauses.finish();
    let first_unproved = |premises: &[Lit], goals: &[Lit]| {
        let mut solver = Solver::new(&problem, premises);
        steps.iter().for_each(|&step| solver.try_step(step));
        goals.iter().position(|&goal| !solver.proves(goal))
    };
    let unproved = first_unproved(&plan_literals, &code_literals)
        .map(|index| &of_code[index].1)
        .or_else(|| first_unproved(&checks, &plan_literals).map(|index| &of_plan[index].1));

    let name = |op: Op| match op {
        Op::Input(index) | Op::Flag(index) => plan
            .parameters
            .get(index)
            .map_or("same-text".into(), |parameter| parameter.variable.name.clone()),
        _ => op.name(),
    };
    let show = |term: Term| terms.show(term, SHOWN_DEPTH, &name);
    Err(match unproved {
        None => return Ok(()),
        Some(&Goal::OfPlan(it)) => format!("the code may succeed without {}", show(it)),
        Some(&Goal::OfCode(it)) => format!("the plan may succeed without {}", show(it)),
        Some(&Goal::Output { index, written }) => format!(
            "the output `{}` is {} in the plan, and {} in the code",
            plan.variable(plan.outputs[index].variable).name,
            show(meaning.outputs[index]),
            written.map_or("not known".into(), show),
        ),
    })
}

/// From left to right.
fn conjuncts(terms: &Terms, condition: Term) -> Vec<Term> {
    let (mut found, mut next, mut seen) =
        (Vec::new(), vec![condition], rustc_hash::FxHashSet::default());
    while let Some(condition) = next.pop() {
        match terms[condition] {
            _ if !seen.insert(condition) => {}
            Node(Op::And, [left, right, _]) => next.extend([right, left]),
            _ => found.push(condition),
        }
    }
    found
}
