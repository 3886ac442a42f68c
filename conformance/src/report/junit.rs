//! The report as JUnit XML, which CI services display.

use qomn_interp::internal::printable;
use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus, TestSuite};

use super::{CaseResult, Report, Status, by_rule, rule_text};

impl Report {
    /// One suite per rule and one test per case. A known failure counts as skipped.
    pub fn to_junit(&self) -> String {
        let mut junit =
            quick_junit::Report::new(printable(&format!("QOMN {}: {}", self.level, self.engine)));
        for (rule, cases) in by_rule(self.cases.iter()) {
            let mut suite = TestSuite::new(printable(rule));
            suite.add_test_cases(cases.into_iter().map(test_case));
            junit.add_test_suite(suite);
        }
        junit.to_string().expect("writing to memory cannot fail")
    }
}

fn test_case(case: &CaseResult) -> TestCase {
    let mut status = match case.status {
        Status::Passed | Status::NowPasses => TestCaseStatus::success(),
        Status::Failed => TestCaseStatus::non_success(NonSuccessKind::Failure),
        Status::KnownFailure => TestCaseStatus::skipped(),
        Status::NotRun => TestCaseStatus::non_success(NonSuccessKind::Error),
    };
    if let Some(failure) = &case.failure {
        let known = if case.status == Status::KnownFailure { "known failure: " } else { "" };
        status.set_message(printable(&format!("{known}{}", failure.problems.join("; "))));
        status.set_description(format!("{}\n\n{failure}", rule_text(case.main_rule())));
    } else if case.status == Status::NotRun {
        status.set_message("not run: the run ended early");
    }
    let mut test = TestCase::new(printable(&case.id), status);
    test.set_classname(printable(case.main_rule()));
    if case.status == Status::NowPasses {
        test.set_system_out("listed as a known failure, but now passing");
    }
    test
}
