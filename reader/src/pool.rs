//! Recycles buffers, so that steady reading neither allocates nor takes page faults.

use std::ops::{Deref, DerefMut};

use parking_lot::Mutex;

/// Idle values that a pool keeps; enough for the chunks in flight on a large machine.
const KEPT: usize = 256;
/// A value that one huge chunk has swollen past this many bytes is freed.
const LARGEST: usize = 16 << 20;
/// Of larger values a pool keeps fewer, within this many bytes, or the chunks of one long text would stay for good.
const KEPT_BYTES: usize = 128 << 20;

pub(crate) trait Recycle: Default + 'static {
    fn pool() -> &'static Mutex<Vec<Self>>;
    fn footprint(&self) -> usize;
    fn reset(&mut self);
}

/// A value that returns to its pool when dropped.
#[derive(Debug)]
pub(crate) struct Pooled<T: Recycle>(T);

impl<T: Recycle> Pooled<T> {
    /// One that holds no memory.
    pub fn unpooled() -> Self {
        Self(T::default())
    }

    pub fn take() -> Self {
        let idle = T::pool().lock().pop();
        Self(idle.unwrap_or_default())
    }
}

impl<T: Recycle> Drop for Pooled<T> {
    fn drop(&mut self) {
        let footprint = self.0.footprint();
        if (1..=LARGEST).contains(&footprint) {
            self.0.reset();
            let value = std::mem::take(&mut self.0);
            let mut pool = T::pool().lock();
            if pool.len() < KEPT && pool.len() * footprint < KEPT_BYTES {
                pool.push(value);
            }
        }
    }
}

impl<T: Recycle> Deref for Pooled<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: Recycle> DerefMut for Pooled<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}
