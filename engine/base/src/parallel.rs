//! Shares work among threads, and puts their results back in order.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use parking_lot::{Condvar, Mutex};

use crate::Result;

/// Planning and evaluation recurse on the query, whose depth the parser bounds.
const STACK_BYTES: usize = 16 << 20;

/// Runs `work` on this thread and on `threads - 1` others, or on as many as the system gives.
///
/// Not generic, since starting a thread is much code to compile for each caller.
pub fn on_threads(threads: usize, work: &(dyn Fn() + Sync)) {
    std::thread::scope(|scope| {
        for _ in 1..threads {
            if std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work).is_err() {
                break;
            }
        }
        work();
    });
}

/// Calls `work` with each number below `count`, and `take` with each result, in order.
pub fn for_each<T: Send>(
    threads: usize,
    count: usize,
    work: impl Fn(usize) -> Result<T> + Sync,
    mut take: impl FnMut(T) -> Result<ControlFlow<()>> + Send,
) -> Result<ControlFlow<()>> {
    deal(threads, count, &work, &mut take)
}

/// Compiled once for each kind of result, and not for each caller.
fn deal<T: Send>(
    threads: usize,
    count: usize,
    work: &(dyn Fn(usize) -> Result<T> + Sync),
    take: &mut (dyn FnMut(T) -> Result<ControlFlow<()>> + Send),
) -> Result<ControlFlow<()>> {
    if threads.min(count) <= 1 {
        for number in 0..count {
            if take(work(number)?)?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        return Ok(ControlFlow::Continue(()));
    }
    let (next, queue) = (AtomicUsize::new(0), InOrder::new(threads, take));
    on_threads(threads.min(count), &|| {
        let _guard = OnPanic(|| queue.stop());
        while let number = next.fetch_add(1, Relaxed)
            && number < count
            && !queue.is_stopped()
        {
            queue.put(number as u64, work(number));
        }
    });
    queue.finish()
}

/// The results of `work` for each number below `count`. Of several errors, the first is returned.
pub fn map<T: Send>(threads: usize, count: usize, work: impl Fn(usize) -> Result<T> + Sync) -> Result<Vec<T>> {
    let mut all = Vec::with_capacity(count);
    let keep = |result| {
        all.push(result);
        Ok(ControlFlow::Continue(()))
    };
    for_each(threads, count, work, keep).map(|_| all)
}

/// Takes numbered results from any thread and passes them on in order, up to the first error or break.
pub struct InOrder<T, F> {
    state: Mutex<Waiting<T, F>>,
    moved: Condvar,
    stopped: AtomicBool,
    /// How many results may wait before their threads do.
    room: usize,
}

struct Waiting<T, F> {
    next: u64,
    /// Few, and in any order.
    results: Vec<(u64, Result<T>)>,
    take: F,
    outcome: Result<ControlFlow<()>>,
}

impl<T, F: FnMut(T) -> Result<ControlFlow<()>>> InOrder<T, F> {
    pub fn new(threads: usize, take: F) -> InOrder<T, F> {
        let state = Waiting { next: 0, results: Vec::new(), take, outcome: Ok(ControlFlow::Continue(())) };
        InOrder { state: Mutex::new(state), moved: Condvar::new(), stopped: AtomicBool::new(false), room: 2 * threads }
    }

    pub fn put(&self, number: u64, result: Result<T>) {
        let mut guard = self.state.lock();
        while number != guard.next && guard.results.len() >= self.room && !self.is_stopped() {
            self.moved.wait(&mut guard);
        }
        let state = &mut *guard;
        state.results.push((number, result));
        while !self.is_stopped()
            && let Some(at) = state.results.iter().position(|(number, _)| *number == state.next)
        {
            let (_, result) = state.results.swap_remove(at);
            state.next += 1;
            state.outcome = result.and_then(&mut state.take);
            self.stopped.fetch_or(!matches!(state.outcome, Ok(ControlFlow::Continue(()))), Relaxed);
        }
        self.moved.notify_all();
    }

    pub fn is_stopped(&self) -> bool {
        self.stopped.load(Relaxed)
    }

    pub fn stop(&self) {
        self.stopped.store(true, Relaxed);
        drop(self.state.lock());
        self.moved.notify_all();
    }

    pub fn finish(self) -> Result<ControlFlow<()>> {
        self.state.into_inner().outcome
    }
}

/// Lets threads at a value one at a time, in the order of their tickets.
pub struct Turns<T> {
    state: Mutex<(u64, T)>,
    moved: Condvar,
    abandoned: AtomicBool,
}

impl<T> Turns<T> {
    pub fn new(value: T) -> Turns<T> {
        Turns { state: Mutex::new((0, value)), moved: Condvar::new(), abandoned: AtomicBool::new(false) }
    }

    /// Waits for a ticket's turn. Each ticket must take its turn, or else all must be [abandoned](Self::abandon).
    pub fn take<R>(&self, ticket: u64, work: impl FnOnce(&mut T) -> R) -> Option<R> {
        let mut state = self.state.lock();
        while state.0 != ticket {
            if self.abandoned.load(Relaxed) {
                return None;
            }
            self.moved.wait(&mut state);
        }
        let result = work(&mut state.1);
        state.0 += 1;
        self.moved.notify_all();
        Some(result)
    }

    pub fn abandon(&self) {
        self.abandoned.store(true, Relaxed);
        drop(self.state.lock());
        self.moved.notify_all();
    }
}

/// Calls its function if its thread panics, as a caller's sink may, so that the other threads do not wait for good.
pub struct OnPanic<F: Fn()>(pub F);

impl<F: Fn()> Drop for OnPanic<F> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            (self.0)();
        }
    }
}
