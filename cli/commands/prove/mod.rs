mod own;
mod report;

use std::num::NonZero;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use qomn_conformance::generate::{Settings, Shard};
use qomn_conformance::prove::{self, Candidate};
use qomn_interp::Dialect;
use rayon::prelude::*;

use self::own::TargetName;
use self::report::{Report, Tried};
use crate::Status;
use crate::arguments::target;
use crate::grading::engine_choice::{OutsideEngine, default_jobs};
use crate::reading::source::DialectFlag;
use crate::showing::output;

/// Prove that the compiled code of each plan is right for every input
///
/// It shows that the code succeeds exactly when the interpreter does, and then writes the same
/// bits. The code is this program's own, in each configuration, or what an engine offers as
/// spec/code.md describes. The status is 0 only if all are proved.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  qomn prove\n  qomn prove plans/*.qomn\n  qomn prove plan_bmi --target wasm\n  \
    qomn prove --plans 1000 -- ./my-engine",
    mut_arg("timeout", |timeout| timeout.help("Seconds that an engine has for each answer [default: 120, and more for a long request]"))
)]
pub struct Args {
    /// Files, and the names of plans in the file before them or in the library [default: the library]
    #[arg(value_name = "FILE|PLAN")]
    words: Vec<PathBuf>,

    /// Prove this many generated plans instead
    #[arg(long, value_name = "N", conflicts_with = "words")]
    plans: Option<NonZero<u64>>,

    /// The seed of the generated plans
    #[arg(long, value_name = "N", default_value_t = 0, requires = "plans")]
    seed: u64,

    /// Prove only part I of N of the plans
    #[arg(long, value_name = "I/N", default_value = "1/1")]
    shard: Shard,

    /// The machine that this program's own code is for [default: this one]
    #[arg(long, value_name = "T", conflicts_with = "engine")]
    target: Option<TargetName>,

    /// Pass although the engine calls some plans unsupported, if the rest are proved
    #[arg(long, requires = "engine")]
    allow_unsupported: bool,

    /// Plans to work on at once [default: the cores, and up to 8 for an engine]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZero<u8>>,

    /// The folder for the case of each refutation, made when there is one to write
    #[arg(long, value_name = "DIR", default_value = "qomn-findings")]
    out: PathBuf,

    /// Print a result for each plan and configuration as JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    dialect: DialectFlag,

    #[command(flatten)]
    engine: OutsideEngine,
}

pub fn run(mut args: Args) -> Result<Status> {
    // The answer may wait for a C compiler.
    args.engine.usual_timeout = std::time::Duration::from_secs(120);
    output::check_findings(&args.out)?;
    let listed = match (args.plans, &args.words[..]) {
        (Some(_), _) => Some(Vec::new()),
        (None, []) => Some(Candidate::library().into_iter().map(|it| (it, None)).collect()),
        (None, words) => target::find_all(words, args.dialect)?,
    };
    let Some(listed) = listed else { return Ok(Status::Failure) };
    let mut settings = Settings::default();
    (settings.seed, settings.compat) = (args.seed, args.dialect.dialect() == Dialect::Compat);
    let candidate = |number: u64| match args.plans {
        None => listed[number as usize].0.clone(),
        Some(_) => Candidate::generated(&settings, number),
    };
    let tried = |number: u64, plan, attempts| {
        let file = listed.get(number as usize).and_then(|(_, file)| file.clone());
        Tried { plan, file, number, attempts }
    };

    let total = args.plans.map_or(listed.len() as u64, NonZero::get);
    let (plans, jobs) = (args.shard.of(total).count(), args.jobs.map(|jobs| jobs.get().into()));
    let bar = output::progress_bar(plans as u64, "plans");
    let report = if args.engine.name().is_some() {
        ensure!(plans > 0, "that shard has none of the {}", output::counted(total, "plan"));
        let engines =
            (0..jobs.unwrap_or_else(default_jobs).min(plans)).map(|_| args.engine.start());
        let engines = engines.filter_map(Result::transpose).collect::<Result<_>>()?;
        let candidates = args.shard.of(total).map(|number| (number, candidate(number)));
        let run = prove::run(engines, candidates, || bar.inc(1));
        let prove::Run { attempts, aborted, .. } = run.inspect_err(|_| bar.finish_and_clear())?;
        let tried = attempts.into_iter().map(|(number, plan, it)| tried(number, plan, vec![it]));
        Report { configurations: None, plans, tried: tried.collect(), aborted }
    } else {
        let compilers = own::compilers(args.target)?;
        let attempts = |number| {
            let candidate = candidate(number);
            let attempts = own::attempts(&compilers, number, &candidate);
            bar.inc(1);
            tried(number, candidate.plan.name.clone(), attempts)
        };
        let threads = rayon::ThreadPoolBuilder::new().num_threads(jobs.unwrap_or(0)).build()?;
        let mut tried: Vec<_> =
            threads.install(|| args.shard.of(total).par_bridge().map(attempts).collect());
        tried.sort_by_key(|tried| tried.number);
        let configurations = Some(compilers.iter().map(|it| it.name()).collect());
        Report { configurations, plans, tried, aborted: None }
    };
    bar.finish_and_clear();
    report.show(&args)
}
