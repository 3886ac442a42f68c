//! A grid of inputs, from ranges and lists.

mod axis;
mod steps;

use std::sync::Arc;

use qomn_interp::{Plan, Type};

use self::axis::Axis;
use crate::advice::{self, Notation};
use crate::block::Block;
use crate::notices::Notices;
use crate::number::readings;
use crate::source::{Chunk, Decoder, Sizes, Source};
use crate::{ReadError, Reader, Table, parse_input};

/// A block that is filled row by row ends early when its strs are this long.
const MAX_TEXT_BYTES: usize = 1 << 20;

/// Every combination of the values of the named parameters, with the last varying fastest.
///
/// Each text is one value, a list `a,b,c`, or a range `start:stop:step`, which includes `stop` if a
/// step lands on it.
pub fn sweep(plan: &Arc<Plan>, texts: &[(&str, &str)]) -> Result<Table<'static>, ReadError> {
    open(plan, texts, Sizes::default()).map(Table::from)
}

/// As [`sweep`], in blocks.
pub fn open(
    plan: &Arc<Plan>,
    texts: &[(&str, &str)],
    sizes: Sizes,
) -> Result<Source<'static>, ReadError> {
    let (mut axes, mut warnings, mut length) = (Vec::new(), Vec::new(), 1_u64);
    for &(name, text) in texts {
        let unfit = |cause: &str| ReadError::Unfit(format!("`{name}={text}`: {cause}"));
        let index = plan.parameters.iter().position(|parameter| parameter.variable.name == name);
        let index = index.ok_or_else(|| unfit("the plan has no such parameter"))?;
        let ty = plan.parameters[index].variable.ty;
        let axis = Axis::parse(index, ty, text).map_err(unfit)?;
        warnings.extend(meant_as_one(name, text).filter(|_| ty != Type::Str));
        length =
            length.checked_mul(axis.len()).ok_or_else(|| unfit("the grid has too many rows"))?;
        axes.push(axis);
    }
    let mut run = length;
    for axis in &mut axes {
        run /= axis.len();
        axis.run = run;
    }

    let sizes = sizes.fitted(plan, axes.len());
    Ok(Source {
        header: texts.iter().map(|(name, _)| (*name).to_owned()).collect(),
        warnings,
        notes: Vec::new(),
        length: Some(length),
        chunks: Box::new(Chunk::of_rows(0..length, sizes.chunk_rows)),
        decoder: Box::new(Sweep::new(Reader::new(plan), Arc::new(Grid { axes }), sizes.block_rows)),
        notices: Notices::default(),
    })
}

/// A warning for a list such as `0,75` or `1,000`. Nobody writes two values with that zero.
fn meant_as_one(name: &str, text: &str) -> Option<String> {
    let has_telling_zero = text.trim_start_matches('-').starts_with("0,")
        || text.split(',').skip(1).any(|value| value.starts_with('0') && value.len() > 1);
    let meant: Vec<_> = readings(text).iter().map(|number| format!("`{name}={number}`")).collect();
    (has_telling_zero && !meant.is_empty()).then(|| {
        format!("`{name}={text}` is a list of values; for one number write {}", meant.join(" or "))
    })
}

pub(crate) struct Grid {
    axes: Vec<Axis>,
}

impl Grid {
    #[inline]
    pub fn each_cell(&self, row: u64, scratch: &mut String, mut visit: impl FnMut(&str)) {
        self.axes.iter().for_each(|axis| visit(axis.cell(axis.index(row), scratch)));
    }
}

struct Sweep {
    reader: Reader,
    grid: Arc<Grid>,
    /// The axes that give arguments. Of two for one parameter, that is the last.
    giving: Vec<usize>,
    all_fit: bool,
    block_rows: usize,
    block: Block,
    scratch: String,
}

impl Sweep {
    fn new(reader: Reader, grid: Arc<Grid>, block_rows: usize) -> Self {
        let last_for = |parameter| grid.axes.iter().rposition(|axis| axis.parameter == parameter);
        let giving: Vec<_> = (0..reader.plan.parameters.len()).filter_map(last_for).collect();
        let block = Block::new(&reader, grid.axes.len(), |parameter| last_for(parameter).is_some());
        let all_fit = block.can_bind() && giving.iter().all(|axis| grid.axes[*axis].all_fit());
        Self { reader, grid, giving, all_fit, block_rows, block, scratch: String::new() }
    }

    /// The way for a grid in which some rows do not bind.
    fn push_row(&mut self, row: u64) {
        let axes = || self.giving.iter().map(|axis| &self.grid.axes[*axis]);
        let cells: Vec<_> =
            axes().map(|axis| axis.cell(axis.index(row), &mut self.scratch).to_owned()).collect();
        let (mut given, mut fits) = (Vec::new(), self.block.can_bind());
        for (&Axis { parameter, ty, .. }, cell) in axes().zip(&cells) {
            let input = parse_input(cell, ty);
            fits &= self.block.push_value(parameter, input.convert(ty));
            given.push((parameter, input, &**cell));
        }
        match fits {
            true => self.block.accept(row + 1),
            false => {
                self.block.reject(row + 1, advice::fault(&self.reader, &given, Notation::Sweep))
            }
        }
    }
}

impl Decoder for Sweep {
    fn next(&mut self, chunk: &mut Chunk) -> Option<&Block> {
        let first = Some(chunk.rest.start).filter(|_| !chunk.rest.is_empty())?;
        let rows = (chunk.rest.end - first).min(self.block_rows as u64);
        self.block.clear();
        self.block.grid.get_or_insert_with(|| (self.grid.clone(), 0)).1 = first;
        if self.all_fit {
            for &axis in &self.giving {
                self.grid.axes[axis].fill(first..first + rows, &mut self.block, &mut self.scratch);
            }
            self.block.accept_all(rows as usize);
        }
        while (self.block.rows() as u64) < rows && self.block.text.len() < MAX_TEXT_BYTES {
            self.push_row(first + self.block.rows() as u64);
        }
        chunk.rest.start += self.block.rows() as u64;
        Some(&self.block)
    }

    fn fork(&self) -> Box<dyn Decoder> {
        Box::new(Self::new(self.reader.clone(), self.grid.clone(), self.block_rows))
    }
}
