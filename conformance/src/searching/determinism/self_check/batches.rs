//! Each row of a batch against the engine's own answer to it as a single call.

use std::sync::Arc;

use qomn_interp::internal::printable;
use serde_json::Value as Json;

use super::drift;
use super::sighting::{difference, essence};
use super::subjects::Subject;
use super::witness::Witness;
use crate::cases::Expected;
use crate::conditions::{Condition, Layout, Row, Script, Turn};
use crate::corpus::written::Written;
use crate::grading::answer;
use crate::report::clip;
use crate::searching::history::{self, Step};
use crate::searching::{finding, race};
use crate::{Engine, Finding, Level};

const OF_EACH_PLAN: Condition = Condition::Batched(Layout::Listed, 13);
/// The plans that have probes take these in turn.
const LAYOUTS: [(Layout, u32); 6] = [
    (Layout::Tails, 18),
    (Layout::Lanes, 11),
    (Layout::Runs, 70),
    (Layout::Sparse, 256),
    (Layout::Mixed, 131),
    (Layout::Sparse, 128),
];
const THREADS: [u32; 5] = [2, 4, 3, 8, 7];

/// The first row that differs, if one does.
pub(super) fn check(
    engine: &mut dyn Engine,
    subjects: &[Subject],
    witness: &Witness,
    on_threads: bool,
    id: String,
    progress: &dyn Fn(),
) -> Option<Finding> {
    subjects.iter().enumerate().find_map(|(number, subject)| {
        let row = |step: &Step| {
            let response = Arc::new(witness.first_answer(step)?.clone().into());
            Some(Row {
                inputs: step.inputs.clone(),
                expected: Some(Expected { response, ulps: 0 }),
            })
        };
        let rows: Vec<_> = subject.calls.iter().filter_map(row).collect();
        let (layout, length) = LAYOUTS[number % LAYOUTS.len()];
        let mut conditions = vec![OF_EACH_PLAN];
        conditions.extend(subject.is_probed.then_some(Condition::Batched(layout, length)));
        let threads = Condition::Threaded(THREADS[number % THREADS.len()], 1);
        conditions.extend(on_threads.then_some(threads));
        let (rows, mut how) = first_drift(engine, subject, &rows, &conditions, progress)?;

        let conditions: Vec<_> = [Condition::Batched(Layout::Listed, 1)]
            .into_iter()
            .chain(on_threads.then_some(threads))
            .collect();

        // Fewer rows would make a race rarer.
        let rows = history::fewer(rows, |rows| {
            let drift =
                (!on_threads).then(|| first_drift(engine, subject, rows, &conditions, &|| {}));
            drift.flatten().map(|drift| how = drift.1).is_some()
        });
        let step = |row: &Row| Step::once(&subject.plan.source, &subject.plan.name, &row.inputs);
        let cases = rows.iter().map(|row| drift::case(&id, &step(row))).collect();
        let under = conditions.iter().map(ToString::to_string).collect();
        let mut case = Written { under, ..history::joined(&[], cases) };
        case.rules.insert(0, conditions[conditions.len() - 1].rule().into());
        let race = on_threads.then(|| race::make_repeat(&mut case, engine, Level::Exact));
        let explanation = printable(&(how + "\n" + &race.unwrap_or_default()));
        Some(Finding { id: id.clone(), toml: finding::to_toml(case), explanation })
    })
}

/// The rows of the first batch that is answered otherwise than they are alone, and how.
fn first_drift(
    engine: &mut dyn Engine,
    subject: &Subject,
    rows: &[Row],
    conditions: &[Condition],
    progress: &dyn Fn(),
) -> Option<(Vec<Row>, String)> {
    let turns = rows.iter().map(|row| Turn::Single { row: row.clone(), times: 1 }).collect();
    let script = Script::new(&subject.plan, turns, conditions);
    script.turns.iter().enumerate().find_map(|(number, turn)| {
        let Turn::Batch { rows, .. } = turn else { return None };
        let how = script.call(number).repeats().find_map(|call| {
            progress();
            match answer::ask(engine, &call.request) {
                Ok((_, answer)) => drift_in(rows, answer.get("responses"), &answer),
                Err(fault) => Some(fault.to_string()),
            }
        });
        Some((rows.clone(), how?))
    })
}

fn drift_in(
    rows: &[Row],
    responses: Option<&Json>,
    whole: &serde_json::Map<String, Json>,
) -> Option<String> {
    let answers: Vec<_> = match responses.and_then(Json::as_array) {
        Some(responses) => responses.iter().filter_map(Json::as_object).collect(),
        // An error of the source stands for every row.
        None if !whole.contains_key("plan") => vec![whole; rows.len()],
        None => Vec::new(),
    };
    if answers.len() != rows.len() {
        return Some(format!("responses: {} for {} rows", answers.len(), rows.len()));
    }
    rows.iter().zip(answers).zip(1..).find_map(|((row, answer), number)| {
        let alone = row.expected.as_ref()?.response.as_object();
        let how = difference(alone, &essence(Ok(answer.clone())).ok()?)?;
        Some(format!(
            "row {number} of {}: {how}\n| // call with {}",
            rows.len(),
            clip(&row.inputs, 400)
        ))
    })
}
