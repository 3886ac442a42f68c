//! One parameter of a sweep, and how its values fill a column.

use std::ops::Range;

use qomn_interp::{Type, Value};

use super::steps::Steps;
use crate::block::{Block, Span, Values};
use crate::parse_input;

const SHORT_RUN: u64 = 6;

pub(super) struct Axis {
    pub parameter: usize,
    pub ty: Type,
    /// How many rows in a row have one value.
    pub run: u64,
    values: Written,
}

enum Written {
    /// The text, and each item's place in it and its value if it fits.
    List(String, Vec<(Span, Option<Value>)>),
    Range(Steps),
}

impl Axis {
    pub fn parse(parameter: usize, ty: Type, text: &str) -> Result<Self, &'static str> {
        let values = if ty == Type::Str || !text.contains(':') {
            let mut all = String::new();
            let item = |item| (Span::append(&mut all, item), parse_input(item, ty).convert(ty));
            let items = text.split(',').map(item).collect();
            Written::List(all, items)
        } else {
            Written::Range(Steps::parse(text)?)
        };
        Ok(Self { parameter, ty, run: 1, values })
    }

    pub fn len(&self) -> u64 {
        match &self.values {
            Written::List(_, items) => items.len() as u64,
            Written::Range(steps) => steps.count,
        }
    }

    /// Whether every value fits the parameter.
    pub fn all_fit(&self) -> bool {
        let fits = |index| {
            parse_input(self.cell(index, &mut String::new()), self.ty).convert(self.ty).is_some()
        };
        match &self.values {
            Written::List(_, items) => items.iter().all(|(_, value)| value.is_some()),
            Written::Range(steps) if self.ty == Type::I64 && steps.whole().is_none() => false,
            Written::Range(steps) => fits(0) && fits(steps.count - 1),
        }
    }

    pub fn index(&self, row: u64) -> u64 {
        row / self.run % self.len()
    }

    pub fn cell<'a>(&'a self, index: u64, scratch: &'a mut String) -> &'a str {
        match &self.values {
            Written::List(text, items) => items[index as usize].0.of(text),
            Written::Range(steps) => {
                scratch.clear();
                steps.write(index, scratch);
                scratch
            }
        }
    }

    /// Fills its empty column with the values of `rows`. They must [all fit](Self::all_fit).
    pub fn fill(&self, rows: Range<u64>, block: &mut Block, scratch: &mut String) {
        match (&self.values, &mut block.columns[self.parameter]) {
            (Written::Range(steps), Values::Floats(floats)) => {
                self.spread(rows, floats, |indices, floats| steps.floats(indices, floats, scratch));
                if self.ty == Type::F32 {
                    floats.iter_mut().for_each(|float| *float = f64::from(*float as f32));
                }
            }
            (Written::Range(steps), Values::Integers(integers)) => {
                let (start, step) = steps.whole().expect("they fit");
                self.each(rows, integers, |index| (start + step * index as i128) as i64)
            }
            (Written::List(_, items), Values::Floats(floats)) => self.each(rows, floats, |index| {
                items[index as usize].1.as_ref().and_then(Value::number).expect("they fit")
            }),
            (Written::List(_, items), Values::Integers(integers)) => {
                self.each(rows, integers, |index| match items[index as usize].1 {
                    Some(Value::Integer(integer)) => integer,
                    _ => unreachable!("they fit"),
                })
            }
            (Written::List(_, items), Values::Flags(flags)) => {
                self.each(rows, flags, |index| items[index as usize].1 == Some(Value::Bool(true)))
            }
            (Written::List(text, items), Values::Texts(spans)) => self.each(rows, spans, |index| {
                Some(Span::append(&mut block.text, items[index as usize].0.of(text)))
            }),
            _ => unreachable!("they fit, and the parameter has a column"),
        }
    }

    fn each<T: Copy>(&self, rows: Range<u64>, column: &mut Vec<T>, mut at: impl FnMut(u64) -> T) {
        self.spread(rows, column, |indices, column| column.extend(indices.map(&mut at)))
    }

    /// Has `append` work out each value once, and copies it to the other rows that have it.
    fn spread<T: Copy>(
        &self,
        rows: Range<u64>,
        column: &mut Vec<T>,
        mut append: impl FnMut(Range<u64>, &mut Vec<T>),
    ) {
        let (wanted, past) = (rows.end - rows.start, rows.start % self.run);
        let period = wanted.min(self.run * self.len());
        let runs = (past + period).div_ceil(self.run);
        let mut index = self.index(rows.start);
        while (column.len() as u64) < runs {
            let more = (runs - column.len() as u64).min(self.len() - index);
            append(index..index + more, column);
            index = 0;
        }
        if self.run > 1 {
            self.lengthen(column, past, period as usize);
        }
        while (column.len() as u64) < wanted {
            column.extend_from_within(..column.len().min(wanted as usize - column.len()));
        }
    }

    /// Makes a run of each value, up to `rows` in all. The first run has `past` rows behind it.
    fn lengthen<T: Copy>(&self, column: &mut Vec<T>, past: u64, rows: usize) {
        let values = column.clone();
        column.clear();
        if self.run > SHORT_RUN {
            for (runs, value) in (1..).zip(values) {
                let end = self.run.saturating_mul(runs) - past;
                column.resize(end.min(rows as u64) as usize, value);
            }
            return;
        }
        // A long pass for each place in a run is quicker than a short one for each run.
        let (run, past) = (self.run as usize, past as usize);
        column.resize(rows, values[0]);
        for start in 0..run.min(rows) {
            let places = column[start..].iter_mut().step_by(run);
            places.zip(&values[(past + start) / run..]).for_each(|(place, value)| *place = *value);
        }
    }
}
