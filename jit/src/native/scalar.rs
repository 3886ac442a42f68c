//! The function that runs one call: `bool plan(const double *inputs, double *outputs)`.

use std::collections::HashMap;
use std::ops::Range;

use cranelift_codegen::ir::condcodes::FloatCC;
use cranelift_codegen::ir::{
    AbiParam, Block, FuncRef, InstBuilder, MemFlagsData, Signature, StackSlotData, StackSlotKind,
    Value, types,
};
use cranelift_module::{FuncId, Linkage, Module};
use qomn_interp::math::Operation;
use qomn_interp::plan::Comparison;

use super::arithmetic::{self, FiniteChecks};
use super::function::{Compiler, Defined, Function, Inspect, offset};
use super::library;
use super::pairing::Pair;
use crate::JitError;
use crate::bytecode::segment::{MAX_LENGTH, Segments};
use crate::bytecode::{Bytecode, Instruction, Op, Operand, Register};

// The arguments. Only a part of a longer plan has the third.
const INPUTS: usize = 0;
const OUTPUTS: usize = 1;
const SCRATCH: usize = 2;

/// Defines the function `name` in `module`, and returns it and all that make it up.
pub(crate) fn define(
    module: &mut dyn Module,
    name: &str,
    bytecode: &Bytecode,
    inspect: Option<Inspect<'_>>,
) -> Result<(FuncId, Vec<Defined>), JitError> {
    let segments = Segments::of_length(bytecode, MAX_LENGTH);
    let mut compiler = Compiler::new(module, inspect);
    let mut predicate =
        |name: &str, arguments, emit: &dyn Fn(&mut Body<'_, '_>) -> Result<(), JitError>| {
            compiler.function(name, arguments, Some(types::I8), |function| {
                let failed = function.builder.create_block();
                let mut body = Body {
                    function,
                    failed,
                    segments: &segments,
                    values: HashMap::new(),
                    imports: HashMap::new(),
                };
                emit(&mut body).map(|()| body.finish())
            })
        };
    let code = |range: &Range<usize>| &bytecode.code[range.clone()];

    if let [whole] = &segments.ranges[..] {
        let entry = predicate(name, 2, &|body| body.segment(code(whole)))?;
        return Ok((entry, compiler.defined));
    }
    let mut parts = Vec::new();
    for (index, range) in segments.ranges.iter().enumerate() {
        parts.push(predicate(&format!("{name}.{index}"), 3, &|body| body.segment(code(range)))?);
    }
    let entry = predicate(name, 2, &|body| {
        body.call_in_turn(&parts);
        Ok(())
    })?;
    Ok((entry, compiler.defined))
}

/// A function that returns true if it gets to its end, and false from `failed`.
struct Body<'a, 'f> {
    function: &'a mut Function<'f>,
    failed: Block,
    segments: &'a Segments,
    values: HashMap<Register, Value>,
    imports: HashMap<Operation, FuncRef>,
}

impl Body<'_, '_> {
    fn segment(&mut self, code: &[Instruction]) -> Result<(), JitError> {
        let mut finite = FiniteChecks::default();
        for (index, instruction) in code.iter().enumerate() {
            let x: Vec<Value> = instruction.operands().map(|operand| self.read(operand)).collect();
            match *instruction {
                Instruction::Define(register, op) => {
                    let value = self.value(register, op, &x, &code[index..])?;
                    self.values.insert(register, value);
                    if let Some(slot) = self.segments.slot(register) {
                        self.store(SCRATCH, slot, value);
                    }
                }
                Instruction::Finite(_) => finite.add(&mut self.function.builder, x[0]),
                Instruction::Require(comparison, ..) => {
                    // A NaN fails its own check, so it may pass here. Allowing that spares x86 from
                    // swapping the operands, and a constant on the right is then read from memory.
                    let condition = match comparison {
                        Comparison::Less => FloatCC::UnorderedOrLessThan,
                        Comparison::LessOrEqual => FloatCC::UnorderedOrLessThanOrEqual,
                        other => arithmetic::condition(other),
                    };
                    let holds = self.function.builder.ins().fcmp(condition, x[0], x[1]);
                    self.fail_unless(holds);
                }
                Instruction::Store(output, _) => self.store(OUTPUTS, output, x[0]),
            }
        }
        if let Some(passed) = finite.passed(&mut self.function.builder) {
            self.fail_unless(passed);
        }
        Ok(())
    }

    /// Computes `register` from its operands `x`. `ahead` is the code from its definition on.
    fn value(
        &mut self,
        register: Register,
        op: Op,
        x: &[Value],
        ahead: &[Instruction],
    ) -> Result<Value, JitError> {
        if let Some(&paired_earlier) = self.values.get(&register) {
            return Ok(paired_earlier);
        }
        if let Some(pair) = Pair::find(ahead) {
            let [first, second] = pair.emit(&mut self.function.builder, x[0]);
            self.values.insert(pair.second, second);
            return Ok(first);
        }
        match op {
            Op::Call(function, ..) => self.call(function, x),
            _ => Ok(arithmetic::emit(&mut self.function.builder, types::F64, op, x)),
        }
    }

    fn call_in_turn(&mut self, parts: &[FuncId]) {
        let pointer = self.function.module.target_config().pointer_type();
        let scratch = StackSlotData::new(
            StackSlotKind::ExplicitSlot,
            offset(self.segments.slots).unsigned_abs(),
            3,
        );
        let scratch = self.function.builder.create_sized_stack_slot(scratch);
        for &part in parts {
            let part = self.import(part);
            let Function { builder, arguments, .. } = self.function;
            let scratch = builder.ins().stack_addr(pointer, scratch, 0);
            let call = builder.ins().call(part, &[arguments[INPUTS], arguments[OUTPUTS], scratch]);
            let succeeded = builder.inst_results(call)[0];
            self.fail_unless(succeeded);
        }
    }

    fn finish(self) {
        let builder = &mut self.function.builder;
        let yes = builder.ins().iconst(types::I8, 1);
        builder.ins().return_(&[yes]);
        builder.set_cold_block(self.failed);
        builder.switch_to_block(self.failed);
        let no = builder.ins().iconst(types::I8, 0);
        builder.ins().return_(&[no]);
    }

    fn fail_unless(&mut self, condition: Value) {
        let builder = &mut self.function.builder;
        let next = builder.create_block();
        builder.ins().brif(condition, next, &[], self.failed, &[]);
        builder.switch_to_block(next);
    }

    fn read(&mut self, operand: Operand) -> Value {
        let Function { builder, arguments, .. } = self.function;
        let (ty, pointer, index) = match operand {
            Operand::Constant(constant) => return builder.ins().f64const(constant),
            Operand::Input(index) => (types::F64, INPUTS, index),
            Operand::Register(register) if self.values.contains_key(&register) => {
                return self.values[&register];
            }
            Operand::Register(register) => {
                let ty = arithmetic::type_of(types::F64, self.segments.is_mask(register));
                (ty, SCRATCH, self.segments.slot(register).expect("an earlier segment defined it"))
            }
        };
        builder.ins().load(ty, MemFlagsData::trusted(), arguments[pointer], offset(index))
    }

    fn store(&mut self, pointer: usize, index: usize, value: Value) {
        let Function { builder, arguments, .. } = self.function;
        builder.ins().store(MemFlagsData::trusted(), value, arguments[pointer], offset(index));
    }

    fn call(&mut self, function: Operation, x: &[Value]) -> Result<Value, JitError> {
        if !self.imports.contains_key(&function) {
            let module = &mut self.function.module;
            let number = AbiParam::new(types::F64);
            let signature = Signature {
                params: vec![number; 2],
                returns: vec![number],
                ..module.make_signature()
            };
            let id =
                module.declare_function(library::find(function).0, Linkage::Import, &signature);
            let callee = self.import(id.map_err(JitError::new)?);
            self.imports.insert(function, callee);
        }
        let call =
            self.function.builder.ins().call(self.imports[&function], &[x[0], x[x.len() - 1]]);
        Ok(self.function.builder.inst_results(call)[0])
    }

    fn import(&mut self, id: FuncId) -> FuncRef {
        let Function { builder, module, .. } = self.function;
        let callee = module.declare_func_in_func(id, builder.func);
        // Two allocations of code may lie further apart than a near call reaches.
        builder.func.dfg.ext_funcs[callee].colocated = false;
        callee
    }
}
