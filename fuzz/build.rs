//! Tells the models which generation the library is being built for.

#[path = "../codegen/mod.rs"]
mod codegen;

fn main() {
    codegen::select();
}
