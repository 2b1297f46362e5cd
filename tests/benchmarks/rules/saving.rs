//! From the save of a rule to its effect on the screen, through the built binary with the whole catalogue loaded.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::{call_rule, median};

const SAVES: usize = 21;

pub fn measure(folder: &Path) {
    let project = tempfile::tempdir().unwrap();
    assert!(Command::new("cp").arg("-R").arg(folder).arg(project.path().join("code")).status().unwrap().success());
    std::fs::create_dir_all(project.path().join(".xeric/rules")).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_xeric"));
    command.args(["rules", "watch"]).current_dir(project.path()).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut child = command.spawn().unwrap();
    let lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    let mut summaries = lines.filter(|line| line.starts_with("loaded snapshot"));
    summaries.next().unwrap();

    let mut last = String::new();
    let mut save = |number: usize| {
        std::thread::sleep(Duration::from_millis(100));
        let start = Instant::now();
        let rule = call_rule(0, if number.is_multiple_of(2) { "isinstance" } else { "nothing.calls_this" });
        std::fs::write(project.path().join(".xeric/rules/bench.arid"), rule).unwrap();
        last = summaries.next().unwrap();
        assert!(!last.ends_with("(+0 -0)"), "the save had no effect: {last}");
        start.elapsed().as_secs_f64() * 1000.0
    };
    let mut times: Vec<f64> = (0..SAVES).map(&mut save).collect();
    child.kill().and_then(|()| child.wait()).unwrap();
    let middle = median(&mut times);
    println!(
        "\n{:36} {middle:6.0} ms  ({:.0} to {:.0})\n{last}",
        "save to effect, on all cores",
        times[0],
        times[SAVES - 1]
    );
}
