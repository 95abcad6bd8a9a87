//! Passes over blocks on all threads.
//!
//! A pass can be as short as ten microseconds, and waking a sleeping thread takes longer than that. So
//! threads stay awake for a moment between passes, and share the blocks one at a time.

use std::slice::IterMut;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// How long a thread looks for more work before it may sleep.
const LINGER: Duration = Duration::from_micros(300);

/// How long a thread helps before it looks up. It may have been borrowed from another run in the same pool.
const SHIFT: Duration = Duration::from_millis(20);

/// Each has a line of the cache to itself, or threads would pass that line to and fro for every item.
#[repr(align(128))]
struct Stretch<'a, T>(Mutex<IterMut<'a, T>>);

/// Runs `work` on every item. Each thread starts on the same stretch of items in every pass, so that
/// it finds them in its cache, and then takes what is left of the others' from their far ends.
pub fn for_each<T: Send>(items: &mut [T], work: impl Fn(&mut T) + Sync) {
    let threads = rayon::current_num_threads().min(items.len());
    if threads <= 1 {
        return items.iter_mut().for_each(work);
    }
    let stretches: Vec<_> = items
        .chunks_mut(items.len().div_ceil(threads))
        .map(|items| Stretch(Mutex::new(items.iter_mut())))
        .collect();
    share_out(stretches.len(), &|own| {
        for number in (own..stretches.len()).chain(0..own) {
            let take = || {
                let mut stretch = stretches[number].0.lock().unwrap_or_else(PoisonError::into_inner);
                // Neighbouring threads work towards each other.
                if (number % 2 == 0) == (number == own) { stretch.next() } else { stretch.next_back() }
            };
            std::iter::from_fn(take).for_each(&work);
        }
    });
}

/// The results of `work` on every item, in the items' order.
pub fn map<T: Send, R: Send>(items: &mut [T], work: impl Fn(&mut T) -> R + Sync) -> Vec<R> {
    let mut slots: Vec<_> = items.iter_mut().map(|item| (item, None)).collect();
    for_each(&mut slots, |(item, result)| *result = Some(work(item)));
    slots.into_iter().filter_map(|(_, result)| result).collect()
}

/// Calls `share` with each number below `count`, on as many threads as are free.
fn share_out(count: usize, share: &(dyn Fn(usize) + Sync)) {
    let busy = &AtomicUsize::new(0);
    rayon::in_place_scope(|scope| {
        for own in 1..count {
            scope.spawn(move |_| {
                busy.fetch_add(1, Ordering::Relaxed);
                share(own);
                busy.fetch_sub(1, Ordering::Relaxed);
            });
        }
        share(0);
        // The scope would wait too, but asleep.
        let start = Instant::now();
        while busy.load(Ordering::Relaxed) > 0 && start.elapsed() < LINGER {
            std::thread::yield_now();
        }
    });
}

/// The other threads of the pool, as the thread that starts the passes sees them.
#[derive(Debug, Default)]
pub struct Helpers {
    awake: Arc<AtomicUsize>,
}

impl Helpers {
    /// Keeps them looking for work until they have found none for a moment. They yield to any other
    /// program that wants their core.
    pub fn keep_awake(&self) {
        let Some(leader) = rayon::current_thread_index() else { return };
        for _ in self.awake.load(Ordering::Relaxed) + 1..rayon::current_num_threads() {
            self.awake.fetch_add(1, Ordering::Relaxed);
            let awake = Arc::clone(&self.awake);
            rayon::spawn(move || {
                let [start, mut last_work] = [Instant::now(); 2];
                let helps = rayon::current_thread_index() != Some(leader);
                while helps && last_work.elapsed() < LINGER && last_work - start < SHIFT {
                    match rayon::yield_now() {
                        Some(rayon::Yield::Executed) => last_work = Instant::now(),
                        _ => std::thread::yield_now(),
                    }
                }
                awake.fetch_sub(1, Ordering::Relaxed);
            });
        }
    }
}
