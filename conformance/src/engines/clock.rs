//! How long an outside engine may take over one request.

use std::time::{Duration, Instant};

use super::Fault;

/// A request gets one more step for so many bytes. LLVM needs a minute for 80 kB of arithmetic.
const STEP: Duration = Duration::from_secs(10);
const BYTES_PER_STEP: usize = 3_000;
/// The most that one request gains, and what an engine may waste in all on those it never answers.
const MOST_EXTRA: Duration = Duration::from_secs(600);
/// An engine that has wasted it still gains this many times its slowest answer.
const TRUST: u32 = 4;
/// Before its first answer, an engine gains more than this only once it has answered a tiny request.
const UNEARNED: Duration = STEP;
const TINY: &str = r#"{"source": "plan_t() { meta { standard: \"s\", source: \"s\", domain: \"civil\", version: \"2.2\", } }", "plan": "plan_t", "inputs": {}}"#;

#[derive(Clone, Debug)]
pub(super) struct Clock {
    base: Duration,
    pub scales: bool,
    /// Of its answers so far.
    slowest: Option<Duration>,
    wasted: Duration,
}

/// An engine that can be told how long to wait.
pub(super) trait Timed {
    fn clock(&mut self) -> &mut Clock;

    fn answer_within(&mut self, request: &str, timeout: Duration) -> Result<String, Fault>;

    /// Gives the request the time that it is due.
    fn answer_in_time(&mut self, request: &str) -> Result<String, Fault> {
        if self.clock().slowest.is_none()
            && self.clock().extra(request) > UNEARNED
            && let Err(timeout @ Fault::Timeout(_)) = self.answer_in_time(TINY)
        {
            return Err(timeout);
        }
        let (start, timeout) = (Instant::now(), self.clock().allowance(request));
        let answer = self.answer_within(request, timeout);
        let clock = self.clock();
        match answer {
            Err(Fault::Timeout(_)) => clock.wasted += timeout - clock.base,
            _ => clock.slowest = clock.slowest.max(Some(start.elapsed())),
        }
        answer
    }
}

impl Clock {
    pub fn new(base: Duration) -> Self {
        Self { base, scales: false, slowest: None, wasted: Duration::ZERO }
    }

    pub fn allowance(&self, request: &str) -> Duration {
        self.base.saturating_add(self.extra(request))
    }

    /// The length counts both the source and the rows of a batch.
    fn extra(&self, request: &str) -> Duration {
        let steps = if self.scales { request.len() / BYTES_PER_STEP } else { 0 };
        let earned = Duration::from_secs((TRUST * self.slowest.unwrap_or_default()).as_secs());
        let most = MOST_EXTRA.saturating_sub(self.wasted).max(earned).min(MOST_EXTRA);
        STEP.saturating_mul(steps.try_into().unwrap_or(u32::MAX)).min(most)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// It never answers a request of `hangs_from` bytes, and notes the seconds that each gets.
    struct Fake {
        clock: Clock,
        hangs_from: usize,
        given: Vec<u64>,
    }

    impl Timed for Fake {
        fn clock(&mut self) -> &mut Clock {
            &mut self.clock
        }

        fn answer_within(&mut self, request: &str, timeout: Duration) -> Result<String, Fault> {
            self.given.push(timeout.as_secs());
            (request.len() < self.hangs_from).then(String::new).ok_or(Fault::Timeout(timeout))
        }
    }

    fn given(clock: Clock, hangs_from: usize, lengths: &[usize]) -> Vec<u64> {
        let mut fake = Fake { clock, hangs_from, given: Vec::new() };
        lengths.iter().for_each(|length| _ = fake.answer_in_time(&" ".repeat(*length)));
        fake.given
    }

    fn scaling() -> Clock {
        Clock { scales: true, ..Clock::new(Duration::from_secs(10)) }
    }

    #[test]
    fn only_a_scaling_timeout_grows_with_the_request() {
        let lengths = [500, 3_000, 90_000, 1 << 20];
        assert_eq!(given(scaling(), usize::MAX, &lengths), [10, 20, 310, 610]);
        assert_eq!(given(Clock::new(Duration::from_secs(7)), usize::MAX, &[1 << 20]), [7]);
    }

    #[test]
    fn an_engine_that_hangs_on_everything_gains_nothing() {
        assert_eq!(given(scaling(), 0, &[1 << 20, 1 << 20]), [10, 10]);
        assert_eq!(given(scaling(), usize::MAX, &[1 << 20]), [10, 610]);
        let request: serde_json::Value = serde_json::from_str(TINY).unwrap();
        assert!(qomn_interp::compile(request["source"].as_str().unwrap()).is_ok());
    }

    #[test]
    fn one_that_hangs_on_large_requests_wastes_ten_minutes_and_then_only_what_it_earned() {
        let lengths = [10, 120_000, 120_000, 120_000];
        assert_eq!(given(scaling(), 1_000, &lengths), [10, 410, 210, 10]);
        let slow = Clock { slowest: Some(Duration::from_secs(30)), ..scaling() };
        assert_eq!(given(slow, 1_000, &lengths), [10, 410, 210, 130]);
    }
}
