//! A checked plan, with names resolved.

use std::collections::HashMap;
use std::sync::Arc;

use crate::math::{Comparison, Op};
use crate::value::{Type, Value};

/// A range of bytes in the normalised source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

#[derive(Debug, Default)]
pub struct Plan {
    pub name: String,
    pub parameters: Vec<Parameter>,
    pub parameter_index: HashMap<String, usize>,
    pub variables: Vec<Variable>,
    /// For each slot, whether a response can show it.
    pub shown: Vec<bool>,
    pub strings: Vec<Arc<str>>,
    /// The slot and expression of each computed const and let, in the order of evaluation.
    pub bindings: Vec<(usize, Expr)>,
    /// How many of the bindings come before the lets.
    pub consts: usize,
    pub asserts: Vec<(Condition, Arc<str>)>,
    pub outputs: Vec<Output>,
    pub formulas: Vec<(Arc<str>, Arc<str>)>,
    pub meta: Vec<(Arc<str>, Arc<str>)>,
}

#[derive(Debug)]
pub struct Parameter {
    pub name: String,
    pub ty: Type,
    pub default: Option<Value>,
}

#[derive(Debug)]
pub struct Variable {
    pub name: String,
    pub ty: Type,
    pub role: Role,
    pub origin: Origin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Parameter,
    Const,
    Let,
}

/// Where a value is kept. A variable that only renames another shares its origin.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    Argument(usize),
    Slot(usize),
    Bool(bool),
    Str(usize),
}

#[derive(Debug)]
pub struct Output {
    pub variable: usize,
    pub label: Arc<str>,
    pub unit: Option<Arc<str>>,
}

#[derive(Debug)]
pub enum Expr {
    Number(f64),
    Read(Origin),
    Apply { op: Op, operands: Vec<Expr>, site: Span, depth: usize },
}

impl Expr {
    pub fn depth(&self) -> usize {
        match self {
            Self::Apply { depth, .. } => *depth,
            _ => 0,
        }
    }

    pub fn calls_library(&self) -> bool {
        matches!(self, Self::Apply { op, operands, .. }
            if op.calls_library() || operands.iter().any(Self::calls_library))
    }

    pub fn each_slot(&self, visit: &mut impl FnMut(usize)) {
        match self {
            Self::Read(Origin::Slot(slot)) => visit(*slot),
            Self::Apply { operands, .. } => {
                operands.iter().for_each(|operand| operand.each_slot(visit))
            }
            _ => {}
        }
    }
}

/// `blame` is the variable to name if the assert fails after this test.
#[derive(Debug)]
pub enum Condition {
    Numbers { comparison: Comparison, sides: [Expr; 2], blame: Option<usize> },
    Strs { equal: bool, sides: [Origin; 2], blame: Option<usize> },
    Not(Box<Condition>),
    Logic { decided_by: bool, sides: Box<[Condition; 2]> },
}

impl Condition {
    pub fn each_slot(&self, visit: &mut impl FnMut(usize)) {
        match self {
            Self::Numbers { sides, .. } => sides.iter().for_each(|side| side.each_slot(visit)),
            Self::Strs { .. } => {}
            Self::Not(inner) => inner.each_slot(visit),
            Self::Logic { sides, .. } => sides.iter().for_each(|side| side.each_slot(visit)),
        }
    }

    /// The variable of the rightmost test.
    pub fn last_blame(&self) -> Option<usize> {
        match self {
            Self::Numbers { blame, .. } | Self::Strs { blame, .. } => *blame,
            Self::Not(inner) => inner.last_blame(),
            Self::Logic { sides, .. } => sides[1].last_blame(),
        }
    }
}
