//! `xeric rules watch`, on the real file system.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use serde_json::Value;

use crate::fake_plugin::FakePlugin;
use crate::project::{Project, plain};
use crate::suppression::{AUDIT_RULE, AUDITED};

const RULE_FILE: &str = ".xeric/rules/audit.arid";
const GAINED: &str = "+m.py:1";
const LOST: &str = "-m.py:1";

pub struct Watch {
    child: Child,
    lines: Receiver<String>,
}

impl Watch {
    fn start(project: &Project, format: &str) -> Self {
        let mut child = project
            .prepare("rules watch --format", &[format])
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let (sender, lines) = mpsc::channel();
        let stdout = BufReader::new(child.stdout.take().unwrap());
        std::thread::spawn(move || stdout.lines().map_while(Result::ok).try_for_each(|line| sender.send(line)));
        Self { child, lines }
    }

    /// Started, and past its first load.
    pub fn of(project: &Project) -> Self {
        let watch = Self::start(project, "json");
        assert_eq!(watch.shifts(), [""; 0]);
        watch
    }

    /// The limit is only against a hang.
    #[track_caller]
    fn line(&self) -> String {
        self.lines.recv_timeout(Duration::from_secs(120)).unwrap()
    }

    #[track_caller]
    fn event(&self, kind: &str) -> Value {
        let event: Value = serde_json::from_str(&self.line()).unwrap();
        assert_eq!(event["event"], kind, "{event}");
        event
    }

    /// The lines that the next load moved.
    #[track_caller]
    pub fn shifts(&self) -> Vec<String> {
        Self::shifts_in(&self.event("loaded"))
    }

    /// The same for a change of several files, which may be seen while it is half made.
    pub fn shifts_after_failures(&self) -> Vec<String> {
        let mut events = std::iter::repeat_with(|| serde_json::from_str::<Value>(&self.line()).unwrap());
        Self::shifts_in(&events.find(|event| event["event"] == "loaded").unwrap())
    }

    fn shifts_in(event: &Value) -> Vec<String> {
        let shift = |shift: &Value| {
            format!("{}{}:{}", if shift["is_gained"] == true { '+' } else { '-' }, plain(&shift["path"]), shift["line"])
        };
        event["shifts"].as_array().unwrap().iter().map(shift).collect()
    }

    /// All that is printed up to a line with this in it.
    fn until(&self, part: &str) -> String {
        let mut text = String::new();
        while !text.contains(part) {
            text += &(self.line() + "\n");
        }
        text
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).unwrap();
    }
}

#[test]
fn a_new_folder_a_save_by_rename_and_a_delete_are_each_followed() {
    let project = Project::new(&[("m.py", AUDITED)]);
    let watch = Watch::of(&project);
    let path = ".xeric/rules/new/team/audit.arid";
    project.save(path, AUDIT_RULE);
    assert_eq!(watch.shifts(), [GAINED]);
    project.save(path, AUDIT_RULE.replace("note|trace", "charge"));
    assert_eq!(watch.shifts(), [LOST, "+m.py:2"]);
    project.shell("rm -r .xeric");
    assert_eq!(watch.shifts(), ["-m.py:2"]);
    project.save(path, AUDIT_RULE);
    assert_eq!(watch.shifts(), [GAINED]);
    project.save("xeric.yaml", "rules: {off: 'acme.*'}");
    assert_eq!(watch.shifts(), [LOST]);
}

#[test]
fn a_swapped_link_is_followed_and_so_are_edits_behind_it() {
    let project =
        Project::new(&[("m.py", AUDITED), ("../v1/audit.arid", "// Nothing yet.\n"), ("../v2/audit.arid", AUDIT_RULE)]);
    project.shell("mkdir .xeric && ln -s ../../v1 .xeric/rules");
    let watch = Watch::of(&project);
    project.shell("ln -s ../../v2 .xeric/next && mv -T .xeric/next .xeric/rules");
    assert_eq!(watch.shifts(), [GAINED]);
    project.save("../v2/audit.arid", "// Nothing any more.\n");
    assert_eq!(watch.shifts(), [LOST]);
}

#[test]
fn a_half_written_file_keeps_the_last_good_rules_until_it_is_whole() {
    let project = Project::new(&[("m.py", AUDITED), (RULE_FILE, AUDIT_RULE)]);
    let watch = Watch::start(&project, "json");
    let good = watch.event("loaded")["snapshot"].clone();
    let next = AUDIT_RULE.replace("Audit notes", "Notes");

    let mut file = std::fs::File::create(project.root().join(RULE_FILE)).unwrap();
    assert!(plain(&watch.event("failed")["error"]).contains("is empty"));
    file.write_all(&next.as_bytes()[..120]).unwrap();
    let failed = watch.event("failed");
    assert!(failed["snapshot"] == good && plain(&failed["error"]).starts_with(RULE_FILE), "{failed}");
    file.write_all(&next.as_bytes()[120..]).unwrap();
    // Nothing moved, so the rule was never lost.
    assert_eq!(watch.shifts(), [""; 0]);
}

#[test]
fn an_editor_s_own_files_and_a_save_without_a_change_are_not_news() {
    let project = Project::new(&[("m.py", AUDITED), (RULE_FILE, AUDIT_RULE)]);
    let watch = Watch::of(&project);
    project.shell("cd .xeric/rules && ln -s user@host .#audit.arid && echo x > .audit.arid.swp && echo x > audit.arid~ && touch audit.arid");
    // Time for a wrong reload to show itself.
    std::thread::sleep(Duration::from_millis(400));
    project.shell(&format!("rm {RULE_FILE}"));
    assert_eq!(watch.shifts(), [LOST]);
}

#[test]
fn a_plugin_is_picked_up_and_a_broken_one_is_not() {
    let project = Project::new(&[
        ("m.py", AUDITED),
        ("a.toy", AUDITED),
        (RULE_FILE, &AUDIT_RULE.replace("  languages python\n", "")),
    ]);
    let watch = Watch::of(&project);
    project.save(".xeric/plugins/toy.wasm", "not wasm");
    assert!(plain(&watch.event("failed")["error"]).contains("toy.wasm"));
    project.save(".xeric/plugins/toy.wasm", FakePlugin::default().build());
    assert_eq!(watch.shifts(), ["+a.toy:1"]);
}

#[test]
fn a_curator_sees_the_error_the_failed_example_and_the_moved_line() {
    let project = Project::new(&[("m.py", AUDITED), (RULE_FILE, "rule broken {")]);
    let watch = Watch::start(&project, "text");
    assert!(watch.until("keeping the last good rules").contains("audit.arid:1:13: the file ends too soon"));
    project.save(RULE_FILE, AUDIT_RULE.replace("note|trace", "charge"));
    let told = watch.until("loaded snapshot");
    for part in [
        "does not match this `arid` example",
        "+ now arid     m.py:2  audit.charge(price * count)  acme.audit-note",
        "2 failed",
    ] {
        assert!(told.contains(part), "{told}");
    }
}
