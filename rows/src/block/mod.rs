//! Some rows of a table: their cells as text, and their arguments as a column for each parameter.

mod fill;
mod span;

use std::sync::Arc;

use qomn_interp::{Arguments, Error, Input, Plan, Value};

pub use self::span::Span;
use crate::Reader;
use crate::notices::Notice;
use crate::sweep::Grid;

/// A decoder fills one block again and again, so that rows cost no allocations.
pub struct Block {
    plan: Arc<Plan>,
    width: usize,
    rows: usize,
    lines: Vec<u64>,
    /// What the spans of the cells and of the strs point into.
    pub(crate) text: String,
    pub(crate) cells: Vec<Span>,
    /// For a sweep, in place of lines and cells: its grid, and the number of this block's first row.
    pub(crate) grid: Option<(Arc<Grid>, u64)>,
    pub(crate) columns: Vec<Values>,
    /// The rows that have no arguments, in order. The columns leave them out.
    pub faults: Vec<Fault>,
    /// What looks like a mistake in these rows, in order.
    pub notices: Vec<Notice>,
}

qomn_interp::opaque_debug!(Block);

/// One parameter's arguments.
#[derive(Clone, Debug)]
pub enum Values {
    /// Finite, and for an `f32` already rounded.
    Floats(Vec<f64>),
    /// Of an `i64`.
    Integers(Vec<i64>),
    /// Of a `bool`.
    Flags(Vec<bool>),
    /// Of a `str`: see [`Block::texts`]. `None` is the default.
    Texts(Vec<Option<Span>>),
    /// Of a parameter that has no column. With `None`, every row has a fault.
    Same(Option<Value>),
}

/// Why a row has no arguments.
#[derive(Clone, Debug)]
pub struct Fault {
    /// Its place in the block.
    pub row: usize,
    /// The response.
    pub error: Error,
    /// For people, in place of the error's own message: it quotes the cell and says what to type.
    pub advice: Option<String>,
}

impl Block {
    /// For rows of `width` cells, which give the parameters for which `is_given` holds.
    pub(crate) fn new(reader: &Reader, width: usize, is_given: impl Fn(usize) -> bool) -> Self {
        let columns = reader.plan.parameters.iter().enumerate().map(|(index, parameter)| {
            let (name, ty) = (&parameter.variable.name, parameter.variable.ty);
            match reader.fixed.get(name) {
                _ if is_given(index) => Values::of(ty),
                Some(input) => Values::Same(input.convert(ty)),
                None => Values::Same(parameter.default.clone()),
            }
        });
        Self {
            plan: reader.plan.clone(),
            width,
            rows: 0,
            lines: Vec::new(),
            text: String::new(),
            cells: Vec::new(),
            grid: None,
            columns: columns.collect(),
            faults: Vec::new(),
            notices: Vec::new(),
        }
    }

    /// How many rows it has, with or without a fault.
    #[inline]
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// How many cells each has.
    #[inline]
    pub fn width(&self) -> usize {
        self.width
    }

    /// How many rows have arguments, which is the length of each column.
    #[inline]
    pub fn calls(&self) -> usize {
        self.rows - self.faults.len()
    }

    /// For each row, its place in the columns or its fault.
    #[inline]
    pub fn places(&self) -> impl Iterator<Item = Result<usize, &Fault>> {
        let mut passed = 0;
        (0..self.rows).map(move |row| match self.faults.get(passed) {
            Some(fault) if fault.row == row => {
                passed += 1;
                Err(fault)
            }
            _ => Ok(row - passed),
        })
    }

    /// The row that has this place in the columns.
    pub fn row_of(&self, call: usize) -> usize {
        self.faults.iter().fold(call, |row, fault| row + usize::from(fault.row <= row))
    }

    /// The line of the file where a row starts, or its number in a sweep, from 1.
    pub fn line(&self, row: usize) -> u64 {
        self.grid.as_ref().map_or_else(|| self.lines[row], |(_, first)| first + row as u64 + 1)
    }

    /// Visits the cells of a row. Those of a sweep are written only now, in `scratch`.
    #[inline]
    pub fn each_cell(&self, row: usize, scratch: &mut String, mut visit: impl FnMut(&str)) {
        match &self.grid {
            Some((grid, first)) => grid.each_cell(first + row as u64, scratch, visit),
            None => self.cells[row * self.width..][..self.width]
                .iter()
                .for_each(|span| visit(span.of(&self.text))),
        }
    }

    /// The text that holds all cells, and where each stands in it, row by row. A sweep has none.
    #[inline]
    pub fn written(&self) -> Option<(&str, &[Span])> {
        self.grid.is_none().then_some((&self.text, &self.cells))
    }

    /// The cells of a row, as texts of their own.
    pub fn cells(&self, row: usize) -> Vec<String> {
        let mut cells = Vec::with_capacity(self.width);
        self.each_cell(row, &mut String::new(), |cell| cells.push(cell.to_owned()));
        cells
    }

    /// A column for each parameter, in order.
    pub fn columns(&self) -> &[Values] {
        &self.columns
    }

    /// The strs of a parameter's column. There are none if it is of another kind.
    pub fn texts(&self, parameter: usize) -> Vec<&str> {
        let Values::Texts(spans) = &self.columns[parameter] else { return Vec::new() };
        spans.iter().map(|span| self.text_of(parameter, *span)).collect()
    }

    /// What stands at one place of the columns.
    pub fn arguments(&self, call: usize) -> Arguments {
        let input = |(parameter, column): (usize, &Values)| match column {
            Values::Floats(floats) => Some(Input::from(floats[call])),
            Values::Integers(integers) => Some(integers[call].into()),
            Values::Flags(flags) => Some(flags[call].into()),
            Values::Texts(spans) => Some(self.text_of(parameter, spans[call]).into()),
            Values::Same(value) => value.clone().map(Input::from),
        };
        let inputs: Vec<_> = self.columns.iter().enumerate().map(input).collect();
        Arguments::bind_in_order(&self.plan, inputs.iter().map(Option::as_ref))
            .expect("the columns hold only what fits")
    }

    fn text_of(&self, parameter: usize, span: Option<Span>) -> &str {
        match (span, &self.plan.parameters[parameter].default) {
            (Some(span), _) => span.of(&self.text),
            (None, Some(Value::Str(default))) => default,
            (None, _) => unreachable!("only a str that has a default is left out"),
        }
    }
}
