//! Turns a decoder's panic on a damaged file into an ordinary error for the user.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use anyhow::{Result, bail};

thread_local! {
    static IS_DECODING: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work`, and returns an error if it panics. Asserting unwind safety is sound here, because
/// the caller abandons the file after an error.
pub fn without_panic<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    static QUIET: Once = Once::new();
    QUIET.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_DECODING.get() {
                report(panic);
            }
        }));
    });
    IS_DECODING.set(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    IS_DECODING.set(false);
    result.unwrap_or_else(|_| bail!("the file is damaged in a way that its decoder cannot handle"))
}
