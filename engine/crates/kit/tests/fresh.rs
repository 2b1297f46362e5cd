use std::path::Path;

#[test]
fn the_committed_plugins_were_built_from_the_committed_sources() {
    let root = &Path::new(env!("CARGO_MANIFEST_DIR")).join("../../..");
    let mut plugins = xeric_kit::bundle::list(root).unwrap();
    plugins.extend(xeric_kit::bundle::list_examples(root).unwrap());
    assert!(plugins.len() >= 2);
    let stale: Vec<_> =
        plugins.iter().filter(|plugin| !plugin.is_fresh().unwrap()).map(|plugin| &plugin.name).collect();
    assert!(stale.is_empty(), "stale: {stale:?}; run `cargo rebuild-plugins`");
}
