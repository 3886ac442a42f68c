//! Likely mistakes in a file. Blocks note them apart, and each becomes a warning once, in order.

use std::collections::{BTreeSet, HashSet};

use crate::Decimal;
use crate::columns::at_line;
use crate::unused::{Left, Unused};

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
    /// The text is a parameter that has a value in some row, or a warning of its own.
    Given,
    /// The text is a key that no parameter takes.
    LeftOver,
    /// A block's first and last rows with arguments. The text is a cell such as `Total`, or empty.
    First,
    Last,
}

/// The notices of one block.
#[derive(Default)]
pub(crate) struct Noted {
    notices: Vec<Notice>,
    kinds: u16,
}

impl Noted {
    /// Only the first of most kinds is kept, so the text of a later one is never built.
    #[inline]
    pub fn add(&mut self, line: u64, kind: Kind, text: impl FnOnce() -> String) {
        if matches!(kind, Kind::Key | Kind::Given | Kind::LeftOver)
            || self.kinds & 1 << kind as u8 == 0
        {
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
    unused: Unused,
    last: Option<Notice>,
    /// The first line of a sheet that adds up those above it.
    pub(crate) first_sum: Option<u64>,
}

impl Notices {
    pub(crate) fn new(assumed: Option<Decimal>, unused: Unused) -> Self {
        Self { assumed, unused, ..Self::default() }
    }

    /// What to tell the user, unless that has been said or must wait for the end.
    pub fn warning(&mut self, notice: Notice) -> Option<String> {
        match notice.kind {
            Kind::Key => {
                let is_new = self.keys.len() < MAX_KEYS && self.keys.insert(notice.text.clone());
                return is_new.then_some(notice.text);
            }
            Kind::Given => self.unused.defaulted.retain(|name| *name != notice.text),
            Kind::LeftOver => {
                let (key, known) = (Left::Titled(notice.text), &mut self.unused.columns);
                if known.len() < MAX_KEYS && !known.contains(&key) {
                    known.push(key);
                }
            }
            Kind::Last => self.last = Some(notice),
            kind if self.first_of(kind).is_none() => return self.first_of_its_kind(notice),
            _ => {}
        }
        None
    }

    /// The warnings that only the whole table could show.
    pub fn at_the_end(&self) -> Vec<String> {
        let Some(last) = &self.last else { return Vec::new() };
        // Where the first row has such a label too, it is a word like any other.
        let stands_out = self.first_of(Kind::First).is_some_and(|first| first.text.is_empty());
        let labelled = (stands_out && !last.text.is_empty()).then_some(last.line);
        let totals = self.first_sum.into_iter().chain(labelled).collect::<BTreeSet<_>>();
        let doubt = "it looks like a total, and is run like any other row; remove it if it is one";
        let doubts = totals.into_iter().map(|line| at_line(line, doubt));
        doubts.chain(self.unused.warning()).collect()
    }

    fn first_of_its_kind(&mut self, notice: Notice) -> Option<String> {
        self.first.push(notice.clone());
        match notice.kind {
            Kind::Assumed | Kind::Contrary => self.mixed_marks(),
            Kind::First => None,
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
