//! Wrong x86-64 code that is aimed at the checker's own reasoning. None of it is run.
//!
//! The plan is `z = a`. Most programs have a right twin, which differs only where they say `{wrong}`.
//! That one must be proved, so the fault is what keeps the other from it.

#![allow(unsafe_code)]

use qomn_interp::math::Operation;
use qomn_prove::{Entry, Function, MachineCode, Stage, Verdict};

use crate::plan;

const START: u64 = 0x7777_0000_0000;
const SYMBOLS: [(u64, Operation); 4] = [
    (0x1000, Operation::Floor),
    (0x2000, Operation::Pow),
    (0x3000, Operation::Min),
    (0x4000, Operation::Max),
];

/// The bytes of some assembly, in which `{wrong}` is 0 or 1.
macro_rules! assembled {
    ($wrong:literal, $($text:expr),+) => {{
        let (start, end): (*const u8, *const u8);
        // SAFETY: it jumps over the text, which lies between the two addresses.
        unsafe {
            std::arch::asm!(
                "lea rax, [rip + 88f]; lea rcx, [rip + 99f]; jmp 99f; 88: /* {wrong} */",
                $($text,)+
                "99:",
                wrong = const $wrong,
                out("rax") start,
                out("rcx") end,
            );
            std::slice::from_raw_parts(start, end.addr() - start.addr()).to_vec()
        }
    }};
}

/// The right and the wrong twin of a function. Its body finds `a` in `xmm0` and at `rbx`, and leaves
/// `z` in `xmm0`. The stack is aligned for a call, and the call fails unless `a` is finite.
macro_rules! calls {
    ($body:literal) => {
        [calls!(0, $body), calls!(1, $body)].map(|bytes| verdict(bytes, Entry::Call(START)))
    };
    ($wrong:literal, $body:literal) => {
        assembled!(
            $wrong,
            "push rbx; push rbp; push r12; mov rbx, rdi; mov rbp, rsi; movsd xmm0, [rbx]",
            $body,
            "movsd [rbp], xmm0; movsd xmm0, [rbx]; subsd xmm0, xmm0; ucomisd xmm0, xmm0; setnp al",
            "pop r12; pop rbp; pop rbx; ret"
        )
    };
}

/// The same for a kernel, with the columns of `a` and `z` at `r8` and `r9`, and the row in `rcx`.
macro_rules! kernels {
    ($body:literal) => {
        [kernels!(0, $body), kernels!(1, $body)].map(|bytes| {
            verdict(bytes, Entry::Batch { stages: vec![Stage::Kernel(START)], scratch: 0 })
        })
    };
    ($wrong:literal, $body:literal) => {
        assembled!(
            $wrong,
            // Sets the status of the row so far after this one.
            ".macro check row; movsd xmm7, [r8 + 8*rcx + 8*\\row]; subsd xmm7, xmm7",
            "ucomisd xmm7, xmm7; setnp byte ptr [rsi + rcx + \\row]; .endm",
            "mov r8, [rdi]; mov r9, [rdi + 8]; xor ecx, ecx",
            $body,
            "ret; .purgem check"
        )
    };
}

fn verdict(bytes: Vec<u8>, entry: Entry) -> Verdict {
    let functions = vec![Function { address: START, bytes }];
    let code = MachineCode { functions, symbols: SYMBOLS.into(), text_tests: Vec::new(), entry };
    qomn_prove::prove(&plan("a: f64", r#"let z = a; output z label "z";"#), &code, None)
}

#[track_caller]
fn assert_told_apart([right, wrong]: [Verdict; 2]) {
    assert!(matches!(right, Verdict::Proved), "the right twin: {right:?}");
    assert!(!matches!(wrong, Verdict::Proved), "the wrong twin is proved");
}

/// It writes 0 for any positive `a`. The comparison of the two choices always holds.
#[test]
fn nested_choices_that_hang_on_a_nan_are_refuted() {
    let bytes = assembled!(
        1,
        "vmovsd xmm0, [rdi]; vxorpd xmm15, xmm15, xmm15
        vmovsd xmm3, [rip + 3f]; vmovsd xmm4, [rip + 5f]; vmovsd xmm5, [rip + 4f]; vmovsd xmm6, [rip + 2f]
        vcmpltpd xmm2, xmm15, xmm0; vcmpunordpd xmm3, xmm3, xmm3; vxorpd xmm4, xmm4, xmm6
        vandpd xmm4, xmm4, xmm3; vandpd xmm4, xmm4, xmm2; vandpd xmm5, xmm5, xmm2
        vcmpeqpd xmm4, xmm4, xmm5; vandpd xmm4, xmm4, xmm2; vandnpd xmm4, xmm4, xmm0
        vmovsd [rsi], xmm4; vsubsd xmm0, xmm0, xmm0; vucomisd xmm0, xmm0; setnp al; ret
        2: .quad 0x8000000000000000; 3: .quad 0x7ff8000000000000; 4: .double 1.0; 5: .double -1.0"
    );
    let Verdict::Refuted(found) = verdict(bytes, Entry::Call(START)) else { panic!() };
    assert!(found.expected.unwrap()[0] > 0.0 && found.actual == Some(vec![0.0]));
}

/// The library passes a signalling NaN on as it is, and the instruction makes it quiet.
#[test]
fn two_floors_of_one_nan_may_differ() {
    let bytes = assembled!(
        1,
        "push rbx; push rbp; push r12; mov rbx, rdi; mov rbp, rsi
        movsd xmm0, [rip + 3f]; mov eax, 0x1000; call rax
        movsd xmm1, [rip + 3f]; roundsd xmm1, xmm1, 9; xorpd xmm0, xmm1; movq rcx, xmm0
        mov rax, [rbx]; movq xmm2, rax; add rbp, 0; test rcx, rcx; jz 2f; xor eax, eax
        2: mov [rbp], rax; subsd xmm2, xmm2; ucomisd xmm2, xmm2; setnp al
        pop r12; pop rbp; pop rbx; ret
        3: .quad 0x7ff0000000000001"
    );
    assert!(!matches!(verdict(bytes, Entry::Call(START)), Verdict::Proved));
}

/// In each wrong twin the number is NaN, and in each right one it is 1.
#[test]
fn the_bits_of_a_computed_nan_are_unknown() {
    // A sum with zero, against its operand.
    assert_told_apart(calls!(
        "mov rax, 0x3ff0000000000000 + {wrong} * 0x4000000000000001; movq xmm1, rax
        xorpd xmm2, xmm2; addsd xmm2, xmm1; xorpd xmm2, xmm1; xorpd xmm0, xmm2"
    ));
    // Two sums, of the same operands in either order.
    assert_told_apart(calls!(
        "mov rax, 0x3ff0000000000000 + {wrong} * 0x4008000000000001; movq xmm1, rax
        add rax, {wrong}; movq xmm2, rax; movapd xmm3, xmm1
        addsd xmm1, xmm2; addsd xmm2, xmm3; xorpd xmm2, xmm1; xorpd xmm0, xmm2"
    ));
    // The very same sum twice. A CPU gives the same bits, but nothing that is trusted says so.
    assert_told_apart(calls!(
        "mov rax, 0x3ff0000000000000 + {wrong} * 0x4008000000000001; movq xmm1, rax; movq xmm2, rax
        addsd xmm1, xmm1; addsd xmm2, xmm2; xorpd xmm2, xmm1; xorpd xmm0, xmm2"
    ));
    // The sign of 0 / 0, which x86-64 sets.
    assert_told_apart(calls!(
        "mov eax, 1 - {wrong}; cvtsi2sd xmm1, eax; divsd xmm1, xmm1
        psrlq xmm1, 63; xorpd xmm0, xmm1"
    ));
}

/// With a quiet NaN these powers are 1, and with a signalling one they are NaN.
#[test]
fn a_power_of_a_signalling_nan_is_not_one() {
    assert_told_apart(calls!(
        "mov rax, 0x3ff0000000000000 + {wrong} * 0x4000000000000001; movq xmm0, rax
        xorpd xmm1, xmm1; mov eax, 0x2000; call rax; mulsd xmm0, [rbx]"
    ));
    assert_told_apart(calls!(
        "mov rax, 0x3ff0000000000000; movq xmm0, rax; mov rcx, {wrong} * 0x7ff0000000000001
        movq xmm1, rcx; mov eax, 0x2000; call rax; mulsd xmm0, [rbx]"
    ));
}

/// The library's `min` and `max` order NaN by its sign, so each may return its other argument.
#[test]
fn min_and_max_of_the_library_need_not_pass_nan_on() {
    assert_told_apart(calls!(
        "mov rax, 0x7ff8000000000000; movq xmm0, rax; xorpd xmm1, xmm1
        .if {wrong}; mov eax, 0x3000; call rax; .else; addsd xmm0, xmm1; .endif
        cmpunordsd xmm0, xmm0; movsd xmm1, [rbx]; andpd xmm0, xmm1"
    ));
    assert_told_apart(calls!(
        "mov rax, 0xfff8000000000000; movq xmm1, rax; xorpd xmm0, xmm0
        .if {wrong}; mov eax, 0x4000; call rax; .else; addsd xmm0, xmm1; .endif
        cmpunordsd xmm0, xmm0; movsd xmm1, [rbx]; andpd xmm0, xmm1"
    ));
}

#[test]
fn what_lies_below_the_stack_is_lost() {
    // To a function of the library.
    assert_told_apart(calls!(
        "sub rsp, 32; movsd [rsp + 8 - 32 * {wrong}], xmm0; mov eax, 0x1000; call rax
        movsd xmm0, [rsp + 8 - 32 * {wrong}]; add rsp, 32"
    ));
    // To a signal, while the stack pointer is away.
    assert_told_apart(calls!(
        "sub rsp, 256; movsd [rsp], xmm0; add rsp, 128 + 8 * {wrong}; sub rsp, 128 + 8 * {wrong}
        movsd xmm0, [rsp]; add rsp, 256"
    ));
    // The same, on one path of two.
    assert_told_apart(calls!(
        "sub rsp, 256; movsd [rsp], xmm0; test byte ptr [rbx], 1; jz 2f
        add rsp, 128 + 8 * {wrong}; sub rsp, 128 + 8 * {wrong}
        2: movsd xmm0, [rsp]; add rsp, 256"
    ));
}

/// The two slots are one for just one of the four ways in which a caller may align the stack.
#[test]
fn a_realigned_stack_is_followed_from_every_start() {
    assert_told_apart(calls!(
        "mov r12, rsp; movsd [rsp - 8], xmm0; sub rsp, 16 - 16 * {wrong}; and rsp, -64
        mov qword ptr [rsp - 8], 0; mov rsp, r12; movsd xmm0, [rsp - 8]"
    ));
}

#[test]
fn a_register_is_new_after_each_call() {
    assert_told_apart(calls!(
        "mov eax, 0x1000; call rax; mov r12, rdx; .if {wrong}; mov eax, 0x1000; call rax; .endif
        xor r12, rdx; xor r12, [rbx]; movq xmm0, r12"
    ));
}

/// Three paths meet, and one of them only for a single input.
#[test]
fn a_rare_path_survives_a_merge() {
    assert_told_apart(calls!(
        "mov rax, [rbx]; mov rcx, 0x4242424242424243; test al, 1; jz 2f; cmp rax, rcx; jne 2f
        add rax, {wrong}; 2: movq xmm0, rax"
    ));
}

#[test]
fn a_fault_counts_on_a_path_that_fails() {
    assert_told_apart(calls!(
        "ucomisd xmm0, xmm0; jnp 2f; mov qword ptr [rbp + 8 * {wrong}], 0; 2:"
    ));
    assert_told_apart(calls!("2: ucomisd xmm0, xmm0; .if {wrong}; jp 2b; .endif"));
}

/// Each of the first faults is out of reach, but only a solver can tell.
#[test]
fn no_limit_drops_a_fault() {
    assert_told_apart(calls!(
        "mov rax, [rbx]; cmp rax, 5; jae 2f; cmp rax, 9; jb 2f
        .rept 3 + 1100 * {wrong}; mov rcx, [rbx + 8]; .endr
        2: .if {wrong}; mov [rbx], rax; .endif"
    ));
    assert_told_apart(calls!(
        "mov rax, [rbx]; and eax, 1 + 1022 * {wrong}; xor ecx, ecx; jmp 3f
        2: inc ecx; cmp ecx, 1000; jne 3f; xorpd xmm0, xmm0
        3: cmp ecx, eax; jb 2b"
    ));
}

#[test]
fn each_lane_of_a_kernel_counts() {
    assert_told_apart(kernels!(
        "2: mov rax, [r8 + 8*rcx]; mov [r9 + 8*rcx], rax
        mov rax, [r8 + 8*rcx + 8 - 8 * {wrong}]; mov [r9 + 8*rcx + 8], rax
        check 0; check 1; add rcx, 2; cmp rcx, rdx; jb 2b"
    ));
    assert_told_apart(kernels!(
        "2: movupd xmm0, [r8 + 8*rcx]; shufpd xmm0, xmm0, 2 - {wrong}; movupd [r9 + 8*rcx], xmm0
        check 0; check 1; add rcx, 2; cmp rcx, rdx; jb 2b"
    ));
    assert_told_apart(kernels!(
        "2: movupd xmm0, [r8 + 8*rcx]; movupd [r9 + 8*rcx], xmm0
        check 0; check (1-{wrong}); add rcx, 2; cmp rcx, rdx; jb 2b"
    ));
}

#[test]
fn each_turn_of_a_kernel_counts() {
    // A register that is 0 on the first two turns only.
    assert_told_apart(kernels!(
        "xor r10d, r10d; xor r11d, r11d
        2: mov rax, [r8 + 8*rcx]; xor rax, r10; mov [r9 + 8*rcx], rax; mov r10, r11; mov r11d, {wrong}
        check 0; inc rcx; cmp rcx, rdx; jb 2b"
    ));
    // A fault at a late row.
    assert_told_apart(kernels!(
        "2: mov rax, [r8 + 8*rcx]; mov r10, rcx; shr r10, 20; and r10, {wrong}; xor rax, r10
        mov [r9 + 8*rcx], rax; check 0; inc rcx; cmp rcx, rdx; jb 2b"
    ));
    // The last row is spoilt on the way out.
    assert_told_apart(kernels!(
        "2: mov rax, [r8 + 8*rcx]; mov [r9 + 8*rcx], rax; check 0; inc rcx; cmp rcx, rdx; jb 2b
        add rax, {wrong}; mov [r9 + 8*rcx - 8], rax"
    ));
    // The first row is left out, and then the last.
    assert_told_apart(kernels!(
        "add rcx, {wrong}
        2: mov rax, [r8 + 8*rcx]; mov [r9 + 8*rcx], rax; check 0; inc rcx; cmp rcx, rdx; jb 2b"
    ));
    assert_told_apart(kernels!(
        "sub rdx, {wrong}
        2: mov rax, [r8 + 8*rcx]; mov [r9 + 8*rcx], rax; check 0; inc rcx; cmp rcx, rdx; jb 2b"
    ));
}
