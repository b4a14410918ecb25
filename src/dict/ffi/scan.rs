//! Scanning and defragmenting

use core::ffi::{c_ulong, c_void};

use super::either::{Either, refuse_packed};
use crate::dict::abi::{dict, dictContext, dictEntry};
use crate::dict::chained::{Chained, Defragmenter, Entry, Link, Relocate};

/// Visits an entry in a scan. A scan starts with cursor 0, and stops when 0 comes back. The dict
/// may change and resize between calls: every key that is present throughout is visited, though
/// perhaps more than once. This callback may find, add, and delete the entry that it was given.
/// In C: `typedef void(dictScanFunction)(void *privdata, const dictEntry *de);`
#[cfg(not(has = "links"))]
pub type dictScanFunction = unsafe extern "C" fn(privdata: *mut c_void, de: *const dictEntry);

/// Visits an entry in a scan. A scan starts with cursor 0, and stops when 0 comes back. The dict
/// may change and resize between calls: every key that is present throughout is visited, though
/// perhaps more than once. This callback may find, add, and delete the entry that it was given.
/// `link` leads to the entry, for dictSetKeyAtLink. In a packed dict it is NULL.
/// In C: `typedef void(dictScanFunction)(void *privdata, const dictEntry *de, dictEntry **link);`
#[cfg(has = "links")]
pub type dictScanFunction =
    unsafe extern "C" fn(privdata: *mut c_void, de: *const dictEntry, link: *mut *mut dictEntry);

/// Sees a bucket in a scan. Where dicts have a privdata, `context` is the scan's.
/// In C: `typedef void(dictScanBucketFunction)(dictContext context, dictEntry **bucket);`
#[cfg(has = "bucket_scan")]
pub type dictScanBucketFunction = Option<unsafe extern "C" fn(dictContext, *mut *mut dictEntry)>;

/// Moves a block and returns its new address, or returns NULL.
/// In C: `typedef void *(dictDefragAllocFunction)(void *block);`
#[cfg(has = "opaque_entries")]
pub type dictDefragAllocFunction = unsafe extern "C" fn(*mut c_void) -> *mut c_void;

/// Hears of an entry that holds its key, before or after it is offered to defragAlloc.
/// In C: `typedef void(dictDefragEntryCb)(void *privdata, void *entry);`
#[cfg(all(has = "opaque_entries", not(has = "val_dup")))]
pub type dictDefragEntryCb = unsafe extern "C" fn(*mut c_void, *mut c_void);

/// A defragmenter. Each function moves a block and returns its new address, or returns NULL.
#[cfg(has = "opaque_entries")]
#[repr(C)]
#[derive(Clone, Copy)]
pub struct dictDefragFunctions {
    /// Moves an entry.
    pub defragAlloc: Option<unsafe extern "C" fn(block: *mut c_void) -> *mut c_void>,
    /// Moves a key. May be NULL.
    pub defragKey: Option<unsafe extern "C" fn(key: *mut c_void) -> *mut c_void>,
    /// Moves a value. May be NULL.
    pub defragVal: Option<unsafe extern "C" fn(val: *mut c_void) -> *mut c_void>,
    /// For a dict with embedded_entry: gets each entry just before it is offered to defragAlloc.
    #[cfg(has = "embedded_keys")]
    pub defragEntryStartCb: Option<unsafe extern "C" fn(privdata: *mut c_void, entry: *mut c_void)>,
    /// For a dict with embedded_entry: gets each entry's new address, or NULL if the entry stayed.
    #[cfg(has = "embedded_keys")]
    pub defragEntryFinishCb:
        Option<unsafe extern "C" fn(privdata: *mut c_void, entry: *mut c_void)>,
}

/// Calls `visit` for each entry at `cursor`, and returns the next cursor. See dictScanFunction.
///
/// # Safety
/// `d` is a live dict, and `visit` accepts `privdata`.
#[cfg(not(has = "bucket_scan"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictScan(
    d: *mut dict,
    cursor: c_ulong,
    visit: dictScanFunction,
    privdata: *mut c_void,
) -> c_ulong {
    // SAFETY: this function's own contract is that of the call.
    unsafe { scan(d, cursor, visit, privdata, false.then_some(|_| ())) }
}

/// Calls `visit` for each entry at `cursor`, and returns the next cursor. See dictScanFunction.
/// `on_bucket`, unless NULL, sees each bucket first, and may move its entries.
///
/// # Safety
/// `d` is a live dict, and the callbacks accept `privdata`.
#[cfg(has = "bucket_scan")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictScan(
    d: *mut dict,
    cursor: c_ulong,
    visit: dictScanFunction,
    on_bucket: dictScanBucketFunction,
    privdata: *mut c_void,
) -> c_ulong {
    #[cfg(has = "privdata")]
    let context = privdata;
    #[cfg(not(has = "privdata"))]
    let context = d;
    // SAFETY: the caller vouches for the dict and for both callbacks.
    unsafe {
        scan(
            d,
            cursor,
            visit,
            privdata,
            on_bucket.map(|show| move |bucket: Link| show(context, bucket.as_ptr())),
        )
    }
}

/// As dictScan, but first offers each entry, key and value to `defrag`, unless that is NULL.
///
/// # Safety
/// As dictScan. No pointer to anything that moved is used again.
#[cfg(has = "opaque_entries")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictScanDefrag(
    d: *mut dict,
    cursor: c_ulong,
    visit: dictScanFunction,
    defrag: *const dictDefragFunctions,
    privdata: *mut c_void,
) -> c_ulong {
    // SAFETY: the caller vouches for the dict and the callbacks, and a scan reads each bucket only
    // after it has been shown.
    unsafe {
        let on_bucket = defrag.as_ref().map(|_| {
            move |bucket| {
                Chained::new(d).defragment(bucket, &Defrag { functions: *defrag, privdata })
            }
        });
        scan(d, cursor, visit, privdata, on_bucket)
    }
}

/// # Safety
/// `d` is a live dict, and `visit` accepts `privdata`.
unsafe fn scan(
    d: *mut dict,
    cursor: c_ulong,
    visit: dictScanFunction,
    privdata: *mut c_void,
    on_bucket: Option<impl Fn(Link) + Copy>,
) -> c_ulong {
    // SAFETY: the caller vouches for the callback.
    let on_entry = move |entry: Entry, _link: Option<Link>| unsafe {
        visit(
            privdata,
            entry.as_ptr(),
            #[cfg(has = "links")]
            Link::into_raw(_link),
        )
    };
    // SAFETY: the caller vouches for each argument, which is all that this asks.
    let next = match unsafe { Either::new(d) } {
        Either::Ordinary(d) => d.scan(
            cursor as usize,
            move |bucket| on_bucket.into_iter().for_each(|show| show(bucket)),
            move |entry, link| on_entry(entry, Some(link)),
        ),
        Either::Packed(d) if on_bucket.is_none() => {
            d.scan(cursor as usize, &move |entry| on_entry(entry, None))
        }
        Either::Packed(_) => refuse_packed("a scan that defragments or has a bucket callback"),
    };
    next as c_ulong
}

/// A host's defragmenter, for one bucket of a scan.
#[cfg(has = "opaque_entries")]
struct Defrag {
    functions: dictDefragFunctions,
    #[allow(dead_code, reason = "only embedded keys have callbacks that take it")]
    privdata: *mut c_void,
}

#[cfg(has = "opaque_entries")]
impl Defragmenter for Defrag {
    fn functions(&self) -> [Option<Relocate>; 3] {
        [self.functions.defragAlloc, self.functions.defragKey, self.functions.defragVal]
    }

    #[cfg(has = "embedded_keys")]
    fn before_embedded(&self, entry: Entry) {
        self.tell(self.functions.defragEntryStartCb, Some(entry));
    }

    #[cfg(has = "embedded_keys")]
    fn after_embedded(&self, entry: Option<Entry>) {
        self.tell(self.functions.defragEntryFinishCb, entry);
    }
}

#[cfg(has = "embedded_keys")]
impl Defrag {
    fn tell(&self, callback: Option<dictDefragEntryCb>, entry: Option<Entry>) {
        // SAFETY: dictScanDefrag's caller supplied the callback for this `privdata`.
        callback
            .into_iter()
            .for_each(|tell| unsafe { tell(self.privdata, Entry::into_raw(entry).cast()) });
    }
}
