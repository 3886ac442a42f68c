use std::collections::HashMap;
use std::net::{IpAddr, SocketAddr};
use std::path::PathBuf;

use anyhow::{Result, bail};

use crate::Status;
use crate::arguments::backend::BackendName;
use crate::reading::files;
use crate::reading::source::DialectFlag;
use crate::server::{self, Api, Guard};

/// Run plans over HTTP: `POST /qomn/execute`, `GET /qomn/plans` and `GET /qomn/health`
#[derive(clap::Args)]
#[command(after_help = "Example:\n  qomn serve plans/*.qomn --port 8080\n  \
    curl -d '{\"plan\": \"plan_bmi\", \"inputs\": {\"weight_kg\": 70, \"height_cm\": 175}}' 127.0.0.1:8080/qomn/execute")]
pub struct Args {
    /// Plans to serve beside the standard library, and in place of its plans of the same name
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// 0 picks a free one
    #[arg(long, value_name = "N", default_value = "8080")]
    port: u16,

    /// The address to listen on. The server has no authentication
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1")]
    host: IpAddr,

    #[command(flatten)]
    guard: Guard,

    /// What runs every plan [default: jit, but interp for a request's source over 256 KiB]
    #[arg(long, value_name = "B")]
    backend: Option<BackendName>,

    #[command(flatten)]
    dialect: DialectFlag,
}

pub fn run(args: Args) -> Result<Status> {
    let (mut plans, mut file_of) = (Vec::new(), HashMap::new());
    for path in &args.files {
        let Ok(program) = args.dialect.compile_aloud(path)? else { return Ok(Status::Failure) };
        for plan in program.plans() {
            if let Some(other) = file_of.insert(plan.name.clone(), path) {
                bail!(
                    "`{}` is in both {} and {}",
                    plan.name,
                    files::name(other),
                    files::name(path)
                );
            }
            plans.push(plan.clone());
        }
    }
    let library = qomn_stdlib::entries().iter().map(|entry| entry.plan.clone());
    plans.extend(library.filter(|plan| !file_of.contains_key(&plan.name)));

    let backend = args.backend.unwrap_or(BackendName::Jit).start()?;
    let mut api = Api::new(backend, args.dialect.dialect(), &plans)?;
    // To compile the longest sources takes up to a minute and gigabytes, so only a flag asks for it.
    api.heavy_backend = args.backend.unwrap_or(BackendName::Interp).start()?;
    server::listen(SocketAddr::new(args.host, args.port), api, args.guard)?;
    Ok(Status::Success)
}
