//! Long work: spreading it over threads, counting its progress and stopping it.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

/// Shared between running work and whoever watches it.
///
/// Work that sees the job cancelled returns early, and its output means nothing: the caller
/// that cancelled must discard it.
#[derive(Debug, Default)]
pub struct Job {
    cancelled: AtomicBool,
    done: AtomicUsize,
}

impl Job {
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }

    /// The number of networks finished so far.
    pub fn done(&self) -> usize {
        self.done.load(Relaxed)
    }

    /// The items of `range`, ending early once the job is cancelled.
    pub(crate) fn over<I: Iterator>(&self, range: I) -> impl Iterator<Item = I::Item> {
        range.take_while(|_| !self.is_cancelled())
    }

    /// Calls `work(scratch, index, row)` for each row of `out`, on up to `workers` threads, and
    /// returns each thread's scratch.
    pub(crate) fn fill_rows<T: Send, S: Send>(
        &self,
        out: &mut [T],
        rows: usize,
        workers: usize,
        scratch: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, usize, &mut [T]) + Sync,
    ) -> Vec<S> {
        self.fill_stretches(out, (rows, |_| true), workers, scratch, work)
    }

    /// As `fill_rows`, where one thread fills each stretch of rows in order. `begins` tells the
    /// rows that begin one.
    pub(crate) fn fill_stretches<T: Send, S: Send>(
        &self,
        out: &mut [T],
        (rows, begins): (usize, impl Fn(usize) -> bool + Sync),
        workers: usize,
        scratch: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, usize, &mut [T]) + Sync,
    ) -> Vec<S> {
        if out.is_empty() {
            return Vec::new();
        }
        let width = out.len() / rows;
        let workers = workers.clamp(1, rows);
        // Small batches keep the threads level at the end, without a lock for each row.
        let batch = (rows / (workers * 256)).max(1);
        let queue = Mutex::new((0, out));
        let next = || {
            let (done, rest) = &mut *queue.lock().expect("no worker panics in the lock");
            let end = (*done + batch..rows).find(|&row| begins(row)).unwrap_or(rows);
            let first = std::mem::replace(done, end);
            Some((first, rest.split_off_mut(..(end - first) * width)?)).filter(|_| first < end)
        };
        let drain = || {
            let mut scratch = scratch();
            for (first, rows) in self.over(std::iter::from_fn(next)) {
                for (offset, row) in self.over(rows.chunks_mut(width).enumerate()) {
                    work(&mut scratch, first + offset, row);
                }
                self.done.fetch_add(rows.len() / width, Relaxed);
            }
            scratch
        };
        // Scoped threads rather than a global pool, which would not survive a fork. A thread
        // that the system refuses only leaves more for the others.
        std::thread::scope(|scope| {
            let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, drain).ok();
            let helpers: Vec<_> = (1..workers).filter_map(spawn).collect();
            let mut all = vec![drain()];
            all.extend(helpers.into_iter().map(|h| h.join().expect("worker")));
            all
        })
    }
}
