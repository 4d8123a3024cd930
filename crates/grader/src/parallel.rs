//! Sharing work among threads, in such a way that no result shows it.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

/// No less than a main thread has.
const STACK_BYTES: usize = 16 << 20;

/// The result of `work` for each item, in the items' order.
pub fn map<I: Sync, T: Send>(items: &[I], threads: usize, work: impl Fn(&I) -> T + Sync) -> Vec<T> {
    let next = AtomicUsize::new(0);
    let worker = || {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
        indices.map_while(|index| Some((index, work(items.get(index)?)))).collect::<Vec<_>>()
    };
    let mut results = thread::scope(|scope| {
        let spawn = |_| thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, worker);
        // If the system has no more threads, fewer will do.
        let others: Vec<_> = (1..threads.min(items.len())).flat_map(spawn).collect();
        let mut results = worker();
        for other in others {
            results.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}
