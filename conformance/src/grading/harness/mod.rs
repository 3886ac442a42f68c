//! The corpus as tests, for `cargo test` and cargo-nextest.

#[cfg(feature = "prove")]
mod proofs;
mod subject;

use std::process::ExitCode;
use std::sync::Arc;

use libtest_mimic::{Arguments, Failed, Trial};
use qomn_interp::internal::printable;

use self::subject::{Subject, Terms};
use crate::generate::Settings;
use crate::{Engine, KnownFailures, Level, NewEngine, Shared, SharedEngine, corpus};

type Test = Arc<dyn Fn(&Subject, &Terms) -> Result<(), Failed> + Send + Sync>;

/// As `qomn fuzz` has it.
const INVALID_PERCENT: u32 = 15;

/// Runs the corpus up to `level` as tests. Each thread keeps one engine from `new_engine`.
///
/// Call it as the `main` of a test target that has `harness = false`.
pub fn test_engine<E: Engine + 'static>(
    level: Level,
    new_engine: impl Fn() -> E + Send + Sync + 'static,
) -> ExitCode {
    Harness::new(level).engine("", new_engine).run()
}

/// [`test_engine`] for several engines, with known failures, or with more tests.
///
/// Each written case is a test named by its id, and so is each vector table. A run with several
/// failures ends with their causes.
#[must_use]
pub struct Harness {
    level: Level,
    known: KnownFailures,
    subjects: Vec<Arc<Subject>>,
    fuzzing: Vec<Settings>,
    /// Each with its name.
    proofs: Vec<(String, Test)>,
    hot_calls: Option<u32>,
    terse: bool,
}

qomn_interp::opaque_debug!(Harness);

impl Harness {
    /// A harness for the cases up to `level`.
    pub fn new(level: Level) -> Self {
        let (known, subjects, fuzzing, proofs) = Default::default();
        Self { level, known, subjects, fuzzing, proofs, hot_calls: None, terse: false }
    }

    /// Adds an engine, whose tests are named `name::id`.
    ///
    /// Each thread keeps the one that it gets from `new_engine`, until that fails to answer or panics.
    pub fn engine<E: Engine + 'static>(
        mut self,
        name: &str,
        new_engine: impl Fn() -> E + Send + Sync + 'static,
    ) -> Self {
        let new_engine = boxing(new_engine);
        self.subjects.push(Arc::new(Subject::new(name, new_engine.clone(), new_engine)));
        self
    }

    /// As [`Self::engine`], with one instance that the threads of the test run all call at once.
    ///
    /// It is replaced when it fails to answer or panics. A test that needs a fresh engine gets its own.
    pub fn shared_engine<E: SharedEngine + 'static>(
        mut self,
        name: &str,
        new_engine: impl Fn() -> E + Send + Sync + 'static,
    ) -> Self {
        let shared = Shared::new(new_engine);
        let other = shared.clone();
        let (fresh, kept) = (boxing(move || other.apart()), boxing(move || shared.clone()));
        self.subjects.push(Arc::new(Subject::new(name, fresh, kept)));
        self
    }

    /// Expects these cases to fail. A test then fails if one of them passes.
    pub fn known_failures(self, known: KnownFailures) -> Self {
        Self { known, ..self }
    }

    /// Adds the test `fuzz.seed-SEED`, which does what `qomn fuzz` does with so many plans.
    pub fn fuzz(mut self, seed: u64, plans: u64) -> Self {
        let (level, invalid_percent) = (self.level, INVALID_PERCENT);
        self.fuzzing.push(Settings { seed, plans, level, invalid_percent, ..Settings::default() });
        self
    }

    /// Adds the test `hot-and-cold`, which holds each engine to its own answers as
    /// [`SelfCheck`](crate::determinism::SelfCheck) does, with so many calls to make a plan hot.
    pub fn hot_and_cold(self, hot_calls: u32) -> Self {
        Self { hot_calls: Some(hot_calls), ..self }
    }

    /// Prints a dot for each test and not a line, unless the command line has a filter or `--format`.
    pub fn terse(self) -> Self {
        Self { terse: true, ..self }
    }

    /// Runs the tests that the command line selects.
    pub fn run(self) -> ExitCode {
        // libtest-mimic would call this a success.
        assert!(!self.subjects.is_empty(), "the harness was given no engine");
        let mut arguments = Arguments::from_args();
        if let Err(unfit) = qomn_interp::math::check_cpu() {
            eprintln!("error: {unfit}");
            return ExitCode::FAILURE;
        }
        arguments.quiet |= self.terse && arguments.format.is_none() && arguments.filter.is_none();
        let mut cases = match &arguments.filter {
            // cargo-nextest starts a process per test, and each needs only its own case.
            Some(name) if arguments.exact => {
                corpus::builtin_named(name.rsplit("::").next().unwrap_or_default())
            }
            _ => corpus::builtin(),
        };
        cases.retain(|case| case.level <= self.level);
        let terms = Arc::new(Terms { cases, level: self.level, known: self.known.clone() });

        let conclusion = libtest_mimic::run(&arguments, self.trials(&terms));
        Subject::release_engines();
        for subject in &self.subjects {
            if let Some(causes) = subject.causes(&terms) {
                let of = if subject.name.is_empty() { "" } else { " in " };
                eprintln!("{}", printable(&format!("What to fix{of}{}:\n{causes}", subject.name)));
            }
        }
        conclusion.exit_code()
    }

    fn trials(&self, terms: &Arc<Terms>) -> Vec<Trial> {
        let mut trials = Vec::new();
        let mut add = |name: &str, test: Test| {
            for subject in &self.subjects {
                let (subject, test, terms) = (subject.clone(), test.clone(), terms.clone());
                let name = if subject.name.is_empty() {
                    name.into()
                } else {
                    format!("{}::{name}", subject.name)
                };
                trials.push(Trial::test(name, move || test(&subject, &terms)));
            }
        };
        // The long tests come first, so that the others run beside them.
        if let (Some(hot_calls), level) = (self.hot_calls, self.level) {
            add(
                "hot-and-cold",
                Arc::new(move |subject, _| subject.test_against_itself(level, hot_calls)),
            );
        }
        for settings in self.fuzzing.iter().cloned() {
            let name = format!("fuzz.seed-{}", settings.seed);
            add(&name, Arc::new(move |subject, _| subject.test_fuzzing(&settings)));
        }
        for (name, test) in &self.proofs {
            add(name, test.clone());
        }
        let mut start = 0;
        for group in terms.cases.chunk_by(|a, b| a.table().is_some() && a.table() == b.table()) {
            let indices = start..start + group.len();
            start = indices.end;
            let name = group[0].table().unwrap_or(&group[0].id);
            add(name, Arc::new(move |subject, terms| subject.test_cases(terms, indices.clone())));
        }
        trials
    }
}

fn boxing<E: Engine + 'static>(
    new_engine: impl Fn() -> E + Send + Sync + 'static,
) -> Arc<NewEngine<'static>> {
    Arc::new(move || Ok(Box::new(new_engine())))
}
