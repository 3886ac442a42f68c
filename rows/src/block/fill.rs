//! Filling a block. Each `push` gives one parameter of the next row, and says whether that fits. The
//! row is then accepted or rejected as a whole.

use qomn_interp::{Error, Type, Value};

use super::{Block, Fault, Span, Values};
use crate::notices::{Kind, Noted};
use crate::totals;

impl Block {
    pub(crate) fn clear(&mut self) {
        self.rows = 0;
        self.lines.clear();
        self.text.clear();
        self.cells.clear();
        self.columns.iter_mut().for_each(|column| column.truncate(0));
        self.faults.clear();
        self.notices.clear();
    }

    /// Whether the parameters that have no column all have a value.
    pub(crate) fn can_bind(&self) -> bool {
        !self.columns.iter().any(|column| matches!(column, Values::Same(None)))
    }

    pub(crate) fn append(&mut self, text: &str) -> Span {
        Span::append(&mut self.text, text)
    }

    #[inline]
    pub(crate) fn push_value(&mut self, parameter: usize, value: Option<Value>) -> bool {
        match (&mut self.columns[parameter], value) {
            (_, None) => return false,
            (Values::Floats(floats), Some(Value::Float(float))) => floats.push(float),
            (Values::Integers(integers), Some(Value::Integer(integer))) => integers.push(integer),
            (Values::Flags(flags), Some(Value::Bool(flag))) => flags.push(flag),
            (Values::Texts(spans), Some(Value::Str(text))) => {
                spans.push(Some(Span::append(&mut self.text, &text)))
            }
            _ => unreachable!("the value was converted for this parameter's column"),
        }
        true
    }

    /// For an `f64` parameter, which any finite number fits.
    #[inline]
    pub(crate) fn push_f64(&mut self, parameter: usize, finite: f64) {
        let Values::Floats(floats) = &mut self.columns[parameter] else {
            unreachable!("it is one")
        };
        floats.push(finite);
    }

    #[inline]
    pub(crate) fn push_text(&mut self, parameter: usize, span: Option<Span>) -> bool {
        let Values::Texts(spans) = &mut self.columns[parameter] else { return false };
        spans.push(span);
        true
    }

    pub(crate) fn push_default(&mut self, parameter: usize) -> bool {
        match &self.plan.parameters[parameter].default {
            Some(Value::Str(_)) => self.push_text(parameter, None),
            default => self.push_value(parameter, default.clone()),
        }
    }

    #[inline]
    pub(crate) fn accept(&mut self, line: u64) {
        self.lines.push(line);
        self.rows += 1;
    }

    /// For rows of a sweep, whose columns were filled directly.
    pub(crate) fn accept_all(&mut self, rows: usize) {
        self.rows += rows;
    }

    pub(crate) fn reject(&mut self, line: u64, (error, advice): (Error, Option<String>)) {
        let calls = self.calls();
        self.columns.iter_mut().for_each(|column| column.truncate(calls));
        self.faults.push(Fault { row: self.rows, error, advice });
        self.accept(line);
    }

    /// After the last row. Any block may be the table's first or last.
    pub(crate) fn close(&mut self, noted: &mut Noted) {
        if let Some(last) = self.calls().checked_sub(1) {
            for (kind, row) in [(Kind::First, self.row_of(0)), (Kind::Last, self.row_of(last))] {
                let cells = self.cells[row * self.width..][..self.width].iter();
                let label = cells.map(|it| it.of(&self.text)).find(|it| totals::is_label(it));
                noted.add(self.lines[row], kind, || label.unwrap_or_default().into());
            }
        }
        self.notices = noted.take();
    }
}

impl Values {
    pub(super) fn of(ty: Type) -> Self {
        match ty {
            Type::F64 | Type::F32 => Self::Floats(Vec::new()),
            Type::I64 => Self::Integers(Vec::new()),
            Type::Bool => Self::Flags(Vec::new()),
            Type::Str => Self::Texts(Vec::new()),
        }
    }

    fn truncate(&mut self, length: usize) {
        match self {
            Self::Floats(floats) => floats.truncate(length),
            Self::Integers(integers) => integers.truncate(length),
            Self::Flags(flags) => flags.truncate(length),
            Self::Texts(spans) => spans.truncate(length),
            Self::Same(_) => {}
        }
    }
}
