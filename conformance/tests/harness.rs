//! The harness as a user sees it: this program runs itself again as a test target with an engine.

use std::process::{Command, ExitCode};
use std::sync::Mutex;

use libtest_mimic::{Arguments, Trial};
use qomn_conformance::{Engine, Fault, Harness, Level, SharedEngine};

const FAULTS: &str = "QOMN_HARNESS_FAULTS";
const STARTED: &str = "an engine starts";

struct Zoo(qomn_zoo::Engine);
struct Locked(Mutex<Zoo>);

impl Engine for Zoo {
    fn answer(&mut self, request: &str) -> Result<String, Fault> {
        Ok(self.0.answer(request).expect("a planted crash"))
    }
}

impl SharedEngine for Locked {
    fn answer(&self, request: &str) -> Result<String, Fault> {
        self.0.lock().unwrap().answer(request)
    }
}

fn main() -> ExitCode {
    if let Ok(faults) = std::env::var(FAULTS) {
        let new_engine = move || {
            eprintln!("{STARTED}");
            Zoo(qomn_zoo::Engine::new(&faults.split_whitespace().collect::<Vec<_>>()).unwrap())
        };
        return Harness::new(Level::Full)
            .engine("zoo", new_engine.clone())
            .shared_engine("one", move || Locked(Mutex::new(new_engine())))
            .fuzz(7, 300)
            .hot_and_cold(300)
            .terse()
            .run();
    }
    let tests: [(&str, fn()); 7] = [
        ("only_a_whole_run_is_terse", only_a_whole_run_is_terse),
        ("a_thread_keeps_its_engine", a_thread_keeps_its_engine),
        ("threads_can_share_one_engine", threads_can_share_one_engine),
        ("a_failing_run_ends_with_its_causes", a_failing_run_ends_with_its_causes),
        ("a_panic_fails_its_own_case_only", a_panic_fails_its_own_case_only),
        ("fuzzing_is_a_test", fuzzing_is_a_test),
        ("the_hot_and_cold_check_is_a_test", the_hot_and_cold_check_is_a_test),
    ];
    let trials = tests.map(|(name, test)| {
        Trial::test(name, move || {
            test();
            Ok(())
        })
    });
    libtest_mimic::run(&Arguments::from_args(), trials.into()).exit_code()
}

/// Whether the run passed, and its stdout followed by its stderr.
fn run(faults: &str, arguments: &str) -> (bool, String) {
    let mut command = Command::new(std::env::current_exe().unwrap());
    let ran = command.env(FAULTS, faults).args(arguments.split(' ')).output().unwrap();
    (ran.status.success(), String::from_utf8([ran.stdout, ran.stderr].concat()).unwrap())
}

fn only_a_whole_run_is_terse() {
    let few = "--skip a --skip e";
    for (more, is_terse) in [("", true), (" --format pretty", false), (" zoo", false)] {
        let (passed, text) = run("", &format!("{few}{more}"));
        assert!(passed && !text.contains(" 0 passed"), "{text}");
        assert_eq!(text.contains("... ok"), !is_terse, "{text}");
    }
}

fn a_thread_keeps_its_engine() {
    let (passed, text) = run("", "zoo::precedence --test-threads 2");
    assert!(passed && text.matches("... ok").count() > 50, "{text}");
    assert!((1..=2).contains(&text.matches(STARTED).count()), "{text}");
}

fn threads_can_share_one_engine() {
    let (passed, text) = run("", "one::precedence --test-threads 4");
    assert!(passed && text.matches("... ok").count() > 50, "{text}");
    assert_eq!(text.matches(STARTED).count(), 1, "{text}");
}

fn a_failing_run_ends_with_its_causes() {
    let (passed, text) = run("unit-null", "zoo::precedence");
    let causes = text.split_once("What to fix in zoo:").unwrap().1;
    assert!(!passed && causes.contains("1. `unit` is null where it should be absent"), "{causes}");
}

fn a_panic_fails_its_own_case_only() {
    for name in ["zoo", "one"] {
        let arguments = format!("{name}::history.after --test-threads 1");
        let (passed, text) = run("failures-leak-stack", &arguments);
        assert!(!passed && text.contains("the engine panicked: a planted crash"), "{text}");
        assert!(text.split_once("... FAILED").unwrap().1.contains("... ok"), "{text}");
    }
}

fn fuzzing_is_a_test() {
    for (faults, passes) in [("", true), ("unit-null", false)] {
        let (passed, text) = run(faults, "--exact zoo::fuzz.seed-7");
        assert!(text.contains("running 1 test"), "{text}");
        assert_eq!((passed, text.contains("[[case]]")), (passes, !passes), "{text}");
    }
}

fn the_hot_and_cold_check_is_a_test() {
    for (faults, passes) in [("", true), ("hot-fuses", false)] {
        let (passed, text) = run(faults, "--exact zoo::hot-and-cold");
        assert!(text.contains("running 1 test"), "{text}");
        assert_eq!((passed, text.contains("[[case.call]]")), (passes, !passes), "{text}");
    }
}
