//! C and Python in one Bazel workspace. A start of Bazel is dear, so one workspace serves all that is checked.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Stdio;

use serde_json::{Value, json};

use super::assert_as_marked;
use crate::project::{Project, Report, plain, repository, wait_until};

const PRICE: &str = "int last;
int price(int count) {
    last = count + 2; // survived
    return count * 7; // killed
}
int fee(int count) {
    return count + 5; // killed
}
int unused(int count) {
    return count - 1; // not_covered
}
static void settle(void) {}
void close_till(void) {
    settle();
}
void idle(void) {}
";
const STOCK: &str = "def drain(left):
    while left:
        left -= 1


def double(count):
    return count * 2  # killed


def triple(count):
    return count * 3  # killed
";

/// Adds a test target to a package, with its one file.
fn add_test(project: &Project, rule: &str, file: &str, attributes: &str, source: &str) {
    let (package, name) = file.split_once('/').unwrap();
    let build = format!("{package}/BUILD");
    let before = std::fs::read_to_string(project.root().join(&build)).unwrap_or_default();
    let stem = name.split('.').next().unwrap();
    project.write(&build, format!("{before}{rule}(name = '{stem}', srcs = ['{name}'], {attributes})\n"));
    project.write(file, source);
}

/// 31 test targets, of which 9 depend on the two files that the change adds, and one more is `manual`.
fn workspace() -> Project {
    let build = "package(default_visibility = ['//visibility:public'])
cc_library(name = 'price', srcs = ['price.c'], copts = ['-Werror=unused-function'])
py_library(name = 'stock', srcs = ['stock.py'])
";
    let project = Project::new(&[("shop/BUILD", build), (".gitignore", "/bazel-*\n")]);
    let files = repository().join("tests/bazel");
    project.shell(&format!("cp -R {:?}/. . && mkdir ../records ../bin ../tmp", files.join("workspace")));
    project.shell(&format!("ln -s {:?} ../bin/bazel", files.join("recording.sh")));

    let calls = [
        ("price", "return price(3) != 21"),
        ("fee", "return fee(3) != 8"),
        ("close", "close_till()"),
        ("idle", "idle()"),
    ];
    for (name, call) in calls {
        let source =
            format!("int price(int), fee(int);\nvoid close_till(void), idle(void);\nint main(void) {{ {call}; }}\n");
        add_test(&project, "cc_test", &format!("c/{name}_test.c"), "deps = ['//shop:price']", &source);
    }
    let measured = "deps = ['//shop:stock', '//tools:traced']";
    for (name, check) in [("drain", "drain(3) is None"), ("double", "double(3) == 6"), ("a", "drain"), ("b", "drain")] {
        let source = format!("import tools.traced\nfrom shop import stock\nassert stock.{check}\n");
        add_test(&project, "py_test", &format!("py/{name}_test.py"), measured, &source);
    }
    let unmeasured = "from shop import stock\nassert stock.triple(2) == 6\n";
    add_test(&project, "py_test", "py/unmeasured_test.py", "deps = ['//shop:stock']", unmeasured);
    add_test(&project, "py_test", "py/manual_test.py", "deps = ['//shop:stock'], tags = ['manual']", "assert False\n");
    for number in 0..11 {
        add_test(&project, "cc_test", &format!("other/c{number}_test.c"), "", "int main(void) { return 0; }\n");
        add_test(&project, "py_test", &format!("other/py{number}_test.py"), "", "");
    }
    project.git("init --quiet --initial-branch=main");
    project.commit();
    project.write("shop/price.c", PRICE);
    project.write("shop/stock.py", STOCK);

    let folder = |name| project.outside(name).display().to_string();
    let (records, temporary) = (folder("records"), folder("tmp"));
    let path = format!("{}:{}", folder("bin"), std::env::var("PATH").unwrap());
    project.with_variable("RECORDS", records).with_variable("TMPDIR", temporary).with_variable("PATH", path)
}

/// What the build events say of one command.
struct Record {
    server: String,
    copy: String,
    tests: BTreeSet<String>,
    hit_disk_cache: bool,
}

fn records(project: &Project) -> Vec<Record> {
    let read = |file: std::fs::DirEntry| {
        let text = std::fs::read_to_string(file.path()).unwrap();
        let events: Vec<Value> = text.lines().flat_map(serde_json::from_str).collect();
        let labels = events.iter().filter_map(|event| event["id"]["testResult"]["label"].as_str());
        Some(Record {
            server: events.first()?["started"]["serverPid"].as_str()?.to_owned(),
            copy: events[0]["started"]["workspaceDirectory"].as_str()?.to_owned(),
            tests: labels.map(str::to_owned).collect(),
            hit_disk_cache: text.contains("disk cache hit"),
        })
    };
    project.outside("records").read_dir().unwrap().flatten().filter_map(read).collect()
}

/// The command lines of the processes that name the project's temporary folder, as Bazel's servers and tests do.
fn processes(project: &Project) -> Vec<String> {
    let folder = project.outside("tmp").display().to_string();
    let entries = Path::new("/proc").read_dir().unwrap().flatten();
    let lines = entries.filter_map(|entry| std::fs::read_to_string(entry.path().join("cmdline")).ok());
    lines.filter(|line| line.contains(&folder)).collect()
}

#[track_caller]
fn mutant_at<'r>(report: &'r Report, path: &str, line: u32) -> &'r Value {
    report.list("mutants").iter().find(|mutant| mutant["path"] == path && mutant["line"] == line).unwrap()
}

#[test]
fn a_bare_run_gives_each_mutant_the_targets_that_cover_it_and_leaves_no_server() {
    let project = workspace();
    let before = project.fingerprint();
    let answer = project.xeric("run --jobs 2 --select targeted --format json").exits(0);
    assert!(before == project.fingerprint(), "the user's tree was written");
    assert_eq!(processes(&project), [""; 0]);

    let report = answer.report();
    assert_as_marked(&report, "shop/price.c", PRICE);
    assert_as_marked(&report, "shop/stock.py", STOCK);
    let suite = &report.list("suites")[0];
    assert_eq!([&suite["runner"], &suite["tests"], &suite["fast_path"]], [&json!("bazel"), &json!(9), &json!(true)]);
    assert_eq!(mutant_at(&report, "shop/price.c", 3)["covered_by"], json!(["//c:price_test"]));
    assert_eq!(mutant_at(&report, "shop/price.c", 7)["killed_by"], json!(["//c:fee_test"]));
    assert_eq!(mutant_at(&report, "shop/price.c", 14)["status"], "unviable");
    assert!(plain(&mutant_at(&report, "shop/price.c", 14)["reason"]).starts_with("shop/price.c:12:13: error:"));
    assert_eq!(mutant_at(&report, "shop/stock.py", 3)["status"], "timeout");
    assert_eq!(mutant_at(&report, "shop/stock.py", 11)["killed_by"], json!(["//py:unmeasured_test"]));

    let all = records(&project);
    let runs_of = |part: &str| all.iter().filter(|run| run.tests.iter().any(|test| test.contains(part))).count();
    assert_eq!((runs_of("//other:"), runs_of("manual")), (0, 0));
    // A target that covers no mutant runs only with all the others of its file: in the baseline, for probes, and to confirm.
    let with_idle = all.iter().filter(|run| run.tests.contains("//c:idle_test"));
    assert!(with_idle.clone().all(|run| run.tests.len() >= 4) && with_idle.count() < runs_of("//c:fee_test"));
    let servers = BTreeSet::from_iter(all.iter().map(|run| (&run.copy, &run.server)));
    assert_eq!(servers.len(), 2, "one server for each job: {servers:?}");
    assert!(all.iter().any(|run| run.copy.contains("/work/1/") && run.hit_disk_cache));

    project.write("py/a_test.py", "import time\ntime.sleep(600)\n");
    let mut run = project.prepare("run", &[]).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    wait_until("the test runs", || processes(&project).iter().any(|line| line.contains("a_test.py")));
    run.kill().and_then(|()| run.wait()).unwrap();
    wait_until("the server and its tests are gone", || processes(&project).is_empty());
}
