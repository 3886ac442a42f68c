//! Rows of inputs for a plan, from files as people save them or from a sweep, in constant memory.
//!
//! ```
//! use qomn_interp::{Value, compile, evaluate};
//! use qomn_rows::Reader;
//!
//! let program = compile(r#"
//!     plan_double(x: f64) {
//!         meta { standard: "Algebra", source: "y = 2 x", domain: "civil", version: "2.2", }
//!         let y = 2.0 * x;
//!         output y label "Double";
//!     }
//! "#)?;
//! let saved = "Survey of March\r\n\r\nSite; X \r\nNorth;0,75\r\n";
//! let mut table = Reader::new(&program.plans()[0]).read(saved.as_bytes())?;
//! assert_eq!(table.header, ["Site", "x"]);
//!
//! let row = table.next().unwrap()?;
//! assert_eq!((row.line, &row.cells[1][..]), (4, "0.75"));
//! assert_eq!(evaluate(&row.arguments?), Ok(vec![Value::Float(1.5)]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod advice;
mod binary;
mod block;
mod chunks;
mod columns;
mod delimited;
mod encoding;
mod json_lines;
mod names;
mod notices;
mod number;
mod source;
mod stream;
mod sweep;
mod text;
mod totals;
mod units;
mod unused;
mod workbook;

use std::io::{self, Read};
use std::sync::Arc;

use qomn_interp::{Arguments, Error, Inputs, Plan};

use crate::names::Names;
use crate::source::{Sizes, Source};

pub use encoding::Encoding;
pub use number::Decimal;
pub use sweep::sweep;
pub use text::parse_input;

/// What the project's own commands share with this crate. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::advice::wanted;
    pub use crate::block::{Block, Fault, Span, Values};
    pub use crate::encoding::{GUESSED, decode, encode_like};
    pub use crate::notices::{Notice, Notices};
    pub use crate::number::{is_spreadsheet_number, readings};
    pub use crate::source::{Chunk, Decoder, Sizes, Source};
    pub use crate::sweep::open as sweep;
}

/// A header, and an iterator of rows that are read as they are asked for. Nothing follows an error.
pub struct Table<'a> {
    /// The name of each cell of a row. A parameter's column has the parameter's name.
    pub header: Vec<String>,
    /// What is valid but likely a mistake, such as a column named almost like an optional parameter.
    pub warnings: Vec<String>,
    /// How many rows there are, if that is known beforehand.
    pub length: Option<u64>,
    rows: Box<dyn Iterator<Item = Result<Row, ReadError>> + 'a>,
}

impl Iterator for Table<'_> {
    type Item = Result<Row, ReadError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.rows.next()
    }
}

qomn_interp::opaque_debug!(Table<'_>);

/// One row that is not blank.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Row {
    /// The line of the file where it starts, or its number in a sweep, from 1.
    pub line: u64,
    /// One text per column, with the numbers of parameters spelled plainly.
    pub cells: Vec<String>,
    /// What to call the plan with, or why this row cannot be.
    pub arguments: Result<Arguments, Error>,
    /// If a cell does not fit its parameter: a message that quotes it and says what to type.
    pub advice: Option<String>,
    /// Likely mistakes in the file that first show in this row. The last has those of the whole table.
    pub warnings: Vec<String>,
}

/// Why there is no table, or no more of it.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// The bytes could not be read.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// They are no table for this plan, for the reason given.
    #[error("{0}")]
    Unfit(String),
}

/// Reads CSV, JSON Lines or an `.xlsx` workbook for one plan. Start from [`Reader::new`] and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reader {
    plan: Arc<Plan>,
    /// Inputs that are the same in every row, and have no column.
    pub fixed: Inputs,
    /// The decimal mark of a CSV file, for numbers such as `1,234` that do not show it.
    pub decimal: Option<Decimal>,
    /// The encoding of a text that has no byte-order mark, if that is neither UTF-8 nor Windows-1252.
    pub encoding: Option<Encoding>,
    /// The sheet of a workbook, if it is not the first.
    pub sheet: Option<String>,
    /// Parameters whose columns are not named after them, each with its column's title.
    pub columns: Vec<(String, String)>,
}

impl Reader {
    /// A reader of rows for `plan`.
    pub fn new(plan: &Arc<Plan>) -> Self {
        Self {
            plan: plan.clone(),
            fixed: Inputs::new(),
            decimal: None,
            encoding: None,
            sheet: None,
            columns: Vec::new(),
        }
    }

    /// Reads the header. The encoding, the format and the delimiter are told from the content.
    pub fn read<'a>(&self, input: impl Read + 'a) -> Result<Table<'a>, ReadError> {
        self.open(input, Sizes::default()).map(Table::from)
    }

    /// As [`Self::read`], in blocks.
    #[doc(hidden)] // For the project's own commands.
    pub fn open<'a>(&self, input: impl Read + 'a, sizes: Sizes) -> Result<Source<'a>, ReadError> {
        let unfit = |cause: &str| Err(ReadError::Unfit(cause.into()));
        let names = Names::new(self).map_err(ReadError::Unfit)?;
        let (first, input) = stream::peek(input)?;
        if first.starts_with(workbook::SIGNATURE) {
            return workbook::open(self, &names, input, sizes);
        }
        let stream = stream::open(&first, input, self.encoding)?;
        match stream.start.trim_ascii_start() {
            [] => unfit("it is empty"),
            _ if self.sheet.is_some() => unfit("it is text, and only a workbook has sheets"),
            [b'{', ..] => json_lines::open(self, names, stream, sizes),
            [b'[', rest @ ..] if rest.trim_ascii_start().starts_with(b"{") => {
                unfit("it is a JSON array; give one object per line, as `jq -c '.[]'` writes")
            }
            start if memchr::memmem::find(start, b"\n{\"").is_some() => {
                delimited::open(self, &names, stream, sizes).or_else(|_| {
                    unfit("it looks like JSON Lines, but has other text before its first object")
                })
            }
            _ => delimited::open(self, &names, stream, sizes),
        }
    }
}
