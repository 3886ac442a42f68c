//! Well-typed expressions over the variables in scope.

use qomn_interp::Type;
use qomn_interp::math::Operation::{self, *};

use super::builder::Builder;
use super::model::Node;
use super::values;
use crate::Level;

pub(super) const DEPTH: usize = 3;
const EXPONENTS: &[&str] = &["2.0", "2", "3.0", "0.5", "1.0", "1.852", "0.0", "4", "1.5", "0.25"];
const PLACES: &[&str] = &["0", "1", "2", "3", "15", "308", "323"];

impl Builder<'_> {
    pub fn number(&mut self, depth: usize) -> Node {
        if depth == 0 || self.dice.percent(35) {
            self.leaf()
        } else if self.dice.percent(4) {
            Node::Group(Box::new(self.number(depth - 1)))
        } else if self.mix.compat && self.dice.percent(6) {
            self.logic(1, &mut |builder| builder.comparison(depth - 1))
        } else {
            self.computed(depth)
        }
    }

    /// An expression that is an f64 by its form, since its outermost step is an operation.
    pub fn computed(&mut self, depth: usize) -> Node {
        if self.dice.percent(self.mix.reuse)
            && let Some(node) = self.reused_subtree()
        {
            return node;
        }
        let node = if self.dice.percent(self.mix.idioms) {
            self.idiom(depth.saturating_sub(2))
        } else if self.dice.percent(self.mix.negations) {
            Node::prefix("-", self.number(depth - 1))
        } else {
            let operation = self.dice.weighted(&self.mix.operations);
            self.operation(operation, depth - 1)
        };
        self.remember(&node);
        node
    }

    pub fn leaf(&mut self) -> Node {
        let is_literal = self.dice.percent(self.mix.literals);
        let variable = if is_literal { None } else { self.variable(|ty| ty != Type::Str) };
        variable.unwrap_or_else(|| match self.dice.percent(3) {
            true => Node::Literal(self.literal(Type::Bool)),
            false => self.number_literal(),
        })
    }

    pub fn number_literal(&mut self) -> Node {
        if self.dice.percent(self.mix.reuse) && !self.numbers.is_empty() {
            let earlier = *self.dice.pick(&self.numbers);
            return self.near(earlier);
        }
        if self.dice.percent(self.mix.edge_literals) {
            let edge = self.dice.draw(&values::edge());
            self.numbers.push(edge);
            return values::spelled(edge);
        }
        let text = self.literal(Type::F64);
        self.numbers.extend(text.parse::<f64>());
        Node::Literal(text)
    }

    pub fn literal(&mut self, ty: Type) -> String {
        match ty {
            Type::Str => self.texts.literal(self.dice),
            _ => self.dice.draw(&values::literal(ty, self.mix.level)),
        }
    }

    /// `operation` on operands of this depth.
    pub fn operation(&mut self, operation: Operation, depth: usize) -> Node {
        let is_core = self.mix.level == Level::Core;
        let operands = match operation {
            Remainder if is_core => {
                let whole = Node::apply(Floor, [Node::apply(Abs, [self.number(depth)])]);
                vec![whole, self.one_of(&["2", "3.0", "7", "2.5", "0.75"])]
            }
            Sqrt => vec![self.tamed(depth, |x| Node::apply(Abs, [x]))],
            Log | Log10 => vec![self.tamed(depth, positive)],
            Asin | Acos => vec![self.tamed(depth, |x| within(x, "1.0"))],
            Pow => vec![self.tamed(depth, positive), self.exponent(depth)],
            Round => vec![self.number(depth), self.places()],
            _ => (0..operation.arity()).map(|_| self.number(depth)).collect(),
        };
        let node = self.spelled(Node::apply(operation, operands));
        // Exact again, so that more arithmetic can follow on any host's math library.
        if operation.is_transcendental() && self.mix.level == Level::Full && self.dice.percent(40) {
            return Node::apply(Floor, [Node::apply(Multiply, [node, Node::literal("1000.1")])]);
        }
        node
    }

    /// A `pow` is written as `^` half of the time.
    pub fn spelled(&mut self, node: Node) -> Node {
        match node {
            Node::Call(Pow, sides) if self.dice.percent(50) => {
                Node::Infix("^", sides.try_into().expect("`pow` has two arguments"))
            }
            other => other,
        }
    }

    fn exponent(&mut self, depth: usize) -> Node {
        match self.dice.within(1..=9) {
            1..=4 => self.one_of(EXPONENTS),
            5..=6 => Node::prefix("-", self.one_of(EXPONENTS)),
            _ => self.tamed(depth, |x| within(x, "4.5")),
        }
    }

    fn places(&mut self) -> Node {
        let is_core = self.mix.level == Level::Core;
        let variable = self.variable(|ty| ty == Type::I64).filter(|_| self.dice.percent(60));
        let literals = if is_core { &PLACES[..4] } else { PLACES };
        let places = variable.unwrap_or_else(|| self.one_of(literals));
        if !is_core && self.dice.percent(25) { Node::prefix("-", places) } else { places }
    }

    fn tamed(&mut self, depth: usize, tame: fn(Node) -> Node) -> Node {
        let operand = self.number(depth);
        if self.dice.percent(self.mix.tamed) { tame(operand) } else { operand }
    }

    fn one_of(&mut self, literals: &[&str]) -> Node {
        Node::literal(self.dice.pick::<&str>(literals))
    }
}

fn positive(x: Node) -> Node {
    Node::apply(Add, [Node::apply(Abs, [x]), Node::literal("0.5")])
}

fn within(x: Node, bound: &str) -> Node {
    Node::apply(Clamp, [x, Node::prefix("-", Node::literal(bound)), Node::literal(bound)])
}
