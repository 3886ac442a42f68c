use std::hint::black_box;
use std::num::NonZero;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use qomn_interp::{Arguments, Type, Value, evaluate, to_json};
use qomn_jit::{Buffers, Column, Jit, Options, Threads};
use serde_json::json;

use super::run::call;
use crate::backend::BackendName;
use crate::inputs::Assignments;
use crate::source::DialectFlag;
use crate::table::table;
use crate::{Status, output, target};

const SAMPLES: usize = 15;
const SAMPLE_TIME: Duration = Duration::from_millis(10);
const MAX_VALUES: usize = 1 << 28;

/// Time a plan on this machine: the interpreter, the JIT, a batch and compilation
#[derive(clap::Args)]
#[command(
    override_usage = "qomn bench [FILE] [PLAN] [name=value]... [OPTIONS]",
    after_help = "Example:\n  qomn bench plan_pump_sizing Q_gpm=500 P_psi=100"
)]
pub struct Args {
    /// A file, a plan's name unless the file has only one, and inputs on which it succeeds
    #[arg(required = true, value_name = "WORDS", allow_negative_numbers = true)]
    words: Vec<String>,

    /// Rows in the batch, which runs on one thread
    #[arg(long, value_name = "N", default_value = "4096")]
    rows: NonZero<usize>,

    /// Print `interp_ns`, `jit_ns`, `batch_ns` and `compile_us` as JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    dialect: DialectFlag,
}

pub fn run(args: Args) -> Result<Status> {
    let target = match target::find(&args.words, args.dialect)? {
        Ok(target) => call(&target, BackendName::Jit, !args.json)?.map(|_| target),
        Err(error) => Err(error),
    };
    let (plan, words) = match target {
        Ok(target) => (target.plan, target.inputs),
        Err(error) if args.json => {
            return output::print(to_json(&Err(error)) + "\n").map(|()| Status::Failure);
        }
        Err(_) => return Ok(Status::Failure),
    };
    let rows = args.rows.get();
    if rows.saturating_mul(1 + plan.parameters.len() + plan.outputs.len()) > MAX_VALUES {
        bail!("{rows} rows of this plan would take more than 2 GiB");
    }
    let arguments = Arguments::bind(&plan, &Assignments::new(&plan, words)?.inputs(&plan))?;
    let mut options = Options::default();
    options.threads = Threads::Never;
    let jit = Jit::with_options(options)?;

    let interp_ns = nanoseconds(|| evaluate(black_box(&arguments)).is_ok());
    let jit_ns = single_call(&jit, &arguments)?;
    let batch_ns = batch(&jit, &arguments, rows)? / rows as f64;
    let compile_us = nanoseconds(|| jit.compile(&plan).is_ok()) / 1000.0;

    let tier = jit.tier().name();
    if args.json {
        let figures = json!({
            "plan": plan.name, "interp_ns": interp_ns, "jit_ns": jit_ns, "batch_ns": batch_ns, "compile_us": compile_us,
            "rows": rows, "tier": tier,
        });
        output::print(format_args!("{figures}\n"))?;
    } else {
        let lines = [
            ("interpreter", interp_ns, "ns per call".to_owned()),
            ("JIT", jit_ns, "ns per call".to_owned()),
            ("batch", batch_ns, format!("ns per row ({rows} rows, {tier}, one thread)")),
            ("compile", compile_us, "µs".to_owned()),
        ];
        let lines = lines.map(|(what, time, unit)| [what.to_owned(), format!("{time:9.2}"), unit]);
        output::print(format_args!("{}\n{}", plan.name, table("  ", lines)))?;
    }
    Ok(Status::Success)
}

/// By the fastest call that the plan's types allow.
fn single_call(jit: &Jit, arguments: &Arguments) -> Result<f64> {
    let plan = arguments.plan();
    let compiled = jit.compile(plan)?;
    Ok(if plan.parameters.iter().all(|parameter| parameter.variable.ty == Type::F64) {
        let inputs: Vec<f64> = arguments.values().iter().filter_map(Value::number).collect();
        let mut outputs = vec![0.0; plan.outputs.len()];
        nanoseconds(|| compiled.call_f64(black_box(&inputs), &mut outputs))
    } else {
        let mut frame = compiled.frame();
        nanoseconds(|| frame.run(black_box(arguments)).is_ok())
    })
}

/// Floats come as real columns, so that reading them is part of the time.
fn batch(jit: &Jit, arguments: &Arguments, rows: usize) -> Result<f64> {
    let plan = arguments.plan();
    let floats: Vec<_> =
        arguments.values().iter().map(|value| vec![value.number().unwrap_or(0.0); rows]).collect();
    let columns = plan.parameters.iter().zip(arguments.values()).zip(&floats).map(
        |((parameter, value), floats)| {
            let column =
                if value.ty() == Type::F64 { Column::F64(floats) } else { Column::Repeat(value) };
            (parameter.variable.name.as_str(), column)
        },
    );
    let compiled = jit.compile_batch(plan)?;
    let batch = compiled.bind(rows, &columns.collect::<Vec<_>>())?;
    let mut buffers = Buffers::default();
    Ok(nanoseconds(|| batch.run(&mut buffers).succeeded()[0]))
}

/// The median time of `work`, over samples that are each long enough for the clock.
fn nanoseconds(mut work: impl FnMut() -> bool) -> f64 {
    let mut sample = |repeats: u32| {
        let started = Instant::now();
        (0..repeats).for_each(|_| _ = black_box(work()));
        started.elapsed()
    };
    let mut repeats = 1;
    while sample(repeats) < SAMPLE_TIME {
        repeats *= 2;
    }
    let mut times: Vec<_> = (0..SAMPLES).map(|_| sample(repeats)).collect();
    times.sort();
    times[SAMPLES / 2].as_nanos() as f64 / f64::from(repeats)
}
