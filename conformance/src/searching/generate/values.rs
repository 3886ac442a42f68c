//! Literals and inputs, from the ordinary to the edges of each type.

use std::cell::OnceCell;
use std::f64::consts::{FRAC_PI_2, PI};

use proptest::prelude::*;
use proptest::sample::select;
use qomn_interp::Type;
use qomn_interp::math::{self, Operation};
use serde_json::Value as Json;

use super::model::{Call, Node, Parameter};
use crate::Level;

const MAX_DIGITS: usize = 300;

/// Magnitudes at which engines go wrong: zero, subnormals, ties, and the brink of overflow.
const EDGES: &[f64] = &[
    0.0,
    0.0,
    0.0,
    5e-324,
    1.5e-323,
    1e-310,
    f64::MIN_POSITIVE,
    1e-200,
    1e-160,
    f64::EPSILON,
    0.1,
    0.49999999999999994,
    0.5,
    1.0_f64.next_down(),
    1.0,
    1.0_f64.next_up(),
    1.005,
    1.5,
    FRAC_PI_2,
    2.0,
    2.5,
    2.675,
    3.0,
    PI,
    1250.0,
    16777217.0,
    4503599627370495.5,
    9007199254740992.0,
    1e17,
    1e22,
    3.4028235677973366e38,
    1.3407807929942597e154,
    1e200,
    9e307,
    f64::MAX,
];

/// Literals that mean the same as JSON and as source.
const STRINGS: &[&str] = &[
    r#""a""#,
    r#""b""#,
    r#""A""#,
    r#""""#,
    r#""a ""#,
    r#""é ≤ 1""#,
    r#""\"q\"\t\\\n""#,
    r#""// x""#,
];

fn string() -> BoxedStrategy<String> {
    one_of(STRINGS)
}

/// Numbers that any way of reading gets right.
fn short() -> BoxedStrategy<f64> {
    prop_oneof![
        (1..=12).prop_map(f64::from),
        (1..100_000).prop_map(|thousandths| f64::from(thousandths) / 1000.0),
    ]
    .boxed()
}

fn ordinary() -> BoxedStrategy<f64> {
    let every_bit = (1_u64 << 46..1 << 53).prop_map(|bits| bits as f64 / (1_u64 << 50) as f64);
    prop_oneof![2 => short(), 1 => every_bit].boxed()
}

pub(super) fn edge() -> BoxedStrategy<f64> {
    prop_oneof![5 => select(EDGES), 1 => (0..=f64::MAX.to_bits()).prop_map(f64::from_bits)].boxed()
}

/// An unsigned number as source. One that needs more digits than `capacity.token` allows is written
/// as an exact product, which an engine that folds constants turns into that number.
pub(super) fn spelled(number: f64) -> Node {
    let text = number.to_string();
    if text.len() <= MAX_DIGITS {
        return Node::Literal(text);
    }
    let scale = two_to_the(if number < 1.0 { -500 } else { 500 });
    Node::infix("*", spelled(number / scale), spelled(scale))
}

fn two_to_the(power: i32) -> f64 {
    math::unchecked(Operation::Pow, &[2.0, power.into()])
}

fn number(level: Level) -> BoxedStrategy<String> {
    let usual = one_of(&["0.5", "1.0", "2.0", "2", "3.0", "0.25", "4", "10.0", "007.50", "0.0"]);
    let other = if level == Level::Core { short() } else { ordinary() };
    weighted([(2, usual), (3, other.prop_map(|x| x.to_string()).boxed())])
}

pub(super) fn power_of_two(level: Level) -> BoxedStrategy<f64> {
    let far = u32::from(level > Level::Core);
    let brink = select(&[-1074, -1024, -1023, -1022, 1022, 1023][..]).boxed();
    let powers = [(6, (-4..=10).boxed()), (far, (-1074..=1023).boxed()), (far, brink)];
    weighted(powers).prop_map(two_to_the).boxed()
}

/// A literal that can be the default of a parameter of this type.
pub(super) fn literal(ty: Type, level: Level) -> BoxedStrategy<String> {
    match ty {
        Type::F64 => number(level),
        Type::F32 => ordinary().prop_map(|x| x.to_string()).boxed(),
        Type::I64 if level >= Level::Exact => {
            one_of(&["0", "2", "12", "9007199254740993", "9223372036854775807"])
        }
        Type::I64 => one_of(&["0", "2", "12"]),
        Type::Bool => one_of(&["true", "false"]),
        Type::Str => string(),
    }
}

/// An input of this type as JSON, at an edge `edgy` times in four.
pub(super) fn input(ty: Type, level: Level, edgy: u32) -> BoxedStrategy<String> {
    let signed = |magnitudes: BoxedStrategy<f64>, negative: f64| {
        let sign = prop::bool::weighted(negative);
        (magnitudes, sign)
            .prop_map(|(x, negative)| Json::from(if negative { -x } else { x }).to_string())
            .boxed()
    };
    let (usual, edges) = match ty {
        Type::F64 | Type::F32 => (signed(ordinary(), 0.2), signed(edge(), 0.4)),
        Type::I64 => {
            let edges = if level >= Level::Exact {
                one_of(&[
                    "0",
                    "-0",
                    "3.0",
                    "-308",
                    "400",
                    "9007199254740993",
                    "-9223372036854775808",
                    "9223372036854775807",
                ])
            } else {
                one_of(&["0", "3.0", "-308", "400", "-2147483649", "9007199254740991"])
            };
            ((-3..=12).prop_map(|n: i32| n.to_string()).boxed(), edges)
        }
        Type::Bool | Type::Str => return literal(ty, level),
    };
    weighted([(4 - edgy, usual), (edgy, edges)])
}

/// Inputs that fit these parameters, each at an edge `edgy` times in four.
pub(super) fn well_formed(of: &[Parameter], level: Level, edgy: u32) -> BoxedStrategy<Call> {
    let by_type = Type::ALL.map(|ty| (ty, OnceCell::new()));
    let given = |Parameter { name, ty, default }: &Parameter| {
        let (_, cell) = by_type.iter().find(|(other, _)| other == ty).expect("it has every type");
        let json = cell.get_or_init(|| input(*ty, level, edgy)).clone();
        let is_given = prop::bool::weighted(if default.is_some() { 0.6 } else { 1.0 });
        (Just(name.clone()), json, is_given)
            .prop_map(|(name, json, is_given)| is_given.then_some((name, json)))
    };
    let inputs: Vec<_> = of.iter().map(given).collect();
    inputs.prop_map(|inputs| inputs.into_iter().flatten().collect()).boxed()
}

/// Inputs for these parameters. Most calls are well formed, and a third go to the edges.
pub(super) fn call(parameters: &[Parameter], level: Level) -> BoxedStrategy<Call> {
    let ordinary = well_formed(parameters, level, 0);
    let wrong = prop::option::of(one_of(&["null", "\"1\"", "true", "2.5", "[1]", "{}"]));
    let spoiled = (ordinary.clone(), any::<prop::sample::Index>(), wrong).prop_map(
        |(mut call, place, wrong): (Call, _, _)| {
            let place = place.index(call.len() + 1);
            match wrong {
                _ if place == call.len() => call.push(("unheard_of".into(), "1.0".into())),
                Some(wrong) => call[place].1 = wrong,
                None => _ = call.remove(place),
            }
            call
        },
    );
    let beyond_core = u32::from(level > Level::Core);
    weighted([
        (32, ordinary),
        (17 * beyond_core, well_formed(parameters, level, 3)),
        (beyond_core, spoiled.boxed()),
    ])
}

/// One of `choices`, each as likely as its weight. A weight of 0 leaves a choice out.
fn weighted<T: std::fmt::Debug + 'static>(
    choices: impl IntoIterator<Item = (u32, BoxedStrategy<T>)>,
) -> BoxedStrategy<T> {
    let choices: Vec<_> = choices.into_iter().filter(|(weight, _)| *weight > 0).collect();
    proptest::strategy::Union::new_weighted(choices).boxed()
}

fn one_of(texts: &'static [&'static str]) -> BoxedStrategy<String> {
    select(texts).prop_map(str::to_owned).boxed()
}
