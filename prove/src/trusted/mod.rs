//! The core of the checker: every step that rewrites a term or adds a clause.
//!
//! Outside this folder nothing can make a term but by [`Terms::make`], a clause but by a method of
//! [`Theory`], or a conclusion but by [`Theory::entails`]. So a fault in the search for a proof can
//! lose one, and cannot make one. What the core knows of arithmetic is in `lemmas.toml`.

mod circuits;
#[cfg(test)]
mod fuzz;
mod lemmas;
mod op;
mod simplify;
mod solver;
mod terms;
mod theory;

pub(crate) use self::lemmas::LEMMAS;
pub(crate) use self::op::{NAN, Op, SIGN, Sort};
pub(crate) use self::solver::{Answer, Solver};
pub(crate) use self::terms::{FALSE, Node, TRUE, Term, Terms, ZERO, truth};
pub(crate) use self::theory::{Clause, Theorem, Theory};
