//! Proofs that the machine code of a plan is right for every input, by [`qomn_prove`].
//!
//! ```
//! use qomn_jit::proof::{Configuration, Target, Verdict};
//!
//! let program = qomn_interp::compile(r#"
//!     plan_area(r: f64) {
//!         meta { standard: "Geometry", source: "A = π r²", domain: "civil", version: "2.2", }
//!         let area = pi() * r ^ 2.0;
//!         output area label "Area";
//!     }
//! "#)?;
//! for configuration in Configuration::of(Target::X86_64) {
//!     let verdict = configuration.compile(&program.plans()[0])?.prove();
//!     assert!(matches!(verdict, Verdict::Proved), "{}: {verdict:?}", configuration.name());
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod system;

use std::sync::{Arc, LazyLock};

use cranelift_codegen::isa::OwnedTargetIsa;
use qomn_interp::{Plan, Value};
pub use qomn_prove::{Counterexample, Verdict};
use qomn_prove::{Entry, Function, MachineCode, Native, Operand, Stage, Text};

use self::system::System;
use crate::batch::{self, Place};
use crate::bytecode::{Bytecode, Given, TextTest};
use crate::native::{self, Code, library};
use crate::{BatchPlan, CompiledPlan, Jit, JitError, Options, Threads, Tier};

/// Whether this machine's own code can be proved. That of each [`Target`] can be, on any machine.
pub const IS_SUPPORTED: bool = Target::HOST.is_some();

/// An instruction set that the JIT's code can be proved for.
///
/// Code for this machine's own system is the JIT's, with the features of this CPU. Other code is
/// what the JIT makes on x86-64-v3, on Graviton 3 or on Apple's M1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// On any system, since the code is the same.
    X86_64,
    /// On Linux and on Apple's systems.
    Aarch64,
}

/// A [way of compiling](crate::Configuration), for one system.
#[derive(Clone, Copy, Debug)]
pub struct Configuration {
    way: crate::Configuration,
    system: System,
}

/// A plan, compiled as it is for running.
pub struct Subject {
    plan: Arc<Plan>,
    /// It may be for another machine, and is never called.
    compiled: Compiled,
    system: System,
    features: Vec<String>,
    can_run: bool,
}

qomn_interp::opaque_debug!(Subject);

enum Compiled {
    Call(CompiledPlan),
    Batch(BatchPlan),
}

/// The code that [`Jit::new`] compiles for single calls of a plan. It fails unless [`IS_SUPPORTED`].
pub fn host_code(plan: &Arc<Plan>) -> Result<Native, JitError> {
    let unsupported = || JitError::new("only x86-64 and AArch64 code can be proved");
    let way = crate::Configuration::of_calls(Options::default());
    Ok(Configuration { way, system: System::HOST.ok_or_else(unsupported)? }.compile(plan)?.native())
}

impl Target {
    /// This machine's.
    pub const HOST: Option<Self> = match System::HOST {
        Some(System::X86_64) => Some(Self::X86_64),
        Some(System::Aarch64 | System::Apple) => Some(Self::Aarch64),
        None => None,
    };
}

impl Configuration {
    /// Every one of x86-64. A tier can be proved on a CPU that could not run it.
    pub const ALL: &[Self] = &{
        let ways = crate::Configuration::ALL;
        let mut all =
            [Self { way: ways[0], system: System::X86_64 }; crate::Configuration::ALL.len()];
        let mut index = 0;
        while index < ways.len() {
            all[index].way = ways[index];
            index += 1;
        }
        all
    };

    /// Every one of a target. For AArch64, Linux's come first, and the names of Apple's start
    /// with `apple-`.
    pub fn of(target: Target) -> &'static [Self] {
        static AARCH64: LazyLock<Vec<Configuration>> = LazyLock::new(|| {
            let ways = crate::Configuration::ALL.iter();
            let ways = ways.filter(|way| matches!(way.tier(), None | Some(Tier::Portable)));
            let on = |system| ways.clone().map(move |&way| Configuration { way, system });
            on(System::Aarch64).chain(on(System::Apple)).collect()
        });
        match target {
            Target::X86_64 => Self::ALL,
            Target::Aarch64 => &AARCH64,
        }
    }

    /// Such as `jit-opt-speed`, `batch-avx2` or `apple-batch-portable`.
    pub fn name(&self) -> &'static str {
        if self.system == System::Apple { self.way.apple_name } else { self.way.name() }
    }

    /// Compiles a plan.
    pub fn compile(&self, plan: &Arc<Plan>) -> Result<Subject, JitError> {
        if Some(self.system) != System::HOST {
            return self.cross_compile(plan);
        }
        self.compile_by(native::host(self.way.options())?, plan, self.way.is_supported())
    }

    /// Compiles a plan as a machine of another system would. It is no stable interface.
    #[doc(hidden)]
    pub fn cross_compile(&self, plan: &Arc<Plan>) -> Result<Subject, JitError> {
        self.compile_by(self.system.cross_compiler(self.way.options())?, plan, false)
    }

    /// The JIT itself lowers and links for any system, since its only relocations are whole addresses.
    fn compile_by(
        &self,
        isa: OwnedTargetIsa,
        plan: &Arc<Plan>,
        can_run: bool,
    ) -> Result<Subject, JitError> {
        let tier = self.way.tier().unwrap_or(Tier::Portable);
        let features = system::with_implied(match tier {
            Tier::Portable => system::enabled_features(&*isa),
            Tier::Avx2 | Tier::Avx512 => tier.features().to_vec(),
        });
        let jit = Jit { isa, tier, threads: Threads::Never };
        let compiled = Compiled::new(&jit, plan, self.way.tier().is_some())?;
        Ok(Subject { plan: plan.clone(), compiled, system: self.system, features, can_run })
    }
}

impl Subject {
    /// Proves the code, and never runs it.
    pub fn prove(&self) -> Verdict {
        qomn_prove::prove_code(&self.plan, &self.code())
    }

    /// The code, with its machine and the optional CPU features that its configuration may use.
    pub fn code(&self) -> qomn_prove::Code {
        qomn_prove::Code::Native(self.native())
    }

    /// What [`Self::code`] holds.
    pub fn native(&self) -> Native {
        let mut native = Native::new(self.system.architecture(), self.machine_code());
        native.features = Some(self.features.clone());
        native
    }

    /// A copy of the bytes, as they lie in executable memory.
    pub fn machine_code(&self) -> MachineCode {
        self.compiled.machine_code()
    }

    /// Whether the code is for this system, and this CPU has the instructions.
    pub fn can_run(&self) -> bool {
        self.can_run
    }
}

/// What a plan of this machine's JIT has in executable memory. It is no stable interface.
#[doc(hidden)]
pub fn code_in_memory(jit: &Jit, plan: &Arc<Plan>, batch: bool) -> Result<MachineCode, JitError> {
    Ok(Compiled::new(jit, plan, batch)?.machine_code())
}

impl Compiled {
    fn new(jit: &Jit, plan: &Arc<Plan>, batch: bool) -> Result<Self, JitError> {
        if batch {
            jit.compile_batch(plan).map(Self::Batch)
        } else {
            jit.compile(plan).map(Self::Call)
        }
    }

    fn machine_code(&self) -> MachineCode {
        match self {
            Self::Call(CompiledPlan { code, bytecode, entry, .. }) => {
                machine_code(code, bytecode, Entry::Call(*entry as usize as u64))
            }
            Self::Batch(BatchPlan { code, bytecode, stages, slots, .. }) => {
                let stages = stages.iter().map(stage).collect();
                machine_code(code, bytecode, Entry::Batch { stages, scratch: *slots })
            }
        }
    }
}

fn machine_code(code: &Code, bytecode: &Bytecode, entry: Entry) -> MachineCode {
    let function =
        |bytes: &[u8]| Function { address: bytes.as_ptr() as u64, bytes: bytes.to_vec() };
    let symbols =
        library::FUNCTIONS.iter().map(|&(operation, _, code)| (code as usize as u64, operation));
    let text = |given: &Given| match given {
        Given::Argument(index) => Text::Parameter(*index),
        Given::Literal(Value::Str(text)) => Text::Literal(text.clone()),
        Given::Literal(_) => unreachable!("a text test is of strs"),
    };
    MachineCode {
        functions: code.functions().map(function).collect(),
        symbols: symbols.collect(),
        text_tests: bytecode.text_tests.iter().map(|TextTest(a, b)| [a, b].map(text)).collect(),
        entry,
    }
}

fn stage(stage: &batch::Stage) -> Stage {
    let operand = |place| match place {
        Place::Constant(constant) => Operand::Constant(constant),
        Place::Column(column) => Operand::Column(column),
    };
    match *stage {
        batch::Stage::Fused(kernel) => Stage::Kernel(kernel as usize as u64),
        batch::Stage::Call { function, operands, result } => {
            Stage::Math { operation: function, operands: operands.map(operand), result }
        }
    }
}
