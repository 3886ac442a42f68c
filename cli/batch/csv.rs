//! Rows as CSV: the input columns, one column per output, and then `error`.

use std::ops::Range;

use qomn_interp::Plan;
use qomn_rows::internal::{Block, Fault, is_spreadsheet_number};

use super::outcomes::explained;
use super::values::Outputs;

#[derive(Default)]
pub struct Csv {
    quoting: csv_core::Writer,
    scratch: String,
    needs_no_quotes: bool,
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

    /// Looks at a block as a whole, before its rows.
    pub fn begin(&mut self, block: &Block) {
        let is_special = |byte: &u8| matches!(byte, b',' | b'"' | b'\r' | b'\n');
        let any_special =
            |text: &str| text.as_bytes().iter().fold(false, |any, it| any | is_special(it));
        self.needs_no_quotes = block.written().is_some_and(|(text, _)| !any_special(text));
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
        match block.written().filter(|_| self.needs_no_quotes) {
            Some((text, spans)) => {
                spans[row * block.width()..][..block.width()].iter().for_each(|span| {
                    unquoted_cell(text, span.range(), bytes);
                    bytes.push(b',');
                })
            }
            None => block.each_cell(row, &mut self.scratch, |text| {
                cell(quoting, text, bytes);
                bytes.push(b',');
            }),
        }
        match place {
            Ok(call) if outputs.succeeded[call] => {
                let text = |text: &str, bytes: &mut Vec<u8>| cell(quoting, text, bytes);
                outputs.write(call, bytes, text, |_, bytes| bytes.push(b','));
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
    if could_be_formula(text.as_bytes()) && is_formula(text) {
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

/// As [`cell`]. Copying a fixed length and dropping the excess is quicker than any varying length.
#[inline]
fn unquoted_cell(all: &str, cell: Range<usize>, bytes: &mut Vec<u8>) {
    const USUAL: usize = 32;
    if could_be_formula(&all.as_bytes()[cell.clone()]) && is_formula(&all[cell.clone()]) {
        bytes.push(b'\'');
    }
    match all.as_bytes()[cell.start..].first_chunk::<USUAL>() {
        Some(more) if cell.len() <= USUAL => {
            bytes.extend_from_slice(more);
            bytes.truncate(bytes.len() - USUAL + cell.len());
        }
        _ => bytes.extend_from_slice(&all.as_bytes()[cell]),
    }
}

#[inline]
fn could_be_formula(text: &[u8]) -> bool {
    text.first().is_some_and(|first| !first.is_ascii_alphanumeric())
}

fn is_formula(text: &str) -> bool {
    match text.trim_start().as_bytes().first() {
        _ if text.starts_with(['\t', '\r']) => true,
        Some(b'=' | b'@') => true,
        Some(b'+' | b'-') => !is_spreadsheet_number(text),
        _ => false,
    }
}
