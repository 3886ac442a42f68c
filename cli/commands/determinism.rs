use std::num::NonZero;
use std::path::{Path, PathBuf};

use anyhow::Result;
use qomn_conformance::determinism::{
    self, Check, Configuration, ConfigurationResult, SelfCheck, Summary, Unreached, Workload,
};
use qomn_conformance::generate::Shard;
use qomn_conformance::{Engine, Fault, Level};
use serde_json::{Value as Json, json};

use crate::Status;
use crate::grading::configurations;
use crate::grading::engine_choice::OutsideEngine;
use crate::reading::source::DialectFlag;
use crate::showing::output;
use crate::showing::table::table;

const DEFAULT_PLANS: u64 = 1_000;

/// Run one workload through every configuration on this machine, and compare their digests
///
/// The workload is the frozen one of the specification, unless files, `--seed` or `--plans` are
/// given. An outside engine is one more configuration, and is also held to its own answers: cold
/// against hot, in other orders, in fresh processes and in several at once.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  qomn determinism\n  qomn determinism plans/*.qomn\n  qomn determinism -- ./my-engine\n  \
    qomn determinism --level full --hot 100000 -- python3 engine.py"
)]
pub struct Args {
    /// Use the plans of these files, on inputs inside their asserts and at each bound. The run
    /// fails if none are found for which a plan succeeds
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Use generated plans, or with files generated inputs, from this seed [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,

    /// Use this many generated plans [default: 1000]
    #[arg(long, value_name = "N", conflicts_with = "files")]
    plans: Option<NonZero<u64>>,

    /// Run only part I of N of the plans
    #[arg(long, value_name = "I/N", default_value = "1/1")]
    shard: Shard,

    /// Below exact, an outside engine need not give our digest, so it may use its host's math library
    #[arg(long, value_name = "L", default_value = "exact")]
    level: Level,

    /// How many calls make a plan of an outside engine hot
    #[arg(long, visible_alias = "hot-calls", value_name = "N", default_value_t = SelfCheck::HOT_CALLS,
        value_parser = clap::value_parser!(u32).range(..=1_000_000))]
    hot: u32,

    /// Instances of an outside engine to run at once, in one of the checks
    #[arg(short, long, value_name = "N", default_value = "4")]
    jobs: NonZero<u8>,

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
    output::check_findings(&args.out)?;
    let Some((workload, homes)) = workload(&args)? else { return Ok(Status::Failure) };
    let workload = workload.shard(args.shard);
    let (mut configurations, lacking) = configurations::all()?;
    if let Some((name, engine)) = args.engine.name().zip(args.engine.start()?)
        && args.level >= Level::Exact
    {
        configurations.push(Configuration::engine(name, engine));
    }

    let bar = output::progress_bar(workload.plan_count(), "plans");
    let summary = determinism::run(&workload, &configurations, || bar.inc(1));
    bar.finish_and_clear();
    let summary = summary.unwrap_or_else(|stopped| {
        output::error(stopped);
        Summary::default()
    });

    // An outside engine may hold a port or a file that its next instance needs.
    drop(configurations);
    let checks =
        if summary.configurations.is_empty() { None } else { self_check(&args, &workload) };
    let agree = summary.agree()
        && summary.never_succeed.is_empty()
        && checks.as_deref().is_some_and(passed);
    let (ran, checks) = (checks.as_deref(), checks.as_deref().unwrap_or_default());

    let plans = workload.plan_count();
    if args.json {
        let json = to_json(agree, &summary, checks, plans, &lacking, &homes);
        output::print(format_args!("{json:#}\n"))?;
    } else if !summary.configurations.is_empty() {
        let name = args.engine.name().unwrap_or_default();
        output::print(to_text(&summary, &name, ran, plans, &lacking))?;
    }
    for Unreached { number, plan, inputs, error, .. } in &summary.never_succeed {
        output::error(format_args!(
            "`{plan}` of {} never succeeds, so none of its outputs was compared\n\
             the nearest call is {inputs}\nwhich fails: {error}",
            homes[*number].display()
        ));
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
    for Check { name, difference, .. } in checks {
        let Some(finding) = difference else { continue };
        let path = output::write_finding(finding, &args.out)?;
        output::error(format_args!(
            "the check `{name}` fails on {}\n{}",
            path.display(),
            finding.explanation
        ));
    }
    if args.level >= Level::Exact && !checks.is_empty() && !summary.agree() && passed(checks) {
        output::remark(
            "note",
            "the engine agrees with itself; if it uses its host's math library, try `--level full`",
        );
    }
    Ok(Status::of(agree))
}

fn passed(checks: &[Check]) -> bool {
    checks.iter().all(|check| check.difference.is_none())
}

/// No check without an outside engine, and `None` if they were stopped, which has then been shown.
fn self_check(args: &Args, workload: &Workload) -> Option<Vec<Check>> {
    let Some(name) = args.engine.name() else { return Some(Vec::new()) };
    let new_engine = || match args.engine.start() {
        Ok(engine) => Ok(engine.expect("one is named") as Box<dyn Engine>),
        Err(error) => Err(Fault::Other(format!("{error:#}"))),
    };
    let counter = output::counter("calls against itself");
    let progress = || counter.inc(1);
    let mut check = SelfCheck::new(name, args.level);
    (check.hot_calls, check.progress) = (args.hot, &progress);
    check.at_once = args.jobs.get().into();
    let checks = check.run(workload, &new_engine);
    counter.finish_and_clear();
    checks.map_err(output::error).ok()
}

/// With the file of each plan, if it has one. `None` if a file is rejected, which has then been shown.
fn workload(args: &Args) -> Result<Option<(Workload, Vec<&Path>)>> {
    let seed = args.seed.unwrap_or(0);
    if args.files.is_empty() {
        let workload = match (args.seed, args.plans) {
            (None, None) => Workload::frozen(),
            (_, plans) => Workload::generated(seed, plans.map_or(DEFAULT_PLANS, NonZero::get)),
        };
        return Ok(Some((workload, Vec::new())));
    }
    let (mut programs, mut homes) = (Vec::new(), Vec::new());
    for path in &args.files {
        let Ok(program) = args.dialect.compile_aloud(path)? else { return Ok(None) };
        homes.extend(program.plans().iter().map(|_| path.as_path()));
        programs.push(program);
    }
    Ok(Some((Workload::of_programs(&programs, seed), homes)))
}

fn to_json(
    agree: bool,
    summary: &Summary,
    checks: &[Check],
    plans: u64,
    lacking: &[String],
    homes: &[&Path],
) -> Json {
    let unreached = |it: &Unreached| json!({ "plan": it.plan, "file": homes[it.number].to_string_lossy(), "error": it.error });
    let ran =
        summary.configurations.iter().map(|ran| json!({ "name": ran.name, "digest": ran.digest }));
    let check = |Check { name, calls, difference, .. }: &Check| json!({ "name": name, "calls": calls, "agree": difference.is_none() });
    json!({
        "agree": agree,
        "configurations": ran.collect::<Json>(),
        "checks": checks.iter().map(check).collect::<Json>(),
        "not_run": lacking,
        "published": summary.published,
        "plans": plans,
        "calls": summary.calls,
        "successes": summary.successes,
        "never_succeed": summary.never_succeed.iter().map(unreached).collect::<Json>(),
    })
}

fn checks_text(engine: &str, checks: &[Check]) -> String {
    match checks {
        [] => String::new(),
        _ => {
            checks.iter().fold(format!("{engine}, against itself:\n"), |text, check| {
                format!("{text}{check}\n")
            }) + "\n"
        }
    }
}

fn to_text(
    summary: &Summary,
    engine: &str,
    checks: Option<&[Check]>,
    plans: u64,
    lacking: &[String],
) -> String {
    let Summary { configurations, calls, successes, published, .. } = summary;
    let ran = configurations.iter().map(|ran| [ran.digest.clone(), ran.name.clone()]);
    let published = published.map(|digest| [digest.to_owned(), "(published)".to_owned()]);
    let not_run =
        lacking.iter().map(|name| ["not run: this CPU lacks it".to_owned(), name.clone()]);
    let verdict = if summary.agree() && checks.is_some_and(passed) {
        "agree"
    } else if summary.agree() {
        "agree, but the engine DOES NOT pass against itself,"
    } else if configurations.iter().all(|ran| ran.difference.is_none()) {
        "agree with one another, but NOT with the published digest,"
    } else {
        "DO NOT agree"
    };
    let rows = table("", ran.chain(not_run).chain(published));
    let checks = checks_text(engine, checks.unwrap_or_default());
    let unreached = |it: &Unreached| format!("NOT SHOWN: `{}` never succeeds\n", it.plan);
    let unreached: String = summary.never_succeed.iter().map(unreached).collect();
    format!(
        "{rows}\n{checks}{} configurations {verdict} on {} and {calls} calls ({successes} succeed)\n{unreached}",
        configurations.len(),
        output::counted(plans, "plan"),
    )
}
