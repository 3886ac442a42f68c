//! Our own engines' answers to `rows` and `threads`, and their further clients.

use std::collections::HashSet;
use std::sync::{Arc, Barrier, Mutex};
use std::thread;

use qomn_conformance::{Engine, InProcess};
use qomn_interp::protocol::Responder;
use qomn_interp::{Arguments, Backend, Dialect, Error, Executable, Interpreter, Outcome, Plan};
use serde_json::{Value as Json, json};

const SOURCE: &str = r#"plan_t(x: f64 = 8.0) {
    meta { standard: "s", source: "s", domain: "civil", version: "2.2", }
    let y = 1.0 / x;
    output y label "y";
}"#;

fn request(more: Json) -> String {
    let mut request = json!({"source": SOURCE, "plan": "plan_t", "inputs": {"x": 2}});
    request.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    request.to_string()
}

fn ask(more: Json) -> Json {
    let answer = InProcess::new(Arc::new(Interpreter)).answer(&request(more));
    serde_json::from_str(&answer.unwrap()).unwrap()
}

/// Of each response, its `y` or its error.
fn gist(answer: &Json) -> Json {
    let of = |it: &Json| it.get("error").unwrap_or(&it["outputs"]["y"]["value"]).clone();
    answer["responses"].as_array().unwrap().iter().map(of).collect()
}

/// A back end whose batches wait for each other, and note their threads.
#[derive(Clone)]
struct Meeting(Arc<(Barrier, Mutex<Vec<thread::ThreadId>>)>);
struct Prepared(Meeting, Arc<Plan>);

impl Backend for Meeting {
    fn prepare(&self, plan: &Arc<Plan>) -> Result<Arc<dyn Executable>, Error> {
        Ok(Arc::new(Prepared(self.clone(), plan.clone())))
    }
}

impl Executable for Prepared {
    fn plan(&self) -> &Arc<Plan> {
        &self.1
    }

    fn execute(&self, _: &Arguments) -> Outcome {
        panic!("only batches come here")
    }

    fn execute_all(&self, rows: &[Arguments]) -> Vec<Outcome> {
        let (barrier, threads) = &*self.0.0;
        barrier.wait();
        threads.lock().unwrap().push(thread::current().id());
        rows.iter().map(qomn_interp::evaluate).collect()
    }
}

#[test]
fn each_row_gets_its_own_response_in_order() {
    let rows = json!([{"x": 2}, {"x": 0}, {}, {"z": 1}, {"x": "2"}, {"x": -4}]);
    let expected = json!([0.5, "math_error", 0.125, "unknown_input", "type_error", -0.25]);
    assert_eq!(ask(json!({"rows": rows})).get("threads"), None);
    for (asked, used) in [(1.0, 1), (4.0, 4), (7.0, 7), (1e30, 64)] {
        let answer = ask(json!({"rows": rows, "threads": asked}));
        assert_eq!((gist(&answer), &answer["threads"]), (expected.clone(), &json!(used)));
    }
    assert_eq!(ask(json!({"rows": []})), json!({"responses": []}));
    assert_eq!(ask(json!({"threads": 2}))["status"], "ok");
    let absent = ask(json!({"rows": [{}, {}], "plan": "plan_u"}));
    assert_eq!(gist(&absent), json!(["plan_not_found", "plan_not_found"]));
}

#[test]
fn malformed_rows_or_threads_are_an_invalid_request() {
    for rows in [json!(null), json!({}), json!("x"), json!([{}, []]), json!([null])] {
        assert_eq!(ask(json!({"rows": rows}))["error"], "invalid_request", "{rows}");
    }
    for threads in [json!(0), json!(-1), json!(1.5), json!("2"), json!(null), json!(true)] {
        let answer = ask(json!({"rows": [{}], "threads": threads}));
        assert_eq!(answer["error"], "invalid_request", "{threads}");
    }
}

#[test]
fn the_rows_and_their_responses_are_bounded() {
    assert_eq!(ask(json!({"rows": vec![json!({}); (1 << 18) + 1]}))["limit"], "request_rows");
    let source = SOURCE.replace(r#""y""#, &format!("{:?}", "y".repeat(1 << 20)));
    let answer = ask(json!({"source": source, "rows": vec![json!({}); 129], "threads": 2}));
    assert_eq!(answer["limit"], "response_bytes");
}

#[test]
fn rows_run_as_batches_on_threads_at_once() {
    let meeting = Meeting(Arc::new((Barrier::new(3), Mutex::default())));
    let responder =
        Responder::new(Arc::new(Interpreter), Dialect::Strict).rows_on(Arc::new(meeting.clone()));
    assert!(responder.answer_line(request(json!({})).as_bytes()).contains("0.5"));
    responder.answer_line(request(json!({"rows": vec![json!({}); 9], "threads": 3})).as_bytes());
    assert_eq!(meeting.0.1.lock().unwrap().iter().collect::<HashSet<_>>().len(), 3);
}

#[test]
fn another_client_reaches_the_plans_that_the_first_has_prepared() {
    struct Once(Mutex<Option<Interpreter>>);
    impl Backend for Once {
        fn prepare(&self, plan: &Arc<Plan>) -> Result<Arc<dyn Executable>, Error> {
            self.0.lock().unwrap().take().expect("it is prepared once").prepare(plan)
        }
    }
    let mut first = InProcess::new(Arc::new(Once(Mutex::new(Some(Interpreter)))));
    first.answer(&request(json!({}))).unwrap();
    let mut second = first.another_client().unwrap();
    let answer = thread::spawn(move || second.answer(&request(json!({})))).join().unwrap();
    assert!(answer.unwrap().contains("0.5"));
}
