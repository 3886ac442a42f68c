//! A case as a JSON line, for runners in other languages.

use serde_json::value::RawValue;
use serde_json::{Value as Json, json};

use super::{Call, Case, Expected, Level, compared_at};

impl Case {
    /// The case as one line of `qomn corpus export`, for a runner that grades at `graded`.
    pub fn to_json_line(&self, graded: Level) -> String {
        let Self { id, rules, level, ulps, request, .. } = self;
        let compared = |expected: &Json| compared_at(graded, expected).into_owned();
        let head = json!({ "id": id, "rules": rules, "level": level, "ulps": ulps });

        let mut tail = json!({ "expected": compared(&self.expected) });
        if let Some(other) = &self.or_expected {
            tail["or_expected"] = compared(other);
        }
        let add_rows = |to: &mut Json, batch: &Option<String>, rows: &[Expected]| {
            if let Some(line) = batch {
                to["batch_text"] = line.as_str().into();
                to["expected_rows"] = rows.iter().map(|row| compared(&row.response)).collect();
            }
        };
        add_rows(&mut tail, &self.batch, &self.rows);
        if !self.before.is_empty() {
            let call = |Call { request, expected, times, rows, batch, .. }: &Call| {
                let expected = expected.as_ref().map(compared);
                let mut call =
                    json!({ "request_text": request, "times": times, "expected": expected });
                add_rows(&mut call, batch, rows);
                call
            };
            tail["before"] = self.before.iter().map(call).collect();
        }

        // The request goes in as written, since reading it could change a number or hide a fault.
        let is_json = serde_json::from_str::<&RawValue>(request).is_ok();
        let request = if is_json && self.expected["error"] != "invalid_request" {
            format!(r#""request":{request}"#)
        } else {
            format!(r#""request_text":{}"#, Json::from(request.as_str()))
        };
        let (head, tail) = (head.to_string(), tail.to_string());
        format!("{},{request},{}", &head[..head.len() - 1], &tail[1..])
    }
}
