//! The diff reader is held to git itself.

use std::path::Path;
use std::process::Command;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use xeric_change::{ChangedLines, Comparison, WorkTree};

fn git(folder: &Path, arguments: &str) -> Vec<u8> {
    let mut command = Command::new("git");
    command.args(["-c", "user.name=test", "-c", "user.email=test@example.com"]).args(arguments.split(' '));
    let output = command.current_dir(folder).env("GIT_CONFIG_GLOBAL", "/dev/null").output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

/// Lines that a careless reader would take for the diff's own.
fn awkward() -> impl Strategy<Value = &'static str> {
    prop::sample::select(vec!["", "-- ", "++ b/", "@@ -1 +1 @@ ", "\\ ", "diff --git ", "\x0c", "é", " "])
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    /// Every line is unique and none moves, so there is one right answer: the lines that only the new side has.
    #[test]
    fn the_added_lines_are_exactly_the_new_ones_and_the_old_file_comes_back(
        lines in prop::collection::vec((awkward(), 0..4u8), 1..30),
        name in prop::sample::select(vec!["m.py", "a b.py", "é\"q\".py", "-dash.py", "b"]),
        end in prop::sample::select(vec!["\n", "\r\n"]),
        has_last_newline: bool,
        context in 0..5u8,
    ) {
        let side = |left_out: u8| {
            let kept = lines.iter().enumerate().filter(|(_, (_, side))| *side != left_out);
            kept.map(|(n, (text, _))| format!("{text}{n}{end}")).collect::<String>() + if has_last_newline { "" } else { "last" }
        };
        let new_side = lines.iter().filter(|(_, side)| *side != 0);
        let expected: Vec<u32> = (1..).zip(new_side).filter(|(_, (_, side))| *side == 1).map(|(line, _)| line).collect();

        let folder = tempfile::tempdir().unwrap();
        git(folder.path(), "init --quiet");
        std::fs::write(folder.path().join(name), side(1)).unwrap();
        git(folder.path(), "add --all");
        git(folder.path(), "commit --quiet --message old");
        std::fs::write(folder.path().join(name), side(0)).unwrap();

        let tree = WorkTree::discover(folder.path()).unwrap();
        let diff = git(folder.path(), &format!("diff -U{context}"));
        for Comparison { change, reversals, .. } in [tree.compare_with(Some("HEAD")).unwrap(), tree.compare_by_diff(&diff, "diff").unwrap()] {
            let earlier = Vec::from_iter(reversals.values().map(|reversal| reversal.apply(side(0).as_bytes())));
            prop_assert_eq!(earlier, Vec::from_iter((!expected.is_empty()).then(|| side(1).into_bytes())));
            let found: Vec<_> = change.files.iter().map(|(path, lines)| (path.as_str(), lines.clone())).collect();
            let wanted = (!expected.is_empty()).then(|| (name, ChangedLines::Only(expected.iter().copied().collect())));
            prop_assert_eq!(found, Vec::from_iter(wanted));
        }
    }

    #[test]
    fn no_text_crashes_the_reader(lines in prop::collection::vec("(\\+\\+\\+ |@@ -|@@ -1,2 \\+|[ +\\-\\\\])?[0-9,+ @\"\\\\a/.é]{0,12}", 0..12)) {
        let folder = tempfile::tempdir().unwrap();
        let change = WorkTree::discover(folder.path()).unwrap().change_from_diff(lines.join("\n").as_bytes(), "diff");
        prop_assert!(change.map_or(true, |change| change.files.is_empty()));
    }
}
