//! Running a table: its chunks on every core, and what they give out in order.

mod csv;
mod extremes;
mod json_lines;
mod outcomes;
mod summary;
mod tally;
#[cfg(test)]
mod tests;
mod threads;
mod values;
mod worker;

use std::io::Write;

use anyhow::{Context, Result};
use qomn_rows::internal::{Notice, Notices, Source};

use self::csv::Csv;
pub use self::outcomes::Runner;
use self::summary::Summary;
use self::tally::Tally;
use self::threads::Emit;
use self::worker::{Piece, Worker};

const FAILURES_SHOWN: usize = 5;

/// What is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Csv,
    JsonLines,
    Summary,
    JsonSummary,
}

/// Whoever watches a run.
pub trait Observer {
    /// A `note`, a `warning` or an `error`.
    fn remark(&mut self, kind: &str, message: &str);
    /// Some more rows are done.
    fn advance(&mut self, rows: u64);
    /// They all are.
    fn finish(&mut self);
}

pub struct Run<'a> {
    pub runner: &'a Runner,
    pub form: Form,
    pub threads: usize,
}

/// How far a run has come.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub rows: u64,
    pub failed: u64,
}

impl Run<'_> {
    /// The rows before one that cannot be read are still written.
    pub fn all(
        &self,
        source: Source<'_>,
        output: &mut dyn Write,
        observer: &mut dyn Observer,
        counts: &mut Counts,
    ) -> Result<()> {
        let Source { header, warnings, notes, chunks, decoder, mut notices, .. } = source;
        let plan = self.runner.plan();
        notes.iter().for_each(|note| observer.remark("note", note));
        warnings.iter().for_each(|warning| observer.remark("warning", warning));
        // It goes out with the first rows, so that even a closed pipe leaves those to set the status.
        let mut heading = (self.form == Form::Csv).then(|| Csv::default().header(&header, plan));
        let mut write = |bytes: &[u8]| {
            heading.take().map_or(Ok(()), |heading| output.write_all(&heading))?;
            output.write_all(bytes)
        };

        let (mut tally, mut unread) = (Tally::default(), Ok(()));
        let chunks = chunks.map_while(|chunk| chunk.map_err(|error| unread = Err(error)).ok());
        let worker = || {
            let mut worker = Worker::new(self.runner, decoder.fork(), self.form);
            move |chunk, emit: Emit<'_, Piece>| worker.work(chunk, emit)
        };
        threads::in_order(self.threads, chunks, worker, |mut piece| {
            piece.messages.truncate((FAILURES_SHOWN as u64).saturating_sub(counts.failed) as usize);
            remark(piece.notices, &piece.messages, &mut notices, observer);
            (counts.rows, counts.failed) = (counts.rows + piece.rows, counts.failed + piece.failed);
            observer.advance(piece.rows);
            tally.merge(piece.tally);
            Ok(write(&piece.bytes)?)
        })?;

        if unread.is_ok() {
            notices.at_the_end().iter().for_each(|warning| observer.remark("warning", warning));
        }
        observer.finish();
        let summary = Summary { plan, header: &header, rows: counts.rows, tally: &tally };
        let last = match self.form {
            Form::Summary => summary.text(),
            Form::JsonSummary => format!("{}\n", summary.json()),
            Form::Csv | Form::JsonLines => String::new(),
        };
        write(last.as_bytes())?;
        output.flush()?;
        unread.context("cannot read all the rows")
    }
}

/// Gives the warnings and the failures in the order of their lines.
fn remark(
    noted: Vec<Notice>,
    failures: &[(u64, String)],
    notices: &mut Notices,
    observer: &mut dyn Observer,
) {
    let warning = |notice: Notice| Some((notice.line, "warning", notices.warning(notice)?));
    let failures = failures.iter().map(|(line, message)| (*line, "error", message.clone()));
    let mut remarks: Vec<_> = noted.into_iter().filter_map(warning).chain(failures).collect();
    remarks.sort_by_key(|(line, ..)| *line);
    remarks.iter().for_each(|(_, kind, message)| observer.remark(kind, message));
}
