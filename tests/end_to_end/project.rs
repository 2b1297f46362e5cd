//! A throw-away project, and xeric's answers in it.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant, SystemTime};

use serde_json::Value;
use tempfile::TempDir;

/// A Python module with a test that runs all of it, and misses the boundary on line 2.
pub const SHIPPING: [(&str, &str); 2] = [
    ("shop.py", "def is_free(total):\n    return total > 50\n"),
    ("check.py", "from shop import is_free\nassert is_free(60) and not is_free(10)\n"),
];
/// A test command for [`SHIPPING`] that starts fast.
pub const CHECK: &str = "--test-cmd=python3 check.py";

pub struct Project {
    scratch: TempDir,
    /// For every command that is run in it.
    variables: Vec<(String, String)>,
}

impl Project {
    pub fn new(files: &[(&str, &str)]) -> Self {
        let project = Self { scratch: tempfile::tempdir().unwrap(), variables: Vec::new() };
        std::fs::create_dir(project.root()).unwrap();
        for (path, text) in files {
            project.write(path, text);
        }
        project
    }

    /// With the files committed on `main`.
    pub fn in_git(files: &[(&str, &str)]) -> Self {
        let project = Self::new(files);
        project.git("init --quiet --initial-branch=main");
        project.commit();
        project
    }

    pub fn with_variable(mut self, name: &str, value: impl Into<String>) -> Self {
        self.variables.push((name.to_owned(), value.into()));
        self
    }

    /// Puts some of the programs of `tests/versions` first on `PATH`, by their paths from the folder that has them all.
    pub fn with_tools(self, programs: &[&str]) -> Self {
        let folder = self.outside("tools");
        std::fs::create_dir_all(&folder).unwrap();
        for program in programs.iter().map(|program| versions().join(program)) {
            // A script, and not a link: Python finds its environment by the path that it is started under.
            let name = program.file_name().unwrap().to_str().unwrap();
            self.write(&format!("../tools/{name}"), format!("#!/bin/sh\nexec {program:?} \"$@\"\n"));
        }
        self.shell("chmod +x ../tools/*");
        let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
        self.with_variable("PATH", path)
    }

    pub fn root(&self) -> PathBuf {
        self.outside("project")
    }

    /// A path beside the project.
    pub fn outside(&self, name: &str) -> PathBuf {
        self.scratch.path().canonicalize().unwrap().join(name)
    }

    pub fn write(&self, path: &str, content: impl AsRef<[u8]>) {
        let path = self.root().join(path);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }

    /// As an editor does: the whole file appears at once.
    pub fn save(&self, path: &str, content: impl AsRef<[u8]>) {
        self.write("../next", content);
        std::fs::create_dir_all(self.root().join(path).parent().unwrap()).unwrap();
        std::fs::rename(self.outside("next"), self.root().join(path)).unwrap();
    }

    pub fn read(&self, path: &str) -> String {
        std::fs::read_to_string(self.root().join(path)).unwrap()
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.root()).env("GIT_CONFIG_GLOBAL", "/dev/null").stdin(Stdio::null());
        for (name, _) in std::env::vars().filter(|(name, _)| {
            [
                "XERIC_",
                "COLOR",
                "_NODE_INDEX",
                "PARALLEL_JOB",
                "SLURM_",
                "COMPLETION_INDEX",
                "GITHUB_",
                "GITLAB_",
                "CI_",
                "_TOKEN",
            ]
            .iter()
            .any(|part| name.contains(part))
        }) {
            command.env_remove(name);
        }
        // Tests that rest on a line's choice must not move when the prior is made anew.
        // Nor may a busy machine decide which mutants there is time for.
        command.env("XERIC_NO_PRIOR", "1").env("XERIC_EXTRA_TIME", "20s").envs(self.variables.iter().cloned());
        command
    }

    pub fn shell(&self, line: &str) -> String {
        let output = self.command("sh").args(["-c", line]).output().unwrap();
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8_lossy(&output.stdout).into_owned()
    }

    /// Runs a script of `tests/browser`, which must succeed.
    #[track_caller]
    pub fn node(&self, script: &str, arguments: &[&str]) {
        Answer::of(self.command("node").arg(repository().join("tests/browser").join(script)).args(arguments)).exits(0);
    }

    pub fn git(&self, arguments: &str) -> String {
        self.shell(&format!("git -c user.name=test -c user.email=test@example.com {arguments}"))
    }

    pub fn commit(&self) {
        self.git("add --all");
        self.git("commit --quiet --allow-empty --message change");
    }

    /// xeric with some words as its arguments. An argument with spaces goes in `more`.
    pub fn prepare(&self, words: &str, more: &[&str]) -> Command {
        let mut command = self.command(env!("CARGO_BIN_EXE_xeric"));
        command.args(words.split_whitespace()).args(more);
        command
    }

    pub fn xeric(&self, words: &str) -> Answer {
        self.xeric_with(words, &[])
    }

    pub fn xeric_with(&self, words: &str, more: &[&str]) -> Answer {
        Answer::of(&mut self.prepare(words, more))
    }

    pub fn xeric_reading(&self, words: &str, input: &[u8]) -> Answer {
        let mut command = self.prepare(words, &[]);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input).unwrap();
        Answer::from(child.wait_with_output().unwrap())
    }

    /// The JSON report of a command that must succeed.
    pub fn report(&self, words: &str, more: &[&str]) -> Report {
        self.xeric_with(&format!("{words} --format json"), more).exits(0).report()
    }

    /// Every entry's content and time, `.git` included and xeric's own store left out.
    pub fn fingerprint(&self) -> BTreeMap<PathBuf, (Vec<u8>, Option<SystemTime>)> {
        let entries =
            walkdir::WalkDir::new(self.root()).into_iter().filter_entry(|entry| !entry.path().ends_with(".xeric"));
        let describe = |entry: walkdir::DirEntry| {
            let time = entry.file_type().is_file().then(|| entry.metadata().unwrap().modified().unwrap());
            (entry.path().to_owned(), (std::fs::read(entry.path()).unwrap_or_default(), time))
        };
        entries.map(|entry| describe(entry.unwrap())).collect()
    }
}

#[derive(Debug)]
pub struct Answer {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<std::process::Output> for Answer {
    fn from(output: std::process::Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

impl Answer {
    pub fn of(command: &mut Command) -> Self {
        Self::from(command.output().unwrap())
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "stdout:\n{}\nstderr:\n{}", self.stdout, self.stderr);
        self
    }

    /// Asserts on stderr.
    #[track_caller]
    pub fn says(self, part: &str) -> Self {
        assert!(self.stderr.contains(part), "stderr lacks {part:?}:\n{}", self.stderr);
        self
    }

    /// What stderr has besides the lines of the log: warnings and errors.
    pub fn complaints(&self) -> String {
        self.stderr.split_inclusive('\n').filter(|line| !line.starts_with("xeric: ")).collect()
    }

    /// Asserts on stdout.
    #[track_caller]
    pub fn prints(self, part: &str) -> Self {
        assert!(self.stdout.contains(part), "stdout lacks {part:?}:\n{}\nstderr:\n{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }

    #[track_caller]
    pub fn report(&self) -> Report {
        Report(self.json())
    }
}

#[derive(Debug, PartialEq)]
pub struct Report(pub Value);

impl Report {
    pub fn list(&self, key: &str) -> &[Value] {
        self.0[key].as_array().unwrap()
    }

    /// One field of each mutant, as text.
    pub fn each(&self, field: &str) -> Vec<String> {
        self.list("mutants").iter().map(|mutant| plain(&mutant[field])).collect()
    }

    /// `path:line` of the entries of a list, each once.
    pub fn places_in(&self, key: &str) -> Vec<String> {
        let mut places: Vec<_> =
            self.list(key).iter().map(|entry| format!("{}:{}", plain(&entry["path"]), entry["line"])).collect();
        places.dedup();
        places
    }

    pub fn places(&self) -> Vec<String> {
        self.places_in("mutants")
    }

    /// The status of the one mutant with this replacement.
    #[track_caller]
    pub fn status_of(&self, replacement: &str) -> String {
        let found: Vec<_> = self.list("mutants").iter().filter(|mutant| mutant["replacement"] == replacement).collect();
        assert_eq!(found.len(), 1, "{replacement} among {:?}", self.each("replacement"));
        plain(&found[0]["status"])
    }

    /// The distinct statuses on a line.
    pub fn statuses_on(&self, line: u64) -> Vec<String> {
        let on_line = self.list("mutants").iter().filter(|mutant| mutant["line"] == line);
        Vec::from_iter(on_line.map(|mutant| plain(&mutant["status"])).collect::<std::collections::BTreeSet<_>>())
    }

    pub fn skipped(&self) -> Vec<String> {
        self.list("skipped")
            .iter()
            .map(|entry| format!("{}: {}", plain(&entry["path"]), plain(&entry["reason"])))
            .collect()
    }
}

pub fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

/// Where `tests/setup.sh` installs what `tests/versions` lists.
pub fn versions() -> PathBuf {
    std::env::var_os("TEST_VERSIONS").expect("tests/setup.sh sets TEST_VERSIONS; run the tests with tests/run").into()
}

/// The root of xeric's own repository.
pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// Waits for something that another process does. The limit is only against a hang.
#[track_caller]
pub fn wait_until(what: &str, mut is_so: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_so() {
        assert!(start.elapsed() < Duration::from_secs(120), "never happened: {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

pub fn utf16(text: &str) -> Vec<u8> {
    [0xfeff].into_iter().chain(text.replace('\n', "\r\n").encode_utf16()).flat_map(u16::to_le_bytes).collect()
}
