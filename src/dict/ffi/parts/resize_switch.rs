//! Switching resizing off

use crate::dict::ffi::prelude::*;

/// Lets every dict in the process resize freely, as they do at first.
#[unsafe(no_mangle)]
pub extern "C" fn dictEnableResize() {
    ResizeMode::Enable.set();
}

/// Makes every dict in the process avoid resizing: a table grows only at six entries a bucket.
#[unsafe(no_mangle)]
pub extern "C" fn dictDisableResize() {
    ResizeMode::Avoid.set();
}
