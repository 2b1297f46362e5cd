//! Failures of the machine or of a service. They are exit 3, and the help names their cause.

use crate::project::{Answer, CHECK, Project, SHIPPING};

#[test]
fn a_report_that_does_not_fit_on_the_disk() {
    let answer = Project::new(&SHIPPING).xeric("mutants --all --format json --output /dev/full");
    answer.exits(3).says("the disk is full");
}

#[test]
fn a_machine_without_git() {
    let project = Project::in_git(&SHIPPING);
    Answer::of(project.prepare("mutants", &[]).env("PATH", project.outside("none"))).exits(3).says("install git");
}

#[test]
fn a_baseline_that_lacks_room_or_a_server() {
    let project = Project::new(&SHIPPING);
    project.xeric_with("run --all", &["--test-cmd=cat shop.py > /dev/full"]).exits(3).says("the disk is full");
    let connect = "import socket\nown = socket.socket()\nown.bind(('127.0.0.1', 0))\nsocket.create_connection(own.getsockname())\n";
    project.write("check.py", connect);
    project.xeric_with("run shop.py --all", &[CHECK]).exits(3).says("it could not reach a server");
}

#[test]
fn a_forge_that_is_down() {
    let project = Project::in_git(&SHIPPING);
    // It takes each connection, and hangs up.
    let forge = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("--api-url=http://{}", forge.local_addr().unwrap());
    std::thread::spawn(move || forge.incoming().for_each(drop));
    let mut pull = project.prepare("feedback pull --forge github --repo acme/shop --pr 7", &[&url]);
    Answer::of(pull.env("GITHUB_TOKEN", "secret")).exits(3).says("the forge is down");
}
