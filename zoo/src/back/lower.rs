//! Lowers a plan to a graph, in the order of evaluation.

use super::bounds::{self, Bound, Facts};
use super::code::Code;
use super::graph::{Graph, Id, Node};
use super::{Assumption, peephole};
use crate::faults::{Rewrite, Size, State, Switches};
use crate::front::plan::{Condition, Expr, Origin, Parameter, Plan};
use crate::math::Op;
use crate::value::Type;

pub fn plan(plan: &Plan, assumed: &[Assumption], on: &Switches) -> Vec<Node> {
    let mut lowering = Lowering {
        graph: Graph::new(on),
        slots: vec![0; plan.shown.len()],
        pending: Vec::new(),
        open_jumps: 0,
        facts: Facts::default(),
        parameters: &plan.parameters,
        assumed,
        on,
    };
    for (index, (slot, expr)) in plan.bindings.iter().enumerate() {
        let value = if on.has(State::ConstsRunOnce) && index < plan.consts {
            lowering.folded_or_zero(expr)
        } else {
            lowering.value(expr)
        };
        lowering.slots[*slot] = value;
        lowering.graph.nodes[value].named = true;
        if plan.shown[*slot] {
            lowering.graph.push(Code::Store(*slot), &[value]);
        }
    }
    for (index, (condition, _)) in plan.asserts.iter().enumerate() {
        if on.has(State::HotDropsAsserts)
            || on.has(Rewrite::ImpliedBound) && lowering.facts.imply(condition)
        {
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
            lowering.facts.learn(condition, on);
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
    /// The jumps that wait for their target.
    open_jumps: usize,
    facts: Facts,
    parameters: &'a [Parameter],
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
        self.narrowed(op, operands, value)
    }

    /// The result of an operation, in the type that both its operands were declared with.
    fn narrowed(&mut self, op: Op, operands: &[Expr], value: Id) -> Id {
        let both = |ty| {
            operands.iter().all(|operand| match *operand {
                Expr::Read(Origin::Argument(index)) => self.parameters[index].ty == ty,
                _ => false,
            })
        };
        match op {
            Op::Add | Op::Sub | Op::Mul | Op::Div
                if self.on.has(Rewrite::ShrinkToSingle) && both(Type::F32) =>
            {
                self.graph.apply(Op::ToSingle, &[value])
            }
            Op::Mul | Op::Rem if self.on.has(Rewrite::InferInteger) && both(Type::I64) => {
                let zero = self.graph.constant(0.0);
                self.graph.apply(Op::Add, &[value, zero])
            }
            _ => value,
        }
    }

    /// A const that is not run. Only one that fails is left unfolded.
    fn folded_or_zero(&mut self, expr: &Expr) -> Id {
        let first = self.graph.nodes.len();
        let value = self.value(expr);
        (first..self.graph.nodes.len()).for_each(|id| self.graph.release(id));
        self.graph.constant(self.graph.number(value).unwrap_or(0.0))
    }

    fn push(&mut self, operand: &Expr) {
        let value = self.value(operand);
        let top = self.on.wrap(Size::OperandStack, self.pending.len(), 32);
        self.pending.push(value);
        self.pending[top] = value;
    }

    fn read(&mut self, origin: Origin) -> Id {
        if self.on.has(Rewrite::PropagateEquality)
            && let Some(number) = self.facts.value(origin)
        {
            return self.graph.constant(number);
        }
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
                let folded = self.on.has(State::FoldedTestLosesBlame)
                    && !self.assumed.is_empty()
                    && sides.iter().all(|&side| self.graph.number(side).is_some());
                self.graph.push(Code::Compare(comparison, blame.filter(|_| !folded)), &sides);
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

    fn short_circuit(&mut self, when: bool, sides: &[Condition; 2]) {
        let [left, right] = sides;
        if self.on.has(State::HotPrunesColdSides) {
            return self.condition(left);
        }
        if self.on.has(Rewrite::MergeRange)
            && !when
            && let Some(range) = bounds::range(sides)
        {
            return self.distance_from_middle(range);
        }
        if self.on.has(Rewrite::DecidedByRight) && self.literal_truth(right) == Some(when) {
            return self.condition(right);
        }
        self.condition(left);
        let jump = self.graph.push(Code::Jump { when, skip: 0 }, &[]);
        self.open_jumps += 1;
        self.condition(right);
        self.open_jumps -= 1;
        if !(self.on.has(Size::PatchStack) && self.open_jumps >= 16) {
            self.graph.nodes[jump].code =
                Code::Jump { when, skip: self.graph.nodes.len() - jump - 1 };
        }
        if !self.on.has(Rewrite::ShareAcrossBranch) {
            self.graph.forget_from(jump);
        }
    }

    fn distance_from_middle(&mut self, [low, high]: [Bound; 2]) {
        let variable = self.read(low.variable);
        let middle = self.graph.constant(low.limit.midpoint(high.limit));
        let offset = self.graph.apply(Op::Sub, &[variable, middle]);
        let distance = self.graph.apply(Op::Abs, &[offset]);
        let radius = self.graph.constant((high.limit - low.limit) / 2.0);
        self.graph.push(Code::Compare(high.comparison, high.blame), &[distance, radius]);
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
