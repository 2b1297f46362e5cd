use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::json;

use super::*;

fn attempt(label: &str, status: &str, uri: &str) -> Value {
    let files = json!([{"name": "test.log", "uri": "file:///test.log"}, {"name": "test.lcov", "uri": uri}]);
    let result = json!({
        "status": status,
        "testActionOutput": files,
        "testAttemptStartMillisEpoch": "1000",
        "testAttemptDurationMillis": "250",
    });
    json!({"id": {"testResult": {"label": label}}, "testResult": result})
}

fn summary(label: &str, status: &str) -> Value {
    json!({"id": {"testSummary": {"label": label}}, "testSummary": {"overallStatus": status}})
}

fn failed_action(kind: &str) -> Value {
    json!({"id": {"actionCompleted": {"label": "//a:t"}}, "action": {"exitCode": 1, "type": kind}})
}

fn text(events: &[Value]) -> String {
    events.iter().map(|event| format!("{event}\n")).collect()
}

#[test]
fn a_failed_test_is_told_from_a_failed_build_whatever_the_exit_code() {
    let test = Events::parse(&text(&[attempt("//a:t", "FAILED", ""), failed_action("TestRunner")]));
    let build = Events::parse(&text(&[failed_action("CppCompile"), summary("//a:t", "FAILED_TO_BUILD")]));
    for code in [ExitCode::BuildFailed, ExitCode::PartlyFailed] {
        assert_eq!((test.reading(code), build.reading(code)), (Reading::Plain, Reading::DidNotBuild));
    }
    assert!(build.targets.is_empty());
}

#[test]
fn a_fault_of_a_service_or_a_download_is_neither() {
    let lost = Events::parse(&text(&[attempt("//a:t", "REMOTE_FAILURE", ""), summary("//a:t", "REMOTE_FAILURE")]));
    assert_eq!(lost.reading(ExitCode::PartlyFailed), Reading::ToolFailed);
    assert_eq!(Events::default().reading(ExitCode::BuildFailed), Reading::ToolFailed);
    assert_eq!(Events::parse(&text(&[failed_action("CppCompile")])).reading(ExitCode::Other), Reading::ToolFailed);
}

#[test]
fn a_target_passes_by_its_summary_and_not_by_one_shard() {
    let events = Events::parse(&text(&[
        attempt("//a:flaky", "FAILED", ""),
        attempt("@@//a:flaky", "PASSED", ""),
        summary("@//a:flaky", "FLAKY"),
        attempt("//a:sharded", "TIMEOUT", ""),
        attempt("//a:sharded", "PASSED", ""),
        attempt("//a:stopped", "PASSED", ""),
        json!({"id": {"testSummary": {"label": "//a:stopped"}}, "aborted": {}}),
        json!({"id": {"testResult": {"label": "//a:skipped"}}, "aborted": {"reason": "SKIPPED"}}),
    ]));
    let fates = Vec::from_iter(events.targets.iter().map(|(label, run)| (label.as_str(), run.fate)));
    assert_eq!(
        fates,
        [("//a:flaky", Fate::Passed), ("//a:sharded", Fate::OutOfTime), ("//a:stopped", Fate::Unfinished)]
    );
    assert_eq!(events.time_in_tests(), Some(Duration::from_millis(250)));
}

#[test]
fn a_report_in_a_remote_cache_is_known_to_be_missing() {
    let shards = [attempt("//a:t", "PASSED", "file:///a%20b/c.dat"), attempt("//a:t", "PASSED", "bytestream://c/1")];
    assert_eq!(Events::parse(&text(&shards)).targets["//a:t"].reports, [Some("/a b/c.dat".into()), None]);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 128, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn each_target_has_its_fate_in_any_order_and_among_any_noise(
        (fates, order) in prop::collection::vec(0..3usize, 1..8).prop_flat_map(|fates| {
            let order = Just(Vec::from_iter(0..fates.len() * 2)).prop_shuffle();
            (Just(fates), order)
        }),
        noise in r#"(\{"id":|\{"testResult":|"label"|[\[\]{}:,é%]|null|7){0,8}"#,
        uri in "(file://|%|2|é|/){0,6}",
    ) {
        const FATES: [(&str, Fate); 3] = [("PASSED", Fate::Passed), ("FAILED", Fate::Failed), ("TIMEOUT", Fate::OutOfTime)];
        let line = |at: &usize| {
            let (label, status) = (format!("//a:t{}", at / 2), FATES[fates[at / 2]].0);
            format!("{}\n{noise}\n", if at.is_multiple_of(2) { attempt(&label, status, &uri) } else { summary(&label, status) })
        };
        let events = Events::parse(&String::from_iter(order.iter().map(line)));
        let found = Vec::from_iter(events.targets.values().map(|run| run.fate));
        prop_assert_eq!(found, Vec::from_iter(fates.iter().map(|fate| FATES[*fate].1)));
    }

    #[test]
    fn a_file_that_is_cut_short_never_passes_a_target(cut in any::<prop::sample::Index>()) {
        let whole = text(&[attempt("//a:t", "PASSED", "file:///c.dat"), summary("//a:t", "PASSED")]);
        prop_assert_eq!(Events::parse(&whole[..cut.index(whole.len() - 1)]).with_fate(Fate::Passed).count(), 0);
    }
}
