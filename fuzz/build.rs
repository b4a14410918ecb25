//! Tells the models which generation the library is being built for.

#[allow(dead_code)]
#[path = "../codegen/generation.rs"]
mod generation;

fn main() {
    generation::Generation::select("..".as_ref());
}
