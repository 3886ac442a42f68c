//! What the checker is told about compiled code. Both kinds follow the System V convention.

use std::sync::Arc;

use qomn_interp::math::Operation;

/// Finished x86-64 code for one plan.
///
/// Its inputs are one f64 for each parameter, and then one for each text test. An `i64` is
/// promoted, a `bool` or a test is 1.0 or 0.0, and a `str` is 0.0. So are its outputs.
#[derive(Clone, Debug)]
pub struct MachineCode {
    /// All the bytes that it may run or read as constants.
    pub functions: Vec<Function>,
    /// The address of each math function that it may call, as `double f(double, double)`.
    pub symbols: Vec<(u64, Operation)>,
    /// Pairs of strs, which the caller tests for equality.
    pub text_tests: Vec<[Text; 2]>,
    /// How it is called.
    pub entry: Entry,
}

/// Bytes, linked for the address where they lie.
#[derive(Clone, Debug)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Function {
    pub address: u64,
    pub bytes: Vec<u8>,
}

/// One side of a text test.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Text {
    /// The parameter with this index.
    Parameter(usize),
    /// A literal.
    Literal(Arc<str>),
}

/// How code is called.
#[derive(Clone, Debug)]
pub enum Entry {
    /// The address of `bool plan(const double *inputs, double *outputs)`.
    Call(u64),
    /// Stages that run in turn over a table of columns: the inputs, the outputs and then scratch.
    Batch {
        /// In order.
        stages: Vec<Stage>,
        /// How many columns of scratch there are.
        scratch: usize,
    },
}

/// One pass over the rows of a batch.
#[derive(Clone, Debug)]
#[expect(missing_docs, reason = "the variant describes its fields")]
pub enum Stage {
    /// The address of `void kernel(double *const *columns, bool *succeeded, size_t rows)`, where
    /// `rows` is a positive multiple of 8. Each row's status starts as true.
    Kernel(u64),
    /// The math library fills the column `result`.
    Math { operation: Operation, operands: [Operand; 2], result: usize },
}

/// What a stage of the math library reads.
#[derive(Clone, Copy, Debug)]
pub enum Operand {
    /// The same in every row.
    Constant(f64),
    /// The column with this index.
    Column(usize),
}

impl MachineCode {
    /// The bytes from `address` to the end of its function.
    pub(crate) fn bytes_from(&self, address: u64) -> Option<&[u8]> {
        self.functions.iter().find_map(|function| function.bytes_from(address))
    }
}

impl Function {
    pub(crate) fn bytes_from(&self, address: u64) -> Option<&[u8]> {
        let offset = usize::try_from(address.checked_sub(self.address)?).ok()?;
        self.bytes.get(offset..).filter(|bytes| !bytes.is_empty())
    }
}
