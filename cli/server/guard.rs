//! Which web pages may call the server, and the headers that let them read its answers.

use std::net::{IpAddr, Ipv6Addr};

use hyper::header::{self, HeaderValue};
use hyper::http::request::Parts;
use hyper::http::uri::{Authority, Scheme};
use hyper::{Method, Response, StatusCode};

use super::reply::Reply;

#[derive(clap::Args)]
pub struct Guard {
    /// Let web pages of this origin call the server, such as `https://example.com`. Repeat it for more
    ///
    /// `null` allows pages that are files or sandboxed, which any site can make, and `*` allows all
    #[arg(long, value_name = "ORIGIN", value_parser = origin_flag)]
    allow_origin: Vec<String>,

    /// Refuse any `Host` that is neither loopback nor this name, which stops DNS rebinding. Repeat it for more
    #[arg(long, value_name = "NAME", value_parser = host_flag)]
    allow_host: Vec<String>,
}

impl Guard {
    /// Says why the request is refused, if it is.
    pub(super) fn check(&self, request: &Parts) -> Result<(), String> {
        // Forwarding headers do not count, since a page that has rebound its name can set them.
        let target = request.uri.authority().map(Authority::to_string);
        let mut hosts =
            values(request, "host").chain(target).filter(|_| !self.allow_host.is_empty());
        let is_known = |host: String| is_loopback(&host) || self.allow_host.contains(&host);
        if let Some(sent) = hosts.find(|sent| !host(sent).is_some_and(is_known)) {
            return Err(format!(
                "the host `{sent}` is not one that `qomn serve --allow-host` names"
            ));
        }
        let is_listed = |sent: &str| self.allow_origin.iter().any(|it| it == sent || it == "*");
        let is_allowed = |sent: &str| match origin(sent) {
            Some(origin) => is_listed(&origin) || is_own(&origin, request),
            None => is_listed(sent),
        };
        values(request, "origin").find(|sent| !is_allowed(sent)).map_or(Ok(()), |sent| {
            Err(format!(
                "the origin `{sent}` is not this server's own; `qomn serve --allow-origin` lets another call it"
            ))
        })
    }
}

/// Lets the page that sent `request`, which has passed [`Guard::check`], read the reply.
pub fn share(request: &Parts, mut reply: Reply) -> Reply {
    if let Some(origin) = request.headers.get(header::ORIGIN) {
        let headers = reply.headers_mut();
        headers.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, origin.clone());
        headers.insert(header::ACCESS_CONTROL_EXPOSE_HEADERS, header::RETRY_AFTER.into());
    }
    reply
}

/// The reply to `request`, if it is a preflight.
pub fn preflight(request: &Parts, methods: &str) -> Option<Reply> {
    let has = |name| request.headers.contains_key(name);
    let mut reply = Response::builder()
        .status(StatusCode::NO_CONTENT)
        .header(header::ACCESS_CONTROL_ALLOW_METHODS, methods)
        .header(header::ACCESS_CONTROL_MAX_AGE, 600);
    for asked in request.headers.get_all(header::ACCESS_CONTROL_REQUEST_HEADERS) {
        reply = reply.header(header::ACCESS_CONTROL_ALLOW_HEADERS, asked);
    }
    // Chrome asks this for a public page that calls a local address.
    if has("access-control-request-private-network") {
        reply = reply.header("access-control-allow-private-network", "true");
    }
    (request.method == Method::OPTIONS && has("origin") && has("access-control-request-method"))
        .then(|| reply.body(Default::default()).expect("the headers are valid"))
}

/// A page of another origin can set none of these headers without a preflight, which is refused.
fn is_own(sent: &str, request: &Parts) -> bool {
    let listed = |name| -> Vec<String> {
        let joined = values(request, name).collect::<Vec<_>>().join(",").to_ascii_lowercase();
        joined.split([',', ';']).map(|item| item.trim().replace('"', "")).collect()
    };
    let forwarded =
        listed("forwarded").into_iter().filter_map(|it| Some(it.strip_prefix("host=")?.into()));
    let target = request.uri.authority().map(Authority::to_string);
    let hosts = [listed("host"), listed("x-forwarded-host")].into_iter().flatten();
    // The scheme is not compared, since a proxy may have ended TLS.
    let (scheme, port) =
        (sent.split(':').next().unwrap_or_default(), &listed("x-forwarded-port")[0]);
    let own = hosts.chain(target).chain(forwarded);
    let mut own =
        own.flat_map(|it| [format!("{scheme}://{it}"), format!("{scheme}://{it}:{port}")]);
    // Behind a proxy that rewrites `Host` and adds nothing, only the browser knows.
    own.any(|own| origin(&own).is_some_and(|own| own == sent))
        || listed("sec-fetch-site") == ["same-origin"]
}

fn values<'r>(request: &'r Parts, name: &str) -> impl Iterator<Item = String> + use<'r> {
    let text = |value: &HeaderValue| String::from_utf8_lossy(value.as_bytes()).into_owned();
    request.headers.get_all(name).into_iter().map(text)
}

/// A host and perhaps a port, in lower case. There is no user and no wildcard.
fn authority(text: &str) -> Option<(String, Option<u16>)> {
    let parsed: Authority = text.to_ascii_lowercase().parse().ok()?;
    let (host, port) = (parsed.host(), parsed.port_u16());
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-._[:]".contains(c);
    (!host.is_empty() && text.chars().all(is_plain) && (port.is_some() || parsed == host))
        .then(|| (host.into(), port))
}

/// In one spelling, without the port that its scheme implies.
fn origin(text: &str) -> Option<String> {
    let (scheme, rest) = text.split_once("://").filter(|(scheme, _)| !scheme.is_empty())?;
    let scheme: Scheme = scheme.to_ascii_lowercase().parse().ok()?;
    Some(match (scheme.as_str(), authority(rest)?) {
        ("http", (host, Some(80))) | ("https", (host, Some(443))) | (_, (host, None)) => {
            format!("{scheme}://{host}")
        }
        (_, (host, Some(port))) => format!("{scheme}://{host}:{port}"),
    })
}

fn host(text: &str) -> Option<String> {
    Some(authority(text)?.0.trim_end_matches('.').trim_matches(['[', ']']).into())
}

fn is_loopback(host: &str) -> bool {
    host.parse().is_ok_and(|address: IpAddr| address.to_canonical().is_loopback())
        || host.rsplit('.').next() == Some("localhost")
}

fn origin_flag(text: &str) -> Result<String, &'static str> {
    let special = matches!(text, "*" | "null").then(|| text.into());
    special.or(origin(text.strip_suffix('/').unwrap_or(text))).ok_or(
        "an origin is a scheme, an ASCII host and perhaps a port, with no path or wildcard, \
        such as https://example.com:8443",
    )
}

fn host_flag(text: &str) -> Result<String, &'static str> {
    let address = text.parse().ok().map(|address: Ipv6Addr| address.to_string());
    address
        .or(host(text))
        .ok_or("give an ASCII name or an address, with no scheme, path or wildcard")
}
