//! What the keys of an offer say, and each way in which they can be wrong.

use qomn_interp::math::Operation;
use qomn_prove::offer::{Offer, read, write};
use qomn_prove::{Architecture, Argument, Code, Entry, Success, Text};
use serde_json::{Value as Json, json};

use crate::{PLAN, assert_refused, native, offer};

fn raw(changes: Json) -> Json {
    let mut keys = json!({ "machine": "x86-64", "address": 4096, "entry": null });
    keys.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    offer("raw", &[1, 2, 3, 4], keys)
}

#[test]
fn every_key_is_read_and_written_back() {
    let offer = raw(json!({
        "machine": "aarch64-apple", "address": "0x1000", "entry": "0xffff000000000001",
        "more": [{ "address": "18446462598732840960", "bytes": "BQY=" }],
        "symbols": { "0x20": "fmod", "48": "ceil" },
        "arguments": ["input:4", "scratch:24", "outputs", "inputs", "scratch:0"],
        "success": -7.0, "inputs_finite": true,
        "text_tests": [
            [{ "parameter": "grade" }, { "literal": "A36" }],
            [{ "literal": "" }, { "parameter": "grade" }],
        ],
    }));
    let first = native(&offer);
    let again = native(&write(&PLAN, &Code::Native(first.clone())).unwrap());
    for read in [first, again] {
        use Argument::*;
        let pieces: Vec<_> =
            read.code.functions.iter().map(|it| (it.address, &it.bytes[..])).collect();
        assert_eq!(pieces, [(0x1000, &[1, 2, 3, 4][..]), (0xffff << 48, &[5, 6])]);
        assert!(matches!(read.code.entry, Entry::Call(0xffff_0000_0000_0001)));
        assert_eq!(read.code.symbols, [(32, Operation::Remainder), (48, Operation::Ceil)]);
        assert_eq!(read.code.text_tests[0], [Text::Parameter(2), Text::Literal("A36".into())]);
        assert_eq!((read.architecture, read.is_whole), (Architecture::Aarch64Apple, false));
        let convention = read.convention;
        assert_eq!(convention.arguments, [Input(4), Scratch(24), Outputs, Inputs, Scratch(0)]);
        assert_eq!((convention.success, convention.inputs_finite), (Success::Int(-7), true));
    }
    assert!(!native(&raw(json!({}))).convention.inputs_finite);
}

#[test]
fn base64_may_lack_its_padding_or_have_line_breaks() {
    for bytes in ["AQIDBA==", "AQIDBA", "AQID\r\nBA==\n"] {
        assert_eq!(native(&raw(json!({ "bytes": bytes }))).code.functions[0].bytes, [1, 2, 3, 4]);
    }
}

#[test]
fn an_unsupported_plan_has_a_reason_and_nothing_else() {
    let read = read(&PLAN, &json!({ "unsupported": "too cold" }));
    assert!(matches!(read, Ok(Offer::Unsupported(why)) if why == "too cold"));
    assert_refused(&json!({ "unsupported": true }), "`unsupported` is true, and must be a string");
    assert_refused(&raw(json!({ "unsupported": "" })), "no place");
}

#[test]
fn a_wrong_key_is_refused_by_name() {
    let piece = |address: Json| json!({ "more": [{ "address": address, "bytes": "AAAA" }] });
    let test = |side: Json| json!({ "text_tests": [[side, { "literal": "" }]] });
    for (changes, words) in [
        (json!({ "format": "coff" }), "`format` is \"coff\""),
        (json!({ "bytes": "a-b_" }), "`bytes` is not base64"),
        (json!({ "bytes": "" }), "`entry` lies outside"),
        (json!({ "entry": 4100 }), "`entry` lies outside"),
        (json!({ "machine": "riscv" }), "`machine` is \"riscv\""),
        (json!({ "address": null }), "lacks `address`"),
        (json!({ "address": -1 }), "`address` is -1"),
        (json!({ "address": 1e19 }), "must be an address"),
        (json!({ "address": "0x+1" }), "must be an address"),
        (piece(json!(4099)), "overlap at 0x1003"),
        (piece(json!(4094)), "overlap at 0x1000"),
        (piece(json!(u64::MAX - 1)), "past the last address"),
        (json!({ "more": [{ "address": 0, "bytes": "", "writable": true }] }), "\"writable\""),
        (json!({ "symbols": { "sin": "sin" } }), "no address"),
        (json!({ "symbols": { "16": "exp" } }), "\"exp\", which is none of pow, log"),
        (json!({ "symbols": { "16": "sin", "0x10": "cos" } }), "both sin and cos"),
        (json!({ "symbols": { "4096": "sin" } }), "`entry` is also"),
        (json!({ "arguments": ["inputs"] }), "lacks \"outputs\""),
        (json!({ "arguments": ["outputs", "outputs"] }), "\"outputs\" twice"),
        (json!({ "arguments": ["outputs", "input:3"] }), "the number of inputs is 3"),
        (json!({ "arguments": ["outputs", "scratch"] }), "has \"scratch\", which is not"),
        (json!({ "arguments": ["outputs", "scratch:16777216", "scratch:1"] }), "16 MiB"),
        (json!({ "arguments": vec!["scratch:0"; 100_001] }), "more than 100000 entries"),
        (json!({ "success": 1_u64 << 31 }), "an integer of 32 bits"),
        (json!({ "success": 0.5 }), "an integer of 32 bits"),
        (json!({ "success": null, "sucess": 0 }), "lacks `success`, and has \"sucess\""),
        (json!({ "inputs_finite": 1 }), "must be true or false"),
        (json!({ "input_finite": false }), "did you mean `inputs_finite`?"),
        (test(json!({ "parameter": "a" })), "\"a\", which is no str parameter"),
        (test(json!({ "parameter": "grade", "literal": "" })), "\"parameter\", which has no place"),
        (json!({ "text_tests": [[{ "literal": "" }]] }), "not a pair"),
    ] {
        assert_refused(&raw(changes), words);
    }
    assert_refused(&json!(true), "`code` is true, and must be an object");
    assert_refused(&offer("elf", b"MZ", json!({})), "no ELF file");
    assert_refused(&offer("macho", b"\x7fELF", json!({})), "no 64-bit Mach-O object");
}

#[test]
fn a_module_with_the_references_abi_has_no_signature_of_its_own() {
    let changes = json!({ "arguments": null, "entry": null });
    assert_refused(&offer("wasm", b"\0asm\x01\0\0\0", changes), "\"success\", which has no place");
}
