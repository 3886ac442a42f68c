//! How a host calls a module: by the ABI of `docs/wasm.md`, or as a C function, by `spec/code.md`.

use std::cell::Cell;
use std::ops::Range;
use std::sync::Arc;

use qomn_interp::math::Operation;
use qomn_interp::{Plan, Type};
use wasmparser::{ExternalKind, FuncType, ValType};

use super::access::MOST_BYTES;
use super::flatten::signature;
use super::program::{Global, Program, printable, quoted};
use super::{Wasm, description};
use crate::inputs::Form;
use crate::machine::cpu::{buffers, written};
use crate::machine::{Base, Behaviour, Extent, Fault, Machine, Memory, State, Step};
use crate::trusted::{Op, Term, Terms, ZERO};
use crate::{Argument, Module};

/// Where the record of a call holds its outputs.
const OUTPUTS: u64 = 16;
const STATUSES: u64 = 3;
const MOST_BULK_BYTES: u64 = 1 << 22;

/// A module that a host can load, and call as a plan.
pub(crate) struct Linked<'a> {
    module: &'a Module,
    pub(super) program: Program<'a>,
    /// The meaning of each, or else its name.
    pub(super) imports: Vec<Result<Operation, String>>,
    entry: u32,
    strings: Vec<Arc<str>>,
    /// The register of a C function's stack pointer, and its value between calls.
    stack_pointer: Option<(usize, u64)>,
    /// The data, if another export may change it.
    strangers: Vec<(Range<u64>, String)>,
    /// Where the memory that the module may use for itself ends.
    own_bytes: u64,
}

impl<'a> Linked<'a> {
    pub fn new(plan: &Plan, module: &'a Module) -> Result<Self, String> {
        let (program, is_ours) = (Program::read(&module.bytes)?, module.convention.is_none());
        let (sections, types) = (&program.sections, program.types.as_ref());
        let entry = program.export(&module.entry, ExternalKind::Func);
        let entry = entry.filter(|&it| it as usize >= sections.imports.len());
        let entry = entry.ok_or_else(|| {
            format!("the module exports no function {} of its own", quoted(&module.entry))
        })?;
        let parameters: Vec<_> = match &module.convention {
            None => plan.parameters.iter().map(|it| value_type(it.variable.ty)).collect(),
            Some(convention) => convention.arguments.iter().map(argument_type).collect(),
        };
        require_type(
            &module.entry,
            signature(types, entry),
            FuncType::new(parameters, [ValType::I32]),
        )?;
        let is_exported = |kind| sections.exports.iter().any(|it| it.kind == kind);
        if is_ours && program.export("memory", ExternalKind::Memory).is_none()
            || types.memory_count() > 0 && !is_exported(ExternalKind::Memory)
        {
            return Err("the module does not export its `memory`".into());
        }
        if is_ours && module.entry != "call" {
            return Err("the entry of a module that has no `arguments` must be `call`".into());
        }
        let strings =
            if is_ours { description::strings(plan, &sections.descriptions)? } else { Vec::new() };

        let rival = program.rival(entry);
        let changeable = |(&start, bytes): (&u64, &&[u8])| {
            let name = format!("data that the export {} may change", printable(rival?));
            Some((start..start + bytes.len() as u64, name))
        };
        let strangers: Vec<_> = sections.data.iter().filter_map(changeable).collect();
        let own_bytes =
            program.own_bytes()?.min(strangers.first().map_or(u64::MAX, |it| it.0.start));
        let is_pointer = |it: &&Global| it.register.is_some() && it.ty == ValType::I32;
        let stack_pointer =
            sections.globals.iter().find(is_pointer).filter(|_| !is_ours && rival.is_none());
        let stack_pointer = stack_pointer.and_then(|it| Some((it.register? as usize, it.initial?)));
        let imports = imports(module, &program)?;
        Ok(Self { module, program, imports, entry, strings, stack_pointer, strangers, own_bytes })
    }

    pub fn form(&self) -> Form<'_> {
        match self.module.convention {
            None => Form::Typed(&self.strings),
            Some(_) => Form::Doubles(&self.module.text_tests),
        }
    }

    /// Whether the host refuses infinity and NaN.
    pub fn inputs_finite(&self) -> bool {
        self.module.convention.as_ref().is_none_or(|it| it.inputs_finite)
    }

    /// Any one call, whatever earlier ones have left behind. `inputs` are words in its [`Self::form`].
    pub fn call(&self, terms: &mut Terms, inputs: &[Term], outputs: usize) -> Behaviour {
        let (convention, sections) = (self.module.convention.as_ref(), &self.program.sections);
        let buffers = buffers(convention.map_or(&[], |it| &it.arguments), inputs.len(), outputs);
        let mut memory = Memory::new(move |base| match base {
            Base::Absolute => {
                Extent { bytes: 0..self.own_bytes as i64, is_writable: true, bytes_per_row: 0 }
            }
            _ => {
                let extent = buffers(base);
                Extent { bytes: 0..extent.bytes.end.min(MOST_BYTES as i64), ..extent }
            }
        });
        memory.contents =
            Box::new(|base, index| inputs.get(index).copied().filter(|_| base == Base::Inputs));
        (memory.address_width, memory.is_whole, memory.strangers) = (32, false, &self.strangers);
        memory.may_be_zeroed = convention.is_some();
        if self.strangers.is_empty() {
            memory.constants = sections.data.clone();
        }

        let mut state = State::default();
        for global in sections.globals.iter().filter(|it| it.register.is_some()) {
            let (word, is_narrow) =
                (terms.junk(), matches!(global.ty, ValType::I32 | ValType::F32));
            state.registers.push(Some(terms.low(word, if is_narrow { 32 } else { 64 })));
        }
        if let Some((register, value)) = self.stack_pointer {
            state.registers[register] = Some(terms.word(value));
        }
        let argument = |(index, argument): (usize, &Argument)| match argument.base(index) {
            Ok(base) => {
                let pointer = memory.pointer(terms, base);
                terms.low(pointer, 32)
            }
            Err(input) => inputs.get(input).copied().unwrap_or_else(|| terms.junk()),
        };
        let arguments = match convention {
            None => inputs.to_vec(),
            Some(convention) => convention.arguments.iter().enumerate().map(argument).collect(),
        };
        state.registers.extend(arguments.into_iter().map(Some));

        let outputs = |step: &mut Step<'_, '_>| {
            if convention.is_some() {
                return written(step, outputs);
            }
            let recorded = |index| {
                let pointer = step.terms.word(OUTPUTS + 8 * index);
                step.load(pointer, 8)
            };
            (0..outputs as u64).map(recorded).collect()
        };
        let wasm = Wasm { linked: self, bulk_bytes: Cell::new(MOST_BULK_BYTES) };
        Machine::new(terms, &wasm, memory)
            .call(self.program.code.place(self.entry), state, outputs)
            .0
    }

    /// Whether the entry's result means success. The next call must find what this one did.
    pub(super) fn succeeds(&self, step: &mut Step<'_, '_>, result: Term) -> Term {
        if let Some((register, value)) = self.stack_pointer {
            let pointer = step.get(register);
            let is_restored = step.terms.with(Op::Same, pointer, value);
            step.require(is_restored, Fault::StackPointer);
        }
        if let Some(convention) = &self.module.convention {
            return convention.success.test(step, result, 32);
        }
        // Hosts take any status but those of the two errors for success, and the ABI has only 0.
        let is_status = step.terms.with(Op::Below, result, STATUSES);
        step.require(is_status, Fault::Status);
        let is_zero = step.terms.same(result, ZERO);
        step.terms.or(is_zero, !is_status)
    }
}

fn imports(
    module: &Module,
    program: &Program<'_>,
) -> Result<Vec<Result<Operation, String>>, String> {
    let listed: rustc_hash::FxHashMap<_, _> =
        module.symbols.iter().map(|(name, it)| (&**name, *it)).collect();
    let (provided, mut meanings) = (Module::emitted(Vec::new()).symbols, Vec::new());
    for (index, import) in (0..).zip(&program.sections.imports) {
        // The ABI gives its imports their meanings, whatever is listed.
        let meaning = match module.convention {
            Some(_) => listed.get(import.name).copied().filter(|it| matches!(it.arity(), 1 | 2)),
            None => {
                let found =
                    provided.iter().find(|it| it.0 == import.name && import.module == "math");
                let [name, from] = [import.name, import.module].map(quoted);
                Some(
                    found
                        .ok_or(format!(
                            "the module imports {name} from {from}, which the ABI lacks"
                        ))?
                        .1,
                )
            }
        };
        if let Some(operation) = meaning {
            let wanted = FuncType::new(vec![ValType::F64; operation.arity()], [ValType::F64]);
            require_type(import.name, signature(program.types.as_ref(), index), wanted)?;
        }
        meanings.push(meaning.ok_or_else(|| printable(import.name)));
    }
    Ok(meanings)
}

fn require_type(name: &str, actual: &FuncType, wanted: FuncType) -> Result<(), String> {
    if *actual == wanted {
        return Ok(());
    }
    let [actual, wanted] = [actual, &wanted].map(|it| printable(&it.to_string()));
    Err(format!("{} has the type {actual}, and must have {wanted}", quoted(name)))
}

fn value_type(ty: Type) -> ValType {
    match ty {
        Type::F64 => ValType::F64,
        Type::F32 => ValType::F32,
        Type::I64 => ValType::I64,
        Type::Bool | Type::Str => ValType::I32,
    }
}

fn argument_type(argument: &Argument) -> ValType {
    if let Argument::Input(_) = argument { ValType::F64 } else { ValType::I32 }
}
