//! A mutex and a condition of pthreads. A host's race detector knows these, and not those of the
//! standard library, which it would report as races.

use std::cell::UnsafeCell;
use std::ops::{Deref, DerefMut};

/// Locks are held for less time than it takes to sleep, so a thread tries this often first.
const TRIES: usize = 200;

/// It lives on the stack, and is only used through references, so it never moves once it is in use.
pub(crate) struct Lock<T> {
    mutex: UnsafeCell<libc::pthread_mutex_t>,
    changed: UnsafeCell<libc::pthread_cond_t>,
    value: UnsafeCell<T>,
}

// SAFETY: the value is only reached through a guard, of which there is one at a time.
unsafe impl<T: Send> Sync for Lock<T> {}

/// It is not `Send`, since the thread that locks must unlock.
pub(crate) struct Guard<'a, T>(&'a Lock<T>, *mut T);

impl<T> Lock<T> {
    pub fn new(value: T) -> Self {
        Lock {
            mutex: UnsafeCell::new(libc::PTHREAD_MUTEX_INITIALIZER),
            changed: UnsafeCell::new(libc::PTHREAD_COND_INITIALIZER),
            value: UnsafeCell::new(value),
        }
    }

    pub fn lock(&self) -> Guard<'_, T> {
        // SAFETY: here and below, the mutex and the condition are initialised, and outlive the call.
        unsafe {
            if !(0..TRIES).any(|_| libc::pthread_mutex_trylock(self.mutex.get()) == 0) {
                libc::pthread_mutex_lock(self.mutex.get());
            }
        }
        Guard(self, self.value.get())
    }
}

impl<T> Drop for Lock<T> {
    fn drop(&mut self) {
        unsafe {
            libc::pthread_cond_destroy(self.changed.get());
            libc::pthread_mutex_destroy(self.mutex.get());
        }
    }
}

impl<T> Guard<'_, T> {
    /// Lets go of the lock until another thread notifies. It may also wake for no reason.
    pub fn wait(&mut self) {
        unsafe { libc::pthread_cond_wait(self.0.changed.get(), self.0.mutex.get()) };
    }

    pub fn notify_all(&self) {
        unsafe { libc::pthread_cond_broadcast(self.0.changed.get()) };
    }
}

impl<T> Deref for Guard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        unsafe { &*self.1 }
    }
}

impl<T> DerefMut for Guard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        unsafe { &mut *self.1 }
    }
}

impl<T> Drop for Guard<'_, T> {
    fn drop(&mut self) {
        unsafe { libc::pthread_mutex_unlock(self.0.mutex.get()) };
    }
}
