//! Asking an engine for the code of one plan, and replaying a counterexample to it.

use qomn_interp::{Arguments, Inputs};
use qomn_prove::offer::{self, Offer};
use serde_json::{Map, Value as Json, json};

use super::{Attempt, Candidate, Verdict};
use crate::corpus::request::compose;
use crate::grading::answer;
use crate::grading::compare::{compare_within, problems};
use crate::report::clip;
use crate::searching::finding::inputs_json;
use crate::{Engine, Fault, Level};

const MAX_QUOTED: usize = 300;
const MAX_LOG_LINES: usize = 10;

/// What an engine does when it is asked for code.
pub(super) enum Reply {
    /// The value of its answer's `code`.
    Offer(Json),
    /// It answers as if it did not know the key.
    Usual,
    /// It answers with this error, or with nothing that the protocol knows.
    Other(String),
    Fault(Fault),
}

/// Asks `engine` for the code of one plan, and tries to prove it. A refutation becomes the case
/// `id`, whose call is then put to the engine.
pub fn attempt(engine: &mut dyn Engine, id: &str, candidate: &Candidate) -> Attempt {
    Reply::ask(engine, candidate).attempt(engine, id, candidate)
}

impl Reply {
    pub fn ask(engine: &mut dyn Engine, Candidate { plan, source }: &Candidate) -> Self {
        let request = json!({ "source": source, "plan": plan.name, "inputs": {}, "code": true });
        let (text, mut answer) = match answer::ask(engine, &request.to_string()) {
            Ok(answer) => answer,
            Err(fault) => return Self::Fault(fault),
        };
        // A static error has a `code` too.
        match (error_of(&answer).cloned(), answer.remove("code")) {
            (None, Some(offer)) => Self::Offer(offer),
            (None, None) if answer.contains_key("outputs") => Self::Usual,
            (Some(error), _) if error == "invalid_request" => Self::Usual,
            (Some(error), _)
                if answer::of_response(&plan.call(&Inputs::new())).get("error") == Some(&error) =>
            {
                Self::Usual
            }
            _ => Self::Other(clip(&text, MAX_QUOTED)),
        }
    }

    pub fn attempt(self, engine: &mut dyn Engine, id: &str, candidate: &Candidate) -> Attempt {
        let log = engine.take_log();
        let problem = match self {
            Self::Offer(offer) => match offer::read(&candidate.plan, &offer) {
                Ok(Offer::Code(code)) => return prove(engine, id, candidate, &code),
                Ok(Offer::Unsupported(why)) => {
                    return Attempt::unproved(Verdict::Unsupported, clip(&why, MAX_QUOTED));
                }
                Err(refusal) => format!("the offer is refused: {refusal}"),
            },
            Self::Usual => "it offers no code, and answers as usual; see spec/code.md".into(),
            Self::Other(answer) => format!("the plan is valid, and the answer is {answer}"),
            Self::Fault(fault) => fault.to_string(),
        };
        let lines: Vec<_> = log.trim().lines().collect();
        let last = lines[lines.len().saturating_sub(MAX_LOG_LINES)..].iter();
        let log: String = last.map(|line| format!("\n| {}", clip(line, MAX_QUOTED))).collect();
        Attempt::unproved(Verdict::Error, problem + &log)
    }
}

fn prove(
    engine: &mut dyn Engine,
    id: &str,
    candidate: &Candidate,
    code: &qomn_prove::Code,
) -> Attempt {
    let verdict = qomn_prove::prove_code(&candidate.plan, code);
    let mut attempt = Attempt::of(id, candidate, &verdict);
    if let qomn_prove::Verdict::Refuted(found) = verdict
        && found.is_ordinary
    {
        let (reproduced, words) = match replay(engine, candidate, &found.arguments) {
            Ok(Some(problem)) => (true, format!("the engine's own answer shows it too: {problem}")),
            Ok(None) => (false, "the engine's own answer is right: does it run this code?".into()),
            Err(fault) => (false, format!("the engine gave that call no answer: {fault}")),
        };
        (attempt.reproduced, attempt.reason) =
            (Some(reproduced), Some(format!("{found}\n{words}")));
    }
    attempt
}

/// How the engine's answer is wrong in what a proof is about: whether it succeeds, and its values.
fn replay(
    engine: &mut dyn Engine,
    Candidate { plan, source }: &Candidate,
    arguments: &Arguments,
) -> Result<Option<String>, Fault> {
    let inputs = inputs_json(arguments);
    let (_, actual) = answer::ask(engine, &compose(source, &plan.name, &inputs))?;
    let inputs = serde_json::from_str(&inputs).expect("this crate wrote the inputs");
    let expected = answer::of_response(&plan.call(&inputs));
    Ok(match (error_of(&expected), error_of(&actual)) {
        (Some(_), Some(_)) => None,
        (Some(_), None) => Some("it succeeds".into()),
        (None, Some(error)) => Some(format!("it fails with {}", clip(&error.to_string(), 50))),
        (None, None) => {
            let mismatches = compare_within(0, &expected, &actual);
            let values = mismatches.iter().filter(|it| {
                matches!(&it.path[..], [first, _, last] if first == "outputs" && last == "value")
                    && it.level <= Level::Exact
            });
            problems(&values.take(1).collect::<Vec<_>>(), 1).pop()
        }
    })
}

fn error_of(answer: &Map<String, Json>) -> Option<&Json> {
    answer.get("error").filter(|error| !error.is_null())
}
