//! `xeric run --watch`.

use std::io::{BufRead, BufReader};
use std::process::Child;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use super::BOUNDARY_TEST;
use crate::faults::shops::{self, PYTHON, PYTHON_TEST};
use crate::project::Project;

/// The log has this whenever the test command is started for a baseline.
const COLD: &str = "without a mutant";

struct Watch {
    child: Child,
    /// Of stdout and stderr together.
    lines: Receiver<String>,
}

impl Watch {
    fn start(project: &Project) -> Self {
        let ((reader, writer), (sender, lines)) = (std::io::pipe().unwrap(), mpsc::channel());
        let child = project
            .prepare("run --all --watch", &[])
            .stderr(writer.try_clone().unwrap())
            .stdout(writer)
            .spawn()
            .unwrap();
        std::thread::spawn(move || {
            BufReader::new(reader).lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
        });
        Self { child, lines }
    }

    /// All that it says until it waits again, which must include `part`. The limit is only against a hang.
    #[track_caller]
    fn says(&self, part: &str) -> String {
        let lines = std::iter::from_fn(|| Some(self.lines.recv_timeout(Duration::from_secs(120)).unwrap()));
        let turn = Vec::from_iter(lines.take_while(|line| !line.starts_with("Watching"))).join("\n");
        assert!(turn.contains(part), "{turn}");
        turn
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        let _ = self.child.kill();
    }
}

#[test]
fn a_watch_outlives_a_broken_test_and_says_when_a_new_file_fixes_a_finding() {
    let project = shops::python(PYTHON, PYTHON_TEST);
    let mut watch = Watch::start(&project);
    watch.says("total >= 50");
    let turns = [
        ("def test(:\n", "error:"),
        ("def test():\n    pass\n", "1 finding still open"),
        ("def test():\n    assert False\n", "error:"),
        (BOUNDARY_TEST, "Fixed: shop.py:2"),
    ];
    for (test, said) in turns {
        project.save("test_more.py", test);
        watch.says(said);
    }
    project.save("shop.py", PYTHON.replace("50", "55"));
    watch.says("total >= 55");
    project.shell(&format!("kill -s INT {}", watch.child.id()));
    assert_eq!(watch.child.wait().unwrap().code(), Some(130));
}

/// The project has two findings. `edits` add a test that kills neither, and then one that kills the first.
#[track_caller]
fn assert_saves_start_no_runner(project: &Project, file: &str, edits: [&str; 2]) {
    let watch = Watch::start(project);
    watch.says("2 shown");
    for (edit, said) in edits.into_iter().zip(["2 findings still open", "Fixed: shop."]) {
        project.save(file, project.read(file) + edit);
        let turn = watch.says(said);
        assert!(!turn.contains(COLD), "{turn}");
    }
    project.save(file, project.read(file) + "\n");
    assert!(!watch.says("1 finding still open").contains("Fixed"));
}

#[test]
fn pytest_stays_alive_between_saves() {
    let source = format!("{PYTHON}def is_large(total):\n    return total > 90\n");
    let test =
        format!("{PYTHON_TEST}import shop\ndef test_large():\n    assert shop.is_large(99) and not shop.is_large(1)\n");
    let edits = ["def test_other():\n    assert is_free(70)\n", "def test_boundary():\n    assert not is_free(50)\n"];
    assert_saves_start_no_runner(&shops::python(&source, &test), "test_shop.py", edits);
}

#[test]
fn the_runners_of_node_stay_alive_between_saves() {
    let source = format!("{}exports.isLarge = (total) => total > 90\n", shops::NODE);
    let large = "it('large', () => require('assert').ok(require('../shop').isLarge(99)))\n";
    let edits = ["it('other', () => { isFree(70) })\n", "it('boundary', () => require('assert').ok(!isFree(50)))\n"];
    for script in ["jest", "mocha", "vitest run --globals"] {
        let project = shops::node(script, &source, &format!("{}{large}", shops::NODE_TEST));
        assert_saves_start_no_runner(&project, "test/shop.test.js", edits);
    }
}
