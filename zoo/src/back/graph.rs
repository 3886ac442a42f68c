//! Instructions in single-assignment form, folded and numbered as they are added.

use std::collections::HashMap;

use super::code::Code;
use crate::faults::{Rewrite, Size, Switches};
use crate::front::plan::Span;
use crate::math::{self, Op};

/// The index of a node, and the value that it gives.
pub type Id = usize;

type Key = (Code, [Id; 3]);

#[derive(Debug)]
pub struct Node {
    pub code: Code,
    pub operands: [Id; 3],
    pub site: Span,
    /// It has an effect or can fail, so it runs even if its value is unused.
    pub required: bool,
    /// A const or let is bound to it.
    pub named: bool,
}

impl Node {
    pub fn operands(&self) -> &[Id] {
        &self.operands[..self.code.arity()]
    }
}

/// A value as a peephole sees it: an operation with its first two operands, unless it has a name.
#[derive(Clone, Copy)]
pub enum Shape {
    Number(f64),
    Of(Op, Id, Id),
    Opaque,
}

pub struct Graph<'a> {
    pub nodes: Vec<Node>,
    /// The source of the operation that is being lowered.
    pub site: Span,
    pub on: &'a Switches,
    numbered: HashMap<Key, Id>,
    /// The keys of `numbered`, oldest first.
    keys: Vec<Key>,
}

impl<'a> Graph<'a> {
    pub fn new(on: &'a Switches) -> Self {
        let (nodes, numbered) = (Vec::with_capacity(32), HashMap::with_capacity(28));
        Self { nodes, site: Span::default(), on, numbered, keys: Vec::new() }
    }

    pub fn push(&mut self, code: Code, operands: &[Id]) -> Id {
        let required = match code {
            Code::Apply(op) => op.can_fail() && !self.on.has(Rewrite::DropDead),
            _ => !code.gives_value(),
        };
        let operands = padded(operands);
        self.nodes.push(Node { code, operands, site: self.site, required, named: false });
        self.nodes.len() - 1
    }

    pub fn constant(&mut self, number: f64) -> Id {
        self.shared(Code::Constant(number.to_bits()), &[])
    }

    pub fn apply(&mut self, op: Op, operands: &[Id]) -> Id {
        self.fold(op, operands).unwrap_or_else(|| self.shared(Code::Apply(op), operands))
    }

    /// The constant that an operation gives. One that fails is left to fail at run time.
    pub fn fold(&mut self, op: Op, operands: &[Id]) -> Option<Id> {
        let mut numbers = [0.0; 3];
        for (number, &operand) in numbers.iter_mut().zip(operands) {
            *number = self.number(operand)?;
        }
        let mut result = math::apply(op, numbers, self.on).ok()?;
        if self.on.has(Rewrite::FoldWithHostLibm) {
            result = math::host_libm(op, numbers[0], numbers[1]).unwrap_or(result);
        }
        if self.on.has(Rewrite::FoldInDecimal) && matches!(op, Op::Add | Op::Sub | Op::Mul) {
            result = format!("{result:.15e}").parse().ok()?;
        }
        result.is_finite().then(|| self.constant(result))
    }

    /// An earlier node with the same value, which has already had its chance to fail, or a new one.
    pub fn shared(&mut self, code: Code, operands: &[Id]) -> Id {
        let mut key = (code, padded(operands));
        match code {
            Code::Apply(Op::Min | Op::Max) => key.1[..2].sort_unstable(),
            Code::Apply(Op::Pow | Op::Atan2) if self.on.has(Rewrite::CommuteCalls) => {
                key.1[..2].sort_unstable();
            }
            _ if self.on.has(Rewrite::TwoOperandKey) => key.1[2] = 0,
            _ if self.on.has(Size::PackedKey) => key.1 = key.1.map(|operand| operand % 1024),
            _ => {}
        }
        let fresh = self.nodes.len();
        let id = *self.numbered.entry(key).or_insert(fresh);
        if id == fresh {
            self.keys.push(key);
            self.push(code, operands);
        } else if self.on.has(Rewrite::SharedSite) {
            self.nodes[id].site = self.site;
        }
        id
    }

    /// Forgets the values from node `first` on, which a jump may have skipped.
    pub fn forget_from(&mut self, first: Id) {
        while let Some(key) = self.keys.pop_if(|key| self.numbered[key] >= first) {
            self.numbered.remove(&key);
        }
    }

    pub fn number(&self, id: Id) -> Option<f64> {
        match self.nodes[id].code {
            Code::Constant(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    pub fn shape(&self, id: Id) -> Shape {
        match self.nodes[id] {
            Node { code: Code::Constant(bits), .. } => Shape::Number(f64::from_bits(bits)),
            Node { code: Code::Apply(op), operands: [a, b, _], named: false, .. } => {
                Shape::Of(op, a, b)
            }
            _ => Shape::Opaque,
        }
    }

    /// Lets a value that a rewrite has absorbed be removed, with its chance to fail.
    pub fn release(&mut self, id: Id) {
        let node = &mut self.nodes[id];
        node.required &= node.named;
    }
}

pub fn padded(operands: &[Id]) -> [Id; 3] {
    std::array::from_fn(|index| operands.get(index).copied().unwrap_or(0))
}
