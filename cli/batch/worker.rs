//! One thread's work: a chunk becomes blocks, which are run and then written or summed up.

use anyhow::Result;
use qomn_interp::Error;
use qomn_rows::internal::{Block, Chunk, Decoder, Fault, Notice};

use super::csv::Csv;
use super::json_lines::JsonLines;
use super::outcomes::{Outcomes, Room, Runner, explained};
use super::tally::Tally;
use super::threads::Emit;
use super::values::{Digits, Outputs};
use super::{FAILURES_SHOWN, Form};

/// A chunk's text is handed on in pieces of about this size, since rows can be any length.
const MAX_PIECE_BYTES: usize = 4 << 20;

/// What some rows gave.
#[derive(Default)]
pub struct Piece {
    pub rows: u64,
    pub failed: u64,
    pub bytes: Vec<u8>,
    pub tally: Tally,
    pub notices: Vec<Notice>,
    /// The first few failures, each with its line.
    pub messages: Vec<(u64, String)>,
}

pub struct Worker<'a> {
    runner: &'a Runner,
    decoder: Box<dyn Decoder>,
    room: Room,
    writer: Writer,
    digits: Digits,
    /// How long the last piece's text was, which the next will be too.
    piece_bytes: usize,
}

enum Writer {
    Csv(Box<Csv>),
    JsonLines(JsonLines),
    Summary(Vec<f64>),
}

impl<'a> Worker<'a> {
    pub fn new(runner: &'a Runner, decoder: Box<dyn Decoder>, form: Form) -> Self {
        let writer = match form {
            Form::Csv => Writer::Csv(Box::default()),
            Form::JsonLines => Writer::JsonLines(JsonLines::new(runner.plan())),
            Form::Summary | Form::JsonSummary => Writer::Summary(Vec::new()),
        };
        Self {
            runner,
            decoder,
            room: Room::default(),
            writer,
            digits: Digits::new(),
            piece_bytes: 0,
        }
    }

    pub fn work(&mut self, mut chunk: Chunk, emit: Emit<'_, Piece>) -> Result<()> {
        let Self { runner, decoder, room, writer, digits, piece_bytes } = self;
        let mut piece = Piece::default();
        piece.bytes.reserve(*piece_bytes + *piece_bytes / 8);
        while let Some(block) = decoder.next(&mut chunk) {
            runner.run(block, room, |outcomes| {
                piece.note(block, outcomes);
                let plan = runner.plan();
                match writer {
                    Writer::Summary(room) => piece.tally.add(plan, block, outcomes, room),
                    Writer::Csv(csv) => {
                        let outputs = Outputs::new(plan, outcomes, digits);
                        csv.begin(block);
                        piece.write(block, emit, |row, place, bytes| {
                            csv.row((block, row), place, &outputs, bytes)
                        })
                    }
                    Writer::JsonLines(json) => {
                        let outputs = Outputs::new(plan, outcomes, digits);
                        piece.write(block, emit, |_, place, bytes| json.row(place, &outputs, bytes))
                    }
                }
            })?;
        }
        *piece_bytes = piece.bytes.len();
        emit(piece)
    }
}

impl Piece {
    fn write(
        &mut self,
        block: &Block,
        emit: Emit<'_, Self>,
        mut write_row: impl FnMut(usize, Result<usize, &Fault>, &mut Vec<u8>),
    ) -> Result<()> {
        for (row, place) in block.places().enumerate() {
            write_row(row, place, &mut self.bytes);
            if self.bytes.len() > MAX_PIECE_BYTES {
                emit(std::mem::take(self))?;
            }
        }
        Ok(())
    }

    fn note(&mut self, block: &Block, outcomes: &dyn Outcomes) {
        let failed = block.faults.len() + outcomes.failed();
        self.rows += block.rows() as u64;
        self.failed += failed as u64;
        self.notices.extend(block.notices.iter().cloned());

        let succeeded = outcomes.succeeded();
        let places = block.places().enumerate();
        let failures = places.filter(|(_, place)| !place.is_ok_and(|call| succeeded[call]));
        for (row, place) in failures.take(failed.min(FAILURES_SHOWN - self.messages.len())) {
            let line = block.line(row);
            self.messages.push(match explained(block, outcomes, place) {
                // It names its row already.
                (Error::InvalidRequest { .. }, message) => (line, message),
                (_, message) => (line, format!("row {line}: {message}")),
            });
        }
    }
}
