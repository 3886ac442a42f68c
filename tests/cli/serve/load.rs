//! The server among many clients, slow ones and heavy calls.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use qomn_conformance::{Engine, Http};
use serde_json::{Value as Json, json};

use super::{LIGHT, Server, echoes, operators, post, reply};
use crate::TANK;

#[test]
fn large_bodies_and_slow_clients_are_cut_off_while_others_are_served() {
    let server = Server::start();
    let head = |length: usize| {
        format!(
            "POST /qomn/execute HTTP/1.1\r\nConnection: close\r\nContent-Length: {length}\r\n\r\n"
        )
    };
    let (mut slow_head, slow_body) =
        (server.open("POST /qomn/exe"), server.open(&(head(100) + "{")));
    assert_eq!(reply(server.open(&head(1 << 40))).0, 413);
    assert_eq!(server.ask("GET /qomn/plans", "").0, 200);
    assert_eq!(reply(slow_body).0, 408);
    slow_head.read_to_end(&mut Vec::new()).expect("the server closes it");
}

#[test]
fn sixty_four_clients_each_get_their_own_answers() {
    let server = Server::start();
    std::thread::scope(|scope| {
        for client in 1..=64 {
            let mut engine = Http::new(&server.url(), Duration::from_secs(120)).unwrap();
            scope.spawn(move || {
                // More sources than the server keeps compiled.
                for call in 1..=20 {
                    let factor = client * 100 + call / 2;
                    let source = TANK.replace("tanks * volume", &format!("{factor} * volume"));
                    let request = json!({ "source": source, "plan": "plan_tank", "inputs": { "volume": call } });
                    let response: Json = serde_json::from_str(&engine.answer(&request.to_string()).unwrap()).unwrap();
                    assert_eq!(response["outputs"]["time"]["value"], f64::from(2 * factor * call));
                }
            });
        }
    });
}

#[test]
fn clients_that_never_read_hold_little_and_give_way_to_others() {
    let server = Server::start();
    let unread = |request: &str| {
        let stream = server.open(request);
        stream.peek(&mut [0]).unwrap();
        stream
    };
    let _a_gigabyte: Vec<_> = (0..100).map(|_| unread(&post("", &echoes(200_000)))).collect();
    #[cfg(target_os = "linux")]
    assert!(server.memory("VmHWM:") < 150);

    // Bodies in chunks take all the room that heavy calls have.
    let heavy = echoes(1_000_000);
    let head = "POST /qomn/execute HTTP/1.1\r\nTransfer-Encoding: chunked";
    let in_chunks = format!("{head}\r\n\r\n{:x}\r\n{heavy}\r\n0\r\n\r\n", heavy.len());
    let mut holders: Vec<_> = (0..8).map(|_| unread(&in_chunks)).collect();
    assert_eq!(reply(server.open(&post("", &echoes(20_000)))).0, 200);
    assert_eq!(reply(server.open(&post("", &echoes(300_000)))).0, 200);
    let is_cut_off = |stream: &mut TcpStream| {
        std::io::copy(stream, &mut std::io::sink()).map_or(true, |bytes| bytes < 50_000_000)
    };
    assert!(holders.iter_mut().any(is_cut_off), "all their responses were held at once");
}

#[test]
#[cfg(not(target_os = "macos"))] // It allows a process 256 files.
fn too_many_heavy_calls_are_refused_and_lighter_ones_are_served() {
    let server = Server::start();
    let head = format!("POST /qomn/execute HTTP/1.1\r\nContent-Length: {}\r\n\r\n", 16 << 20);
    let mut waiting: Vec<_> = (0..400).map(|_| server.open(&head)).collect();
    // The server may take them in another order.
    waiting.iter().for_each(|stream| stream.set_nonblocking(true).unwrap());
    let first_answered = loop {
        match waiting.iter().position(|stream| stream.peek(&mut [0]).is_ok()) {
            Some(index) => break waiting.remove(index),
            None => std::thread::sleep(Duration::from_millis(10)),
        }
    };
    first_answered.set_nonblocking(false).unwrap();
    let refusal = std::io::read_to_string(first_answered).unwrap();
    assert!(refusal.starts_with("HTTP/1.1 503") && refusal.contains("retry-after: 1"), "{refusal}");
    for lighter in [LIGHT.to_owned(), operators(0), operators(20_000)] {
        assert_eq!(reply(server.open(&post("", &lighter))).0, 200);
    }
}

#[test]
fn long_sources_take_turns_while_short_ones_pass_and_their_memory_is_given_back() {
    let (server, long) = (Server::start(), post("", &operators(2_200_000)));
    let calls = [(); 3].map(|()| server.open(&long));
    for lighter in [LIGHT.to_owned(), operators(0)] {
        assert_eq!(reply(server.open(&post("", &lighter))).0, 200);
    }
    let is_waiting = |call: &TcpStream| {
        call.set_nonblocking(true).unwrap();
        (call.peek(&mut [0]).is_err(), call.set_nonblocking(false).unwrap()).0
    };
    assert!(calls.iter().any(is_waiting));
    assert_eq!(calls.map(|call| reply(call).0), [200; 3]);
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        let [peak, stays] = ["VmHWM:", "VmRSS:"].map(|name| server.memory(name));
        assert!(peak < 300 && stays < peak / 2, "{peak} MiB at most, and {stays} now");
    }
}

#[test]
#[cfg(not(target_os = "macos"))] // It allows a process 256 files.
fn idle_connections_give_way_to_a_new_one() {
    let server = Server::start();
    let mut idle: Vec<_> = (0..530).map(|_| server.open("POST /qomn/exe")).collect();
    assert_eq!(reply(server.open(&post("", LIGHT))).0, 200);
    // The call did not have to wait for them all to time out.
    let last_seated = &mut idle[500];
    write!(last_seated, "{}", &post("", LIGHT)["POST /qomn/exe".len()..]).unwrap();
    assert_eq!(reply(idle.remove(500)).0, 200);
}

#[test]
fn a_body_in_chunks_has_the_same_bounds() {
    let server = Server::start();
    let status = |padding: usize| {
        let head = "POST /qomn/execute HTTP/1.1\r\nConnection: close\r\nTransfer-Encoding: chunked";
        let chunk = |text: &str| format!("{:x}\r\n{text}\r\n", text.len());
        let chunks = chunk(LIGHT) + &chunk(&" ".repeat(padding));
        reply(server.open(&format!("{head}\r\n\r\n{chunks}0\r\n\r\n"))).0
    };
    assert_eq!([1, 300_000, (16 << 20) + 1 - LIGHT.len()].map(status), [200, 200, 413]);
}
