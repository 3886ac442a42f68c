//! What is kept of a wrong answer until the causes are known. Its size hangs on the case alone.

use std::collections::HashMap;
use std::mem::discriminant;

use serde_json::Value as Json;

use super::compare::Mismatch;
use super::judge::{Answer, Verdict};
use crate::report::clip;

/// A longer text is cut so short that no report cuts it again, which would miscount the rest.
const LONG_TEXT: usize = 2_000;
const CUT_TEXT: usize = 150;
const MISMATCHES_PER_KIND: usize = 24;
/// Values in one piece of JSON, beyond those that were expected.
const STRANGERS: usize = 12;
const CALLS_OF_A_HISTORY: usize = 12;
/// Their presence tells what kind of answer it is.
const TELLING_KEYS: [&str; 7] =
    ["error", "plan", "status", "outputs", "formulas", "meta", "assertions_passed"];

impl Verdict {
    /// It still fails at the same levels, and with each symptom that the expected keys can have.
    pub(super) fn bounded(mut self) -> Self {
        let others = std::mem::take(&mut self.others).into_iter().take(CALLS_OF_A_HISTORY);
        self.others = Vec::from_iter(others.map(Self::bounded));
        self.stderr = shortened(&self.stderr);
        if let Ok(Answer { text, json, mismatches }) = &mut self.result {
            *text = shortened(text);
            *json = pruned(json, self.call.expected.as_ref(), &TELLING_KEYS, &mut { STRANGERS });
            *mismatches = a_few_of_each_kind(mismatches);
        }
        self
    }
}

fn a_few_of_each_kind(mismatches: &[Mismatch]) -> Vec<Mismatch> {
    let mut counts = HashMap::new();
    let mut kept = Vec::new();
    for Mismatch { level, path, expected, actual } in mismatches {
        // The engine chooses the keys that were not expected, so those make no kinds.
        let field = path.get(2).filter(|key| expected.is_some() || *key == "unit");
        let types = [expected, actual].map(|json| json.as_ref().map(discriminant));
        let count = counts.entry((*level, path.first(), path.len(), field, types)).or_insert(0);
        *count += 1;
        if *count <= MISMATCHES_PER_KIND {
            let prune = |json| pruned(json, expected.as_ref(), &[], &mut { STRANGERS });
            kept.push(Mismatch {
                level: *level,
                path: path.iter().map(|key| shortened(key)).collect(),
                expected: expected.clone(),
                actual: actual.as_ref().map(prune),
            });
        }
    }
    kept
}

/// A copy with the parts that `expected` has, the keys in `also`, and as many more as there is `room` for.
fn pruned(json: &Json, expected: Option<&Json>, also: &[&str], room: &mut usize) -> Json {
    let take = |room: &mut usize| room.checked_sub(1).map(|left| *room = left).is_some();
    match json {
        Json::String(text) if expected != Some(json) => shortened(text).into(),
        Json::Array(items) => {
            items.iter().map_while(|it| take(room).then(|| pruned(it, None, &[], room))).collect()
        }
        Json::Object(object) => {
            let entry = |(key, value): (&String, _)| {
                let wanted = expected.and_then(|expected| expected.get(key));
                let is_kept = wanted.is_some() || also.contains(&key.as_str()) || take(room);
                is_kept.then(|| (shortened(key), pruned(value, wanted, &[], room)))
            };
            object.iter().filter_map(entry).collect()
        }
        _ => json.clone(),
    }
}

fn shortened(text: &str) -> String {
    if text.len() > LONG_TEXT { clip(text, CUT_TEXT) } else { text.into() }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::{Engine, Fault, Level, corpus};

    struct Says(Json);

    impl Engine for Says {
        fn answer(&mut self, _: &str) -> Result<String, Fault> {
            Ok(self.0.to_string())
        }
    }

    #[test]
    fn a_huge_answer_becomes_small_and_keeps_its_symptoms() {
        let text = "[[case]]\nid = 'a'\nrules = ['fn.abs']\nlevel = 'core'\nexpr = 'abs(1.0)'\nvalue = 1.0";
        let case = &corpus::parse("a", text).unwrap()[0];
        let keys: Json = (0..20_000).map(|number| (format!("o{number}"), json!({}))).collect();
        let long = "x".repeat(100_000);
        let huge = [keys.clone(), vec![0; 50_000].into(), long.clone().into(), json!({ long: 1 })];
        for (key, value) in huge.iter().flat_map(|it| [("outputs", it), ("error", it)]) {
            let mut answer = keys.clone();
            answer.as_object_mut().unwrap().extend(case.expected.as_object().unwrap().clone());
            (answer[key], answer["assertions_passed"]) = (value.clone(), 9.into());
            let signs = |verdict: &Verdict| {
                let shapes = verdict.symptoms(Level::Exact).into_iter().map(|it| it.shape);
                (verdict.fails_at(case), shapes.collect::<Vec<_>>())
            };
            let verdict = Verdict::ask(&mut Says(answer), case);
            let (before, verdict) = (signs(&verdict), verdict.bounded());
            assert_eq!(signs(&verdict), before);
            let Ok(Answer { text, json, mismatches }) = &verdict.result else { panic!() };
            assert!(format!("{text}{json}{mismatches:?}").len() < 8_000, "{key}");
        }
    }
}
