//! Telling glue/dict.c the host's allocator and assertion handler.

use crate::Result;
use crate::c::source::{Call, Item};
use crate::read::services::Services;

/// The host's version of the glue's first part.
pub struct Glue {
    pub settings: String,
    /// What to tell the user.
    pub note: String,
}

/// A call of the same function for `size` bytes. One that takes two arguments is called as calloc is.
fn for_size(call: Call) -> String {
    format!("{}({}size)", call.name, if call.count() == 2 { "1, " } else { "" })
}

impl Glue {
    /// `visible` are the items of dict.c and of the files that it includes.
    pub fn for_host(services: &Services, visible: &[&Item]) -> Result<Self> {
        let advice = "follow the manual steps in docs/drop-in.md";
        let (Some(allocate), Some(release)) = (services.allocate, services.release) else {
            return Err(format!("cannot tell what this dict.c allocates and frees with; {advice}"));
        };
        if allocate.count() > 1 && !allocate.is_for_one_block() {
            return Err(format!(
                "this dict.c's {} takes more than a size; {advice}",
                allocate.name
            ));
        }
        let is_allocate =
            |call: &Call| services.resolve(call.name) == services.resolve(allocate.name);
        let zeroing =
            services.allocate_zeroed.filter(|call| !is_allocate(call) || call.count() == 2);
        let zeroed = zeroing.map_or(
            format!(
                "__extension__({{ void *block = {}; block ? __builtin_memset(block, 0, size) : block; }})",
                for_size(allocate)
            ),
            for_size,
        );
        let mut settings = String::new();
        let mut define = |setting: &str| settings += &format!("#define DICT_HOST_{setting}\n");
        define(&format!("ALLOCATE(size) {}", for_size(allocate)));
        define(&format!("ALLOCATE_ZEROED(size) {zeroed}"));
        // Before Redis 7.4 no dict.c reallocates, but our strings do, for a host that uses those.
        let is_declared = |name| visible.iter().any(|item| item.tokens.contains(&name));
        let reallocate =
            services.reallocate.map(|call| call.name).or(match services.resolve(allocate.name) {
                "zmalloc" if is_declared("zrealloc") => Some("zrealloc"),
                "malloc" | "calloc" => Some("realloc"),
                _ => None,
            });
        if let Some(name) = reallocate {
            define(&format!("REALLOCATE(block, size) {name}(block, size)"));
        }
        define(&format!("RELEASE(block) {}(block)", release.name));
        if services.resolve(allocate.name) == "zmalloc" && is_declared("ztrymalloc") {
            define("TRY_ALLOCATE ztrymalloc");
        }
        // Memory from any other function may be locked or shared, so its pages must be left alone.
        let is_plain = |call: Call| {
            ["zmalloc", "zcalloc", "malloc", "calloc"].contains(&services.resolve(call.name))
        };
        if is_plain(allocate) && zeroing.is_none_or(is_plain) {
            define("MEMORY_IS_ORDINARY");
        }
        let asserts = visible.iter().filter(|item| item.macro_name() == Some("assert"));
        let handler = asserts.copied().find_map(assertion_handler);
        if let Some(handler) = handler {
            define(&format!("ASSERT {handler}"));
        }
        // The glue takes this function's address, which a macro lacks.
        if let Some(call) = services.try_allocate_zeroed {
            define("TRY_ALLOCATE_ZEROED dictHostTryAllocateZeroed");
            settings += &format!(
                "static void *dictHostTryAllocateZeroed(size_t size) {{ return {}; }}\n",
                for_size(call)
            );
        }
        let (name, handler) = (allocate.name, handler.unwrap_or("abort"));
        Ok(Self {
            settings,
            note: format!("Memory comes from {name}, and fatal errors go to {handler}."),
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
