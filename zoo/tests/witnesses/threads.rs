//! Witnesses for the faults of kind `threads`.

use crate::requests::*;

/// A race can be won, so it is run this many times.
const TRIES: usize = 40;

pub fn witness(name: &str) -> Option<Lines> {
    let of = |expression: &str| formula(ABC, expression);
    // Neighbours are equal in pairs, for a cache to hit.
    let rows: Vec<_> = (0..400).map(|index| (index / 2).to_string()).collect();
    let race = |expression: &str| vec![threaded(&of(expression), &rows, 4); TRIES].concat();
    Some(match name {
        "share-starts-past-end" => threaded(&of("a"), &rows[..5], 4),
        "worker-stack-small" => threaded(&of(&many(50, "a", " + ")), &rows[..2], 2),
        "round-static-buffer" => race("round(a / 7, 2)"),
        "library-cache-torn" => race("sin(a)"),
        "failure-list-lost-update" => race("a / 0"),
        "code-published-early" => (0..TRIES)
            .flat_map(|fresh| threaded(&of(&format!("a + {fresh}.5")), &rows, 4))
            .collect(),
        "worker-control-word" => threaded(&of("a * b"), &["1e-300,1e-10"; 2], 2),
        "shares-joined-by-name" => threaded(&of("a"), &rows[..22], 11),
        "share-offset-misses-strs" => threaded(&formula("a: str", "a"), &[r#""x""#, r#""y""#], 2),
        "pool-never-grows" => [2, 4].map(|count| threaded(&of("a"), &rows[..8], count)).concat(),
        "str-interned-twice" => {
            let source = plan("a: str, b: str", r#"assert a == b msg "m";"#);
            let rows: Vec<_> =
                (0..400).map(|index| format!(r#""{0}","{0}""#, index % 100)).collect();
            vec![threaded(&source, &rows, 4); TRIES].concat()
        }
        "arena-moves-under-writer" => race(&format!("{:?}", "x".repeat(600))),
        "bool-outputs-share-byte" => threaded(&formula("a: bool", "a"), &["true"; 20], 2),
        "empty-share-leaves-comma" => threaded(&of("a"), &rows[..2], 3),
        "worker-mask-shift-64" => threaded(&of("a"), &rows[..64], 64),
        "workers-never-joined" => vec![threaded(&of("a"), &rows[..32], 32); 33].concat(),
        "spill-area-beside-code" => {
            vec![threaded(&crowded(20, "a"), &rows[..64], 4); TRIES].concat()
        }
        "share-room-by-first-row" => threaded(
            &formula("a: str", "a"),
            &["x".to_owned(), "x".repeat(400)].map(|text| format!("{text:?}")),
            2,
        ),
        _ => return None,
    })
}
