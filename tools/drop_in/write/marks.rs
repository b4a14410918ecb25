//! Adding text to a host's file so that it can be taken out again, whatever has happened since.
//!
//! Nothing of the host's is ever replaced or removed. What is added is either one of a few known
//! lines, or a block whose first line has a digest of the rest. So a file by itself shows what is
//! ours and whether anyone has edited it, and there is no record for git to put out of date.

use std::path::Path;

use crate::Result;
use crate::c::source::logical_lines;
use crate::digest::digest;

/// The comment at the end of a single line.
const MARK: &str = "/* added by dict-rs */";

/// What the first and last lines of a block start with.
const BEGIN: &str = "/* BEGIN dict-rs ";
const END: &str = "/* END dict-rs */";

/// The UTF-8 byte order mark, as `disk::read` gives it.
const BYTE_ORDER_MARK: &str = "\u{ef}\u{bb}\u{bf}";

/// Every single line that any release has added. Never remove a line from this list, since hosts may still have it.
const LINES: [&str; 11] = [
    "#if 0",
    "#ifndef DICT_RS_IN_USE",
    "#endif",
    "#include \"read_ahead.h\"",
    "#include \"dict-rs/read_ahead.h\"",
    "#define DICT_READ_AHEAD_CONSUMED(c) 0",
    "dictReadAhead(c);",
    "dictReadAheadRecords(rdb, db);",
    "dictReadAheadRecords(&rdb, db);",
    "dictReadAheadItems(rdb, rdbtype, o);",
    "dictReadAheadCommands(fp, fakeClient);",
];

/// One of the known lines, marked.
pub fn line(code: &str) -> String {
    assert!(LINES.contains(&code.trim()), "{code} could not be taken out again");
    format!("{code} {MARK}\n")
}

/// Any lines, marked as a block.
pub fn block(text: &str) -> String {
    let advice = "`make drop-in` wrote this, down to END. Make your own edits outside it.";
    format!("{BEGIN}{}: {advice} */\n{text}{END}\n", digest_of_text([text]))
}

/// Spaces and line endings do not count, since git and editors change those.
fn squeezed(text: &str) -> String {
    text.split_ascii_whitespace().collect()
}

fn digest_of_text<'a>(lines: impl IntoIterator<Item = &'a str>) -> String {
    digest([&*lines.into_iter().map(squeezed).collect::<String>()])
}

fn split_byte_order_mark(text: &str) -> (&str, &str) {
    text.split_at(if text.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len() } else { 0 })
}

/// Puts each addition before the line of that index, or at the end. Those for one line keep their
/// order. A file that ends with no newline still does.
pub fn insert(text: &str, additions: &[(usize, String)]) -> String {
    let (start, text) = split_byte_order_mark(text);
    let newline = if text.contains("\r\n") { "\r\n" } else { "\n" };
    let lines: Vec<_> = text.split_inclusive('\n').collect();
    let mut added = vec![String::new(); lines.len() + 1];
    for (at, addition) in additions {
        added[lines.len().min(*at)] += &addition.replace('\n', newline);
    }
    let mut edited = String::from(start);
    edited.extend(added.iter().zip(&lines).flat_map(|(added, line)| [added, *line]));
    let last = &added[lines.len()];
    match last.strip_suffix(newline) {
        Some(last) if !text.is_empty() && !text.ends_with('\n') => edited + newline + last,
        _ => edited + last,
    }
}

/// Whether a text has anything that we added.
pub fn is_marked(text: &str) -> bool {
    text.contains(MARK) || text.contains(BEGIN)
}

/// The host's own text. It is an error, which starts with the line's number, if what we added has
/// been edited. `as_written`, if known, is what we left, and shows which line of a block that was.
pub fn remove(text: &str, as_written: Option<&str>) -> Result<String> {
    let (start, text) = split_byte_order_mark(text);
    let lines: Vec<_> = text.split_inclusive('\n').collect();
    let (mut kept, mut index, mut last_is_ours) = (String::from(start), 0, false);
    while let Some(line) = lines.get(index) {
        let mut len = 1;
        last_is_ours = is_marked(line);
        if line.contains(BEGIN) {
            len = whole_block(&lines[index..]).ok_or_else(|| {
                let at = index + first_edit(&lines[index..], as_written.unwrap_or_default()) + 1;
                format!("{at}: the block that dict-rs added has been edited, here or further down")
            })?;
        } else if !last_is_ours {
            kept += line;
        } else if !LINES.iter().any(|code| squeezed(&format!("{code}{MARK}")) == squeezed(line)) {
            return Err(format!("{}: this line, which dict-rs added, has been edited", index + 1));
        }
        index += len;
    }
    check_that_nothing_leans_on_ours(text, &lines)?;
    if last_is_ours && !text.ends_with('\n') {
        let newline = if kept.ends_with("\r\n") { "\r\n" } else { "\n" };
        kept.truncate(kept.strip_suffix(newline).map_or(kept.len(), str::len));
    }
    Ok(kept)
}

/// Fails if the host's code would mean something else without our single lines: one of our calls is
/// the body of the host's `if` or macro, or one of our `#if`s has a branch of the host's.
///
/// A merge may have dropped one line of a pair. Then it is enough that the host's own lines pair up.
fn check_that_nothing_leans_on_ours(text: &str, lines: &[&str]) -> Result<()> {
    let mut switches = lines.iter().filter(|line| line.contains(MARK)).filter_map(|line| {
        ["#if", "#endif"].into_iter().position(|start| squeezed(line).starts_with(start))
    });
    let are_paired = switches.try_fold(0, |due, kind| (kind == due).then_some(1 - due)) == Some(0);
    // For each open `#if`: its line, and whether it is ours.
    let (mut conditions, mut previous) = (Vec::new(), ";");
    let error = |index: usize| {
        format!(
            "{}: the code here would mean something else without the line that dict-rs added",
            index + 1
        )
    };
    for (tokens, range) in logical_lines(text) {
        let ours =
            range.clone().find(|&index| lines.get(index).is_some_and(|line| line.contains(MARK)));
        let is_continued =
            ours.is_some_and(|index| index > 0 && lines[index - 1].trim_end().ends_with('\\'));
        let leans = match tokens[..] {
            ["#", ..] if ours.is_some() && !are_paired => false,
            ["#", "if" | "ifdef" | "ifndef", ..] => {
                conditions.push((range.start, ours.is_some()));
                false
            }
            ["#", "else" | "elif", ..] => conditions.last().map_or(!are_paired, |open| open.1),
            ["#", "endif", ..] => {
                conditions.pop().map_or(!are_paired, |open| open.1 != ours.is_some())
            }
            ["#", ..] => false,
            _ => {
                let before = std::mem::replace(&mut previous, tokens[tokens.len() - 1]);
                ours.is_some() && ![";", "{", "}"].contains(&before)
            }
        };
        if leans || is_continued {
            return Err(error(ours.unwrap_or(range.start)));
        }
    }
    conditions.pop().filter(|_| !are_paired).map_or(Ok(()), |open| Err(error(open.0)))
}

/// Completes a reason that starts with a line's number.
pub fn edited(path: &Path, reason: String) -> String {
    format!(
        "{}:{reason}. Move what is yours to a line of its own, outside ours, and run this again",
        path.display()
    )
}

/// The number of lines in the block that `lines` start with, if it is as it was written.
fn whole_block(lines: &[&str]) -> Option<usize> {
    let end = lines.iter().position(|line| line.contains(END)).filter(|&end| end > 0)?;
    let (recorded, advice) = lines[0].trim().strip_prefix(BEGIN)?.split_once(':')?;
    let is_alone = advice.find("*/")? + 2 == advice.len() && lines[end].trim() == END;
    (is_alone && recorded == digest_of_text(lines[1..end].iter().copied())).then_some(end + 1)
}

/// How far into a block its first edited line is, or 0 if `as_written` does not have that block.
fn first_edit(lines: &[&str], as_written: &str) -> usize {
    let written = as_written.lines().skip_while(|line| !line.ends_with(lines[0].trim()));
    written.zip(lines).position(|(then, now)| squeezed(then) != squeezed(now)).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_inserted_anywhere_comes_out_again() {
        for text in ["", "a", "a\n", "a\r\nb", "a\r\nb\nc\r\n", "\u{ef}\u{bb}\u{bf}a\n\n"] {
            for at in 0..5 {
                let edited = insert(
                    text,
                    &[(at, block("x\ny\n")), (at, line("#if 0")), (at, line("#endif"))],
                );
                assert_eq!(remove(&edited, None).unwrap(), text, "{edited:?}");
            }
        }
    }

    #[test]
    fn a_line_of_ours_stays_if_the_hosts_code_leans_on_it() {
        let [call, open, close] =
            ["dictReadAhead(c);", "#ifndef DICT_RS_IN_USE", "#endif"].map(line);
        for (text, at) in [
            (format!("{{ if (x)\n{call}y; }}"), "2:"),
            (format!("{{ if (x) y; else\n#if A\n#endif\n{call}y; }}"), "4:"),
            (format!("#define M \\\n{call}y;"), "2:"),
            (format!("{open}a;\n#else\nb;\n{close}"), "3:"),
            (format!("#if MINE\na;\n{close}"), "1:"),
            (format!("{open}a;\n#endif\n"), "3:"),
        ] {
            assert!(remove(&text, None).unwrap_err().starts_with(at), "{text}");
        }
        assert_eq!(remove(&format!("if (x) {{\n{call}}}\n"), None).unwrap(), "if (x) {\n}\n");
        for halved in [format!("#if A\n{open}a;\n#endif\n"), format!("#if A\na;\n{close}#endif\n")]
        {
            assert_eq!(remove(&halved, None).unwrap(), "#if A\na;\n#endif\n");
        }
    }

    #[test]
    fn an_edit_of_ours_is_named_by_its_line() {
        let written = insert("a\n", &[(0, line("#if 0")), (1, block("x\ny\n"))]);
        let line_of = |from, to| {
            let error = remove(&written.replace(from, to), Some(&written)).unwrap_err();
            error.split(':').next().unwrap().to_owned()
        };
        assert_eq!(line_of("#if 0", "#if 1"), "1");
        assert_eq!(line_of("\ny\n", "\ny; mine\n"), "5");
        assert_eq!(line_of(END, "/* END dict-rs */ mine"), "6");
        assert_eq!(line_of("it. */", "it. */ mine /* */"), "3");
        assert_eq!(remove(&written.replace('\n', " \r\n"), None).unwrap(), "a \r\n");
    }
}
