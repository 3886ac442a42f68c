//! `qomn serve`, on a loopback port of its own choosing.

mod guard;
mod load;

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::Child;
use std::time::Duration;

use serde_json::{Value as Json, json};

use crate::{Folder, TANK, qomn};

struct Server {
    process: Child,
    address: String,
}

impl Server {
    fn start() -> Self {
        Self::with_flags(&[])
    }

    fn with_flags(flags: &[&str]) -> Self {
        let folder = Folder::new();
        let mut process =
            folder.command(["serve", "tank.qomn", "--port", "0"]).args(flags).spawn().unwrap();
        let line =
            BufReader::new(process.stderr.as_mut().unwrap()).lines().next().unwrap().unwrap();
        let address = line.strip_prefix("listening: http://").unwrap().to_owned();
        assert!(address.starts_with("127.0.0.1:"));
        Self { process, address }
    }

    fn url(&self) -> String {
        format!("http://{}/qomn/execute", self.address)
    }

    fn open(&self, request: &str) -> TcpStream {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        stream.write_all(request.as_bytes()).unwrap();
        stream
    }

    /// A figure of `/proc/PID/status`, in MiB.
    #[cfg(target_os = "linux")]
    fn memory(&self, name: &str) -> usize {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.process.id()));
        let mut words = status.as_ref().unwrap().split_whitespace().skip_while(|it| *it != name);
        words.nth(1).unwrap().parse::<usize>().unwrap() >> 10
    }

    fn ask(&self, route: &str, body: &str) -> (u16, Json) {
        reply(self.open(&format!(
            "{route} HTTP/1.1\r\nConnection: close\r\nContent-Length: {}\r\n\r\n{body}",
            body.len()
        )))
    }
}

/// A call that closes its connection. `headers` has a line feed between each two.
fn post(headers: &str, body: &str) -> String {
    let headers: String = headers.lines().map(|line| format!("{line}\r\n")).collect();
    let length = body.len();
    format!(
        "POST /qomn/execute HTTP/1.1\r\nConnection: close\r\n{headers}Content-Length: {length}\r\n\r\n{body}"
    )
}

const LIGHT: &str = r#"{"plan": "plan_tank", "inputs": {"volume": 1}}"#;

/// A call of `plan_tank` that brings a source of about this length, which is all operators.
fn operators(length: usize) -> String {
    let lets = (0..length / 2_000).map(|n| format!("let v{n} = flow{};", "+1".repeat(990)));
    let source = TANK.replace("formula", &(lets.collect::<String>() + "formula"));
    json!({ "source": source, "plan": "plan_tank", "inputs": { "volume": 1 } }).to_string()
}

/// A call whose response holds a str of this length 50 times.
fn echoes(length: usize) -> String {
    let outputs: String =
        (0..50).map(|n| format!(r#"let s{n} = s; output s{n} label "";"#)).collect();
    let source = TANK
        .replace("volume: f64", "s: str, volume: f64")
        .replace("formula", &(outputs + "formula"));
    json!({ "source": source, "plan": "plan_tank", "inputs": { "volume": 1, "s": "a".repeat(length) } }).to_string()
}

fn reply(stream: TcpStream) -> (u16, Json) {
    let text = std::io::read_to_string(stream).unwrap();
    let (head, body) = text.split_once("\r\n\r\n").unwrap();
    assert!(head.contains("content-type: application/json"));
    (head[9..12].parse().unwrap(), serde_json::from_str(body).unwrap())
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

#[test]
fn each_response_has_a_fitting_status() {
    let server = Server::start();
    for (request, status, error) in [
        (json!({ "plan": "plan_tank", "inputs": { "volume": 1 } }), 200, Json::Null),
        (
            json!({ "plan": "plan_pump_sizing", "inputs": { "Q_gpm": 500, "P_psi": 100 } }),
            200,
            Json::Null,
        ),
        (
            json!({ "plan": "plan_tank", "inputs": { "volume": -1 } }),
            422,
            json!("assertion_failed"),
        ),
        (json!({ "plan": "plan_tank", "inputs": {} }), 400, json!("missing_input")),
        (json!({ "plan": "plan_none", "inputs": {} }), 404, json!("plan_not_found")),
        (
            json!({ "source": "plan_", "plan": "plan_tank", "inputs": {} }),
            400,
            json!("parse_error"),
        ),
        (json!([]), 400, json!("invalid_request")),
    ] {
        let (actual, response) = server.ask("POST /qomn/execute", &request.to_string());
        assert_eq!((actual, &response["error"]), (status, &error), "{request}");
    }
    let (status, plans) = server.ask("GET /qomn/plans", "");
    assert_eq!(
        (status, &plans[0]["name"], plans.as_array().unwrap().len()),
        (200, &json!("plan_tank"), qomn_stdlib::entries().len() + 1)
    );
    assert_eq!(server.ask("GET /qomn/health", ""), (200, json!({ "status": "ok" })));
    let wrong = ["GET /qomn/execute", "POST /qomn/health", "GET /"];
    assert_eq!(wrong.map(|route| server.ask(route, "").0), [405, 405, 404]);
}

#[test]
fn it_passes_the_corpus() {
    let server = Server::with_flags(&["--backend", "jit"]);
    qomn(&format!("conform --url {}", server.url())).exits(0).prints("exact      pass");
}

#[test]
fn the_keys_of_other_engines_are_ignored() {
    let request =
        json!({ "plan": "plan_tank", "inputs": { "volume": 1 }, "rows": [{}], "threads": 0 });
    let (status, response) = Server::start().ask("POST /qomn/execute", &request.to_string());
    assert_eq!((status, &response["outputs"]["time"]["value"]), (200, &json!(2.0)));
}

#[test]
fn strs_that_look_like_the_response_come_back_as_they_are() {
    let (text, outputs) = (
        format!("{{\"value\":\"\"\n{}", "é".repeat(300_000)),
        r#"let value = ""; let b = s; output value label "{\"value\":\"\""; output s label "";
        output flow label ""; output b label ""; formula "value": ""; formula"#,
    );
    let source = TANK.replace("volume: f64", "s: str, volume: f64").replace("formula", outputs);
    let request =
        json!({ "source": source, "plan": "plan_tank", "inputs": { "volume": 1, "s": text } });
    let response = Server::start().ask("POST /qomn/execute", &request.to_string()).1;
    let expected = json!({
        "value": { "value": "", "label": "{\"value\":\"\"" },
        "s": { "value": text, "label": "" },
        "flow": { "value": 0.5, "label": "" },
        "b": { "value": text, "label": "" },
        "time": { "value": 2.0, "label": "Time to fill", "unit": "s" },
    });
    assert!(response["outputs"] == expected, "{}", response["message"]);
}

#[test]
#[cfg(target_os = "linux")]
fn the_first_call_of_a_source_runs_on_the_back_end_that_was_asked_for() {
    for (flags, padding, is_native) in [
        (&[][..], 0, true),
        (&[], 300_000, false),
        (&["--backend", "jit"], 300_000, true),
        (&["--backend", "interp"], 0, false),
    ] {
        let server = Server::with_flags(flags);
        let native_bytes = || {
            let maps = std::fs::read_to_string(format!("/proc/{}/maps", server.process.id()));
            let bytes = |line: &str| {
                let (start, end) = line.split_once(" r-xp ")?.0.split_once('-')?;
                Some(u64::from_str_radix(end, 16).ok()? - u64::from_str_radix(start, 16).ok()?)
            };
            maps.unwrap().lines().filter_map(bytes).sum::<u64>()
        };
        let source = TANK.to_owned() + &" ".repeat(padding);
        let request = json!({ "source": source, "plan": "plan_tank", "inputs": { "volume": 1 } });
        let before = native_bytes();
        assert_eq!(server.ask("POST /qomn/execute", &request.to_string()).0, 200);
        assert_eq!(native_bytes() > before, is_native, "{flags:?}, {padding}");
    }
}

#[test]
fn a_refusal_reaches_a_client_that_is_still_sending() {
    let (server, body) = (Server::start(), " ".repeat(17 << 20));
    for (start, status) in [
        ("POST /qomn/execute HTTP/1.1".to_owned(), 413),
        ("POST /elsewhere HTTP/1.1".into(), 404),
        ("PUT /qomn/execute HTTP/1.1".into(), 405),
        ("GET /qomn/health HTTP/1.1".into(), 200),
        ("POST /qomn/execute HTTP/1.1\r\nOrigin: null".into(), 403),
        ("POST /qomn/execute HTTP/1.1\r\nno header".into(), 400),
        (
            format!("POST /qomn/execute HTTP/1.1\r\nLong: {}", &body[..1 << 20].replace(' ', "a")),
            431,
        ),
    ] {
        let length = body.len();
        for rest in [
            format!("Content-Length: {length}\r\n\r\n{body}"),
            format!("Transfer-Encoding: chunked\r\n\r\n{length:x}\r\n{body}\r\n0\r\n\r\n"),
        ] {
            let answer = std::io::read_to_string(server.open(&format!("{start}\r\n{rest}")));
            assert_eq!(answer.unwrap()[9..12].parse(), Ok(status));
        }
    }
    // After a short body, the connection goes on.
    let mut answers = String::new();
    let first = "POST /elsewhere HTTP/1.1\r\nContent-Length: 2\r\n\r\n{}";
    server.open(&(first.to_owned() + &post("", LIGHT))).read_to_string(&mut answers).unwrap();
    assert!(answers.starts_with("HTTP/1.1 404") && answers.contains("HTTP/1.1 200"), "{answers}");
}

#[test]
#[cfg(unix)]
fn a_signal_lets_the_calls_in_flight_finish_unless_another_follows() {
    for is_repeated in [false, true] {
        let (mut server, call) = (Server::start(), post("Expect: 100-continue", LIGHT));
        let terminate = || {
            let script = format!("kill {}", server.process.id());
            assert!(
                std::process::Command::new("sh").args(["-c", &script]).status().unwrap().success()
            );
        };
        let mut unread = server.open(&post("", &echoes(200_000)));
        let mut idle = server.open("GET /qomn/health HTTP/1.1\r\n\r\n");
        let mut sending = server.open(call.strip_suffix(LIGHT).unwrap());
        sending.read_exact(&mut [0; "HTTP/1.1 100 Continue\r\n\r\n".len()]).unwrap();
        [&mut unread, &mut idle].iter().for_each(|stream| _ = stream.peek(&mut [0]).unwrap());
        terminate();
        idle.read_to_end(&mut Vec::new()).expect("the server closes it");
        if is_repeated {
            terminate();
        } else {
            sending.write_all(LIGHT.as_bytes()).unwrap();
            assert_eq!([reply(sending).0, reply(unread).0], [200, 200]);
        }
        assert_eq!(server.process.wait().unwrap().code(), Some(if is_repeated { 130 } else { 0 }));
    }
}
