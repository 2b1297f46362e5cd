//! Spreads work over the workers.

use std::sync::{Mutex, PoisonError};

use crate::TrialError;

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

/// Shares items out among the workers, in order, until they run out or one fails.
pub fn share<W: Send, I>(
    workers: &mut [W],
    items: impl Iterator<Item = I> + Send,
    work: impl Fn(&mut W, I) -> Result<(), TrialError> + Sync,
) -> Result<(), TrialError> {
    let queue = Mutex::new(Some(items));
    let lock = || queue.lock().unwrap_or_else(PoisonError::into_inner);
    let next = || lock().as_mut()?.next();
    let outcomes = each(workers, |worker| {
        std::iter::from_fn(next).try_for_each(|item| work(worker, item)).inspect_err(|_| *lock() = None)
    });
    outcomes.into_iter().collect()
}
