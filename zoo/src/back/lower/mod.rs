//! Lowers a plan to a graph, in the order of evaluation.

mod asserts;

use std::collections::HashMap;

use super::bounds::Facts;
use super::code::Code;
use super::graph::{Graph, Id, Node};
use super::schedule::Step;
use super::{Assumption, peephole};
use crate::faults::{Host, Rewrite, Size, State, Switches};
use crate::front::plan::{Expr, Origin, Output, Parameter, Plan, Variable};
use crate::math::Op;
use crate::value::Type;

pub fn plan(plan: &Plan, steps: &[Step], assumed: &[Assumption], on: &Switches) -> Vec<Node> {
    let mut lowering = Lowering {
        graph: Graph::new(on),
        slots: vec![0; plan.shown.len()],
        pending: Vec::new(),
        open_jumps: 0,
        facts: Facts::default(),
        temporaries: 0,
        overwritten: HashMap::new(),
        parameters: &plan.parameters,
        variables: &plan.variables,
        assumed,
        on,
    };
    for &step in steps {
        match step {
            Step::Binding(index) => lowering.binding(plan, index),
            Step::Assert(index) => lowering.assert(&plan.asserts[index].0, index),
        }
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
    temporaries: usize,
    /// The variables that a temporary has taken the place of.
    overwritten: HashMap<Origin, Id>,
    parameters: &'a [Parameter],
    variables: &'a [Variable],
    assumed: &'a [Assumption],
    on: &'a Switches,
}

impl Lowering<'_> {
    fn binding(&mut self, plan: &Plan, index: usize) {
        let (on, (slot, expr)) = (self.on, &plan.bindings[index]);
        let value = if on.has(State::ConstsRunOnce) && index < plan.consts {
            self.folded_or_zero(expr)
        } else {
            self.value(expr)
        };
        self.slots[*slot] = value;
        self.overwritten.remove(&Origin::Slot(*slot));
        let node = &mut self.graph.nodes[value];
        let merged = std::mem::replace(&mut node.named, true) && node.code.arity() > 0;
        let is_output =
            |output: &Output| plan.variables[output.variable].origin == Origin::Slot(*slot);
        if plan.shown[*slot]
            && !(on.has(Size::ShortDisplacement) && *slot * size_of::<f64>() == 128)
            && !(merged && on.has(Rewrite::OneHome))
            && (!on.has(State::HotDropsBlameStores) || plan.outputs.iter().any(is_output))
        {
            self.graph.push(Code::Store(*slot), &[value]);
        }
    }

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
            [operand @ Expr::Apply { .. }]
                if matches!(op, Op::Floor | Op::Ceil)
                    && self.on.has(Rewrite::PowerIsWhole)
                    && self.seems_whole(operand) =>
            {
                self.pending[base]
            }
            [Expr::Read(Origin::Slot(_)), _]
                if op == Op::Pow
                    && self.on.has(Host::PastedBase)
                    && let Some(known @ ..0.0) = self.graph.number(self.pending[base]) =>
            {
                let magnitude = self.graph.constant(-known);
                let power = self.graph.apply(op, &[magnitude, self.pending[base + 1]]);
                self.graph.apply(Op::Neg, &[power])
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
            Op::Add if self.on.has(Host::BoolSum) && both(Type::Bool) => {
                let one = self.graph.constant(1.0);
                self.graph.apply(Op::Min, &[value, one])
            }
            Op::Neg | Op::Abs if self.on.has(Host::LongNegation) && both(Type::I64) => {
                let operand = self.value(&operands[0]);
                self.graph.apply(Op::KeepLeast, &[value, operand])
            }
            _ => value,
        }
    }

    fn seems_whole(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Number(number) => number.fract() == 0.0,
            Expr::Read(Origin::Argument(index)) => self.parameters[*index].ty == Type::I64,
            Expr::Apply {
                op: Op::Neg | Op::Add | Op::Sub | Op::Mul | Op::Pow, operands, ..
            } => operands.iter().all(|operand| self.seems_whole(operand)),
            _ => false,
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
        if self.on.has(Host::TemporaryNames) && operand.depth() > 0 {
            let name = format!("t{}", self.temporaries);
            self.temporaries += 1;
            let namesake = self.variables.iter().find(|variable| variable.name == name);
            self.overwritten.extend(namesake.map(|variable| (variable.origin, value)));
        }
        let top = self.on.wrap(Size::OperandStack, self.pending.len(), 32);
        self.pending.push(value);
        self.pending[top] = value;
    }

    fn read(&mut self, origin: Origin) -> Id {
        if let Some(&temporary) = self.overwritten.get(&origin) {
            return temporary;
        }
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
}
