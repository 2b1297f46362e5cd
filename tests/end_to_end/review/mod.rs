//! `review post` and `feedback pull`, each test on both forges.

mod action;
mod forge;
mod github;
mod gitlab;
mod jobs;
mod limits;

use std::sync::LazyLock;

use serde_json::Value;

use self::forge::{Comment, Forge, HEAD, Mishap};
use crate::feedback::billing;
use crate::project::{Answer, CHECK, Project};

/// A change with findings on lines 5 to 8, and a job that has only its report.
struct Review {
    author: Project,
    job: Project,
    forge: Forge,
    is_github: bool,
}

impl Review {
    fn new(is_github: bool) -> Self {
        static REPORT: LazyLock<Value> = LazyLock::new(|| billing().report("run", &[CHECK]).0);
        let author = billing();
        let review =
            Self { forge: Forge::start(&author.read("billing.py")), author, job: Project::new(&[]), is_github };
        review.hand_over(REPORT.clone());
        review
    }

    fn on_both(test: fn(&Self)) {
        for is_github in [true, false] {
            test(&Self::new(is_github));
        }
    }

    /// Gives the job a report, as one of the request's head.
    fn hand_over(&self, mut report: Value) {
        report["commit"] = HEAD.into();
        self.job.write("report.json", report.to_string());
    }

    fn push(&self) {
        self.hand_over(self.author.report("run", &[CHECK]).0);
    }

    fn edit_findings(&self, edit: impl Fn(&mut Value)) {
        let mut report: Value = serde_json::from_str(&self.job.read("report.json")).unwrap();
        report["mutants"].as_array_mut().unwrap().iter_mut().filter(|mutant| mutant["surfaced"] == true).for_each(edit);
        self.hand_over(report);
    }

    /// Leaves only the findings on these lines, since each write to GitHub takes a second.
    fn keep_lines(&self, lines: &[u64]) {
        self.edit_findings(|finding| finding["surfaced"] = lines.iter().any(|line| finding["line"] == *line).into());
    }

    /// As in a job of the forge's own CI, on an instance of one's own.
    fn with_token(&self, token: &str, words: &str) -> Answer {
        let url = &self.forge.url;
        let variables = match self.is_github {
            true => format!(
                "GITHUB_ACTIONS=true GITHUB_API_URL={url}/api/v3 GITHUB_REPOSITORY=acme/shop GITHUB_REF=refs/pull/7/merge GITHUB_TOKEN={token}"
            ),
            false => format!(
                "GITLAB_CI=true CI_API_V4_URL={url}/api/v4 CI_PROJECT_ID=acme/shop CI_MERGE_REQUEST_IID=7 GITLAB_TOKEN={token}"
            ),
        };
        Answer::of(self.job.prepare(words, &[]).envs(variables.split(' ').filter_map(|pair| pair.split_once('='))))
    }

    fn xeric(&self, words: &str) -> Answer {
        self.with_token("secret", words)
    }

    fn lines(&self) -> Vec<Option<u64>> {
        self.forge.state().comments.iter().map(|comment| comment.line).collect()
    }
}

const POST: &str = "review post report.json";

#[test]
fn a_comment_has_the_finding_s_tests_and_its_values_only_if_they_are_shared() {
    Review::on_both(|review| {
        let mut report: serde_json::Value = serde_json::from_str(&review.job.read("report.json")).unwrap();
        for mutant in report["mutants"].as_array_mut().unwrap() {
            mutant["missing"] =
                serde_json::json!({"kind": "input", "text": "hunter2\n```\n/close", "summary": "a case"});
            mutant["nearest_tests"] = serde_json::json!([{"name": "test_bill", "path": "check.py", "line": 3}]);
        }
        review.job.write("report.json", report.to_string());
        for (settings, hint) in [("values: local", "a case"), ("values: shared", "hunter2 ``` /close")] {
            review.job.write("xeric.yaml", settings);
            review.xeric(POST).exits(0);
            let body = std::mem::take(&mut review.forge.state().comments).remove(0).body;
            assert!(
                body.contains(&format!("text\nAn input is missing: {hint}\nReached by check.py:3 test_bill\n")),
                "{body}"
            );
        }
    });
}

#[test]
fn a_dry_run_prints_the_comments_that_would_be_posted_and_no_command_for_a_runner() {
    Review::on_both(|review| {
        let dry_run = || review.xeric(&format!("{POST} --dry-run")).exits(0);
        let printed = dry_run().stdout;
        assert!(!review.xeric(POST).exits(0).stdout.contains("  |"));
        let quoted = printed.lines().filter_map(|line| line.strip_prefix("  |"));
        let comments = std::mem::take(&mut review.forge.state().comments);
        assert_eq!(
            Vec::from_iter(quoted.map(str::trim)),
            Vec::from_iter(comments.iter().flat_map(|comment| comment.body.lines()).map(str::trim))
        );

        review.edit_findings(|finding| {
            for field in ["original", "replacement", "change"] {
                finding[field] = "a\n::error::b\r::error::c\n  ::error::d ##[error]e".into();
            }
        });
        let printed = dry_run().prints("::error::b").stdout;
        assert!(
            !printed.split(['\n', '\r']).any(|line| line.trim_start().starts_with("::") || line.contains("##[")),
            "{printed}"
        );
    });
}

#[test]
fn each_finding_is_posted_once_and_marked_when_a_test_kills_it() {
    Review::on_both(|review| {
        review.xeric(&format!("{POST} --dry-run")).exits(0).prints("would post 4 comments");
        assert_eq!(review.forge.state().writes, 0);
        review.xeric(POST).exits(0).prints("posted 4 comments");
        review.xeric(POST).exits(0).prints("posted 0 comments");
        assert_eq!(
            (review.lines(), review.forge.state().writes),
            ([5, 6, 7, 8].map(Some).into(), if review.is_github { 1 } else { 4 })
        );
        let first = review.forge.state().comments[3].body.clone();
        assert!(first.starts_with("No test fails when") && first.contains("```diff\n- "), "{first}");

        let check = review.author.read("check.py");
        review.author.write(
            "check.py",
            format!("import audit\nbills = []\naudit.bill = bills.append\n{check}assert bills == [21]\n"),
        );
        review.push();
        review.xeric(POST).exits(0).prints("marked 1 as killed");
        review.xeric(POST).exits(0).prints("marked 0 as killed");
        assert!(review.forge.state().comments[3].body.starts_with("✅"));

        review.author.write("check.py", check);
        review.push();
        review.xeric(POST).exits(0).prints("mark as surviving again");
        assert_eq!((review.lines().len(), &review.forge.state().comments[3].body), (4, &first));
    });
}

#[test]
fn a_gap_that_another_mutant_now_stands_for_gets_no_second_comment() {
    Review::on_both(|review| {
        review.xeric(POST).exits(0).prints("posted 4 comments");

        let mut report: serde_json::Value = serde_json::from_str(&review.job.read("report.json")).unwrap();
        let mutants = report["mutants"].as_array_mut().unwrap();
        let posted = mutants.iter_mut().find(|mutant| mutant["surfaced"] == true).unwrap();
        let mut successor = posted.clone();
        successor["id"] = "0123456789abcdef".into();
        (posted["surfaced"], posted["grouped_with"]) = (false.into(), successor["id"].clone());
        mutants.push(successor);
        review.job.write("report.json", report.to_string());
        review.xeric(POST).exits(0).prints("posted 0 comments");

        review.job.write("report.json", report.to_string().replace("grouped_with", "unknown_field"));
        review.xeric(POST).exits(0).prints("posted 1 comment");
    });
}

#[test]
fn a_line_that_is_refused_or_has_changed_since_costs_only_its_own_anchor() {
    Review::on_both(|review| {
        review.forge.state().refused_line = Some(6);
        review.forge.state().source = review.author.read("billing.py").replace("audit.trace(count + 3)", "pass");
        review.xeric(POST).exits(0).prints("post, though not on its line: billing.py:6");
        assert_eq!(review.lines(), [Some(5), None, Some(8), None]);
        assert!(review.forge.state().comments[3].body.starts_with("At `billing.py:7`"));
    });
}

#[test]
fn rate_limits_are_waited_out_and_a_lost_answer_makes_no_twin() {
    Review::on_both(|review| {
        review.forge.state().mishaps = [Mishap::Limit(403), Mishap::Limit(429), Mishap::LostAnswer].into();
        review.xeric(POST).exits(0).says("trying again in 2 s").says("looking again");
        assert_eq!(review.lines(), [5, 6, 7, 8].map(Some));
    });
}

#[test]
fn a_wrong_token_request_or_report_is_named() {
    Review::on_both(|review| {
        review.with_token("", POST).exits(2).says("there is no token");
        let refused = review.with_token("mistaken", POST).exits(2).says("401").says("check the token");
        assert!(!refused.stderr.contains("mistaken"));
        review.xeric(&format!("{POST} --pr 8")).exits(2).says("check --api-url, --repo and --pr");
        review.job.xeric(POST).exits(2).says("give --forge");
        review.job.write("report.json", "[]");
        review.xeric(POST).exits(2).says("is not a report of xeric");
    });
}

#[test]
fn thumbs_and_replies_become_feedback_in_a_clone_that_never_had_the_code() {
    Review::on_both(|review| {
        review.xeric(POST).exits(0);
        let reply = |under, by: &str, body: &str| Comment {
            under: Some(under),
            by: by.to_owned(),
            body: body.to_owned(),
            ..Comment::default()
        };
        let mut state = review.forge.state();
        state.comments[0].thumbs = vec![("a", false), ("b", false), ("c", true)];
        state.comments[3].thumbs = vec![("a", false)];
        state.comments.extend([
            reply(0, "a", "Only people read these."),
            reply(1, "b", "What is this?"),
            reply(3, "a", "Please fix: that is money"),
        ]);
        drop(state);

        review.xeric("feedback pull --dry-run").exits(0).prints("would pull 4 votes");
        review.job.xeric("feedback list").prints("no feedback yet");
        review.xeric("feedback pull").exits(0).prints("pulled 4 votes; 0 known");
        review.xeric("feedback pull --pr 7").exits(0).prints("pulled 0 votes; 4 known");
        let listed = review.job.report("feedback list", &[]);
        let facts = listed
            .list("feedback")
            .iter()
            .map(|entry| format!("{} {} {}", entry["line"], entry["label"], entry["votes"][0]["note"]));
        assert_eq!(
            Vec::from_iter(facts),
            [r#"5 "not-useful" "Only people read these.""#, r#"8 "please-fix" "that is money""#]
        );
        review.job.xeric("rules suggest").exits(0).prints("audit.note");
    });
}

#[test]
fn an_answer_to_an_undone_edit_is_pulled_without_the_earlier_code() {
    let source = |result: &str| format!("def label(name):\n    return {result}\n");
    let check = "from billing import label\nassert label('a') == 'a'\n";
    let author = Project::in_git(&[("billing.py", &source("name")), ("check.py", check)]);
    author.write("billing.py", source("format(name, '.9')"));
    let forge = Forge::start(&author.read("billing.py"));
    let review = Review { forge, author, job: Project::new(&[]), is_github: true };
    review.job.write("report.json", review.author.report("run --select all", &[CHECK]).0.to_string());
    review.xeric(POST).exits(0).prints("posted 1 comment");
    review.forge.state().comments[0].thumbs = vec![("a", true)];
    review.xeric("feedback pull").exits(0).prints("pulled 1 vote");
    review.job.xeric("feedback list").prints("REV  format(name, '.9')  →  name");
}
