//! What a run of generated plans exercised, so that a pass can be trusted to mean something.

use std::collections::{BTreeMap, HashSet};
use std::fmt;

use qomn_interp::math::{Operation, Reason};
use qomn_interp::{Error, Response, Type};

use super::model::{Model, Node};
use super::names::is_host_name;
use super::size::Size;

const OPERATORS: [&str; 16] = [
    "+", "-", "*", "/", "%", "^", "<", "<=", ">", ">=", "==", "!=", "&&", "||", "prefix -",
    "prefix !",
];
const ERRORS: [&str; 4] = ["assertion_failed", "unknown_input", "missing_input", "type_error"];

/// Whether a plan has some shape.
type Has = fn(&Model, &Size) -> bool;

const SHAPES: &[(&str, Has)] = &[
    ("over 256 plans", |_, size| size.plans > 256),
    ("over 256 parameters", |_, size| size.parameters > 256),
    ("over 256 consts", |_, size| size.consts > 256),
    ("over 256 lets", |_, size| size.lets > 256),
    ("over 256 asserts", |_, size| size.asserts > 256),
    ("over 256 outputs", |_, size| size.outputs > 256),
    ("over 256 formulas", |_, size| size.formulas > 256),
    ("over 256 meta fields", |_, size| size.meta_fields > 256),
    ("over 256 operations in a declaration", |_, size| size.operations > 256),
    ("over 64 levels of nesting", |_, size| size.nesting > 64),
    ("over 32 operands waiting", |model, _| roots(model).any(|root| waiting(root) > 32)),
    ("over 64 KiB in a string", |_, size| size.longest_text > 1 << 16),
    ("over 256 characters in a name", |model, _| {
        model.parameters.iter().any(|it| it.name.len() > 256)
    }),
    ("over 1,000 calls", |model, _| model.calls.len() > 1_000),
    ("a call made again", |model, _| model.calls[1..].contains(&model.calls[0])),
    ("a subtree used again", |model, _| has_pair(model, |_| {})),
    ("a subtree and its mirror image", |model, _| has_pair(model, <[Node]>::reverse)),
    ("a host's name for a parameter", |model, _| {
        model.parameters.iter().any(|it| is_host_name(&it.name))
    }),
    ("a host's name for a const or let", |model, _| {
        model.declarations.iter().flat_map(|it| it.binds()).any(is_host_name)
    }),
    ("a host's name for a meta key", |model, _| {
        model.meta_fields.iter().any(|(key, _)| is_host_name(key))
    }),
    ("a host's name for a plan", |model, _| {
        model.name().strip_prefix("plan_").is_some_and(is_host_name)
    }),
];

/// Counts of plans, calls, and each thing that they are meant to cover.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Reach {
    /// Plans that were run.
    pub plans: u64,
    /// Calls of those plans, not counting long runs of repeats.
    pub calls: u64,
    /// Calls that gave outputs.
    pub successes: u64,
    /// Operators, functions, types and shapes count only in plans that succeeded at least once.
    hits: BTreeMap<&'static str, u64>,
}

impl Reach {
    /// The operators, built-in functions, types, errors and math reasons that never occurred.
    pub fn missed(&self) -> Vec<&'static str> {
        targets().filter(|target| !self.hits.contains_key(target)).collect()
    }

    /// The sizes, repetitions and kinds of name that never occurred. It takes some 1,500 plans to
    /// reach them all, at a level past `core`.
    pub fn missed_shapes(&self) -> Vec<&'static str> {
        shapes().filter(|shape| !self.hits.contains_key(shape)).collect()
    }

    pub(crate) fn add(&mut self, other: Self) {
        self.plans += other.plans;
        self.calls += other.calls;
        self.successes += other.successes;
        other.hits.into_iter().for_each(|(hit, count)| *self.hits.entry(hit).or_default() += count);
    }

    pub(crate) fn record(&mut self, model: &Model, responses: &[Response]) {
        let successes = responses.iter().filter(|response| response.is_ok()).count() as u64;
        self.plans += 1;
        self.calls += responses.len() as u64;
        self.successes += successes;

        let errors = responses.iter().filter_map(|response| match response.as_ref().err()? {
            Error::Math { reason, .. } => Some(reason.text()),
            other => Some(other.kind()),
        });
        let nodes = model.nodes().filter_map(|node| match node {
            Node::Prefix("-", _) => Some("prefix -"),
            Node::Prefix(..) => Some("prefix !"),
            Node::Infix(symbol, _) => Some(*symbol),
            Node::Call(function, _) => Some(function.name()),
            _ => None,
        });
        let size = Size::of(model);
        let shapes = SHAPES.iter().filter(|(_, has)| has(model, &size)).map(|(shape, _)| *shape);
        let types = model.parameters.iter().map(|parameter| parameter.ty.name());
        let constructs = nodes.chain(types).chain(shapes);
        for hit in errors.chain(constructs.filter(|_| successes > 0)) {
            *self.hits.entry(hit).or_default() += 1;
        }
    }
}

fn targets() -> impl Iterator<Item = &'static str> {
    let functions = Operation::FUNCTIONS.iter().map(|function| function.name());
    let reasons = Reason::ALL.iter().map(|reason| reason.text());
    OPERATORS
        .into_iter()
        .chain(functions)
        .chain(Type::ALL.map(Type::name))
        .chain(ERRORS)
        .chain(reasons)
}

fn shapes() -> impl Iterator<Item = &'static str> {
    SHAPES.iter().map(|(shape, _)| *shape)
}

fn roots(model: &Model) -> impl Iterator<Item = &Node> {
    model.declarations.iter().filter_map(|declaration| declaration.node())
}

/// The most computed operands that wait at once for those on their right.
fn waiting(node: &Node) -> usize {
    let children = node.children();
    let before = |index| children[..index].iter().filter(|it| it.operations() > 0).count();
    (0..children.len()).map(|index| before(index) + waiting(&children[index])).max().unwrap_or(0)
}

/// Whether a small subtree occurs a second time, after `change` to its operands.
fn has_pair(model: &Model, change: fn(&mut [Node])) -> bool {
    const LOOKED_AT: usize = 100;
    let is_small = |node: &&Node| (4..12).contains(&node.nodes().take(12).count());
    let has_two_sides = |node: &&Node| matches!(node.children(), [left, right] if left != right);
    let mut seen = HashSet::new();
    model.nodes().take(LOOKED_AT).filter(has_two_sides).filter(is_small).any(|node| {
        let mut changed = node.clone();
        change(changed.children_mut());
        let is_seen = seen.contains(&changed);
        seen.insert(node);
        is_seen
    })
}

impl fmt::Display for Reach {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let percent = 100.0 * self.successes as f64 / self.calls.max(1) as f64;
        writeln!(
            f,
            "{} plans, {} calls, {} successes ({percent:.1}%)",
            self.plans, self.calls, self.successes
        )?;
        targets().chain(shapes()).try_for_each(|target| {
            writeln!(f, "{:>10}  {target}", self.hits.get(target).unwrap_or(&0))
        })
    }
}
