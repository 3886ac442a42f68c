//! Runs what the README, the manual and the specification show.
//!
//! A `qomn` block must be a plan with no warning, and is saved as `NAME.qomn` for the plan
//! `plan_NAME`. In a `console` block, each `$` line is run by `sh` and must print the lines below
//! it, in which `…` stands for any text. A page that needs Python, Node or curl is marked as ignored,
//! and `.ci/run` runs it.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use libtest_mimic::{Arguments, Failed, Trial};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn main() -> ExitCode {
    let folders =
        ["", "docs", "spec"].map(|folder| Path::new(ROOT).join(folder).read_dir().unwrap());
    let pages = folders.into_iter().flatten().map(|entry| entry.unwrap().path());
    let trials =
        pages.filter(|path| path.extension().is_some_and(|extension| extension == "md")).map(trial);
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit_code()
}

fn trial(path: PathBuf) -> Trial {
    let text = std::fs::read_to_string(&path).unwrap();
    let commands =
        || blocks(&text).filter(|(language, _)| *language == "console").map(|(_, block)| block);
    let needs_more = commands().any(|block| {
        !cfg!(unix) || ["python3", "node ", "curl"].iter().any(|tool| block.contains(tool))
    });
    let name = path.strip_prefix(ROOT).unwrap().display().to_string();
    Trial::test(name, move || links(&path, &text).and_then(|()| examples(&text)))
        .with_ignored_flag(needs_more)
}

fn blocks(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.split("\n```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap_or_default())
}

fn links(page: &Path, text: &str) -> Result<(), Failed> {
    let targets = text.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
    match targets
        .filter(|target| !target.contains(':'))
        .find(|target| !page.with_file_name(target).exists())
    {
        Some(target) => Err(format!("the link to {target} is broken").into()),
        None => Ok(()),
    }
}

fn examples(text: &str) -> Result<(), Failed> {
    let folder = tempfile::tempdir()?;
    #[cfg(unix)]
    for shown in ["examples", "spec"] {
        std::os::unix::fs::symlink(Path::new(ROOT).join(shown), folder.path().join(shown))?;
    }
    for (language, block) in blocks(text) {
        match language.split_once(' ').unwrap_or((language, "")) {
            ("qomn", _) => {
                let program = qomn_interp::compile(block)?;
                assert!(program.lint().is_empty(), "{:?}", program.lint());
                std::fs::write(
                    folder
                        .path()
                        .join(format!("{}.qomn", &program.plans()[0].name["plan_".len()..])),
                    block,
                )?;
            }
            ("toml", _) if block.starts_with("[[") && block.contains("rules =") => {
                drop(qomn_conformance::corpus::parse("block", block)?)
            }
            ("console", _) => format!("\n{block}")
                .split("\n$ ")
                .skip(1)
                .try_for_each(|session| run(session, folder.path()))?,
            (_, "") => {}
            (_, file) => std::fs::write(folder.path().join(file), format!("{block}\n"))?,
        }
    }
    Ok(())
}

fn run(session: &str, folder: &Path) -> Result<(), Failed> {
    let (line, expected) = session.split_once('\n').unwrap_or((session, ""));
    let programs = Path::new(env!("CARGO_BIN_EXE_qomn")).parent().unwrap().display();
    let script = line.replace("cargo run --release --", "qomn");
    let script = format!("export QOMN_PROGRESS_SECONDS=0; exec 2>&1; {script}");
    let path = format!("{programs}:{}", std::env::var("PATH")?);
    let output =
        Command::new("sh").args(["-c", &script]).env("PATH", path).current_dir(folder).output()?;
    let printed = String::from_utf8(output.stdout)?;
    if matches(expected.trim_end(), printed.trim_end()) {
        Ok(())
    } else {
        Err(format!("$ {line}\n{printed}").into())
    }
}

fn matches(pattern: &str, text: &str) -> bool {
    let Some((start, rest)) = pattern.split_once('…') else { return pattern == text };
    let Some(text) = text.strip_prefix(start) else { return false };
    let next = rest.split('…').next().unwrap_or_default();
    rest.is_empty() || text.match_indices(next).any(|(index, _)| matches(rest, &text[index..]))
}
