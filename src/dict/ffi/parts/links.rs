//! Adding, replacing and deleting through links

use crate::dict::ffi::prelude::*;

/// A place that holds an entry: a bucket, or the link in the entry before. It lasts until the
/// next call that may change the dict.
pub type dictEntryLink = *mut *mut dictEntry;

/// Visits an entry in a scan. A scan starts with cursor 0, and stops when 0 comes back. The dict
/// may change and resize between calls: every key that is present throughout is visited, though
/// perhaps more than once. This callback may find, add, and delete the entry that it was given.
/// `link` leads to the entry, for dictSetKeyAtLink. In a packed dict it is NULL.
/// In C: `typedef void(dictScanFunction)(void *privdata, const dictEntry *de, dictEntry **link);`
pub type dictScanFunction =
    unsafe extern "C" fn(privdata: *mut c_void, de: *const dictEntry, link: dictEntryLink);

/// # Safety
/// `visit` accepts `privdata`.
#[inline(always)]
pub(crate) unsafe fn show(
    visit: dictScanFunction,
    privdata: *mut c_void,
    entry: Entry,
    link: Option<Link>,
) {
    // SAFETY: the caller vouches for the callback, and the entry is live.
    unsafe { visit(privdata, entry.as_ptr(), raw(link)) }
}

#[inline(always)]
fn raw(link: Option<Link>) -> dictEntryLink {
    link.map_or(ptr::null_mut(), Link::as_ptr)
}

/// Returns the link to the entry for `key`, or NULL. `*bucket` gets that entry's bucket, or else
/// the one that dictSetKeyAtLink would add the key to, or NULL if the dict is empty.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type. `bucket` is NULL or can be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictFindLink(
    d: *mut dict,
    key: *const c_void,
    bucket: *mut dictEntryLink,
) -> dictEntryLink {
    // SAFETY: the caller's contract is the handle's.
    let d = unsafe { ordinary(d, "dictFindLink") };
    let (link, searched) = if d.is_empty() { None } else { Some(d.find_link(key)) }.unzip();
    // SAFETY: the caller vouches for `bucket`.
    unsafe { store(bucket, raw(searched)) };
    raw(link.flatten())
}

/// Stores `key`, through keyDup. If `newItem`, it is added at the bucket `*link`; otherwise it
/// replaces an equal key at `*link`, which is not destroyed. If `link` or `*link` is NULL, or the
/// table grows first, the place is searched for, and stored in `*link`.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type. A link came from dictFindLink or a scan, for an
/// equal key, and the dict has not changed since.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictSetKeyAtLink(
    d: *mut dict,
    key: *mut c_void,
    link: *mut dictEntryLink,
    newItem: c_int,
) {
    // SAFETY: the dict is live, and so is the caller's link if there is one.
    let given =
        || unsafe { link.as_ref().filter(|link| !link.is_null()).map(|link| Link::new(*link)) };
    // SAFETY: the caller's contract is the handle's.
    let d = unsafe { ordinary(d, "dictSetKeyAtLink") };
    let stored = dict::dup_key(d, key);
    let place = if newItem != 0 {
        let sizes = || [Side::Main, Side::Target].map(|side| d.table(side).size());
        let before = sizes();
        d.grow_if_needed();
        let bucket =
            given().filter(|_| sizes() == before).unwrap_or_else(|| bucket_for_new(d, key));
        d.insert_at(stored, bucket);
        bucket
    } else {
        let found = given().or_else(|| if d.is_empty() { None } else { d.find_link(key).0 });
        let Some((place, entry)) = found.and_then(|place| Some((place, place.get()?))) else {
            misuse("dictSetKeyAtLink: there is no such key to replace; set newItem to add it");
        };
        place.set(Some(entry.with_key(stored)));
        place
    };
    // SAFETY: the caller vouches for `link`.
    unsafe { store(link, place.as_ptr()) };
}

fn bucket_for_new(d: Dict, stored: Key) -> Link {
    d.update(|d| d.use_stored_keys(true));
    let (found, bucket) = d.find_link(dict::lookup_key(d, stored));
    d.update(|d| d.use_stored_keys(false));
    if found.is_some() {
        misuse("dictSetKeyAtLink: the key is already there; clear newItem to replace it");
    }
    bucket
}

/// Returns the link to the entry for `key`, which is still in the dict, or NULL. If there is one,
/// stores its table, and pauses rehashing until dictTwoPhaseUnlinkFree.
///
/// # Safety
/// `d` is a live dict, and `key` suits its type. `table_index` can be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTwoPhaseUnlinkFind(
    d: *mut dict,
    key: *const c_void,
    table_index: *mut c_int,
) -> dictEntryLink {
    // SAFETY: the caller's contract is the handle's.
    let (side, link) = unsafe { ordinary(d, "dictTwoPhaseUnlinkFind") }.begin_delete(key).unzip();
    // SAFETY: the caller says that it can be written.
    side.into_iter().for_each(|side| unsafe { table_index.write(side as c_int) });
    raw(link)
}

/// Removes and destroys that entry, and resumes rehashing. Does nothing if `link` is NULL.
///
/// # Safety
/// The arguments came from dictTwoPhaseUnlinkFind, and nothing has been added or deleted since.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dictTwoPhaseUnlinkFree(
    d: *mut dict,
    link: dictEntryLink,
    table_index: c_int,
) {
    // SAFETY: these are what `begin_delete` found, and the chain is unchanged.
    unsafe {
        if let Some(entry) = link.as_ref().and_then(|entry| Entry::new(*entry)) {
            Dict::new(d).finish_delete(Side::from_index(table_index), Link::new(link), entry);
        }
    }
}

/// Returns nonzero if `de` is a set's key that stands for its own entry.
#[unsafe(no_mangle)]
pub extern "C" fn dictEntryIsKey(de: *const dictEntry) -> c_int {
    Entry::bare_tag(de) as c_int
}

/// Returns the bytes in a full entry, or if `noValueDict` in a set's.
#[unsafe(no_mangle)]
pub extern "C" fn dictEntryMemUsage(noValueDict: c_int) -> usize {
    if noValueDict != 0 { Entry::SET_SIZE } else { Entry::SHAPE.size }
}
