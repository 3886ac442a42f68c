use std::num::NonZero;
use std::path::PathBuf;

use anyhow::Result;
use qomn_conformance::determinism::{self, Configuration, ConfigurationResult, Summary, Workload};
use serde_json::{Value as Json, json};

use crate::engine_choice::OutsideEngine;
use crate::source::DialectFlag;
use crate::table::table;
use crate::{Status, configurations, output};

const DEFAULT_PLANS: u64 = 1_000;

/// Run one workload through every configuration on this machine, and compare their digests
///
/// The workload is the frozen one of the specification, unless files, `--seed` or `--plans` are
/// given. An outside engine is one more configuration.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  qomn determinism\n  qomn determinism plans/*.qomn\n  qomn determinism -- ./my-engine"
)]
pub struct Args {
    /// Use the plans of these files, on generated inputs
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Use generated plans, or with files generated inputs, from this seed [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,

    /// Use this many generated plans [default: 1000]
    #[arg(long, value_name = "N", conflicts_with = "files")]
    plans: Option<NonZero<u64>>,

    /// The folder for shrunk cases, made when there is one to write
    #[arg(long, value_name = "DIR", default_value = "qomn-findings")]
    out: PathBuf,

    /// Print the result as JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    dialect: DialectFlag,

    #[command(flatten)]
    engine: OutsideEngine,
}

pub fn run(args: Args) -> Result<Status> {
    let Some(workload) = workload(&args)? else { return Ok(Status::Failure) };
    let (mut configurations, lacking) = configurations::all()?;
    if let Some((name, engine)) = args.engine.name().zip(args.engine.start()?) {
        configurations.push(Configuration::engine(name, engine));
    }

    let bar = output::progress_bar(workload.plan_count(), "plans");
    let summary = determinism::run(&workload, &configurations, || bar.inc(1));
    bar.finish_and_clear();
    let summary = summary.unwrap_or_else(|stopped| {
        output::error(stopped);
        Summary::default()
    });

    let plans = workload.plan_count();
    if args.json {
        output::print(format_args!("{:#}\n", to_json(&summary, plans, &lacking)))?;
    } else if !summary.configurations.is_empty() {
        output::print(to_text(&summary, plans, &lacking))?;
    }
    for ConfigurationResult { name, difference, .. } in &summary.configurations {
        let Some(finding) = difference else { continue };
        let (first, path) =
            (&summary.configurations[0].name, output::write_finding(finding, &args.out)?);
        output::error(format_args!(
            "{first} and {name} differ on {}\n{}",
            path.display(),
            finding.explanation
        ));
    }
    Ok(Status::of(summary.agree()))
}

/// `None` if a file is rejected, which has then been shown.
fn workload(args: &Args) -> Result<Option<Workload>> {
    let seed = args.seed.unwrap_or(0);
    if args.files.is_empty() {
        return Ok(Some(match (args.seed, args.plans) {
            (None, None) => Workload::frozen(),
            (_, plans) => Workload::generated(seed, plans.map_or(DEFAULT_PLANS, NonZero::get)),
        }));
    }
    let mut programs = Vec::new();
    for path in &args.files {
        let Ok(program) = args.dialect.compile_aloud(path)? else { return Ok(None) };
        programs.push(program);
    }
    Ok(Some(Workload::of_programs(&programs, seed)))
}

fn to_json(summary: &Summary, plans: u64, lacking: &[String]) -> Json {
    let ran =
        summary.configurations.iter().map(|ran| json!({ "name": ran.name, "digest": ran.digest }));
    json!({
        "agree": summary.agree(),
        "configurations": ran.collect::<Json>(),
        "not_run": lacking,
        "published": summary.published,
        "plans": plans,
        "calls": summary.calls,
        "successes": summary.successes,
    })
}

fn to_text(summary: &Summary, plans: u64, lacking: &[String]) -> String {
    let Summary { configurations, calls, successes, published, .. } = summary;
    let ran = configurations.iter().map(|ran| [ran.digest.clone(), ran.name.clone()]);
    let published = published.map(|digest| [digest.to_owned(), "(published)".to_owned()]);
    let not_run =
        lacking.iter().map(|name| ["not run: this CPU lacks it".to_owned(), name.clone()]);
    let verdict = if summary.agree() {
        "agree"
    } else if configurations.iter().all(|ran| ran.difference.is_none()) {
        "agree with one another, but NOT with the published digest,"
    } else {
        "DO NOT agree"
    };
    let rows = table("", ran.chain(not_run).chain(published));
    format!(
        "{rows}\n{} configurations {verdict} on {} and {calls} calls ({successes} succeed)\n",
        configurations.len(),
        output::counted(plans, "plan"),
    )
}
