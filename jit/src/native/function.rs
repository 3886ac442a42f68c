//! The scaffolding around any Cranelift function that this crate compiles.

use cranelift_codegen::Context;
use cranelift_codegen::ir::{AbiParam, Type, Value};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_module::{FuncId, Linkage, Module};

use crate::JitError;

/// Is shown each function once it is compiled, with its assembly.
pub(crate) type Inspect<'a> = &'a mut dyn FnMut(&Context);

pub(crate) struct Compiler<'m, 'i> {
    module: &'m mut dyn Module,
    context: Context,
    scratch: FunctionBuilderContext,
    inspect: Option<Inspect<'i>>,
    pub defined: Vec<Defined>,
}

/// A function of a module, and the length of its code and constants.
pub(crate) type Defined = (FuncId, usize);

/// A function being built, with its entry block open.
pub(crate) struct Function<'a> {
    pub builder: FunctionBuilder<'a>,
    pub module: &'a mut dyn Module,
    pub arguments: Vec<Value>,
}

impl<'m, 'i> Compiler<'m, 'i> {
    pub fn new(module: &'m mut dyn Module, inspect: Option<Inspect<'i>>) -> Self {
        Self {
            context: module.make_context(),
            scratch: FunctionBuilderContext::new(),
            module,
            inspect,
            defined: Vec::new(),
        }
    }

    /// Compiles a function of `arguments` pointer-sized arguments, whose body `emit` writes.
    pub fn function(
        &mut self,
        name: &str,
        arguments: usize,
        returns: Option<Type>,
        emit: impl FnOnce(&mut Function<'_>) -> Result<(), JitError>,
    ) -> Result<FuncId, JitError> {
        let config = self.module.target_config();
        let signature = &mut self.context.func.signature;
        signature.params = vec![AbiParam::new(config.pointer_type()); arguments];
        signature.returns = returns.map(AbiParam::new).into_iter().collect();
        let id = self
            .module
            .declare_function(name, Linkage::Export, signature)
            .map_err(JitError::new)?;

        let mut builder = FunctionBuilder::new(&mut self.context.func, &mut self.scratch);
        let entry = builder.create_block();
        builder.append_block_params_for_function_params(entry);
        builder.switch_to_block(entry);
        let arguments = builder.block_params(entry).to_vec();
        let mut function = Function { builder, module: self.module, arguments };
        emit(&mut function)?;
        function.builder.seal_all_blocks();
        function.builder.finalize(config);

        self.context.set_disasm(self.inspect.is_some());
        self.module.define_function(id, &mut self.context).map_err(JitError::new)?;
        let compiled = self.context.compiled_code().expect("it has just been compiled");
        self.defined.push((id, compiled.code_buffer().len()));
        self.inspect.iter_mut().for_each(|inspect| inspect(&self.context));
        self.module.clear_context(&mut self.context);
        Ok(id)
    }
}

/// The byte offset of the f64 or pointer with this index.
pub(crate) fn offset(index: usize) -> i32 {
    i32::try_from(index * size_of::<f64>())
        .expect("the limit on a source's size bounds every index")
}
