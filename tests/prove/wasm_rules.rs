//! Modules that break one rule each, beside twins that keep it.

use qomn_interp::Plan;
use qomn_interp::math::Operation;
use qomn_prove::offer::{read, write};
use qomn_prove::{Code, Convention, Module, Verdict, prove_code};

use crate::plan;

/// A right module in the text format, and changes to it.
pub struct Twin<'a> {
    plan: std::sync::Arc<Plan>,
    text: String,
    convention: Option<&'a Convention>,
}

impl<'a> Twin<'a> {
    /// It must be proved.
    #[track_caller]
    pub fn new(
        parameters: &str,
        body: &str,
        text: String,
        convention: Option<&'a Convention>,
    ) -> Self {
        let twin = Self { plan: plan(parameters, body), text, convention };
        twin.is("proved", &[]);
        twin
    }

    /// With these replacements, the outcome starts with the first word of `expected`, and has the rest.
    #[track_caller]
    pub fn is(&self, expected: &str, changes: &[(&str, &str)]) {
        let text = changes.iter().fold(self.text.clone(), |text, (old, new)| {
            assert!(text.contains(old), "{old} is not in {text}");
            text.replacen(old, new, 1)
        });
        let mut module = Module::emitted(wat::parse_str(&text).unwrap());
        if let Some(convention) = self.convention {
            (module.entry, module.convention) = ("plan".into(), Some(convention.clone()));
            module.symbols = vec![("m_sin".into(), Operation::Sin)];
        }
        let code = Code::Wasm(module);
        let outcome = match (
            read(&self.plan, &write(&self.plan, &code).unwrap()),
            prove_code(&self.plan, &code),
        ) {
            (Err(refusal), Verdict::Unknown(_)) => format!("refused {refusal}"),
            (Ok(_), Verdict::Unknown(reason)) => format!("unknown {reason}"),
            (Ok(_), verdict) => verdict.name().into(),
            (Err(refusal), verdict) => panic!("{refusal}, and it is {verdict:?}"),
        };
        let (kind, words) = expected.split_once(' ').unwrap_or((expected, ""));
        assert!(outcome.starts_with(kind) && outcome.contains(words), "{outcome}, for {text}");
    }

    #[track_caller]
    pub fn with(&self, expected: &str, old: &str, new: &str) {
        self.is(expected, &[(old, new)]);
    }

    /// With more at the start of the module.
    #[track_caller]
    pub fn beside(&self, expected: &str, fields: &str) {
        self.with(expected, "(module", &format!("(module {fields}"));
    }
}

/// `z = a`, where both have this type, by our own ABI.
fn copy(ty: &str, [wasm, default]: [&str; 2]) -> Twin<'static> {
    let (declared, described) = match default.split_once(' ') {
        Some((source, json)) => (format!(" = {source}"), format!(", 'default': {json}")),
        None => Default::default(),
    };
    let text = format!(
        r#"(module (memory (export "memory") 1)
             (func (export "call") (param $a {wasm}) (result i32)
               ({wasm}.store offset=16 (i32.const 0) (local.get $a)) (return (i32.const 0)))
             (@custom "qomn" "{{'abi': 1, 'parameters': [{{'name': 'a', 'type': '{ty}'{described}}}],"
               "'outputs': [{{'name': 'z', 'type': '{ty}'}}], 'strings': []}}"))"#
    );
    Twin::new(
        &format!("a: {ty}{declared}"),
        r#"let z = a; output z label "z";"#,
        text.replace('\'', "\\22"),
        None,
    )
}

/// `code` with the section that the module of this plan has.
fn described(parameters: &str, body: &str, code: &str) -> Twin<'static> {
    let bytes = qomn_wasm::emit(&plan(parameters, body));
    let section =
        wasmparser::Parser::new(0).parse_all(&bytes).find_map(|payload| match payload.unwrap() {
            wasmparser::Payload::CustomSection(section) => {
                Some(String::from_utf8_lossy(section.data()).into_owned())
            }
            _ => None,
        });
    let text = format!(
        r#"(module {code} (memory (export "memory") 1) (@custom "qomn" {:?}))"#,
        section.unwrap()
    );
    Twin::new(parameters, body, text, None)
}

#[test]
fn each_type_crosses_as_itself() {
    let a = "(local.get $a)";
    let twin = copy("i64", ["i64", ""]);
    twin.with("refuted", a, "(i64.trunc_sat_f64_s (f64.convert_i64_s (local.get $a)))");
    twin.with("refuted", "i64.store", "i64.store32");
    twin.with("proved", a, "(i64.rotl (i64.rotr (local.get $a) (i64.const 5)) (i64.const 5))");
    let twin = copy("f32", ["f32", ""]);
    twin.with("proved", a, "(f32.copysign (f32.abs (local.get $a)) (local.get $a))");
    twin.with("refuted", a, "(f32.abs (local.get $a))");
    twin.is("refuted", &[("f32.store", "f64.store"), (a, "(f64.promote_f32 (local.get $a))")]);
    let twin = copy("bool", ["i32", ""]);
    twin.with("proved", a, "(i32.and (local.get $a) (i32.const 1))");
    twin.with("refuted", a, "(i32.eqz (local.get $a))");
    twin.with("refuted", "i32.store", "i32.store8");
    let twin = copy("str", ["i32", ""]);
    twin.with("refuted", a, "(i32.xor (local.get $a) (i32.const 1))");
    let twin = copy("f64", ["f64", ""]);
    twin.with("refuted", a, "(f64.add (local.get $a) (f64.const 0))");
    twin.with("refuted", "offset=16", "offset=24");
    twin.with("refused has the type", "(param $a f64)", "(param $a f64) (param f64)");
}

#[test]
fn a_str_has_the_number_that_the_section_gives_it() {
    let twin = described(
        "a: str",
        r#"let y = "steel"; let z = a == "wood"; output y label "y"; output z label "z";"#,
        r#"(func (export "call") (param $a i32) (result i32)
             (i32.store (i32.const 16) (i32.const 0))
             (i32.store (i32.const 24) (i32.eq (local.get $a) (i32.const 1))) (i32.const 0))"#,
    );
    let (strings, swapped) = (r#"[\"steel\",\"wood\"]"#, r#"[\"wood\",\"steel\"]"#);
    twin.with("refuted", strings, swapped);
    twin.is(
        "proved",
        &[
            (strings, swapped),
            ("(i32.const 0))", "(i32.const 1))"),
            ("$a) (i32.const 1)", "$a) (i32.const 0)"),
        ],
    );
    twin.with("refuted", strings, r#"[\"steel\"]"#);
    twin.with("refuted", strings, r#"[\"wood\",\"wood\",\"steel\"]"#);
    twin.with("refuted", "i32.eq", "i32.ge_u");
}

#[test]
fn the_section_must_describe_the_plan() {
    let twin = copy("f64", ["f64", "0.0 0.0"]);
    twin.with("refused ABI 2", ": 1,", ": 2,");
    twin.with("refused parameters of", r"\22a\22", r"\22b\22");
    twin.with("refused outputs of", r"\22z\22", r"\22y\22");
    twin.with("refused parameters of", r"\22f64", r"\22f32");
    twin.with("refused default of `a`", "0.0", "-0.0");
    twin.with("refused default of `a`", "default", "other");
    twin.with("proved", "0.0", "0");
    twin.with("refused lists 2 outputs", r"\22outputs\22: [", r"\22outputs\22: [{}, ");
    twin.with("refused malformed", "strings", "other");
    twin.with("refused 0 sections", r#""qomn""#, r#""other""#);
    twin.beside("refused 2 sections", r#"(@custom "qomn" "{}")"#);
    copy("i64", ["i64", "9007199254740993 '9007199254740993'"]).with(
        "refused default",
        "993",
        "992",
    );
    copy("bool", ["i32", "true true"]).with("refused default", "true", "false");
}

#[test]
fn our_abi_fixes_exports_imports_and_statuses() {
    let twin = described(
        "a: f64",
        r#"let z = sin(a); assert a > 0.0 msg "m"; output z label "z";"#,
        r#"(import "math" "sin" (func $sin (param f64) (result f64)))
           (func (export "call") (param $a f64) (result i32)
             (f64.store (i32.const 16) (call $sin (local.get $a)))
             (select (i32.const 0) (i32.const 1) (f64.gt (local.get $a) (f64.const 0))))"#,
    );
    twin.with("proved", "(i32.const 1)", "(i32.const 2)");
    twin.with("refuted", "(i32.const 1)", "(i32.const 3)");
    twin.with("unknown no status", "(i32.const 0)", "(i32.const 3)");
    twin.with("refuted", r#""sin""#, r#""cos""#);
    twin.with("refused ABI lacks", r#""sin""#, r#""sine""#);
    twin.with("refused ABI lacks", r#""math""#, r#""env""#);
    twin.with("refused has the type", r#""sin""#, r#""pow""#);
    twin.with("refused no function `call`", r#""call""#, r#""other""#);
    twin.with("refused `memory`", r#""memory""#, r#""other""#);
    twin.with("refused not valid", "f64.gt", "f32.gt");
    twin.with("unknown `f64.store`", r#""memory") 1"#, r#""memory") 0"#);
}

#[test]
fn earlier_calls_leave_their_memory_and_globals() {
    let (twin, a) = (copy("i64", ["i64", ""]), "(local.get $a)");
    twin.with("refuted", a, "(i64.add (local.get $a) (i64.load (i32.const 64)))");
    let plus = (a, "(i64.add (local.get $a) (global.get 0))");
    twin.is("proved", &[plus, ("(module", "(module (global i64 (i64.const 0))")]);
    twin.is("refuted", &[plus, ("(module", "(module (global (mut i64) (i64.const 0))")]);
}

#[test]
fn a_module_must_load_in_a_known_state() {
    let (twin, memory) = (copy("f64", ["f64", ""]), r#"(memory (export "memory") 1)"#);
    twin.beside("proved", "(func $f)");
    twin.beside("refused start function", "(func $f) (start $f)");
    twin.with("refused no function", memory, r#"(memory (export "memory") (import "math" "m") 1)"#);
    twin.beside("refused no function", r#"(import "math" "g" (global i32))"#);
    twin.beside("refused no function", r#"(import "math" "t" (table 1 funcref))"#);
    twin.with("refused shared", memory, r#"(memory (export "memory") 1 1 shared)"#);
    twin.beside("refused one memory", "(memory 1)");
    twin.with("refused GiB", memory, r#"(memory (export "memory") 65536)"#);
    twin.beside(
        "proved",
        r#"(data (i32.const 64) "ab") (data (i32.const 66) "c") (data (i32.const 65535) "d")"#,
    );
    twin.beside("refused overlap", r#"(data (i32.const 65) "c") (data (i32.const 64) "ab")"#);
    twin.beside("refused outside", r#"(data (i32.const 65535) "de")"#);
    twin.beside("proved", "(table 1 funcref) (elem (i32.const 0) 0)");
    twin.beside("refused outside", "(table 1 funcref) (elem (i32.const 1) 0)");
}

#[test]
fn what_may_trap_or_never_end_is_not_proved() {
    let twin = copy("f64", ["f64", ""]);
    let first =
        |expected, code: &str| twin.with(expected, "(f64.store", &format!("{code} (f64.store"));
    first("proved", "(drop (i32.trunc_sat_f64_s (local.get $a)))");
    first("unknown `i32.trunc_f64_s`", "(drop (i32.trunc_f64_s (local.get $a)))");
    first("proved", "(if (f64.ne (local.get $a) (local.get $a)) (then unreachable))");
    first("unknown may trap", "(if (f64.eq (local.get $a) (f64.const 7)) (then unreachable))");
    first("proved", "(drop (i32.div_u (i32.const 1) (i32.const 1)))");
    first("unknown may trap", "(drop (i32.div_u (i32.const 1) (i32.const 0)))");
    first("proved", "(drop (i64.load (i32.const 65528)))");
    first("unknown reads outside", "(drop (i64.load (i32.const 65529)))");
    first("unknown reads outside", "(drop (i64.load offset=16 (i32.const -8)))");
    first("proved", "(memory.fill (i32.const 0) (i32.const 0) (i32.const 0))");
    first("unknown `memory.fill`", "(memory.fill (i32.const 65537) (i32.const 0) (i32.const 0))");
    first("unknown `memory.grow`", "(drop (memory.grow (i32.const 1)))");
    first("unknown may not end", "(loop (br_if 0 (f64.eq (local.get $a) (f64.const 7))))");
    first("unknown may not end", "(drop (call 0 (local.get $a)))");
}
