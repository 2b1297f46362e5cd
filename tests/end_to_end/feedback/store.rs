//! The store under many writers, sudden deaths and damage.

use std::collections::BTreeSet;
use std::process::Stdio;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::{answered, billing, findings};
use crate::project::{CHECK, Project, plain};

const STORE: &str = ".xeric/state/store.sqlite";

fn voters(project: &Project) -> BTreeSet<String> {
    let listed = project.xeric("feedback list --format json").exits(0).json();
    let votes = listed["feedback"].as_array().unwrap().iter().flat_map(|mutant| mutant["votes"].as_array().unwrap());
    votes.map(|vote| plain(&vote["by"])).collect()
}

#[test]
fn eight_processes_make_the_store_at_once() {
    let export = answered().0.xeric("feedback export").stdout;
    let project = Project::new(&[]);
    std::thread::scope(|scope| {
        for number in 0..8 {
            project.write(&number.to_string(), export.replace("\"by\":\"a\"", &format!("\"by\":\"{number}\"")));
        }
        for number in 0..8 {
            let project = &project;
            scope.spawn(move || project.xeric(&format!("feedback import {number}")).exits(0));
        }
    });
    assert_eq!(voters(&project).len(), 8);
}

#[test]
fn no_acknowledged_vote_is_lost_among_eight_writers_while_one_is_killed_a_hundred_times() {
    let project = &billing();
    let id = &findings(project)[0].1;
    let add = |by: &str| project.prepare(&format!("feedback add {id} please-fix --by {by}"), &[]);
    let is_over = &AtomicBool::new(false);
    let acknowledged: BTreeSet<String> = std::thread::scope(|scope| {
        let write = |writer: u32| {
            let names =
                (0..).map(|number| format!("w{writer}-{number}")).take_while(|_| !is_over.load(Ordering::Relaxed));
            names.inspect(|by| assert!(add(by).output().unwrap().status.success())).collect::<Vec<_>>()
        };
        let others: Vec<_> = (0..7).map(|writer| scope.spawn(move || write(writer))).collect();

        // Half the deaths come at a share of the time that a whole write takes, and half once some write is under way.
        let (mut done, mut kills, mut life) = (Vec::new(), 0, std::time::Duration::ZERO);
        let journal = project.root().join(format!("{STORE}-journal"));
        for attempt in (0..2000_u32).take_while(|_| others.iter().all(|other| !other.is_finished())) {
            let (by, start) = (format!("k{attempt}"), Instant::now());
            let mut child = add(&by).stdout(Stdio::piped()).spawn().unwrap();
            if attempt % 20 == 0 {
                child.wait().unwrap();
                life = start.elapsed();
            }
            std::thread::sleep(life.mul_f64(f64::from(attempt * 37 % 100) / 100.0));
            while attempt % 2 == 1 && !journal.exists() && child.try_wait().unwrap().is_none() {
                std::thread::yield_now();
            }
            child.kill().unwrap();
            let output = child.wait_with_output().unwrap();
            kills += u32::from(output.status.code().is_none());
            done.extend((!output.stdout.is_empty()).then_some(by));
            if kills == 100 {
                break;
            }
        }
        is_over.store(true, Ordering::Relaxed);
        assert_eq!(kills, 100);
        others.into_iter().flat_map(|other| other.join().unwrap()).chain(done).collect()
    });
    assert!(acknowledged.len() > 7 && acknowledged.is_subset(&voters(project)));
    assert_eq!(project.shell(&format!("sqlite3 {STORE} 'PRAGMA integrity_check'")), "ok\n");
}

#[test]
fn a_damaged_newer_or_foreign_store_is_refused_and_left_as_it_is() {
    let (project, ids) = answered();
    let good = std::fs::read(project.root().join(STORE)).unwrap();
    for (harm, message) in [
        (format!("echo 'This is some other file, long enough to have a header.' > {STORE}"), "is damaged"),
        (format!("truncate -s 6000 {STORE}"), "is damaged"),
        (format!("dd if=/dev/zero of={STORE} bs=4096 seek=1 count=20 conv=notrunc 2>&1"), "is damaged"),
        (format!("rm {STORE} && sqlite3 {STORE} 'CREATE TABLE other (a)'"), "another program's database"),
        (format!("sqlite3 {STORE} 'PRAGMA user_version = 99'"), "has version 99"),
    ] {
        project.write(STORE, &good);
        project.shell(&harm);
        let before = std::fs::read(project.root().join(STORE)).unwrap();
        project.xeric_with("run", &[CHECK]).exits(2).says(message).says("left as it is");
        for command in [&format!("feedback add {} please-fix", ids[0]), "rules score", "stats"] {
            project.xeric(command).exits(2).says(STORE).says(message);
        }
        assert!(before == std::fs::read(project.root().join(STORE)).unwrap(), "{harm}");
    }
}

#[test]
fn a_run_that_cannot_be_recorded_still_reports() {
    let project = billing();
    project.write(".xeric/state", "a file in the way");
    project.xeric_with("run", &[CHECK]).exits(0).says("this run is not recorded").prints("4 shown");
}
