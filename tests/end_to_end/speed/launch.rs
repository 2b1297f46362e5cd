//! `--shards N --launch CMD`. `tests/checks/slurm` tries the same with a real Slurm, which needs root.

use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

use crate::project::{Answer, CHECK, Project, Report, wait_until};

const RUN: &str = "run shop.py --all --no-cache --select random --jobs 1";

/// Twelve lines, of which the test checks three. The first two are one gap, and the cap leaves some survivors out.
fn shop() -> Project {
    let lines: String = (2..12).map(|n| format!("v{n} = {n} + 2\n")).collect();
    let check = "import os, signal\nsignal.signal(signal.SIGUSR1, lambda *_: None)\nif os.path.exists(os.environ.get('HOLD', '')):\n    \
        open(os.environ['HOLD'], 'a').write(f'{os.getpid()}\\n')\n    signal.pause()\n\
        from shop import *\nassert (v3, v5, v7) == (5, 7, 9)\n";
    Project::in_git(&[("shop.py", &format!("if len(__name__):\n    v1 = 1 + 2\n{lines}")), ("check.py", check)])
}

fn launched(project: &Project, command: &str) -> Answer {
    project.xeric_with(&format!("{RUN} --format json --shards 4"), &[CHECK, "--launch", command])
}

/// Each shard confirms survivors of its own, and some of those are not shown in the end.
fn without_effort(Report(mut report): Report) -> Value {
    report["effort"].take();
    report
}

#[test]
fn launched_shards_equal_one_run_though_one_is_lost_and_are_kept_as_one() {
    let (project, twin) = (shop(), shop());
    let whole = twin.report(RUN, &[CHECK]);
    assert!(whole.0["unshown"]["grouped"] == 1 && whole.0["unshown"]["others"] == 1, "{}", whole.0["unshown"]);
    // Its words are labelled, as `srun --label` does. The second shard dies once.
    let launcher = "echo Welcome\ncase $1 in 2) mkdir ../died 2>/dev/null && echo no route >&2 && exit 255;; esac\nshift\n\"$@\" | sed 's/^/0: /'\n";
    project.write("../launch.sh", launcher);
    let answer = launched(&project, "sh ../launch.sh {shard}")
        .exits(0)
        .says("shard 2/4 is lost, and is tried again")
        .says("| no route");
    for key in ["mutants", "funnel", "unshown", "files", "suites", "partial", "warnings", "shard"] {
        assert_eq!(answer.report().0[key], whole.0[key], "{key}");
    }
    let stats = project.xeric("stats --format json").json();
    assert_eq!((&stats["runs"], &stats["total"]), (&json!(1), &twin.xeric("stats --format json").json()["total"]));

    // A machine with a clone of its own has no store, and goes by the launcher's answers.
    let finding = &whole.list("mutants").iter().find(|mutant| mutant["surfaced"] == true).unwrap()["id"];
    project.xeric(&format!("feedback add {} not-useful", finding.as_str().unwrap())).exits(0);
    project.git("clone --quiet . ../clone");
    let mut command = project
        .prepare("run shop.py --all --shards 2 --format json", &["--launch", "cd ../clone && env -u XERIC_TEST_CMD"]);
    let report = Answer::of(command.env("XERIC_TEST_CMD", "python3 check.py").env("XERIC_FAIL_ON_FINDINGS", "1"))
        .exits(1)
        .report();
    assert_eq!(report.list("dismissed")[0]["id"], *finding);
}

#[test]
fn shards_in_a_clone_of_their_own_choose_and_rank_by_their_launchers_history() {
    const TARGETED: &str = "run shop.py --all --no-cache --select targeted --jobs 1";
    let (project, twin) = (shop(), shop());
    project.git("clone --quiet . ../clone");
    let without_history = shop().report(TARGETED, &[CHECK]);
    // Two runs leave verdicts and each line's choice, and there is an answer too.
    for each in [&project, &twin] {
        each.report(&format!("{TARGETED} --seed 1"), &[CHECK]);
        let report = each.report(&format!("{RUN} --seed 2"), &[CHECK]);
        let finding = &report.list("mutants").iter().find(|mutant| mutant["surfaced"] == true).unwrap()["id"];
        each.xeric(&format!("feedback add {} please-fix", finding.as_str().unwrap())).exits(0);
    }
    let whole = twin.report(TARGETED, &[CHECK]);
    assert_ne!(whole.each("id"), without_history.each("id"));
    let launch = format!("{TARGETED} --format json --shards 3");
    let shards = project.xeric_with(&launch, &[CHECK, "--launch", "cd ../clone && env"]).exits(0).report();
    assert_eq!(shards.0["mutants"], whole.0["mutants"]);
}

#[test]
fn a_shard_that_differs_is_refused_and_one_that_is_missing_is_never_a_green_run() {
    let project = shop();
    project.git("clone --quiet . ../clone");
    project.write("../clone/check.py", "import shop\n");
    let only_third = |command: &str| format!("[ {{shard}} != 3 ] || {command}; env");
    launched(&project, &only_third("cd ../clone")).exits(2).says("shard 3/4 is refused: it has another tree");
    project.write("../clone/.xeric/rules/a.arid", "rule a.b { match number }");
    launched(&project, &only_third("cd ../clone")).exits(2).says("other rules or plugins");

    let report = launched(&project, &only_third("exit 0")).exits(3).says("shard 3/4 is missing after 2 tries").report();
    let pending = report.each("status").iter().filter(|status| *status == "pending").count();
    assert_eq!(
        (&report.0["partial"], report.list("mutants").len(), (2..=4).contains(&pending)),
        (&json!(true), 12, true)
    );
    project.xeric("run --all --shards 2 --launch env --test-cmd false").exits(3).says("without any mutant");
    project.xeric_reading("run --diff - --shards 2 --launch env", b"").exits(2).says("put it in a file");
    project.xeric("run --shards 2").exits(2).says("--launch");
    project.xeric("run --shards 2 --launch false").exits(0).says("no shard is launched");
}

#[test]
fn shards_are_balanced_by_what_their_mutants_took_before() {
    let project = shop();
    let ids = project.report(RUN, &[CHECK]).each("id");
    let mut costs: Value = serde_json::from_str(&project.read(".xeric/state/costs.json")).unwrap();
    assert!(ids.iter().all(|id| costs["shop.py"][id].as_f64().unwrap() > 0.0), "{costs}");
    ids.iter().for_each(|id| costs["shop.py"][id] = json!(if *id == ids[5] { 100 } else { 1 }));
    project.write(".xeric/state/costs.json", costs.to_string());
    // The dearest goes to the first shard, which is the one that is missing.
    let answer =
        project.xeric_with(&format!("{RUN} --format json --shards 2"), &[CHECK, "--launch", "[ {shard} = 2 ] && env"]);
    let report = answer.exits(3).report();
    let pending = report.list("mutants").iter().filter(|mutant| mutant["status"] == "pending");
    assert_eq!(Vec::from_iter(pending.map(|mutant| &mutant["id"])), [&json!(ids[5])]);
}

/// OpenSSH on loopback, which takes one key. Its sessions have the tests' own PATH.
struct Sshd(Child);

impl Sshd {
    /// Also returns the command that logs in.
    fn start(project: &Project) -> (Self, String) {
        let (folder, port) =
            (project.outside("ssh"), TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port());
        let (at, path, hold) = (folder.display(), std::env::var("PATH").unwrap(), project.outside("hold"));
        let settings = format!(
            "ListenAddress 127.0.0.1:{port}\nHostKey {at}/host\nAuthorizedKeysFile {at}/key.pub\nPidFile none\nStrictModes no\n\
             PasswordAuthentication no\nKbdInteractiveAuthentication no\nUsePAM no\nSetEnv PATH={path} HOLD={} HOME={at}\n",
            hold.display()
        );
        project.write("../ssh/settings", settings);
        // As root, it wants the folder that its service would make.
        project.shell("cd ../ssh && for name in host key; do ssh-keygen -q -t ed25519 -N '' -f $name; done; mkdir -p /run/sshd || true");
        let mut sshd = Command::new(project.shell("command -v sshd").trim());
        let mut child =
            sshd.arg("-D").arg("-f").arg(folder.join("settings")).arg("-E").arg(folder.join("log")).spawn().unwrap();
        wait_until("sshd listens", || {
            assert!(child.try_wait().unwrap().is_none(), "{}", project.read("../ssh/log"));
            TcpStream::connect(("127.0.0.1", port)).is_ok()
        });
        let options =
            "-o BatchMode=yes -o StrictHostKeyChecking=no -o UserKnownHostsFile=/dev/null -o IdentitiesOnly=yes";
        (Self(child), format!("ssh -F none {options} -i {at}/key -p {port} 127.0.0.1"))
    }
}

impl Drop for Sshd {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

#[test]
fn through_ssh_a_shard_that_is_cut_off_is_tried_again_and_an_interrupt_ends_them_all() {
    let project = shop();
    let (_sshd, ssh) = Sshd::start(&project);
    let whole = without_effort(project.report(RUN, &[CHECK]));
    let is_alive =
        |id: &str| std::fs::read_to_string(format!("/proc/{id}/stat")).is_ok_and(|state| !state.contains(") Z"));
    // Starts the run, and waits until each shard is in the middle of its tests. Returns their process ids too.
    let start = || {
        project.write("../hold", "");
        let launch = format!("echo $$ >../client-{{shard}}; exec {ssh}");
        let mut command = project.prepare(&format!("{RUN} --format json --shards 4"), &[CHECK, "--launch", &launch]);
        let child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        wait_until("four shards test", || project.read("../hold").lines().count() == 4);
        (child, project.read("../hold"))
    };

    let (child, tests) = start();
    project.shell(&format!("kill -INT {}", child.id()));
    assert_eq!(Answer::from(child.wait_with_output().unwrap()).exits(130).report().0["partial"], true);
    wait_until("the shards' tests have ended", || !tests.lines().any(is_alive));

    // The third loses its connection. The others' tests are then let go on.
    let (child, tests) = start();
    project.shell("rm ../hold && kill -KILL $(cat ../client-3)");
    wait_until("the third shard's test has ended", || tests.lines().filter(|id| is_alive(id)).count() == 3);
    project.shell(&format!("kill -USR1 {} 2>/dev/null || true", tests.replace('\n', " ")));
    let answer = Answer::from(child.wait_with_output().unwrap()).exits(0).says("shard 3/4 is lost");
    assert_eq!(without_effort(answer.report()), whole);
}
