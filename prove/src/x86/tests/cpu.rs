//! Runs one instruction on this CPU, from a state of our choice.

#![allow(unsafe_code)]

use std::mem::offset_of;

use iced_x86::Code::*;
use iced_x86::{CpuidFeature, Encoder, IcedError, Instruction, MemoryOperand, Register};

const LONGEST_INSTRUCTION: usize = 15;
const NOP: u8 = 0x90;
const CODE_BYTES: usize = 4096;
pub const BUFFER_WORDS: usize = 32;
/// The stack has that many words below the return address.
pub const STACK_WORDS: usize = 33;

#[derive(Clone, Debug, Default)]
#[repr(C, align(64))]
pub struct State {
    pub buffer: [u64; BUFFER_WORDS],
    pub vectors: [[u64; 8]; 32],
    pub general: [u64; 16],
    pub masks: [u64; 8],
    pub flags: u64,
    /// It lies 8 past a multiple of 16, as a return address does.
    pub stack: Stack,
    caller: [u64; 16],
}

#[derive(Clone, Debug)]
pub struct Stack(pub [u64; STACK_WORDS]);

impl Default for Stack {
    fn default() -> Self {
        Self([0; STACK_WORDS])
    }
}

pub struct Cpu {
    memory: region::Allocation,
    /// Where in the code the instruction goes.
    hole: usize,
    pub vectors: usize,
    pub lanes: usize,
}

pub fn has(feature: CpuidFeature) -> bool {
    use CpuidFeature::*;
    match feature {
        INTEL8086 | INTEL186 | INTEL286 | INTEL386 | X64 | SSE | SSE2 => true,
        CMOV | MULTIBYTENOP | CET_IBT => true,
        SSSE3 => is_x86_feature_detected!("ssse3"),
        SSE4_2 => is_x86_feature_detected!("sse4.2"),
        BMI1 => is_x86_feature_detected!("bmi1"),
        SSE3 => is_x86_feature_detected!("sse3"),
        SSE4_1 => is_x86_feature_detected!("sse4.1"),
        AVX => is_x86_feature_detected!("avx"),
        AVX2 => is_x86_feature_detected!("avx2"),
        FMA => is_x86_feature_detected!("fma"),
        BMI2 => is_x86_feature_detected!("bmi2"),
        AVX512F | AVX512BW | AVX512DQ | AVX512VL => {
            is_x86_feature_detected!("avx512bw")
                && is_x86_feature_detected!("avx512dq")
                && is_x86_feature_detected!("avx512vl")
        }
        _ => false,
    }
}

impl Cpu {
    pub fn new() -> Self {
        let protection = region::Protection::READ_WRITE_EXECUTE;
        let memory = region::alloc(CODE_BYTES + size_of::<State>(), protection).unwrap();
        let (vectors, lanes) = match (has(CpuidFeature::AVX512F), has(CpuidFeature::AVX)) {
            (true, _) => (32, 8),
            (_, true) => (16, 4),
            _ => (16, 2),
        };
        let mut cpu = Self { memory, hole: 0, vectors, lanes };
        let (before, after) = cpu.harness();
        let (mut encoder, mut length) = (Encoder::new(64), 0);
        let nops = (0..LONGEST_INSTRUCTION).map(|_| Ok(Instruction::with(Nopd)));
        for (index, instruction) in before.iter().cloned().chain(nops).chain(after).enumerate() {
            if index == before.len() {
                cpu.hole = length;
            }
            length += encoder.encode(&instruction.unwrap(), length as u64).unwrap();
        }
        cpu.code()[..length].copy_from_slice(&encoder.take_buffer());
        cpu
    }

    pub fn instruction_address(&self) -> u64 {
        self.memory.as_ptr::<u8>() as u64 + self.hole as u64
    }

    pub fn buffer_address(&self) -> u64 {
        self.address(offset_of!(State, buffer))
    }

    /// The address of the last word of the stack.
    pub fn stack_address(&self) -> u64 {
        self.address(offset_of!(State, stack) + 8 * (STACK_WORDS - 1))
    }

    /// # Safety
    /// The instruction goes on to the next, and touches no memory but the state's buffer and stack.
    pub unsafe fn run(&mut self, instruction: &[u8], state: &State) -> State {
        let hole = self.hole..self.hole + LONGEST_INSTRUCTION;
        self.code()[hole.clone()].fill(NOP);
        self.code()[hole][..instruction.len()].copy_from_slice(instruction);
        let place = self.address(0) as *mut State;
        // SAFETY: the state has its own aligned place after the code, which restores all that the
        // calling convention asks for.
        unsafe {
            place.write(state.clone());
            std::mem::transmute::<*const u8, extern "C" fn()>(self.memory.as_ptr())();
            place.read()
        }
    }

    fn address(&self, offset: usize) -> u64 {
        self.memory.as_ptr::<u8>() as u64 + (CODE_BYTES + offset) as u64
    }

    fn code(&mut self) -> &mut [u8] {
        // SAFETY: the allocation is longer, and is ours alone.
        unsafe { std::slice::from_raw_parts_mut(self.memory.as_mut_ptr(), CODE_BYTES) }
    }

    /// The code that loads the state, and the code that stores it.
    fn harness(&self) -> (Vec<Encoded>, Vec<Encoded>) {
        let at = |offset: usize| {
            MemoryOperand::with_base_displ(Register::RIP, (CODE_BYTES + offset) as i64)
        };
        let file = |(load, store), first: Register, count: usize, start: usize, size: usize| {
            let places = (0..count).map(move |n| (first + n as u32, at(start + n * size)));
            let moves = places.map(|(register, place)| {
                (
                    Instruction::with2(load, register, place),
                    Instruction::with2(store, place, register),
                )
            });
            moves.unzip::<_, _, Vec<_>, Vec<_>>()
        };
        let (moves, first) = match self.lanes {
            8 => ((EVEX_Vmovupd_zmm_k1z_zmmm512, EVEX_Vmovupd_zmmm512_k1z_zmm), Register::ZMM0),
            4 => ((VEX_Vmovupd_ymm_ymmm256, VEX_Vmovupd_ymmm256_ymm), Register::YMM0),
            _ => ((Movupd_xmm_xmmm128, Movupd_xmmm128_xmm), Register::XMM0),
        };
        let vectors = file(moves, first, self.vectors, offset_of!(State, vectors), 64);
        let moves = (VEX_Kmovq_kr_km64, VEX_Kmovq_m64_kr);
        let masks = file(moves, Register::K0, self.lanes / 8 * 8, offset_of!(State, masks), 8);
        let [general, caller] = [offset_of!(State, general), offset_of!(State, caller)]
            .map(|start| file((Mov_r64_rm64, Mov_rm64_r64), Register::RAX, 16, start, 8));
        let flags = at(offset_of!(State, flags));
        let load_flags = vec![Instruction::with1(Push_rm64, flags), Ok(Instruction::with(Popfq))];
        let store_flags = vec![Ok(Instruction::with(Pushfq)), Instruction::with1(Pop_rm64, flags)];
        let end = vec![Ok(Instruction::with(Retnq))];
        (
            [caller.1, load_flags, vectors.0, masks.0, general.0].concat(),
            [general.1, caller.0, store_flags, vectors.1, masks.1, end].concat(),
        )
    }
}

type Encoded = Result<Instruction, IcedError>;
