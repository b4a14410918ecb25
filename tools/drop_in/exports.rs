//! The C functions through which a host calls the library. Each is one jump.
//!
//! Being C, they get what the host's flags ask of any function: its visibility, a landing pad, and a
//! place in the index of a static library, from which link-time optimisation hides assembly language.

use std::collections::BTreeSet;

use crate::Result;
use crate::assembly::hidden_name;
use crate::names::Names;
use crate::source::{self, inside, is_name, split};

/// The library asks for a backtrace to tell whether a fatal handler is running, and can do without.
const BACKTRACE: &str = "(void **frames, int room) {
#ifdef __GLIBC__
    extern int backtrace(void **, int);
    return backtrace(frames, room);
#else
    return 0;
#endif
}
";

/// glibc's `pthread_atfork` needs this symbol of the start files, which a host may link without.
const DSO_HANDLE: &str = r#"#if defined(__GLIBC__) && defined(__PIC__) && !defined(__cplusplus)
__attribute__((weak, used, visibility("hidden"))) void *__dso_handle = &__dso_handle;
#endif
"#;

/// A parameter's name is its last word, or for a pointer to a function the one after the first `(*`.
fn name_of<'a>(parameter: &[&'a str]) -> Option<&'a str> {
    let of_function =
        parameter.windows(3).find(|tokens| tokens[..2] == ["(", "*"]).map(|tokens| tokens[2]);
    of_function.or(parameter.last().copied()).filter(|&name| name != "void")
}

/// Defines each of these `functions`, from its prototype in our `header`.
pub fn define(header: &str, functions: &BTreeSet<String>, names: &Names) -> Result<String> {
    let hidden = "__attribute__((visibility(\"hidden\")))";
    let backtrace = hidden_name(&names.spell("dictBacktrace"));
    let (mut protection, mut definitions) = (
        String::new(),
        format!("{hidden} __attribute__((used)) int {backtrace}{BACKTRACE}{DSO_HANDLE}"),
    );
    for item in
        source::items(header)?.iter().filter(|item| !item.is_directive() && !item.is_function())
    {
        let is_its_name =
            |pair: &[&str]| pair[1] == "(" && is_name(pair[0]) && functions.contains(pair[0]);
        let Some(at) = item.tokens.windows(2).position(is_its_name) else { continue };
        let (name, parameters) = (names.spell(item.tokens[at]), inside(&item.tokens[at + 1..]));
        let arguments: Vec<_> = split(parameters, ",").into_iter().filter_map(name_of).collect();
        let [result, parameters, arguments] =
            [item.tokens[..at].join(" "), parameters.join(" "), arguments.join(", ")]
                .map(|text| names.spell_all(&text));
        let inner = hidden_name(&name);
        protection += &format!("\".protected {name}\\n\"\n");
        definitions += &format!(
            "{hidden} {result} {inner}({parameters});\n\
             __attribute__((used)) {result} ({name})({parameters}) {{ return {inner}({arguments}); }}\n"
        );
    }
    Ok(format!(
        "/* A module must use its own copy, even inside a server that exports the same names. If the host's\n \
         * flags hide these functions, the compiler's own directives come later and prevail. */\n\
         #ifdef __ELF__\n__asm__({protection}\"\");\n#endif\n\
         #ifdef __cplusplus\nextern \"C\" {{\n#endif\n{definitions}#ifdef __cplusplus\n}}\n#endif\n"
    ))
}
