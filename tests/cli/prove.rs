//! `qomn prove`, on this program's own code.

use serde_json::json;

use crate::{Folder, TANK, qomn};

fn proved(folder: &Folder, words: &str) -> Vec<String> {
    let results = folder.qomn(&format!("prove --json --target wasm {words}")).exits(0).json();
    let name =
        |result: &serde_json::Value| result.get("number").unwrap_or(&result["plan"]).to_string();
    results["results"].as_array().unwrap().iter().map(|it| name(it).replace('"', "")).collect()
}

#[test]
fn a_file_is_proved_in_each_configuration() {
    let last = "1 plan proved for all inputs in 14 configurations\n";
    let ran = qomn("prove tank.qomn --target x86-64").exits(0).prints("batch-avx512").prints(last);
    assert_eq!(ran.stderr, "");
    let results = qomn("prove tank.qomn --json --target x86-64").exits(0).json()["results"].take();
    let first = json!({
        "plan": "plan_tank", "configuration": "jit-opt-none", "verdict": "proved", "file": "tank.qomn",
    });
    assert_eq!((&results[0], results.as_array().unwrap().len()), (&first, 14));
}

#[test]
fn any_host_proves_every_target_and_by_default_its_own() {
    let arm =
        qomn("prove tank.qomn --target aarch64 --jobs 1").exits(0).prints("apple-jit-opt-speed");
    qomn("prove tank.qomn --target wasm")
        .exits(0)
        .prints("wasm  1 proved")
        .prints("in 1 configuration\n");
    let is_arm = qomn("prove tank.qomn").exits(0).stdout == arm.stdout;
    assert_eq!(is_arm, cfg!(target_arch = "aarch64"));
}

#[test]
fn shards_share_the_library_and_generated_plans() {
    let folder = Folder::new();
    assert_eq!(proved(&folder, "--plans 5 --seed 3 --shard 2/2"), ["1", "3"]);
    let [one, other] = [1, 2].map(|part| proved(&folder, &format!("--shard {part}/24")));
    assert!(one.len() == 2 && other.len() == 2 && one.iter().all(|it| !other.contains(it)));
}

#[test]
fn a_name_picks_a_plan_of_the_library_or_of_the_file_before_it() {
    let folder =
        Folder::new().with("two.qomn", TANK.replace("_tank", "_a") + &TANK.replace("_tank", "_b"));
    let names = proved(&folder, "plan_bmi two.qomn plan_b tank.qomn two.qomn");
    assert_eq!(names, ["plan_bmi", "plan_b", "plan_tank", "plan_a", "plan_b"]);
    folder.qomn("prove plan_bmj").exits(1).remarks("did you mean `plan_bmi`?");
    folder.qomn("prove two.qomn plan_bmi").exits(1).remarks("the file has plan_a, plan_b");
    folder.qomn("prove bmi").exits(2).remarks("did you mean `plan_bmi`?");
    folder.qomn("prove plan_a two.qomn").exits(2).remarks("write `two.qomn plan_a`");
}

#[test]
fn a_rejected_source_is_shown_and_nothing_is_proved() {
    let folder =
        Folder::new().with("old.qomn", "plan_old(x: f64) { let y = x > 1.0; return { y: y }; }");
    assert_eq!(folder.qomn("prove tank.qomn old.qomn").exits(1).remarks("--compat").stdout, "");
    folder.qomn("prove old.qomn --compat").exits(0).prints("1 plan proved");
    folder.qomn("prove absent.qomn").exits(2).remarks("absent.qomn");
}
