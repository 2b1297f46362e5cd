//! The GitHub Action's choice between a release and a build, with a release that lies in a folder.

use serde_json::Value;

use crate::project::{Answer, Project, repository};

fn read(path: &str) -> Value {
    serde_yaml::from_str(&std::fs::read_to_string(repository().join(path)).unwrap()).unwrap()
}

/// A copy of the action, and beside it v1.2.3 for each target of the release workflow. A binary there prints its target.
fn released() -> Project {
    let project = Project::new(&[("Cargo.toml", ""), ("plugins/a", ""), ("rules/a", ""), ("sdk/a", "")]);
    project.write("engine/install", std::fs::read(repository().join("engine/install")).unwrap());
    let workflow = read(".github/workflows/release.yml");
    for build in workflow["jobs"]["build"]["strategy"]["matrix"]["include"].as_array().unwrap() {
        let target = build["target"].as_str().unwrap();
        let program = if target.contains("windows") { "xeric.exe" } else { "xeric" };
        project.write(&format!("../built/xeric-1.2.3-{target}/{program}"), format!("#!/bin/sh\necho {target}\n"));
    }
    let checksums = workflow["jobs"]["publish"]["steps"][1]["run"].as_str().unwrap();
    project.shell(&format!(
        "chmod +x engine/install ../built/*/*; to=$PWD/../acme/xeric/releases/download/v1.2.3; mkdir -p $to; cd ../built
         for name in *; do tar -czf $to/$name.tar.gz $name; done; cd $to; {checksums}"
    ));
    project
}

/// Runs the action's first step, with variables given as `NAME=VALUE NAME=VALUE`.
fn choose(project: &Project, variables: &str) -> Answer {
    let (action, outside) = (read("action.yml"), project.outside(""));
    let mut shell = project.command("bash");
    shell.args(["-eo", "pipefail", "-c", action["runs"]["steps"][0]["run"].as_str().unwrap()]);
    shell.env("GITHUB_SERVER_URL", format!("file://{}", outside.display().to_string().trim_end_matches('/')));
    shell.envs([("RUNNER_TEMP", "temp"), ("GITHUB_OUTPUT", "../output"), ("GITHUB_PATH", "../path")]);
    project.write("../output", "");
    let variables =
        format!("REPOSITORY=acme/xeric RELEASE= REF=main DOWNLOAD_URL= RUNNER_OS=Linux RUNNER_ARCH=X64 {variables}");
    Answer::of(shell.envs(variables.split(' ').filter_map(|pair| pair.split_once('='))))
}

#[test]
fn the_action_installs_the_binary_that_a_release_has_for_the_runner() {
    let project = released();
    for (variables, target) in [
        ("REF=v1.2.3", "x86_64-unknown-linux-gnu"),
        ("RELEASE=v1.2.3 REF=v9.9.9 RUNNER_ARCH=ARM64", "aarch64-unknown-linux-gnu"),
        ("RELEASE=v1.2.3 RUNNER_OS=macOS", "x86_64-apple-darwin"),
        ("RELEASE=v1.2.3 RUNNER_OS=Windows", "x86_64-pc-windows-msvc"),
        ("RELEASE=v1.2.3 RUNNER_OS=macOS RUNNER_ARCH=ARM64", "aarch64-apple-darwin"),
    ] {
        choose(&project, variables).exits(0).prints(target);
        assert_eq!(project.read("../output"), "", "nothing is to be built");
    }
    assert_eq!(project.shell("$(tail -n 1 ../path)/xeric"), "aarch64-apple-darwin\n");
}

#[test]
fn a_release_that_is_missing_or_damaged_installs_nothing() {
    let project = released();
    choose(&project, "RELEASE=latest").exits(2).says("not the tag of a release");
    choose(&project, "RELEASE=v1.2.4").exits(2).says("cannot download");
    choose(&project, "RELEASE=v1.2.3 RUNNER_ARCH=X86").exits(2).says("no binary for Linux-X86");
    project
        .shell("cp -R ../acme/xeric/releases/download ../mirror; for file in ../mirror/*/*.gz; do echo >>$file; done");
    let mirror = format!("RELEASE=v1.2.3 DOWNLOAD_URL=file://{}", project.outside("mirror").display());
    choose(&project, &mirror).exits(2).says("does not have the checksum");
    assert_eq!(project.shell("ls temp/xeric/bin"), "");
}

#[test]
fn without_a_release_the_build_is_cached_by_its_source_before_the_job_can_fail() {
    let project = released();
    let key = || {
        choose(&project, "").exits(0);
        project.read("../output")
    };
    let first = key();
    assert!(first.starts_with("key=xeric-binary-Linux-X64-"), "{first}");
    project.write("rules/a", "changed");
    assert_ne!(key(), first);

    let action = read("action.yml");
    let [_, restore, build, save] = &action["runs"]["steps"].as_array().unwrap()[..] else { panic!("{action}") };
    assert!(save["uses"].as_str().unwrap().starts_with("actions/cache/save@"));
    assert_eq!((&save["with"], &save["if"]), (&restore["with"], &build["if"]));
}
