//! Files and sweeps, in any blocks and on any threads, against the interpreter called row by row.

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock};

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use qomn_interp::{
    Arguments, Backend, Error, Input, Inputs, Interpreter, Plan, Response, Value, compile,
    preempted_assertion, to_json,
};
use qomn_jit::{Jit, Options, Tier};
use qomn_rows::Reader;
use qomn_rows::internal::{Sizes, Source, sweep};
use serde_json::{Value as Json, json};

use super::{Counts, Form, Observer, Run, Runner};

const SOURCE: &str = r#"
plan_t(x: f64, k: f64 = 2.0, g: f32 = 0.1, n: i64 = 3, on: bool = true, s: str = "none") {
    meta { standard: "s", source: "s", domain: "civil", version: "2.2", }
    let y = x * k + g;
    let z = (x + 5) ^ k / (n % 7);
    formula "Line": "y = x k + g";
    assert n != 0 && k < 100 msg "n must not be 0, and k is small";
    assert s != "off" || on && sqrt(x) > 1 msg "it is \"off\"";
    output y label "y" unit "m"; output z label "z"; output g label "g";
    output n label "n"; output on label "on"; output s label "s";
}"#;
const OUTPUTS: [&str; 6] = ["y", "z", "g", "n", "on", "s"];
const FORMS: [Form; 3] = [Form::Csv, Form::JsonLines, Form::JsonSummary];

static PLAN: LazyLock<Arc<Plan>> = LazyLock::new(|| compile(SOURCE).unwrap().plans()[0].clone());

static RUNNERS: LazyLock<Vec<Runner>> = LazyLock::new(|| {
    let kernels = Tier::ALL.iter().filter(|tier| tier.is_supported()).map(|&tier| {
        let mut options = Options::default();
        options.tier = Some(tier);
        Runner::Kernels(Box::new(Jit::with_options(options).unwrap().compile_batch(&PLAN).unwrap()))
    });
    kernels.chain([Runner::Calls(Interpreter.prepare(&PLAN).unwrap())]).collect()
});

/// For each column, its name and its cell as the output spells it. An empty cell is left out.
type Row = Vec<(&'static str, String)>;

#[derive(Clone, Debug)]
struct Setting {
    sizes: Sizes,
    threads: usize,
    runner: usize,
}

fn setting() -> impl Strategy<Value = Setting> {
    let small = || prop_oneof![1..40_usize, Just(2_048)];
    (small(), small(), small(), 1..5_usize, 0..RUNNERS.len()).prop_map(
        |(chunk_bytes, chunk_rows, block_rows, threads, runner)| Setting {
            sizes: Sizes { chunk_bytes, chunk_rows, block_rows },
            threads,
            runner,
        },
    )
}

fn cell(usual: &'static [&'static str], rare: &'static [&'static str]) -> BoxedStrategy<String> {
    prop_oneof![6 => select(usual), 1 => select(rare)].prop_map(str::to_owned).boxed()
}

fn row() -> impl Strategy<Value = Row> {
    let any_digits = (-6.0..50.0_f64).prop_map(|x| format!("{x:.17}"));
    let x = cell(&["0", "-0.0", "4", "0.25", "-5", "-7.5", "1e300"], &["1e999", ""]);
    let texts =
        || cell(&["a", "off", "", "ñ, \"b\"; c"], &["two\r\nlines", "cr\rlf\n", "\u{feff}"]);
    let cells = vec![
        prop_oneof![x, any_digits].boxed(),
        texts(),
        cell(&["", "2", "-1", "0.5", "3"], &["100", "1e3"]),
        cell(&["", "0.7", "16777217"], &["1e39"]),
        cell(&["", "1", "-2", "9007199254740993", "9007199254740992"], &["0", "14", "1.5", "2.0"]),
        cell(&["", "true", "false"], &["1"]),
        texts(),
    ];
    cells.prop_map(|cells| ["x", "note", "k", "g", "n", "on", "s"].into_iter().zip(cells).collect())
}

fn delimited(rows: &[Row], delimiter: u8, ending: &str, quotes_all: bool) -> Vec<u8> {
    let style = if quotes_all { csv::QuoteStyle::Always } else { csv::QuoteStyle::Necessary };
    let line = |cells: Vec<String>| {
        let mut builder = csv::WriterBuilder::new();
        let mut writer = builder.delimiter(delimiter).quote_style(style).from_writer(Vec::new());
        writer.write_record(cells).unwrap();
        [writer.into_inner().unwrap().strip_suffix(b"\n").unwrap(), ending.as_bytes()].concat()
    };
    let spelled = |(name, cell): &(&str, String)| match delimiter {
        b';' if !["note", "s"].contains(name) => cell.replace('.', ","),
        _ => cell.clone(),
    };
    let header = line(rows[0].iter().map(|(name, _)| (*name).into()).collect());
    let rows = rows.iter().flat_map(|row| line(row.iter().map(spelled).collect()));
    header.into_iter().chain(rows).collect()
}

fn json_of(name: &str, cell: &str) -> String {
    if ["note", "s"].contains(&name) { json!(cell).to_string() } else { cell.into() }
}

fn json_lines(rows: &[Row]) -> Vec<u8> {
    let line = |row: &Row| {
        let given = row.iter().filter(|(_, cell)| !cell.is_empty());
        let members: Vec<_> =
            given.map(|(name, cell)| format!("\"{name}\": {}", json_of(name, cell))).collect();
        format!("{{{}}}\n", members.join(", "))
    };
    rows.iter().map(line).collect::<String>().into()
}

fn arguments(row: &Row) -> Result<Arguments, Error> {
    let given = row.iter().filter(|(name, cell)| *name != "note" && !cell.is_empty());
    let input = |name, cell| Input::from_json(&json_of(name, cell)).unwrap();
    Arguments::bind(
        &PLAN,
        &given.map(|(name, cell)| (*name, input(name, cell))).collect::<Inputs>(),
    )
}

fn response(row: &Row) -> Response {
    PLAN.respond(qomn_interp::evaluate(&arguments(row)?), std::time::Duration::ZERO)
}

fn check_csv(written: &[u8], rows: &[Row]) {
    let records: Vec<_> = csv::Reader::from_reader(written).into_records().flatten().collect();
    assert_eq!(records.len(), rows.len());
    for (record, row) in records.iter().zip(rows) {
        let plain = |value: &Value| match value {
            Value::Str(text) => text.to_string(),
            other => other.to_string(),
        };
        let (outputs, error) = match response(row) {
            Ok(success) => (OUTPUTS.map(|it| plain(success.value(it).unwrap())), String::new()),
            Err(Error::InputType { parameter, expected, .. }) => {
                let cell = &row.iter().find(|(name, _)| *name == parameter).unwrap().1;
                let cause =
                    format!("`{parameter}` has type {expected}, and cannot take `{cell}`; ");
                assert!(record[record.len() - 1].starts_with(&format!("type_error: {cause}")));
                (Default::default(), record[record.len() - 1].into())
            }
            Err(error) => {
                let hidden = arguments(row).ok().as_ref().and_then(preempted_assertion);
                let hidden = hidden.map(|it| format!("; this assert fails too: {it}"));
                (
                    Default::default(),
                    format!("{}: {error}{}", error.kind(), hidden.unwrap_or_default()),
                )
            }
        };
        let cells = row.iter().map(|(_, cell)| cell.clone()).chain(outputs).chain([error]);
        assert_eq!(record, &cells.collect::<Vec<_>>());
    }
}

fn summary(rows: &[Row]) -> Json {
    let (mut failures, mut outputs) = (BTreeMap::<String, u64>::new(), json!({}));
    let exact = |value: &Json| (value.as_f64().or(value.as_bool().map(f64::from)), value.as_i64());
    for row in rows {
        let reason = match response(row) {
            Ok(success) => {
                let inputs: Json =
                    row.iter().filter(|(_, cell)| !cell.is_empty()).cloned().collect();
                for name in &OUTPUTS[..5] {
                    let here = json!({ "value": success.value(name), "inputs": inputs });
                    for (end, sign) in [("min", -1), ("max", 1)] {
                        let known = &mut outputs[name][end];
                        let order = exact(&here["value"]).partial_cmp(&exact(&known["value"]));
                        if known.is_null() || order.unwrap() as i8 == sign {
                            *known = here.clone();
                        }
                    }
                }
                continue;
            }
            Err(Error::AssertionFailed { message, .. }) => format!("assertion_failed: {message}"),
            Err(Error::Math { reason, expression, .. }) => {
                format!("math_error: {reason} in `{expression}`")
            }
            Err(error) => format!("{}: {error}", error.kind()),
        };
        *failures.entry(reason).or_default() += 1;
    }
    let failed: u64 = failures.values().sum();
    json!({ "rows": rows.len(), "failed": failed, "outputs": outputs, "failures": failures })
}

impl Observer for Vec<String> {
    fn remark(&mut self, kind: &str, message: &str) {
        self.extend((kind == "error").then(|| message.into()));
    }
    fn advance(&mut self, _: u64) {}
    fn finish(&mut self) {}
}

fn check(source: Source<'_>, rows: &[Row], setting: &Setting, form: Form) {
    let (mut written, mut errors, mut counts) = (Vec::new(), Vec::new(), Counts::default());
    let run = Run { runner: &RUNNERS[setting.runner], form, threads: setting.threads };
    run.all(source, &mut written, &mut errors, &mut counts).unwrap();

    let failed = rows.iter().filter(|row| response(row).is_err()).count();
    assert_eq!(counts, Counts { rows: rows.len() as u64, failed: failed as u64 });
    assert_eq!(errors.len(), failed.min(5));
    let text = str::from_utf8(&written).unwrap();
    match form {
        Form::Csv => check_csv(&written, rows),
        Form::JsonLines => {
            assert_eq!(
                text,
                rows.iter().map(|it| to_json(&response(it)) + "\n").collect::<String>()
            )
        }
        _ => assert_eq!(text, format!("{}\n", summary(rows))),
    }
}

/// A range of `count` steps in units of 10^-`scale`, and its values in whole-number arithmetic.
fn range(start: i128, step: i128, scale: u32, count: i128) -> (String, Vec<String>) {
    let spell = |units: i128| {
        let (size, one, places) = (units.unsigned_abs(), 10_u128.pow(scale), scale as usize);
        let digits = format!("{}.{:0places$}", size / one, size % one);
        let sign = if units < 0 { "-" } else { "" };
        format!("{sign}{}", digits.trim_end_matches('0').trim_end_matches('.'))
    };
    let values: Vec<_> = (0..count).map(|index| spell(start + index * step)).collect();
    (format!("{}:{}:{}", values[0], values[values.len() - 1], spell(step)), values)
}

fn axis(name: &'static str) -> BoxedStrategy<(String, Vec<String>)> {
    let list = |items: &'static [&'static str]| {
        prop::collection::vec(select(items).prop_map(str::to_owned), 1..5)
            .prop_map(|items| (items.join(","), items))
    };
    // Around 2^52 and 10^22, where one division stops being exact.
    let units = || prop_oneof![-60..60_i128, (1_i128 << 51)..(1 << 54), -(1_i128 << 90)..(1 << 90)];
    let scales = if name == "n" { vec![0, 0, 0, 1] } else { vec![0, 1, 3, 15, 22, 23, 30] };
    let ranges =
        (units(), units().prop_filter("a step", |it| *it != 0), select(scales), 1..12_i128)
            .prop_map(|(start, step, scale, count)| range(start, step, scale, count));
    match name {
        "on" => list(&["true", "false"]).boxed(),
        "s" => list(&["off", "a b", "1:2"]).boxed(),
        _ => prop_oneof![3 => ranges, 1 => list(&["0", "1", "-5", "7", "2e0", "1e39"])].boxed(),
    }
}

fn axes() -> impl Strategy<Value = Vec<(&'static str, (String, Vec<String>))>> {
    let others = prop::sample::subsequence(&["k", "g", "n", "on", "s"], 0..3);
    let names = others.prop_map(|others| [&["x"], &others[..]].concat()).prop_shuffle();
    names
        .prop_flat_map(|names| names.into_iter().map(|it| (Just(it), axis(it))).collect::<Vec<_>>())
}

#[test]
fn a_row_that_succeeds_costs_no_allocation() {
    const ROWS: u64 = 20_000;
    let file = |header: &str, row: &str| format!("{header}{}", row.repeat(ROWS as usize));
    let files = [
        file("x,note,n,on,s\n", "1.5,\"a, b\",4,TRUE,oak\n"),
        file("x;k\r\n", "1.234,5;\r\n"),
        file("", "{\"x\": 1.5, \"n\": 4, \"s\": \"oak\"}\n"),
    ];
    let sources = || {
        let read = files.iter().map(|it| Reader::new(&PLAN).open(it.as_bytes(), Sizes::default()));
        read.chain([sweep(&PLAN, &[("x", "0.1:1000:0.1"), ("s", "a,b")], Sizes::default())])
    };
    for (source, form) in FORMS.into_iter().flat_map(|form| sources().map(move |it| (it, form))) {
        let (run, mut counts) = (Run { runner: &RUNNERS[0], form, threads: 1 }, Counts::default());
        let allocated = allocation_counter::measure(|| {
            run.all(source.unwrap(), &mut std::io::sink(), &mut Vec::new(), &mut counts).unwrap()
        });
        assert_eq!(counts, Counts { rows: ROWS, failed: 0 });
        assert!(allocated.count_total < ROWS / 10, "{form:?}: {allocated:?}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_delimited_file_gives_what_the_interpreter_does(
        mut rows in prop::collection::vec(row(), 1..60),
        (delimiter, ending) in (select(&b",;\t"[..]), select(&["\n", "\r\n", "\r", "\n\n"][..])),
        quotes_all: bool,
        setting in setting(),
    ) {
        // A blank row is passed over.
        rows.retain(|row| row.iter().any(|(_, cell)| !cell.is_empty()));
        prop_assume!(!rows.is_empty());
        let file = delimited(&rows, delimiter, ending, quotes_all);
        for form in FORMS {
            check(Reader::new(&PLAN).open(&file[..], setting.sizes).unwrap(), &rows, &setting, form);
        }
    }

    #[test]
    fn json_lines_give_what_the_interpreter_does(
        mut rows in prop::collection::vec(row(), 1..60),
        setting in setting(),
    ) {
        // The first row's keys are the columns.
        rows[0].iter_mut().filter(|(_, cell)| cell.is_empty()).for_each(|(_, cell)| *cell = "1".into());
        let file = json_lines(&rows);
        for form in FORMS {
            check(Reader::new(&PLAN).open(&file[..], setting.sizes).unwrap(), &rows, &setting, form);
        }
    }

    #[test]
    fn a_sweep_gives_what_the_interpreter_does(axes in axes(), setting in setting()) {
        let mut rows = vec![Row::new()];
        for (name, (_, values)) in &axes {
            let with = |row: &Row, value: &String| [&row[..], &[(*name, value.clone())]].concat();
            rows = rows.iter().flat_map(|row| values.iter().map(|it| with(row, it))).collect();
        }
        let texts: Vec<_> = axes.iter().map(|(name, (text, _))| (*name, &**text)).collect();
        for form in FORMS {
            check(sweep(&PLAN, &texts, setting.sizes).unwrap(), &rows, &setting, form);
        }
    }
}
