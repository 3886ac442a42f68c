//! Running the rows of a table a chunk at a time, into a sink.

mod sheet;
mod summary;

use std::io;

use anyhow::{Context, Result};
use indicatif::ProgressBar;
use qomn_interp::{Error, Executable, Response};
use qomn_rows::{ReadError, Row};

pub use self::sheet::{Csv, JsonLines};
pub use self::summary::Summary;
use crate::output;

/// A chunk of rows ends at whichever of these comes first.
const CHUNK_ROWS: usize = 2_048;
const CHUNK_BYTES: usize = 4 << 20;
const FAILURES_SHOWN: u64 = 5;

/// Where the rows of a batch go.
pub trait Sink {
    fn row(&mut self, cells: &[String], response: &Response) -> io::Result<()>;
    fn finish(&mut self) -> io::Result<()>;
}

pub struct Run<'a> {
    executable: &'a dyn Executable,
    sink: &'a mut dyn Sink,
    bar: &'a ProgressBar,
    pub rows: u64,
    pub failed: u64,
}

impl<'a> Run<'a> {
    pub fn new(
        executable: &'a dyn Executable,
        sink: &'a mut dyn Sink,
        bar: &'a ProgressBar,
    ) -> Self {
        Self { executable, sink, bar, rows: 0, failed: 0 }
    }

    /// The rows before one that cannot be read are still written.
    pub fn all(&mut self, rows: impl Iterator<Item = Result<Row, ReadError>>) -> Result<()> {
        let finished = self.in_chunks(rows);
        self.bar.finish_and_clear();
        self.sink.finish()?;
        finished
    }

    fn in_chunks(&mut self, rows: impl Iterator<Item = Result<Row, ReadError>>) -> Result<()> {
        let (mut chunk, mut bytes) = (Vec::new(), 0);
        let values = self.executable.plan().parameters.len() + self.executable.plan().outputs.len();
        for row in rows {
            let row = match row {
                Ok(row) => row,
                Err(error) => {
                    return self.chunk(chunk).and(Err(error).context("cannot read all the rows"));
                }
            };
            bytes += row.cells.iter().map(String::len).sum::<usize>()
                + (row.cells.len() + values) * size_of::<String>();
            chunk.push(row);
            if chunk.len() >= CHUNK_ROWS || bytes >= CHUNK_BYTES {
                self.chunk(std::mem::take(&mut chunk))?;
                bytes = 0;
            }
        }
        self.chunk(chunk)
    }

    fn chunk(&mut self, rows: Vec<Row>) -> Result<()> {
        let (arguments, rows): (Vec<_>, Vec<_>) = rows
            .into_iter()
            .map(|row| (row.arguments, (row.line, row.cells, row.warnings)))
            .unzip();
        for (response, (line, cells, warnings)) in self.executable.call_all(arguments).zip(rows) {
            for warning in warnings {
                self.bar.suspend(|| output::remark("warning", warning));
            }
            self.rows += 1;
            if let Err(error) = &response {
                self.failure(line, error);
            }
            self.sink.row(&cells, &response)?;
        }
        Ok(())
    }

    fn failure(&mut self, line: u64, error: &Error) {
        self.failed += 1;
        if self.failed <= FAILURES_SHOWN {
            self.bar.suspend(|| match error {
                // It names its row already.
                Error::InvalidRequest { .. } => output::error(error),
                _ => output::error(format_args!("row {line}: {error}")),
            });
        }
    }
}
