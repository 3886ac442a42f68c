//! Buried: the plan amid ballast, so that its jumps are long and its values spilled.
//!
//! The ballast starts from an optional parameter, so no engine can fold it, and ends in one more assert,
//! so none can drop it. It is arithmetic on small whole numbers, which every engine does exactly.

use super::Word;
use super::tokens::{Kind, PlanText, Token};

// The capacities, less a little for what joins the ballast to the plan.
const MAX_COUNT: usize = 296;
const MAX_OPERATIONS: usize = 19_990;
const MAX_LITERALS: usize = 996;
const MAX_SOURCE: usize = 500_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    /// N operations come before the plan's lets.
    Before,
    /// They come between its lets and its asserts.
    After,
    /// They come after its asserts.
    Last,
    /// Up to N stand before each assert's condition, and before each operand of `&&` and `||`.
    Inside,
    /// N values are computed before its lets, and used after its asserts.
    Live,
}

impl Word for Place {
    const ALL: &[Self] = &[Self::Before, Self::After, Self::Last, Self::Inside, Self::Live];
}

/// Adds as much of the ballast as the capacities leave room for, and says how many asserts that takes.
pub(super) fn bury(plan: &mut PlanText, place: Place, amount: usize) -> u64 {
    let source = plan.source();
    let room = |of: &str| MAX_COUNT.saturating_sub(plan.count(&[of]));
    let (lets, asserts) = (room("let"), room("assert"));
    let operations_left = MAX_OPERATIONS.saturating_sub(operations(&plan.tokens));
    let of_kind = |kind| plan.tokens.iter().filter(|token| token.kind == kind).count();
    let strings = MAX_LITERALS.saturating_sub(of_kind(Kind::String));
    let parameters = plan.tokens[..plan.first(")")].iter().filter(|it| it.text == ":").count();
    let is_full = parameters >= MAX_COUNT || of_kind(Kind::Number) >= MAX_LITERALS;
    if is_full
        || lets < 2
        || asserts.min(strings) < 2
        || operations_left < 600
        || source.len() > MAX_SOURCE
    {
        return 0;
    }

    let mut names = (1..).map(|number| format!("b{number}_"));
    let three = names.find(|name| !source.contains(name)).expect("a source is finite");
    let nine = format!("{three}n");
    // Four steps add up to nothing, and none undoes the one before it.
    let chain = |start: &str, operations: usize| {
        start.to_owned() + &format!("+{three}+{three}-{nine}+{three}").repeat(operations / 4)
    };
    let holds =
        |value: &str, wanted: &str| format!("\nassert {value} == {wanted} msg \"ballast\";");
    let mut amount = amount.min(operations_left);
    // The lengths of up to `most` declarations that hold the amount.
    let mut shares = |most: usize| {
        let share = |_| Some(amount.min(MAX_COUNT)).filter(|it| *it > 0).inspect(|it| amount -= it);
        (0..most).map_while(share).collect::<Vec<_>>()
    };

    let (mut early, mut late) = (format!("\nlet {nine} = {three} * {three};"), String::new());
    let mut added = 1;
    match place {
        Place::Before | Place::After => {
            let (text, mut last) =
                (if place == Place::Before { &mut early } else { &mut late }, three.clone());
            for (index, share) in shares(lets - 1).into_iter().enumerate() {
                // `%` is a call of the host's library for most engines.
                let sum = chain(&last, share.saturating_sub(1));
                *text += &format!("\nlet {three}{index} = ({sum}) % {nine};");
                last = format!("{three}{index}");
            }
            late += &holds(&last, &three);
        }
        Place::Last => {
            let shares = shares((asserts - 1).min(strings));
            // Each starts from the one before, which keeps an optimiser from taking them for one.
            for (index, share) in shares.iter().enumerate() {
                let start = format!("({three}+{index})");
                let sum = chain(&start, share.saturating_sub(3));
                late += &holds(&format!("{sum}-{index}"), &three);
            }
            added = shares.len() as u64;
        }
        Place::Inside => {
            lengthen_conditions(plan, amount, operations_left, |length, sign, join| {
                format!(" {} {sign} {three} {join} ", chain(&three, length))
            });
            late += &holds(&three, &three);
        }
        Place::Live => {
            let (mut last, mut sum, mut total) = (nine.clone(), nine.clone(), 9_i64);
            for index in 0..amount.min(lets - 1).min(MAX_COUNT - 2) as i64 {
                early += &format!("\nlet {three}{index} = {last} + {three};");
                last = format!("{three}{index}");
                let is_taken = index % 3 == 1;
                sum += &format!("{}{last}", if is_taken { '-' } else { '+' });
                total += (12 + 3 * index) * if is_taken { -1 } else { 1 };
            }
            late += &holds(&sum, &total.to_string());
        }
    }

    let (end_of_parameters, end_of_meta) = (plan.first(")"), plan.first("}"));
    let comma = if parameters > 0 { ", " } else { "" };
    plan.tokens[end_of_parameters].gap += &format!("{comma}{three}: f64 = 3.0");
    plan.tokens[end_of_meta].text += &early;
    plan.append(&(late + "\n"));
    added
}

/// At least as many as there are operators and calls.
fn operations(tokens: &[Token]) -> usize {
    let counts = |it: &&Token| it.kind == Kind::Symbol && !",:;={})".contains(&it.text);
    tokens.iter().filter(counts).count()
}

/// Puts a test that decides nothing before each operand. The operand is evaluated after it, and so is
/// still the one that an error blames.
fn lengthen_conditions(
    plan: &mut PlanText,
    amount: usize,
    mut left: usize,
    test: impl Fn(usize, &str, &str) -> String,
) {
    for declaration in plan.tokens.split_mut(|token| token.text == ";") {
        let is_joint = |token: &Token| matches!(token.text.as_str(), "assert" | "&&" | "||");
        let joints = declaration.iter().filter(|token| is_joint(token)).count();
        let room = MAX_COUNT.saturating_sub(operations(declaration)).min(left);
        // The condition's start gets the least, since no jump passes over it.
        let Some(spare) = room.checked_sub(2 * joints) else { continue };
        let share = (spare / joints.saturating_sub(1).max(1)).min(amount);
        for token in declaration.iter_mut().filter(|token| is_joint(token)) {
            let length = if token.text == "assert" && joints > 1 { 0 } else { share };
            let (sign, join) = if token.text == "&&" { ("==", "&&") } else { ("!=", "||") };
            token.text += &test(length, sign, join);
            left -= length + 2;
        }
    }
}
