//! Entries that hold their keys

use crate::dict::ffi::prelude::*;

use super::Defrag;

/// Hears of an entry that holds its key, before or after it is offered to defragAlloc.
/// In C: `typedef void(dictDefragEntryCb)(void *privdata, void *entry);`
pub type dictDefragEntryCb = unsafe extern "C" fn(*mut c_void, *mut c_void);

/// A defragmenter. Each function moves a block and returns its new address, or returns NULL.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct dictDefragFunctions {
    /// For entries.
    pub defragAlloc: Option<unsafe extern "C" fn(block: *mut c_void) -> *mut c_void>,
    /// For keys; may be NULL.
    pub defragKey: Option<unsafe extern "C" fn(key: *mut c_void) -> *mut c_void>,
    /// For values; may be NULL.
    pub defragVal: Option<unsafe extern "C" fn(val: *mut c_void) -> *mut c_void>,
    /// For a dict with embedded_entry: gets each entry just before it is offered.
    pub defragEntryStartCb: Option<unsafe extern "C" fn(privdata: *mut c_void, entry: *mut c_void)>,
    /// Then gets its new address, or NULL if it stayed.
    pub defragEntryFinishCb:
        Option<unsafe extern "C" fn(privdata: *mut c_void, entry: *mut c_void)>,
}

impl Defragmenter<dict> for Defrag {
    fn functions(&self) -> [Option<Relocate>; 3] {
        [self.functions.defragAlloc, self.functions.defragKey, self.functions.defragVal]
    }

    fn before_embedded(&self, entry: Entry) {
        self.tell(self.functions.defragEntryStartCb, Some(entry));
    }

    fn after_embedded(&self, entry: Option<Entry>) {
        self.tell(self.functions.defragEntryFinishCb, entry);
    }
}

impl Defrag {
    fn tell(&self, callback: Option<dictDefragEntryCb>, entry: Option<Entry>) {
        // SAFETY: dictScanDefrag's caller supplied the callback for this `privdata`.
        callback
            .into_iter()
            .for_each(|tell| unsafe { tell(self.privdata, Entry::into_raw(entry).cast()) });
    }
}

/// Returns the bytes in an entry, or for NULL in a full one. Those of an entry that holds its key
/// are the size of its block, which takes libc's allocator or one with a usableSize.
///
/// # Safety
/// `de` is NULL or a live entry.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictEntryMemUsage(de: *mut dictEntry) -> usize {
    // SAFETY: the entry is live, and an embedded one is a block from the allocator.
    unsafe {
        match Entry::new(de).map(|entry| (entry, entry.block())) {
            Some((_, None)) => 0,
            Some((entry, _)) if entry.is_of_set() => Entry::SET_SIZE,
            Some((entry, Some(block))) if entry.is_embedded() => {
                alloc::size_of_block(block).unwrap_or(entry.key().addr() - block.addr())
            }
            _ => Entry::SHAPE.size,
        }
    }
}
