//! Code of any kind, with the front end that reads it.

use crate::aarch64::Aarch64;
use crate::inputs::Form;
use crate::machine::cpu::{self, InstructionSet};
use crate::machine::kernel::Batch;
use crate::machine::{Behaviour, STACK_ALIGNMENT};
use crate::trusted::{Term, Terms};
use crate::wasm::Linked;
use crate::x86::X86;
use crate::{Architecture, Code, Entry, Native};

pub(crate) enum Subject<'c> {
    Native(&'c Native),
    Wasm(Box<Linked<'c>>),
}

/// The words of the inputs, for each row of a call.
#[derive(Clone, Copy)]
pub(crate) enum Rows<'r> {
    /// One that stands for all. There is a behaviour for each way that the caller may align the stack.
    Any(&'r [Term]),
    /// Just these, of a batch. There is a behaviour for each.
    These(&'r [Vec<Term>]),
}

impl<'c> Subject<'c> {
    pub fn new(code: &'c Code, plan: &qomn_interp::Plan) -> Result<Self, String> {
        match code {
            Code::Native(native) => Ok(Self::Native(native)),
            Code::Wasm(module) => Ok(Self::Wasm(Box::new(Linked::new(plan, module)?))),
        }
    }

    pub fn form(&self) -> Form<'_> {
        match self {
            Self::Native(native) => Form::Doubles(&native.code.text_tests),
            Self::Wasm(module) => module.form(),
        }
    }

    /// Whether the caller has refused infinity and NaN.
    pub fn inputs_finite(&self) -> bool {
        match self {
            Self::Native(native) => native.convention.inputs_finite,
            Self::Wasm(module) => module.inputs_finite(),
        }
    }

    pub fn is_batch(&self) -> bool {
        matches!(self, Self::Native(native) if matches!(native.code.entry, Entry::Batch { .. }))
    }

    pub fn behaviours(&self, terms: &mut Terms, rows: Rows<'_>, outputs: usize) -> Vec<Behaviour> {
        match *self {
            Self::Wasm(ref module) => match rows {
                Rows::Any(inputs) => vec![module.call(terms, inputs, outputs)],
                Rows::These(_) => unreachable!("a module is no batch"),
            },
            Self::Native(native) => {
                let features = native.features.as_deref();
                let is_apple = match native.architecture {
                    Architecture::X86_64 => {
                        return on_cpu(terms, X86 { features }, native, rows, outputs);
                    }
                    Architecture::Aarch64 => false,
                    Architecture::Aarch64Apple => true,
                };
                on_cpu(terms, Aarch64 { is_apple, features }, native, rows, outputs)
            }
        }
    }
}

fn on_cpu<S: InstructionSet + Copy>(
    terms: &mut Terms,
    set: S,
    native: &Native,
    rows: Rows<'_>,
    outputs: usize,
) -> Vec<Behaviour> {
    let inputs = match rows {
        Rows::Any(inputs) => inputs,
        Rows::These(rows) => &rows[0],
    };
    match native.code.entry {
        Entry::Batch { ref stages, scratch } => {
            let batch = Batch { set, native, stages, inputs: inputs.len(), outputs, scratch };
            match rows {
                Rows::Any(inputs) => vec![batch.any_row(terms, inputs)],
                Rows::These(rows) => batch.these_rows(terms, rows),
            }
        }
        Entry::Call(entry) => {
            let mut run =
                |start: u64| cpu::call(terms, (set, native, entry), (inputs, outputs), start);
            let (first, needs_each_start) = run(0);
            let others = (16..STACK_ALIGNMENT).step_by(16).filter(|_| needs_each_start);
            [first].into_iter().chain(others.map(|start| run(start).0)).collect()
        }
    }
}
