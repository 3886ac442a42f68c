//! Fused loops in AVX2 and AVX-512, which Cranelift cannot emit.

mod assembler;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

use cranelift_module::Module;
use qomn_interp::plan::Comparison;

use self::assembler::*;
use super::Kernels;
use super::stages::{Place, Stages};
use crate::bytecode::{Binary, Instruction, Op, Operand, Register, Unary};
use crate::{JitError, Tier};

const SIGN_BIT: u64 = 1 << 63;

/// How many values a kernel can hold at once.
pub(super) fn registers(tier: Tier) -> usize {
    (vectors(tier) - FIRST_FREE) as usize
}

/// Defines one block of code that has a kernel for each of `ranges`.
pub(super) fn define(
    module: &mut dyn Module,
    tier: Tier,
    stages: &Stages<'_>,
    ranges: &[Range<usize>],
) -> Result<Kernels, JitError> {
    let id = module.declare_anonymous_function(&module.make_signature()).map_err(JitError::new)?;
    let mut assembler = Assembler::new(tier);
    let kernels =
        ranges.iter().map(|range| (id, kernel(&mut assembler, tier, stages, range))).collect();
    if ranges.is_empty() {
        return Ok((kernels, Vec::new()));
    }
    let bytes = assembler.finish();
    module.define_function_bytes(id, 64, &bytes, &[]).map_err(JitError::new)?;
    Ok((kernels, vec![(id, bytes.len())]))
}

/// Emits a kernel after its constants, and returns where it starts.
fn kernel(
    assembler: &mut Assembler,
    tier: Tier,
    stages: &Stages<'_>,
    range: &Range<usize>,
) -> usize {
    let code = &stages.bytecode.code[range.clone()];
    let mut pool = BTreeMap::new();
    for operand in code.iter().flat_map(operands) {
        if let Operand::Constant(constant) = operand {
            pool.entry(constant.to_bits())
                .or_insert_with(|| assembler.constant(constant.to_bits()));
        }
    }
    let start = assembler.position();

    // Registers that the values leave over hold inputs for one turn, and constants for the whole loop.
    let (homes, first_spare) = allocate(stages, range);
    assert!(first_spare <= vectors(tier), "a stage is cut before it runs out of registers");
    let mut spare = first_spare..vectors(tier);
    let read = code
        .iter()
        .flat_map(operands)
        .filter_map(|operand| if let Operand::Input(input) = operand { Some(input) } else { None });
    let inputs: BTreeMap<usize, Vector> =
        read.collect::<BTreeSet<_>>().into_iter().zip(&mut spare).collect();
    let hoisted: BTreeMap<u64, Vector> = pool.keys().copied().zip(spare).collect();
    hoisted.iter().for_each(|(bits, &vector)| assembler.broadcast(vector, pool[bits]));

    let top = assembler.start_loop();
    inputs.iter().for_each(|(&column, &vector)| assembler.load(vector, column));
    let mut body =
        Body { assembler, stages, pool, hoisted, inputs, homes, has_finite_checks: false };
    code.iter().for_each(|instruction| body.instruction(instruction));
    if body.has_finite_checks {
        assembler.require(Comparison::Equal, FINITE, FINITE);
    }
    assembler.end_loop(top);
    start as usize
}

/// An instruction's operands, and the bit mask of those that are done with one.
fn operands(instruction: &Instruction) -> impl Iterator<Item = Operand> + use<> {
    let mask = match instruction {
        Instruction::Define(_, Op::Negate(_)) => Some(SIGN_BIT),
        Instruction::Define(_, Op::Unary(Unary::Abs, _)) => Some(!SIGN_BIT),
        Instruction::Define(_, Op::Not(_)) => Some(u64::MAX),
        _ => None,
    };
    instruction.operands().chain(mask.map(|bits| Operand::Constant(f64::from_bits(bits))))
}

/// A vector register for each value of a stage, and the first that none of them has.
fn allocate(stages: &Stages<'_>, range: &Range<usize>) -> (HashMap<Register, Vector>, Vector) {
    // For each vector register in use, the instruction after which it is free.
    let (mut homes, mut busy_until) = (HashMap::new(), Vec::new());
    for index in range.clone() {
        if let Instruction::Define(register, _) = stages.bytecode.code[index] {
            let free =
                busy_until.iter().position(|&last| last <= index).unwrap_or(busy_until.len());
            busy_until.resize(busy_until.len().max(free + 1), 0);
            busy_until[free] = stages.last_read[register.0];
            homes.insert(register, FIRST_FREE + free as Vector);
        }
    }
    (homes, FIRST_FREE + busy_until.len() as Vector)
}

struct Body<'a> {
    assembler: &'a mut Assembler,
    stages: &'a Stages<'a>,
    /// The position of each constant, and the register of those that have one, by their bits.
    pool: BTreeMap<u64, u64>,
    hoisted: BTreeMap<u64, Vector>,
    inputs: BTreeMap<usize, Vector>,
    homes: HashMap<Register, Vector>,
    has_finite_checks: bool,
}

impl Body<'_> {
    fn instruction(&mut self, instruction: &Instruction) {
        let x: Vec<Vector> = operands(instruction)
            .zip(TEMPORARIES)
            .map(|(operand, temporary)| self.read(operand, temporary))
            .collect();
        match *instruction {
            Instruction::Define(register, op) => {
                let to = self.homes[&register];
                self.define(to, op, &x);
                self.stages
                    .scratch_column(register)
                    .into_iter()
                    .for_each(|column| self.assembler.store(column, to));
            }
            // As in `FiniteChecks`: a zero that any infinity or NaN turns into NaN.
            Instruction::Finite(_) if self.has_finite_checks => {
                self.assembler.binary(MULTIPLY, FINITE, FINITE, x[0])
            }
            Instruction::Finite(_) => {
                self.assembler.binary(SUBTRACT, FINITE, x[0], x[0]);
                self.has_finite_checks = true;
            }
            Instruction::Require(comparison, ..) => self.assembler.require(comparison, x[0], x[1]),
            Instruction::Store(output, _) => {
                self.assembler.store(self.stages.output_column(output), x[0])
            }
        }
    }

    /// `to` may be one of `x`.
    fn define(&mut self, to: Vector, op: Op, x: &[Vector]) {
        let assembler = &mut *self.assembler;
        let forms = match op {
            Op::Binary(Binary::Add, ..) => ADD,
            Op::Binary(Binary::Subtract, ..) => SUBTRACT,
            Op::Binary(Binary::Multiply, ..) => MULTIPLY,
            Op::Binary(Binary::Divide, ..) => DIVIDE,
            Op::Negate(_) | Op::Not(_) => XOR,
            Op::Unary(Unary::Abs, _) | Op::And(..) | Op::Select(..) => AND,
            Op::Or(..) => OR,
            Op::Unary(Unary::Sqrt, _) => return assembler.sqrt(to, x[0]),
            Op::Unary(Unary::Floor, _) => return assembler.round(to, x[0], DOWN),
            Op::Unary(Unary::Ceil, _) => return assembler.round(to, x[0], UP),
            Op::Compare(comparison, ..) => return assembler.compare(to, comparison, x[0], x[1]),
            // Of two zeros x86 returns the second, so both orders are taken and their signs merged.
            Op::Binary(which @ (Binary::Min | Binary::Max), ..) => {
                let (pick, merge) = if which == Binary::Min { (MIN, OR) } else { (MAX, AND) };
                assembler.binary(pick, TEMPORARIES[2], x[0], x[1]);
                assembler.binary(pick, to, x[1], x[0]);
                return assembler.binary(merge, to, to, TEMPORARIES[2]);
            }
            Op::Call(..) => unreachable!("a call is a stage of its own"),
        };
        assembler.binary(forms, to, x[0], x[1]);
    }

    /// The register that holds `operand`, which is `temporary` if it has to be fetched.
    fn read(&mut self, operand: Operand, temporary: Vector) -> Vector {
        let home = match operand {
            Operand::Register(register) => self.homes.get(&register),
            Operand::Constant(constant) => self.hoisted.get(&constant.to_bits()),
            Operand::Input(input) => self.inputs.get(&input),
        };
        home.copied().unwrap_or_else(|| {
            match self.stages.place(operand) {
                Place::Constant(constant) => {
                    self.assembler.broadcast(temporary, self.pool[&constant.to_bits()])
                }
                Place::Column(column) => self.assembler.load(temporary, column),
            }
            temporary
        })
    }
}
