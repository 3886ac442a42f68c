//! Whether two strs are equal.

use crate::faults::{Host, Size, Switches};
use crate::host;
use crate::value::Value;

const BLOCK: usize = 32;

pub fn strs(left: &Value, right: &Value, on: &Switches) -> bool {
    let (Value::Str(left), Value::Str(right)) = (left, right) else { return left == right };
    if on.has(Host::LooseEquality)
        && let Some((left, right)) = host::numeric_string(left).zip(host::numeric_string(right))
    {
        return left == right;
    }
    if on.has(Size::StrBlocks) && left.len() == right.len() && left.len() >= BLOCK {
        let compared = left.len() - left.len() % BLOCK;
        return left.as_bytes()[..compared] == right.as_bytes()[..compared];
    }
    left == right
}
