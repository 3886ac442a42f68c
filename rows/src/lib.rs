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

mod columns;
mod delimited;
mod encoding;
mod json_lines;
mod number;
mod stream;
mod sweep;
mod text;

use std::io::{self, Read};
use std::sync::Arc;

use qomn_interp::{Arguments, Error, Inputs, Plan};

pub use number::Decimal;
pub use sweep::sweep;
pub use text::parse_input;

/// What the project's own commands share with this crate. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::encoding::{GUESSED, decode, encode_like};
    pub use crate::number::readings;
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
    /// Likely mistakes in the file that first show in this row.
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

/// Reads CSV or JSON Lines for one plan. Start from [`Reader::new`] and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reader {
    plan: Arc<Plan>,
    /// Inputs that are the same in every row, and have no column.
    pub fixed: Inputs,
    /// The decimal mark of a CSV file, for numbers such as `1,234` that do not show it.
    pub decimal: Option<Decimal>,
}

impl Reader {
    /// A reader of rows for `plan`.
    pub fn new(plan: &Arc<Plan>) -> Self {
        Self { plan: plan.clone(), fixed: Inputs::new(), decimal: None }
    }

    /// Reads the header. The encoding, the format and the delimiter are told from the content.
    pub fn read<'a>(&self, input: impl Read + 'a) -> Result<Table<'a>, ReadError> {
        let (start, stream) = stream::open(input)?;
        match start.trim_ascii_start() {
            [] => Err(ReadError::Unfit("it is empty".into())),
            [b'{', ..] => json_lines::read(self, stream),
            [b'[', rest @ ..] if rest.trim_ascii_start().starts_with(b"{") => {
                Err(ReadError::Unfit(
                    "it is a JSON array; give one object per line, as `jq -c '.[]'` writes".into(),
                ))
            }
            _ => delimited::read(self, &start, stream),
        }
    }
}

/// The rows that `next` gives, up to and including its first error.
fn until_error<'a>(
    mut next: impl FnMut() -> Result<Option<Row>, ReadError> + 'a,
) -> Box<dyn Iterator<Item = Result<Row, ReadError>> + 'a> {
    let mut failed = false;
    let rows = std::iter::from_fn(move || {
        if failed { None } else { next().inspect_err(|_| failed = true).transpose() }
    });
    Box::new(rows.fuse())
}
