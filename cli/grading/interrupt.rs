//! What happens when the program is told to stop.

use std::sync::{Mutex, OnceLock};

use anyhow::{Result, anyhow};
use qomn_conformance::Subprocess;

use crate::showing::output;

/// Held while to stop would leave a file half written.
static WRITING: Mutex<()> = Mutex::new(());

/// Engines have process groups of their own, so a signal to this one would leave them running.
pub fn end_engines() -> Result<()> {
    static SET: OnceLock<Result<()>> = OnceLock::new();
    let handler = || {
        // It is never released, so a run whose engines are gone cannot save that as its result.
        let _writing = WRITING.lock();
        Subprocess::kill_all();
        output::error("the run was interrupted");
        std::process::exit(130);
    };
    SET.get_or_init(|| on_signal(handler)).as_ref().copied().map_err(|error| anyhow!("{error}"))
}

/// Lets `write` finish before a signal ends the program.
pub fn deferred<T>(write: impl FnOnce() -> T) -> T {
    // A file is worth writing even without a handler.
    let _ = end_engines();
    let _writing = WRITING.lock();
    write()
}

/// Has another thread call `handler` on SIGINT, SIGTERM, SIGHUP and SIGQUIT. A process has one.
#[cfg(unix)]
#[allow(unsafe_code)]
pub fn on_signal(handler: impl FnMut() + Send + 'static) -> Result<()> {
    use libc::{SIG_IGN, SIGHUP, SIGINT, SIGQUIT, SIGXFSZ, sigaction, signal};
    extern "C" fn do_nothing(_: libc::c_int) {}

    // SAFETY: the handlers are an empty one and that of `ctrlc`, which disregards the signal's
    // number. All zeros is a valid `sigaction`, and it outlives the calls.
    unsafe {
        // `ctrlc` takes SIGHUP over even when `nohup` has had it ignored, and leaves SIGQUIT alone.
        let is_nohup = signal(SIGHUP, SIG_IGN) == SIG_IGN;
        ctrlc::set_handler(handler)?;
        if is_nohup {
            signal(SIGHUP, SIG_IGN);
        }
        let mut action = std::mem::zeroed();
        sigaction(SIGINT, std::ptr::null(), &mut action);
        sigaction(SIGQUIT, &action, std::ptr::null_mut());
        // A write past `ulimit -f` then fails like any other. Engines would inherit `SIG_IGN`.
        signal(SIGXFSZ, do_nothing as *const () as libc::sighandler_t);
    }
    Ok(())
}

#[cfg(not(unix))]
pub fn on_signal(handler: impl FnMut() + Send + 'static) -> Result<()> {
    Ok(ctrlc::set_handler(handler)?)
}
