//! Many rows at once, on the CPU's vector units.

#![allow(unsafe_code)]

mod backend;
mod buffers;
mod columns;
mod failures;
mod portable;
mod results;
mod run;
mod stages;
mod texts;
mod threads;
mod tier;
mod x86;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use cranelift_module::{FuncId, Module};
use qomn_interp::Plan;
use qomn_interp::math::Operation;

pub use self::backend::Batched;
pub use self::buffers::Buffers;
pub use self::columns::{Batch, Column, ColumnError};
pub use self::failures::FailureGroup;
pub use self::results::Results;
pub(crate) use self::stages::Place;
use self::stages::Stages;
pub use self::threads::Threads;
pub use self::tier::Tier;
use crate::bytecode::{Bytecode, Instruction, Op};
use crate::native::convention::Kernel;
use crate::native::function::Defined;
use crate::native::{Code, library};
use crate::{Jit, JitError};

/// For each kernel, the function and the offset where it starts. Then all the functions.
type Kernels = (Vec<(FuncId, usize)>, Vec<Defined>);

/// A plan as vector kernels: columns in, and columns and a status per row out.
///
/// ```
/// use qomn_jit::{Buffers, Column, Jit};
///
/// let program = qomn_interp::compile(r#"
///     plan_root(x: f64, scale: f64 = 10.0) {
///         meta { standard: "Algebra", source: "y = k √x", domain: "civil", version: "2.2", }
///         let y = scale * sqrt(x);
///         output y label "Scaled root";
///     }
/// "#)?;
/// let plan = Jit::new()?.compile_batch(&program.plans()[0])?;
/// let batch = plan.bind(3, &[("x", Column::F64(&[4.0, -1.0, 9.0]))])?;
/// let mut buffers = Buffers::default();
/// let results = batch.run(&mut buffers);
///
/// assert_eq!(results.succeeded(), [true, false, true]);
/// assert_eq!(results.numbers("y").unwrap()[2], 30.0);
/// assert!(results.response(1).unwrap_err().to_string().starts_with("sqrt of negative number"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct BatchPlan {
    plan: Arc<Plan>,
    pub(crate) bytecode: Bytecode,
    pub(crate) stages: Vec<Stage>,
    pub(crate) slots: usize,
    jit: Jit,
    rows_per_thread: usize,
    /// Kernels that say why a row fails.
    diagnosis: OnceLock<Result<Box<BatchPlan>, JitError>>,
    #[cfg_attr(not(feature = "prove"), expect(dead_code, reason = "it keeps the kernels alive"))]
    pub(crate) code: Code,
}

qomn_interp::opaque_debug!(BatchPlan);

pub(crate) enum Stage {
    Fused(Kernel),
    Call { function: Operation, operands: [Place; 2], result: usize },
}

impl BatchPlan {
    pub(crate) fn new(plan: &Arc<Plan>, jit: &Jit) -> Result<Self, JitError> {
        Self::of(plan, Bytecode::new(plan), jit)
    }

    fn of(plan: &Arc<Plan>, bytecode: Bytecode, jit: &Jit) -> Result<Self, JitError> {
        let &Jit { ref isa, tier, threads } = jit;
        let cut = Stages::new(&bytecode, registers(tier));
        let call_at = |range: &Range<usize>| match bytecode.code[range.start] {
            Instruction::Define(result, Op::Call(function, a, b)) => {
                Some((result, function, [a, b]))
            }
            _ => None,
        };
        let fused: Vec<_> =
            cut.segments.ranges.iter().filter(|range| call_at(range).is_none()).cloned().collect();
        let (code, kernels) = Code::build(isa, |module| define(module, tier, &cut, &fused))?;

        let mut kernels = kernels.into_iter().map(|(id, offset)| {
            // SAFETY: both kinds of kernel have this signature, and start at this offset.
            Stage::Fused(unsafe {
                std::mem::transmute::<*const u8, Kernel>(code.address(id).add(offset))
            })
        });
        let stage = |range| match call_at(range) {
            None => kernels.next(),
            // A call whose result nothing reads, not even a check, is left out.
            Some((result, function, operands)) => {
                cut.scratch_column(result).map(|result| Stage::Call {
                    function,
                    operands: operands.map(|operand| cut.place(operand)),
                    result,
                })
            }
        };
        let (stages, slots) =
            (cut.segments.ranges.iter().filter_map(stage).collect(), cut.segments.slots);
        let rows_per_thread = threads.rows_each(&bytecode);
        Ok(Self {
            plan: plan.clone(),
            bytecode,
            stages,
            slots,
            jit: jit.clone(),
            rows_per_thread,
            diagnosis: OnceLock::new(),
            code,
        })
    }

    /// The instructions that its kernels use.
    pub fn tier(&self) -> Tier {
        self.jit.tier
    }

    fn call(&self, function: Operation, a: &[f64], b: &[f64], result: &mut [f64]) {
        #[cfg(target_arch = "x86_64")]
        if self.jit.tier != Tier::Portable {
            return crate::math::vector::apply(self.jit.tier, function, a, b, result);
        }
        let (_, scalar) = library::find(function);
        result
            .iter_mut()
            .zip(a.iter().zip(b))
            .for_each(|(result, (&a, &b))| *result = scalar(a, b));
    }
}

fn registers(tier: Tier) -> usize {
    match tier {
        Tier::Avx2 | Tier::Avx512 => x86::registers(tier),
        // Cranelift spills by itself.
        Tier::Portable => usize::MAX,
    }
}

/// Defines a kernel for each of `ranges`.
fn define(
    module: &mut dyn Module,
    tier: Tier,
    stages: &Stages<'_>,
    ranges: &[Range<usize>],
) -> Result<Kernels, JitError> {
    match tier {
        Tier::Avx2 | Tier::Avx512 => x86::define(module, tier, stages, ranges),
        Tier::Portable => portable::define(module, stages, ranges),
    }
}
