//! The flags that say where the report of a graded run goes, and in which form.

use std::path::{Path, PathBuf};

use anyhow::Result;
use qomn_conformance::{KnownFailures, Report};

use crate::Status;
use crate::commands::report::{Detail, Format};
use crate::reading::files;
use crate::showing::output;

#[derive(clap::Args)]
pub struct Delivery {
    /// The form of the report
    #[arg(long, default_value = "text")]
    format: Format,

    /// Write the report to this file, and print the text one
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    detail: Detail,

    /// Write the ids of the cases that fail to this file
    #[arg(long, value_name = "FILE")]
    pub write_known_failures: Option<PathBuf>,
}

impl Delivery {
    pub fn destination(&self) -> Option<&Path> {
        files::destination(&self.output)
    }

    pub fn keep_apart_from(&self, inputs: &[PathBuf]) -> Result<()> {
        files::keep_apart(self.written(), inputs.iter().map(PathBuf::as_path))
    }

    pub fn prepare(&self) -> Result<()> {
        self.written().into_iter().flatten().try_for_each(files::prepare)
    }

    /// `known` is the list that `--write-known-failures` updates.
    pub fn deliver(&self, report: &Report, known: &KnownFailures) -> Result<Status> {
        let rendered = self.format.render(std::slice::from_ref(report), self.detail)?;
        if let Some(path) = self.destination() {
            output::print(self.detail.text(report))?;
            output::write_file(path, rendered)?;
        } else {
            output::print(rendered)?;
            if let Some(why) = report.aborted.as_ref().filter(|_| self.format != Format::Text) {
                output::error(format_args!("the run ended early: {why}"));
            }
        }
        match &self.write_known_failures {
            Some(path) if report.aborted.is_some() => output::remark(
                "warning",
                format_args!("{} is not written, since the run ended early", path.display()),
            ),
            Some(path) => {
                let known = known.updated_by(report);
                output::write_file(path, known.to_string())?;
                let ids = output::counted(known.ids().count(), "id");
                output::remark("note", format_args!("wrote {ids} to {}", path.display()));
            }
            None => {}
        }
        Ok(Status::of(report.ok))
    }

    fn written(&self) -> [Option<&Path>; 2] {
        [self.destination(), self.write_known_failures.as_deref()]
    }
}
