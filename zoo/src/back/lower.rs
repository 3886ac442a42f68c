//! Lowers a plan to a graph, in the order of evaluation.

use super::code::Code;
use super::graph::{Graph, Id, Node};
use super::{Assumption, peephole};
use crate::faults::{Rewrite, Size, State, Switches};
use crate::front::plan::{Condition, Expr, Origin, Plan};
use crate::math::Op;

pub fn plan(plan: &Plan, assumed: &[Assumption], on: &Switches) -> Vec<Node> {
    let slots = vec![0; plan.shown.len()];
    let mut lowering = Lowering { graph: Graph::new(on), slots, pending: Vec::new(), assumed, on };
    for (slot, expr) in &plan.bindings {
        let value = lowering.value(expr);
        lowering.slots[*slot] = value;
        lowering.graph.nodes[value].named = true;
        if plan.shown[*slot] {
            lowering.graph.push(Code::Store(*slot), &[value]);
        }
    }
    for (index, (condition, _)) in plan.asserts.iter().enumerate() {
        if on.has(State::HotDropsAsserts) {
            // A test that always holds, so that the assert is still counted.
            lowering.condition(&Condition::Strs {
                equal: true,
                sides: [Origin::Bool(true); 2],
                blame: None,
            });
        } else {
            if on.has(Rewrite::Hoist) {
                lowering.hoist(condition, |lowering, side| _ = lowering.value(side));
            }
            if on.has(Rewrite::ShareAcrossBranch) {
                // Leaves are ready before any branch, so only operations are wrongly shared.
                lowering.hoist(condition, Lowering::load_leaves);
            }
            lowering.condition(condition);
        }
        lowering.graph.push(Code::Assert(on.wrap(Size::AssertIndex, index, 256)), &[]);
    }
    lowering.graph.nodes
}

struct Lowering<'a> {
    graph: Graph<'a>,
    slots: Vec<Id>,
    /// The operands that wait for their operation.
    pending: Vec<Id>,
    assumed: &'a [Assumption],
    on: &'a Switches,
}

impl Lowering<'_> {
    fn value(&mut self, expr: &Expr) -> Id {
        let (op, operands, site) = match expr {
            Expr::Number(number) => return self.graph.constant(*number),
            Expr::Read(origin) => return self.read(*origin),
            Expr::Apply { op, operands, site, .. } => (*op, operands.as_slice(), *site),
        };
        let base = self.pending.len();
        match operands {
            [left, right] if self.on.has(Rewrite::DeeperFirst) && right.depth() > left.depth() => {
                self.push(right);
                self.push(left);
                self.pending.swap(base, base + 1);
            }
            _ => operands.iter().for_each(|operand| self.push(operand)),
        }
        self.graph.site = site;
        let value = match operands {
            [Expr::Read(Origin::Argument(index))]
                if op == Op::Abs
                    && self.on.has(State::AssumePositive)
                    && self.assumption(*index).non_negative =>
            {
                self.pending[base]
            }
            _ => peephole::apply(&mut self.graph, op, &self.pending[base..]),
        };
        self.pending.truncate(base);
        value
    }

    fn push(&mut self, operand: &Expr) {
        let value = self.value(operand);
        let top = self.on.wrap(Size::OperandStack, self.pending.len(), 32);
        self.pending.push(value);
        self.pending[top] = value;
    }

    fn read(&mut self, origin: Origin) -> Id {
        match origin {
            Origin::Slot(slot) => self.slots[slot],
            Origin::Bool(flag) => self.graph.constant(f64::from(flag)),
            Origin::Argument(index) => match self.assumption(index).value {
                Some(number) => self.graph.constant(number),
                None => self
                    .graph
                    .shared(Code::Argument(self.on.wrap(Size::ArgumentIndex, index, 256)), &[]),
            },
            Origin::Str(_) => unreachable!("the checker keeps strs out of arithmetic"),
        }
    }

    fn assumption(&self, index: usize) -> Assumption {
        self.assumed.get(index).copied().unwrap_or_default()
    }

    fn condition(&mut self, condition: &Condition) {
        match *condition {
            Condition::Numbers { comparison, ref sides, blame } => {
                let sides = sides.each_ref().map(|side| self.value(side));
                let sides = peephole::comparison(&mut self.graph, sides);
                self.graph.push(Code::Compare(comparison, blame), &sides);
            }
            Condition::Strs { equal, sides, blame } => {
                self.graph.push(Code::CompareStrs { equal, sides, blame }, &[]);
            }
            Condition::Not(ref inner) => {
                self.condition(inner);
                self.graph.push(Code::Not, &[]);
            }
            Condition::Logic { decided_by, ref sides } => self.short_circuit(decided_by, sides),
        }
    }

    fn short_circuit(&mut self, when: bool, [left, right]: &[Condition; 2]) {
        if self.on.has(Rewrite::DecidedByRight) && self.literal_truth(right) == Some(when) {
            return self.condition(right);
        }
        self.condition(left);
        let jump = self.graph.push(Code::Jump { when, skip: 0 }, &[]);
        self.condition(right);
        self.graph.nodes[jump].code = Code::Jump { when, skip: self.graph.nodes.len() - jump - 1 };
        if !self.on.has(Rewrite::ShareAcrossBranch) {
            self.graph.forget_from(jump);
        }
    }

    /// Whether a test of literals holds.
    fn literal_truth(&self, condition: &Condition) -> Option<bool> {
        let Condition::Numbers { comparison, sides: [left, right], .. } = condition else {
            return None;
        };
        let literal = |expr: &Expr| match *expr {
            Expr::Number(number) => Some(number),
            Expr::Read(Origin::Bool(flag)) => Some(f64::from(flag)),
            _ => None,
        };
        Some(comparison.holds(literal(left)?, literal(right)?, self.on))
    }

    /// Does some work on the sides of every test first, for value numbering to find again.
    fn hoist(&mut self, condition: &Condition, work: fn(&mut Self, &Expr)) {
        match condition {
            Condition::Numbers { sides, .. } => sides.iter().for_each(|side| work(self, side)),
            Condition::Strs { .. } => {}
            Condition::Not(inner) => self.hoist(inner, work),
            Condition::Logic { sides, .. } => sides.iter().for_each(|side| self.hoist(side, work)),
        }
    }

    fn load_leaves(&mut self, expr: &Expr) {
        match expr {
            Expr::Apply { operands, .. } => {
                operands.iter().for_each(|operand| self.load_leaves(operand))
            }
            leaf => _ = self.value(leaf),
        }
    }
}
