//! Carried: request lines that end on each side of a buffer's size.

use serde_json::Value as Json;

use super::tokens::PlanText;

/// `capacity.message`
pub(super) const MAX_LINE: usize = 1 << 20;
/// The lengths that lines take in turn, from two bytes short of the size to two past it.
pub(super) const LENGTHS: usize = 5;

/// Characters of each width, so that a read which ends anywhere is likely to split one.
const FILLER: &str = "é水𝜌水x";
/// Within `capacity.text`.
const PIECE: usize = 75_000;
/// So many pieces come back in a response, where a spoiled character shows. The rest are comments.
const ECHOED_PIECES: usize = 2;
/// The most that a piece takes beside its filler.
const FRAME: usize = 48;

/// The size to aim at: the first multiple of `size` that holds `line` bytes.
pub(super) fn size(size: usize, line: usize) -> usize {
    (line + LENGTHS).next_multiple_of(size)
}

/// Adds a little less than `bytes` to the source, and gives the formulas that hold part of them.
pub(super) fn stuff(plan: &mut PlanText, mut bytes: usize) -> Vec<(String, Json)> {
    let strings = plan.tokens.iter().filter(|token| token.text.starts_with('"')).count();
    let has_room = plan.count(&["formula"]) < 290 && strings < 990;
    let (mut formulas, mut text) = (Vec::new(), String::new());
    while bytes > 2 * FRAME {
        let filler = FILLER.repeat((bytes - FRAME).min(PIECE) / FILLER.len());
        let title = format!("carried {bytes}");
        bytes -= filler.len() + FRAME;
        if has_room && formulas.len() < ECHOED_PIECES {
            text += &format!("formula \"{title}\": \"{filler}\";\n");
            formulas.push((title, filler.into()));
        } else {
            text += &format!("// {filler}\n");
        }
    }
    plan.append(&text);
    formulas
}

/// Fills `line` with white space up to the length that is due for request `number`.
pub(super) fn pad(line: &mut String, size: usize, number: usize) {
    let length = (size + number % LENGTHS).saturating_sub(LENGTHS / 2).min(MAX_LINE);
    let spaces = length.saturating_sub(line.len());
    if spaces <= PIECE {
        line.insert_str(1, &" ".repeat(spaces));
    }
}
