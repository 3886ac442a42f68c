//! One operation feeding another, and the inputs at which the inner result is of each kind.

use std::collections::HashMap;
use std::hash::Hash;

use qomn_interp::Type;

use super::draft::Draft;
use super::forms::Fact;
use super::points::{self, Point};
use crate::Level;
use crate::generate::dice::Dice;
use crate::generate::estimate::{Estimate, Estimator, Stop};
use crate::generate::fairness::{MAX_ULPS, is_stated};
use crate::generate::model::{Call, Declaration, Model, Node, Parameter};
use crate::generate::values::spelled;

/// After so many drafts that fail on ordinary inputs, a pair goes behind a gate.
const OPEN_DRAFTS: usize = 3;
const DRAFTS: usize = 6;
const ORDINARY_POINTS: usize = 24;
const EDGY_POINTS: usize = 64;

pub(super) struct Pair {
    /// Their defaults are the first success.
    pub parameters: Vec<Parameter>,
    pub declarations: Vec<Declaration>,
    /// An ordinary one, and then the most telling first.
    pub successes: Vec<Call>,
    /// The lower its rank, the more a failure tells.
    pub failures: Vec<(usize, Call)>,
}

/// Inputs, and what the inner operation gives there.
type Probe = (Point, Option<f64>);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Outcome {
    Succeeds,
    MathError,
    AssertFails,
    Unfair,
}

impl Pair {
    /// `None` if the level cannot ask for it.
    pub fn new(
        dice: &mut Dice,
        level: Level,
        index: u64,
        fact: &Fact,
        inner: &str,
        outer: &str,
    ) -> Option<Self> {
        (0..DRAFTS).find_map(|attempt| {
            let (parameters, premises) = Default::default();
            let draft = Draft { dice, level, index, fact, parameters, premises };
            Self::of(draft, inner, outer, attempt >= OPEN_DRAFTS)
        })
    }

    fn of(mut draft: Draft<'_>, inner: &str, outer: &str, is_gated: bool) -> Option<Self> {
        let (mut inner, mut declarations) = draft.write(inner, outer, is_gated);
        let (mut parameters, level) = (std::mem::take(&mut draft.parameters), draft.level);
        let mut estimator = Estimator::new(level, &parameters, &Call::new());
        let roots = declarations.iter().flat_map(Declaration::node).chain([&inner]);
        let literals = Vec::from_iter(roots.flat_map(Node::nodes).filter_map(|node| match node {
            Node::Literal(text) => text.parse::<f64>().ok(),
            _ => None,
        }));
        let probe = |_| {
            let point = points::edgy(draft.dice, &parameters, &literals, level);
            bind(&mut estimator, &parameters, &point);
            (point, estimator.of(&inner).ok().map(|estimate| estimate.value))
        };
        let mut probes: Vec<Probe> = (0..EDGY_POINTS).map(probe).collect();
        let limit = limit(draft.dice, &mut probes);

        if !is_gated && draft.dice.percent(30) {
            let name = format!("t{}", draft.index);
            let staged = std::mem::replace(&mut inner, Node::Variable(name.clone()));
            declarations.insert(0, Declaration::Let(name, staged));
        }
        for node in declarations.iter_mut().flat_map(Declaration::node_mut) {
            draft.finish(node, &inner, &limit);
        }
        let model = Model { parameters: parameters.clone(), declarations, ..Model::default() };
        let has_f32 = parameters.iter().any(|parameter| parameter.ty == Type::F32);
        if level == Level::Core && (has_f32 || !is_stated(&model)) {
            return None;
        }

        let mut outcome = |point: &Point| outcome(&mut estimator, &model, point);
        let ordinary = (0..ORDINARY_POINTS).map(|_| {
            let point = points::ordinary(draft.dice, &parameters);
            (outcome(&point) == Outcome::Succeeds).then_some(point)
        });
        let usual = points::inputs(&parameters, &ordinary.collect::<Option<Vec<_>>>()?[0]);
        let (mut successes, mut failures) = (vec![usual.clone()], Vec::new());
        let judged = probes.iter().map(|(point, inner)| ((outcome(point), inner.map(kind)), point));
        for (repeats, (outcome, inner), point) in rarest_first(judged) {
            let inputs = points::inputs(&parameters, point);
            // The outer operation's own error tells most, and then one that it might absorb.
            let rank = match (outcome, inner) {
                (Outcome::MathError, Some(_)) => 0,
                (Outcome::MathError, None) => 1,
                _ => 3,
            };
            match outcome {
                Outcome::Succeeds => successes.push(inputs),
                Outcome::Unfair => {}
                _ if repeats == 0 => failures.push((rank + draft.dice.within(0..=2), inputs)),
                _ => {}
            }
        }
        failures.sort_by_key(|(rank, _)| *rank);
        failures.iter_mut().enumerate().for_each(|(before, (rank, _))| *rank += 2 * before);
        for (parameter, (_, json)) in parameters.iter_mut().zip(usual) {
            parameter.default = Some(json);
        }
        Some(Self { parameters, declarations: model.declarations, successes, failures })
    }
}

/// A literal for `C`. One at an end of the inner operation's range, or just inside, shows any
/// analysis that finds too narrow a range. The probes at those ends are moved to the front.
fn limit(dice: &mut Dice, probes: &mut [Probe]) -> Node {
    let mut ends = [0.0; 2];
    for (place, sign) in [1.0, -1.0].into_iter().enumerate() {
        let known = (place..probes.len()).filter_map(|at| Some((at, probes[at].1?)));
        if let Some((at, end)) = known.min_by(|a, b| (sign * a.1).total_cmp(&(sign * b.1))) {
            probes.swap(place, at);
            ends[place] = end;
        }
    }
    let side = dice.within(0..=1);
    let (end, width) = (ends[side], (ends[1 - side] - ends[side]).clamp(-8.0, 8.0));
    let value = match dice.within(0..=9) {
        0..=5 if end.abs() < 1e12 => ((end + width / 64.0) * 1e3).round() / 1e3,
        6..=7 if end.abs() < 1e12 => end,
        _ => *dice.pick(&[0.0, 1.0, -1.0, 0.5, 2.0]),
    };
    if value < 0.0 { Node::prefix("-", spelled(-value)) } else { spelled(value.abs()) }
}

fn bind(estimator: &mut Estimator, parameters: &[Parameter], point: &Point) {
    for (parameter, value) in parameters.iter().zip(point) {
        estimator.bind(&parameter.name, Estimate::exact(*value));
    }
}

fn outcome(estimator: &mut Estimator, model: &Model, point: &Point) -> Outcome {
    bind(estimator, &model.parameters, point);
    for declaration in &model.declarations {
        let declared = estimator.declare(declaration);
        let ulps = declaration.binds().map_or(0, |name| estimator.ulps_of(name));
        match declared {
            Ok(true) if ulps <= MAX_ULPS / 8 => {}
            Ok(false) => return Outcome::AssertFails,
            Err(Stop::Fails(ulps)) if ulps <= MAX_ULPS => return Outcome::MathError,
            _ => return Outcome::Unfair,
        }
    }
    Outcome::Succeeds
}

/// All that an analysis is likely to claim of a number.
fn kind(x: f64) -> (bool, bool, bool, usize) {
    let bounds = [0.0, 1e-150, 1.0_f64.next_down(), 1.0, 2147483647.0, 9007199254740991.0, 1e150];
    let size = bounds.partition_point(|bound| *bound < x.abs());
    (x.is_sign_negative(), x.fract() == 0.0, f64::from(x as f32) == x, size)
}

/// The first item of each kind, then the second of each, and so on, with that count from 0.
fn rarest_first<K: Copy + Eq + Hash, T>(items: impl Iterator<Item = (K, T)>) -> Vec<(usize, K, T)> {
    let mut seen = HashMap::new();
    let count =
        |(kind, item)| (*seen.entry(kind).and_modify(|it| *it += 1).or_insert(0), kind, item);
    let mut counted: Vec<_> = items.map(count).collect();
    counted.sort_by_key(|(repeats, ..)| *repeats);
    counted
}
