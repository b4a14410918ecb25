//! Another Rust static library, with std and a panic runtime of its own.

#[unsafe(no_mangle)]
extern "C" fn other_rust() -> usize {
    format!("{:?}", std::env::args()).len()
}
