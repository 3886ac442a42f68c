//! `qomn prove`.

use serde_json::json;

use crate::{Folder, qomn};

#[test]
#[cfg(not(target_arch = "x86_64"))]
fn it_says_that_it_cannot_prove_here() {
    qomn("prove").exits(2).remarks("only for x86-64");
}

#[cfg(target_arch = "x86_64")]
mod on_x86 {
    use super::*;

    #[test]
    fn a_file_is_proved_in_each_configuration() {
        let last = "1 plan proved for all inputs in 14 configurations\n";
        let ran = qomn("prove tank.qomn").exits(0).prints("batch-avx512").prints(last);
        assert_eq!(ran.stderr, "");
        let results = qomn("prove tank.qomn --json").exits(0).json()["results"].take();
        let first = json!({
            "plan": "plan_tank", "configuration": "jit-opt-none", "verdict": "proved", "file": "tank.qomn",
        });
        assert_eq!((&results[0], results.as_array().unwrap().len()), (&first, 14));
    }

    #[test]
    fn shards_share_the_library_and_generated_plans() {
        let names = |line: &str| {
            let results = qomn(line).exits(0).json()["results"].take();
            let firsts = results.as_array().unwrap().iter().step_by(14);
            firsts.map(|it| it.get("number").unwrap_or(&it["plan"]).to_string()).collect::<Vec<_>>()
        };
        assert_eq!(names("prove --json --plans 5 --seed 3 --shard 2/2"), ["1", "3"]);
        let [one, other] = [1, 2].map(|part| names(&format!("prove --json --shard {part}/24")));
        assert!(one.len() == 2 && other.len() == 2 && one.iter().all(|it| !other.contains(it)));
    }

    #[test]
    fn a_rejected_source_is_shown_and_nothing_is_proved() {
        let folder = Folder::new()
            .with("old.qomn", "plan_old(x: f64) { let y = x > 1.0; return { y: y }; }");
        assert_eq!(folder.qomn("prove tank.qomn old.qomn").exits(1).remarks("--compat").stdout, "");
        folder.qomn("prove old.qomn --compat").exits(0).prints("1 plan proved");
        folder.qomn("prove absent.qomn").exits(2).remarks("absent.qomn");
    }
}
