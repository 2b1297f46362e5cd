//! All formats say the same thing in the same way.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use xeric_base::RepoPath;
use xeric_coverage::v8::Dump;
use xeric_coverage::{Layout, Report};

/// The same records in each format.
fn written(records: &[(u32, u32)]) -> [String; 5] {
    let each =
        |line: fn(u32, u32) -> String| records.iter().map(|(number, hits)| line(*number, *hits)).collect::<String>();
    [
        format!("TN:\n{}", each(|line, hits| format!("SF:p/a&b.c\nFN:1,f\nDA:{line},{hits}\nend_of_record\n"))),
        format!(
            "        -:    0:Source:p/a&b.c\n{}",
            each(|line, hits| match hits {
                0 => format!("    #####:{line:5}:a ? b : c;\nbranch 0 never executed\n"),
                _ => format!("{hits:8}*:{line:5}:1:2:Source:x\n        -:   99:\n"),
            })
        ),
        format!("mode: count\n{}", each(|line, hits| format!("p/a&b.c:{line}.1,{line}.9 1 {hits}\n"))),
        format!(
            r#"<coverage><class filename="p/a&amp;b.c">{}</class></coverage>"#,
            each(|line, hits| format!(r#"<line number="{line}" hits="{hits}"/>"#))
        ),
        format!(
            r#"<report><package name="p"><sourcefile name="a&amp;b.c">{}</sourcefile></package></report>"#,
            each(|line, hits| format!(r#"<line nr="{line}" ci="{hits}"/>"#))
        ),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_line_is_covered_when_any_record_has_a_hit(records in prop::collection::vec((1..12u32, 0..3u32), 1..20)) {
        for text in written(&records) {
            let report = Report::parse(text.as_bytes(), "report").unwrap();
            for line in 1..12 {
                let expected = records.iter().filter(|(own, _)| *own == line).map(|(_, hits)| *hits > 0).max();
                prop_assert_eq!(report.get("p/a&b.c").unwrap().ran(line), expected, "{}", text);
            }
        }
    }

    /// One range in another, on lines of a character that takes two units.
    #[test]
    fn in_v8s_ranges_the_innermost_decides(outer in (0..4usize, 4..8usize), inner in 0..4usize, counts: (bool, bool)) {
        let inner = (outer.0 + inner).min(outer.1);
        let range = |from: usize, to: usize, ran: bool| format!(r#"{{"startOffset": {}, "endOffset": {}, "count": {}}}"#, from * 3, to * 3 + 3, u8::from(ran));
        let ranges = [range(0, 7, true), range(outer.0, outer.1, counts.0), range(inner, inner, counts.1)].join(",");
        let dump = format!(r#"{{"result": [{{"url": "file:///a%20b.js?v=1", "functions": [{{"ranges": [{ranges}]}}]}}]}}"#);
        let dump = Dump::parse(dump.as_bytes()).unwrap();
        let found = dump.of("/a b.js".as_ref(), &"💰\n".repeat(8)).remove(0).unwrap();
        for line in 0..8 {
            let expected = if line == inner { counts.1 } else { counts.0 || !(outer.0..=outer.1).contains(&line) };
            prop_assert_eq!(found.ran(line as u32 + 1), Some(expected));
        }
        prop_assert_eq!(dump.of("/a b.js".as_ref(), "other text"), [None]);
    }

    #[test]
    fn a_damaged_source_map_is_read_or_passed_over(mappings in "[A-Za-z0-9+/,;!]{0,40}") {
        let map = format!(r#"{{"lineLengths": [3, 3], "data": {{"sources": ["file:///a.ts"], "mappings": "{mappings}"}}}}"#);
        let script = r#"{"url": "file:///a.js", "functions": [{"ranges": [{"startOffset": 0, "endOffset": 8, "count": 1}]}]}"#;
        let dump = format!(r#"{{"result": [{script}], "source-map-cache": {{"file:///a.js": {map}}}}}"#);
        let found = Dump::parse(dump.as_bytes()).unwrap().of("/a.ts".as_ref(), "").remove(0);
        prop_assert!(found.is_none_or(|found| (1..50).all(|line| found.ran(line) != Some(false))));
    }

    #[test]
    fn a_damaged_report_is_read_or_refused_by_name(format in 0..5usize, at: prop::sample::Index, junk in "[<>/\":,.0-9a\\n&é-]{0,6}", cut: bool) {
        let mut text = written(&[(1, 1), (2, 0)])[format].clone();
        let at = at.index(text.len());
        text.replace_range(at..if cut { text.len() } else { at }, &junk);
        let refusal = Report::parse(text.as_bytes(), "report").err();
        prop_assert!(refusal.is_none_or(|error| error.to_string().starts_with("report")));
    }
}

#[test]
fn a_record_goes_to_the_namesake_that_fits_best_or_to_none() {
    let files =
        ["a/util.py", "b/util.py", "util.py", "x/one/m.py", "y/one/m.py"].map(|path| RepoPath::new(path).unwrap());
    let text =
        "SF:C:\\ci\\a\\util.py\nDA:1,1\nSF:util.py\nDA:2,1\nSF:/usr/lib/dep/util.py\nDA:3,1\nSF:one/m.py\nDA:4,1\n";
    let resolved = Report::parse(text.as_bytes(), "report").unwrap().resolve(&Layout::new("/absent".as_ref(), &files));
    let lines = resolved
        .iter()
        .map(|(path, found)| (path.as_str(), (1..5).filter(|line| found.ran(*line).is_some()).collect()));
    assert_eq!(lines.collect::<BTreeMap<_, Vec<u32>>>(), [("a/util.py", vec![1]), ("util.py", vec![2])].into());
}

#[test]
fn a_go_module_named_like_one_of_its_folders_is_not_mistaken_for_it() {
    let root = tempfile::tempdir().unwrap();
    std::fs::write(root.path().join("go.mod"), "module example.com/cobra\n").unwrap();
    let files = ["cobra/main.go", "main.go"].map(|path| RepoPath::new(path).unwrap());
    let report = Report::parse(b"mode: set\nexample.com/cobra/main.go:1.1,1.5 1 0\n", "report").unwrap();
    assert_eq!(report.resolve(&Layout::new(root.path(), &files)).into_keys().collect::<Vec<_>>(), files[1..]);
}
