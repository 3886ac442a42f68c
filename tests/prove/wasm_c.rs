//! Modules with a C function that break one rule each, beside twins that keep it.

use qomn_prove::{Argument, Convention, Success};

use crate::wasm_rules::Twin;

/// `z = sin(a)` and `k = 2.5`, by way of a frame and a constant, as clang lays them out.
const C: &str = r#"(module
  (import "env" "m_sin" (func $sin (param f64) (result f64)))
  (memory (export "memory") 1)
  (global $stack (mut i32) (i32.const 1024))
  (global (export "__heap_base") i32 (i32.const 2048))
  (data (i32.const 1024) "\00\00\00\00\00\00\04\40")
  (func (export "plan") (param $in i32) (param $out i32) (result i32) (local $frame i32)
    (global.set $stack (local.tee $frame (i32.sub (global.get $stack) (i32.const 16))))
    (f64.store offset=8 (local.get $frame) (call $sin (f64.load (local.get $in))))
    (f64.store offset=0 (local.get $out) (f64.load offset=8 (local.get $frame)))
    (f64.store offset=8 (local.get $out) (f64.load (i32.const 1024)))
    (global.set $stack (i32.add (local.get $frame) (i32.const 16)))
    (; end ;) (i32.const 0)))"#;

fn c_function(check: impl Fn(&Twin<'_>)) {
    let mut convention = Convention::default();
    (convention.success, convention.inputs_finite) = (Success::Int(0), true);
    let body = r#"let z = sin(a); let k = 2.5; output z label "z"; output k label "k";"#;
    check(&Twin::new("a: f64", body, C.into(), Some(&convention)));
}

#[test]
fn a_c_function_leaves_its_data_and_stack_pointer_as_they_were() {
    c_function(|twin| {
        let last = |expected, code| twin.with(expected, "(; end ;)", code);
        twin.with("refuted", r"\04\40", r"\05\40");
        last("proved", "(i32.store8 (i32.const 1032) (i32.const 1))");
        last("unknown writes outside", "(i32.store8 (i32.const 1031) (i32.const 1))");
        last("unknown writes outside", "(i32.store8 (i32.const 2048) (i32.const 1))");
        last("unknown the stack", "(global.set $stack (local.get $frame))");
        twin.with(
            "refuted",
            "(f64.load offset=8 (local.get $frame))",
            "(f64.load (local.get $frame))",
        );
    });
}

#[test]
fn another_export_may_change_data_and_the_stack_pointer() {
    c_function(|twin| {
        let other =
            |code| format!(r#"(func $other (export "other") {code}) (func (export "plan")"#);
        let [reads, writes] =
            ["(drop (i32.load (i32.const 0)))", "(i32.store (i32.const 1028) (i32.const 0))"];
        let (entry, no_frame) =
            (r#"(func (export "plan")"#, ("(global.get $stack)", "(i32.const 512)"));
        twin.with("proved", entry, &other(reads));
        twin.with("unknown not known", entry, &other("(global.set $stack (i32.const 0))"));
        twin.is("unknown the export other may change", &[(entry, &other(writes)), no_frame]);
        twin.is(
            "proved",
            &[
                (entry, &other(writes)),
                no_frame,
                ("(f64.load (i32.const 1024))", "(f64.const 2.5)"),
            ],
        );
        twin.with("unknown", "(memory", r#"(table (export "table") 1 funcref) (memory"#);
        let hands_out = |ty, value| {
            format!(
                r#"(func $hidden {writes}) (global $kept (mut {ty}) ({value}))
                   (func (export "other") (result {ty}) (global.get $kept)) {entry}"#
            )
        };
        twin.with("proved", entry, &hands_out("i64", "i64.const 0"));
        twin.with("unknown not known", entry, &hands_out("funcref", "ref.func $hidden"));
    });
}

#[test]
fn the_memory_where_a_host_puts_its_buffers_is_not_the_modules() {
    c_function(|twin| {
        let (heap, store) = ("i32 (i32.const 2048)", "(i32.store (i32.const 2048) (i32.const 1))");
        let sum = "i32 (i32.add (i32.const 2000) (i32.const 48))";
        twin.is("proved", &[(heap, "i32 (i32.const 2052)"), ("(; end ;)", store)]);
        twin.is("refused `__heap_base`", &[(heap, sum), ("(; end ;)", store)]);
        twin.with("refused `__heap_base`", heap, "(mut i32) (i32.const 2048)");
        twin.with("proved", heap, "i32 (i32.const 1032)");
        twin.with("refused past its `__heap_base`", heap, "i32 (i32.const 1031)");
    });
}

#[test]
fn a_c_function_keeps_to_its_buffers_and_symbols() {
    c_function(|twin| {
        let last = |expected, code| twin.with(expected, "(; end ;)", code);
        last("unknown writes outside", "(f64.store offset=16 (local.get $out) (f64.const 0))");
        last("unknown writes outside", "(f64.store (local.get $in) (f64.const 0))");
        last("unknown reads outside", "(drop (i32.load8_u offset=8 (local.get $in)))");
        last(
            "proved",
            "(drop (i32.load8_u (i32.sub (i32.add (local.get $in) (i32.const 9)) (i32.const 2))))",
        );
        // Each comes to the input modulo 2^32, and may trap.
        last(
            "unknown reads outside",
            "(drop (f64.load offset=8 (i32.sub (local.get $in) (i32.const 8))))",
        );
        last(
            "unknown reads outside",
            "(drop (f64.load offset=0xfffffffc (i32.add (local.get $in) (i32.const 4))))",
        );
        let either = "(select (local.get $in) (local.get $out) (f64.lt (f64.load (local.get $in)) (f64.const 0)))";
        let [forward, back] = [0, -4]
            .map(|it| format!("(drop (i32.load offset=4 (i32.add {either} (i32.const {it}))))"));
        twin.with("proved", "(; end ;)", &forward);
        twin.with("unknown reads outside", "(; end ;)", &back);
        twin.with("unknown `m_cos`", r#""m_sin""#, r#""m_cos""#);
        twin.beside(
            "refused has the type",
            r#"(import "other" "m_sin" (func (param f32) (result f32)))"#,
        );
        twin.with("refused has the type", "(param $out i32)", "(param $out i32) (param i32)");
        twin.with("refused `memory`", r#"(export "memory")"#, "");
    });
}

#[test]
fn a_c_function_takes_doubles_and_scratch_and_returns_a_bool() {
    let mut convention = Convention::default();
    convention.arguments =
        vec![Argument::Input(1), Argument::Scratch(8), Argument::Outputs, Argument::Input(0)];
    let text = r#"(module (memory (export "memory") 0)
      (func (export "plan") (param $b f64) (param $scratch i32) (param $out i32) (param $a f64) (result i32)
        (f64.store (local.get $scratch) (f64.sub (local.get $a) (local.get $b)))
        (memory.copy (local.get $out) (local.get $scratch) (i32.const 8))
        (f64.lt (f64.abs (f64.load (local.get $out))) (f64.const inf))))"#;
    let twin = Twin::new(
        "a: f64, b: f64",
        r#"let z = a - b; output z label "z";"#,
        text.into(),
        Some(&convention),
    );
    twin.with("refuted", "(local.get $a) (local.get $b)", "(local.get $b) (local.get $a)");
    twin.with("refuted", "f64.lt", "f64.le");
    twin.with("refuted", "(i32.const 8)", "(i32.const 7)");
    twin.with("unknown no bool", "inf))", "inf)) (i32.mul (i32.const 3))");
}
