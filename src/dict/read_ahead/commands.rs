//! What a Redis command looks up: which arguments are keys, and which are members of the first key's collection.

#![forbid(unsafe_code)]

/// Where a command's keys are. The name is argument 0.
#[derive(Clone, Copy, PartialEq)]
pub enum Keys {
    /// So many arguments in a row.
    Fixed { first: u8, len: u8 },
    /// Every `step`th argument from `first` on, but for the last `spared` arguments.
    Rest { first: u8, step: u8, spared: u8 },
    /// The argument at index `at` says how many keys follow it, each `step` after the last. If the
    /// command `stores`, its first argument is a key too.
    Counted { at: u8, step: u8, stores: bool },
    /// The first argument, and the one after the option STORE or STOREDIST.
    FirstAndStored,
    /// The first half of the arguments after the word STREAMS.
    Streams,
    /// The third argument unless it is empty, and those after the word KEYS.
    Migrated,
}

/// Where a command's members are.
#[derive(Clone, Copy, PartialEq)]
pub enum Members {
    None,
    /// The argument at this index.
    One(u8),
    /// Every `step`th argument, up to the one that has `spared` arguments after it. They start at index
    /// `first`, or later if options come before them.
    Each {
        first: u8,
        step: u8,
        spared: u8,
    },
}

/// What a command means for the requests after it.
#[derive(Clone, Copy, PartialEq)]
pub enum Flow {
    GoesOn,
    /// The command may wait, so anything loaded for later requests would be gone again by their turn.
    Blocks,
    /// The command switches databases, so later requests have other dicts.
    Selects,
}

/// What a command looks up.
#[derive(Clone, Copy, PartialEq)]
pub struct Command {
    pub keys: Keys,
    pub members: Members,
    /// Whether the command reads what its keys' objects point to.
    pub reads_values: bool,
    /// Whether the command may set or remove its keys' expiry times.
    pub changes_expiry: bool,
    pub flow: Flow,
}

/// The indices of some of a command's arguments: `next`, and every `step`th after it up to `end`.
#[derive(Clone, Copy)]
pub struct Indices {
    next: usize,
    step: usize,
    end: usize,
    /// The rule that still has to find its count or its word, and the number of arguments.
    pending: Option<(Keys, usize)>,
}

impl Indices {
    fn new(next: usize, step: usize, end: usize) -> Self {
        Self { next, step, end, pending: None }
    }

    /// Whether an argument is one of these. Each argument must be asked about in turn.
    pub fn take(&mut self, index: usize, argument: &[u8]) -> bool {
        if self.pending.is_some() {
            self.follow_pending(index, argument);
        }
        let is_next = index == self.next && index < self.end;
        self.next += if is_next { self.step } else { 0 };
        is_next
    }

    /// Moves on to the keys that this argument announces, if it is a count or a word that does so.
    #[inline(never)]
    fn follow_pending(&mut self, index: usize, argument: &[u8]) {
        let Some((keys, count)) = self.pending else { return };
        let is = |word: &[u8]| argument.eq_ignore_ascii_case(word);
        let (step, len) = match keys {
            Keys::Counted { at, step, .. } if index == at.into() => {
                (step.into(), number(argument).unwrap_or(0).into())
            }
            Keys::FirstAndStored if index > 1 && (is(b"store") || is(b"storedist")) => (1, 1),
            Keys::Streams if is(b"streams") => (1, (count - index) / 2),
            Keys::Migrated if index == 3 && !argument.is_empty() => {
                return *self = Self::new(index, 1, index + 1);
            }
            Keys::Migrated if index > 5 && is(b"keys") => (1, count - index - 1),
            _ => return,
        };
        *self = Self::new(index + 1, step, index + 1 + len * step);
    }
}

/// The number that an argument spells, if it is small enough to be a count of keys or a database.
pub fn number(argument: &[u8]) -> Option<u16> {
    let append = |number: u16, &byte: &u8| {
        number.checked_mul(10)?.checked_add(char::from(byte).to_digit(10)? as u16)
    };
    argument.iter().try_fold(0, append).filter(|_| !argument.is_empty())
}

impl Command {
    /// The distance between its keys, if they run from its first argument to its last, and otherwise 0.
    pub fn key_step(self) -> usize {
        if let Keys::Rest { first: 1, step, spared: 0 } = self.keys { step.into() } else { 0 }
    }

    /// Where its keys are, if it has `count` arguments, its name included.
    pub fn keys(self, count: usize) -> Indices {
        let pending = |has_first: bool| Indices {
            pending: Some((self.keys, count)),
            ..Indices::new(1, 1, 1 + usize::from(has_first))
        };
        match self.keys {
            Keys::Fixed { first, len } => Indices::new(first.into(), 1, (first + len).into()),
            Keys::Rest { first, step, spared } => {
                Indices::new(first.into(), step.into(), count.saturating_sub(spared.into()))
            }
            Keys::Counted { stores, .. } => pending(stores),
            Keys::FirstAndStored => pending(true),
            Keys::Streams | Keys::Migrated => pending(false),
        }
    }

    /// Where its members are, if it has `count` arguments, its name included.
    pub fn members(self, count: usize) -> Indices {
        match self.members {
            Members::None => Indices::new(0, 0, 0),
            Members::One(index) => Indices::new(index.into(), 0, count),
            Members::Each { first, step, spared } => {
                let (first, step) = (usize::from(first), usize::from(step));
                // A division of 32 bits is several times as quick.
                let options =
                    count.saturating_sub(first + 1 + usize::from(spared)) as u32 % step as u32;
                Indices::new(first + options as usize, step, count)
            }
        }
    }
}
