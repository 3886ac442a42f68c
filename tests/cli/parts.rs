//! Runs of a part of the cases: `--shard` with `qomn join`, `--skip` and `--fail-fast`.

use serde_json::Value as Json;

use crate::Folder;

/// Twelve cases each of `abs`, `floor` and `sqrt`. A right engine fails those of the last two.
fn folder() -> Folder {
    let table = |name: &str, function: &str, value: f64| {
        let rows = format!("[4.0, {value:?}], ").repeat(12);
        format!(
            "[[vectors]]\nid = '{name}'\nrules = ['fn.{function}']\nlevel = 'core'\n\
             expr = '{function}(x)'\ncolumns = ['x']\nrows = [{rows}]\n"
        )
    };
    let tables = [("right", "abs", 4.0), ("low", "floor", 3.0), ("root", "sqrt", -2.0)];
    Folder::new().with("a.toml", tables.map(|(a, b, c)| table(a, b, c)).concat())
}

/// Writes `NAME1.json` and so on.
fn shards(folder: &Folder, name: &str, count: usize, flags: &str) {
    for i in 1..=count {
        let line = format!("conform --cases a.toml {flags} --shard {i}/{count} --format json");
        folder.qomn(&format!("{line} -o {name}{i}.json")).prints(&format!("partial: shard {i}/"));
    }
}

/// Without what may differ from run to run.
fn essence(mut report: Json) -> Json {
    report["cases"].as_array_mut().unwrap().iter_mut().for_each(|it| it["seconds"] = Json::Null);
    for cause in report["causes"].as_array_mut().unwrap() {
        *cause = serde_json::json!([cause["rules"][0], cause["cases"]]);
    }
    report["causes"].as_array_mut().unwrap().sort_by_key(Json::to_string);
    report
}

#[test]
fn joined_shards_are_the_whole_run() {
    let folder = folder().with("known.txt", "root/1\nright/2\n");
    for (flags, status) in [("--known-failures known.txt", 1), ("--skip low --skip fn.sqrt", 0)] {
        shards(&folder, "s", 3, flags);
        let whole = format!("conform --cases a.toml {flags} --format json -o whole.json");
        let last_line = folder.qomn(&whole).exits(status).stdout.lines().last().unwrap().to_owned();
        let join = "join s3.json s1.json s2.json --format json -o joined.json";
        folder.qomn(join).exits(status).prints(&last_line);
        let read = |name| essence(serde_json::from_str(&folder.read(name)).unwrap());
        assert_eq!(read("joined.json"), read("whole.json"));
        folder.qomn("compare whole.json joined.json").exits(0).prints("0 newly failing");
        folder.qomn("report joined.json --format text").exits(0).prints(&last_line);
    }
    folder.qomn("compare whole.json s1.json").exits(0).remarks("s1.json is partial: shard 1/3");
}

#[test]
fn joined_shards_give_a_list_of_known_failures() {
    let folder = folder();
    shards(&folder, "s", 2, "");
    folder.qomn("join s1.json s2.json --write-known-failures known.txt").exits(1);
    shards(&folder, "s", 2, "--known-failures known.txt");
    folder.qomn("join s1.json s2.json").exits(0).prints("12 passed, 0 failed, 24 known to fail");
}

#[test]
fn only_all_the_shards_of_one_run_are_joined() {
    let folder = folder();
    shards(&folder, "s", 3, "");
    for (name, flags) in [("level", "--level full"), ("name", "--name x"), ("skip", "--skip low")] {
        shards(&folder, name, 3, flags);
    }
    shards(&folder, "half", 2, "");
    folder.qomn("conform --cases a.toml --format json -o whole.json");
    let edited = folder.read("s3.json").replace("right/3", "right/1");
    let folder = folder.with("edited.json", edited);
    for (third, words) in [
        ("", "shard 3/3 is missing"),
        ("s3.json s1.json", "shard 1/3 is given twice"),
        ("half2.json", "the number of shards"),
        ("level3.json", "the level"),
        ("name3.json", "the engine"),
        ("skip3.json", "the cases that were chosen"),
        ("whole.json", "overlaps"),
        ("edited.json", "other cases"),
        ("s3.json -o s3.json", "s3.json"),
    ] {
        folder.qomn(&format!("join s1.json s2.json {third}")).exits(2).remarks(words);
    }
    folder.qomn("conform --cases a.toml --shard 40/40").exits(2).remarks("none of the 36 cases");
}

#[test]
fn skipped_cases_are_left_out_and_every_format_says_so() {
    let folder = folder();
    let run = |flags: &str| folder.qomn(&format!("conform --cases a.toml {flags}"));
    for format in ["text", "markdown", "html", "junit"] {
        let ran = run(&format!("--skip low --skip fn.sqrt --skip right/1 --format {format}"));
        ran.exits(0).prints("partial: 25 cases skipped (low, fn.sqrt, right/1)");
    }
    assert!(run("--id right --skip low --format json").exits(0).json().get("partial").is_none());
    run("--skip fn").exits(2).remarks("every case is skipped");
    run("--skip fn.sqrtt").exits(2).remarks("did you mean `fn.sqrt`?");
}

#[test]
fn failing_fast_stops_at_the_first_failure_that_is_not_known() {
    let folder = folder().with("known.txt", "low/1");
    let run =
        |flags: &str| folder.qomn(&format!("conform --cases a.toml -j 1 --fail-fast {flags}"));
    run("").exits(1).prints("first failure, low/1").prints("12 passed, 1 failed, 23 not run");
    run("--known-failures known.txt").exits(1).prints("1 failed, 1 known to fail, 22 not run");
    run("--id right").exits(0);
    shards(&folder, "s", 2, "-j 1 --fail-fast");
    folder.qomn("join s1.json s2.json").exits(1).prints("ended early: in shard 1/2");
}
