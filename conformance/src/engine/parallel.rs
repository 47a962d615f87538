//! Starts of a command that do not depend on each other.

use std::num::NonZeroUsize;
use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

/// What `work` gives for each of `items`, of which at most `width` are under way at a time.
pub(crate) fn side_by_side<T: Sync, R: Send>(
    width: NonZeroUsize,
    items: &[T],
    work: impl Fn(&T) -> R + Sync,
) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let share = || {
        let places = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        places.map_while(|place| Some((place, work(items.get(place)?)))).collect::<Vec<_>>()
    };
    let mut results = thread::scope(|scope| {
        // Without a helper, this thread does more itself.
        let start = |_| thread::Builder::new().spawn_scoped(scope, share).ok();
        let helpers: Vec<_> = (1..width.get().min(items.len())).filter_map(start).collect();
        let own = share();
        let others = helpers.into_iter().map(|it| it.join().unwrap_or_else(|it| resume_unwind(it)));
        own.into_iter().chain(others.flatten()).collect::<Vec<_>>()
    });
    results.sort_by_key(|&(place, _)| place);
    results.into_iter().map(|(_, result)| result).collect()
}
