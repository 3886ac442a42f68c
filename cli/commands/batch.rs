use std::io::{self, BufWriter, IsTerminal};
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use clap::ValueEnum;
use indicatif::ProgressBar;
use qomn_interp::plan::Parameter;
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
    let (table, bar) = open(&args, plan, target.inputs, quiet)?;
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
    // A sweep's bar counts rows, and a file's counts bytes as they are read.
    let counts_rows = table.length.is_some();
    match run.all(table.inspect(|_| bar.inc(counts_rows.into()))) {
        // The reader has had enough, and the status is that of the rows so far.
        Err(error) if error.downcast_ref().is_some_and(output::is_closed_pipe) => {}
        Err(error) => return Err(error),
        Ok(()) if run.failed == 0 => {}
        Ok(()) => {
            let rows = output::counted(run.rows, "row");
            output::error(format_args!("{} of {rows} failed", run.failed));
        }
    }
    Ok(Status::of(run.failed == 0))
}

fn open(
    args: &Args,
    plan: &Arc<Plan>,
    words: &[String],
    quiet: bool,
) -> Result<(Table<'static>, ProgressBar)> {
    let bar = |length: Option<u64>, unit| {
        length
            .filter(|_| !quiet)
            .map_or(ProgressBar::hidden(), |length| output::progress_bar(length, unit))
    };
    if let Some(file) = words.iter().find(|word| files::is_named_by(word)) {
        bail!("`{file}` is a file; to read rows from it, write `--input {file}`");
    }
    let assignments = Assignments::new(plan, words)?;
    check(plan, &assignments, args.input.is_some())?;

    let Some(path) = &args.input else {
        let table = qomn_rows::sweep(plan, &assignments.0)?;
        let bar = bar(table.length, "rows");
        return Ok((table, bar));
    };
    let mut reader = Reader::new(plan);
    reader.fixed = assignments.inputs(plan);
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

/// With a file the assignments are single values, and with none each may be a sweep of any values.
fn check(plan: &Arc<Plan>, assignments: &Assignments<'_>, has_file: bool) -> Result<()> {
    let inputs = assignments.inputs(plan);
    let is_absent = |p: &&Parameter| p.default.is_none() && inputs.get(&p.variable.name).is_none();
    let has_sweep = assignments.0.iter().any(|(_, text)| text.contains([':', ',']));
    let (error, note) = match Arguments::bind(plan, &inputs) {
        Err(error @ Error::UnknownInput { .. }) => (Some(error), ""),
        _ if has_file && has_sweep => {
            (assignments.type_error(plan), "\nwith `--input`, it cannot be a sweep")
        }
        _ if has_file => (assignments.type_error(plan), ""),
        _ if assignments.0.is_empty() => {
            bail!("give `--input ROWS`, or a sweep such as `x=0:10:0.5`")
        }
        _ => {
            let missing = |absent: &Parameter| Error::MissingInput {
                plan: plan.name.clone(),
                parameter: absent.variable.name.clone(),
            };
            (plan.parameters.iter().find(is_absent).map(missing), "")
        }
    };
    error.map_or(Ok(()), |error| {
        bail!("{error}\n{}{note}", assignments.advice(plan, &error).unwrap_or_default())
    })
}
