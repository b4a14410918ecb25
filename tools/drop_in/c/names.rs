//! How a host spells dict.c's names. A Redis module gives them a prefix, as in `AI_dictCreate`, so
//! that its copy never meets the server's. The rest of the tool reads text with the prefix taken
//! off, and what it writes gets the prefix back.

use std::collections::BTreeMap;

use crate::c::source::{is_name, is_word_part, logical_lines, replace_words};

/// A host's spelling.
#[derive(Clone, Default)]
pub struct Names {
    /// What the host has in place of the `dict` of `dictCreate`.
    stem: String,
    /// For each plain name that the host's header has, or that must differ, what to write.
    spellings: BTreeMap<String, String>,
    /// For each name that a macro in the header gives to one of dict.c's functions, the plain name.
    renamed: BTreeMap<String, String>,
}

impl Names {
    /// Learns the spelling from a header, if that names a function like `dictCreate`.
    pub fn of(header: &str) -> Option<Self> {
        let lines = logical_lines(header);
        let tokens: Vec<_> = lines.iter().flat_map(|line| line.0.clone()).collect();
        let is_function = |name: &str| tokens.windows(2).any(|pair| pair == [name, "("]);
        let rename = |line: &[&str]| match *line {
            ["#", "define", plain, new]
                if plain.starts_with("dict") && is_name(new) && is_function(plain) =>
            {
                Some((new.into(), plain.into()))
            }
            _ => None,
        };
        let renamed = lines.iter().filter_map(|line| rename(&line.0)).collect();
        let stems = tokens.iter().filter_map(|token| token.strip_suffix("Create"));
        let stems = stems.filter(|stem| stem.ends_with("dict") || stem.ends_with("Dict"));
        // A header may have both spellings, with a macro that turns the plain one into the other.
        let stem = stems.rev().max_by_key(|&stem| stem != "dict")?.into();
        let mut names = Self { stem, renamed, ..Self::default() };
        for token in tokens {
            match names.without_prefix(token) {
                Some(plain) => _ = names.spellings.insert(plain, token.into()),
                None => _ = names.spellings.entry(token.into()).or_insert(token.into()),
            }
        }
        Some(names)
    }

    /// What comes before `dict` in the host's names, which may be nothing.
    pub fn prefix(&self) -> &str {
        &self.stem[..self.stem.len() - "dict".len()]
    }

    fn without_prefix(&self, word: &str) -> Option<String> {
        if self.stem == "dict" || self.renamed.contains_key(word) {
            return self.renamed.get(word).cloned();
        }
        let (prefix, capitals) = (self.prefix(), self.stem.to_uppercase());
        let forms = [
            (self.stem.clone(), "dict"),
            (format!("_{}", self.stem), "_dict"),
            (format!("{prefix}_dict"), "_dict"),
            (format!("_{prefix}siphash"), "siphash"),
            (format!("{prefix}siphash"), "siphash"),
            (format!("{prefix}DICT"), "DICT"),
            (capitals, "DICT"),
        ];
        forms
            .iter()
            .find_map(|(theirs, plain)| Some(format!("{plain}{}", word.strip_prefix(theirs)?)))
    }

    /// The host's text with dict.c's own names.
    pub fn plain(&self, text: &str) -> String {
        replace_words(text, is_word_part, |word| self.without_prefix(word))
    }

    /// Moves one of our names aside, because the host has something of its own by that name.
    pub fn yield_to_host(&mut self, name: &str) {
        self.spellings.insert(name.into(), format!("{}Rs_{name}", self.stem));
    }

    /// What one of our names is called in the host.
    pub fn spell(&self, name: &str) -> String {
        match (self.spellings.get(name), name.strip_prefix("dict")) {
            (Some(spelling), _) => spelling.clone(),
            (None, Some(rest)) => format!("{}{rest}", self.stem),
            (None, None) => name.into(),
        }
    }

    /// Our text with the host's names. A file's name, as in `dict.h`, stays as it is.
    pub fn spell_all(&self, text: &str) -> String {
        let is_part = |c| is_word_part(c) || c == '-';
        replace_words(&text.replace("dict.", "dict-."), is_part, |word| match word {
            "dict-" => Some("dict".into()),
            _ if word.starts_with("dict-") => None,
            _ => Some(replace_words(word, is_word_part, |name| Some(self.spell(name)))),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::Names;

    #[test]
    fn a_prefix_is_taken_off_and_put_back_where_the_host_has_it() {
        let names = Names::of("dict *m_dictCreate(m_dictType *t);\n#define dictSize(d) 0").unwrap();
        assert_eq!(names.plain("_m_dictInit(m_dictFind, am_dict)"), "_dictInit(dictFind, am_dict)");
        assert_eq!(
            names.spell_all("dict *d; dictSize(dictFindMany->dictType); /* dict-rs, dict.c */"),
            "dict *d; dictSize(m_dictFindMany->m_dictType); /* dict-rs, dict.c */"
        );
    }

    #[test]
    fn a_macro_that_renames_decides_the_symbol() {
        let names = Names::of("#define dictCreate RsDictCreate\ndict *dictCreate(void);").unwrap();
        assert_eq!((names.prefix(), &*names.spell("dictCreate")), ("Rs", "RsDictCreate"));
        assert!(Names::of("/* dictCreate */ int other;").is_none());
    }
}
