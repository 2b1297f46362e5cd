//! `go test`.

mod rebuilt;
mod switched;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use xeric_base::RepoPath;
use xeric_coverage::{FileCoverage, go_module_name, go_profile_path};

use super::dependents::Kinship;
use super::{
    Coverage, Ecosystem, Measuring, Place, Project, Reading, Runner, Shortened, add_flags, ask, files_under,
    read_report, text_of,
};
use crate::Trial;
use crate::process::{Environment, Finished, Script};
use crate::suite::Suite;
use crate::worker::Worker;

pub const ECOSYSTEM: Ecosystem = Ecosystem {
    name: "go",
    languages: &["go"],
    markers: &["go.mod"],
    home: |root, file| file.folders().find(|folder| folder.under(root).join("go.mod").is_file()),
    kinship: Some(Kinship {
        name: |folder| go_module_name(text_of(&folder.join("go.mod")).as_bytes()),
        uses: |folder, name| {
            let is_local = folder.ancestors().any(|up| up.join("go.work").is_file())
                || text_of(&folder.join("go.mod")).contains("=>");
            let is_own =
                |file: &PathBuf| file.ancestors().skip(1).find(|up| up.join("go.mod").is_file()) == Some(folder);
            let sources =
                files_under(folder).filter(|file| file.extension().is_some_and(|extension| extension == "go"));
            is_local && sources.filter(is_own).any(|file| text_of(&file).contains(&format!("\"{name}")))
        },
    }),
    conditional: None,
    open: |project| {
        let go = which::which("go").map_err(|_| "`go` is not on PATH")?;
        // From `go env`, because setting the variable would hide what `go env -w` has stored.
        let flags = ask(&go, ["env", "GOFLAGS"], &project.path())?.trim().to_owned();
        Ok(Box::new(Go { project, go, flags }))
    },
};

struct Go {
    project: Project,
    go: PathBuf,
    flags: String,
}

impl Go {
    /// The import paths of the packages that have mutants.
    fn packages(&self) -> BTreeSet<String> {
        let paths = self.project.files.iter().filter_map(|file| go_profile_path(&self.project.root, file));
        paths.filter_map(|path| Some(path.rsplit_once('/')?.0.to_owned())).collect()
    }

    /// The files that build constraints leave out on this machine.
    fn excluded(&self, place: &Place<'_>) -> Vec<RepoPath> {
        let template = "{{range .IgnoredGoFiles}}{{$.Dir}}/{{.}}\n{{end}}";
        let folders = self.project.files.iter().filter_map(RepoPath::parent).collect::<BTreeSet<_>>();
        let folders = folders.iter().map(|folder| folder.under(place.copy).into_os_string());
        let arguments = ["list", "-e", "-f", template].map(Into::into).into_iter().chain(folders);
        let listed = ask(&self.go, arguments, &self.project.folder.under(place.copy)).unwrap_or_default();
        listed.lines().filter_map(|line| RepoPath::within(place.copy, line.as_ref()).ok()).collect()
    }
}

impl Runner for Go {
    fn project(&self) -> &Project {
        &self.project
    }

    /// Every package, since the test that notices a mutant may be in any.
    fn test_command(&self) -> Result<Script, String> {
        Ok(Script::program(&self.go, ["test", "-failfast", "./..."]))
    }

    /// Compiles the packages and their tests into the build cache, and links nothing.
    fn build_command(&self) -> Option<Script> {
        Some(Script::program(&self.go, ["list", "-test", "-export", "-f", "{{/**/}}", "./..."]))
    }

    /// A cached result would make the baseline instant, and so the time limit too short.
    fn environment(&self, _: &Place<'_>, environment: &mut Environment) {
        environment.push(("GOFLAGS".into(), format!("{} -count=1", self.flags).into()));
    }

    fn read(&self, finished: &Finished) -> Reading {
        let ends = |start: &'static str| {
            finished.output.lines().map(str::trim_end).filter(move |line| line.starts_with(start))
        };
        if ends("FAIL").any(|line| line.ends_with("[build failed]") || line.ends_with("[setup failed]"))
            && !finished.passed()
        {
            Reading::DidNotBuild
        } else if finished.passed()
            && ends("ok ").next().is_some()
            && ends("ok ").all(|line| line.ends_with("[no tests to run]"))
        {
            Reading::RanNoTests
        } else {
            Reading::Plain
        }
    }

    fn coverage_tool(&self) -> Result<String, String> {
        match &self.project.given {
            Some(command) if command.matches("go test").count() != 1 => {
                Err("the test command is not one `go test`".to_owned())
            }
            _ => Ok("go test's profile".to_owned()),
        }
    }

    fn measure(&self, _: &Place<'_>, out: &Path, run: &mut Measuring) -> Result<(), String> {
        let packages = self.packages().into_iter().collect::<Vec<_>>().join(",");
        let flags = format!("'-coverprofile={}' -coverpkg={packages}", out.join("profile").display());
        add_flags(&mut run.environment, "GOFLAGS", &flags);
        run.builds_itself = true;
        Ok(())
    }

    fn coverage(&self, place: &Place<'_>, out: &Path) -> Result<Coverage, String> {
        let report = read_report(&out.join("profile"))?;
        // A given command may set tags that we do not see.
        let excluded = if self.project.given.is_none() { self.excluded(place) } else { Vec::new() };
        let of = |file: &RepoPath| match go_profile_path(&self.project.root, file).and_then(|path| report.get(&path)) {
            Some(coverage) => Some(coverage.clone()),
            None => excluded.contains(file).then(FileCoverage::never_run),
        };
        Ok(self.project.files.iter().filter_map(|file| Some((file.clone(), of(file)?))).collect())
    }

    fn installed(&self) -> Vec<PathBuf> {
        vec![self.go.clone()]
    }

    fn shortcut<'t>(&'t self, worker: &mut Worker<'_>, suite: &'t Suite, trials: &'t [&'t Trial<'t>]) -> Shortened<'t> {
        let programs = switched::shortcut(&self.go, worker, suite, trials)?;
        Ok(Some(Box::new(rebuilt::Rebuilt::new(self, worker, suite, trials, programs))))
    }
}
