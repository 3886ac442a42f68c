//! Code that no JIT made: the wrong back ends of the determinism tests, each beside its right twin.

#![allow(unsafe_code)]

use std::sync::Arc;

use iced_x86::Code::{self, *};
use iced_x86::Register::{self, *};
use iced_x86::{Encoder, IcedError, Instruction, MemoryOperand};
use qomn_conformance::{Finding, InProcess, Level, check, corpus};
use qomn_interp::math::{self, Operation};
use qomn_interp::{Arguments, Interpreter, Value};
use qomn_prove::{Architecture, Counterexample, Entry, Function, MachineCode, Native, Verdict};

use crate::native::Loaded;
use crate::{plans_of, source};

type Encoded = Result<Instruction, IcedError>;

extern "C" fn our_pow(x: f64, y: f64) -> f64 {
    math::unchecked(Operation::Pow, &[x, y])
}

extern "C" fn host_pow(x: f64, y: f64) -> f64 {
    x.powf(y)
}

fn op(code: Code, to: Register, from: Register) -> Encoded {
    Instruction::with2(code, to, from)
}

fn constant(to: Register, value: f64) -> [Encoded; 2] {
    [Instruction::with2(Mov_r64_imm64, RAX, value.to_bits()), op(Movq_xmm_rm64, to, RAX)]
}

fn input(index: i64) -> MemoryOperand {
    MemoryOperand::with_base_displ(RBX, 8 * index)
}

/// `body` finds `a`, `b` and `c` in `xmm0` to `xmm2`, and leaves the output in `xmm0`. The call fails
/// unless the inputs are finite, and the number in `checked`.
fn function(body: &[Encoded], checked: Register) -> MachineCode {
    let saved = [RBX, RBP, R12];
    let mut code: Vec<_> = saved.map(|it| Instruction::with1(Push_r64, it)).into();
    code.extend([op(Mov_r64_rm64, RBX, RDI), op(Mov_r64_rm64, RBP, RSI)]);
    code.extend((0..3).map(|n| Instruction::with2(Movsd_xmm_xmmm64, XMM0 + n as u32, input(n))));
    code.extend_from_slice(body);
    code.push(Instruction::with2(Movsd_xmmm64_xmm, MemoryOperand::with_base(RBP), XMM0));
    code.push(op(Subsd_xmm_xmmm64, checked, checked));
    code.extend((0..3).map(|n| Instruction::with2(Mulsd_xmm_xmmm64, checked, input(n))));
    code.extend([op(Ucomisd_xmm_xmmm64, checked, checked), Instruction::with1(Setnp_rm8, AL)]);
    code.extend(saved.into_iter().rev().map(|it| Instruction::with1(Pop_r64, it)));
    code.push(Ok(Instruction::with(Retnq)));

    let mut encoder = Encoder::new(64);
    code.into_iter().for_each(|it| _ = encoder.encode(&it.unwrap(), 0).unwrap());
    let address = 0x7777_0000_0000;
    MachineCode {
        functions: vec![Function { address, bytes: encoder.take_buffer() }],
        symbols: vec![(our_pow as *const () as u64, Operation::Pow)],
        text_tests: Vec::new(),
        entry: Entry::Call(address),
    }
}

fn source_of(expr: &str) -> String {
    source("a: f64, b: f64, c: f64", &format!(r#"let z = {expr}; output z label "z";"#))
}

fn verdict(expr: &str, code: MachineCode) -> Verdict {
    let loaded = Loaded::new(code);
    // SAFETY: the checker runs only code that it has followed to its end.
    let run = |arguments: &Arguments| unsafe { loaded.call(arguments) };
    qomn_prove::prove(&plans_of(&source_of(expr))[0], &loaded.code, Some(&run))
}

#[track_caller]
fn assert_proved(expr: &str, body: &[Encoded]) {
    let verdict = verdict(expr, function(body, XMM0));
    assert!(matches!(verdict, Verdict::Proved), "{verdict:?}");
}

/// Its case must be one that the interpreter passes.
#[track_caller]
fn assert_refuted(expr: &str, code: MachineCode) -> Counterexample {
    let found = match verdict(expr, code) {
        Verdict::Refuted(found) => found,
        other => panic!("{other:?}"),
    };
    let finding =
        Finding::of_call("prove.t".into(), &source_of(expr), &found.arguments, found.to_string());
    let case = &corpus::parse("finding", &finding.toml).unwrap()[0];
    let passes = check(&mut InProcess::new(Arc::new(Interpreter)), case, Level::Exact).is_ok();
    assert!(
        passes && case.expected.get("error").is_none() == found.expected.is_some(),
        "{}",
        finding.toml
    );
    found
}

#[track_caller]
fn assert_unknown(expr: &str, body: &[Encoded], words: &[&str]) {
    match verdict(expr, function(body, XMM0)) {
        Verdict::Unknown(reason) => assert!(words.iter().all(|it| reason.contains(it)), "{reason}"),
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_fused_multiply_add_is_refuted() {
    assert_proved(
        "a * b + c",
        &[op(Mulsd_xmm_xmmm64, XMM0, XMM1), op(Addsd_xmm_xmmm64, XMM0, XMM2)],
    );
    let fused =
        function(&[Instruction::with3(VEX_Vfmadd213sd_xmm_xmm_xmmm64, XMM0, XMM1, XMM2)], XMM0);
    let unrun = qomn_prove::prove(&plans_of(&source_of("a * b + c"))[0], &fused, Option::None);
    assert!(matches!(&unrun, Verdict::Refuted(_)), "{unrun:?}");
    if is_x86_feature_detected!("fma") {
        assert_refuted("a * b + c", fused);
    }
}

#[test]
fn a_reciprocal_is_refuted() {
    assert_proved("a / b", &[op(Divsd_xmm_xmmm64, XMM0, XMM1)]);
    let rest = [op(Divsd_xmm_xmmm64, XMM2, XMM1), op(Mulsd_xmm_xmmm64, XMM0, XMM2)];
    assert_refuted("a / b", function(&[constant(XMM2, 1.0), rest].concat(), XMM0));
}

#[test]
fn a_swapped_min_is_refuted_by_two_zeros() {
    let swapped = [op(Movapd_xmm_xmmm128, XMM2, XMM0), op(Minsd_xmm_xmmm64, XMM0, XMM1)];
    let other_order = [op(Minsd_xmm_xmmm64, XMM1, XMM2), op(Orpd_xmm_xmmm128, XMM0, XMM1)];
    assert_proved("min(a, b)", &[swapped.clone(), other_order].concat());
    let found = assert_refuted("min(a, b)", function(&swapped, XMM0));
    assert!(found.arguments.values()[..2].iter().all(|it| it.number() == Some(0.0)));
}

#[test]
fn a_dropped_overflow_check_is_refuted() {
    let product = [op(Mulsd_xmm_xmmm64, XMM0, XMM1)];
    assert_proved("a * b", &product);
    assert!(assert_refuted("a * b", function(&product, XMM1)).expected.is_none());
}

#[test]
fn the_hosts_pow_is_not_proved() {
    let call = |function: *const ()| {
        [
            Instruction::with2(Mov_r64_imm64, RAX, function as u64),
            Instruction::with1(Call_rm64, RAX),
        ]
    };
    assert_proved("pow(a, b)", &call(our_pow as *const ()));
    assert_unknown("pow(a, b)", &call(host_pow as *const ()), &["`call rax`", "listed symbol"]);
}

#[test]
fn a_fault_at_one_single_input_is_refuted_there() {
    const UNLUCKY: f64 = 1_234.000_000_567;
    let sum = [op(Addsd_xmm_xmmm64, XMM1, XMM0)];
    let zero_if_unlucky = [
        Instruction::with3(Cmppd_xmm_xmmm128_imm8, XMM0, XMM2, 4),
        op(Andpd_xmm_xmmm128, XMM0, XMM1),
    ];
    let body = [&sum[..], &constant(XMM2, UNLUCKY), &zero_if_unlucky].concat();
    let found = assert_refuted("a + b", function(&body, XMM1));
    assert_eq!(found.arguments.values()[0], Value::Float(UNLUCKY));
}

#[test]
fn an_instruction_without_a_model_is_never_passed_over() {
    let harmless = op(Rcpss_xmm_xmmm32, XMM7, XMM7);
    assert_proved("a", &[]);
    assert_unknown("a", &[harmless], &["`rcpss xmm7,xmm7` at byte", "is not modelled"]);
}

#[test]
fn code_must_keep_to_its_memory_and_the_calling_convention() {
    let store = |base, offset| {
        Instruction::with2(Movsd_xmmm64_xmm, MemoryOperand::with_base_displ(base, offset), XMM0)
    };
    assert_proved("a", &[store(RSP, -128)]);
    for (base, offset) in [(RBP, 8), (RBP, -8), (RBX, 0), (RSP, 32), (RSP, -136)] {
        assert_unknown("a", &[store(base, offset)], &["writes outside"]);
    }
    assert_unknown(
        "a",
        &[Instruction::with2(Movsd_xmm_xmmm64, XMM7, input(3))],
        &["reads outside"],
    );
    assert_unknown("a", &[store(RSP, 24)], &["writes outside"]);
    assert_unknown("a", &[op(Xor_r32_rm32, R13D, R13D)], &["caller's registers"]);
    assert_unknown("a", &[store(RSP, 0)], &["caller's registers"]);
    assert_unknown("a", &[Instruction::with2(Addpd_xmm_xmmm128, XMM7, input(0))], &["misaligned"]);
}

#[test]
fn code_must_keep_to_the_features_of_its_configuration() {
    let code = function(&[Instruction::with3(Roundsd_xmm_xmmm64_imm8, XMM0, XMM0, 9)], XMM0);
    let verdict = |features: &[&str]| {
        let mut native = Native::new(Architecture::X86_64, code.clone());
        native.features = Some(features.iter().map(|&it| it.into()).collect());
        qomn_prove::prove_code(
            &plans_of(&source_of("floor(a)"))[0],
            &qomn_prove::Code::Native(native),
        )
    };
    assert!(matches!(verdict(&["sse4.1"]), Verdict::Proved));
    let lacking = verdict(&["sse3"]);
    assert!(
        matches!(&lacking, Verdict::Unknown(why) if why.contains("feature sse4.1")),
        "{lacking:?}"
    );
}

#[test]
fn a_fault_that_takes_nan_or_infinity_is_refuted_and_says_so() {
    let mut code = function(&[], XMM0);
    // The last product, which tests `c`, reads `b` instead.
    let (bytes, product) = (&mut code.functions[0].bytes, [0xf2, 0x0f, 0x59, 0x43, 16]);
    let place = bytes.windows(5).position(|it| it == product).unwrap();
    bytes[place + 4] = 8;
    let Verdict::Refuted(found) = verdict("a", code) else { panic!("it is not refuted") };
    assert!(!found.is_ordinary && found.to_string().contains("when `c` is"), "{found}");
}
