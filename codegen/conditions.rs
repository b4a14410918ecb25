//! The `DICT_RS_HAS_` macros, and resolving the `#if`s that test them.

use crate::codegen::generations::Capability::{
    self, AddOrFind, AutoShrink, BareCallbacks, BucketScan, EmbeddedKeys, EntryMetadata, EvenKeys,
    Links, NextFirstEntries, OpaqueEntries, Privdata, ResizeModes, TwoPhaseUnlink, ValDup,
    WidePauses,
};
use crate::codegen::generations::{Generation, Hashing};
use crate::codegen::name_of;

pub const PREFIX: &str = "DICT_RS_HAS_";

/// The macro for a capability.
pub fn macro_of(capability: Capability) -> String {
    format!("{PREFIX}{}", name_of(capability).to_uppercase())
}

/// The macros that a generation's header defines: one for each capability, and then those that name
/// the finer parts which follow from the capabilities.
pub fn macros(generation: &Generation) -> Vec<String> {
    let has = |capability| generation.capabilities.has(capability);
    let derived = [
        ("EXPONENTS", !has(Privdata)),
        ("DICT_CALLBACKS", !has(Privdata) && !has(BareCallbacks)),
        ("MURMUR2", generation.hashing == Hashing::Murmur2),
        ("EARLY_KEYS", !has(AddOrFind)),
        ("SIPHASH", generation.hashing == Hashing::SipHash),
        ("FAIR_DRAW", has(ResizeModes)),
        ("PAUSES", has(ResizeModes) && !has(WidePauses)),
        ("PLAIN_SCAN", !has(BucketScan)),
        ("OPEN_ENTRIES PLAIN_STATS RESIZE_SWITCH", !has(OpaqueEntries)),
        ("DEFRAG STACK_ITERATORS BRIEF_STATS", has(OpaqueEntries)),
        ("KEY_FIRST_ENTRIES", has(OpaqueEntries) && !has(NextFirstEntries)),
        ("DEFRAG_FUNCTIONS", has(OpaqueEntries) && !has(EmbeddedKeys)),
        ("ENTRY_SIZE", has(OpaqueEntries) && has(ValDup) && !has(Links)),
        ("OPEN_METADATA", has(EntryMetadata) && !has(OpaqueEntries)),
        ("OPAQUE_METADATA", has(EntryMetadata) && has(OpaqueEntries)),
        ("TWO_PHASE", has(TwoPhaseUnlink) && !has(Links)),
        ("MANUAL_SHRINK", !has(AutoShrink)),
        ("DICT_METADATA", has(AutoShrink)),
        ("FOR_EACH", has(EvenKeys)),
        ("ENTRY_VISITS COMPARE_MACRO", !has(Links)),
        ("COMPARE_CACHE", has(Links)),
    ];
    let derived =
        derived.into_iter().filter(|(_, holds)| *holds).flat_map(|(names, _)| names.split(' '));
    let own = Capability::ALL.iter().copied().filter(|&capability| has(capability)).map(macro_of);
    own.chain(derived.map(|name| format!("{PREFIX}{name}"))).collect()
}

/// `text` as the preprocessor would leave it, as far as its `#if`s test these macros. Others stay.
pub fn resolve(text: &str, defined: &[String]) -> String {
    // For each open `#if`, whether its present branch is taken, or `None` if it stays.
    let mut open: Vec<Option<bool>> = Vec::new();
    let keeps = |line: &&str| {
        let is_ours = match line.trim().split_once(' ').unwrap_or((line.trim(), "")) {
            ("#if" | "#ifdef" | "#ifndef", condition) => {
                let holds =
                    || evaluate(&mut condition.split(' ').collect::<String>().as_str(), defined);
                open.push(condition.contains(PREFIX).then(holds));
                condition.contains(PREFIX)
            }
            ("#else", _) => {
                open.last_mut().and_then(Option::as_mut).map(|taken| *taken ^= true).is_some()
            }
            ("#endif", _) => open.pop().flatten().is_some(),
            _ => false,
        };
        !is_ours && !open.contains(&Some(false))
    };
    let mut resolved: String = text.split_inclusive('\n').filter(keeps).collect();
    while resolved.contains("\n\n\n") {
        resolved = resolved.replace("\n\n\n", "\n\n");
    }
    resolved
}

/// Takes a condition from the start of `rest`. Where `&&` meets `||`, it must have parentheses.
fn evaluate(rest: &mut &str, defined: &[String]) -> bool {
    let operand = |rest: &mut &str| {
        let is_negated = take(rest, "!");
        take(rest, "defined");
        if take(rest, "(") {
            return (evaluate(rest, defined), take(rest, ")")).0 != is_negated;
        }
        let name;
        (name, *rest) = rest.split_at(rest.find([')', '&', '|']).unwrap_or(rest.len()));
        defined.iter().any(|known| known == name) != is_negated
    };
    let first = operand(rest);
    if take(rest, "&&") {
        evaluate(rest, defined) && first
    } else if take(rest, "||") {
        evaluate(rest, defined) || first
    } else {
        first
    }
}

fn take(rest: &mut &str, start: &str) -> bool {
    rest.strip_prefix(start).map(|after| *rest = after).is_some()
}
