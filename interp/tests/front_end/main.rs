//! What the corpus leaves out because no other engine is held to it.

mod compat;
mod diagnostics;
mod lints;
mod preempted;
mod robustness;

use qomn_interp::{CompileError, Diagnostics, compile};

const META: &str = r#"meta { standard: "s", source: "s", domain: "civil", version: "2.2", }"#;

/// The body starts on line 3.
fn plan(parameters: &str, body: &str) -> String {
    format!("plan_t({parameters}) {{\n{META}\n{body}\n}}\n")
}

fn errors(source: &str) -> Diagnostics {
    match compile(source) {
        Err(CompileError::Invalid(diagnostics)) => diagnostics,
        other => panic!("{source}\nwas not rejected: {other:?}"),
    }
}

fn codes(diagnostics: &Diagnostics) -> Vec<&'static str> {
    diagnostics.iter().map(|diagnostic| diagnostic.code.name()).collect()
}
