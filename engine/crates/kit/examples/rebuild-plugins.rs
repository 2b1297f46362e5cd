//! Rebuilds the bundled plugins that are stale. Run it as `cargo rebuild-plugins`.

use std::path::Path;

use xeric_kit::{Toolchain, bundle};

#[expect(clippy::print_stdout, reason = "this is a command")]
fn main() -> miette::Result<()> {
    for plugin in bundle::list(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../../.."))? {
        if plugin.is_fresh()? {
            println!("{}: fresh", plugin.name);
        } else {
            plugin.rebuild(&Toolchain::find()?)?;
            println!("{}: rebuilt", plugin.name);
        }
    }
    Ok(())
}
