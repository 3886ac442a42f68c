//! `qomn engine` on a request with rows.

use serde_json::{Value as Json, json};

use crate::{Folder, TANK};

#[test]
fn each_back_end_answers_rows_on_threads() {
    let rows: Vec<_> = (0..37).map(|volume| json!({ "volume": volume })).collect();
    let request = json!({
        "source": TANK, "plan": "plan_tank", "inputs": rows[0], "rows": rows, "threads": 3,
    });
    for backend in ["interp", "jit", "wasm"] {
        let line = format!("engine --backend {backend}");
        let answer = Folder::new().piped(&line, request.to_string()).exits(0).json();
        let (first, rest) = answer["responses"].as_array().unwrap().split_first().unwrap();
        assert_eq!((&first["error"], &answer["threads"]), (&json!("assertion_failed"), &json!(3)));
        let times: Json = rest.iter().map(|it| it["outputs"]["time"]["value"].clone()).collect();
        assert_eq!(times, (1..37).map(|volume| 2.0 * f64::from(volume)).collect::<Json>());
    }
}
