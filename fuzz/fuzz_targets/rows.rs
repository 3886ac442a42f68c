//! Any bytes as CSV or JSON Lines are refused, or give rows as wide as their header, in order.

#![no_main]

use std::sync::LazyLock;

use qomn_interp::{Dialect, Program, compile_as};
use qomn_rows::Reader;

static PROGRAM: LazyLock<Program> = LazyLock::new(|| {
    let source = r#"plan_t(x: f64, X: f32 = 1, n: i64 = 1, on: bool = true, mode: str = "") {}"#;
    compile_as(source, Dialect::Compat).unwrap()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(table) = Reader::new(&PROGRAM.plans()[0]).read(bytes) {
        let (width, mut last_line) = (table.header.len(), 0);
        for row in table.flatten() {
            assert!(row.cells.len() == width && row.line > last_line);
            last_line = row.line;
        }
    }
});
