//! The interpreter as a protocol engine, with nothing else linked in.
//!
//! Mutation testing grades this program, since it rebuilds in a moment.

use std::io::{self, BufRead};
use std::sync::Arc;

use qomn_interp::protocol::Responder;
use qomn_interp::{Dialect, Interpreter};

fn main() -> io::Result<()> {
    let responder = Responder::new(Arc::new(Interpreter), Dialect::Strict);
    for request in io::stdin().lock().split(b'\n') {
        println!("{}", responder.answer_line(&request?));
    }
    Ok(())
}
