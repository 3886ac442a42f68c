//! Writing the rows of a batch, as CSV or as JSON Lines.

use std::borrow::Cow;
use std::io::{self, BufWriter, Write};

use qomn_interp::{Plan, Response, Value, to_json};

use super::Sink;

pub struct JsonLines<W: Write>(pub BufWriter<W>);

impl<W: Write> Sink for JsonLines<W> {
    fn row(&mut self, _: &[String], response: &Response) -> io::Result<()> {
        writeln!(self.0, "{}", to_json(response))
    }

    fn finish(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// The input columns, one column per output, and then `error`.
pub struct Csv<W: Write> {
    writer: csv::Writer<W>,
    outputs: usize,
}

impl<W: Write> Csv<W> {
    pub fn new(output: W, header: &[String], plan: &Plan) -> io::Result<Self> {
        let mut csv =
            Self { writer: csv::Writer::from_writer(output), outputs: plan.outputs.len() };
        let outputs = plan.outputs.iter().map(|output| plan.variable(output.variable).name.clone());
        csv.write(header, outputs.chain(["error".into()]).collect())?;
        Ok(csv)
    }

    fn write(&mut self, inputs: &[String], results: Vec<String>) -> io::Result<()> {
        let cells: Vec<_> = inputs.iter().chain(&results).map(|cell| as_text(cell)).collect();
        self.writer.write_record(cells.iter().map(|cell| cell.as_bytes())).map_err(|error| {
            match error.into_kind() {
                csv::ErrorKind::Io(error) => error,
                other => io::Error::other(format!("{other:?}")),
            }
        })
    }
}

impl<W: Write> Sink for Csv<W> {
    fn row(&mut self, cells: &[String], response: &Response) -> io::Result<()> {
        let results = match response {
            Ok(success) => {
                success.outputs().map(|output| plain(output.value)).chain([String::new()]).collect()
            }
            Err(error) => {
                [vec![String::new(); self.outputs], vec![format!("{}: {error}", error.kind())]]
                    .concat()
            }
        };
        self.write(cells, results)
    }

    fn finish(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

fn plain(value: &Value) -> String {
    match value {
        Value::Str(text) => text.to_string(),
        other => other.to_string(),
    }
}

/// With an apostrophe in front, if a spreadsheet would take it for a formula. A number stays one.
fn as_text(cell: &str) -> Cow<'_, str> {
    let is_number = cell.ends_with(|c: char| c.is_ascii_digit())
        && cell.replace(',', ".").parse::<f64>().is_ok();
    let starts_formula =
        cell.starts_with(['\t', '\r']) || cell.trim_start().starts_with(['=', '+', '-', '@']);
    if starts_formula && !is_number { format!("'{cell}").into() } else { cell.into() }
}
