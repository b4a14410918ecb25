//! Telling glue/dict.c the host's names for its allocator and assertions, which its own dict.c shows.

use crate::Result;
use crate::definitions::Definitions;
use crate::source::{Builds, Item};

/// The host's version of the glue's first part.
pub struct Glue {
    pub settings: String,
    /// What to tell the user.
    pub note: String,
}

impl Glue {
    /// Finds the allocator and the assertion handler that the host's dict.c uses. `headers` are the
    /// items of the files that it includes.
    pub fn for_host(host: &Definitions, headers: &[Item]) -> Result<Self> {
        let own = || {
            host.all.iter().map(|each| &each.item).filter(|item| item.builds == Builds::Ordinary)
        };
        let is_known =
            |name: &str| headers.iter().chain(own()).any(|item| item.tokens.contains(&name));
        let calls_in = |function: &str| {
            let items = host.named(function).map(|index| &host.all[index].item);
            items.filter(|item| item.is_function()).flat_map(Item::calls).collect::<Vec<_>>()
        };
        let named = |calls: &[(&'_ str, usize)], word: &str| {
            let found = calls.iter().rfind(|(name, _)| name.to_lowercase().contains(word));
            found.map(|&(name, arguments)| (name.to_owned(), arguments))
        };

        let (Some((allocate, arguments)), Some((release, 1))) =
            (named(&calls_in("dictCreate"), "alloc"), named(&calls_in("dictRelease"), "free"))
        else {
            return Err("cannot tell what this dict.c allocates and frees with; follow the manual steps in docs/drop-in.md".into());
        };
        let call = |name: &str, arguments| {
            format!("{name}({}size)", if arguments == 2 { "1, " } else { "" })
        };
        if arguments > 1 && !allocate.to_lowercase().contains("calloc") {
            return Err(format!(
                "this dict.c's {allocate} takes more than a size; follow the manual steps in docs/drop-in.md"
            ));
        }
        let every_call = own().filter(|item| item.is_function()).flat_map(Item::calls);
        let every_call: Vec<_> = every_call.filter(|(name, _)| !name.contains("try")).collect();
        let zeroed = match named(&every_call, "calloc") {
            Some((name, arguments)) => call(&name, arguments),
            None => format!(
                "__extension__({{ void *block = {}; block ? __builtin_memset(block, 0, size) : block; }})",
                call(&allocate, arguments)
            ),
        };
        let siblings = [
            ("malloc", "realloc"),
            ("calloc", "realloc"),
            ("zalloc", "realloc"),
            ("Alloc", "Realloc"),
            ("ALLOC", "REALLOC"),
        ];
        let sibling = siblings.iter().find(|(word, _)| allocate.contains(word));
        let reallocate = sibling.map(|(word, other)| allocate.replace(word, other));
        let reallocate = match reallocate.filter(|name| name == "realloc" || is_known(name)) {
            Some(name) => format!("{name}(block, size)"),
            None => {
                "((void)(block), (void)(size), abort(), (void *)0) /* dict.c names no realloc */"
                    .into()
            }
        };
        let mut settings = vec![
            format!("ALLOCATE(size) {}", call(&allocate, arguments)),
            format!("ALLOCATE_ZEROED(size) {zeroed}"),
            format!("REALLOCATE(block, size) {reallocate}"),
            format!("RELEASE(block) {release}(block)"),
        ];
        if allocate == "zmalloc" && is_known("ztrymalloc") && is_known("ztrycalloc") {
            settings.extend([
                "TRY_ALLOCATE ztrymalloc".into(),
                "TRY_ALLOCATE_ZEROED ztrycalloc".into(),
            ]);
        }
        if ["zmalloc", "malloc"].contains(&&*allocate) {
            settings.push("MEMORY_IS_ORDINARY".into());
        }
        let asserts =
            headers.iter().chain(own()).filter(|item| item.macro_name() == Some("assert"));
        let handler = asserts.filter_map(assertion_handler).next();
        settings.extend(handler.map(|handler| format!("ASSERT {handler}")));
        Ok(Self {
            settings: settings
                .iter()
                .map(|setting| format!("#define DICT_HOST_{setting}\n"))
                .collect(),
            note: format!(
                "Memory comes from {allocate}, and fatal errors go to {}.",
                handler.unwrap_or("abort")
            ),
        })
    }
}

/// The function to which an `assert` macro passes its text, file and line.
fn assertion_handler<'a>(assert: &Item<'a>) -> Option<&'a str> {
    assert.tokens.windows(9).find_map(|call| match call {
        [handler, "(", "#", _, ",", "__FILE__", ",", "__LINE__", ")"] => Some(*handler),
        _ => None,
    })
}
