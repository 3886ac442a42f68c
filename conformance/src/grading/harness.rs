//! The corpus as tests, for `cargo test` and cargo-nextest.

use std::process::ExitCode;
use std::sync::Arc;

use libtest_mimic::{Arguments, Failed, Trial};

use crate::{Case, Engine, KnownFailures, Level, check, corpus};

type NewEngine = Arc<dyn Fn() -> Box<dyn Engine> + Send + Sync>;

/// Runs the corpus up to `level` as tests, each on an engine from `new_engine`.
///
/// Call it as the `main` of a test target that has `harness = false`.
pub fn test_engine<E: Engine + 'static>(
    level: Level,
    new_engine: impl Fn() -> E + Send + Sync + 'static,
) -> ExitCode {
    Harness::new(level).engine("", new_engine).run()
}

/// [`test_engine`] for several engines, or with known failures.
///
/// Each written case is a test named by its id, and so is each vector table.
#[must_use]
pub struct Harness {
    level: Level,
    known: Arc<KnownFailures>,
    engines: Vec<(String, NewEngine)>,
}

qomn_interp::opaque_debug!(Harness);

impl Harness {
    /// A harness for the cases up to `level`.
    pub fn new(level: Level) -> Self {
        Self { level, known: Arc::default(), engines: Vec::new() }
    }

    /// Adds an engine, whose tests are named `name::id`.
    pub fn engine<E: Engine + 'static>(
        mut self,
        name: &str,
        new_engine: impl Fn() -> E + Send + Sync + 'static,
    ) -> Self {
        let prefix = if name.is_empty() { String::new() } else { format!("{name}::") };
        self.engines.push((prefix, Arc::new(move || Box::new(new_engine()))));
        self
    }

    /// Expects these cases to fail. A test then fails if one of them passes.
    pub fn known_failures(self, known: KnownFailures) -> Self {
        Self { known: Arc::new(known), ..self }
    }

    /// Runs the tests that the command line selects.
    pub fn run(self) -> ExitCode {
        let arguments = Arguments::from_args();
        let mut cases = match &arguments.filter {
            // cargo-nextest starts a process per test, and each needs only the file that has its case.
            Some(name) if arguments.exact => {
                let id = name
                    .rsplit("::")
                    .next()
                    .and_then(|id| id.split('/').next())
                    .unwrap_or_default();
                corpus::builtin_where(|text| text.contains(&format!("\"{id}\"")))
            }
            _ => corpus::builtin(),
        };
        cases.retain(|case| case.level <= self.level);

        let mut trials = Vec::new();
        for group in cases.chunk_by(|a, b| a.table().is_some() && a.table() == b.table()) {
            let group: Arc<[Case]> = group.into();
            for (prefix, new_engine) in &self.engines {
                let name = format!("{prefix}{}", group[0].table().unwrap_or(&group[0].id));
                let (group, new_engine, known) =
                    (group.clone(), new_engine.clone(), self.known.clone());
                trials.push(Trial::test(name, move || {
                    run_group(&group, &new_engine, self.level, &known)
                }));
            }
        }
        // libtest-mimic would call this a success.
        assert!(!self.engines.is_empty(), "the harness was given no engine");
        libtest_mimic::run(&arguments, trials).exit_code()
    }
}

fn run_group(
    cases: &[Case],
    new_engine: &NewEngine,
    level: Level,
    known: &KnownFailures,
) -> Result<(), Failed> {
    const SHOWN: usize = 3;
    let mut engine = new_engine();
    let mut problems = Vec::new();
    for case in cases {
        let is_known = known.contains(&case.id);
        match check(&mut *engine, case, if is_known { level.max(Level::Exact) } else { level }) {
            Err(failure) if !is_known => {
                problems.push(format!("{} [{}]\n{failure}", case.id, case.rules.join(", ")))
            }
            Ok(()) if is_known => problems
                .push(format!("{} now passes: remove it from the known failures\n", case.id)),
            Ok(()) | Err(_) => {}
        }
    }
    match problems.len() {
        0 => Ok(()),
        1..=SHOWN => Err(problems.join("\n").into()),
        count => {
            Err(format!("{}\nand {} more rows", problems[..SHOWN].join("\n"), count - SHOWN).into())
        }
    }
}
