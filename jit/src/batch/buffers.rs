//! The memory that a batch writes to.

/// A kernel takes rows in multiples of this, the lanes of the widest tier.
pub(super) const LANES: usize = 8;

/// Room for the results of a batch. Reusing it spares later batches their allocations.
#[derive(Default)]
pub struct Buffers {
    pub(super) outputs: Grid,
    pub(super) succeeded: Vec<bool>,
    /// One for each thread.
    pub(super) scratch: Vec<Grid>,
}

qomn_interp::opaque_debug!(Buffers);

/// Equal columns of f64, each starting on a cache line.
#[derive(Default)]
pub(super) struct Grid {
    storage: Vec<f64>,
    start: usize,
    stride: usize,
    columns: usize,
}

impl Grid {
    /// Makes room for this shape, with the rows rounded up to [`LANES`]. What it holds is arbitrary.
    pub fn reshape(&mut self, columns: usize, rows: usize) {
        // An odd number of cache lines, so that the columns do not all share cache sets.
        (self.stride, self.columns) = ((rows.div_ceil(LANES) | 1) * LANES, columns);
        let needed = self.stride * columns + LANES;
        if self.storage.len() < needed {
            self.storage = vec![0.0; needed];
        }
        self.start = self.storage.as_ptr().align_offset(LANES * size_of::<f64>()).min(LANES);
    }

    pub fn column(&self, index: usize) -> &[f64] {
        &self.storage[self.start + index * self.stride..][..self.stride]
    }

    pub fn columns_mut(&mut self) -> impl Iterator<Item = &mut [f64]> {
        self.storage[self.start..].chunks_exact_mut(self.stride).take(self.columns)
    }
}
