//! Spreads work over the workers.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::error::TrialError;

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `work` on every worker at once.
pub fn each<W: Send, T: Send>(workers: &mut [W], work: impl Fn(&mut W) -> T + Sync) -> Vec<T> {
    std::thread::scope(|scope| {
        let threads: Vec<_> = workers.iter_mut().map(|worker| scope.spawn(|| work(worker))).collect();
        threads
            .into_iter()
            .map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    })
}

/// Does two things at once.
pub fn both<A, B: Send>(one: impl FnOnce() -> A, other: impl FnOnce() -> B + Send) -> (A, B) {
    std::thread::scope(|scope| {
        let thread = scope.spawn(other);
        (one(), thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

/// Shares items out among the workers, in order, until they run out or one fails.
pub fn share<W: Send, I>(
    workers: &mut [W],
    items: impl Iterator<Item = I> + Send,
    work: impl Fn(&mut W, I) -> Result<(), TrialError> + Sync,
) -> Result<(), TrialError> {
    let queue = Mutex::new(Some(items));
    let next = || lock(&queue).as_mut()?.next();
    let outcomes = each(workers, |worker| {
        std::iter::from_fn(next).try_for_each(|item| work(worker, item)).inspect_err(|_| *lock(&queue) = None)
    });
    outcomes.into_iter().collect()
}

/// The same, with each item's result, in the items' order.
pub fn map<W: Send, I: Send, T: Send>(
    workers: &mut [W],
    items: impl Iterator<Item = I> + Send,
    work: impl Fn(&mut W, I) -> Result<T, TrialError> + Sync,
) -> Result<Vec<T>, TrialError> {
    let results = Mutex::new(Vec::new());
    share(workers, items.enumerate(), |worker, (at, item)| {
        work(worker, item).map(|done| lock(&results).push((at, done)))
    })?;
    let mut results = results.into_inner().unwrap_or_else(PoisonError::into_inner);
    results.sort_by_key(|(at, _)| *at);
    Ok(results.into_iter().map(|(_, done)| done).collect())
}
