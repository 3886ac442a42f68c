//! Cells with text after their closing quote, such as `"a 5" pipe"`. The parser drops such a quote.

use memchr::memchr;

/// Each such cell of a row, with its column, as it is written. `row` has no line ending.
pub(super) fn stray(row: &[u8], delimiter: u8) -> impl Iterator<Item = (usize, &[u8])> {
    let mut rest = Some(row);
    let cells = std::iter::from_fn(move || {
        let text = rest?;
        let quoted = quoted_length(text);
        let after = text[quoted..].iter().take_while(|byte| **byte != delimiter).count();
        rest = text.get(quoted + after + 1..);
        let is_stray = quoted > 0 && !text[quoted..][..after].trim_ascii().is_empty();
        Some(is_stray.then_some(&text[..quoted + after]))
    });
    cells.enumerate().filter_map(|(column, cell)| Some((column, cell?)))
}

/// What was meant: all between the first quote and one at the end, or else the cell as it stands.
pub(super) fn meaning(cell: &[u8]) -> Vec<u8> {
    let Some(within) = cell[1..].trim_ascii_end().strip_suffix(b"\"") else { return cell.into() };
    let (mut text, mut after_quote) = (within.to_vec(), false);
    text.retain(|&byte| {
        let is_second = after_quote && byte == b'"';
        after_quote = byte == b'"' && !is_second;
        !is_second
    });
    text
}

/// Up to and including the closing quote, or 0 if the text does not start with a quote.
fn quoted_length(text: &[u8]) -> usize {
    let mut length = 0;
    while text.get(length) == Some(&b'"') {
        length += 2 + memchr(b'"', &text[length + 1..]).expect("the row was whole");
    }
    length
}
