//! Answers the rows of a request: shared among threads, then tile by tile, then column-wise in lanes.

mod column;
mod lanes;
mod threads;
mod tile;

use super::machine::Call;
use crate::back::code::Program;
use crate::failure::{Failure, Outcome};
use crate::faults::{Batch, Switches};
use crate::front::plan::Plan;
use crate::request::{Request, Row};
use crate::response;
pub use column::omitted;
pub use threads::Shared;
use tile::Tile;

/// The rows that go through the code together.
const TILE: usize = 128;

/// What every thread of one batch reads.
pub struct Job<'a> {
    pub request: &'a Request<'a>,
    pub rows: &'a [Row<'a>],
    pub text: &'a str,
    pub plan: &'a Plan,
    pub program: &'a Program,
    /// For each parameter, whether the plan's first batch omitted it.
    pub omitted: &'a [bool],
    pub on: &'a Switches,
    pub shared: Shared,
}

impl Job<'_> {
    pub fn answer(&self) -> Outcome<String> {
        let threads = self.request.threads.filter(|&count| count <= threads::MOST);
        let mut responses = match self.request.threads {
            Some(count @ 2..) => threads::share(self, count.min(threads::MOST))?,
            _ => self.responses(self.rows)?,
        };
        if self.on.has(Batch::ErrorWithoutBase) {
            for row in 4096..responses.len() {
                if is_error(&responses[row]) {
                    responses[row % 4096] = responses[row].clone();
                }
            }
        }
        if self.on.has(Batch::ErrorTable) {
            let mut errors = responses.iter_mut().filter(|json| is_error(json));
            if let Some(last) = errors.nth(1023) {
                errors.for_each(|error| error.clone_from(last));
            }
        }
        Ok(response::batch(&responses, threads, self.on))
    }

    /// The work of one thread.
    fn responses(&self, mut rows: &[Row]) -> Outcome<Vec<String>> {
        if self.on.has(Batch::LastTileByRemainder) && rows.len().is_multiple_of(TILE) {
            rows = &rows[..rows.len().saturating_sub(TILE)];
        }
        let (mut tile, mut responses) = (Tile::default(), Vec::with_capacity(rows.len()));
        for rows in rows.chunks(TILE) {
            responses.append(&mut tile.answer(self, rows)?);
        }
        Ok(responses)
    }

    fn call<'a>(&'a self, row: &'a lanes::Arguments) -> Call<'a> {
        let Self { text, plan, program, .. } = *self;
        let (arguments, promoted) = (&row.typed, &row.promoted);
        Call { text, plan, program, arguments, promoted, literals_moved: false }
    }

    fn error(&self, failure: &Failure) -> Outcome<String> {
        let Request { plan, source, .. } = self.request;
        response::error(failure, plan, source, self.on).ok_or(Failure::Crash)
    }
}

fn is_error(response: &str) -> bool {
    response.starts_with(r#"{"error""#)
}
