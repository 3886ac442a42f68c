use std::io::{self, IsTerminal};
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use clap::ValueEnum;
use indicatif::ProgressBar;
use qomn_interp::plan::Parameter;
use qomn_interp::{Arguments, Error, Plan};
use qomn_jit::{Jit, Options, Threads};
use qomn_rows::internal::{Sizes, Source, sweep};
use qomn_rows::{Decimal, Encoding, Reader};
use same_file::Handle;

use crate::Status;
use crate::arguments::backend::BackendName;
use crate::arguments::inputs::Assignments;
use crate::arguments::target;
use crate::batch::{Counts, Form, Observer, Run, Runner};
use crate::reading::files;
use crate::reading::source::DialectFlag;
use crate::showing::output;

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

    /// CSV, JSON Lines or .xlsx, with a column for each parameter; `-` is stdin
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

    /// The encoding of the input, such as windows-1251 or shift_jis [default: Unicode, or else Windows-1252]
    #[arg(long, value_name = "NAME", requires = "input")]
    encoding: Option<Encoding>,

    /// The sheet of a workbook [default: the first]
    #[arg(long, value_name = "NAME", requires = "input")]
    sheet: Option<String>,

    /// The column of a parameter whose name is not its title, such as k="Load factor"; may be repeated
    #[arg(long, value_name = "NAME=TITLE", requires = "input", value_parser = name_and_title)]
    column: Vec<(String, String)>,

    /// Threads to run rows on [default: the cores]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZero<u8>>,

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
    let (source, bar) = open(&args, plan, target.inputs, quiet)?;

    let form = match (args.format, args.summary) {
        (Format::Csv, false) => Form::Csv,
        (Format::Jsonl, false) => Form::JsonLines,
        (Format::Csv, true) => Form::Summary,
        (Format::Jsonl, true) => Form::JsonSummary,
    };
    let threads = args.jobs.map_or_else(rayon::current_num_threads, |jobs| jobs.get().into());
    let run = Run { runner: &runner(args.backend, plan)?, form, threads };
    let (mut terminal, mut counts) = (Terminal::new(bar, source.length), Counts::default());
    let ended = run.all(source, &mut io::stdout().lock(), &mut terminal, &mut counts);
    terminal.finish();
    match ended {
        // The reader has had enough, and the status is that of the rows so far.
        Err(error) if error.downcast_ref().is_some_and(output::is_closed_pipe) => {}
        Err(error) => return Err(error),
        Ok(()) if counts.failed == 0 => {}
        Ok(()) => {
            let rows = output::counted(counts.rows, "row");
            output::error(format_args!("{} of {rows} failed", counts.failed));
        }
    }
    Ok(Status::of(counts.failed == 0))
}

fn runner(backend: BackendName, plan: &Arc<Plan>) -> Result<Runner> {
    if backend != BackendName::Jit {
        return Ok(Runner::Calls(backend.start()?.prepare(plan)?));
    }
    // Whole chunks are shared among threads, so a block need not be.
    let mut options = Options::default();
    options.threads = Threads::Never;
    Ok(Runner::Kernels(Box::new(Jit::with_options(options)?.compile_batch(plan)?)))
}

struct Terminal {
    bar: ProgressBar,
    counts_rows: bool,
}

impl Terminal {
    /// The bar counts rows if it is known how many there are, and else bytes as they are read.
    fn new(bar: ProgressBar, rows: Option<u64>) -> Self {
        let bar = match rows {
            Some(rows) if !bar.is_hidden() => {
                bar.finish_and_clear();
                output::bar(rows, "rows")
            }
            _ => bar,
        };
        Self { bar, counts_rows: rows.is_some() }
    }
}

impl Observer for Terminal {
    fn remark(&mut self, kind: &str, message: &str) {
        self.bar.suspend(|| output::remark(kind, message));
    }

    fn advance(&mut self, rows: u64) {
        if self.counts_rows {
            self.bar.inc(rows);
        }
    }

    fn finish(&mut self) {
        self.bar.finish_and_clear();
    }
}

fn open(
    args: &Args,
    plan: &Arc<Plan>,
    words: &[String],
    quiet: bool,
) -> Result<(Source<'static>, ProgressBar)> {
    let bar = |length: Option<u64>, unit| {
        length.filter(|_| !quiet).map_or(ProgressBar::hidden(), |length| output::bar(length, unit))
    };
    if let Some(file) = words.iter().find(|word| files::is_named_by(word)) {
        bail!("`{file}` is a file; to read rows from it, write `--input {file}`");
    }
    let assignments = Assignments::new(plan, words)?;
    check(plan, &assignments, args.input.is_some())?;

    let Some(path) = &args.input else {
        let mut sizes = Sizes::default();
        // A row that is written out, or called by itself, is a hundred times the work.
        if !args.summary || args.backend != BackendName::Jit {
            sizes.chunk_rows /= 64;
        }
        let source = sweep(plan, &assignments.0, sizes)?;
        let bar = bar(source.length, "rows");
        return Ok((source, bar));
    };
    if is_also_output(path) {
        bail!("{} is both the input and the output; write to another file", files::name(path));
    }
    let mut reader = Reader::new(plan);
    reader.columns = args.column.clone();
    reader.fixed = assignments.inputs(plan);
    reader.decimal = args.decimal.map(|mark| match mark {
        Mark::Point => Decimal::Point,
        Mark::Comma => Decimal::Comma,
    });
    (reader.encoding, reader.sheet) = (args.encoding, args.sheet.clone());
    let bar =
        bar(path.metadata().ok().filter(|file| file.is_file()).map(|file| file.len()), "bytes");
    let open = |file| reader.open(bar.wrap_read(file), Sizes::default());
    let source = files::open(path).map_err(Into::into).and_then(open);
    Ok((source.with_context(|| format!("cannot read {}", files::name(path)))?, bar))
}

fn name_and_title(word: &str) -> Result<(String, String), &'static str> {
    match word.split_once('=').map(|(name, title)| (name.trim(), title.trim())) {
        None | Some(("", _) | (_, "")) => Err(r#"write a parameter and a title: k="Load factor""#),
        Some((name, title)) => Ok((name.into(), title.into())),
    }
}

/// Rows that are appended to their own file would be read again, without end. A terminal may be
/// both, and a pipe must not be opened twice.
fn is_also_output(input: &Path) -> bool {
    let input = match input {
        _ if input == "-" => Handle::stdin(),
        _ if input.is_file() => Handle::from_path(input),
        _ => return false,
    };
    let is_file = |handle: &Handle| handle.as_file().metadata().is_ok_and(|it| it.is_file());
    input.is_ok_and(|input| is_file(&input) && Handle::stdout().is_ok_and(|output| output == input))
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
