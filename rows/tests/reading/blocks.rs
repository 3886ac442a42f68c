//! Nothing depends on where a read, a chunk, a block or the file's start ends.

use std::io::Read;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use qomn_rows::internal::Sizes;
use qomn_rows::{ReadError, Reader, Table};

use crate::{plan, pump, read, shown};

const START_BYTES: usize = 64 << 10;

/// All that a table shows.
fn everything(table: Result<Table<'_>, ReadError>) -> Vec<String> {
    let table = match table {
        Ok(table) => table,
        Err(error) => return vec![error.to_string()],
    };
    let head = format!("{:?} {:?}", table.header, table.warnings);
    let rows = table.map(|row| match row {
        Ok(row) => {
            let arguments = row.arguments.as_ref().map(|arguments| arguments.values());
            format!(
                "{} {:?} {arguments:?} {:?} {:?}",
                row.line, row.cells, row.advice, row.warnings
            )
        }
        Err(error) => error.to_string(),
    });
    [head].into_iter().chain(rows).collect()
}

/// A pipe that gives a few bytes at a time.
struct Dribble<'a>(&'a [u8], usize);

impl Read for Dribble<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let length = buffer.len().min(self.1);
        self.0.read(&mut buffer[..length])
    }
}

#[test]
fn a_row_that_the_start_ends_in_is_no_evidence_of_a_decimal_mark() {
    let plan = plan("x: f64");
    for (delimiter, cell) in [('\t', "12,500"), (';', "12.500"), (',', "\"1,234\""), ('|', "1,000")]
    {
        for ending in ["\n", "\r\n"] {
            let row = format!("{}{delimiter}{cell}{ending}", "A".repeat(3));
            let long = format!("{}{row}", "A".repeat(1_000));
            for padding in 1..=row.len() {
                let header = format!("{}{delimiter}x{ending}", "s".repeat(padding));
                let rows = read(&plan, header + &(long.repeat(63) + &row.repeat(300)));
                assert_eq!(rows.len(), 363);
                assert!(rows.iter().all(|it| it.contains("is ambiguous")), "{padding} {cell}");
            }
        }
    }
}

#[test]
fn a_later_row_with_the_other_mark_casts_doubt_on_what_was_assumed() {
    let warnings = |file: String| -> Vec<_> {
        let table = Reader::new(&plan("x: f64")).read(file.as_bytes()).unwrap();
        table.flat_map(|row| row.unwrap().warnings).collect()
    };
    let rows = |row: &str| row.repeat(START_BYTES / row.len() + 1);
    assert_eq!(
        warnings(format!("s\tx\n{}A\t2,5\nA\t3,5\n", rows("AAAAAAAA\t12.500\n"))),
        [
            "row 2: `12.500` is read with a decimal point, but `2,5` in row 4099 has the other mark; \
          settle it with `--decimal`"
        ]
    );
    assert!(
        warnings(format!("s;x\n{}A;2.5\n", rows("AAAAAAAA;12,500\n")))[0]
            .contains("a decimal comma")
    );
    assert_eq!(warnings(format!("s\tx\n{}A\t2,5\n", rows("AAAAAAAA\t12.50\n"))), [""; 0]);
}

#[test]
fn a_row_may_have_16_mib_however_it_is_read() {
    let plan = plan("x: f64");
    for (extra, chunk_bytes, expected) in
        [(0, 100_003, "1.0"), (1, 64 << 20, "stopped: row 3: a row is longer than 16 MiB")]
    {
        let [start, long] = [START_BYTES, (16 << 20) - 2 + extra].map(|it| "a".repeat(it));
        let file = format!("x,s\r\n0,{start}\r\n1,{long}\r\n2,b\r\n");
        let sizes = Sizes { chunk_bytes, ..Sizes::default() };
        let rows = shown(Reader::new(&plan).open(file.as_bytes(), sizes).map(Table::from));
        assert!(rows[1].starts_with(expected), "{rows:?}");
    }
}

#[rustfmt::skip]
const PIECES: &[&[u8]] = &[
    b"flow", b"n", b",", b",", b";", b"\t", b"\n", b"\n", b"\r", b"\r\n", b"\"", b"\"", b"\"\"", b"1",
    b"12", b"500", b".", b"-", b"e", b" ", b"\xff", b"\xa0", b"\xc3", b"\xa9", b"\xef\xbb\xbf", b"\0",
    b"{", b"}", b":", b"{\"flow\": 1}\n", b"{\"flow\": 2, \"ef\": \"\xe9\"}\r\n", b"m", b"[m]",
    b" ", b" \"", b"# ", b"Total",
];
#[rustfmt::skip]
const HEADERS: &[&str] = &[
    "", "flow", "flow,site\n", "site;flow;n\r\n", "{\"flow\": 1}\n", "# flow n\n1 2\n",
    "\"flow\", \"site\"\n", "a,n,b\nflow,,\n1,,\n", "\"flow\",\"n\"\n\"1\",2,",
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 5_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_file_reads_the_same_in_small_pieces_with_rows_as_wide_as_its_header(
        header in prop::sample::select(HEADERS),
        pieces in prop::collection::vec(prop::sample::select(PIECES), 0..40),
        (read_bytes, chunk_bytes, block_rows) in (1..9_usize, 1..12_usize, 1..4_usize),
    ) {
        let (file, reader) = ([header.as_bytes(), &pieces.concat()].concat(), Reader::new(&pump()));
        let sizes = Sizes { chunk_bytes, block_rows, ..Sizes::default() };
        let in_pieces = reader.open(Dribble(&file, read_bytes), sizes).map(Table::from);
        prop_assert_eq!(everything(in_pieces), everything(reader.read(&file[..])));

        if let Ok(table) = reader.read(&file[..]) {
            let width = table.header.len();
            for row in table.flatten() {
                prop_assert_eq!(row.cells.len(), width);
            }
        }
    }
}
