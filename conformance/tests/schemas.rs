//! The JSON Schemas against what the reference really sends. Every back end shares that code.

use std::sync::Arc;

use boon::{Compiler, SchemaIndex, Schemas};
use qomn_conformance::{Engine, InProcess, corpus};
use qomn_interp::Interpreter;
use serde_json::{Value as Json, json};

fn schema(name: &str) -> (Schemas, SchemaIndex) {
    let (mut schemas, mut compiler) = (Schemas::new(), Compiler::new());
    for (name, text) in qomn_spec::SCHEMAS {
        compiler
            .add_resource(&format!("file:///{name}"), serde_json::from_str(text).unwrap())
            .unwrap();
    }
    let index = compiler.compile(&format!("file:///{name}"), &mut schemas).unwrap();
    (schemas, index)
}

#[test]
fn every_request_and_response_of_the_corpus_fits() {
    let ((requests, request), (responses, response)) =
        (schema("request.json"), schema("response.json"));
    let mut engine = InProcess::new(Arc::new(Interpreter));
    for case in corpus::builtin() {
        let answer: Json = serde_json::from_str(&engine.answer(&case.request).unwrap()).unwrap();
        responses
            .validate(&answer, response)
            .unwrap_or_else(|error| panic!("{}: {error:#}", case.id));
        // A request with a number beyond f64 is one that `serde_json::Value` cannot hold.
        if let (Ok(sent), false) =
            (serde_json::from_str(&case.request), answer["error"] == "invalid_request")
        {
            requests
                .validate(&sent, request)
                .unwrap_or_else(|error| panic!("{}: {error:#}", case.id));
        }
    }
}

#[test]
fn a_broken_response_does_not_fit() {
    let (schemas, response) = schema("response.json");
    for broken in [
        json!({}),
        json!({ "plan": "p", "status": "ok", "outputs": {} }),
        json!({ "error": "plan_not_found" }),
        json!({ "error": "plan_not_found", "plan": "p", "outputs": {} }),
        json!({ "error": "math_error", "plan": "p", "expression": "e", "reason": "bad", "value": 1 }),
        json!({ "error": "assertion_failed", "plan": "p", "message": "m", "input": "x" }),
        json!({ "error": "parse_error", "code": "c", "message": "m", "line": 0, "column": 1 }),
    ] {
        assert!(schemas.validate(&broken, response).is_err(), "{broken}");
    }
}
