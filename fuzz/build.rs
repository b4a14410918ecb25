//! Tells the models which generation the library is being built for.

#[path = "../codegen/generation.rs"]
mod generation;

fn main() {
    generation::Generation::from_env().configure_rustc();
}
