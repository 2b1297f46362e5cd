//! The CI jobs of the manual. GitLab's scripts are run; GitHub's workflows are read here, and linted by `tests/lint`.

use std::path::Path;

use serde_json::Value;

use super::forge::Forge;
use crate::feedback::billing;
use crate::manual::blocks;
use crate::project::{Answer, Project};

/// The files of the manual whose names begin so.
fn documented(start: &str) -> Vec<Value> {
    let own = blocks("docs/review.md").into_iter().filter(|(kind, _)| kind.starts_with(&format!("yaml {start}")));
    own.map(|(_, text)| serde_yaml::from_str(&text).unwrap()).collect()
}

/// A key of a GitLab job, or of the job that it extends.
fn key_of(job: &str, key: &str) -> Value {
    let pipeline = &documented(".gitlab-ci.yml")[0];
    let inherited = pipeline[job]["extends"].as_str().and_then(|parent| pipeline[parent].get(key));
    pipeline[job].get(key).or(inherited).cloned().unwrap_or_default()
}

/// Runs a GitLab job's scripts, with variables given as `NAME=VALUE NAME=VALUE`.
fn run_job(project: &Project, job: &str, variables: &str) -> Answer {
    let lines = ["before_script", "script"].map(|key| key_of(job, key)).into_iter().flat_map(|script| match script {
        Value::Array(lines) => lines,
        line => vec![line],
    });
    let script = String::from_iter(lines.filter_map(|line| Some(format!("{}\n", line.as_str()?))));
    let programs = Path::new(env!("CARGO_BIN_EXE_xeric")).parent().unwrap();
    let mut shell = project.command("sh");
    shell.env("PATH", format!("{}:{}", programs.display(), std::env::var("PATH").unwrap()));
    Answer::of(shell.args(["-ec", &script]).envs(variables.split(' ').filter_map(|pair| pair.split_once('='))))
}

#[test]
fn gitlab_s_jobs_post_only_the_request_s_lines_of_a_merge_and_never_skip_in_silence() {
    let project = billing();
    let commit = || project.git("rev-parse HEAD").trim().to_owned();
    let base = commit();
    project.git("checkout --quiet -b request");
    project.write("xeric.yaml", "test_cmd: python3 check.py\n");
    project.commit();
    let head = commit();
    project.git("checkout --quiet main");
    project.write("theirs.py", "total = 1 + 2\n");
    project.commit();
    project.git("merge --quiet --no-edit request");

    let forge = Forge::start(&project.read("billing.py"));
    let request = format!(
        "GITLAB_CI=true CI_API_V4_URL={}/api/v4 CI_MERGE_REQUEST_PROJECT_ID=42 CI_MERGE_REQUEST_IID=7 \
         CI_MERGE_REQUEST_DIFF_BASE_SHA={base} CI_MERGE_REQUEST_SOURCE_BRANCH_SHA={head}",
        forge.url
    );
    let run = |job, variables: &str| {
        project.git("checkout --quiet --detach main");
        let answer = run_job(&project, job, &format!("{request} {variables}"));
        assert_eq!(commit(), head, "{job}");
        answer
    };
    for index in 1..=2 {
        run("xeric-shard", &format!("CI_NODE_INDEX={index} CI_NODE_TOTAL=2")).exits(0);
    }
    run("xeric-rules", "").exits(0);
    run("xeric-post", "CI_PROJECT_ID=43").exits(0).prints("cannot post comments");
    run("xeric-post", "CI_PROJECT_ID=42").exits(2).says("must not be protected");
    run("xeric-post", "CI_PROJECT_ID=42 GITLAB_TOKEN=secret").exits(0).prints("posted 4 comments");
    assert!(!project.read("report.json").contains("theirs.py"));

    // In a pipeline that is not of a merge, the variable is empty.
    run_job(&project, "xeric-post", &format!("{request} CI_MERGE_REQUEST_SOURCE_BRANCH_SHA=")).exits(0);
    assert_eq!(commit(), head);
}

#[test]
fn the_default_branch_has_an_empty_code_quality_report_to_compare_with() {
    let (project, job) = (Project::new(&[]), "xeric-baseline");
    assert!(key_of(job, "rules")[0]["if"].as_str().unwrap().contains("$CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH"));
    run_job(&project, job, "").exits(0);
    assert_eq!(project.read(key_of(job, "artifacts")["reports"]["codequality"].as_str().unwrap()), "[]\n");
}

#[test]
fn two_forks_with_a_branch_of_one_name_do_not_cancel_each_other_s_posts() {
    let workflow = &documented(".github/workflows/xeric-post.yml")[0];
    let group = workflow["concurrency"].as_str().unwrap();
    assert!(group.contains("head_repository.full_name") && group.contains("head_branch"), "{group}");
}

#[test]
fn the_artifact_steps_have_only_inputs_that_enterprise_server_s_version_takes() {
    let workflows = documented(".github/workflows/");
    let jobs = workflows.iter().flat_map(|workflow| workflow["jobs"].as_object().unwrap().values());
    let steps = jobs.flat_map(|job| job["steps"].as_array().unwrap());
    let own =
        Vec::from_iter(steps.filter(|step| step["uses"].as_str().is_some_and(|uses| uses.contains("-artifact@"))));
    assert!(!own.is_empty());
    for step in own {
        assert!(step["with"].as_object().unwrap().keys().all(|input| input == "name" || input == "path"), "{step}");
    }
}
