//! The hash functions. Their values for a given seed are stored data, and never change.

pub mod murmur2;
pub mod murmur3;
pub mod siphash;
pub mod times33;

/// The seeded hashes that a generation offers as `dictGenHashFunction` and its any-case form.
pub trait Hashes {
    /// A hash value.
    type Value;

    /// Hashes the bytes as they are.
    fn exact(bytes: &[u8]) -> Self::Value;

    /// Hashes the bytes so that the case of letters makes no difference.
    fn any_case(bytes: &[u8]) -> Self::Value;

    /// Sets the seed from as many of these bytes as it takes.
    fn set_seed(seed: [u8; 16]);
}
