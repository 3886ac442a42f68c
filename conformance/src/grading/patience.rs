//! When to stop asking an engine that does not answer.

use crate::Fault;
use crate::grading::judge::Verdict;

const TIMEOUTS_BEFORE_ANY_ANSWER: usize = 2;
const FAULTS_BEFORE_ANY_ANSWER: usize = 20;
const TIMEOUTS_IN_A_ROW: usize = 20;

#[derive(Default)]
pub(crate) struct Patience {
    pub has_answered: bool,
    /// Both since the last answer.
    faults: usize,
    timeouts: usize,
    /// Why the run should end, once it should.
    pub exhausted: Option<String>,
}

impl Patience {
    pub fn record(&mut self, verdict: &Verdict) {
        self.record_fault(verdict.result.as_ref().err());
    }

    /// `None` stands for an answer.
    pub fn record_fault(&mut self, fault: Option<&Fault>) {
        let Some(fault) = fault else {
            (self.has_answered, self.faults, self.timeouts) = (true, 0, 0);
            return;
        };
        self.faults += 1;
        self.timeouts += usize::from(matches!(fault, Fault::Timeout(_)));
        let Self { faults, timeouts, .. } = *self;
        if !self.has_answered
            && (timeouts >= TIMEOUTS_BEFORE_ANY_ANSWER || faults >= FAULTS_BEFORE_ANY_ANSWER)
        {
            self.exhausted.get_or_insert(format!(
                "the engine answered none of the first {faults} requests (the last: {fault}). \
                 It must answer each request with one JSON object: on one flushed line, or as the HTTP body"
            ));
        } else if timeouts >= TIMEOUTS_IN_A_ROW {
            self.exhausted.get_or_insert(format!(
                "the engine has stopped answering: {timeouts} timeouts in a row (the last: {fault})"
            ));
        }
    }
}
