//! Telling glue/dict.c the host's names, which its own dict.c shows.

use crate::Result;
use crate::interface::Interface;
use crate::source::{Item, items};
use crate::tree::{Plan, Tree, read};

/// The host's version of the glue's first part.
pub struct Glue {
    includes: String,
    pub settings: String,
}

impl Glue {
    /// The new dict.c, with what is carried over from the old.
    pub fn around(&self, helpers: &str) -> Result<String> {
        let Self { includes, settings } = self;
        let glue = read("glue/dict.c".as_ref())?;
        Ok(format!(
            "/* Written by dict-rs's `make drop-in`, from the host's dict.c and the glue below. */\n{includes}{helpers}\n{settings}\n{glue}"
        ))
    }
}

/// Finds the allocator and the assertion handler that the host's dict.c uses.
pub fn for_host(tree: &Tree, dict_c: &str, plan: &mut Plan) -> Result<Glue> {
    let items = items(dict_c);
    let includes: Vec<_> = items.iter().filter(|item| item.is_include()).collect();
    let headers: Vec<_> = includes
        .iter()
        .filter_map(|item| tree.original(item.tokens.get(2)?.trim_matches('"')))
        .collect();
    let in_headers: Vec<_> =
        headers.iter().flat_map(|header| crate::source::items(header)).collect();
    let is_known =
        |name: &str| in_headers.iter().chain(&items).any(|item| item.tokens.contains(&name));
    let calls_in = |function: &str| {
        let is_it =
            |item: &&Item| item.is_function() && Interface::default().add(item) == [function];
        items.iter().filter(is_it).flat_map(Item::calls).collect::<Vec<_>>()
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
    let call =
        |name: &str, arguments| format!("{name}({}size)", if arguments == 2 { "1, " } else { "" });
    if arguments > 1 && !allocate.to_lowercase().contains("calloc") {
        return Err(format!(
            "this dict.c's {allocate} takes more than a size; follow the manual steps in docs/drop-in.md"
        ));
    }
    let every_call: Vec<_> = items
        .iter()
        .filter(|item| item.is_function())
        .flat_map(Item::calls)
        .filter(|(name, _)| !name.contains("try"))
        .collect();
    let zeroed = match named(&every_call, "calloc") {
        Some((name, arguments)) => call(&name, arguments),
        None => format!("__builtin_memset({}, 0, size)", call(&allocate, arguments)),
    };
    let sibling = ["malloc", "calloc", "Alloc"].iter().find(|word| allocate.contains(*word));
    let reallocate = sibling
        .map(|word| allocate.replace(word, if *word == "Alloc" { "Realloc" } else { "realloc" }));
    let reallocate = match reallocate.filter(|name| name == "realloc" || is_known(name)) {
        Some(name) => format!("{name}(block, size)"),
        None => {
            "((void)(block), (void)(size), dictFatalError(\"dict.c names no realloc\"), (void *)0)"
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
        settings
            .extend(["TRY_ALLOCATE ztrymalloc".into(), "TRY_ALLOCATE_ZEROED ztrycalloc".into()]);
    }
    if ["zmalloc", "malloc"].contains(&&*allocate) {
        settings.push("MEMORY_IS_ORDINARY".into());
    }
    let handler = in_headers
        .iter()
        .chain(&items)
        .filter(|item| item.macro_name() == Some("assert"))
        .find_map(assertion_handler);
    settings.extend(handler.map(|handler| format!("ASSERT {handler}")));
    plan.note(format!(
        "Memory comes from {allocate}, and fatal errors go to {}.",
        handler.unwrap_or("abort")
    ));

    Ok(Glue {
        includes: includes.iter().map(|item| format!("{}\n", item.text)).collect(),
        settings: settings.iter().map(|setting| format!("#define DICT_HOST_{setting}\n")).collect(),
    })
}

/// The function to which an `assert` macro passes its text, file and line.
fn assertion_handler<'a>(assert: &Item<'a>) -> Option<&'a str> {
    assert.tokens.windows(9).find_map(|call| match call {
        [handler, "(", "#", _, ",", "__FILE__", ",", "__LINE__", ")"] => Some(*handler),
        _ => None,
    })
}
