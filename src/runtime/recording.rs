//! Recording what is prefetched, which no result shows. Only the crate that tests link has this.

use std::cell::RefCell;

thread_local! {
    static ADDRESSES: RefCell<Option<Vec<usize>>> = const { RefCell::new(None) };
}

/// Runs `work`, and returns the addresses that it prefetched, in order.
pub fn prefetches_of(work: impl FnOnce()) -> Vec<usize> {
    ADDRESSES.set(Some(Vec::new()));
    work();
    ADDRESSES.take().unwrap_or_default()
}

/// Adds an address to this thread's recording, if one is being made.
pub fn record(address: usize) {
    ADDRESSES.with_borrow_mut(|addresses| addresses.as_mut().map(|all| all.push(address)));
}
