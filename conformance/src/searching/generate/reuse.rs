//! Parts that repeat earlier ones, or nearly so. They find an engine that shares what only looks alike.

use qomn_interp::Type;
use qomn_interp::math::Operation;

use super::builder::Builder;
use super::model::Node;
use super::values;
use crate::Level;

/// Only small subtrees are kept, or each reuse could double a plan.
const MAX_NODES: usize = 12;

impl Builder<'_> {
    pub fn remember(&mut self, node: &Node) {
        if self.mix.reuse > 0 && node.nodes().nth(MAX_NODES).is_none() {
            let pool = if node.is_comparison() { &mut self.tests } else { &mut self.subtrees };
            pool.push(node.clone());
        }
    }

    pub fn reused_subtree(&mut self) -> Option<Node> {
        let index = self.dice.within(0..=self.subtrees.len().checked_sub(1)?);
        self.varied(self.subtrees[index].clone())
    }

    pub fn reused_test(&mut self) -> Option<Node> {
        let index = self.dice.within(0..=self.tests.len().checked_sub(1)?);
        self.varied(self.tests[index].clone())
    }

    /// `number`, or one that a pool of constants could take for it.
    pub fn near(&mut self, number: f64) -> Node {
        let is_core = self.mix.level == Level::Core;
        let near = match if is_core { 0 } else { self.dice.within(0..=6) } {
            0 | 1 => number,
            2 => number.next_up(),
            3 => number.next_down().abs(),
            4 => f64::from(number as f32),
            5 => f64::from_bits(number.to_bits() ^ 1 << self.dice.within(1..=32)),
            _ => number + 4_294_967_296.0,
        };
        values::spelled(if near.is_finite() { near } else { number })
    }

    /// `node` as it is or with one change, unless it has a variable that is out of scope.
    fn varied(&mut self, mut node: Node) -> Option<Node> {
        if self.in_const && node.variables().any(|name| self.type_of(name).is_none()) {
            return None;
        }
        let place = match self.dice.within(1..=5) {
            1 | 2 => return Some(node),
            3 => 0,
            _ => self.dice.within(0..=node.nodes().count() - 1),
        };
        // The second argument of `round` is an i64 by its form, which a change could undo.
        if !node.nodes().any(|part| part.operation() == Some(Operation::Round)) {
            self.change(node.nth_mut(place));
        }
        Some(node)
    }

    fn change(&mut self, part: &mut Node) {
        match part {
            Node::Literal(text) => {
                if let Ok(number) = text.parse() {
                    *part = self.near(number);
                }
            }
            Node::Variable(name) => {
                let is_text = self.type_of(name) == Some(Type::Str);
                if let Some(other) = self.variable(|ty| (ty == Type::Str) == is_text) {
                    *part = other;
                }
            }
            _ => part.children_mut().reverse(),
        }
    }
}
