//! JUnit files stay small enough for CI services to read.

use qomn_conformance::{Engine, Fault, Level, Runner, corpus};

/// Fails every case with many differences, and logs what XML must escape.
struct Noisy;

impl Engine for Noisy {
    fn answer(&mut self, _: &str) -> Result<String, Fault> {
        let text = "<&>".repeat(100);
        Ok(format!(
            r#"{{"plan":"{text}","status":"ok","outputs":{{"y":"{text}"}},"meta":"{text}"}}"#
        ))
    }

    fn keeps_state(&self) -> bool {
        false
    }

    fn take_log(&mut self) -> String {
        "Traceback: \"<module>\" & more\n".repeat(60)
    }
}

#[test]
fn a_run_in_which_everything_fails_noisily_stays_under_ten_megabytes() {
    let cases = corpus::builtin();
    let junit =
        Runner::new("noisy", Level::Reference).run(&cases, vec![Box::new(Noisy)]).to_junit();
    assert_eq!(junit.matches("<failure ").count(), cases.len());
    assert!(junit.contains("Traceback") && junit.len() < 10_000_000, "{}", junit.len());
}
