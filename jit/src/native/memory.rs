//! Owning executable memory.

#![allow(unsafe_code)]

use std::mem::ManuallyDrop;

use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, default_libcall_names};

use super::function::Defined;
use super::library;
use crate::JitError;

/// Machine code that is freed on drop, which a bare `JITModule` never is.
///
/// An address from [`Code::address`] must not outlive it, so each is kept in the same struct.
pub(crate) struct Code {
    module: ManuallyDrop<JITModule>,
    functions: Vec<Defined>,
}

// SAFETY: after `build` returns, the only shared access is `address`, which reads tables that
// nothing changes any more. The module's lazily filled symbol table is used only while linking.
unsafe impl Sync for Code {}

impl Code {
    /// Lets `define` fill a module and list its functions, and then makes that executable.
    pub fn build<T>(
        isa: &OwnedTargetIsa,
        define: impl FnOnce(&mut JITModule) -> Result<(T, Vec<Defined>), JitError>,
    ) -> Result<(Self, T), JitError> {
        let mut builder = JITBuilder::with_isa(isa.clone(), default_libcall_names());
        // A symbol that is not registered would resolve to the system's math library.
        builder.symbols(
            library::FUNCTIONS.iter().map(|&(_, symbol, code)| (symbol, code as *const u8)),
        );
        let module = ManuallyDrop::new(JITModule::new(builder));
        let mut code = Self { module, functions: Vec::new() };
        let defined;
        (defined, code.functions) = define(&mut code.module)?;
        code.module.finalize_definitions().map_err(JitError::new)?;
        Ok((code, defined))
    }

    pub fn address(&self, function: FuncId) -> *const u8 {
        self.module.get_finalized_function(function)
    }

    /// Each function, where it lies and as it will run.
    #[cfg(feature = "prove")]
    pub fn functions(&self) -> impl Iterator<Item = &[u8]> {
        // SAFETY: the module has put that many bytes there, and keeps them readable and unchanged.
        let bytes =
            |&(id, size): &Defined| unsafe { std::slice::from_raw_parts(self.address(id), size) };
        self.functions.iter().map(bytes)
    }
}

impl Drop for Code {
    fn drop(&mut self) {
        // SAFETY: the module is not used again. Its functions are called only through a borrow of
        // the struct that owns this `Code`, so none is running or can be called later.
        unsafe { ManuallyDrop::take(&mut self.module).free_memory() }
    }
}
