//! Programs for `z = a` that break a rule of the machine or of its convention, beside right twins.

use qomn_prove::Architecture::{self, Aarch64, Aarch64Apple};
use qomn_prove::{Code, Entry, Function, MachineCode, Native, Operand, Verdict, prove_code};

use crate::plan;

const ADDRESS: u64 = 0x7777_0000_0000;
/// `ldr d0, [x0]; str d0, [x1]; fsub d1, d0, d0; fcmp d1, d1; cset w0, vc`
const BODY: [u32; 5] = [0xfd40_0000, 0xfd00_0020, 0x1e60_3801, 0x1e61_2020, 0x1a9f_67e0];
const RET: u32 = 0xd65f_03c0;

/// The body, and then these instructions.
fn program(architecture: Architecture, end: &[u32]) -> Native {
    let bytes = BODY.iter().chain(end).flat_map(|it| it.to_le_bytes()).collect();
    let functions = vec![Function { address: ADDRESS, bytes }];
    let (symbols, text_tests) = Default::default();
    let code = MachineCode { functions, symbols, text_tests, entry: Entry::Call(ADDRESS) };
    Native::new(architecture, code)
}

/// `proved`, or else why not.
fn verdict(native: Native) -> String {
    let plan = plan("a: f64", r#"let z = a; output z label "z";"#);
    match prove_code(&plan, &Code::Native(native)) {
        Verdict::Unknown(reason) => reason,
        verdict => verdict.name().into(),
    }
}

/// What is said on Linux, and on Apple's systems.
#[track_caller]
fn check(end: &[u32], expected: [&str; 2]) {
    for (architecture, expected) in [Aarch64, Aarch64Apple].into_iter().zip(expected) {
        let said = verdict(program(architecture, end));
        let agrees = if expected == "proved" { said == expected } else { said.contains(expected) };
        assert!(agrees, "{architecture:?}: {said}");
    }
}

#[test]
fn the_callers_registers_are_kept() {
    let lost = ["does not restore its caller's registers"; 2];
    check(&[0x1e60_4010, RET], ["proved"; 2]); // fmov d16, d0
    check(&[0x4e18_1c08, RET], ["proved"; 2]); // mov v8.d[1], x0
    check(&[0x1e60_4008, RET], lost); // fmov d8, d0
    check(&[0xaa00_03e9, RET], ["proved"; 2]); // mov x9, x0
    check(&[0xaa00_03f3, RET], lost); // mov x19, x0
}

#[test]
fn apple_reserves_x18() {
    let expected = ["proved", "uses a register that the system reserves"];
    check(&[0xaa00_03f2, RET], expected); // mov x18, x0
    check(&[0xaa12_03e9, RET], expected); // mov x9, x18
}

#[test]
fn only_apple_has_a_red_zone() {
    // str d0, [sp, #-16]!; ldr d0, [sp], #16
    check(&[0xfc1f_0fe0, 0xfc41_07e0, RET], ["proved"; 2]);
    check(&[0xfc1f_83e0, RET], ["writes outside", "proved"]); // stur d0, [sp, #-8]
    check(&[0xfc17_83e0, RET], ["writes outside"; 2]); // stur d0, [sp, #-136]
}

#[test]
fn a_probe_may_touch_the_stack_below_the_frame_but_not_above() {
    let (below, above, probe) = (0x9281_fff0, 0xd280_0010, 0xb830_6bff);
    check(&[below, probe, RET], ["proved"; 2]); // mov x16, #-4096; str wzr, [sp, x16]
    check(&[above, probe, RET], ["writes outside"; 2]); // mov x16, #0
    check(&[below, probe, 0xb870_6be9, RET], ["reads outside"; 2]); // ldr w9, [sp, x16]
}

#[test]
fn the_stack_pointer_is_aligned_when_it_is_a_base() {
    // sub sp, sp, #n; str d0, [sp]; add sp, sp, #n
    let frame = |n: u32| [0xd100_03ff | n << 10, 0xfd00_03e0, 0x9100_03ff | n << 10, RET];
    check(&frame(16), ["proved"; 2]);
    check(&frame(8), ["may be misaligned"; 2]);
}

#[test]
fn a_second_branch_on_one_condition_goes_the_way_of_the_first() {
    let (b_vs, b_vc, udf) = (0x5400_0046, 0x5400_0047, 0); // each skips one instruction
    check(&[b_vs, b_vs, RET, udf], ["proved"; 2]);
    check(&[b_vs, b_vc, RET, udf], ["may trap"; 2]);
}

#[test]
fn a_call_overwrites_the_link_register() {
    // `mov x9, x30` and `mov x30, x9`, and a call of the last instruction
    let (save, restore, call) = (0xaa1e_03e9, 0xaa09_03fe, 0x9400_0003);
    check(&[save, call, restore, RET, RET], ["proved"; 2]);
    check(&[save, call, save, RET, RET], ["may not return to its caller"; 2]);
}

#[test]
fn a_signed_address_comes_back_only_by_the_same_key_and_stack_pointer() {
    let (paciasp, autiasp, autibsp) = (0xd503_233f, 0xd503_23bf, 0xd503_23ff);
    let (down, up) = (0xd100_43ff, 0x9100_43ff); // sp, by 16
    check(&[paciasp, down, up, autiasp, RET], ["proved"; 2]);
    let wrong: [&[u32]; 4] = [
        &[paciasp, RET],
        &[autiasp, RET],
        &[paciasp, autibsp, RET],
        &[paciasp, down, autiasp, up, RET],
    ];
    wrong.into_iter().for_each(|end| check(end, ["may not return to its caller"; 2]));
}

#[test]
fn a_return_that_authenticates_needs_its_feature() {
    let with = |features: &[&str]| {
        let mut native = program(Aarch64Apple, &[0xd503_237f, 0xd65f_0fff]); // pacibsp; retab
        native.features = Some(features.iter().map(|&it| it.into()).collect());
        verdict(native)
    };
    assert_eq!(with(&["paca"]), "proved");
    assert!(with(&[]).contains("needs the CPU feature paca"));
}

#[test]
fn a_proof_covers_only_the_same_code_with_more_features() {
    let code = |end: u32, features: Option<&[&str]>| {
        let mut native = program(Aarch64, &[end]);
        native.features = features.map(|it| it.iter().map(|&it| it.into()).collect());
        Code::Native(native)
    };
    let ascending = [Some(&[][..]), Some(&["paca"]), None].map(|it| code(RET, it));
    for (place, one) in ascending.iter().enumerate() {
        assert_eq!(ascending.each_ref().map(|it| one.covers(it)), [0, 1, 2].map(|it| place <= it));
        assert!(!one.covers(&code(RET ^ 32, None)));
        assert!(!one.covers(&Code::Native(program(Aarch64Apple, &[RET]))));
    }
    assert_eq!(Code::distinct(ascending.iter().rev()), [&ascending[0]]);
    assert_ne!(Operand::Constant(0.0), Operand::Constant(-0.0));
}

#[test]
fn a_bool_has_32_bits_for_apple() {
    // orr w0, w0, #0x100
    check(&[0x3218_0000, RET], ["proved", "refuted"]);
}

#[test]
fn what_the_architecture_leaves_unpredictable_is_refused() {
    let (down, up, copy) = (0xd100_43ff, 0x9100_43ff, 0x9100_03e9); // the last is mov x9, sp
    let refused = ["is not modelled"; 2];
    check(&[down, 0xa8c1_2be9, RET], ["proved"; 2]); // ldp x9, x10, [sp], #16
    check(&[down, 0xa8c1_27e9, RET], refused); // ldp x9, x9, [sp], #16
    check(&[down, copy, 0xf840_852a, up, RET], ["proved"; 2]); // ldr x10, [x9], #8
    check(&[down, copy, 0xf840_8529, up, RET], refused); // ldr x9, [x9], #8
}

#[test]
fn instructions_are_aligned() {
    let mut native = program(Aarch64, &[RET]);
    native.code.functions[0].address += 2;
    native.code.entry = Entry::Call(ADDRESS + 2);
    assert!(verdict(native).contains("may be misaligned"));
}
