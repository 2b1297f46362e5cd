//! Rebuilds the bundled plugins that are stale. Run it as `cargo rebuild-plugins`.

use std::path::Path;

use xeric_kit::{Toolchain, bundle};

#[expect(clippy::print_stdout, reason = "this is a command")]
fn main() -> miette::Result<()> {
    let root = &Path::new(env!("CARGO_MANIFEST_DIR")).join("../../..");
    for plugin in bundle::list(root)?.into_iter().chain(bundle::list_examples(root)?) {
        if plugin.is_fresh()? {
            println!("{}: fresh", plugin.name);
        } else {
            plugin.rebuild(&Toolchain::find()?)?;
            println!("{}: rebuilt", plugin.name);
        }
    }
    Ok(())
}
