use std::io::{self, Write};
use std::sync::Arc;

use anyhow::Result;
use qomn_interp::internal::read_object;
use qomn_interp::protocol::Responder;
use qomn_interp::{Diagnostics, Error, Inputs, Plan, compile_as, to_json};
use qomn_jit::{Batched, Jit};
use qomn_prove::{Code, Module, offer};
use serde::Deserialize;
use serde_json::value::RawValue;
use serde_json::{Value as Json, json};

use crate::Status;
use crate::arguments::backend::BackendName;
use crate::reading::lines::{Line, MAX_REQUEST_BYTES, read_line, request_too_long};
use crate::reading::source::DialectFlag;

/// Speak the engine protocol: a JSON request per line on stdin, a response per line on stdout
///
/// Asked for code, it offers that of its back end, or the JIT's if none is named.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  qomn conform -- qomn engine --backend jit\n  \
    qomn prove -- qomn engine --backend wasm")]
pub struct Args {
    /// What runs the plans [default: interp]
    #[arg(long, value_name = "B")]
    backend: Option<BackendName>,

    #[command(flatten)]
    dialect: DialectFlag,
}

#[derive(Deserialize)]
struct CodeKey {
    code: Box<RawValue>,
}

#[derive(Deserialize)]
struct Request {
    source: String,
    plan: String,
    #[serde(rename = "inputs")]
    _inputs: Inputs,
}

pub fn run(args: Args) -> Result<Status> {
    let backend = args.backend.unwrap_or(BackendName::Interp).start()?;
    let mut responder = Responder::new(backend, args.dialect.dialect()).on_warnings(show);
    if args.backend == Some(BackendName::Jit) {
        responder = responder.rows_on(Arc::new(Batched(Jit::new()?)));
    }
    let (mut input, mut output, mut line) = (io::stdin().lock(), io::stdout().lock(), Vec::new());
    loop {
        let answer = match read_line(&mut input, &mut line, MAX_REQUEST_BYTES)? {
            Line::Read => args.answer(&responder, &line),
            Line::TooLong => to_json(&Err(request_too_long(MAX_REQUEST_BYTES))),
            Line::End => return Ok(Status::Success),
        };
        output.write_all((answer + "\n").as_bytes())?;
        output.flush()?;
    }
}

impl Args {
    fn answer(&self, responder: &Responder, line: &[u8]) -> String {
        if !read_object(line).is_ok_and(|CodeKey { code }| code.get() == "true") {
            return responder.answer_line(line);
        }
        match read_object(line).and_then(|it: Request| self.offer(&it.source, &it.plan)) {
            Ok(offer) => json!({ "code": offer }).to_string(),
            Err(error) => to_json(&Err(error)),
        }
    }

    fn offer(&self, source: &str, plan: &str) -> Result<Json, Error> {
        let program = compile_as(source, self.dialect.dialect())?;
        if !program.warnings().is_empty() {
            show(program.warnings());
        }
        let plan = program.plan(plan)?;
        let offer = self.code(plan).and_then(|code| Ok(offer::write(plan, &code)?));
        Ok(offer.unwrap_or_else(|why| json!({ "unsupported": why.to_string() })))
    }

    fn code(&self, plan: &Arc<Plan>) -> Result<Code> {
        match self.backend.unwrap_or(BackendName::Jit) {
            BackendName::Interp => anyhow::bail!("the interpreter compiles nothing"),
            BackendName::Jit => Ok(Code::Native(qomn_jit::proof::host_code(plan)?)),
            BackendName::Wasm => Ok(Code::Wasm(Module::emitted(qomn_wasm::emit(plan)))),
        }
    }
}

fn show(warnings: &Diagnostics) {
    crate::showing::output::diagnostics(warnings, "<request>");
}
