//! Dropping the blanks that a cell starts with, before a file is cut up. A quote after them then
//! opens the cell, and a run of spaces is one delimiter. Most files do not pass through here.

use std::io::{self, Read};

pub(super) struct Unpadded<R> {
    input: R,
    delimiter: u8,
    state: State,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    CellStart,
    Unquoted,
    Quoted,
    /// The next quote would be the second of a pair.
    Closed,
}

impl<R> Unpadded<R> {
    pub fn new(input: R, delimiter: u8) -> Self {
        Self { input, delimiter, state: State::CellStart }
    }

    /// What stands for the next byte, if anything.
    fn next(&mut self, byte: u8) -> Option<u8> {
        let is_spaced = self.delimiter == b' ' && self.state != State::Quoted;
        let byte = if is_spaced && byte == b'\t' { b' ' } else { byte };
        self.state = match (self.state, byte) {
            (State::Quoted, b'"') => State::Closed,
            (State::Quoted, _) | (State::CellStart | State::Closed, b'"') => State::Quoted,
            (State::CellStart, b' ') => return None,
            (State::CellStart, b'\t') if self.delimiter != b'\t' => return None,
            _ if [self.delimiter, b'\n', b'\r'].contains(&byte) => State::CellStart,
            _ => State::Unquoted,
        };
        Some(byte)
    }
}

impl<R: Read> Read for Unpadded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let (length, mut kept) = (self.input.read(buffer)?, 0);
            for at in 0..length {
                if let Some(byte) = self.next(buffer[at]) {
                    buffer[kept] = byte;
                    kept += 1;
                }
            }
            if kept > 0 || length == 0 {
                return Ok(kept);
            }
        }
    }
}

/// Whether a cell that was read as it stands is a quoted one, or its start, after blanks.
pub(super) fn hide_a_quote(cell: &str) -> bool {
    let quoted = cell.strip_prefix([' ', '\t']).and_then(|it| it.trim().strip_prefix('"'));
    quoted.is_some_and(|rest| rest.ends_with('"') || !rest.replace("\"\"", "").contains('"'))
}
