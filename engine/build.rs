//! The binary embeds these folders, and cargo would not notice a file added to them.

fn main() {
    println!("cargo::rerun-if-changed=../rules");
    println!("cargo::rerun-if-changed=../plugins/built");
    println!("cargo::rerun-if-changed=web");
}
