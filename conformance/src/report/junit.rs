//! The report as JUnit XML, which CI services display.

use std::time::Duration;

use qomn_interp::internal::printable;
use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus, TestSuite};

use super::{CaseResult, Report, Status, by_rule, clip, rule_text};

/// The bytes for the details of failures, and for their messages. With the whole corpus around
/// them, the file stays under 10 MB, which some services will not read past.
const DETAILS_BYTES: usize = 2_000_000;
const MESSAGES_BYTES: usize = 2_500_000;

impl Report {
    /// One suite per rule and one test per case. A known failure counts as skipped.
    ///
    /// Of thousands of failures, only each cause's example and the first of each rule have details.
    pub fn to_junit(&self) -> String {
        let partial: String = self.partial.iter().map(|partial| format!("; {partial}")).collect();
        let name = format!("QOMN {}: {}{partial}", self.level, self.engine);
        let mut junit = quick_junit::Report::new(printable(&name));
        let suites = by_rule(self.cases.iter());
        let has_failure = |case: &&CaseResult| case.failure.is_some();
        let failing_suites =
            suites.iter().filter(|(_, cases)| cases.iter().any(has_failure)).count();
        let message_bytes = MESSAGES_BYTES / self.cases.iter().filter(has_failure).count().max(1);

        for (rule, cases) in &suites {
            let mut suite = TestSuite::new(printable(rule));
            let mut room = DETAILS_BYTES / failing_suites.max(1);
            suite.add_test_cases(
                cases.iter().map(|case| self.test_case(case, message_bytes, &mut room)),
            );
            suite.set_time(time(cases.iter().copied()));
            junit.add_test_suite(suite);
        }
        junit.set_time(time(&self.cases));
        junit.to_string().expect("writing to memory cannot fail")
    }

    fn test_case(&self, case: &CaseResult, message_bytes: usize, room: &mut usize) -> TestCase {
        let mut status = match case.status {
            Status::Passed | Status::NowPasses => TestCaseStatus::success(),
            Status::Failed => TestCaseStatus::non_success(NonSuccessKind::Failure),
            Status::KnownFailure => TestCaseStatus::skipped(),
            Status::NotRun => TestCaseStatus::non_success(NonSuccessKind::Error),
        };
        if let Some(failure) = &case.failure {
            let known = if case.status == Status::KnownFailure { "known failure: " } else { "" };
            let message = printable(&format!("{known}{}", failure.problems.join("; ")));
            status.set_message(clip(&message, fitting(&message, message_bytes)));

            let causes = self.causes.iter().zip(1..).filter(|(cause, _)| cause.example == case.id);
            let causes: String = causes.map(|(cause, number)| cause.brief(number)).collect();
            if *room > 0 || !causes.is_empty() {
                let details =
                    printable(&format!("{causes}{}\n\n{failure}", rule_text(case.main_rule())));
                *room = room.saturating_sub(details.chars().map(escaped_bytes).sum());
                status.set_description(details);
            }
        } else if case.status == Status::NotRun {
            status.set_message("not run: the run ended early");
        }
        let mut test = TestCase::new(printable(&case.id), status);
        test.set_classname(printable(case.main_rule())).set_time(time([case]));
        if case.status == Status::NowPasses {
            test.set_system_out("listed as a known failure, but now passing");
        }
        test
    }
}

fn time<'a>(cases: impl IntoIterator<Item = &'a CaseResult>) -> Duration {
    let seconds = cases.into_iter().filter_map(|case| case.seconds).sum();
    Duration::try_from_secs_f64(seconds).unwrap_or_default()
}

/// How much of `text` takes at most `bytes` in XML.
fn fitting(text: &str, mut bytes: usize) -> usize {
    let overflows = |c| bytes.checked_sub(escaped_bytes(c)).map(|left| bytes = left).is_none();
    text.find(overflows).unwrap_or(text.len())
}

fn escaped_bytes(c: char) -> usize {
    if matches!(c, '"' | '\'' | '<' | '>' | '&') { "&quot;".len() } else { c.len_utf8() }
}
