//! Reads cases as TOML from standard input, and names those that `full` cannot ask for as they stand.
//!
//! It writes a JSON object: for each such id, the `ulps` that the case needs, or `null` if it must
//! be of level `exact`.

use std::collections::BTreeMap;
use std::error::Error;

use qomn_conformance::{Level, corpus};

fn main() -> Result<(), Box<dyn Error>> {
    let cases = corpus::parse("standard input", &std::io::read_to_string(std::io::stdin())?)?;
    let mut unfair = BTreeMap::new();
    for case in cases.iter().filter(|case| case.level < Level::Exact) {
        let needed = case.allowance();
        if needed.is_none_or(|ulps| ulps > case.ulps) {
            unfair.insert(&case.id, needed);
        }
    }
    println!("{}", serde_json::to_string(&unfair)?);
    Ok(())
}
