//! The instruction set, before and after registers are allocated.

use std::collections::{BTreeMap, HashMap};
use std::sync::Mutex;

use crate::faults::Switches;
use crate::front::plan::{Origin, Span};
use crate::math::{Comparison, Op};
use crate::value::Value;

/// The registers below this number survive a library call.
pub const CALLEE_SAVED: usize = 6;
/// The places from this number on are spill slots.
pub const REGISTERS: usize = 16;

/// Tests set the machine's one flag and the variable to blame. Jumps and asserts read the flag.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Code {
    /// Bits in the graph, and an index into the pool in a program.
    Constant(u64),
    Argument(usize),
    Apply(Op),
    Store(usize),
    Compare(Comparison, Option<usize>),
    /// A comparison whose answer is known.
    Decided(bool, Option<usize>),
    CompareStrs {
        equal: bool,
        sides: [Origin; 2],
        blame: Option<usize>,
    },
    Not,
    /// Skips instructions, and so only goes forward.
    Jump {
        when: bool,
        skip: usize,
    },
    Assert(usize),
}

impl Code {
    pub fn arity(self) -> usize {
        match self {
            Self::Apply(op) => op.arity(),
            Self::Store(_) => 1,
            Self::Compare(..) => 2,
            _ => 0,
        }
    }

    pub fn gives_value(self) -> bool {
        matches!(self, Self::Constant(_) | Self::Argument(_) | Self::Apply(_))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Instruction {
    pub code: Code,
    pub target: usize,
    pub operands: [usize; 3],
    pub site: usize,
    pub checks_domain: bool,
    pub checks_overflow: bool,
}

/// The latest pairs that a test of strs has met, oldest first, and whether each was equal.
pub type StrCache = Vec<([Value; 2], bool)>;

#[derive(Debug)]
pub struct Program {
    pub instructions: Vec<Instruction>,
    pub pool: Vec<f64>,
    pub sites: Vec<Span>,
    /// For a site, the bits of its last first operand and its last result.
    pub site_caches: Mutex<BTreeMap<usize, (u64, f64)>>,
    pub str_caches: Mutex<HashMap<[Origin; 2], StrCache>>,
    /// The registers and the spill slots.
    pub places: usize,
    /// The faults of the tier that compiled it.
    pub on: Switches,
}
