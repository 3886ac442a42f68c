//! The text of a failing operation.

use crate::faults::{Calls, Host, Size, Switches};
use crate::front::plan::Span;

/// The source of a site, with each gap made one space. No string can stand in it.
pub fn expression(text: &str, site: Span, on: &Switches) -> String {
    let (start, length) = (on.wrap(Size::SourceOffset, site.start, 65_536), site.end - site.start);
    let written = if on.has(Host::Utf16Offsets) {
        String::from_utf16_lossy(&text.encode_utf16().skip(start).take(length).collect::<Vec<_>>())
    } else {
        String::from_utf8_lossy(&text.as_bytes()[start..start + length]).into_owned()
    };
    let code = written.split('\n').map(|line| match line.split_once("//") {
        Some((code, _)) if !on.has(Calls::ExpressionKeepsComments) => code,
        _ => line,
    });
    let joined = code.flat_map(str::split_ascii_whitespace).collect::<Vec<_>>().join(" ");
    on.cut(Size::ExpressionBuffer, &joined, 255).to_owned()
}
