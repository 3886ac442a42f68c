//! The files that commands write, and the lines that they print for a shell.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::conform::CASES;
use crate::{Folder, QOMN, Ran, TANK};

/// Each writes over 512 bytes to `out`.
const WRITERS: [&str; 6] = [
    "conform --cases a.toml --format json -o out",
    "conform --cases a.toml --known-failures known --write-known-failures out",
    "report a.json -o out",
    "compile plan_pump_sizing --emit wasm -o out",
    "compile tank.qomn --emit bytecode --loader out",
    "fmt out",
];
const LISTING: &str = "qomn compile tank.qomn --emit bytecode";

impl Folder {
    /// Runs `script`, in which `qomn` is the program.
    fn sh(&self, script: &str) -> Ran {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("qomn() {{ \"$QOMN\" \"$@\"; }}\n{script}")]);
        let output = shell.current_dir(self.0.path()).env("QOMN", QOMN).output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into());
        Ran { status: output.status.code().unwrap(), stdout, stderr }
    }

    fn files(&self) -> BTreeMap<OsString, Vec<u8>> {
        let entries = self.0.path().read_dir().unwrap().map(Result::unwrap);
        entries.map(|it| (it.file_name(), fs::read(it.path()).unwrap_or_default())).collect()
    }
}

fn for_writers() -> Folder {
    let cases = CASES.replace("mine.wrong", &"long".repeat(200));
    let folder = Folder::new().with("a.toml", cases).with("known", "");
    folder.qomn("conform --cases a.toml --format json -o a.json").exits(1);
    folder
}

#[test]
fn a_write_that_runs_out_of_room_changes_nothing() {
    let (folder, comments) = (for_writers(), "// A comment.\n");
    for link in ["", "ln out twin"] {
        for lines in [10, 9_000] {
            let old = comments.repeat(lines) + TANK;
            fs::write(folder.0.path().join("out"), old).unwrap();
            folder.sh(&format!("rm -f twin; {link}")).exits(0);
            let before = folder.files();
            for writer in WRITERS {
                let ran = folder.sh(&format!("ulimit -f 1; qomn {writer}"));
                ran.exits(2).remarks("cannot write out");
                assert!(folder.files() == before, "{writer}, {link}, {lines}");
            }
        }
    }
    let ran = folder.sh("ulimit -f 1; qomn report a.json -o new");
    assert!(ran.exits(2).stdout.is_empty() && !folder.0.path().join("new").exists());
}

#[test]
fn a_signal_in_the_middle_of_a_write_leaves_whole_files_and_no_others() {
    let folder = Folder::new();
    let formatted = folder.piped("fmt -", TANK).exits(0).stdout;
    let names: Vec<_> = (0..300).map(|n| format!("{n}.qomn")).collect();
    for signal in ["INT", "TERM", "HUP", "QUIT"].repeat(2) {
        names.iter().for_each(|name| fs::write(folder.0.path().join(name), TANK).unwrap());
        // It cannot end by itself, since its last file is stdin.
        let mut fmt = folder.command(["fmt"]).args(&names).arg("-").spawn().unwrap();
        let _stdin = fmt.stdin.take();
        while folder.read("0.qomn") == TANK {
            assert!(fmt.try_wait().unwrap().is_none());
        }
        folder.sh(&format!("kill -{signal} {0}; kill -TERM {0}", fmt.id())).exits(0);
        assert_eq!(fmt.wait().unwrap().code(), Some(130));
        let files = folder.files();
        assert_eq!(files.len(), names.len() + 1);
        assert!(files.values().all(|it| it == TANK.as_bytes() || it == formatted.as_bytes()));
    }
}

#[test]
fn a_signal_ends_the_engines_and_saves_nothing() {
    let folder = for_writers().with("out", "old");
    let before = folder.files();
    for signal in ["INT", "TERM", "QUIT", "HUP"] {
        let (reader, writer) = std::io::pipe().unwrap();
        // The pipe ends only when the engine and its child are gone. The test's own runner may
        // have had SIGHUP ignored, so SIGTERM follows.
        let then = if signal == "HUP" { "sleep 5; kill $PPID;" } else { "" };
        let engine = format!("sleep 100 & kill -{signal} $PPID; {then} wait");
        let script =
            r#"exec "$0" conform -j 1 -o out --write-known-failures known -- sh -c "$1" 3>&1"#;
        let mut shell = Command::new("sh");
        shell.args(["-c", script, QOMN, &engine]).current_dir(folder.0.path());
        let status = shell.stdout(writer).stderr(Stdio::null()).status().unwrap();
        drop(shell);
        let ended = std::time::Instant::now();
        assert_eq!(std::io::read_to_string(reader).unwrap(), "");
        assert!(status.code() == Some(130) && ended.elapsed().as_secs() < 50, "{signal}: {status}");
        assert!(folder.files() == before, "{signal}");
    }
}

#[test]
fn links_and_permissions_stay() {
    let folder = Folder::new().with("private", "old").with("one", "old ".repeat(9_000));
    let listing = folder.sh(LISTING).exits(0).stdout;
    folder.sh("chmod 604 private; ln one two; mkdir deep").exits(0);
    let at = |name: &str| folder.0.path().join(name);
    for (target, link) in
        [("private", "link"), ("../absent", "deep/next"), ("deep/next", "dangling")]
    {
        symlink(target, at(link)).unwrap();
    }
    for (named, changed) in [("link", "private"), ("dangling", "absent"), ("one", "two")] {
        folder.sh(&format!("umask 027; {LISTING} -o {named}")).exits(0);
        assert_eq!(folder.read(changed), listing);
    }
    assert!(at("link").is_symlink() && at("dangling").is_symlink());
    let mode = |name| at(name).metadata().unwrap().mode() & 0o777;
    assert_eq!(["private", "absent"].map(mode), [0o604, 0o640]);
    let ran = folder.sh(&format!("ln tank.qomn twin; {LISTING} -o twin"));
    ran.exits(2).remarks("named twice");
}

#[test]
fn devices_pipes_and_open_files_are_written_through() {
    let folder = for_writers();
    let page = folder.qomn("report a.json").exits(0).stdout;
    for script in [
        "qomn report a.json -o /dev/stdout",
        "qomn report a.json -o /dev/stderr 2>&1",
        "qomn report a.json -o /dev/null && test -c /dev/null && qomn report a.json",
        "mkfifo pipe; cat pipe & qomn report a.json -o pipe; wait; test -p pipe",
        "echo old > log; qomn report a.json -o /dev/stdout >> log; tail -n +2 log",
        "echo old > log; qomn report a.json -o /dev/fd/3 3>> log; tail -n +2 log",
    ] {
        assert!(folder.sh(script).exits(0).stdout == page, "{script}");
    }
    folder.sh("qomn conform --cases a.toml --format json -o /dev/stdout > out; cat out").json();
}

#[test]
fn a_file_is_written_in_a_folder_that_is_not_writable() {
    let folder = Folder::new().with("out", "old").with("locked", "old");
    // Root may write anywhere, so another user runs a copy that it can reach.
    let is_root = folder.0.path().metadata().unwrap().uid() == 0;
    folder.sh("ln \"$QOMN\" qomn || cp \"$QOMN\" qomn").exits(0);
    let allow = |name: &str, mode| {
        fs::set_permissions(folder.0.path().join(name), PermissionsExt::from_mode(mode)).unwrap();
    };
    let status = |file: &str| {
        let mut command = Command::new(folder.0.path().join("qomn"));
        command.args(["compile", "plan_bmi", "--emit", "bytecode", "-o"]);
        if is_root {
            command.uid(65_534).gid(65_534);
        }
        command.arg(folder.0.path().join(file)).output().unwrap().status.code().unwrap()
    };
    allow("out", 0o666);
    allow("locked", 0o444);
    allow(".", 0o555);
    let statuses = ["out", "new"].map(status);
    allow(".", 0o777);
    assert_eq!((statuses, status("locked")), ([0, 2], 2));
    assert!(folder.read("out").contains("plan_bmi") && folder.read("locked") == "old");
}

#[test]
fn a_folder_for_findings_is_checked_before_the_run() {
    for command in ["fuzz", "determinism", "prove"] {
        let line = format!("{command} --plans 1000000 --out tank.qomn/found");
        Folder::new().qomn(&line).exits(2).remarks("cannot write in tank.qomn/found");
    }
    let folder = Folder::new().with("qomn-findings", "");
    folder.qomn("fuzz --plans 1").exits(0).remarks("warning: cannot write in qomn-findings");
}

#[test]
fn a_line_that_reproduces_a_failure_gives_the_engine_the_same_words() {
    let words: [&[u8]; 7] = [
        b"two\nlines\n\n",
        b"-\ttab, 'quotes\", \\n, %s, !, $HOME and `ls`\r",
        b"\x1b[0m \xff7",
        "é\u{202e}\u{2028}".as_bytes(),
        b"\n",
        b"",
        b"a *'b",
    ];
    let engine = r#"printf '[%s]' "$@" > words; exec "$QOMN" engine --compat"#;
    let folder = Folder::new().with("-a\n.toml", CASES);
    for (line, format) in [
        ("conform --cases=-a\n.toml -j 1", "--format=text"),
        ("conform --cases=-a\n.toml -j 1", "--format=markdown"),
        ("conform --cases=-a\n.toml -j 1", "--all"),
        ("fuzz --max-findings 1", "--out=-found\nhere"),
    ] {
        let mut command = folder.command(line.split(' '));
        command.args([format, "--", "sh", "-c", engine, "sh"]).args(words.map(OsStr::from_bytes));
        let report = String::from_utf8(command.output().unwrap().stdout).unwrap();
        let again = report.lines().find_map(|line| line.trim_start().strip_prefix("reproduce: "));
        fs::remove_file(folder.0.path().join("words")).unwrap();
        folder.sh(again.unwrap()).exits(1).prints("0 passed, 1 failed");
        let expected = words.map(|word| [b"[", word, b"]"].concat()).concat();
        assert_eq!(folder.files()[Path::new("words").as_os_str()], expected, "{line}");
    }
}
