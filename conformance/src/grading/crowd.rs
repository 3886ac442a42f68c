//! Several clients of one engine at once, for one that threads or connections share.

use std::panic::resume_unwind;
use std::sync::Barrier;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use super::judge::Verdict;
use crate::conditions::Condition;
use crate::{Call, Case, Engine, Level};

/// A wrong answer, if `conditions` ask for several clients and the engine has them. Each goes round the
/// `calls` that have an expected response, from a place of its own.
pub(crate) fn failure(
    engine: &mut dyn Engine,
    case: &Case,
    conditions: &[Condition],
    calls: impl FnOnce() -> Vec<Call>,
) -> Option<Verdict> {
    let (count, each) = conditions.iter().find_map(|condition| match *condition {
        Condition::AtOnce(clients, calls) => Some((clients, calls as usize)),
        _ => None,
    })?;
    let clients: Vec<_> = (0..count).map(|_| engine.another_client()).collect::<Option<_>>()?;
    let mut calls = calls();
    calls.retain(|call| call.expected.is_some() && call.times == 1);

    let (start, is_over) = (Barrier::new(clients.len()), AtomicBool::new(false));
    let work = |mut client: Box<dyn Engine + Send>, first: usize| {
        start.wait();
        let mut own = calls.iter().cycle().skip(first).take(each);
        let wrong = own.find_map(|call| {
            let verdict = (!is_over.load(Ordering::Relaxed))
                .then(|| Verdict::of_call(&mut *client, case, call.clone(), 1))?;
            // What only `exact` minds, a math library of the host's does with one client too.
            verdict.fails_at(case).filter(|level| *level <= case.level.max(Level::Full))?;
            Some(verdict)
        });
        is_over.fetch_or(wrong.is_some(), Ordering::Relaxed);
        wrong
    };
    let mut wrong = thread::scope(|scope| {
        let (work, apart) = (&work, (calls.len() / count as usize).max(1));
        let start = |(index, client)| scope.spawn(move || work(client, index * apart));
        let threads: Vec<_> = clients.into_iter().enumerate().map(start).collect();
        threads.into_iter().find_map(|it| it.join().unwrap_or_else(|why| resume_unwind(why)))
    })?;
    wrong.clients = Some(count);
    Some(wrong)
}
