use std::io::{self, BufWriter, IsTerminal};
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use clap::ValueEnum;
use indicatif::ProgressBar;
use qomn_interp::{Arguments, Backend, Error, Plan};
use qomn_jit::{Batched, Jit};
use qomn_rows::{Decimal, Reader, Table};

use crate::backend::BackendName;
use crate::batch::{Csv, JsonLines, Run, Sink, Summary};
use crate::inputs::Assignments;
use crate::source::DialectFlag;
use crate::{Status, files, output, target};

/// Run a plan on every row of a file, or over a grid of inputs
#[derive(clap::Args)]
#[command(
    override_usage = "qomn batch [FILE] [PLAN] --input <ROWS> [name=value]... [OPTIONS]\n       \
        qomn batch [FILE] [PLAN] [name=start:stop:step | name=a,b,c]... [OPTIONS]",
    after_help = "Examples:\n  qomn batch plan_pump_sizing --input pumps.csv > sized.csv\n  \
        qomn batch plan_pump_sizing Q_gpm=250:1000:250 P_psi=100,125 --summary"
)]
pub struct Args {
    /// A file, a plan's name unless the file has only one, and values or sweeps
    #[arg(required = true, value_name = "WORDS", allow_negative_numbers = true)]
    words: Vec<String>,

    /// CSV or JSON Lines, with a column for each parameter; `-` is stdin
    #[arg(short, long, value_name = "ROWS")]
    input: Option<PathBuf>,

    /// What is written
    #[arg(long, default_value = "csv")]
    format: Format,

    /// Print only each output's minimum and maximum, and the failures by reason
    #[arg(long)]
    summary: bool,

    /// The decimal mark of the CSV input, for numbers such as 1,234 that do not show it
    #[arg(long, value_name = "MARK", requires = "input")]
    decimal: Option<Mark>,

    /// What runs the plan
    #[arg(long, value_name = "B", default_value = "jit")]
    backend: BackendName,

    #[command(flatten)]
    dialect: DialectFlag,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    /// The input columns, one column per output, and `error`
    Csv,
    /// One response per row
    Jsonl,
}

#[derive(Clone, Copy, ValueEnum)]
enum Mark {
    Point,
    Comma,
}

pub fn run(args: Args) -> Result<Status> {
    let Ok(target) = target::find(&args.words, args.dialect)? else { return Ok(Status::Failure) };
    let plan = &target.plan;
    // Rows on the terminal show the progress themselves.
    let quiet = io::stdout().is_terminal() && !args.summary;
    let (table, bar) = open(&args, plan, &Assignments::new(plan, target.inputs)?, quiet)?;
    table.warnings.iter().for_each(|warning| output::remark("warning", warning));

    let stdout = io::stdout().lock();
    let mut sink: Box<dyn Sink> = match args.format {
        _ if args.summary => {
            Box::new(Summary::new(stdout, args.format == Format::Jsonl, plan, &table.header))
        }
        Format::Csv => Box::new(Csv::new(stdout, &table.header, plan)?),
        Format::Jsonl => Box::new(JsonLines(BufWriter::new(stdout))),
    };
    let backend: Arc<dyn Backend> = match args.backend {
        BackendName::Jit => Arc::new(Batched(Jit::new()?)),
        other => other.start()?,
    };
    let executable = backend.prepare(plan)?;
    let mut run = Run::new(&*executable, &mut *sink, &bar);
    run.all(table)?;
    if run.failed > 0 {
        output::error(format_args!(
            "{} of {} failed",
            run.failed,
            output::counted(run.rows, "row")
        ));
    }
    Ok(Status::of(run.failed == 0))
}

fn open(
    args: &Args,
    plan: &Arc<Plan>,
    assignments: &Assignments<'_>,
    quiet: bool,
) -> Result<(Table<'static>, ProgressBar)> {
    let bar = |length: Option<u64>, unit| {
        length
            .filter(|_| !quiet)
            .map_or(ProgressBar::hidden(), |length| output::progress_bar(length, unit))
    };
    let refuse =
        |error: &Error| bail!("{error}\n{}", assignments.advice(plan, error).unwrap_or_default());
    // With a file these are single values, and with none each may be a sweep of any values.
    let inputs = assignments.inputs(plan);
    match (Arguments::bind(plan, &inputs), &args.input) {
        (Err(error @ Error::UnknownInput { .. }), _) => return refuse(&error),
        _ if args.input.is_none() && assignments.0.is_empty() => {
            bail!("give `--input ROWS`, or a sweep such as `x=0:10:0.5`")
        }
        _ => {}
    }

    let Some(path) = &args.input else {
        let absent = plan
            .parameters
            .iter()
            .find(|p| p.default.is_none() && inputs.get(&p.variable.name).is_none());
        if let Some(absent) = absent {
            return refuse(&Error::MissingInput {
                plan: plan.name.clone(),
                parameter: absent.variable.name.clone(),
            });
        }
        let mut table = qomn_rows::sweep(plan, &assignments.0)?;
        let bar = bar(table.length, "rows");
        table.rows = Box::new(bar.wrap_iter(table.rows));
        return Ok((table, bar));
    };

    if let Some(error) = assignments.type_error(plan) {
        return refuse(&error);
    }
    let mut reader = Reader::new(plan);
    reader.fixed = inputs;
    reader.decimal = args.decimal.map(|mark| match mark {
        Mark::Point => Decimal::Point,
        Mark::Comma => Decimal::Comma,
    });
    let bar =
        bar(path.metadata().ok().filter(|file| file.is_file()).map(|file| file.len()), "bytes");
    let table =
        files::open(path).map_err(Into::into).and_then(|file| reader.read(bar.wrap_read(file)));
    Ok((table.with_context(|| format!("cannot read {}", files::name(path)))?, bar))
}
