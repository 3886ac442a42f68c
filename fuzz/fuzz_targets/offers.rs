//! Any bytes as an offer are refused, or get a verdict. A JSON text is the offer itself. Anything
//! else is the `bytes` of one, whose format its first bytes tell.

#![no_main]

use std::sync::{Arc, LazyLock};

use base64::prelude::{BASE64_STANDARD, Engine};
use qomn_interp::Plan;
use qomn_prove::offer::{Offer, read};
use serde_json::{Value as Json, json};

static PLAN: LazyLock<Arc<Plan>> = LazyLock::new(|| {
    let source = r#"plan_t(a: f64, b: f64, grade: str) {
        meta { standard: "s", source: "s", domain: "civil", version: "2.2", }
        let z = sin(a) / b;
        assert grade == "A36" msg "m";
        output z label "z";
    }"#;
    qomn_interp::compile(source).unwrap().plans()[0].clone()
});

fn offer_of(bytes: &[u8]) -> Json {
    let named = |format| json!({ "format": format, "entry": "plan", "symbols": { "sin": "sin" } });
    let raw = |machine| json!({ "format": "raw", "machine": machine, "address": 4096, "symbols": { "8192": "sin" } });
    let mut offer = match bytes {
        [0x7f, b'E', b'L', b'F', ..] => named("elf"),
        [0xcf, 0xfa, 0xed, 0xfe, ..] => named("macho"),
        [0, b'a', b's', b'm', ..] => named("wasm"),
        _ if bytes.len().is_multiple_of(4) => raw("aarch64"),
        _ => raw("x86-64"),
    };
    offer["bytes"] = BASE64_STANDARD.encode(bytes).into();
    (offer["arguments"], offer["success"]) = (json!(["inputs", "outputs"]), json!(0));
    offer["text_tests"] = json!([[{ "parameter": "grade" }, { "literal": "A36" }]]);
    offer
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let offer = serde_json::from_slice(bytes).unwrap_or_else(|_| offer_of(bytes));
    if let Ok(Offer::Code(code)) = read(&PLAN, &offer) {
        qomn_prove::prove_code(&PLAN, &code);
    }
});
