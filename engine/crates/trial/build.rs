//! The crate embeds this folder, and cargo would not notice a file added to it.

fn main() {
    println!("cargo::rerun-if-changed=helpers");
}
