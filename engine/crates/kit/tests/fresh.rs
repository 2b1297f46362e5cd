use std::path::Path;

#[test]
fn the_committed_plugins_were_built_from_the_committed_sources() {
    let plugins = xeric_kit::bundle::list(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../../..")).unwrap();
    assert!(plugins.len() >= 2);
    let stale: Vec<_> =
        plugins.iter().filter(|plugin| !plugin.is_fresh().unwrap()).map(|plugin| &plugin.name).collect();
    assert!(stale.is_empty(), "stale: {stale:?}; run `cargo rebuild-plugins`");
}
