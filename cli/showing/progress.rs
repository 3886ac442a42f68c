//! How far a long run has come: a bar on a terminal, and a line now and then in a log.

use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::output::remark;

/// Seconds before the first line, where 0 means no lines. Later ones are up to six times as far apart.
const PAUSE_VARIABLE: &str = "QOMN_PROGRESS_SECONDS";
const PAUSE: Duration = Duration::from_secs(10);

/// A [`bar`] that writes lines where it cannot draw.
pub fn progress_bar(length: u64, unit: &str) -> ProgressBar {
    logged(bar(length, unit), unit)
}

/// As [`progress_bar`], for work of unknown length.
pub fn counter(unit: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(&format!("{{human_pos}} {unit}"));
    logged(ProgressBar::no_length().with_style(style.expect("a fixed template")), unit)
}

/// A bar on stderr, which shows nothing unless that is a terminal.
pub fn bar(length: u64, unit: &str) -> ProgressBar {
    let style =
        ProgressStyle::with_template(&format!("{{wide_bar}} {{pos}}/{{len}} {unit}, {{eta}} left"));
    ProgressBar::new(length).with_style(style.expect("a fixed template"))
}

/// A thread writes the lines, so that they keep coming while one request takes minutes.
fn logged(bar: ProgressBar, unit: &str) -> ProgressBar {
    let seconds = std::env::var(PAUSE_VARIABLE).ok().and_then(|text| text.parse().ok());
    let pause = seconds.and_then(|it| Duration::try_from_secs_f64(it).ok()).unwrap_or(PAUSE);
    if bar.is_hidden() && !pause.is_zero() {
        let (weak, unit) = (bar.downgrade(), unit.to_owned());
        thread::spawn(move || {
            let mut elapsed = Duration::ZERO;
            loop {
                thread::sleep((elapsed / 2).clamp(pause, pause.saturating_mul(6)));
                let Some(bar) = weak.upgrade().filter(|bar| !bar.is_finished()) else { return };
                elapsed = bar.elapsed();
                let of = bar.length().map(|length| format!(" of {length}")).unwrap_or_default();
                let (done, seconds) = (bar.position(), elapsed.as_secs());
                remark("progress", format_args!("{done}{of} {unit} after {seconds} s"));
            }
        });
    }
    bar
}
