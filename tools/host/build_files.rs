//! Getting the library on to the host's link lines, by adding lines to its build file.

use std::path::Path;

use crate::Result;
use crate::tree::{HOME, MARK, Plan, Tree, insert_lines};

/// Copies the library into the tree, and has the host's own build link it.
pub fn link(tree: &Tree, library: &Path, plan: &mut Plan) -> Result<()> {
    let kind = library.extension().unwrap_or_default().display();
    let copy = format!("{HOME}/library.{kind}");
    plan.put_bytes(
        &copy,
        std::fs::read(library).map_err(|error| format!("{}: {error}", library.display()))?,
        "the library",
    );

    let folders = [("", copy.clone()), ("../", format!("src/{copy}"))];
    let folders = &folders[..1 + usize::from(tree.is_in_src())];
    for name in ["GNUmakefile", "makefile", "Makefile", "CMakeLists.txt"] {
        for (folder, copy) in folders {
            let path = format!("{folder}{name}");
            let edit = if name.ends_with(".txt") { for_cmake } else { for_make };
            if let Some(text) = tree.original(&path).and_then(|text| edit(&text, copy)) {
                plan.put(&path, text, "links the library");
                return Ok(());
            }
        }
    }
    Err("found no Makefile or CMakeLists.txt with a place to link the library; follow the manual steps in docs/drop-in.md".into())
}

/// Each statement, with its continuation lines, and the offset of its end.
fn statements(text: &str) -> Vec<(&str, usize)> {
    let (mut statements, mut start, mut end) = (Vec::new(), 0, 0);
    for line in text.split_inclusive('\n') {
        end += line.len();
        if !line.trim_end().ends_with('\\') {
            statements.push((text[start..end].split('#').next().unwrap_or_default(), end));
            start = end;
        }
    }
    statements
}

fn for_make(text: &str, library: &str) -> Option<String> {
    let statements = statements(text);
    let at_end = |line: String| insert_lines(text, text.len(), &[format!("{line} # {MARK}")]);
    // Redis records its LDFLAGS from an earlier build, and those would override ours.
    let through = |variables: &[&str]| {
        let is_used = |name: &&&str| {
            statements.iter().any(|(line, _)| {
                line.starts_with('\t')
                    && [format!("$({name})"), format!("${{{name}}}")]
                        .iter()
                        .any(|usage| line.contains(usage))
            })
        };
        variables.iter().find(is_used).map(|name| at_end(format!("override {name} += {library}")))
    };
    let has_word = |words: &str, files: &[&str]| {
        words
            .split_whitespace()
            .any(|word| files.iter().any(|file| word.rsplit('/').next() == Some(file)))
    };
    let in_list = || {
        let (name, end) = statements.iter().find_map(|&(line, end)| {
            let (name, words) = line
                .split_once('=')
                .filter(|(_, words)| !line.starts_with('\t') && has_word(words, &["dict.o"]))?;
            (!words.contains(':')).then(|| (name.trim_end_matches([':', '+', '?']).trim(), end))
        })?;
        // `make clean` deletes what is in such a list, so there it is a copy that can be made again.
        let copy = library.replace("library.", "linked.");
        let text = insert_lines(text, end, &[format!("{name} += {copy} # {MARK}")]);
        Some(insert_lines(&text, text.len(), &[format!("{copy}: {library}; cp $< $@ # {MARK}")]))
    };
    let in_rule = || {
        let programs = statements.windows(2).filter_map(|pair| {
            let (target, needs) = pair[0]
                .0
                .split_once(':')
                .filter(|_| pair[1].0.starts_with('\t') && pair[1].0.contains("$^"))?;
            (has_word(needs, &["dict.o", "dict.c"]) || needs.contains("$("))
                .then(|| target.trim())
                .filter(|target| !target.ends_with(".o"))
        });
        Some(programs.collect::<Vec<_>>().join(" "))
            .filter(|programs| !programs.is_empty())
            .map(|programs| at_end(format!("{programs}: {library}")))
    };
    through(&["FINAL_LIBS", "LDLIBS", "LIBS"])
        .or_else(in_list)
        .or_else(|| through(&["FINAL_LDFLAGS", "LDFLAGS"]))
        .or_else(in_rule)
}

fn for_cmake(text: &str, library: &str) -> Option<String> {
    let project = text.to_ascii_lowercase().find("project")?;
    let end = project + text[project..].find(')')?;
    let end = text[end..].find('\n').map_or(text.len(), |newline| end + newline + 1);
    Some(insert_lines(
        text,
        end,
        &[format!("link_libraries(\"${{CMAKE_CURRENT_SOURCE_DIR}}/{library}\") # {MARK}")],
    ))
}
