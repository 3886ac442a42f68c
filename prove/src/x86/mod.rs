//! The front end for x86-64: decoding, by iced-x86, and what each instruction means.

mod floats;
mod integer;
mod lanes;
mod masks;
mod models;
mod operands;
#[cfg(all(test, target_arch = "x86_64", unix))]
mod tests;
mod vector;

use iced_x86::{
    Code, CpuidFeature, Decoder, DecoderOptions, FlowControl, Instruction, OpKind, Register,
};

use self::models::Model;
use self::operands::{Operands, STACK_POINTER, lane};
use crate::machine::cpu::{Abi, InstructionSet};
use crate::machine::{Edges, Fault, Flow, Step};
use crate::trusted::FALSE;

/// System V's.
const ABI: Abi = Abi {
    registers: operands::REGISTERS,
    stack_pointer: STACK_POINTER,
    link: None,
    pointer_arguments: &[7, 6, 2, 1, 8, 9],
    float_arguments: &[
        lane(0, 0),
        lane(1, 0),
        lane(2, 0),
        lane(3, 0),
        lane(4, 0),
        lane(5, 0),
        lane(6, 0),
        lane(7, 0),
    ],
    result: 0,
    bool_width: 8,
    preserved: &[3, 5, 12, 13, 14, 15],
    red_zone: 128,
};

#[derive(Clone, Copy)]
pub(crate) struct X86<'c> {
    /// The optional features that code may use, if they are limited.
    pub features: Option<&'c [String]>,
}

pub(crate) struct Decoded {
    instruction: Instruction,
    /// `None` for a jump, a call or a return.
    model: Option<Model>,
    lacks: Option<String>,
}

impl InstructionSet for X86<'_> {
    type Instruction = Decoded;

    fn abi(&self) -> &'static Abi {
        &ABI
    }

    fn decode(&self, bytes: &[u8], at: u64) -> Result<(Decoded, Edges), Fault> {
        let instruction = decode(bytes, at);
        let (next, target) = (Some(instruction.next_ip()), Some(instruction.near_branch_target()));
        let is_near = instruction.op0_kind() == OpKind::NearBranch64;
        let (model, next, target) = match instruction.code() {
            _ if !is_plain(&instruction) => return Err(Fault::NotModelled),
            Code::Jmp_rel8_64 | Code::Jmp_rel32_64 => (None, None, target),
            _ if instruction.is_jcc_short_or_near() && is_near => (None, next, target),
            Code::Call_rel32_64 | Code::Call_rm64 => (None, next, None),
            Code::Jmp_rm64 | Code::Retnq => (None, None, None),
            _ if instruction.flow_control() == FlowControl::Exception => return Err(Fault::Traps),
            _ => (Some(Model::of(instruction.mnemonic()).ok_or(Fault::NotModelled)?), next, None),
        };
        let lacks = self.features.and_then(|allowed| {
            let mut needed = instruction.cpuid_features().iter().filter_map(|&it| optional(it));
            needed.find(|name| !allowed.iter().any(|it| it == name)).map(str::to_owned)
        });
        Ok((Decoded { instruction, model, lacks }, Edges { next, target }))
    }

    fn execute(&self, decoded: &Decoded, step: &mut Step<'_, '_>) -> Result<Flow, Fault> {
        let Decoded { instruction, model, lacks } = decoded;
        if let Some(feature) = lacks {
            step.require(FALSE, Fault::Feature(feature.clone()));
        }
        let mut operands = Operands { instruction, step, split: Vec::new() };
        if let Some(model) = model {
            return model.execute(&mut operands).map(|()| Flow::Next);
        }
        let target = match instruction.code() {
            Code::Retnq => return Ok(Flow::Return(Some(operands.pop()?))),
            Code::Jmp_rm64 | Code::Call_rm64 => {
                let word = operands.read(0)?;
                operands.step.terms.value(word).ok_or(Fault::Leaves)?
            }
            _ => instruction.near_branch_target(),
        };
        Ok(match instruction.flow_control() {
            FlowControl::ConditionalBranch => Flow::Branch(operands.condition()?, target),
            FlowControl::Call | FlowControl::IndirectCall => {
                let back = operands.step.terms.word(instruction.next_ip());
                operands.push(back)?;
                Flow::Call(target)
            }
            _ => Flow::Jump(target),
        })
    }

    fn show(&self, bytes: &[u8], at: u64) -> String {
        decode(bytes, at).to_string()
    }
}

/// With a prefix for 16 bits, AMD and Intel read a jump differently. This reads AMD's, which no
/// model takes.
fn decode(bytes: &[u8], at: u64) -> Instruction {
    Decoder::with_ip(64, bytes, at, DecoderOptions::AMD).decode()
}

/// Whether it has no prefix or option that the models would overlook.
fn is_plain(instruction: &Instruction) -> bool {
    !(instruction.is_invalid()
        || instruction.has_lock_prefix()
        || instruction.has_rep_prefix() && instruction.code() != Code::Retnq
        || instruction.has_repne_prefix()
        || instruction.segment_prefix() == Register::GS
        || instruction.rounding_control() != iced_x86::RoundingControl::None)
}

/// Rust's name for a feature, unless every x86-64 CPU has it.
fn optional(feature: CpuidFeature) -> Option<&'static str> {
    use CpuidFeature::*;
    Some(match feature {
        INTEL8086 | INTEL186 | INTEL286 | INTEL386 | X64 | CMOV | SSE | SSE2 => return None,
        // A CPU that lacks these takes them for `nop`.
        MULTIBYTENOP | CET_IBT => return None,
        SSE3 => "sse3",
        SSSE3 => "ssse3",
        SSE4_1 => "sse4.1",
        SSE4_2 => "sse4.2",
        AVX => "avx",
        AVX2 => "avx2",
        FMA => "fma",
        BMI1 => "bmi1",
        BMI2 => "bmi2",
        AVX512F => "avx512f",
        AVX512BW => "avx512bw",
        AVX512DQ => "avx512dq",
        AVX512VL => "avx512vl",
        _ => "of a later extension",
    })
}
