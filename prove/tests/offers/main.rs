//! Reading offers: their keys, the linker, and damaged files.

mod keys;
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod linking;

use std::sync::{Arc, LazyLock};

use base64::Engine;
use qomn_interp::Plan;
use qomn_prove::offer::{Offer, read};
use qomn_prove::{Code, Native};
use serde_json::{Value as Json, json};

static PLAN: LazyLock<Arc<Plan>> = LazyLock::new(|| {
    let source = r#"plan_t(a: f64, b: f64, grade: str) {
        meta { standard: "s", source: "s", domain: "civil", version: "2.2", }
        let z = a;
        output z label "z";
    }"#;
    qomn_interp::compile(source).unwrap().plans()[0].clone()
});

/// An offer of `bool plan(const double *, double *)`, with `changes`. A null removes a key.
fn offer(format: &str, bytes: &[u8], changes: Json) -> Json {
    let mut offer = json!({
        "format": format, "bytes": base64::prelude::BASE64_STANDARD.encode(bytes), "entry": "plan",
        "arguments": ["inputs", "outputs"], "success": true,
    });
    let keys = offer.as_object_mut().unwrap();
    keys.extend(changes.as_object().unwrap().clone());
    keys.retain(|_, value| !value.is_null());
    offer
}

#[track_caller]
fn native(offer: &Json) -> Native {
    match read(&PLAN, offer) {
        Ok(Offer::Code(Code::Native(native))) => native,
        other => panic!("{other:?}"),
    }
}

#[track_caller]
fn assert_refused(offer: &Json, words: &str) {
    match read(&PLAN, offer) {
        Ok(_) => panic!("it is read, and should be refused with {words:?}"),
        Err(refusal) => assert!(refusal.to_string().contains(words), "no {words:?} in: {refusal}"),
    }
}
