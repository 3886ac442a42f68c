//! An answer as it is compared with another of the same engine.

use std::sync::Arc;

use serde_json::{Map, Value as Json};

use crate::report::clip;
use crate::searching::history::Step;
use crate::{Call, Fault};

/// Everything that one process is asked, in order.
pub(super) type Trail = Arc<[Step]>;

/// One answer, and where in its process's life it came.
#[derive(Clone)]
pub(super) struct Sighting {
    pub trail: Trail,
    pub index: usize,
    pub count: u32,
    pub answer: Result<Answer, String>,
}

impl Sighting {
    pub fn call(&self) -> Step {
        let step = &self.trail[self.index];
        let inputs = step.inputs.replace(Call::COUNT, &self.count.to_string());
        Step::once(&step.source, &step.plan, &inputs)
    }

    pub fn before(&self) -> Vec<Call> {
        let repeats =
            (self.count > 1).then(|| self.trail[self.index].call().cut_to(self.count - 1));
        self.trail[..self.index].iter().map(Step::call).chain(repeats).collect()
    }
}

pub(super) type Answer = Map<String, Json>;

/// The keys that the specification gives a response. An engine may add others, such as the tier
/// that answered, and word a static error as it likes.
pub(super) fn essence(answer: Result<Answer, Fault>) -> Result<Answer, String> {
    const KEYS: &str = "error plan status outputs formulas meta assertions_passed parameter \
        expected received expression reason value message input";
    let mut answer = answer.map_err(|fault| fault.to_string())?;
    let is_static = !answer.contains_key("plan") && answer.contains_key("error");
    answer.retain(
        |key, _| if is_static { key == "error" } else { KEYS.split(' ').any(|it| it == key) },
    );
    Ok(answer)
}

/// Where two answers first differ. The order of keys, and `4` against `4.0`, are no difference.
pub(super) fn difference(first: Option<&Answer>, now: &Answer) -> Option<String> {
    fn within(path: &str, first: &Answer, now: &Answer) -> Option<String> {
        first.keys().chain(now.keys()).find_map(|key| match (first.get(key), now.get(key)) {
            (Some(Json::Object(first)), Some(Json::Object(now))) => {
                within(&format!("{path}{key}."), first, now)
            }
            (Some(Json::Number(a)), Some(Json::Number(b)))
                if a.as_f64().map(f64::to_bits) == b.as_f64().map(f64::to_bits)
                    && (a == b || a.is_f64() || b.is_f64()) =>
            {
                None
            }
            (a, b) if a == b && !a.is_some_and(Json::is_number) => None,
            (a, b) => {
                let show = |it: Option<&Json>| it.map_or("nothing".into(), Json::to_string);
                let (a, b) = (show(a), show(b));
                Some(format!("{path}{key}: at first {}, and now {}", clip(&a, 200), clip(&b, 200)))
            }
        })
    }
    within("", first?, now)
}
