//! Engines behind a URL, on loopback.

use std::sync::Arc;

use qomn_conformance::{Engine, Http, InProcess};
use qomn_interp::Interpreter;
use tiny_http::{Response, Server};

use crate::qomn;

fn listen() -> (Server, String) {
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    // Its connections inherit this. Without it, each long response waits 40 ms for an ACK.
    #[cfg(unix)]
    {
        let socket = std::os::fd::OwnedFd::from(listener.try_clone().unwrap());
        std::net::TcpStream::from(socket).set_nodelay(true).unwrap();
    }
    let server = Server::from_listener(listener, None).unwrap();
    let url = format!("http://{}/", server.server_addr());
    (server, url)
}

/// The URL of a server whose threads keep the request that they work on in one place.
pub fn racy() -> String {
    let (server, url) = listen();
    let shared = Arc::new((server, std::sync::Mutex::new(String::new())));
    for shared in vec![shared; 4] {
        let mut engine = InProcess::new(Arc::new(Interpreter));
        std::thread::spawn(move || {
            let (server, current) = &*shared;
            for mut request in server.incoming_requests() {
                *current.lock().unwrap() = std::io::read_to_string(request.as_reader()).unwrap();
                std::thread::sleep(std::time::Duration::from_micros(20));
                let body = current.lock().unwrap().clone();
                _ = request.respond(Response::from_string(engine.answer(&body).unwrap()));
            }
        });
    }
    url
}

/// The URL of a server that answers each request's body with `answer`, or not at all.
pub fn serve(mut answer: impl FnMut(&str) -> Option<String> + Send + 'static) -> String {
    let (server, url) = listen();
    std::thread::spawn(move || {
        let mut unanswered = Vec::new();
        for mut request in server.incoming_requests() {
            match answer(&std::io::read_to_string(request.as_reader()).unwrap()) {
                Some(body) => {
                    _ = request.respond(Response::from_string(body).with_status_code(422))
                }
                None => unanswered.push(request),
            }
        }
    });
    url
}

#[test]
fn an_engine_behind_a_url_is_graded_whatever_its_status_codes() {
    let mut engine = InProcess::new(Arc::new(Interpreter));
    let url = serve(move |request| engine.answer(request).ok());
    qomn(&format!("conform --rule error.blame --url {url}")).exits(0).prints(" 0 failed");
}

#[test]
fn a_server_that_is_no_engine_ends_the_run_early() {
    let page = serve(|_| Some("<html>".into()));
    qomn(&format!("conform --url {page}"))
        .exits(1)
        .prints("answered none")
        .prints("HTTP status 422");
    qomn(&format!("conform --timeout 0.2 --url {}", serve(|_| None)))
        .exits(1)
        .prints("no answer within 200ms");
    qomn("conform --url localhost").exits(2).remarks("not an http:// URL");
}

#[test]
fn another_client_has_a_connection_of_its_own() {
    let server = Server::http("127.0.0.1:0").unwrap();
    let url = format!("http://{}/", server.server_addr());
    std::thread::spawn(move || {
        for request in server.incoming_requests() {
            let client = request.remote_addr().unwrap().to_string();
            _ = request.respond(Response::from_string(client));
        }
    });
    let mut first = Http::new(&url, std::time::Duration::from_secs(30)).unwrap();
    let address = first.answer("").unwrap();
    assert_ne!(first.another_client().unwrap().answer("").unwrap(), address);
    assert_eq!(first.answer("").unwrap(), address);
}
