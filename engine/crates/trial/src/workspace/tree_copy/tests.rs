//! Whatever a test does to a copy, a reset undoes it, with a watch or without.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

const PLACES: [&str; 12] = ["", "a", "a/b", "a/b/f", "a/f", "a/new", "a/new/f", "a.b", "f", "link", "made", "made/f"];

fn blueprint(original: &Path, padding: usize) -> Blueprint {
    let folders = ["", "a", "a/b", "pad"].map(|path| (path.into(), Recipe::Folder));
    let files = ["a/b/f", "a/f", "a.b", "f"].map(|path| (path.into(), Recipe::File(original.join("f"))));
    let padding = (0..padding).map(|number| (format!("pad/{number}").into(), Recipe::Text(Vec::new())));
    fs::write(original.join("f"), "first").unwrap();
    let entries =
        folders.into_iter().chain(files).chain(padding).chain([("link".into(), Recipe::InnerLink("a".into()))]);
    Blueprint { entries: entries.collect(), ..Blueprint::default() }
}

fn contents(root: &Path) -> Vec<(PathBuf, fs::FileType, fs::Permissions, Option<Vec<u8>>)> {
    let entries = WalkDir::new(root).follow_root_links(false).sort_by_file_name().into_iter().map(Result::unwrap);
    let describe = |entry: walkdir::DirEntry| {
        let (mode, content) = (entry.metadata().unwrap().permissions(), fs::read(entry.path()).ok());
        (entry.path().to_owned(), entry.file_type(), mode, content)
    };
    entries.map(describe).collect()
}

/// Many of these fail, and that does not matter.
fn spoil(copy: &TreeCopy<'_>, outside: &Path, (deed, here, there): (u8, usize, usize)) -> io::Result<()> {
    let [here, there] = [here, there].map(|at| copy.path_of(PLACES[at].as_ref()));
    match deed {
        0 => fs::write(here, "spoilt"),
        1 => remove(&here),
        2 => fs::create_dir(here),
        3 => fs::rename(here, there),
        4 => remove(&here).and_then(|()| platform::symlink(outside, &here)),
        _ => {
            let mut mode = here.metadata()?.permissions();
            mode.set_readonly(true);
            fs::set_permissions(here, mode)
        }
    }
}

fn deeds() -> impl Strategy<Value = Vec<(u8, usize, usize)>> {
    proptest::collection::vec((0..6u8, 0..PLACES.len(), 0..PLACES.len()), 0..4)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_reset_undoes_anything(is_large: bool, rounds in proptest::collection::vec(deeds(), 12)) {
        let (home, interrupt) = (tempfile::tempdir().unwrap(), &Interrupt::default());
        let (blueprint, outside) = (blueprint(home.path(), if is_large { MANY } else { 0 }), home.path().join("outside"));
        fs::create_dir(&outside).unwrap();
        let mut copy = TreeCopy::new(home.path().join("copy"), &blueprint);
        copy.start_over(interrupt).unwrap();
        let first = contents(&copy.root);
        for round in rounds {
            copy.put("a/f".as_ref(), b"mutant").unwrap();
            round.into_iter().for_each(|deed| drop(spoil(&copy, &outside, deed)));
            let beyond = contents(&outside);
            prop_assert!(copy.reset(interrupt).unwrap());
            prop_assert!(contents(&copy.root) == first);
            prop_assert_eq!(contents(&outside), beyond);
            prop_assert_eq!(copy.watch.is_some(), is_large && cfg!(target_os = "linux"));
        }
    }
}

#[test]
fn what_is_kept_or_adopted_stays_until_it_is_spoilt() {
    for padding in [0, MANY] {
        let (home, interrupt) = (tempfile::tempdir().unwrap(), &Interrupt::default());
        let (blueprint, root) = (blueprint(home.path(), padding), &home.path().join("copy"));
        let mut copy = TreeCopy::new(root.clone(), &blueprint);
        copy.keep(std::iter::once("a/b".into()));
        copy.start_over(interrupt).unwrap();
        fs::create_dir(root.join("made")).unwrap();
        ["made/f", "a/b/new"].iter().for_each(|path| fs::write(root.join(path), "built").unwrap());
        copy.adopt_all(true);
        assert!(copy.reset(interrupt).unwrap());

        fs::write(root.join("made/litter"), "").unwrap();
        assert!(copy.reset(interrupt).unwrap());
        assert_eq!(["made/f", "a/b/new", "made/litter"].map(|path| root.join(path).exists()), [true, true, false]);
        fs::write(root.join("made/f"), "spoilt").unwrap();
        assert!(!copy.reset(interrupt).unwrap());
        copy.start_over(interrupt).unwrap();
        assert_eq!(["made", "a/b/new"].map(|path| root.join(path).exists()), [false, true]);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_large_copy_is_looked_over_only_where_it_was_touched_unless_that_is_too_much_to_tell() {
    let (home, interrupt) = (tempfile::tempdir().unwrap(), &Interrupt::default());
    let (blueprint, root) = (blueprint(home.path(), MANY), &home.path().join("copy"));
    let mut copy = TreeCopy::new(root.clone(), &blueprint);
    (0..2).for_each(|_| copy.start_over(interrupt).unwrap());
    fs::write(root.join("a/f"), "spoilt").unwrap();
    fs::remove_dir_all(root.join("a/b")).unwrap();
    assert_eq!(copy.suspects(), ["a/b", "a/f"].map(PathBuf::from));

    copy.start_over(interrupt).unwrap();
    let most: usize = fs::read_to_string("/proc/sys/fs/inotify/max_queued_events").unwrap().trim().parse().unwrap();
    (0..most).for_each(|number| fs::write(root.join(format!("pad/{}", number % 2)), "").unwrap());
    fs::write(root.join("f"), "spoilt").unwrap();
    copy.reset(interrupt).unwrap();
    assert_eq!(fs::read(root.join("f")).unwrap(), b"first");
}
