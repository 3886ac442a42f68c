//! Lowers asserts to tests and jumps.

use super::Lowering;
use crate::back::bounds::{self, Bound};
use crate::back::code::Code;
use crate::back::comparison;
use crate::faults::{Rewrite, Size, State};
use crate::front::plan::{Condition, Expr, Origin};
use crate::math::{Comparison, Op};
use crate::value::Type;

impl Lowering<'_> {
    pub(super) fn assert(&mut self, condition: &Condition, index: usize) {
        let on = self.on;
        if on.has(State::HotDropsAsserts)
            || on.has(Rewrite::ImpliedBound) && self.facts.imply(condition)
        {
            // A test that always holds, so that the assert is still counted.
            self.condition(&Condition::Strs {
                equal: true,
                sides: [Origin::Bool(true); 2],
                blame: None,
            });
        } else {
            if on.has(Rewrite::Hoist) {
                self.hoist(condition, |lowering, side| _ = lowering.value(side));
            }
            if on.has(Rewrite::ShareAcrossBranch) {
                // Leaves are ready before any branch, so only operations are wrongly shared.
                self.hoist(condition, Self::load_leaves);
            }
            self.condition(condition);
            self.facts.learn(condition, on);
            if on.has(Rewrite::TrueAssertUncounted)
                && matches!(condition, Condition::Numbers { .. })
                && self.last_test() == Some(true)
            {
                return;
            }
        }
        self.graph.push(Code::Assert(on.wrap(Size::AssertIndex, index, 256)), &[]);
    }

    fn condition(&mut self, condition: &Condition) {
        if let Some(bound) = bounds::in_declared_type(condition, self.parameters, self.on) {
            let sides = [self.read(bound.variable), self.graph.constant(bound.limit)];
            self.graph.push(Code::Compare(bound.comparison, bound.blame), &sides);
            return;
        }
        let is_integer = |origin| match origin {
            Origin::Argument(index) => self.parameters[index].ty == Type::I64,
            _ => false,
        };
        match *condition {
            Condition::Numbers {
                comparison: comparison @ (Comparison::Equal | Comparison::Unequal),
                sides: [Expr::Read(left), Expr::Read(right)],
                blame,
            } if self.on.has(Rewrite::IntegerEquality) && is_integer(left) && is_integer(right) => {
                // The test of strs compares any two values by their type.
                let equal = comparison == Comparison::Equal;
                self.graph.push(Code::CompareStrs { equal, sides: [left, right], blame }, &[]);
            }
            Condition::Numbers { comparison, ref sides, blame } => {
                let comparison = comparison::mirrored(comparison, sides, self.on);
                let sides = sides.each_ref().map(|side| self.value(side));
                let sides = comparison::sides(&mut self.graph, sides);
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
        let [mut left, mut right] = sides.each_ref();
        if self.on.has(Rewrite::CheapTestFirst)
            && is_costly(left) == Some(true)
            && is_costly(right) == Some(false)
        {
            (left, right) = (right, left);
        }
        if self.on.has(State::HotPrunesColdSides) {
            return self.condition(left);
        }
        if self.on.has(Rewrite::MergeRange)
            && !when
            && let Some(range) = bounds::range(sides)
        {
            return self.distance_from_middle(range);
        }
        if self.on.has(Rewrite::EitherBySum)
            && when
            && let Some(tests) = bounds::both_off_zero(sides)
        {
            let addends = tests.map(|test| self.read(test.variable));
            let sides = [self.graph.apply(Op::Add, &addends), self.graph.constant(0.0)];
            self.graph.push(Code::Compare(tests[1].comparison, tests[1].blame), &sides);
            return;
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

    /// Whether the test that was lowered last holds, if its sides are constants.
    fn last_test(&self) -> Option<bool> {
        let node = self.graph.nodes.last()?;
        let Code::Compare(comparison, _) = node.code else { return None };
        let [a, b, _] = node.operands.map(|side| self.graph.number(side));
        Some(comparison.holds(a?, b?, self.on))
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

/// Whether a lone test of numbers calls the library.
fn is_costly(condition: &Condition) -> Option<bool> {
    let Condition::Numbers { sides, .. } = condition else { return None };
    Some(sides.iter().any(Expr::calls_library))
}
