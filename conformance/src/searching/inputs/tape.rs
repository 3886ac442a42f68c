//! A plan as a list of numbers, in which each check tells how near it is to going the other way.
//!
//! That number is its margin: above 0 if the check holds, below 0 if not, and NaN after a math error.

use std::collections::HashMap;
use std::sync::Arc;

use qomn_interp::math::{self, Operation};
use qomn_interp::plan::{Comparison, Condition, Expr, Relation};
use qomn_interp::{Plan, Value};

/// A set of inputs. Those beyond the 128th share bits, which only costs some idle steps.
pub(super) type Mask = u128;

pub(super) fn bit(input: usize) -> Mask {
    1 << (input % 128)
}

/// The strs that any parameter is tried with.
pub(super) const TEXTS: [&str; 6] = ["a", "b", "A", "", "é ≤ 1", "\"q\"\t\\\n"];

#[derive(Default)]
pub(super) struct Tape {
    /// The inputs come first.
    nodes: Vec<Node>,
    /// The inputs that each node depends on.
    pub masks: Vec<Mask>,
    /// The margins that are all above 0 just if a call succeeds, those of fewer inputs first.
    pub demands: Vec<usize>,
    /// The margin of each comparison, and of each operation that has a domain.
    pub bounds: Vec<usize>,
    /// A str's number is its place here.
    pub texts: Vec<Arc<str>>,
    places: HashMap<Arc<str>, usize>,
    /// The node of each variable.
    variables: Vec<usize>,
}

#[derive(Clone, Copy)]
enum Node {
    Input,
    Constant(f64),
    /// Of a margin, this is `!`.
    Negate(usize),
    Apply(Operation, [usize; 3]),
    /// The margin by which a node has a value.
    Defined(usize),
    Compare(Comparison, usize, usize),
    And(usize, usize),
    /// A margin as 1 or 0.
    Truth(usize),
}

impl Tape {
    pub fn new(plan: &Plan) -> Self {
        let mut tape = Self::default();
        TEXTS.iter().for_each(|text| _ = tape.place((*text).into()));
        for input in 0..plan.parameters.len() {
            tape.nodes.push(Node::Input);
            tape.masks.push(bit(input));
            tape.variables.push(input);
        }
        for binding in plan.bindings() {
            let node = tape.expr(&binding.expr, true);
            let defined = tape.push(Node::Defined(node), &[node]);
            tape.variables.push(node);
            tape.demands.push(defined);
        }
        plan.asserts.iter().for_each(|assert| tape.require(&assert.condition, true));
        tape.demands.sort_by_key(|demand| tape.masks[*demand].count_ones());
        tape.bounds.retain(|bound| tape.masks[*bound] != 0);
        tape
    }

    /// A value as the tape holds it.
    pub fn number(&mut self, value: &Value) -> f64 {
        match value {
            Value::Str(text) => {
                let place = self.place(text.clone());
                // So that its neighbour is a near miss.
                self.place(format!("{text} ").into());
                place as f64
            }
            _ => value.number().expect("it is no str"),
        }
    }

    /// Each input that is compared with a constant, and the node of that constant.
    pub fn landmarks(&self) -> impl Iterator<Item = (usize, usize)> {
        let sides = self.nodes.iter().filter_map(|node| match *node {
            Node::Compare(_, left, right) => Some([(left, right), (right, left)]),
            _ => None,
        });
        sides.flatten().filter(|(input, other)| {
            matches!(self.nodes[*input], Node::Input) && self.masks[*other] == 0
        })
    }

    /// Fills `values` with that of each node. Where either side of a condition could turn it, a
    /// bit of `leaning` says whose margin counts, since the nearer may be out of reach.
    pub fn evaluate(&self, point: &[f64], leaning: u64, values: &mut Vec<f64>) {
        values.clear();
        values.extend(point);
        for (index, node) in self.nodes.iter().enumerate().skip(point.len()) {
            values.push(match *node {
                Node::Input => unreachable!("a point has every input"),
                Node::Constant(number) => number,
                Node::Negate(operand) => -values[operand],
                Node::Apply(operation, operands) => apply(operation, operands.map(|at| values[at])),
                Node::Defined(operand) => self.room(operand, values),
                Node::Compare(how, left, right) => compare(how, values[left], values[right]),
                Node::And(left, right) => match (values[left], values[right]) {
                    (left, right) if left < 0.0 && right < 0.0 => left + right,
                    (left, right) if left > 0.0 && right > 0.0 => {
                        [left, right][(leaning >> (index % 61) & 1) as usize]
                    }
                    (left, right) if left > 0.0 => right, // cond.short-circuit
                    (left, _) => left,
                },
                Node::Truth(margin) => values[margin].signum().clamp(0.0, 1.0),
            });
        }
    }

    /// How far the operands of a node are from the edge of its domain.
    fn room(&self, node: usize, values: &[f64]) -> f64 {
        let is_defined = !values[node].is_nan();
        let Node::Apply(operation, operands) = self.nodes[node] else {
            return signed(is_defined, 1.0);
        };
        let [a, b, _] = operands.map(|at| values[at]);
        let overflows = operation == Operation::Pow && a > 0.0 && !is_defined;
        signed(is_defined, if overflows { b } else { edge(operation, a, b).unwrap_or(1.0) })
    }

    /// Demands each side of a conjunction apart, so that they can be met one by one.
    fn require(&mut self, condition: &Condition, wanted: bool) {
        match (condition, wanted) {
            (Condition::Not(operand), _) => self.require(operand, !wanted),
            (Condition::And(left, right), true) | (Condition::Or(left, right), false) => {
                self.require(left, wanted);
                self.require(right, wanted);
            }
            _ => {
                let margin = self.condition(condition, wanted, true);
                self.demands.push(margin);
            }
        }
    }

    /// The margin by which a condition is as `wanted`. `always` is whether no call skips it.
    fn condition(&mut self, condition: &Condition, wanted: bool, always: bool) -> usize {
        let (margin, means) = match condition {
            Condition::Not(operand) => return self.condition(operand, !wanted, always),
            Condition::And(left, right) | Condition::Or(left, right) => {
                let both = matches!(condition, Condition::And(..));
                let sides =
                    [self.condition(left, both, always), self.condition(right, both, false)];
                (self.push(Node::And(sides[0], sides[1]), &sides), both)
            }
            Condition::Test(test) => {
                let sides = [self.expr(&test.left, always), self.expr(&test.right, always)];
                let how = match test.relation {
                    Relation::Numbers(comparison) => comparison,
                    Relation::SameText => Comparison::Equal,
                    Relation::DifferentText => Comparison::NotEqual,
                };
                let margin = self.push(Node::Compare(how, sides[0], sides[1]), &sides);
                self.bounds.push(margin);
                (margin, true)
            }
        };
        if means == wanted { margin } else { self.push(Node::Negate(margin), &[margin]) }
    }

    fn expr(&mut self, expr: &Expr, always: bool) -> usize {
        match expr {
            Expr::Variable(id) => self.variables[id.0],
            Expr::Literal(value) => {
                let number = self.number(value);
                self.push(Node::Constant(number), &[])
            }
            Expr::Negate(operand) => {
                let operand = self.expr(operand, always);
                self.push(Node::Negate(operand), &[operand])
            }
            Expr::Condition(condition) => {
                let margin = self.condition(condition, true, always);
                self.push(Node::Truth(margin), &[margin])
            }
            Expr::Apply { operation, operands, .. } => {
                let operands: Vec<_> = operands.iter().map(|it| self.expr(it, always)).collect();
                let Some(last) = operands.last() else {
                    return self.push(Node::Constant(math::unchecked(*operation, &[])), &[]);
                };
                let padded = [0, 1, 2].map(|place| *operands.get(place).unwrap_or(last));
                let node = self.push(Node::Apply(*operation, padded), &operands);
                if edge(*operation, 0.0, 0.0).is_some() {
                    let defined = self.push(Node::Defined(node), &[node]);
                    self.bounds.push(defined);
                    self.demands.extend(always.then_some(defined));
                }
                node
            }
        }
    }

    fn push(&mut self, node: Node, operands: &[usize]) -> usize {
        self.masks.push(operands.iter().fold(0, |mask, operand| mask | self.masks[*operand]));
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    fn place(&mut self, text: Arc<str>) -> usize {
        *self.places.entry(text).or_insert_with_key(|text| {
            self.texts.push(text.clone());
            self.texts.len() - 1
        })
    }
}

/// NaN stands for a math error, and no operation may swallow one.
fn apply(operation: Operation, operands: [f64; 3]) -> f64 {
    if operands.iter().any(|operand| operand.is_nan()) {
        return f64::NAN;
    }
    let result = math::unchecked(operation, &operands);
    if result.is_finite() { result } else { f64::NAN }
}

/// What is 0 at the edge of an operation's domain, if that has one.
fn edge(operation: Operation, a: f64, b: f64) -> Option<f64> {
    use Operation::*;
    match operation {
        Divide | Remainder => Some(b),
        Sqrt | Log | Log10 | Pow => Some(a),
        Asin | Acos => Some(1.0 - a.abs()),
        Add | Subtract | Multiply | Abs | Min | Max | Clamp | Round | Floor | Ceil | Sin | Cos
        | Tan | Atan | Atan2 | Pi | E => None,
    }
}

fn compare(how: Comparison, a: f64, b: f64) -> f64 {
    let holds = match how {
        Comparison::Less => a < b,
        Comparison::LessOrEqual => a <= b,
        Comparison::Greater => a > b,
        Comparison::GreaterOrEqual => a >= b,
        Comparison::Equal => a == b,
        Comparison::NotEqual => a != b,
    };
    signed(holds, a - b)
}

fn signed(holds: bool, gap: f64) -> f64 {
    let size = gap.abs().clamp(f64::MIN_POSITIVE, f64::MAX);
    if holds { size } else { -size }
}
