//! The calls of one plan under conditions, as the requests to make.

use std::sync::Arc;

use qomn_interp::{Plan, Response, compile};
use serde_json::Value as Json;

use super::dress::Dress;
use super::hot::WarmUp;
use super::{Chance, Condition, Layout, carried, json};
use crate::Call;
use crate::cases::Expected;

/// Of the responses to one batch, as we write them. `protocol.rows` allows twice that.
const MAX_RESPONSES: usize = 4 << 20;

/// The plan whose calls are put under conditions.
pub(crate) struct Subject {
    pub source: Arc<str>,
    pub name: Arc<str>,
    /// `None` if the source is not valid, or lacks it.
    pub plan: Option<Arc<Plan>>,
}

/// One call of the subject, with its inputs as they are without conditions.
#[derive(Clone)]
pub(crate) struct Row {
    pub inputs: Arc<str>,
    pub expected: Option<Expected>,
}

/// One request, which may be repeated.
#[derive(Clone)]
pub(crate) enum Turn {
    Single {
        row: Row,
        times: u32,
    },
    Batch {
        rows: Vec<Row>,
        threads: Option<u32>,
        times: u32,
        is_fresh: bool,
    },
    /// A call of another source or plan, which stays as it is.
    Other(Call),
}

pub(crate) struct Script {
    pub turns: Vec<Turn>,
    dress: Dress,
}

impl Subject {
    pub fn new(source: Arc<str>, name: &str) -> Self {
        let plan = compile(&source).ok().and_then(|program| program.plan(name).ok().cloned());
        Self { source, name: name.into(), plan }
    }

    /// What the interpreter makes of a call. It steers a warm-up, and is the expected response of no case.
    pub fn respond(&self, inputs: &str) -> Option<Response> {
        Some(self.plan.as_ref()?.call(&serde_json::from_str(inputs).ok()?))
    }
}

impl Row {
    pub(super) fn fails(&self) -> bool {
        self.expected.as_ref().is_some_and(|it| it.response.get("error").is_some())
    }
}

impl Turn {
    /// The row, if it is a single call that is made once and checked.
    fn checked(&self) -> Option<&Row> {
        match self {
            Self::Single { row, times: 1 } if row.expected.is_some() => Some(row),
            _ => None,
        }
    }
}

impl Script {
    pub fn new(subject: &Subject, mut turns: Vec<Turn>, conditions: &[Condition]) -> Self {
        let checked = || turns.iter().filter_map(Turn::checked);
        let calls: Vec<_> = checked().filter_map(|row| json::members(&row.inputs)).collect();
        let longest = checked().max_by_key(|row| row.inputs.len());
        let longest = longest.and_then(|row| json::members(&row.inputs)).unwrap_or_default();

        // An engine that is not fresh must still meet the source cold.
        let mut remark = String::new();
        if conditions.iter().any(|it| matches!(it, Condition::Hot(..))) {
            let all = conditions
                .iter()
                .map(ToString::to_string)
                .chain(checked().map(|it| it.inputs.to_string()));
            remark = format!("\n// {:016x}\n", Chance::of(0, &all.collect::<String>()).bits());
        }
        let dress = Dress::new(subject, conditions, &remark, &longest);
        for turn in &mut turns {
            if let Turn::Single { row: Row { expected: Some(expected), .. }, .. } = turn {
                expected.response = dress.response(Json::clone(&expected.response)).into();
            }
        }

        let start = turns.iter().position(|turn| turn.checked().is_some()).unwrap_or(turns.len());
        let mut script = Self { turns: turns.split_off(start), dress };
        script.batch(conditions);
        if script.dress.size.is_some() && script.turns.len() < carried::LENGTHS {
            script.turns = vec![script.turns; carried::LENGTHS].concat();
        }
        // Between two warm-ups comes a third of the calls, so that the rest are still new at the end.
        let round = std::mem::replace(&mut script.turns, turns);
        let mut between = &round[..0];
        let warms_in_rows =
            conditions.iter().any(|it| matches!(it, Condition::Batched(Layout::Warm, _)));
        for condition in conditions {
            let &Condition::Hot(profile, length) = condition else { continue };
            let stage = |(inputs, times): (json::Members, u32)| {
                let inputs = json::object(&inputs);
                // A stage of long inputs would not fit a line.
                if !warms_in_rows || inputs.len() > 1_000 {
                    return Turn::Single {
                        row: Row { inputs: inputs.into(), expected: None },
                        times,
                    };
                }
                let inputs = |count: u32| inputs.replace(Call::COUNT, &count.to_string()).into();
                let rows = (1..=times)
                    .map(|count| Row { inputs: inputs(count), expected: None })
                    .collect();
                Turn::Batch { rows, threads: None, times: 1, is_fresh: false }
            };
            script.turns.extend_from_slice(between);
            script.turns.extend(WarmUp::new(subject, profile, &calls).stages(length).map(stage));
            between = &round[..round.len().div_ceil(3)];
        }
        script.turns.extend(round);
        script
    }

    /// The request of turn `number`, with what it expects.
    pub fn call(&self, number: usize) -> Call {
        let dress = &self.dress;
        let (mut request, rows, times) = match &self.turns[number] {
            Turn::Other(call) => return call.clone(),
            Turn::Single { row, times } => (
                dress.request(&dress.inputs(&row.inputs), &[], false),
                std::slice::from_ref(row),
                *times,
            ),
            Turn::Batch { rows, threads, times, is_fresh } => {
                let inputs: Vec<_> = rows.iter().map(|row| dress.inputs(&row.inputs)).collect();
                let (all, threads) =
                    (format!("[{}]", inputs.join(",")), threads.map(|it| it.to_string()));
                let mut more = vec![("rows", all.as_str())];
                more.extend(threads.as_deref().map(|threads| ("threads", threads)));
                (dress.request(&inputs[0], &more, *is_fresh), &rows[..], *times)
            }
        };
        if let (Some(size), 1) = (dress.size, times) {
            carried::pad(&mut request, size, number);
        }
        let mut call = Call::new(request, None, times).expecting(rows[0].expected.clone());
        if let Turn::Batch { .. } = self.turns[number] {
            call.rows = rows.iter().filter_map(|row| row.expected.clone()).collect();
        }
        call
    }

    /// What a call of a warm-up should give, if `plain` is what it gives without conditions.
    pub fn dressed(&self, plain: Expected) -> Expected {
        Expected {
            response: self.dress.response(Arc::unwrap_or_clone(plain.response)).into(),
            ..plain
        }
    }

    /// Makes batches of the checked calls, after the other turns, if a condition asks for that.
    fn batch(&mut self, conditions: &[Condition]) {
        let calls: Vec<_> = self.turns.iter().filter_map(Turn::checked).cloned().collect();
        let threaded = conditions.iter().find_map(|condition| match *condition {
            Condition::Threaded(threads, times) => Some((threads, times)),
            _ => None,
        });
        let layouts = conditions.iter().filter_map(|condition| match *condition {
            Condition::Batched(layout, rows) => Some((layout, rows)),
            _ => None,
        });
        let mut layouts: Vec<_> = layouts.collect();
        layouts.extend(threaded.filter(|_| layouts.is_empty()).map(|_| (Layout::Listed, 1)));
        if layouts.is_empty() || calls.is_empty() {
            return;
        }

        let longest = |of: &dyn Fn(&Row) -> usize| calls.iter().map(of).max().unwrap_or(0) + 1;
        let inputs = longest(&|row| self.dress.inputs(&row.inputs).len());
        let response =
            longest(&|row| row.expected.as_ref().map_or(0, |it| it.response.to_string().len()));
        let line = self.dress.request("", &[], false).len() + inputs + 100;
        let room = (carried::MAX_LINE.saturating_sub(line) / inputs).min(MAX_RESPONSES / response);
        if room == 0 {
            return;
        }
        self.turns.retain(|turn| turn.checked().is_none());
        for rows in
            layouts.into_iter().flat_map(|(layout, rows)| layout.batches(&calls, rows, room))
        {
            let (threads, times) = (threaded.map(|it| it.0), threaded.map_or(1, |it| it.1));
            // Threads can race in compiling a plan as well as in running it.
            let fresh = Some(times / 2).filter(|fresh| *fresh > 1).unwrap_or(0);
            for (times, is_fresh) in [(times - fresh, false), (fresh, true)] {
                let batch = Turn::Batch { rows: rows.clone(), threads, times, is_fresh };
                self.turns.extend((times > 0).then_some(batch));
            }
        }
    }
}
