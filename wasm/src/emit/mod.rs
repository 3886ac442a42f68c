//! A checked plan as a module.
//!
//! Almost every plan is one function. Engines bound the size and the locals of a function, so a very
//! long plan becomes several parts, which `call` runs in turn and which share variables in memory.

mod constants;
mod expression;
mod part;

use std::sync::Arc;

use indexmap::IndexSet;
use qomn_interp::math::Operation;
use qomn_interp::plan::{Span, VariableId};
use qomn_interp::{Plan, Type};
use wasm_encoder::{
    BlockType, CodeSection, CustomSection, EntityType, ExportKind, ExportSection, Function,
    FunctionSection, ImportSection, MemorySection, MemoryType, Module, TypeSection, ValType,
};

use crate::{abi, description};

const PAGE_BYTES: usize = 1 << 16;

/// What the code refers to by index, each in the order of first use.
#[derive(Default)]
pub(crate) struct Tables {
    pub imports: IndexSet<Operation>,
    pub strings: IndexSet<Arc<str>>,
    pub blamed: IndexSet<VariableId>,
    /// For each operation that can fail: its span, and its text as an expression and a byte range in that.
    pub spans: Vec<Span>,
    pub sites: Vec<[usize; 3]>,
    pub expressions: Vec<String>,
}

pub(crate) fn module(plan: &Plan) -> (Vec<u8>, Tables) {
    let (mut functions, tables, memory_bytes) = part::functions(plan);
    let imported = tables.imports.len() as u32;
    if functions.len() > 1 {
        functions.push(call_in_turn(plan, imported..imported + functions.len() as u32));
    }

    // Type N is that of a math function of N operands, and type 0 that of `call` and its parts.
    let mut types = TypeSection::new();
    types.ty().function(
        plan.parameters.iter().map(|parameter| value_type(parameter.variable.ty)),
        [ValType::I32],
    );
    types.ty().function([ValType::F64], [ValType::F64]);
    types.ty().function([ValType::F64; 2], [ValType::F64]);

    let mut imports = ImportSection::new();
    for &operation in &tables.imports {
        imports.import(
            abi::IMPORTS,
            abi::import_name(operation),
            EntityType::Function(operation.arity() as u32),
        );
    }
    let call = imported + functions.len() as u32 - 1;
    let (mut declarations, mut code) = (FunctionSection::new(), CodeSection::new());
    for function in functions {
        declarations.function(0);
        code.function(&function);
    }
    let pages = memory_bytes.div_ceil(PAGE_BYTES) as u64;
    let mut memories = MemorySection::new();
    memories.memory(MemoryType {
        minimum: pages,
        maximum: Some(pages),
        memory64: false,
        shared: false,
        page_size_log2: None,
    });
    let mut exports = ExportSection::new();
    exports.export(abi::CALL, ExportKind::Func, call);
    exports.export(abi::MEMORY, ExportKind::Memory, 0);

    let mut module = Module::new();
    module.section(&types).section(&imports).section(&declarations).section(&memories);
    module.section(&exports).section(&code);
    // The code of a long plan is hundreds of megabytes.
    drop(code);
    let data = description::describe(plan, &tables).into();
    module.section(&CustomSection { name: abi::SECTION.into(), data });
    (module.finish(), tables)
}

fn call_in_turn(plan: &Plan, parts: std::ops::Range<u32>) -> Function {
    let status = plan.parameters.len() as u32;
    let mut function = Function::new([(1, ValType::I32)]);
    let mut code = function.instructions();
    for part in parts {
        (0..status).for_each(|parameter| _ = code.local_get(parameter));
        code.call(part).local_tee(status).if_(BlockType::Empty).local_get(status).return_().end();
    }
    code.i32_const(abi::OK).end();
    function
}

/// A `bool` is 0 or 1, and a `str` is a number that equal strings share.
fn value_type(ty: Type) -> ValType {
    match ty {
        Type::F64 => ValType::F64,
        Type::F32 => ValType::F32,
        Type::I64 => ValType::I64,
        Type::Bool | Type::Str => ValType::I32,
    }
}
