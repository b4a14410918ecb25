//! What the user has chosen for a host. Each choice is a comment in its dict.c, so git tracks it.
//!
//! A choice that overrides a warning names what the warning was about, and covers nothing else.

use std::collections::BTreeSet;

use crate::write::marks;

const START: &str = "/* make drop-in remembers: ";
const END: &str = " */";
const READ_AHEAD: &str = "READ_AHEAD=";
const FORCE: &str = "FORCE=1 for ";

/// Whether a host is to read ahead.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum ReadAhead {
    /// The host reads ahead, unless it starts threads that no release has.
    #[default]
    Auto,
    No,
    /// The host reads ahead, even though it starts these threads.
    Despite(BTreeSet<String>),
}

#[derive(Debug, Default, PartialEq)]
pub struct Choices {
    pub read_ahead: ReadAhead,
    /// The identity of each difference from Redis that the host can do without.
    pub forced: BTreeSet<String>,
}

impl Choices {
    /// The choices in a dict.c. There are none if it has no drop-in, or that of a release before 1.3.
    pub fn read(dict_c: &str) -> Option<Self> {
        let lines =
            dict_c.lines().filter_map(|line| line.trim().strip_prefix(START)?.strip_suffix(END));
        let mut choices = None;
        for line in lines.filter(|_| marks::is_marked(dict_c)) {
            let Self { read_ahead, forced } = choices.get_or_insert_default();
            forced.extend(line.strip_prefix(FORCE).map(String::from));
            let mut words = line.strip_prefix(READ_AHEAD).unwrap_or_default().split(' ');
            match words.next() {
                Some("no") => *read_ahead = ReadAhead::No,
                Some("yes") => {
                    *read_ahead = ReadAhead::Despite(words.skip(1).map(String::from).collect())
                }
                _ => {}
            }
        }
        choices
    }

    /// The choices as make's variables, one to a line.
    pub fn lines(&self) -> Vec<String> {
        let read_ahead = match &self.read_ahead {
            ReadAhead::Auto => "auto".into(),
            ReadAhead::No => "no".into(),
            ReadAhead::Despite(threads) => {
                format!("yes despite {}", Vec::from_iter(threads.clone()).join(" "))
            }
        };
        let forced = self.forced.iter().map(|difference| format!("{FORCE}{difference}"));
        [format!("{READ_AHEAD}{read_ahead}")].into_iter().chain(forced).collect()
    }

    /// The comments that [`Self::read`] reads.
    pub fn comments(&self) -> String {
        self.lines().iter().map(|line| format!("{START}{line}{END}\n")).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_written_is_read_back_whatever_the_line_endings() {
        let two = || BTreeSet::from(["one".into(), "two.c".into()]);
        for read_ahead in [ReadAhead::Auto, ReadAhead::No, ReadAhead::Despite(two())] {
            let choices = Choices { read_ahead, forced: ["dictAdd 0123abcd".into()].into() };
            let text = marks::block(&choices.comments()).replace('\n', "\r\n");
            assert_eq!(Choices::read(&text), Some(choices));
        }
        assert_eq!(Choices::read(&marks::block("int old;\n")), None);
    }
}
