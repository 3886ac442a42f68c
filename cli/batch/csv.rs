//! Rows as CSV: the input columns, one column per output, and then `error`.

use qomn_interp::Plan;
use qomn_rows::internal::{Block, Fault, is_spreadsheet_number};

use super::outcomes::explained;
use super::values::Outputs;

#[derive(Default)]
pub struct Csv {
    quoting: csv_core::Writer,
    scratch: String,
}

impl Csv {
    pub fn header(&self, inputs: &[String], plan: &Plan) -> Vec<u8> {
        let outputs = plan.outputs.iter().map(|output| &plan.variable(output.variable).name);
        let mut bytes = Vec::new();
        for name in inputs.iter().chain(outputs) {
            cell(&self.quoting, name, &mut bytes);
            bytes.push(b',');
        }
        [bytes, b"error\n".into()].concat()
    }

    #[inline]
    pub fn row(
        &mut self,
        (block, row): (&Block, usize),
        place: Result<usize, &Fault>,
        outputs: &Outputs<'_>,
        bytes: &mut Vec<u8>,
    ) {
        let (quoting, start) = (&self.quoting, bytes.len());
        block.each_cell(row, &mut self.scratch, |text| {
            cell(quoting, text, bytes);
            bytes.push(b',');
        });
        match place {
            Ok(call) if outputs.succeeded[call] => {
                for output in 0..outputs.len() {
                    outputs.write((output, call), bytes, |text, bytes| cell(quoting, text, bytes));
                    bytes.push(b',');
                }
            }
            _ => {
                let (error, message) = explained(block, outputs.outcomes, place);
                bytes.resize(bytes.len() + outputs.len(), b',');
                cell(quoting, &format!("{}: {message}", error.kind()), bytes);
            }
        }
        // A reader would pass over an empty line.
        if bytes.len() == start {
            bytes.extend(b"\"\"");
        }
        bytes.push(b'\n');
    }
}

/// With an apostrophe in front, if a spreadsheet would take it for a formula.
#[inline]
fn cell(quoting: &csv_core::Writer, text: &str, bytes: &mut Vec<u8>) {
    let is_quoted = quoting.should_quote(text.as_bytes());
    if is_quoted {
        bytes.push(b'"');
    }
    if !text.as_bytes().first().is_some_and(u8::is_ascii_alphanumeric) && is_formula(text) {
        bytes.push(b'\'');
    }
    if is_quoted {
        let start = bytes.len();
        bytes.resize(start + 2 * text.len(), 0);
        let (_, _, written) = csv_core::quote(text.as_bytes(), &mut bytes[start..], b'"', 0, true);
        bytes.truncate(start + written);
        bytes.push(b'"');
    } else {
        bytes.extend_from_slice(text.as_bytes());
    }
}

fn is_formula(text: &str) -> bool {
    match text.trim_start().as_bytes().first() {
        _ if text.starts_with(['\t', '\r']) => true,
        Some(b'=' | b'@') => true,
        Some(b'+' | b'-') => !is_spreadsheet_number(text),
        _ => false,
    }
}
