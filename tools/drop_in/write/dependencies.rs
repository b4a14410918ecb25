//! The dependency files of a host that has been built. Make stops if one names a file that has gone.

use std::path::Path;

/// Whether a file is one in which compilers and makefiles list what each object was compiled from.
pub fn is_dependency_file(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    [".d", ".dep", ".deps", ".Po", ".Plo", "depend"].iter().any(|end| name.ends_with(end))
}

/// A dependency file's text without the paths that end in one of `removed`, or the rules for those.
pub fn without(text: &str, removed: &[String]) -> String {
    let is_removed = |word: &str| {
        let path = word.trim_end().trim_end_matches(':');
        removed
            .iter()
            .any(|end| path.strip_suffix(end).is_some_and(|to| to.is_empty() || to.ends_with('/')))
    };
    let line = |line: &str| {
        // A backslash keeps a space inside a path.
        let line = line.replace("\\ ", "\0");
        let is_rule = line.trim_end().ends_with(':') && is_removed(&line);
        let words = line.split(' ').filter(|_| !is_rule);
        let kept =
            words.map(|word| if is_removed(word) { &word[word.trim_end().len()..] } else { word });
        kept.collect::<Vec<_>>().join(" ").replace('\0', "\\ ")
    };
    text.split_inclusive('\n').map(line).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_our_files_go() {
        let text = "a.o: a.c dict-rs/x.h \\\n /my\\ src/dict-rs/x.h my-dict-rs/x.h dict-rs/x.h\ndict-rs/x.h:\na.h:\n";
        let expected = "a.o: a.c  \\\n  my-dict-rs/x.h \na.h:\n";
        assert_eq!(super::without(text, &["dict-rs/x.h".into()]), expected);
    }
}
