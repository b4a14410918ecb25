//! The doubly linked list.
//!
//! As in `dict::chained`, the handles wrap raw pointers and hold no reference across a callback. The
//! invariant is **links**: `head`, `tail` and every `prev` and `next` are null or live nodes of
//! the same list, and agree with each other.

mod ffi;

use core::ffi::{c_int, c_ulong, c_void};
use core::ptr::{self, NonNull};

use crate::runtime::{alloc, cpu, fatal::misuse};

/// One value's place in a list. The list owns it.
#[repr(C)]
pub struct listNode {
    /// The node towards the head, or NULL.
    pub prev: *mut listNode,
    /// The node towards the tail, or NULL.
    pub next: *mut listNode,
    /// The value.
    pub value: *mut c_void,
}

/// A position in a list.
#[repr(C)]
pub struct listIter {
    /// What listNext returns next.
    pub next: *mut listNode,
    /// AL_START_HEAD or AL_START_TAIL.
    pub direction: c_int,
}

/// A doubly linked list. Any callback may be NULL.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct list {
    /// The first node, or NULL.
    pub head: *mut listNode,
    /// The last node, or NULL.
    pub tail: *mut listNode,
    /// Copies a value for listDup, or returns NULL if it cannot.
    pub dup: Option<unsafe extern "C" fn(value: *mut c_void) -> *mut c_void>,
    /// Frees a value that leaves the list.
    pub free: Option<unsafe extern "C" fn(value: *mut c_void)>,
    /// Returns nonzero if a value matches the key given to listSearchKey.
    pub r#match: Option<unsafe extern "C" fn(value: *mut c_void, key: *mut c_void) -> c_int>,
    /// The number of nodes.
    pub len: c_ulong,
}

/// An end of a list, or the direction towards it. The numbers are C's `AL_START_` constants.
#[derive(Clone, Copy)]
pub enum End {
    Head = 0,
    Tail = 1,
}

impl End {
    fn opposite(self) -> Self {
        match self {
            Self::Head => Self::Tail,
            Self::Tail => Self::Head,
        }
    }

    /// Where an iterator with this `direction` starts.
    fn start_of(direction: c_int) -> Self {
        if direction == Self::Head as c_int { Self::Head } else { Self::Tail }
    }
}

/// A live node.
#[derive(Clone, Copy)]
pub struct Node(NonNull<listNode>);

impl Node {
    /// # Safety
    /// `node` stays a live node, and keeps the links invariant, while the handle is in use.
    pub unsafe fn live(node: *mut listNode) -> Self {
        // SAFETY: the caller vouches for a live node, which cannot be null.
        Self(unsafe { NonNull::new_unchecked(node) })
    }

    /// The pointer that C knows a node, or the lack of one, by.
    pub fn into_raw(node: Option<Self>) -> *mut listNode {
        node.map_or(ptr::null_mut(), |node| node.0.as_ptr())
    }

    fn value(self) -> *mut c_void {
        // SAFETY: by `new`'s contract the node is live.
        unsafe { self.0.as_ref().value }
    }

    fn link(self, towards: End) -> Link {
        let node = self.0.as_ptr();
        // SAFETY: by `new`'s contract the node is live.
        Link(unsafe {
            match towards {
                End::Head => &raw mut (*node).prev,
                End::Tail => &raw mut (*node).next,
            }
        })
    }
}

/// A live field that holds a node pointer.
#[derive(Clone, Copy)]
struct Link(*mut *mut listNode);

impl Link {
    fn get(self) -> Option<Node> {
        // SAFETY: the field is live, and by the links invariant holds null or a live node.
        NonNull::new(unsafe { self.0.read() }).map(Node)
    }

    fn set(self, node: Option<Node>) {
        // SAFETY: the link was taken from the handle to a live node or list.
        unsafe { self.0.write(Node::into_raw(node)) }
    }
}

/// A live list.
#[derive(Clone, Copy)]
pub struct List(NonNull<list>);

impl List {
    /// # Safety
    /// While the handle is in use: `l` is a list that keeps the links invariant; no other thread
    /// changes it; its callbacks can be called; and the nodes, values and keys given to the
    /// handle's methods belong with it.
    pub unsafe fn new(l: *mut list) -> Self {
        // SAFETY: the caller vouches for a list, which cannot be null.
        Self(unsafe { NonNull::new_unchecked(l) })
    }

    /// A new list with no callbacks, if there is memory.
    pub fn create() -> Option<Self> {
        let none = ptr::null_mut();
        let empty = list { head: none, tail: none, dup: None, free: None, r#match: None, len: 0 };
        alloc::mark_in_use();
        alloc::checked_boxed(empty).map(Self)
    }

    /// The pointer that C knows this list by.
    pub fn as_ptr(self) -> *mut list {
        self.0.as_ptr()
    }

    fn fields(self) -> list {
        // SAFETY: by `new`'s contract the list is live.
        unsafe { self.0.read() }
    }

    /// Writes fields. `write` must not call the host or use a handle.
    fn update(mut self, write: impl FnOnce(&mut list)) {
        // SAFETY: the list is live, and the reference ends before anything else can reach it.
        write(unsafe { self.0.as_mut() });
    }

    fn end(self, end: End) -> Link {
        let l = self.as_ptr();
        // SAFETY: by `new`'s contract the list is live.
        Link(unsafe {
            match end {
                End::Head => &raw mut (*l).head,
                End::Tail => &raw mut (*l).tail,
            }
        })
    }

    /// Makes `outer` the neighbour of `inner` towards `end`. An absent node is the list's edge.
    fn connect(self, inner: Option<Node>, end: End, outer: Option<Node>) {
        let back = end.opposite();
        match inner {
            Some(node) => node.link(end).set(outer),
            None => self.end(back).set(outer),
        }
        match outer {
            Some(node) => node.link(back).set(inner),
            None => self.end(end).set(inner),
        }
    }

    /// Puts a loose node between two neighbours, of which `outer` is the one towards `end`.
    fn splice(self, inner: Option<Node>, node: Node, end: End, outer: Option<Node>) {
        self.connect(inner, end, Some(node));
        self.connect(Some(node), end, outer);
    }

    fn detach(self, node: Node) {
        self.connect(node.link(End::Head).get(), End::Tail, node.link(End::Tail).get());
    }

    /// Allocates a node, has `place` splice it in, and says whether there was memory.
    fn insert(self, value: *mut c_void, place: impl FnOnce(Node)) -> bool {
        let Some(block) = alloc::checked_allocate(size_of::<listNode>()) else { return false };
        let node = block.cast::<listNode>();
        // SAFETY: the fresh block has the size of a node. Splicing writes its other two fields.
        unsafe { (&raw mut (*node.as_ptr()).value).write(value) };
        place(Node(node));
        self.update(|l| l.len += 1);
        true
    }

    /// Adds a value at one end, and says whether there was memory.
    ///
    /// # Safety
    /// The value suits the list's callbacks.
    pub unsafe fn push(self, end: End, value: *mut c_void) -> bool {
        self.insert(value, |node| self.splice(self.end(end).get(), node, end, None))
    }

    /// Adds a value on one side of a node, and says whether there was memory.
    ///
    /// # Safety
    /// The node is in this list, and the value suits the list's callbacks.
    pub unsafe fn insert_beside(self, old: Node, side: End, value: *mut c_void) -> bool {
        self.insert(value, |node| self.splice(Some(old), node, side, old.link(side).get()))
    }

    /// Removes a node, and frees it and its value.
    ///
    /// # Safety
    /// The node is not used again.
    pub unsafe fn delete(self, node: Node) {
        self.detach(node);
        // SAFETY: the node has left the list, which owned it and its value.
        unsafe {
            self.free_value(node.value());
            self.update(|l| l.len -= 1);
            alloc::release(node.0.as_ptr());
        }
    }

    /// # Safety
    /// The list owns `value`, and no node in it holds that value any more.
    unsafe fn free_value(self, value: *mut c_void) {
        if let Some(free) = self.fields().free {
            // SAFETY: the caller vouches that the value is the list's to free.
            unsafe { free(value) }
        }
    }

    /// Deletes every node, from the head.
    ///
    /// # Safety
    /// None of the nodes is used again.
    pub unsafe fn clear(self) {
        while let Some(node) = self.end(End::Head).get() {
            // SAFETY: the caller gives the nodes up.
            unsafe { self.delete(node) }
        }
    }

    /// Deletes every node and frees the list.
    ///
    /// # Safety
    /// Neither the list nor its nodes are used again.
    pub unsafe fn release(self) {
        // SAFETY: lists come from the allocator, and the caller gives this one up.
        unsafe {
            self.clear();
            alloc::release(self.as_ptr());
        }
    }

    /// An iterator as C keeps it.
    pub fn iter(self, direction: c_int) -> listIter {
        listIter { next: Node::into_raw(self.end(End::start_of(direction)).get()), direction }
    }

    fn nodes(self, from: End) -> impl Iterator<Item = Node> {
        core::iter::successors(self.end(from).get(), move |node| node.link(from.opposite()).get())
    }

    /// The first node whose value matches `key`.
    ///
    /// # Safety
    /// The key suits the list's `match`.
    pub unsafe fn search(self, key: *mut c_void) -> Option<Node> {
        self.nodes(End::Head).find(|node| match self.fields().r#match {
            // SAFETY: the callback suits the list's values and the caller's key.
            Some(matches) => unsafe { matches(node.value(), key) != 0 },
            None => node.value() == key,
        })
    }

    /// The node at `index`, counting from the tail if that is negative.
    pub fn at(self, index: isize) -> Option<Node> {
        if index < 0 {
            self.nodes(End::Tail).nth(!index as usize)
        } else {
            self.nodes(End::Head).nth(index as usize)
        }
    }

    /// Moves the node at the opposite end to `end`.
    pub fn rotate_to(self, end: End) {
        if let Some(node) = self.end(end.opposite()).get() {
            self.detach(node);
            self.splice(self.end(end).get(), node, end, None);
        }
    }

    /// Moves every node of `other` to this list's tail.
    pub fn take_all(self, other: Self) {
        let (Some(first), last) = (other.end(End::Head).get(), other.end(End::Tail).get()) else {
            return;
        };
        if self.0 == other.0 {
            misuse("listJoin: a list cannot be joined to itself; join a copy from listDup");
        }
        self.connect(self.end(End::Tail).get(), End::Tail, Some(first));
        self.end(End::Tail).set(last);
        other.connect(None, End::Tail, None);
        let moved = other.fields().len;
        self.update(|l| l.len += moved);
        other.update(|l| l.len = 0);
    }

    /// A copy, if there is memory and every value can be copied.
    pub fn duplicate(self) -> Option<Self> {
        let list { dup, free, r#match, .. } = self.fields();
        let copy = Self::create()?;
        // A half-made copy frees its values only if they are its own.
        copy.update(|l| (l.dup, l.free, l.r#match) = (dup, dup.and(free), r#match));
        // SAFETY: the copy has this list's callbacks, which suit its values and their copies. A value that
        // could not be added was made for the copy, and is in no node.
        let add = |value| unsafe {
            let Some(dup) = dup else { return copy.push(End::Tail, value) };
            let Some(value) = NonNull::new(dup(value)) else { return false };
            let added = copy.push(End::Tail, value.as_ptr());
            if !added {
                copy.free_value(value.as_ptr());
            }
            added
        };
        if !self.nodes(End::Head).map(Node::value).all(add) {
            // SAFETY: nobody else has seen the copy.
            unsafe { copy.release() };
            return None;
        }
        copy.update(|l| l.free = free);
        Some(copy)
    }
}

impl listIter {
    /// The next node.
    ///
    /// # Safety
    /// `self.next` is null or a live node.
    pub(crate) unsafe fn advance(&mut self) -> Option<Node> {
        let node = Node(NonNull::new(self.next)?);
        self.next = Node::into_raw(match End::start_of(self.direction) {
            End::Head => node.link(End::Tail).get(),
            // The direction never changes, so a branch is free, where a select would delay the load.
            End::Tail => cpu::keep_branch(node.link(End::Head).get()),
        });
        Some(node)
    }
}
