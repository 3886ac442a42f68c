//! Whether two strs are equal.

use crate::back::code::StrCache;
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

/// The answer of an inline cache whose eviction replaces only the key.
pub fn through_cache(cache: &mut StrCache, pair: [Value; 2], equal: bool) -> bool {
    if let Some((_, cached)) = cache.iter().find(|(known, _)| *known == pair) {
        return *cached;
    }
    let stored = if cache.len() == 4 { cache.remove(0).1 } else { equal };
    cache.push((pair, stored));
    equal
}
