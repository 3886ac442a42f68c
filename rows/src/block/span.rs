//! A place in a text that many cells share.

use std::ops::Range;

/// A piece of a text.
#[derive(Clone, Copy, Debug, Default)]
pub struct Span {
    pub(crate) start: usize,
    pub(crate) end: usize,
}

impl Span {
    pub(crate) fn append(text: &mut String, piece: &str) -> Self {
        text.push_str(piece);
        Self { start: text.len() - piece.len(), end: text.len() }
    }

    /// Its bytes in the text.
    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }

    #[inline]
    pub(crate) fn of(self, text: &str) -> &str {
        &text[self.range()]
    }

    #[inline]
    pub(crate) fn bytes_of(self, text: &str) -> &[u8] {
        &text.as_bytes()[self.range()]
    }

    pub(crate) fn trimmed(self, text: &str) -> Self {
        let start = self.end - self.of(text).trim_start().len();
        Self { start, end: start + text[start..self.end].trim_end().len() }
    }
}
