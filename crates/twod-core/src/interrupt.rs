//! Stopping a search from another thread, as Ctrl-C does in a front end that outlives it.
//!
//! The threads that run the search [watch](Interrupt::watch) one [`Interrupt`], and each long loop
//! asks [`is_requested`] between steps. After a request a search ends soon, with some of its matches
//! missing, so its results and its scratch space must be thrown away. Its dictionary is unharmed.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

thread_local! {
    static WATCHED: RefCell<Option<Interrupt>> = const { RefCell::new(None) };
}

/// A flag that its clones share. Once it is set, it stays set.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// Makes the current thread heed this flag, in place of any other.
    pub fn watch(&self) {
        WATCHED.set(Some(self.clone()));
    }

    /// Asks the threads that watch this flag to stop.
    pub fn request(&self) {
        self.0.store(true, Ordering::SeqCst);
    }
}

/// Whether the current thread should stop searching. It costs a few nanoseconds.
pub fn is_requested() -> bool {
    let is_set = |interrupt: &Interrupt| interrupt.0.load(Ordering::SeqCst);
    // A search may run in the destructor of another thread-local value.
    (WATCHED.try_with(|watched| watched.borrow().as_ref().is_some_and(is_set))).unwrap_or(false)
}
