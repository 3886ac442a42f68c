//! Cutting a failing plan down to a few lines.
//!
//! proptest's own shrinking can only undo the choices it made, and so cannot drop a variable that
//! later choices refer to, or lift an operand out of its expression. This edits the plan itself,
//! and lets the front end say which edits leave it valid.

use qomn_interp::{Dialect, compile_as};

use super::edits::edits;
use super::model::Model;

/// Against an engine that hangs, each try that still fails costs a timeout.
pub(crate) const MAX_TRIES: usize = 5_000;
/// Of all the sources tried. A plan that has to stay large is slow to try, and gains little.
const MAX_BYTES: usize = 16 << 20;

/// The smallest plan found in so many tries that `still_fails`, and is as valid as `model`.
pub(crate) fn shrink(
    mut model: Model,
    dialect: Dialect,
    max_tries: usize,
    mut still_fails: impl FnMut(&Model) -> bool,
) -> Model {
    let (mut tries, mut bytes) = (0, 0);
    // Going on from the place of the last success avoids trying the same failed edits each time.
    let (mut place, mut improved) = (0, false);
    let (mut pending, mut length) = (edits(&model), model.source().len());
    while tries < max_tries && bytes < MAX_BYTES {
        let Some(edit) = pending.get(place) else {
            if !std::mem::take(&mut improved) {
                break;
            }
            place = 0;
            continue;
        };
        bytes += length;
        let candidate = edit.applied_to(&model).filter(|candidate| is_sound(candidate, dialect));
        tries += usize::from(candidate.is_some());
        match candidate.filter(&mut still_fails) {
            Some(smaller) => {
                (pending, length) = (edits(&smaller), smaller.source().len());
                (model, improved) = (smaller, true);
            }
            None => place += 1,
        }
    }
    model
}

/// Whether it is valid but for its fault, and still has that.
pub(crate) fn is_sound(model: &Model, dialect: Dialect) -> bool {
    let is_valid = |model: &Model| compile_as(&model.source(), dialect).is_ok();
    match model.fault {
        None => is_valid(model),
        Some(_) => is_valid(&model.mended()) && !is_valid(model),
    }
}
