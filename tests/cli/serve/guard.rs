//! Which pages and hosts the server answers.

use super::{LIGHT, Server, echoes, post, reply};
use crate::qomn;

#[test]
fn only_pages_of_its_own_host_or_of_an_allowed_origin_may_call() {
    let server = Server::with_flags(&[
        "--allow-origin",
        "HTTPS://App.test:443/",
        "--allow-origin",
        "http://[::1]:3000",
    ]);
    for (origin, others, status) in [
        ("http://a.test:8080", "Host: a.test:8080", 200),
        ("HTTP://A.test", "Host: a.TEST:80", 200),
        ("https://a.test", "Host: a.test", 200),
        ("https://a.test:443", "Host: a.test", 200),
        ("http://[::1]:8080", "Host: [::1]:8080", 200),
        ("https://a.test", "Host: inner:8080\nX-Forwarded-Host: a.test, edge", 200),
        ("https://a.test:8443", "Host: a.test\nX-Forwarded-Port: 8443", 200),
        ("https://a.test:8443", "Host: inner\nForwarded: for=b;Host=\"a.test:8443\", for=c", 200),
        ("https://a.test", "Host: inner\nSec-Fetch-Site: same-origin", 200),
        ("https://app.test", "Host: a.test", 200),
        ("http://[::1]:3000", "Host: a.test", 200),
        ("http://app.test", "Host: a.test", 403),
        ("https://app.test.b.test", "Host: a.test", 403),
        ("http://a.test:3000", "Host: a.test:8080\nSec-Fetch-Site: same-site", 403),
        ("http://a.test", "Host: a.test:8080", 403),
        ("http://a.test:8080", "Host: a.test", 403),
        ("http://a.test:65616", "Host: a.test", 403),
        ("http://a.test@b.test", "Host: a.test", 403),
        ("http://a.test", "Host: a.test\nOrigin: http://b.test", 403),
        ("http://b.test", "Host: inner\nX-Forwarded-Host: a.test\nForwarded: for=b.test", 403),
        ("http://b.test", "", 403),
        ("null", "Host: null", 403),
        ("", "Host: a.test", 403),
    ] {
        let (actual, response) =
            reply(server.open(&post(&format!("Origin: {origin}\n{others}"), LIGHT)));
        assert_eq!(actual, status, "{origin}, {others}");
        assert_eq!(response.to_string().contains("--allow-origin"), status == 403);
    }
    assert_eq!(reply(server.open(&post("Origin: null", &echoes(4 << 20)))).0, 403);
    qomn("serve --allow-origin app.test").exits(2).remarks("an origin is a scheme");
    qomn("serve --allow-origin https://app.test/page").exits(2).remarks("no path");
}

#[test]
fn an_allowed_page_gets_through_the_preflight_and_can_read_every_answer() {
    for (allowed, origin) in
        [("https://app.test", "https://app.test"), ("null", "null"), ("*", "http://b.test")]
    {
        let server = Server::with_flags(&["--allow-origin", allowed]);
        let answer = |request: &str| std::io::read_to_string(server.open(request)).unwrap();
        let preflight = |origin: &str| {
            answer(&format!(
                "OPTIONS /qomn/execute HTTP/1.1\r\nConnection: close\r\nOrigin: {origin}\r\n\
                Access-Control-Request-Method: POST\r\nAccess-Control-Request-Headers: content-type\r\n\r\n"
            ))
        };
        let (passed, shared) =
            (preflight(origin), format!("access-control-allow-origin: {origin}\r\n"));
        for line in ["HTTP/1.1 204", &shared, "allow-methods: POST", "allow-headers: content-type"]
        {
            assert!(passed.contains(line), "{passed}");
        }
        for body in [LIGHT, "{"] {
            let answer = answer(&post(&format!("Origin: {origin}"), body));
            assert!(answer.contains(&shared) && answer.contains("vary: Origin"), "{answer}");
        }
        assert_eq!(preflight("https://other.test").contains("access-control"), allowed == "*");
    }
}

#[test]
fn once_a_host_is_named_only_it_and_loopback_are_served() {
    let named =
        ["--allow-host", "App.test", "--allow-host", "b.test:8443", "--allow-host", "fd00::1"];
    let (strict, open) = (Server::with_flags(&named), Server::start());
    for (headers, status) in [
        ("Host: localhost:8080", 200),
        ("Host: LOCALHOST.", 200),
        ("Host: app.localhost", 200),
        ("Host: 127.8.0.1:80", 200),
        ("Host: [::1]:8080", 200),
        ("Host: APP.test.:8080", 200),
        ("Host: b.test", 200),
        ("Host: [fd00::1]:80", 200),
        ("Host: localhost\nX-Forwarded-Host: a.test\nOrigin: https://a.test", 200),
        ("", 200),
        ("Host: a.test:8080\nOrigin: http://a.test:8080\nSec-Fetch-Site: same-origin", 403),
        ("Host: a.test\nX-Forwarded-Host: app.test\nForwarded: host=localhost", 403),
        ("Host: localhost.a.test", 403),
        ("Host: notlocalhost", 403),
        ("Host: 127.0.0.1.a.test", 403),
        ("Host: sub.app.test", 403),
        ("Host: a.test@localhost", 403),
        ("Host: localhost\nHost: a.test", 403),
        ("Host: 0.0.0.0", 403),
        ("Host: é", 403),
    ] {
        let (actual, response) = reply(strict.open(&post(headers, LIGHT)));
        assert_eq!(actual, status, "{headers}");
        assert_eq!(response.to_string().contains("--allow-host"), status == 403);
        assert_eq!(reply(open.open(&post(headers, LIGHT))).0, 200, "{headers}");
    }
    assert_eq!(strict.ask("GET http://a.test/qomn/plans", "").0, 403);
    for wrong in ["https://app.test", "'*.test'", "app.test:port", "''"] {
        qomn(&format!("serve --allow-host {wrong}")).exits(2).remarks("give an ASCII name");
    }
}
