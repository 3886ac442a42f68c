//! What every command owes a shell.

use crate::{Folder, qomn};

#[test]
fn every_command_has_help_with_an_example() {
    let help = qomn("--help").exits(0).stdout;
    let listed =
        help.split("Commands:\n").nth(1).unwrap().lines().take_while(|line| !line.is_empty());
    let commands: Vec<_> = listed
        .filter_map(|line| line.split_whitespace().next())
        .filter(|name| *name != "help")
        .collect();
    assert!(commands.len() >= 16);
    for command in commands {
        qomn(&format!("{command} --help"))
            .exits(0)
            .prints("Example")
            .prints(&format!("qomn {command}"));
    }
    qomn("completions bash").exits(0).prints("--known-failures");
}

#[test]
fn colour_is_for_terminals_and_no_color_turns_it_off() {
    let folder = Folder::new().with("bad.qomn", "plan_");
    let is_coloured = |variables: &[&str]| {
        let mut command = folder.command(["check", "bad.qomn"]);
        command
            .env_remove("NO_COLOR")
            .env_remove("CLICOLOR_FORCE")
            .envs(variables.iter().map(|name| (name, "1")));
        command.output().unwrap().stderr.contains(&0x1b)
    };
    assert_eq!(
        [&[][..], &["CLICOLOR_FORCE"], &["CLICOLOR_FORCE", "NO_COLOR"]].map(is_coloured),
        [false, true, false]
    );
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    for line in [
        "list --json",
        "corpus export",
        "completions zsh",
        "batch tank.qomn volume=1:1e12:1",
        "batch tank.qomn volume=1:1e12:1 --format jsonl",
        "compile tank.qomn --emit wasm",
    ] {
        let (folder, (reader, writer)) = (Folder::new(), std::io::pipe().unwrap());
        drop(reader);
        let output = folder.command(line.split(' ')).stdout(writer).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{line}: {output:?}");
    }
}

#[test]
fn a_closed_pipe_does_not_hide_the_rows_that_failed() {
    let (folder, (reader, writer)) = (Folder::new(), std::io::pipe().unwrap());
    drop(reader);
    let mut command = folder.command(["batch", "tank.qomn", "volume=-1:1e12:1"]);
    assert_eq!(command.stdout(writer).output().unwrap().status.code(), Some(1));
}

#[test]
fn no_command_writes_over_what_it_reads() {
    let folder = Folder::new().with("a.toml", crate::conform::CASES).with("known.txt", "");
    folder.qomn("conform --cases a.toml --format json -o a.json").exits(1);
    for line in [
        "compile tank.qomn --emit wasm -o ./tank.qomn",
        "compile tank.qomn --emit wasm -o same --loader same",
        "report a.json -o a.json",
        "conform --cases a.toml -o a.toml",
        "conform --cases . -o a.toml",
        "conform --cases a.toml --write-known-failures a.toml",
        "conform --cases a.toml --known-failures known.txt -o known.txt",
    ] {
        folder.qomn(line).exits(2).remarks("is named twice");
    }
    assert_eq!(folder.read("tank.qomn"), crate::TANK);
    folder.qomn("compile tank.qomn --emit bytecode -o -").exits(0).prints("; plan_tank");
}
