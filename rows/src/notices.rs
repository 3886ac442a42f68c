//! Likely mistakes in a file. Blocks note them apart, and each becomes a warning once, in order.

use std::collections::HashSet;

use crate::Decimal;
use crate::columns::at_line;

/// So that a file whose keys are all different cannot fill memory with them.
const MAX_KEYS: usize = 100;

/// What a block noted about one line.
#[derive(Clone, Debug)]
pub struct Notice {
    /// Where the row starts.
    pub line: u64,
    kind: Kind,
    text: String,
}

/// In the order in which the notices of one row are given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Kind {
    SwallowedRows,
    StrayQuote,
    Encoding,
    Units,
    /// About a key of JSON Lines. Each text is a warning of its own.
    Key,
    /// The text is a cell that fits both decimal marks, and was read with the assumed one.
    Assumed,
    /// The text is a cell that fits only the other mark.
    Contrary,
}

/// The notices of one block.
#[derive(Default)]
pub(crate) struct Noted {
    notices: Vec<Notice>,
    kinds: u8,
}

impl Noted {
    /// Only the first of each kind is kept, so the text of a later one is never built.
    #[inline]
    pub fn add(&mut self, line: u64, kind: Kind, text: impl FnOnce() -> String) {
        if kind == Kind::Key || self.kinds & 1 << kind as u8 == 0 {
            self.kinds |= 1 << kind as u8;
            self.notices.push(Notice { line, kind, text: text() });
        }
    }

    /// In order, leaving none.
    pub fn take(&mut self) -> Vec<Notice> {
        let mut notices = std::mem::take(self).notices;
        notices.sort_by_key(|notice| (notice.line, notice.kind));
        notices
    }
}

/// Which notices of a table have been given.
#[derive(Debug, Default)]
pub struct Notices {
    first: Vec<Notice>,
    keys: HashSet<String>,
    assumed: Option<Decimal>,
}

impl Notices {
    pub(crate) fn new(assumed: Option<Decimal>) -> Self {
        Self { assumed, ..Self::default() }
    }

    /// What to tell the user, unless that has been said.
    pub fn warning(&mut self, notice: Notice) -> Option<String> {
        if notice.kind == Kind::Key {
            let is_new = self.keys.len() < MAX_KEYS && self.keys.insert(notice.text.clone());
            return is_new.then_some(notice.text);
        }
        if self.first_of(notice.kind).is_some() {
            return None;
        }
        self.first.push(notice.clone());
        match notice.kind {
            Kind::Assumed | Kind::Contrary => self.mixed_marks(),
            _ => Some(notice.text),
        }
    }

    /// Rows are written as they are read, so a later one can only cast doubt on an earlier one.
    fn mixed_marks(&self) -> Option<String> {
        let (assumed, contrary) = (self.first_of(Kind::Assumed)?, self.first_of(Kind::Contrary)?);
        let mark = if self.assumed? == Decimal::Point { "point" } else { "comma" };
        let doubt = format!(
            "`{}` is read with a decimal {mark}, but `{}` in row {} has the other mark; \
             settle it with `--decimal`",
            assumed.text, contrary.text, contrary.line
        );
        Some(at_line(assumed.line, doubt))
    }

    fn first_of(&self, kind: Kind) -> Option<&Notice> {
        self.first.iter().find(|notice| notice.kind == kind)
    }
}
