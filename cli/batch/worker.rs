//! One thread's work: a chunk becomes blocks, which are run and then written or summed up.

use anyhow::Result;
use qomn_interp::Error;
use qomn_rows::internal::{Block, Chunk, Decoder, Notice};

use super::csv::Csv;
use super::json_lines::JsonLines;
use super::outcomes::{Outcomes, Room, Runner, explained, output_types};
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
                if let Writer::Summary(room) = writer {
                    return piece.tally.add(runner.plan(), block, outcomes, room);
                }
                if let Writer::Csv(csv) = writer {
                    csv.begin(block);
                }
                let types: Vec<_> = output_types(runner.plan()).collect();
                let outputs = Outputs::new(&types, outcomes, digits);
                for (row, place) in block.places().enumerate() {
                    match writer {
                        Writer::Csv(csv) => {
                            csv.row((block, row), place, &outputs, &mut piece.bytes)
                        }
                        Writer::JsonLines(json) => json.row(place, &outputs, &mut piece.bytes),
                        Writer::Summary(_) => unreachable!("it writes no rows"),
                    }
                    if piece.bytes.len() > MAX_PIECE_BYTES {
                        emit(std::mem::take(&mut piece))?;
                    }
                }
                Ok(())
            })?;
        }
        *piece_bytes = piece.bytes.len();
        emit(piece)
    }
}

impl Piece {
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
