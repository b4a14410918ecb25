//! The C functions through which a host calls the library. Each is one jump.
//!
//! Being C, they get what the host's flags ask of any function: its visibility, a landing pad, and a
//! place in the index of a static library, from which link-time optimisation hides assembly language.
//!
//! A module must use its own copy, even inside a server that exports the same names. Protected symbols
//! would see to that, but a program that is not position-independent cannot take their addresses. So
//! each function has a second name, which is protected, and code for a shared object calls that one.

use std::collections::BTreeSet;

use crate::Result;
use crate::c::names::Names;
use crate::c::source::{self, inside, is_name, split};
use crate::change::assembly::hidden_name;

/// The functions of glibc's own that the library calls, and the names of the stand-ins that it calls in a host.
pub const STAND_INS: [(&str, &str); 2] =
    [("backtrace", "dictBacktrace"), ("__register_atfork", "dictAtFork")];

/// The stand-ins, which serve a host on any C library. The library asks for a backtrace to tell whether a
/// fatal handler is running, and can do without. `__dso_handle` is from the start files, which a host may lack.
const STAND_IN_CODE: &str = r#"#define DICT_RS_STAND_IN __attribute__((visibility("hidden"), used))
DICT_RS_STAND_IN int dictBacktrace_rs(void **frames, int room) {
#ifdef __GLIBC__
    extern int backtrace(void **, int);
    return backtrace(frames, room);
#else
    return 0;
#endif
}
#ifdef __linux__
typedef void dictRsForkHandler(void);
DICT_RS_STAND_IN int dictAtFork_rs(dictRsForkHandler *before, dictRsForkHandler *parent, dictRsForkHandler *child, void *owner) {
#ifdef __GLIBC__
    extern int __register_atfork(dictRsForkHandler *, dictRsForkHandler *, dictRsForkHandler *, void *);
    return __register_atfork(before, parent, child, owner);
#else
    extern int pthread_atfork(dictRsForkHandler *, dictRsForkHandler *, dictRsForkHandler *);
    return pthread_atfork(before, parent, child);
#endif
}
#if defined(__PIC__) && !defined(__cplusplus)
__attribute__((weak, used, visibility("hidden"))) void *__dso_handle = &__dso_handle;
#endif
#endif
"#;

/// Starts the declaration of a function of the library's, which its assembly language hides in any case.
/// In Thumb code, clang takes any function whose visibility it states to be Thumb code too.
const DECLARE: &str = r#"#ifdef __thumb__
#define DICT_RS_DECLARE
#else
#define DICT_RS_DECLARE __attribute__((visibility("hidden")))
#endif
"#;

/// Gives a function whichever of its two names the compiler has not.
const ALIAS: &str = r#"#ifdef DICT_RS_BINDS_LOCALLY
#define DICT_RS_ALIAS(name) extern __typeof__(name) name##_plain __asm__(#name) __attribute__((alias(#name "_local")));
#elif defined(__ELF__)
#define DICT_RS_ALIAS(name) extern __typeof__(name) name##_local __attribute__((alias(#name)));
#else
#define DICT_RS_ALIAS(name)
#endif
"#;

/// What goes before our header, so that code for a shared object calls `functions` by their second names.
pub fn bind_locally(functions: &BTreeSet<String>, names: &Names) -> String {
    let rename = |name: String| format!("#pragma redefine_extname {name} {name}_local\n");
    let renames: String = functions.iter().map(|name| rename(names.spell(name))).collect();
    format!(
        "/* A module must use its own copy, even inside a server that exports the same names. */\n\
         #if defined(__ELF__) && defined(__PIC__) && !defined(__PIE__)\n#define DICT_RS_BINDS_LOCALLY\n{renames}#endif\n"
    )
}

/// A parameter's name is its last word, or for a pointer to a function the one after the first `(*`.
fn name_of<'a>(parameter: &[&'a str]) -> Option<&'a str> {
    let of_function =
        parameter.windows(3).find(|tokens| tokens[..2] == ["(", "*"]).map(|tokens| tokens[2]);
    of_function.or(parameter.last().copied()).filter(|&name| name != "void")
}

/// Defines each of these `functions`, from its prototype in our `header`.
pub fn define(header: &str, functions: &BTreeSet<String>, names: &Names) -> Result<String> {
    let stand_ins = STAND_INS.iter().fold(STAND_IN_CODE.to_owned(), |code, (_, name)| {
        code.replace(&hidden_name(name), &hidden_name(&names.spell(name)))
    });
    let (mut protection, mut definitions) = (String::new(), stand_ins + DECLARE + ALIAS);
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
        protection += &format!("\".protected {name}_local\\n\"\n");
        definitions += &format!(
            "DICT_RS_DECLARE {result} {inner}({parameters});\n\
             __attribute__((used)) {result} ({name})({parameters}) {{ return {inner}({arguments}); }}\n\
             DICT_RS_ALIAS({name})\n"
        );
    }
    Ok(format!(
        "/* If the host's flags hide these functions, the compiler's own directives come later and prevail. */\n\
         #ifdef __ELF__\n__asm__({protection}\"\");\n#endif\n\
         #ifdef __cplusplus\nextern \"C\" {{\n#endif\n{definitions}#ifdef __cplusplus\n}}\n#endif\n"
    ))
}
