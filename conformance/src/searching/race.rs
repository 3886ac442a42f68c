//! A case for a race, which has to be made often enough to show it each time.

use crate::conditions::Condition;
use crate::corpus::expand;
use crate::corpus::written::Written;
use crate::{Engine, Level, check};

/// A case is taken to repeat a race once it has shown it so many times in a row.
const IN_A_ROW: usize = 3;
const MAX_REPEATS: u32 = 2_500;

/// Raises the repeats of the racing conditions of `case` until `engine` keeps failing it, and then once more
/// for a margin. It says how that went.
pub(crate) fn make_repeat(case: &mut Written, engine: &mut dyn Engine, level: Level) -> String {
    let repeats = loop {
        let expanded = expand::case(case).expect("a generated case is well formed");
        let repeats = (0..IN_A_ROW).all(|_| check(engine, &expanded, level).is_err());
        let (mut conditions, mut is_raised) = (expanded.conditions, false);
        let racing = conditions.iter_mut().filter(|condition| condition.is_racy());
        for amount in racing.filter_map(Condition::amount).filter(|it| **it <= MAX_REPEATS) {
            (*amount, is_raised) = (*amount * 4, true);
        }
        case.under = conditions.iter().map(ToString::to_string).collect();
        if repeats || !is_raised {
            break repeats;
        }
    };
    match repeats {
        true => "It needs calls that overlap, so it looks like a race. The case repeats them until it shows.\n".into(),
        false => "It needs calls that overlap, so it looks like a race. The case repeats them, and may still pass.\n".into(),
    }
}
