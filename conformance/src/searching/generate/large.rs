//! Declarations that make a plan large.

use qomn_interp::Type;
use qomn_interp::math::Operation::{self, *};

use super::builder::Builder;
use super::model::Node;
use super::values;

/// What is left of `capacity.expression` after the step that ends a growth.
const MAX_OPERATIONS: usize = 280;
const MAX_NESTING: usize = 66;
/// Operands in one sum of variables.
const SUM: usize = 100;

impl Builder<'_> {
    /// `x - (y * (z + …))`, in which each left operand stays live until the innermost is done.
    pub fn nested(&mut self, levels: usize) -> Node {
        let innermost = self.first_good(|builder| builder.computed(2), Self::is_sound);
        let innermost = innermost.unwrap_or_else(|| Node::literal("1.5"));
        self.grown(innermost, levels, |builder, inner| {
            let operation = builder.joint();
            let left = if builder.dice.percent(20) { builder.leaf() } else { builder.computed(1) };
            let inner = if operation == Max { inner } else { Node::Group(inner.into()) };
            Node::apply(operation, [left, inner])
        })
    }

    /// `x + y * 2.0 - …`, with hardly any nesting.
    pub fn chain(&mut self, operations: usize) -> Node {
        let first = Node::prefix("-", self.leaf());
        self.grown(first, operations, |builder, so_far| {
            let operation = *builder.dice.pick(&[Add, Subtract]);
            let depth = usize::from(builder.dice.percent(20));
            Node::apply(operation, [so_far, builder.number(depth)])
        })
    }

    /// A condition of many comparisons that holds in the first call. Growing to the right leaves each
    /// earlier result waiting, as `nested` does.
    pub fn long_logic(&mut self, comparisons: usize) -> Node {
        let (first, rightwards) = (self.assertion(1, 100), *self.dice.pick(&[0, 30, 100]));
        let condition = self.grown(first, comparisons, |builder, so_far| {
            let symbol = *builder.dice.pick(&["&&", "||"]);
            let test = builder.logic(1, &mut |builder| builder.comparison(1));
            match builder.dice.percent(rightwards) {
                true => Node::infix(symbol, test, so_far),
                false => Node::infix(symbol, so_far, test),
            }
        });
        let holds = self.witness.holds(&condition) == Ok(true);
        if holds { condition } else { Node::prefix("!", condition) }
    }

    /// Sums that read every number so far, so that each stays live to the end and shows in an output.
    pub fn sums_of_all(&mut self) -> Vec<Node> {
        let numbers = self.variables.iter().filter(|variable| variable.ty != Type::Str);
        let mut terms: Vec<_> = numbers.map(|it| Node::Variable(it.name.clone())).collect();
        // A range could cancel to nothing that an engine can be held to.
        terms.retain(|term| self.witness.of(term).is_ok_and(|estimate| estimate.ulps() == 0));
        if self.dice.percent(50) {
            terms.reverse();
        }
        let sum = |terms: &[Node]| {
            terms.iter().cloned().fold(Node::literal("0.5"), |sum, term| {
                Node::apply(*self.dice.pick(&[Add, Subtract]), [sum, term])
            })
        };
        terms.chunks(SUM).map(sum).collect()
    }

    /// Calls of the math library on every number that comes in, so that a run of repeats tries each on
    /// many operands. A fast `pow` may round wrongly only once in thousands.
    pub fn sweep(&mut self, calls: usize) -> Vec<Node> {
        let inputs = self.variables[..self.parameters].iter().filter(|it| it.ty != Type::Str);
        let magnitudes = inputs.map(|it| Node::apply(Abs, [Node::Variable(it.name.clone())]));
        let sum = magnitudes.fold(Node::literal("0.5"), |sum, it| Node::apply(Add, [sum, it]));
        let call = |_| {
            let mut thousandths = |most| self.dice.within(1..=most) as f64 / 1_000.0;
            let x = Node::apply(Multiply, [sum.clone(), values::spelled(thousandths(200))]);
            let exponent = thousandths(4_500);
            match self.dice.within(1..=10) {
                1 | 2 => Node::apply(*self.dice.pick(&[Log, Log10, Sin, Cos, Tan, Atan]), [x]),
                3 => {
                    let scale = (1_u128 << self.dice.within(0..=100)) as f64;
                    Node::apply(Pow, [x, values::spelled(exponent / scale)])
                }
                4 | 5 => Node::apply(Pow, [x, Node::prefix("-", values::spelled(exponent))]),
                // A root of a subnormal is an ordinary number.
                6 if exponent < 1.0 => {
                    let lower = |x| Node::apply(Multiply, [x, values::spelled(1e-158)]);
                    Node::apply(Pow, [lower(lower(x)), values::spelled(exponent)])
                }
                _ => Node::apply(Pow, [x, values::spelled(exponent)]),
            }
        };
        (0..calls).map(call).collect()
    }

    /// Mostly operations that let no operand go unnoticed.
    fn joint(&mut self) -> Operation {
        self.dice.weighted(&[(12, Add), (12, Subtract), (5, Multiply), (3, Divide), (1, Max)])
    }

    /// Takes up to `steps` steps that keep the first call going.
    fn grown(&mut self, start: Node, steps: usize, step: impl Fn(&mut Self, Node) -> Node) -> Node {
        // A step is tried on a stand-in for all before it, since those can be hundreds of nodes.
        const SO_FAR: &str = "(so far)";
        let stand_in = Node::Variable(SO_FAR.into());
        let (mut so_far, mut operations) = (self.witness.of(&start), start.operations());
        let mut node = start;
        for _ in 0..steps {
            let Ok(estimate) = so_far else { break };
            self.witness.bind(SO_FAR, estimate);
            let draw = |builder: &mut Self| step(builder, stand_in.clone());
            let Some(mut next) = self.first_good(draw, Self::is_sound) else { continue };
            (so_far, operations) = (self.witness.of(&next), operations + next.operations());
            let place = next.nodes().position(|part| *part == stand_in);
            *next.nth_mut(place.expect("a step keeps what came before")) = node;
            node = next;
            if operations > MAX_OPERATIONS || node.nesting() > MAX_NESTING {
                break;
            }
        }
        node
    }
}
