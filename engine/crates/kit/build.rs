//! The scaffold embeds the SDK, and cargo would not notice a file added to it.

fn main() {
    println!("cargo::rerun-if-changed=../../../sdk/src");
}
