//! Sorting the rows that failed by their reason, without an error for each.

use super::{Batch, BatchPlan, Buffers, Results};
use crate::JitError;
use crate::bytecode::diagnosis;

/// Rows that fail at the same place in the plan, for the same reason. Their values may differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FailureGroup {
    /// The first of them. [`Results::response`] has its error.
    pub first_row: usize,
    /// How many they are.
    pub rows: usize,
}

impl Results<'_> {
    /// The rows that failed, in groups, in the order of their first rows.
    ///
    /// If there are any, the batch runs again through kernels that find the reasons, with `spare`
    /// for their results. Those are compiled when they are first needed.
    pub fn failures(&self, spare: &mut Buffers) -> Result<Vec<FailureGroup>, JitError> {
        let mut left = self.failed();
        if left == 0 {
            return Ok(Vec::new());
        }
        let Batch { plan, rows, columns } = self.batch;
        Batch { plan: plan.diagnosis()?, rows: *rows, columns: columns.clone() }.run(spare);
        let ranks = &mut spare.outputs.columns_mut().next().expect("it has one output")[..*rows];

        // A pass for each reason, since there are few and a pass runs in vectors.
        let (mut groups, mut first_row) = (Vec::new(), 0);
        while left > 0 {
            let next = ranks[first_row..].iter().position(|rank| *rank != 0.0);
            first_row += next.expect("a row that fails has a rank");
            let rows = take_all(ranks[first_row], &mut ranks[first_row..]);
            groups.push(FailureGroup { first_row, rows });
            left = left.checked_sub(rows).expect("a row that has a rank fails");
        }
        Ok(groups)
    }
}

/// Zeroes each `rank`, and returns how many there were.
fn take_all(rank: f64, ranks: &mut [f64]) -> usize {
    let mut count = 0;
    for other in ranks {
        count += usize::from(*other == rank);
        *other = if *other == rank { 0.0 } else { *other };
    }
    count
}

impl BatchPlan {
    fn diagnosis(&self) -> Result<&BatchPlan, JitError> {
        let compile = || {
            Self::of(&self.plan, diagnosis::of(&self.plan, &self.bytecode), &self.jit).map(Box::new)
        };
        self.diagnosis.get_or_init(compile).as_deref().map_err(Clone::clone)
    }
}
