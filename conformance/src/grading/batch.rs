//! Judging the answer to a request with `rows`, which an engine need not offer.

use serde_json::{Map, Value as Json};

use super::answer;
use super::compare::{Mismatch, compare};
use super::judge::{Answer, Verdict};
use crate::corpus::request::{compose, with_meta};
use crate::report::Offered;
use crate::{Call, Case, Engine, Level};

/// What an engine offers, by its answer to the simplest of batches. A crash offers nothing.
pub(crate) fn offered(engine: &mut dyn Engine) -> Offered {
    let mut request = compose(&with_meta("plan_t() { $meta }"), "plan_t", "{}");
    request.insert_str(request.len() - 1, r#","rows":[{},{}],"threads":2"#);
    answer::ask(engine, &request).map_or(Offered::Nothing, |(_, answer)| offered_in(&answer))
}

fn offered_in(answer: &Map<String, Json>) -> Offered {
    match (answer.get("responses"), answer.get("threads")) {
        (None, _) => Offered::Nothing,
        (Some(_), None) => Offered::Rows,
        (Some(_), Some(_)) => Offered::Threads,
    }
}

/// The verdict on the first of the rows that fail at the lowest level, as if it had been a call.
pub(super) fn verdict(engine: &mut dyn Engine, case: &Case, call: Call, number: u64) -> Verdict {
    let (text, mut answer) = match answer::ask(engine, call.batch.as_ref().unwrap_or(&call.request))
    {
        Ok(answer) => answer,
        Err(fault) => return Verdict::new(engine, call, number, Err(fault)),
    };
    let offers = offered_in(&answer);
    let judged = |row: usize, answer: &Map<String, Json>| {
        compare(case, call.rows[row].ulps, &call.rows[row].response, answer)
    };
    let as_call =
        |row: usize| Call::new(call.of_row(row), None, 1).expecting(Some(call.rows[row].clone()));

    // An error of the source or of the plan's name may stand for every row.
    let first = &call.rows[0].response;
    if offers == Offered::Nothing
        && (first.get("plan").is_none() || first["error"] == "plan_not_found")
    {
        let answer = Answer { mismatches: judged(0, &answer), text, json: answer.into() };
        return Verdict::new(engine, as_call(0), number, Ok(answer));
    }
    // An engine only SHOULD ignore keys that it does not know, so it gets the first row without them.
    if offers == Offered::Nothing && offered(engine) == Offered::Nothing {
        return Verdict::of_call(engine, case, as_call(0), number).offering(Offered::Nothing);
    }

    let is_whole = |all: &[Json]| all.len() == call.rows.len() && all.iter().all(Json::is_object);
    let mut responses = match answer.remove("responses") {
        Some(Json::Array(responses)) if is_whole(&responses) => responses,
        other => {
            let count = |count: usize| Some(Json::from(format!("{count} responses")));
            let actual = match other {
                Some(Json::Array(items)) => count(items.iter().filter(|it| it.is_object()).count()),
                other => other,
            };
            let (path, expected) = (vec!["responses".into()], count(call.rows.len()));
            let mismatches = vec![Mismatch { level: Level::Full, path, expected, actual }];
            let answer = Answer { text, json: answer.into(), mismatches };
            return Verdict::new(engine, call, number, Ok(answer))
                .offering(offers.max(Offered::Rows));
        }
    };
    let all = responses.iter().filter_map(Json::as_object).enumerate();
    let lowest = |(_, mismatches): &(_, Vec<Mismatch>)| {
        mismatches.iter().map(|it| it.level as u8).min().unwrap_or(u8::MAX)
    };
    let worst = all.map(|(row, answer)| (row, judged(row, answer))).min_by_key(lowest);
    let (row, mismatches) = worst.expect("a batch has a row");
    let json = responses.swap_remove(row);
    let answer = Answer { text: json.to_string(), json, mismatches };
    let mut verdict = Verdict::new(engine, as_call(row), number, Ok(answer)).offering(offers);
    verdict.row = Some(row);
    verdict
}

impl Verdict {
    fn offering(mut self, offered: Offered) -> Self {
        self.offered = Some(offered);
        self
    }
}
