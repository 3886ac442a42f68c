//! The models of SSE, AVX and AVX-512 instructions, in lanes of 64 bits.

use std::rc::Rc;

use iced_x86::{EncodingKind, Mnemonic, OpKind, Register};
use qomn_interp::math::Operation;

use super::Fault;
use super::registers::Flags;
use super::step::Step;
use super::word::{Bit, CLEAR, SET, Word, ZEROS, combine, untagged};
use crate::terms::Op;
use crate::terms::outcome::{ANY, EQUAL, GREATER, LESS, UNORDERED};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Model {
    /// On every lane.
    Packed(Arithmetic),
    /// On the first lane. The second comes from the first source.
    Scalar(Arithmetic),
    /// The operands that are the two factors and the addend.
    Fused([u32; 3]),
    Move {
        is_aligned: bool,
    },
    MoveScalar,
    /// Between the first lane and a general register, memory or another first lane.
    MoveWord,
    Broadcast,
    /// The first lanes of two sources.
    Interleave,
    Shuffle,
    /// Of two sources, by the top bit of each byte of a third.
    Blend,
    AllOnes,
    ShiftLeft,
    ShiftRight,
    Compare,
    CompareToFlags,
    SignsToBits,
    MaskToBits,
    MaskToLanes,
    ZeroUpper,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Arithmetic {
    Of(Op),
    /// The immediate says which way.
    Round,
}

pub(super) fn model(mnemonic: Mnemonic) -> Option<Model> {
    use {Arithmetic::Of, Mnemonic::*, Model::Packed, Model::Scalar};
    let math = |operation| Of(Op::Math(operation));
    Some(match mnemonic {
        Addpd | Vaddpd => Packed(math(Operation::Add)),
        Addsd | Vaddsd => Scalar(math(Operation::Add)),
        Subpd | Vsubpd => Packed(math(Operation::Subtract)),
        Subsd | Vsubsd => Scalar(math(Operation::Subtract)),
        Mulpd | Vmulpd => Packed(math(Operation::Multiply)),
        Mulsd | Vmulsd => Scalar(math(Operation::Multiply)),
        Divpd | Vdivpd => Packed(math(Operation::Divide)),
        Divsd | Vdivsd => Scalar(math(Operation::Divide)),
        Sqrtpd | Vsqrtpd => Packed(math(Operation::Sqrt)),
        Sqrtsd | Vsqrtsd => Scalar(math(Operation::Sqrt)),
        Vfmadd132pd | Vfmadd132sd => Model::Fused([0, 2, 1]),
        Vfmadd213pd | Vfmadd213sd => Model::Fused([1, 0, 2]),
        Vfmadd231pd | Vfmadd231sd => Model::Fused([1, 2, 0]),
        Minpd | Vminpd => Packed(Of(Op::Lesser)),
        Minsd | Vminsd => Scalar(Of(Op::Lesser)),
        Maxpd | Vmaxpd => Packed(Of(Op::Greater)),
        Maxsd | Vmaxsd => Scalar(Of(Op::Greater)),
        Roundpd | Vroundpd | Vrndscalepd => Packed(Arithmetic::Round),
        Roundsd | Vroundsd => Scalar(Arithmetic::Round),
        Andpd | Vandpd | Andps | Vandps | Pand | Vpand => Packed(Of(Op::BitAnd)),
        Orpd | Vorpd | Orps | Vorps | Por | Vpor => Packed(Of(Op::BitOr)),
        Xorpd | Vxorpd | Xorps | Vxorps | Pxor | Vpxor => Packed(Of(Op::BitXor)),
        Andnpd | Vandnpd | Pandn | Vpandn => Packed(Of(Op::BitAndNot)),
        Movapd | Vmovapd | Movaps | Vmovaps | Movdqa | Vmovdqa => Model::Move { is_aligned: true },
        Movupd | Vmovupd | Movups | Vmovups | Movdqu | Vmovdqu => Model::Move { is_aligned: false },
        Movsd | Vmovsd => Model::MoveScalar,
        Movq | Vmovq => Model::MoveWord,
        Movddup | Vmovddup | Vbroadcastsd => Model::Broadcast,
        Movlhps | Vmovlhps | Unpcklpd | Vunpcklpd => Model::Interleave,
        Pshufd | Vpshufd => Model::Shuffle,
        Pblendvb | Vpblendvb => Model::Blend,
        Pcmpeqd | Vpcmpeqd => Model::AllOnes,
        Psllq | Vpsllq => Model::ShiftLeft,
        Psrlq | Vpsrlq => Model::ShiftRight,
        Cmppd | Vcmppd => Model::Compare,
        Ucomisd | Vucomisd => Model::CompareToFlags,
        Movmskpd | Vmovmskpd => Model::SignsToBits,
        Kmovb => Model::MaskToBits,
        Vpmovm2q => Model::MaskToLanes,
        Vzeroupper => Model::ZeroUpper,
        _ => return None,
    })
}

/// The first 16 predicates of `cmppd`. The rest differ only in which NaNs raise a flag.
const PREDICATES: [u8; 16] = [
    EQUAL,
    LESS,
    LESS | EQUAL,
    UNORDERED,
    ANY ^ EQUAL,
    ANY ^ LESS,
    GREATER | UNORDERED,
    ANY ^ UNORDERED,
    EQUAL | UNORDERED,
    LESS | UNORDERED,
    ANY ^ GREATER,
    0,
    LESS | GREATER,
    GREATER | EQUAL,
    GREATER,
    ANY,
];

impl Step<'_, '_> {
    pub fn vector(&mut self, model: Model) -> Result<(), Fault> {
        let instruction = self.instruction;
        let is_immediate = |operand: &u32| instruction.op_kind(*operand) == OpKind::Immediate8;
        let immediate = (0..instruction.op_count()).find(is_immediate);
        // The sources are the last operands. Without VEX, the first of two is also the destination.
        let last = immediate.unwrap_or(instruction.op_count()).saturating_sub(1);
        let first = last.saturating_sub(1);
        let register = |operand: u32| instruction.op_register(operand);
        let with_itself = register(first).is_vector_register() && register(first) == register(last);
        let immediate = immediate.map(|_| instruction.immediate8()).ok_or(Fault::NotModelled);
        let width = (register(0).size() / 8).max(1);

        let lanes = match model {
            Model::Packed(Arithmetic::Of(Op::BitXor)) if with_itself => vec![ZEROS; width],
            Model::AllOnes if with_itself => vec![Word::constant(self.terms, u64::MAX); width],
            Model::Packed(arithmetic) | Model::Scalar(arithmetic) => {
                let op = match arithmetic {
                    Arithmetic::Of(op) => op,
                    // Bit 3 only silences the flag for an inexact result.
                    Arithmetic::Round if immediate? & !8 == 1 => Op::Math(Operation::Floor),
                    Arithmetic::Round if immediate? & !8 == 2 => Op::Math(Operation::Ceil),
                    Arithmetic::Round => return Err(Fault::NotModelled),
                };
                let (a, mut b) = (self.lanes(first)?, self.lanes(last)?);
                if model == Model::Scalar(arithmetic) {
                    b.truncate(1);
                }
                let computed = self.each_lane(op, &a, &b).into_iter().map(Word::of_number);
                computed.chain(a.into_iter().skip(b.len())).collect()
            }
            Model::Fused(order) => {
                let is_scalar = instruction.memory_size().size() == 8;
                let mut lanes = self.lanes(0)?;
                for (index, lane) in
                    lanes.iter_mut().enumerate().take(if is_scalar { 1 } else { 8 })
                {
                    let [a, b, c] = order.map(|it| self.lane(it, index).map(|it| it.number()));
                    *lane = Word::of_number(combine(self.terms, Op::Fused, &[a?, b?, c?]));
                }
                lanes
            }
            Model::Move { .. } => {
                self.name_junk(register(1));
                self.lanes(1)?
            }
            Model::MoveScalar if register(0).is_xmm() && register(last).is_xmm() => {
                vec![self.lane(last, 0)?, self.lane(first, 1)?]
            }
            Model::MoveWord if register(0).is_gpr64() => {
                return self.lane(1, 0).and_then(|word| self.write(0, word));
            }
            Model::MoveWord if register(1).is_gpr64() => vec![self.read(1)?, ZEROS],
            Model::MoveScalar | Model::MoveWord => vec![self.lane(1, 0)?, ZEROS],
            Model::Broadcast if width == 2 || instruction.mnemonic() == Mnemonic::Vbroadcastsd => {
                vec![self.lane(1, 0)?; width]
            }
            Model::Interleave if width == 2 => vec![self.lane(first, 0)?, self.lane(last, 0)?],
            Model::Shuffle if width == 2 => {
                let (source, order) = (self.lanes(1)?, immediate?);
                let lane = |halves: u8| match halves {
                    0b0100 => source[0].clone(),
                    0b1110 => source[1].clone(),
                    _ => Word::Unknown,
                };
                vec![lane(order & 15), lane(order >> 4)]
            }
            Model::Blend => {
                let (no, yes, selector) = match self.is_legacy() {
                    true => (self.lanes(0)?, self.lanes(1)?, self.registers.vectors[0].to_vec()),
                    false => (self.lanes(1)?, self.lanes(2)?, self.lanes(3)?),
                };
                (0..width).map(|n| self.blended(&selector[n], &yes[n], &no[n])).collect()
            }
            Model::ShiftLeft | Model::ShiftRight => {
                let shift = if model == Model::ShiftLeft { Op::ShiftLeft } else { Op::ShiftRight };
                let (op, source) = (shift(immediate?), self.lanes(last)?);
                self.each_lane(op, &source, &source).into_iter().map(Word::of_number).collect()
            }
            Model::Compare => {
                let predicates = if self.is_legacy() { 8 } else { 32 };
                let predicate =
                    immediate.ok().filter(|&it| it < predicates).ok_or(Fault::NotModelled)?;
                let op = Op::Compare(PREDICATES[usize::from(predicate % 16)]);
                let (a, b) = (self.lanes(first)?, self.lanes(last)?);
                let holds = self.each_lane(op, &a, &b);
                if register(0).is_k() {
                    return self.set_mask(&holds);
                }
                self.masks(&holds)
            }
            Model::MaskToLanes => {
                let bits = self.registers.masks[register(1).number()].bits(self.terms);
                self.masks(&bits[..width])
            }
            Model::CompareToFlags => {
                let sides = [self.lane(0, 0)?.number(), self.lane(1, 0)?.number()];
                let [zero, carry, parity] = [EQUAL, LESS, 0]
                    .map(|outcome| combine(self.terms, Op::Compare(outcome | UNORDERED), &sides));
                self.registers.flags = Flags { zero, carry, parity, against_rows: None };
                return Ok(());
            }
            Model::SignsToBits => {
                let mut bits = [CLEAR; 64];
                for (bit, lane) in bits.iter_mut().zip(self.lanes(1)?) {
                    *bit = lane.bits(self.terms)[63];
                }
                let word = Word::of_bits(self.terms, bits);
                return self.write(0, word);
            }
            Model::MaskToBits if register(0).is_gpr() && register(1).is_k() => {
                let word = self.registers.masks[register(1).number()].part(self.terms, 0, 1);
                return self.write(0, word);
            }
            Model::ZeroUpper => {
                for vector in &mut self.registers.vectors[..16] {
                    Rc::make_mut(vector)[2..].fill(ZEROS);
                }
                return Ok(());
            }
            _ => return Err(Fault::NotModelled),
        };
        self.set_lanes(&lanes)
    }

    /// Without AVX, Cranelift may make a zero by `xorpd` of an unset register and a copy of it.
    fn name_junk(&mut self, register: Register) {
        if register.is_xmm() {
            for lane in 0..2 {
                let vector = &mut self.registers.vectors[register.number()];
                if vector[lane].number().is_none() {
                    Rc::make_mut(vector)[lane] = Word::Number(untagged(self.terms.junk()));
                }
            }
        }
    }

    /// As many as `b` has. An operator of one operand takes it from `b`.
    fn each_lane(&mut self, op: Op, a: &[Word], b: &[Word]) -> Vec<Bit> {
        let lane = |(a, b): (&Word, &Word)| {
            combine(self.terms, op, &[a.number(), b.number()][2 - op.arity()..])
        };
        a.iter().zip(b).map(lane).collect()
    }

    /// It is known only if the selector is a mask.
    fn blended(&mut self, selector: &Word, yes: &Word, no: &Word) -> Word {
        let bits = selector.bits(self.terms);
        let mask =
            selector.number().filter(|_| bits.iter().all(|bit| bit.is_some() && *bit == bits[0]));
        let yes = combine(self.terms, Op::BitAnd, &[mask, yes.number()]);
        let no = combine(self.terms, Op::BitAndNot, &[mask, no.number()]);
        Word::of_number(combine(self.terms, Op::BitOr, &[yes, no]))
    }

    fn masks(&mut self, conditions: &[Bit]) -> Vec<Word> {
        conditions.iter().map(|&it| Word::of_number(combine(self.terms, Op::Mask, &[it]))).collect()
    }

    fn lane(&mut self, operand: u32, lane: usize) -> Result<Word, Fault> {
        self.lanes(operand).map(|mut lanes| lanes.swap_remove(lane))
    }

    fn lanes(&mut self, operand: u32) -> Result<Vec<Word>, Fault> {
        if self.instruction.op_kind(operand) == OpKind::Memory {
            return self.memory.load(self.terms, self.vector_access()?);
        }
        let register = self.vector_register(operand)?;
        Ok(self.registers.vectors[register.number()][..register.size() / 8].to_vec())
    }

    /// Without VEX, the lanes above a register stay. With it, they become zero.
    fn set_lanes(&mut self, lanes: &[Word]) -> Result<(), Fault> {
        if self.instruction.op0_kind() == OpKind::Memory {
            return self.memory.store(self.terms, self.vector_access()?, lanes);
        }
        let (keeps_upper, register) = (self.is_legacy(), self.vector_register(0)?);
        let vector = Rc::make_mut(&mut self.registers.vectors[register.number()]);
        vector[..lanes.len()].clone_from_slice(lanes);
        if !keeps_upper {
            vector[lanes.len()..].fill(ZEROS);
        }
        Ok(())
    }

    fn set_mask(&mut self, conditions: &[Bit]) -> Result<(), Fault> {
        let allowed = match self.instruction.op_mask() {
            Register::None => [SET; 64],
            mask => self.registers.masks[mask.number()].bits(self.terms),
        };
        let mut bits = [CLEAR; 64];
        for (lane, &holds) in conditions.iter().enumerate() {
            bits[lane] = combine(self.terms, Op::And, &[allowed[lane], holds]);
        }
        self.registers.masks[self.instruction.op0_register().number()] =
            Word::of_bits(self.terms, bits);
        Ok(())
    }

    fn vector_access(&self) -> Result<super::memory::Access, Fault> {
        let access = self.access()?;
        let must_align = match model(self.instruction.mnemonic()) {
            Some(Model::Move { is_aligned }) => is_aligned,
            _ => self.is_legacy() && access.bytes == 16,
        };
        if must_align && !access.is_aligned() { Err(Fault::Misaligned) } else { Ok(access) }
    }

    fn vector_register(&self, operand: u32) -> Result<Register, Fault> {
        let register = self.instruction.op_register(operand);
        if register.is_vector_register() { Ok(register) } else { Err(Fault::NotModelled) }
    }

    fn is_legacy(&self) -> bool {
        self.instruction.encoding() == EncodingKind::Legacy
    }
}
