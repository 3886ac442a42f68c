//! Calls just inside and just outside a profile, for those who can work out any call's answer.

use qomn_interp::plan::Parameter;
use qomn_interp::{Error, Type};

use super::hot::{STAGE, WarmUp};
use super::json::{self, Members};
use super::tokens::{Kind, tokens};
use super::{Chance, Profile, Subject};
use crate::Level;

/// Each theme leaves a profile in one way, so that one sort of guard has to notice.
const THEMES: &[&str] = &[
    "-7 -1 -3 -4 -8 -60 -2",
    "0 -0.0",
    "0.5 2.5 -0.5 -2.5 0.1 -7.3 3.0000000000000004 0.49999999999999994",
    "60 64 128 255 256 1000 1025 32768",
    "46341 65536 16777217 94906267 2147483647 -2147483648 -46341",
    "2147483648 -2147483649 4294967301 9007199254740991 9007199254740993 -4503599627370497 1e19",
    "1e308 -1e308 1e155 3.5e38 1e22",
    "5e-324 -1e-310 1e-170 1e-46 1e-17",
];
/// Two inputs take each pair of these, at which arithmetic on 32 bits overflows or traps.
const INTEGER_ENDS: [&str; 4] = ["-1", "-2147483648", "0", "2147483647"];
const MISFITS: &[&str] = &["null", "\"1\"", "true", "1", "2.5", "[1]", "{}", "1e39"];
/// The first theme meets code that no guard has yet thrown away, so it gets more of the inputs.
const INPUTS_OF_THE_FIRST_THEME: usize = 24;
const INPUTS_OF_A_THEME: usize = 3;
/// So many of the first probes keep to the profile.
pub(crate) const INSIDE: usize = 8;
const FAILURES: usize = 4;
const CORNERS: usize = 8;

/// Calls to follow a warm-up with `profile` that starts from `calls`. The first ones keep to it.
pub(crate) fn probes(
    subject: &Subject,
    profile: Profile,
    calls: &[Members],
    level: Level,
    chance: &mut Chance,
) -> Vec<Members> {
    let Some(plan) = &subject.plan else { return Vec::new() };
    let mut calls = calls.to_vec();
    if profile == Profile::Failing {
        // A warm-up that keeps failing a late assert tempts an engine to test that one first.
        calls.extend(probes(subject, Profile::Branch, &calls, level, chance));
        calls.sort_by_cached_key(|call| match subject.respond(&json::object(call)) {
            Some(Err(Error::AssertionFailed { message, .. })) => plan
                .asserts
                .iter()
                .rev()
                .position(|assert| assert.message == message)
                .map(|at| at + 1),
            Some(Ok(_)) => Some(0),
            _ => Some(usize::MAX),
        });
        calls.dedup_by_key(|call| {
            subject.respond(&json::object(call)).map(|it| it.err().map(|it| it.to_string()))
        });
    }
    let calls = &calls[..];
    let warm_up = WarmUp::new(subject, profile, calls);
    let inside = |chance: &mut Chance| {
        let count = 1 + chance.below(STAGE as usize);
        warm_up.inputs(chance.below(2) as u32, &count.to_string())
    };
    let mut probes: Vec<_> = (0..INSIDE).map(|_| inside(chance)).collect();

    // Each input is still within its own range, but they no longer rise and fall together.
    let ends =
        (0..3).flat_map(|stage| [1, STAGE].map(|count| warm_up.inputs(stage, &count.to_string())));
    let ends: Vec<_> = ends.collect();
    for _ in 0..CORNERS {
        probes.push((0..ends[0].len()).map(|input| chance.pick(&ends)[input].clone()).collect());
    }

    let is_zero = |input: &usize| ends.iter().all(|end| end[*input].1 == "0");
    for input in (0..ends[0].len()).filter(is_zero).take(INPUTS_OF_THE_FIRST_THEME) {
        probes.push(json::with(&inside(chance), &ends[0][input].0, Some("-0.0")));
    }

    // Between the ends of a range lies its zero.
    let spans_zero = |input: &usize| {
        [true, false]
            .iter()
            .all(|sign| ends.iter().any(|end| end[*input].1.starts_with('-') == *sign))
    };
    for input in (0..ends[0].len()).filter(spans_zero).take(INPUTS_OF_A_THEME) {
        let values =
            if profile == Profile::Signed { &["0"][..] } else { &["0", "0.0001", "-0.0001"] };
        probes.extend(
            values.iter().map(|value| json::with(&inside(chance), &ends[0][input].0, Some(value))),
        );
    }
    if let ([(first, _), (second, _)], Profile::Whole | Profile::Counts) = (&ends[0][..], profile) {
        let pairs =
            INTEGER_ENDS.iter().flat_map(|a| INTEGER_ENDS.map(|b| [(first, *a), (second, b)]));
        probes
            .extend(pairs.map(|pair| pair.map(|(name, json)| (name.clone(), json.into())).into()));
    }

    let mut themes: Vec<Vec<String>> =
        THEMES.iter().map(|theme| theme.split(' ').map(Into::into).collect()).collect();
    themes.push(around_literals(&subject.source));
    // The 2.2 text says nothing of how long numbers are read.
    let is_fair =
        |number: &String| level > Level::Core || (number.len() < 7 && !number.contains('e'));
    themes.iter_mut().for_each(|theme| theme.retain(is_fair));
    themes.retain(|theme| !theme.is_empty());
    chance.shuffle(&mut themes);

    let mut parameters: Vec<_> = plan.parameters.iter().collect();
    // A default is as far outside the profile as any value, and comes another way.
    let (turn_of_defaults, base) = (chance.below(3), inside(chance));
    let optional =
        plan.parameters.iter().filter(|it| it.default.is_some()).map(|it| &it.variable.name);
    let mut defaults: Vec<_> = optional
        .clone()
        .take(INPUTS_OF_A_THEME)
        .map(|name| json::with(&base, name, None))
        .collect();
    defaults.push(optional.fold(base, |inputs, name| json::with(&inputs, name, None)));
    for (index, theme) in themes.iter().enumerate() {
        if index == turn_of_defaults {
            probes.append(&mut defaults);
        }
        chance.shuffle(&mut parameters);
        let most = if index == 0 { INPUTS_OF_THE_FIRST_THEME } else { INPUTS_OF_A_THEME };
        // Few inputs get several values each.
        let turns = parameters.len().max(theme.len().min(4)).min(most);
        let base = inside(chance);
        let (mut together, start) = (base.clone(), chance.below(theme.len()));
        for (parameter, turn) in parameters.iter().cycle().zip(0..turns) {
            let name = &parameter.variable.name;
            let value = other(parameter, &base, &theme[(start + turn) % theme.len()], chance);
            probes.push(json::with(&base, name, value.as_deref()));
            together = json::with(&together, name, value.as_deref());
        }
        probes.push(together);
        if let Some(last) = parameters.last() {
            // The inputs of the profile, with one of another theme: a zero times a negative number.
            let theme = chance.pick(&themes);
            let number = chance.pick(theme);
            let value = other(last, &base, number, chance);
            probes.push(json::with(
                &probes[probes.len() - 1],
                &last.variable.name,
                value.as_deref(),
            ));
        }
    }

    probes.extend(double_failures(subject, calls));
    let base = inside(chance);
    for parameter in parameters.iter().take(INPUTS_OF_A_THEME) {
        probes.push(json::with(&base, &parameter.variable.name, None));
        probes.push(json::with(&base, &parameter.variable.name, Some(*chance.pick(MISFITS))));
    }
    // An engine that expects a name may take a longer or a shorter one for it.
    for at in (0..base.len()).take(2) {
        let name = &base[at].0;
        for other in [
            format!("{name}2"),
            name[..name.floor_char_boundary(name.len().saturating_sub(1))].into(),
        ] {
            let mut renamed = base.clone();
            renamed[at].0 = other;
            probes.extend(json::get(&base, &renamed[at].0).is_none().then_some(renamed));
        }
    }
    probes.push(json::with(&base, "unheard_of", Some(*chance.pick(MISFITS))));
    probes.extend([base.iter().rev().cloned().collect(), inside(chance)]);
    probes
}

/// So many calls that keep to `profile` and differ from each other, in their strs too. They fill the tables
/// that an engine keeps for a batch.
pub(crate) fn distinct(
    subject: &Subject,
    profile: Profile,
    calls: &[Members],
    count: u32,
) -> Vec<Members> {
    let warm_up = WarmUp::new(subject, profile, calls);
    let call = |number: u32| {
        let mut inputs = warm_up.inputs(number / STAGE, &(number % STAGE + 1).to_string());
        for (_, text) in
            inputs.iter_mut().filter(|(_, json)| json.starts_with('"') && !number.is_multiple_of(8))
        {
            text.insert_str(1, &number.to_string());
        }
        inputs
    };
    (0..count).map(call).collect()
}

/// Calls with what makes each of two others fail, each after one of those. Only the order of evaluation
/// decides their error.
fn double_failures(subject: &Subject, calls: &[Members]) -> Vec<Members> {
    let Some(first) = calls.first() else { return Vec::new() };
    let fails = |call: &&Members| {
        let response = subject.respond(&json::object(call));
        matches!(response, Some(Err(Error::AssertionFailed { .. } | Error::Math { .. })))
    };
    let failing: Vec<_> = calls.iter().filter(fails).take(FAILURES).collect();
    let mut probes = Vec::new();
    for (one, other) in failing.iter().zip(failing.iter().cycle().skip(1)) {
        let changes = other.iter().filter(|input| !first.contains(input));
        let both = changes
            .fold((*one).clone(), |call, (name, value)| json::with(&call, name, Some(value)));
        probes.extend([(*one).clone(), both.clone(), (*other).clone(), both]);
    }
    probes
}

/// A value that the profile lacks, or `None` to leave the input out.
fn other(
    parameter: &Parameter,
    base: &Members,
    number: &str,
    chance: &mut Chance,
) -> Option<String> {
    let given = json::get(base, &parameter.variable.name);
    if given.is_some() && parameter.default.is_some() && chance.percent(10) {
        return None;
    }
    let default = || parameter.default.as_ref().map(|it| serde_json::json!(it).to_string());
    let usual = given.map(str::to_owned).or_else(default).unwrap_or_default();
    Some(match parameter.variable.ty {
        Type::Bool => (usual != "true").to_string(),
        Type::Str => {
            let text: String = serde_json::from_str(&usual).unwrap_or_default();
            let mut last_changed = text.clone();
            last_changed.pop();
            let others = [last_changed + "z", text.to_uppercase(), text + " ", String::new()];
            json::quoted(chance.pick::<String>(&others))
        }
        _ => number.into(),
    })
}

/// The plan's own numbers, which are its bounds, and their neighbours.
fn around_literals(source: &str) -> Vec<String> {
    let numbers = tokens(source).into_iter().filter(|token| token.kind == Kind::Number);
    let numbers = numbers.filter_map(|token| token.text.parse::<f64>().ok()).take(100);
    // An i64 that is so large is read as written at `exact` only.
    let around = numbers.filter(|x| *x < 9e15).flat_map(|x| [x, x.next_up(), x.next_down(), -x]);
    around.map(|x| format!("{x:?}")).collect()
}
