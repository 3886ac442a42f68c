//! An engine behind a URL.

use std::time::Duration;

use ureq::http::Uri;
use ureq::{Agent, Error};

use super::clock::{Clock, Timed};
use super::{Engine, Fault, MAX_ANSWER_BYTES, text};

/// Posts each request to one URL. It uses no proxy and follows no redirect.
#[derive(Debug)]
pub struct Http {
    agent: Agent,
    url: Uri,
    clock: Clock,
    status: String,
}

impl Http {
    /// An engine at an `http://` URL, which has `timeout` for each answer.
    pub fn new(url: &str, timeout: Duration) -> Result<Self, Fault> {
        let parsed = url.parse::<Uri>().ok().filter(|url| url.scheme_str() == Some("http"));
        let url = parsed.ok_or_else(|| {
            Fault::Other(format!("{url:?} is not an http:// URL (https is not supported)"))
        })?;
        let config =
            Agent::config_builder().http_status_as_error(false).max_redirects(0).proxy(None);
        Ok(Self {
            agent: config.build().into(),
            url,
            clock: Clock::new(timeout),
            status: String::new(),
        })
    }

    /// As [`Subprocess::scale_timeout`](super::Subprocess::scale_timeout).
    #[must_use]
    pub fn scale_timeout(mut self, scales: bool) -> Self {
        self.clock.scales = scales;
        self
    }

    fn post(&mut self, request: &str, timeout: Duration) -> Result<Vec<u8>, Error> {
        let post = self.agent.post(&self.url).config().timeout_global(Some(timeout)).build();
        let mut reply = post.content_type("application/json").send(request)?;
        self.status = format!("(HTTP status {})", reply.status());
        reply.body_mut().with_config().limit(MAX_ANSWER_BYTES as u64).read_to_vec()
    }
}

impl Timed for Http {
    fn clock(&mut self) -> &mut Clock {
        &mut self.clock
    }

    fn answer_within(&mut self, request: &str, timeout: Duration) -> Result<String, Fault> {
        let reply = match self.post(request, timeout) {
            // A server may close a kept connection just as it is reused, and a request is safe to repeat.
            Err(Error::Io(_)) => self.post(request, timeout),
            reply => reply,
        };
        match reply {
            Ok(body) => text(body),
            Err(Error::Timeout(_)) => Err(Fault::Timeout(timeout)),
            Err(Error::BodyExceedsLimit(_)) => Err(Fault::Oversized),
            Err(error) => Err(Fault::Other(format!("the request failed: {error}"))),
        }
    }
}

impl Engine for Http {
    fn answer(&mut self, request: &str) -> Result<String, Fault> {
        self.answer_in_time(request)
    }

    fn another_client(&self) -> Option<Box<dyn Engine + Send>> {
        // An agent of its own has connections of its own.
        let agent = self.agent.config().clone().into();
        let (url, clock) = (self.url.clone(), self.clock.clone());
        Some(Box::new(Self { agent, url, clock, status: String::new() }))
    }

    fn take_log(&mut self) -> String {
        std::mem::take(&mut self.status)
    }
}
