//! vitest, jest, mocha and `node --test`. The first two measure coverage themselves; for the others V8 does.

mod output;
mod scripts;
mod warm;

use std::path::{Path, PathBuf};

use xeric_base::{RepoPath, text};
use xeric_coverage::FileCoverage;
use xeric_coverage::v8::Dump;

use self::scripts::{Package, Run, Tool};
use super::dependents::Kinship;
use super::{
    Coverage, Ecosystem, MAX_REPORT_BYTES, Measuring, Place, Project, Reading, Runner, Shortened, files_under, prepend,
    read_report, text_of,
};
use crate::Trial;
use crate::process::{Environment, Finished, Script};
use crate::suite::Suite;
use crate::worker::Worker;

const REPORTS: &str = ".xeric-coverage";

pub const ECOSYSTEM: Ecosystem = Ecosystem {
    name: "node",
    languages: &["javascript", "typescript"],
    markers: &["package.json"],
    // A package of a monorepo may be tested from further up.
    home: |root, file| {
        let packages = || file.folders().filter(|folder| folder.under(root).join("package.json").is_file());
        let has_tests =
            |folder: &RepoPath| package_in(&folder.under(root)).is_some_and(|package| !package.runs().is_empty());
        packages().find(has_tests).or_else(|| packages().next())
    },
    kinship: Some(Kinship {
        name: |folder| package_in(folder)?.name,
        uses: |folder, name| {
            let is_linked = folder.ancestors().any(|up| up.join("node_modules").join(name).is_symlink());
            is_linked && package_in(folder).is_some_and(|package| package.depends_on(name))
        },
    }),
    conditional: None,
    open: |project| {
        which::which("node").map_err(|_| "`node` is not on PATH")?;
        let package = package_in(&project.path()).ok_or("its package.json is not valid")?;
        Ok(Box::new(Node { runs: package.runs(), build: package.build(), project }))
    },
};

fn package_in(folder: &Path) -> Option<Package> {
    Package::parse(&text_of(&folder.join("package.json")))
}

struct Node {
    project: Project,
    runs: Vec<Run>,
    build: Option<String>,
}

impl Node {
    /// Where packages are looked for, the nearest first.
    fn package_folders(&self, root: &Path) -> impl Iterator<Item = PathBuf> {
        let folders = std::iter::once(self.project.folder.clone()).chain(self.project.folder.folders());
        folders.map(move |folder| folder.under(root).join("node_modules"))
    }

    fn has(&self, package: &str) -> bool {
        self.package_folders(&self.project.root).any(|folder| folder.join(package).exists())
    }

    /// The runs as one command, each with the flags that `flags` gives for its tool and its number.
    fn command(&self, flags: impl Fn(Tool, usize) -> String) -> Script {
        let lines =
            self.runs.iter().enumerate().map(|(number, run)| format!("{}{}", run.line, flags(run.tool, number)));
        Script::Shell(lines.collect::<Vec<_>>().join(" && "))
    }

    fn vitest_provider(&self) -> Option<&'static str> {
        ["v8", "istanbul"].into_iter().find(|name| self.has(&format!("@vitest/coverage-{name}")))
    }

    fn counts_itself(&self) -> bool {
        self.project.given.is_none() && self.runs.iter().all(|run| matches!(run.tool, Tool::Vitest | Tool::Jest))
    }

    fn v8_coverage(&self, place: &Place<'_>) -> Result<Coverage, String> {
        let texts: Vec<String> = self
            .project
            .files
            .iter()
            .map(|file| {
                String::from_utf8_lossy(&std::fs::read(file.under(&self.project.root)).unwrap_or_default()).into_owned()
            })
            .collect();
        let mut found: Vec<Vec<Option<FileCoverage>>> = vec![Vec::new(); texts.len()];
        for dump in files_under(&place.own.join("v8")) {
            let dump = Dump::parse(
                &text::read(&dump, "Node's coverage", MAX_REPORT_BYTES).map_err(|error| error.to_string())?,
            )?;
            for ((file, text), found) in self.project.files.iter().zip(&texts).zip(&mut found) {
                found.extend(dump.of(&file.under(place.copy), text));
            }
        }
        if !found.iter().flatten().any(Option::is_some)
            && (self.project.given.is_some() || found.iter().any(|scripts| !scripts.is_empty()))
        {
            return Err("Node does not run these files as they are, or with a source map".to_owned());
        }
        let merged = |scripts: Vec<Option<FileCoverage>>| {
            let scripts: Vec<FileCoverage> = scripts.into_iter().collect::<Option<_>>()?;
            scripts.into_iter().reduce(|mut all, next| {
                all.merge(&next);
                all
            })
        };
        Ok(self
            .project
            .files
            .iter()
            .zip(found)
            .filter_map(|(file, scripts)| Some((file.clone(), merged(scripts)?)))
            .collect())
    }
}

impl Runner for Node {
    fn project(&self) -> &Project {
        &self.project
    }

    fn test_command(&self) -> Result<Script, String> {
        let lacks =
            |tool, name| self.runs.iter().any(|run| run.tool == tool) && !self.has(name) && which::which(name).is_err();
        let tools = [(Tool::Vitest, "vitest"), (Tool::Jest, "jest"), (Tool::Mocha, "mocha")];
        if self.runs.is_empty() {
            return Err("its package.json has no `test` script".to_owned());
        }
        if let Some((_, name)) = tools.into_iter().find(|(tool, name)| lacks(*tool, *name)) {
            return Err(format!("{name} is not installed; install the package's dependencies first"));
        }
        Ok(self.command(|tool, _| {
            String::from(match tool {
                Tool::Vitest => " --watch=false --bail=1 --coverage.enabled=false",
                Tool::Jest => " --bail --coverage=false",
                Tool::Mocha => " --bail",
                Tool::Plain => "",
            })
        }))
    }

    fn build_command(&self) -> Option<Script> {
        self.build.clone().map(Script::Shell)
    }

    fn environment(&self, place: &Place<'_>, environment: &mut Environment) {
        prepend(environment, "PATH", self.package_folders(place.copy).map(|folder| folder.join(".bin")));
        // tap demands full coverage unless it is told otherwise.
        environment.extend(
            [("TAP_ALLOW_INCOMPLETE_COVERAGE".into(), "1".into()), ("TAP_CHECK_COVERAGE".into(), "0".into())]
                .into_iter()
                .filter(|_| self.has("tap")),
        );
    }

    fn read(&self, finished: &Finished) -> Reading {
        match output::read(finished) {
            Reading::RanNoTests if self.runs.len() > 1 => Reading::Plain,
            Reading::LacksOnlyCoverage if !self.project.checks_coverage_last() => Reading::Plain,
            reading => reading,
        }
    }

    fn coverage_tool(&self) -> Result<String, String> {
        match self.runs.iter().any(|run| run.tool == Tool::Vitest) {
            _ if !self.counts_itself() => Ok("V8's own".to_owned()),
            true if self.vitest_provider().is_none() => {
                Err("vitest needs a package for it; run `npm install --save-dev @vitest/coverage-v8`".to_owned())
            }
            is_vitest => Ok(if is_vitest { "vitest's own" } else { "jest's own" }.to_owned()),
        }
    }

    fn measure(&self, place: &Place<'_>, _: &Path, run: &mut Measuring) -> Result<(), String> {
        if !self.counts_itself() {
            // One folder for all, since one command may test several packages.
            run.environment.push(("NODE_V8_COVERAGE".into(), place.own.join("v8").into()));
            return crate::copy::remove(&place.own.join("v8")).map_err(|error| error.to_string());
        }
        let provider = self.vitest_provider();
        let thresholds = ["lines", "functions", "branches", "statements"]
            .map(|of| format!(" --coverage.thresholds.{of}=0"))
            .concat();
        run.test = Some(self.command(|tool, number| match (tool, provider) {
            (Tool::Vitest, Some(provider)) => format!(
                " --watch=false --coverage.enabled --coverage.provider={provider} --coverage.reporter=lcovonly \
                 --coverage.reportsDirectory={REPORTS}/{number}{thresholds}"
            ),
            _ => format!(" --coverage --coverageReporters=lcovonly --coverageDirectory={REPORTS}/{number} --coverageThreshold={{}}"),
        }));
        Ok(())
    }

    fn coverage(&self, place: &Place<'_>, _: &Path) -> Result<Coverage, String> {
        if !self.counts_itself() {
            return self.v8_coverage(place);
        }
        let reports = self.project.folder.under(place.copy).join(REPORTS);
        let read = |number: usize| read_report(&reports.join(number.to_string()).join("lcov.info"));
        Ok(self.project.resolve(place, &(0..self.runs.len()).map(read).collect::<Result<Vec<_>, _>>()?))
    }

    fn installed(&self) -> Vec<PathBuf> {
        which::which("node").into_iter().collect()
    }

    fn shortcut<'t>(&'t self, worker: &mut Worker<'_>, suite: &'t Suite, trials: &'t [&'t Trial<'t>]) -> Shortened<'t> {
        match &self.runs[..] {
            [run] if matches!(run.tool, Tool::Jest | Tool::Vitest) && self.build.is_none() => {
                Ok(Some(Box::new(warm::Warm::new(run, worker, suite, trials)?)))
            }
            _ => Ok(None),
        }
    }
}
