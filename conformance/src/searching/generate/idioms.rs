//! Forms that an optimiser is tempted to rewrite, and that chance would seldom put together.

use std::collections::{BTreeMap, HashMap};
use std::sync::LazyLock;

use qomn_interp::math::Operation;
use qomn_interp::{Type, compile};

use super::builder::Builder;
use super::estimate::Estimator;
use super::lift;
use super::model::{Declaration, Model, Node, Parameter};
use super::values;
use crate::Level;
use crate::corpus::request::META;

// `a`, `b` and `c` stand for expressions, `k` and `m` for literals, `p` for a power of two, and
// `h` for a number whose square overflows.
const EXPRESSIONS: &str = "
    a * b + c; a * b - c; c - a * b; a * b + a * c; a * b - b * a; a / c + b / c; a * k + m;
    a + b + c; a + (b + c); a * b * c; a + k + m; k + a - k; a * k * m; k * (m * a); a / k / m;
    a + b - b; a * b / b; a / b * b; a * k / k; (a - b) * (b - a); a / b - b / a; -(a - b); a + a + a;
    a / k; a / p; a * p; a / p / p; a * (1 / b); 1 / (1 / a); a / k + a / m; a / k - b / m;
    a + 0; 0 + a; a - 0; 0 - a; a + -0; a * 0; 0 * a; a * -0; 0 / a; a * 1; a / 1; a * -1; a / -1;
    a - a; a / a; a % a; a + -b; -a * -b; -a + a; --a; a % 1; a % p; a % k; a - b * floor(a / b);
    a ^ 2; a ^ 3; a ^ 4; a ^ 1; a ^ 0; a ^ -1; a ^ -2; a ^ 0.5; a ^ -0.5; 1 ^ a; 0 ^ a; 2 ^ a; 10 ^ a;
    (a ^ 2) ^ 0.5; a ^ 2 * a; abs(a) ^ (1 / 3); e() ^ a; a ^ floor(b); abs(a) ^ b;
    sqrt(a * a); sqrt(a) * sqrt(a); sqrt(a * a + b * b); 1 / sqrt(a); sqrt(a) * sqrt(b);
    abs(-a); abs(a) * abs(a); -abs(a); floor(a + 0.5); -floor(-a); floor(ceil(a)); floor(a / b);
    min(a, b) - min(b, a); max(a, -a); min(a, 0); max(a, 0); min(0, a); max(-0, a); min(a, -0);
    min(a * 0, 0); max(a * 0, -0); max(min(a, k), m); clamp(a, k, m); clamp(a, b, b); -min(-a, -b);
    1 / (a * a); min(a * a, k); max(-(a * a), k); (a * a) ^ 0; (a * a) ^ -2; atan(a * a); k % (a * a);
    0 * (a / b); min(k, a / b); (a / b) ^ 0; atan2(a / b, c); 1 ^ (a / b);
    log(a * b); log(a) / log(10); log10(10 ^ a); sin(a) / cos(a); sin(-a) + cos(-a); atan(a / b);
    sin(a) * sin(a) + cos(a) * cos(a); a * pi() / 180; 2 * pi() * a; a + sin(b) * a; a * (b % c) - a
";

/// Each right side fails where its left side guards it, or an optimiser may think it constant.
const CONDITIONS: &str = "
    b == 0 || a / b > -k; b != 0 && a / b < k; !(b != 0 && a % b > k); a < 0 || sqrt(a) >= 0;
    a <= 0 || log(a) < k; abs(a) > 1 || asin(a) < 2; a > 0 && sqrt(a) > k || a <= k;
    a == a || 1 / (a - a) > 0; a != a && sqrt(-k) > 0 || b == b; 1 > 0 || 1 / 0 > 0; a / b > 0 || 1 > 0;
    !(a / b > 0 && 0 > 1); a / b == a / b; a < b || a >= b; a < b || b < a; a <= b || b <= a;
    !(a < b) || !(a > b); a - b != 0 || a == b; a + k > a; a * a >= 0; a / k <= a * (1 / k);
    (a < k || 1 / (b - b) > 0) || c > 0; a > k || (b > m || c / (a - a) > 0); -a <= 0 - a
";

/// Each fails in every call, and then goes on to a step that could hide it.
const DOOMED: &str = "
    (h * h) ^ 0.25; (h * h) ^ 0.75; (a * a * h * h + h * h) ^ 0.1; (-h * h) ^ -3; (h * h) ^ 0; 0.5 ^ (h * h);
    1 ^ (0 / 0); a / (h * h); a % (h * h); min(a, h * h); max(-h * h, a); min(0 / 0, a); max(a, 0 / 0);
    clamp(h * h, a, b); atan(h * h); atan2(a, h * h); sin(h * h); round(h * h, 2); floor(h * h); 0 * (k / 0)
";

static DOOMED_NODES: LazyLock<Vec<Node>> =
    LazyLock::new(|| parsed(DOOMED, |index, text| format!("let v{index} = {text};")));
static EXPRESSION_NODES: LazyLock<Vec<Node>> =
    LazyLock::new(|| parsed(EXPRESSIONS, |index, text| format!("let v{index} = {text};")));
static CONDITION_NODES: LazyLock<Vec<Node>> =
    LazyLock::new(|| parsed(CONDITIONS, |_, text| format!("assert {text} msg \"m\";")));

/// Plans that have every idiom on plain parameters, for a hot tier to rewrite. Idioms that fail on the same
/// sorts of input share a plan, so that they hide no others there.
pub(crate) fn plans_of_idioms() -> Vec<Model> {
    const CALLS: [[&str; 3]; 3] = [
        ["1.7182818284590453", "2.3025850929940455", "0.9189385332046727"],
        ["-2.7", "-3.0", "-0.3"],
        ["0.0", "-0.0", "0.0"],
    ];
    let names = ["a", "b", "c"].map(String::from);
    let parameters =
        Vec::from(names.clone().map(|name| Parameter { name, ty: Type::F64, default: None }));
    let calls = Vec::from(
        CALLS.map(|inputs| names.clone().into_iter().zip(inputs.map(String::from)).collect()),
    );
    let estimators: Vec<_> =
        calls.iter().map(|call| Estimator::new(Level::Exact, &parameters, call)).collect();

    let mut groups: BTreeMap<_, Vec<Declaration>> = BTreeMap::new();
    let expressions = EXPRESSION_NODES.iter().map(|form| (form, false));
    for ((form, is_condition), number) in
        expressions.chain(CONDITION_NODES.iter().map(|form| (form, true))).zip(0..)
    {
        let mut node = form.clone();
        for place in 0..form.nodes().count() {
            let hole = node.nth_mut(place);
            let literals = [("k", "3.0"), ("m", "0.1"), ("p", "4.0")];
            let literal =
                literals.iter().find(|(name, _)| matches!(hole, Node::Variable(it) if it == name));
            literal.into_iter().for_each(|(_, text)| *hole = Node::literal(text));
        }
        let passes = |it: &Estimator| it.of(&node).is_ok_and(|it| !is_condition || it.value != 0.0);
        let passes: Vec<_> = estimators.iter().map(passes).collect();
        let has_library =
            node.nodes().filter_map(Node::operation).any(Operation::is_transcendental);
        let (name, label) = (format!("y{number}"), format!("\"{number}\""));
        let declarations = match is_condition {
            true => vec![Declaration::Assert(node, label)],
            false => vec![
                Declaration::Let(name.clone(), node),
                Declaration::Output { name, label, unit: None },
            ],
        };
        if passes[0] {
            groups
                .entry((has_library, !passes.iter().all(|it| *it)))
                .or_default()
                .extend(declarations);
        }
    }
    let plan = |declarations| Model {
        parameters: parameters.clone(),
        declarations,
        calls: calls.clone(),
        ..Model::default()
    };
    groups.into_values().map(plan).collect()
}

/// One operation on its own parameters, between two bounds. In a hot tier, no other's guard then comes first.
pub(crate) fn plan_of_operation(operation: Operation) -> Model {
    let inputs = [("a", "0.7"), ("b", "2"), ("c", "3.5")].into_iter().take(operation.arity());
    let call: Vec<(String, String)> =
        inputs.map(|(name, json)| (name.into(), json.into())).collect();
    let parameter = |(name, _): &(String, _)| {
        let ty = if operation == Operation::Round && name == "b" { Type::I64 } else { Type::F64 };
        Parameter { name: name.clone(), ty, default: None }
    };
    let operands: Vec<_> = call.iter().map(|(name, _)| Node::Variable(name.clone())).collect();
    let (y, bound) = (Node::Variable("y".into()), Node::literal("50000.0"));
    let (below, above) =
        (Node::infix("<", y.clone(), bound.clone()), Node::infix(">", y, Node::prefix("-", bound)));
    let declarations = vec![
        Declaration::Let("y".into(), Node::apply(operation, operands)),
        Declaration::Assert(Node::infix("&&", below, above), "\"m\"".into()),
        Declaration::Output { name: "y".into(), label: "\"y\"".into(), unit: None },
    ];
    Model {
        parameters: call.iter().map(parameter).collect(),
        declarations,
        calls: vec![call],
        ..Model::default()
    }
}

impl Builder<'_> {
    /// An idiom on operands of this depth.
    pub fn idiom(&mut self, depth: usize) -> Node {
        let mix = self.mix;
        let is_in_the_mix = |operation: Operation| {
            !operation.is_transcendental()
                || mix.operations.iter().any(|it| it.1.is_transcendental())
        };
        let form = std::iter::repeat_with(|| self.dice.pick(&EXPRESSION_NODES))
            .find(|form| form.nodes().filter_map(Node::operation).all(is_in_the_mix));
        self.filled(form.expect("the draws never end"), depth, &mut HashMap::new())
    }

    pub fn doomed_idiom(&mut self) -> Node {
        let form = self.dice.pick(&DOOMED_NODES);
        self.filled(form, 0, &mut HashMap::new())
    }

    pub fn condition_idiom(&mut self) -> Node {
        let form = self.dice.pick(&CONDITION_NODES);
        self.filled(form, 1, &mut HashMap::new())
    }

    fn filled(&mut self, form: &Node, depth: usize, holes: &mut HashMap<String, Node>) -> Node {
        if let Node::Variable(hole) = form {
            let fresh = || match hole.as_str() {
                "k" | "m" => self.number_literal(),
                "p" => values::spelled(self.dice.draw(&values::power_of_two(self.mix.level))),
                "h" => values::spelled(1e155),
                _ => self.number(depth),
            };
            return holes.entry(hole.clone()).or_insert_with(fresh).clone();
        }
        let mut node = form.clone();
        for child in node.children_mut() {
            *child = self.filled(child, depth, holes);
        }
        // What a guard protects here may then turn up elsewhere without it.
        if node.operation().is_some() {
            self.remember(&node);
        }
        self.spelled(node)
    }
}

fn parsed(forms: &str, declare: fn(usize, &str) -> String) -> Vec<Node> {
    let body: String = forms.split(';').enumerate().map(|(at, text)| declare(at, text)).collect();
    let holes = ["a", "b", "c", "k", "m", "p", "h"].map(|hole| format!("{hole}: f64")).join(", ");
    let program = compile(&format!("plan_t({holes}) {{ {META} {body} }}"));
    let program = program.expect("the idioms are valid");
    let declarations = lift::declarations(&program.plans()[0]);
    declarations.iter().filter_map(|declaration| declaration.node().cloned()).collect()
}
