//! Fused loops on Cranelift's two-lane vectors.

use std::collections::HashMap;
use std::ops::Range;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Endianness, InstBuilder, MemFlagsData, Type, Value, types};
use cranelift_codegen::settings::Value as Setting;
use cranelift_module::Module;

use super::Kernels;
use super::stages::{Place, Stages};
use crate::JitError;
use crate::bytecode::{Instruction, Operand, Register};
use crate::native::arithmetic::{self, FiniteChecks};
use crate::native::function::{Compiler, Function, offset};

const FLOAT: Type = types::F64X2;

/// Defines one kernel for each of `ranges`.
pub(super) fn define(
    module: &mut dyn Module,
    stages: &Stages<'_>,
    ranges: &[Range<usize>],
) -> Result<Kernels, JitError> {
    let mut compiler = Compiler::new(module, None);
    let define_one = |range: &Range<usize>| {
        compiler.function(&format!("kernel.{}", range.start), 3, None, |function| {
            kernel(function, stages, &stages.bytecode.code[range.clone()]);
            Ok(())
        })
    };
    let kernels = ranges.iter().map(define_one).map(|id| Ok((id?, 0))).collect::<Result<_, _>>()?;
    Ok((kernels, compiler.defined))
}

fn kernel(function: &mut Function<'_>, stages: &Stages<'_>, code: &[Instruction]) {
    let pointer = function.module.target_config().pointer_type();
    let [_, statuses, rows] = function.arguments[..] else {
        unreachable!("a kernel has three arguments")
    };
    let (body, done) = (function.builder.create_block(), function.builder.create_block());
    let row = function.builder.append_block_param(body, pointer);
    let zero = function.builder.ins().iconst(pointer, 0);
    function.builder.ins().jump(body, &[zero.into()]);
    function.builder.switch_to_block(body);

    let lacks_avx = |flag: &Setting| flag.name == "has_avx" && flag.as_bool() == Some(false);
    let needs_aligned_operands = function.module.isa().isa_flags().iter().any(lacks_avx);
    let values = HashMap::new();
    let succeeded =
        Lanes { function, stages, pointer, row, needs_aligned_operands, values }.emit(code);
    let builder = &mut function.builder;
    if let Some(succeeded) = succeeded {
        // Two bits become two bytes.
        let bits = builder.ins().vhigh_bits(types::I32, succeeded);
        let spread = builder.ins().imul_imm_u(bits, 0x81);
        let address = builder.ins().iadd(statuses, row);
        let flags = MemFlagsData::new().with_notrap();
        let before = builder.ins().uload16(types::I32, flags, address, 0);
        let after = builder.ins().band(before, spread);
        builder.ins().istore16(flags, after, address, 0);
    }
    let next = builder.ins().iadd_imm_u(row, i64::from(FLOAT.lane_count()));
    let more = builder.ins().icmp(IntCC::UnsignedLessThan, next, rows);
    builder.ins().brif(more, body, &[next.into()], done, &[]);
    builder.switch_to_block(done);
    builder.ins().return_(&[]);
}

/// One turn of the loop.
struct Lanes<'a, 'f> {
    function: &'a mut Function<'f>,
    stages: &'a Stages<'a>,
    pointer: Type,
    row: Value,
    /// Whether this is x86-64 without AVX, where a vector operand in memory must be aligned.
    needs_aligned_operands: bool,
    values: HashMap<Register, Value>,
}

impl Lanes<'_, '_> {
    /// Returns the mask of the lanes that pass every check, if there is a check.
    fn emit(mut self, code: &[Instruction]) -> Option<Value> {
        let (mut finite, mut masks) = (FiniteChecks::default(), Vec::new());
        for instruction in code {
            let x: Vec<Value> = instruction.operands().map(|operand| self.read(operand)).collect();
            let builder = &mut self.function.builder;
            match *instruction {
                Instruction::Define(register, op) => {
                    let value = arithmetic::emit(builder, FLOAT, op, &x);
                    self.values.insert(register, value);
                    self.stages
                        .scratch_column(register)
                        .into_iter()
                        .for_each(|column| self.store(column, value));
                }
                Instruction::Finite(_) => finite.add(builder, x[0]),
                Instruction::Require(comparison, ..) => {
                    masks.push(builder.ins().fcmp(arithmetic::condition(comparison), x[0], x[1]))
                }
                Instruction::Store(output, _) => {
                    self.store(self.stages.output_column(output), x[0])
                }
            }
        }
        let builder = &mut self.function.builder;
        masks.extend(finite.passed(builder));
        masks.into_iter().reduce(|all, mask| builder.ins().band(all, mask))
    }

    fn read(&mut self, operand: Operand) -> Value {
        let is_mask = match operand {
            Operand::Register(register) if self.values.contains_key(&register) => {
                return self.values[&register];
            }
            Operand::Register(register) => self.stages.segments.is_mask(register),
            Operand::Constant(_) | Operand::Input(_) => false,
        };
        match self.stages.place(operand) {
            Place::Constant(constant) => {
                let scalar = self.function.builder.ins().f64const(constant);
                self.function.builder.ins().splat(FLOAT, scalar)
            }
            Place::Column(column) => self.load(column, arithmetic::type_of(FLOAT, is_mask)),
        }
    }

    fn load(&mut self, column: usize, ty: Type) -> Value {
        let address = self.address(column);
        let (builder, flags) = (&mut self.function.builder, MemFlagsData::new().with_notrap());
        if !self.needs_aligned_operands {
            return builder.ins().load(ty, flags, address, 0);
        }
        // A column is aligned to 8 bytes only, and Cranelift would fold its load into `cmppd` all
        // the same. It folds nothing through a change of type, which costs no instruction.
        let bits = builder.ins().load(types::I32X4, flags, address, 0);
        builder.ins().bitcast(ty, MemFlagsData::new().with_endianness(Endianness::Little), bits)
    }

    fn store(&mut self, column: usize, value: Value) {
        let address = self.address(column);
        self.function.builder.ins().store(MemFlagsData::new().with_notrap(), value, address, 0);
    }

    fn address(&mut self, column: usize) -> Value {
        let Function { builder, arguments, .. } = self.function;
        let start =
            builder.ins().load(self.pointer, MemFlagsData::trusted(), arguments[0], offset(column));
        let distance = builder.ins().imul_imm_u(self.row, size_of::<f64>() as i64);
        builder.ins().iadd(start, distance)
    }
}
