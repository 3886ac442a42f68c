//! Engines that misbehave, as shell scripts.

use std::process::Command;
use std::time::{Duration, Instant};

use crate::{Folder, QOMN, Ran, qomn};

const THREE_CASES: &str = r#"
[[vectors]]
id = "v"
rules = ["fn.abs"]
level = "core"
expr = "abs(x)"
columns = ["x"]
rows = [[1.0, 1.0], [-2.0, 2.0], [3.0, 3.0]]
"#;

fn grade(script: &str) -> (Folder, Ran) {
    let folder = Folder::new().with("a.toml", THREE_CASES).with("engine.sh", script);
    let ran = folder.qomn("conform --cases . --jobs 1 --timeout 2 -- sh engine.sh");
    (folder, ran)
}

/// A right engine, except that it does `misdeed` on the second case.
fn on_second_case(misdeed: &str) -> String {
    format!(
        r#"while read -r line; do case "$line" in *-2.0*) {misdeed};; *) printf '%s\n' "$line" | "$QOMN" engine;; esac; done"#
    )
}

#[test]
fn a_misdeed_fails_its_own_case_only_and_shows_stderr() {
    for (misdeed, words) in [
        ("exit 3", "ended without an answer (exit status: 3)"),
        ("kill -SEGV $$", "SIGSEGV"),
        ("sleep 600", "no answer within 2s"),
        ("echo debugging; echo more", "not a JSON object"),
        (r"printf '\377\n'", "not UTF-8"),
        ("cat /dev/zero", "longer than 16 MiB"),
    ] {
        let (_, ran) = grade(&on_second_case(&format!("echo last words >&2; {misdeed}")));
        ran.exits(1)
            .prints("-- v/2")
            .prints(words)
            .prints("stderr: last words")
            .prints("2 passed, 1 failed");
    }
}

#[test]
fn a_crash_shows_at_once_while_a_child_holds_the_pipe() {
    for (misdeed, words) in [("kill -SEGV $$", "SIGSEGV"), ("exit 3", "exit status: 3")] {
        let script = on_second_case(&format!("sleep 600 & {misdeed}"));
        let folder = Folder::new().with("a.toml", THREE_CASES).with("engine.sh", script);
        let start = Instant::now();
        let ran = folder.qomn("conform --cases . --jobs 1 --timeout 300 -- sh engine.sh");
        ran.exits(1).prints(words).prints("2 passed, 1 failed");
        assert!(start.elapsed() < Duration::from_secs(100));
    }
}

#[test]
fn a_launcher_may_leave_the_answers_to_its_child() {
    grade(r#"exec 3<&0; (sleep 0.3; exec "$QOMN" engine <&3) &"#).1.exits(0).prints("3 passed");
}

#[test]
fn a_long_request_has_more_time_unless_a_timeout_is_given() {
    let script = r#"while read -r line; do [ ${#line} -lt 9000 ] || sleep 11; printf '%s\n' "$line" | "$QOMN" engine; done"#;
    let long = THREE_CASES.replace("abs(x)", &format!("abs(x{})", " ".repeat(30_000)));
    let folder = Folder::new().with("a.toml", long).with("engine.sh", script);
    folder.qomn("conform --cases . --id v/1 -- sh engine.sh").exits(0);
    let ran = folder.qomn("conform --cases . --id v/1 --timeout 0.5 -- sh engine.sh").exits(1);
    ran.prints("1. no answer in time (if the engine is only slow, raise `--timeout`");
}

#[test]
fn a_long_run_writes_lines_to_a_log() {
    let script = r#"[ -e started ] || { : > started; sleep 1; }; exec "$QOMN" engine"#;
    for (line, unit) in [
        ("conform --cases . -j 1", " of 3 cases"),
        ("fuzz --plans 2", " of 2 plans"),
        ("determinism tank.qomn --hot 0 --level core -j 1", " calls against itself"),
        ("prove tank.qomn", " of 1 plans"),
    ] {
        let folder = Folder::new().with("a.toml", THREE_CASES).with("engine.sh", script);
        let mut command = folder.command(format!("{line} -- sh engine.sh").split(' '));
        let log = command.env("QOMN_PROGRESS_SECONDS", "0.1").output().unwrap().stderr;
        let log = String::from_utf8(log).unwrap();
        assert!(log.lines().any(|it| it.starts_with("progress: ") && it.contains(unit)), "{log}");
    }
}

#[test]
fn a_one_shot_engine_passes() {
    for script in [
        r#"head -n 1 | "$QOMN" engine; exit 1"#,
        r#"request=$(cat); printf '%s' "$request" | "$QOMN" engine"#,
    ] {
        grade(script).1.exits(0).prints("3 passed");
    }
}

#[test]
fn a_crash_never_passes() {
    let answer = r#"read -r line; printf '%s\n' "$line" | "$QOMN" engine"#;
    for (script, words) in [
        (format!("{answer}; read -r line; kill -SEGV $$"), "SIGSEGV"),
        (format!("{answer}; read -r line; exit 139"), "exit status: 139"),
        (format!("{answer}; read -r line; exit 1"), "exit status: 1"),
        (format!("{answer}; kill -ABRT $$"), "SIGABRT"),
        (r#""$QOMN" engine; kill -SEGV $$"#.into(), "crashed after its answer"),
    ] {
        grade(&script).1.exits(1).prints(words);
    }
    let folder = Folder::new().with("a.toml", THREE_CASES);
    let one_shot = r#"conform --cases . --one-shot -- sh -c '"$QOMN" engine; kill -SEGV $$'"#;
    folder.qomn(one_shot).exits(1).prints("0 passed, 3 failed");
}

#[test]
fn a_program_that_answers_once_is_spared_the_warm_up() {
    let script = r#"echo >> starts; head -n 1 | "$QOMN" engine"#;
    let folder = Folder::new().with("engine.sh", script);
    folder.qomn("conform --id history.hot --jobs 1 -- sh engine.sh").exits(0);
    assert!(folder.read("starts").len() < 20);
}

#[test]
fn nohup_protects_a_run() {
    let script = r#"kill -HUP $PPID; sleep 1; exec "$QOMN" engine"#;
    let folder = Folder::new().with("a.toml", THREE_CASES).with("engine.sh", script);
    let mut command = Command::new("nohup");
    command.arg(QOMN).args("conform --cases . -- sh engine.sh".split(' '));
    let ran = command.current_dir(folder.0.path()).env("QOMN", QOMN).output().unwrap();
    assert!(ran.status.success(), "{ran:?}");
}

#[test]
fn an_interrupted_run_says_so() {
    grade("kill -TERM $PPID; sleep 600").1.exits(130).remarks("the run was interrupted");
}

#[test]
fn true_and_cat_pass_nothing() {
    for engine in ["true", "cat"] {
        let report =
            qomn(&format!("conform --level core --format json -- {engine}")).exits(1).json();
        assert_eq!(report["levels"][0]["passed"], 0);
    }
}

#[test]
fn an_engine_that_never_answers_ends_the_run_early() {
    for engine in ["true", "sleep 600", "yes"] {
        qomn(&format!("conform --timeout 0.2 -- {engine}"))
            .exits(1)
            .prints("answered none of the first")
            .prints("not run");
    }
    let folder = Folder::new();
    folder.qomn("fuzz --timeout 0.2 -- sleep 600").exits(1).remarks("answered none of the first");
    assert!(!folder.0.path().join("qomn-findings").exists());
    qomn("conform -- ./no-such-engine").exits(2).remarks("cannot start ./no-such-engine");
}

fn eventually(what: &str, holds: impl Fn() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(60);
    while !holds() {
        assert!(Instant::now() < deadline, "{what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

fn assert_gone(pids: &str) {
    assert!(!pids.is_empty());
    for pid in pids.lines() {
        // A zombie is dead, even if nothing here has reaped it.
        let is_zombie = || {
            std::fs::read_to_string(format!("/proc/{pid}/stat"))
                .is_ok_and(|stat| stat.contains(") Z"))
        };
        let exists = || {
            Command::new("sh")
                .args(["-c", &format!("kill -0 {pid}")])
                .output()
                .unwrap()
                .status
                .success()
        };
        eventually("a child of the engine was left behind", || !exists() || is_zombie());
    }
}

#[test]
fn no_child_is_left_behind() {
    let (folder, ran) =
        grade(&format!("sleep 600 & echo $! >> pids\n{}", on_second_case("sleep 600")));
    ran.exits(1);
    assert_gone(&folder.read("pids"));
}

#[test]
fn no_child_is_left_behind_after_an_interrupt() {
    let folder = Folder::new().with("pids", "");
    let mut runner = folder
        .command([
            "conform",
            "--timeout",
            "600",
            "--",
            "sh",
            "-c",
            "sleep 600 & echo $! >> pids; wait",
        ])
        .spawn()
        .unwrap();
    eventually("the engine never started", || !folder.read("pids").is_empty());
    Command::new("sh").args(["-c", &format!("kill -INT {}", runner.id())]).status().unwrap();
    assert!(!runner.wait().unwrap().success());
    assert_gone(&folder.read("pids"));
}
