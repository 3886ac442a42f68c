//! The conditions of paths. Each is a chain of branches, so that two which meet again are told apart
//! by the branch that parted them, and by nothing before it.

use std::iter::successors;

use crate::trusted::{TRUE, Term, Terms, truth};

const RECENT: usize = 4;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Chain(usize);

pub(super) struct Chains(Vec<Link>);

#[derive(Clone, Copy)]
struct Link {
    before: Chain,
    taken: Term,
    /// All of the chain.
    whole: Term,
    length: usize,
}

impl Chains {
    pub fn new() -> Self {
        Self(vec![Link { before: Chain(0), taken: TRUE, whole: TRUE, length: 0 }])
    }

    pub fn whole(&self, chain: Chain) -> Term {
        self.0[chain.0].whole
    }

    pub fn length(&self, chain: Chain) -> usize {
        self.0[chain.0].length
    }

    /// The condition of a branch, or its value if one of the last few branches has settled that.
    pub fn settled(&self, chain: Chain, condition: Term) -> Term {
        let links = successors(Some(self.0[chain.0]), |link| Some(self.0[link.before.0]));
        let mut taken = links.take(RECENT).map(|link| link.taken);
        taken
            .find(|it| it.positive() == condition.positive())
            .map_or(condition, |it| truth(it == condition))
    }

    pub fn extended(&mut self, terms: &mut Terms, before: Chain, taken: Term) -> Chain {
        if taken == TRUE {
            return before;
        }
        let (whole, length) = (terms.and(self.whole(before), taken), self.length(before) + 1);
        self.0.push(Link { before, taken, whole, length });
        Chain(self.0.len() - 1)
    }

    /// The start that two chains share, and what each has after that, from its end.
    pub fn parting(&self, mut chains: [Chain; 2]) -> (Chain, [Vec<Term>; 2]) {
        let mut rests = [Vec::new(), Vec::new()];
        while chains[0] != chains[1] {
            let longer = usize::from(self.length(chains[0]) < self.length(chains[1]));
            let Link { before, taken, .. } = self.0[chains[longer].0];
            rests[longer].push(taken);
            chains[longer] = before;
        }
        (chains[0], rests)
    }

    /// Of two paths, which no input takes both: the chain of taking either, and what then tells the first.
    pub fn joined(&mut self, terms: &mut Terms, chains: [Chain; 2]) -> (Chain, Term) {
        let (shared, mut rests) = self.parting(chains);
        rests.iter_mut().for_each(|rest| rest.reverse());
        let (either, is_first) = match (&rests[0][..], &rests[1][..]) {
            ([branch, one @ ..], [opposite, other @ ..]) if *branch == !*opposite => {
                let [one, other] = [one, other].map(|rest| terms.all(rest));
                (terms.choose(*branch, one, other), *branch)
            }
            (one, other) => {
                let [all_one, all_other] = [one, other].map(|rest| terms.all(rest));
                let is_first = if one.len() <= other.len() { all_one } else { !all_other };
                (terms.or(all_one, all_other), is_first)
            }
        };
        (self.extended(terms, shared, either), is_first)
    }
}
