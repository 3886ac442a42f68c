//! One module per command.

mod batch;
mod bench;
mod check;
mod compare;
mod compile;
mod completions;
mod conform;
mod corpus;
mod determinism;
mod engine;
mod explain;
mod fmt;
mod fuzz;
mod join;
mod list;
mod prove;
mod repl;
pub mod report;
mod run;
mod serve;

use anyhow::Result;

use crate::Status;

macro_rules! commands {
    ($($variant:ident = $module:ident,)*) => {
        #[derive(clap::Subcommand)]
        pub enum Command {
            $($variant($module::Args),)*
        }

        impl Command {
            pub fn run(self) -> Result<Status> {
                match self {
                    $(Self::$variant(args) => $module::run(args),)*
                }
            }
        }
    };
}

commands! {
    Run = run,
    Batch = batch,
    Check = check,
    Fmt = fmt,
    Repl = repl,
    Serve = serve,
    List = list,
    Explain = explain,
    Bench = bench,
    Compile = compile,
    Conform = conform,
    Fuzz = fuzz,
    Determinism = determinism,
    Prove = prove,
    Report = report,
    Join = join,
    Compare = compare,
    Corpus = corpus,
    Engine = engine,
    Completions = completions,
}
