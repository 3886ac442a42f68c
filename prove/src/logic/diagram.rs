//! Ordered decision diagrams: one form for all ways of writing the same choice.
//!
//! A diagram is a nest of `If` terms with the youngest condition outermost. Its leaves are truths
//! or numbers.

use rustc_hash::FxHashMap;

use crate::terms::{FALSE, Node, Op, TRUE, Term, Terms};

/// Diagrams can grow exponentially. Past these, a choice is left as it is written.
const MOST_STEPS: usize = 1 << 21;
const MOST_DEPTH: usize = 1_000;

#[derive(Default)]
pub(super) struct Diagrams {
    known: FxHashMap<[Term; 3], Term>,
}

/// The diagram that tests one condition, whatever is in it.
pub(super) fn atom(terms: &mut Terms, condition: Term) -> Term {
    terms.verbatim(Op::If, &[condition, TRUE, FALSE])
}

impl Diagrams {
    /// `If` on three diagrams, as a diagram.
    pub fn choose(&mut self, terms: &mut Terms, parts: [Term; 3]) -> Option<Term> {
        self.at_depth(terms, parts, 0)
    }

    fn at_depth(&mut self, terms: &mut Terms, parts: [Term; 3], depth: usize) -> Option<Term> {
        match parts {
            [TRUE, yes, _] => return Some(yes),
            [condition, yes, no] if condition == FALSE || yes == no => return Some(no),
            [condition, TRUE, FALSE] => return Some(condition),
            _ => {}
        }
        if let Some(&known) = self.known.get(&parts) {
            return Some(known);
        }
        if depth > MOST_DEPTH || self.known.len() > MOST_STEPS {
            return None;
        }
        let tested = |part: Term| (terms[part].0 == Op::If).then(|| terms[part].1[0]);
        let top = parts.into_iter().filter_map(tested).max()?;
        let [if_so, if_not] = [1, 2].map(|side| {
            parts.map(|part| match terms[part] {
                Node(Op::If, operands) if operands[0] == top => operands[side],
                _ => part,
            })
        });
        let yes = self.at_depth(terms, if_so, depth + 1)?;
        let no = self.at_depth(terms, if_not, depth + 1)?;
        let diagram = if yes == no { yes } else { terms.verbatim(Op::If, &[top, yes, no]) };
        self.known.insert(parts, diagram);
        Some(diagram)
    }
}
