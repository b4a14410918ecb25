//! Digests of text. Hosts and `releases/` store them, so their values never change.

/// 32-bit FNV-1a of the words, each followed by a space.
pub fn digest<'a>(words: impl IntoIterator<Item = &'a str>) -> String {
    let bytes = words.into_iter().flat_map(|word| word.bytes().chain([b' ']));
    let step = |hash: u32, byte: u8| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
    format!("{:08x}", bytes.fold(0x811c_9dc5, step))
}
