//! What the checker is told about compiled code.

use std::ops::Range;
use std::sync::Arc;

use qomn_interp::math::Operation;

/// Finished code for one plan, for any machine.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Code {
    /// For a CPU.
    Native(Native),
    /// For a WebAssembly engine.
    Wasm(Module),
}

/// [`MachineCode`], with the machine that it is for and the way that it is called.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Native {
    /// What runs it.
    pub architecture: Architecture,
    /// The code.
    pub code: MachineCode,
    /// Bytes that it may read and not run.
    pub constants: Vec<Function>,
    /// Places that have a name and no meaning, such as a variable or an unlisted import. A message
    /// names the one that the code touches.
    pub strangers: Vec<(Range<u64>, String)>,
    /// Whether the running code has no constants but these. If so, a result that depends on any
    /// other address is refuted. If not, it is unknown.
    pub is_whole: bool,
    /// That of an [`Entry::Call`].
    pub convention: Convention,
    /// The optional CPU features that it may use, or `None` for any. The names are those of Rust's
    /// `target_feature`, such as `sse4.1` and `avx512dq`.
    pub features: Option<Vec<String>>,
}

/// An instruction set, with its usual C convention.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Architecture {
    /// With the System V convention.
    X86_64,
    /// With the AAPCS64, as on Linux.
    Aarch64,
    /// With Apple's variant, which reserves `x18` and has a red zone.
    Aarch64Apple,
}

/// A linked WebAssembly module.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Module {
    /// As they are written to disk.
    pub bytes: Vec<u8>,
    /// The name of the exported function.
    pub entry: String,
    /// What each imported function means, by its name.
    pub symbols: Vec<(String, Operation)>,
    /// `None` for the ABI of the modules that `qomn-wasm` emits.
    pub convention: Option<Convention>,
    /// As [`MachineCode::text_tests`], if there is a convention.
    pub text_tests: Vec<[Text; 2]>,
}

/// The C signature of a plan's function. The default is `bool plan(const double *, double *)`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Convention {
    /// In order.
    pub arguments: Vec<Argument>,
    /// The result that means success.
    pub success: Success,
    /// Whether the caller has refused infinity and NaN.
    pub inputs_finite: bool,
}

/// One argument of a plan's function. No two buffers overlap, and each is aligned to 8 bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Argument {
    /// A pointer to all the inputs.
    Inputs,
    /// A pointer to all the outputs.
    Outputs,
    /// A pointer to so many writable bytes, whose contents do not matter.
    Scratch(usize),
    /// The input with this index, as a `double`.
    Input(usize),
}

/// The result that means success. Any other means failure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Success {
    /// The function returns a `bool`.
    Bool(bool),
    /// It returns a 32-bit `int`.
    Int(i32),
}

/// Finished machine code for one plan. By itself, it is x86-64 code in the System V convention.
///
/// Its inputs are one f64 for each parameter, and then one for each text test. An `i64` is
/// promoted, a `bool` or a test is 1.0 or 0.0, and a `str` is 0.0. So are its outputs.
#[derive(Clone, Debug, PartialEq)]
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
#[derive(Clone, Debug, PartialEq)]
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
#[derive(Clone, Debug, PartialEq)]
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
#[derive(Clone, Debug, PartialEq)]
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

impl Code {
    /// Whether a proof of this is one of `other` too. It is if the two are the same, at the same
    /// addresses, except that `other` may be allowed more CPU features.
    pub fn covers(&self, other: &Self) -> bool {
        let (Self::Native(own), Self::Native(other)) = (self, other) else { return self == other };
        let allows_more = match (&own.features, &other.features) {
            (Some(own), Some(other)) => own.iter().all(|it| other.contains(it)),
            (_, other) => other.is_none(),
        };
        let widened = || Native { features: other.features.clone(), ..own.clone() };
        allows_more && own.code == other.code && widened() == *other
    }

    /// Those that need a proof. Each of the others is [covered](Self::covers) by one.
    pub fn distinct<'a>(codes: impl IntoIterator<Item = &'a Self>) -> Vec<&'a Self> {
        let mut kept = Vec::<&Self>::new();
        for code in codes {
            if !kept.iter().any(|it| it.covers(code)) {
                kept.retain(|it| !code.covers(it));
                kept.push(code);
            }
        }
        kept
    }
}

/// By bits, since 0 and -0 are different constants.
impl PartialEq for Operand {
    fn eq(&self, other: &Self) -> bool {
        match (*self, *other) {
            (Self::Constant(one), Self::Constant(other)) => one.to_bits() == other.to_bits(),
            (Self::Column(one), Self::Column(other)) => one == other,
            _ => false,
        }
    }
}

impl Native {
    /// Whole code in the default convention, which may use any CPU feature.
    pub fn new(architecture: Architecture, code: MachineCode) -> Self {
        let (constants, strangers, convention) = Default::default();
        Self {
            architecture,
            code,
            constants,
            strangers,
            is_whole: true,
            convention,
            features: None,
        }
    }
}

impl Module {
    /// A module that `qomn-wasm` has emitted.
    pub fn emitted(bytes: Vec<u8>) -> Self {
        let is_imported = |it: &Operation| it.is_transcendental() || *it == Operation::Round;
        let named = Operation::FUNCTIONS.iter().copied().filter(is_imported);
        let symbols = named.map(|it| (it.name().into(), it));
        let symbols = symbols.chain([("fmod".into(), Operation::Remainder)]).collect();
        Self { bytes, entry: "call".into(), symbols, convention: None, text_tests: Vec::new() }
    }
}

impl Default for Convention {
    fn default() -> Self {
        let arguments = vec![Argument::Inputs, Argument::Outputs];
        Self { arguments, success: Success::Bool(true), inputs_finite: false }
    }
}
