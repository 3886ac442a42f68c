//! `[FILE] [PLAN] [INPUT]…`: finding the plan that a command is about.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, bail};
use qomn_conformance::prove::Candidate;
use qomn_interp::{CompileError, Error, Plan, Program};

use crate::reading::files;
use crate::reading::source::DialectFlag;
use crate::showing::hints::{listed, suggestion};
use crate::showing::output;

pub struct Target<'a> {
    pub plan: Arc<Plan>,
    /// The words after the file and the plan.
    pub inputs: &'a [String],
}

/// A plan, and the file that it is in.
pub type Found = (Candidate, Option<String>);

/// The outer error is a wrong call. The inner one is a response, and has been shown on stderr.
pub fn find(words: &[String], dialect: DialectFlag) -> Result<Result<Target<'_>, Error>> {
    let (file, words) = take_if(words, |word| plan_named_by(Path::new(word)).is_none());
    let (name, inputs) = take_if(words, is_plan_name);
    if let (None, Some(name), [late, ..]) = (file, name, inputs) {
        refuse_late_file(name, late)?;
    }

    let plans: Vec<Arc<Plan>> = match file {
        None => qomn_stdlib::entries().iter().map(|entry| entry.plan.clone()).collect(),
        Some(file) => match compile(Path::new(file), dialect)? {
            Ok(program) => program.plans().to_vec(),
            Err(error) => return Ok(Err(error.into())),
        },
    };
    let names = || plans.iter().map(|plan| plan.name.as_str());
    let index = match (name, &plans[..]) {
        (None, [_]) => Ok(0),
        (None, _) if file.is_none() => bail!("name a file, or a plan that `qomn list` shows"),
        (None, _) => bail!("the file has several plans; name one of {}", listed(names())),
        (Some(name), _) => position(name, names(), file.is_some()),
    };
    Ok(index.map(|index| Target { plan: plans[index].clone(), inputs }))
}

/// The plans that `[PLAN]… [FILE [PLAN]…]…` names. A file that no name follows gives all of its own.
///
/// `None` if a file is rejected or a plan is not found, which has then been shown.
pub fn find_all(words: &[PathBuf], dialect: DialectFlag) -> Result<Option<Vec<Found>>> {
    let (mut found, mut is_whole) = (Vec::new(), true);
    let mut groups = words.chunk_by(|_, next| plan_named_by(next).is_some()).peekable();
    while let Some(group) = groups.next() {
        let file = Some(&group[0]).filter(|first| plan_named_by(first).is_none());
        let plans = match file.map(|file| compile(file, dialect)).transpose()? {
            None => Candidate::library(),
            Some(Ok(program)) => Candidate::all_of(&program),
            Some(Err(_)) => {
                is_whole = false;
                continue;
            }
        };
        let mut add = |plan: &Candidate| found.push((plan.clone(), file.map(|it| files::name(it))));
        if file.is_some() && group.len() == 1 {
            plans.iter().for_each(&mut add);
        }
        let names = || plans.iter().map(|candidate| candidate.plan.name.as_str());
        for name in group.iter().filter_map(|word| plan_named_by(word)) {
            if let (None, Some([late, ..])) = (file, groups.peek())
                && !names().any(|known| known == name)
            {
                refuse_late_file(name, &late.to_string_lossy())?;
            }
            match position(name, names(), file.is_some()) {
                Ok(index) => add(&plans[index]),
                Err(_) => is_whole = false,
            }
        }
    }
    Ok(is_whole.then_some(found))
}

pub fn library_names() -> impl Iterator<Item = &'static str> + Clone {
    qomn_stdlib::entries().iter().map(|entry| entry.plan.name.as_str())
}

fn refuse_late_file(name: &str, late: &str) -> Result<()> {
    if late.ends_with(".qomn") && files::is_named_by(late) {
        bail!("the file comes before the plan: write `{late} {name}`");
    }
    Ok(())
}

fn compile(file: &Path, dialect: DialectFlag) -> Result<Result<Program, CompileError>> {
    let word = file.to_string_lossy();
    if !file.exists() && word != "-" && !word.contains(['.', '/', '\\']) {
        let hint = suggestion(&format!("plan_{word}"), library_names());
        bail!("`{word}` is neither a file nor a plan's name, which starts with `plan_`{hint}");
    }
    dialect.compile_aloud(file)
}

/// The error has been shown.
fn position<'a>(
    name: &str,
    names: impl Iterator<Item = &'a str> + Clone,
    is_in_file: bool,
) -> Result<usize, Error> {
    names.clone().position(|known| known == name).ok_or_else(|| {
        let error = Error::PlanNotFound { plan: name.to_owned() };
        let others = match is_in_file {
            true => format!("the file has {}", listed(names.clone())),
            false => "`qomn list` shows the library".into(),
        };
        output::error(format_args!("{error}{}\n{others}", suggestion(name, names)));
        error
    })
}

/// A file of that name goes first.
fn plan_named_by(word: &Path) -> Option<&str> {
    word.to_str().filter(|name| is_plan_name(name) && !word.is_file())
}

fn is_plan_name(word: &str) -> bool {
    word.starts_with("plan_") && !word.contains(['=', '.', '/', '\\'])
}

fn take_if(words: &[String], wanted: impl Fn(&str) -> bool) -> (Option<&str>, &[String]) {
    match words.split_first() {
        Some((first, rest)) if wanted(first) => (Some(first), rest),
        _ => (None, words),
    }
}
