//! `cargo test`, with LLVM's source-based coverage.

mod doctests;
mod switched;
mod warm;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use xeric_base::RepoPath;
use xeric_coverage::Report;

use super::dependents::{Kinship, declared_name, mentions};
use super::{
    Coverage, Ecosystem, Measuring, Place, Project, Reading, Runner, Shortened, add_flags, ask, files_under, text_of,
};
use crate::Trial;
use crate::platform;
use crate::process::{Environment, Finished, Script};
use crate::suite::Suite;
use crate::worker::Worker;

const WRAPPER: &str = include_str!("../../../helpers/shell/rustc.sh");
const PLAIN: &str = "rustc-plain";
const SWITCHED: &str = "rustc-switched";
const MEASURED: &str = "rustc-measured";

pub const ECOSYSTEM: Ecosystem = Ecosystem {
    name: "cargo",
    languages: &["rust"],
    markers: &["Cargo.toml"],
    home: |root, file| {
        file.folders().find(|folder| text_of(&folder.under(root).join("Cargo.toml")).contains("[package]"))
    },
    kinship: Some(Kinship {
        name: |folder| declared_name(text_of(&folder.join("Cargo.toml")).split_once("[package]")?.1),
        uses: |folder, name| {
            let manifest = text_of(&folder.join("Cargo.toml"));
            let dependencies = manifest.split_once("dependencies").map_or("", |(_, rest)| rest);
            let is_local = mentions(dependencies, "path") || mentions(dependencies, "workspace");
            // A fuzzer's targets are not tests.
            manifest.contains("[package]")
                && !manifest.contains("cargo-fuzz")
                && is_local
                && mentions(dependencies, name)
        },
    }),
    conditional: Some(("cfg", "{ compile_error!(\"xeric\") }")),
    open: |project| {
        let cargo = which::which("cargo").map_err(|_| "`cargo` is not on PATH")?;
        let manifest = ask(&cargo, ["locate-project", "--workspace", "--message-format=plain"], &project.path())?;
        let workspace =
            Path::new(manifest.trim()).parent().and_then(|folder| RepoPath::within(&project.root, folder).ok());
        Ok(Box::new(Cargo { workspace: workspace.unwrap_or(project.folder.clone()), project, cargo }))
    },
};

struct Cargo {
    project: Project,
    cargo: PathBuf,
    workspace: RepoPath,
}

impl Cargo {
    fn target(&self, place: &Place<'_>) -> PathBuf {
        self.workspace.under(place.copy).join("target")
    }

    /// One of LLVM's tools, of the very version that rustc was built with.
    fn llvm(&self, tool: &str) -> Result<PathBuf, String> {
        let rustc = |arguments: &[&str]| ask("rustc".as_ref(), arguments, &self.project.path());
        let own = Path::new(rustc(&["--print", "target-libdir"])?.trim()).with_file_name("bin").join(tool);
        let about = rustc(&["-vV"])?;
        let major = about.split_once("LLVM version: ").and_then(|(_, version)| version.split('.').next());
        (which::which(own).ok())
            .or_else(|| which::which(format!("{tool}-{}", major?)).ok())
            .ok_or_else(|| format!("there is no {tool} for this Rust; run `rustup component add llvm-tools`"))
    }
}

/// Whether there is such a wrapper on this platform.
fn wrap_rustc(place: &Place<'_>, name: &str, environment: &mut Environment) -> bool {
    let wrapper = Some(place.own.join(name)).filter(|wrapper| wrapper.is_file());
    environment.extend(wrapper.clone().map(|wrapper| ("RUSTC_WORKSPACE_WRAPPER".into(), wrapper.into())));
    wrapper.is_some()
}

fn has_counters(program: &Path) -> bool {
    let is_program =
        program.extension().is_none_or(|extension| ["exe", "rlib", "o"].iter().any(|own| extension == *own));
    let section = b"__llvm_covfun";
    is_program
        && std::fs::read(program).is_ok_and(|bytes| bytes.windows(section.len()).rev().any(|window| window == section))
}

impl Runner for Cargo {
    fn project(&self) -> &Project {
        &self.project
    }

    fn test_command(&self) -> Result<Script, String> {
        Ok(Script::program(&self.cargo, ["test"]))
    }

    fn build_command(&self) -> Option<Script> {
        Some(Script::program(&self.cargo, ["test", "--no-run"]))
    }

    fn kept(&self) -> Vec<PathBuf> {
        ["target", "Cargo.lock"].map(|name| Path::new(self.workspace.as_str()).join(name)).into()
    }

    fn prepare(&self, place: &Place<'_>) -> std::io::Result<()> {
        let done = place.own.join(format!("warm-{:.16}", blake3::hash(self.workspace.as_str().as_bytes()).to_hex()));
        if !done.exists() {
            let workspace = self.workspace.under(&self.project.root);
            let users = workspace.join(std::env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()));
            // A library may commit none, and it is what tells the dependencies from the project's own crates.
            let [first, own] = [place.first_copy, place.copy].map(|copy| self.workspace.under(copy).join("Cargo.lock"));
            if first.exists() && !own.exists() {
                crate::copy::with_time(&first, &own)?;
            }
            warm::prepare(
                &self.target(place),
                &self.workspace.under(place.copy),
                &[&self.target(&Place { copy: place.first_copy, ..*place }), &users],
            )?;
            std::fs::write(done, "")?;
        }
        [PLAIN, MEASURED, SWITCHED].iter().try_for_each(|name| platform::write_script(&place.own.join(name), WRAPPER))
    }

    /// A target folder that the user shares between projects must not get mutants. And a mutant that leaves a
    /// variable unused is still worth testing, whatever `deny(warnings)` says.
    fn environment(&self, place: &Place<'_>, environment: &mut Environment) {
        environment.push(("CARGO_TARGET_DIR".into(), self.target(place).into()));
        environment.push(("CARGO_BUILD_BUILD_DIR".into(), self.target(place).into()));
        if self.project.given.is_none() {
            wrap_rustc(place, PLAIN, environment);
        }
    }

    fn read(&self, finished: &Finished) -> Reading {
        let results = || finished.output.lines().filter(|line| line.starts_with("test result: "));
        if !finished.passed()
            && finished.last_lines(3).contains("error: could not compile")
            && results().next().is_none()
        {
            Reading::DidNotBuild
        } else if finished.passed()
            && results().next().is_some()
            && results().all(|line| line.contains("ok. 0 passed"))
            && finished.is_whole()
        {
            Reading::RanNoTests
        } else {
            Reading::Plain
        }
    }

    fn coverage_tool(&self) -> Result<String, String> {
        self.llvm("llvm-cov").and(self.llvm("llvm-profdata")).map(|_| "llvm-cov".to_owned())
    }

    fn measure(&self, place: &Place<'_>, _: &Path, run: &mut Measuring) -> Result<(), String> {
        if !wrap_rustc(place, MEASURED, &mut run.environment) {
            return Err("it cannot be collected for Rust on this platform".to_owned());
        }
        // One folder for all, since one command may test several packages.
        run.environment.push(("LLVM_PROFILE_FILE".into(), place.own.join("profiles/%p-%m.profraw").into()));
        add_flags(&mut run.environment, "RUSTDOCFLAGS", "-C instrument-coverage");
        run.is_compiled_in = true;
        crate::copy::remove(&place.own.join("profiles")).map_err(|error| error.to_string())
    }

    fn coverage(&self, place: &Place<'_>, out: &Path) -> Result<Coverage, String> {
        let profiles: Vec<String> =
            files_under(&place.own.join("profiles")).map(|file| file.display().to_string()).collect();
        if profiles.is_empty() {
            return Err("the test command does not build with cargo".to_owned());
        }
        std::fs::write(out.join("profiles"), profiles.join("\n")).map_err(|error| error.to_string())?;
        ask(
            &self.llvm("llvm-profdata")?,
            ["merge", "--sparse", "--failure-mode=all", "--input-files=profiles", "--output=merged"],
            out,
        )?;

        let is_built =
            |file: &PathBuf| file.parent().is_some_and(|folder| folder.ends_with("deps")) && has_counters(file);
        let (libraries, programs): (Vec<_>, Vec<_>) = files_under(&self.target(place))
            .filter(is_built)
            .partition(|file| file.extension().is_some_and(|own| own == "rlib"));
        // Doctests are gone by now. What they ran is in the library, which llvm-cov reads only in pieces.
        for library in libraries {
            ask(&self.llvm("llvm-ar")?, ["x".as_ref(), library.as_os_str()], out)?;
        }
        let programs = programs.into_iter().chain(files_under(out).filter(|file| has_counters(file)));
        let programs = programs.flat_map(|file| ["--object".into(), file.into()]);
        let sources = self.project.files.iter().flat_map(|file| ["--sources".into(), file.under(place.copy).into()]);
        let arguments = ["export", "--format=lcov", "--instr-profile=merged"].map(OsString::from).into_iter();
        let lcov = ask(&self.llvm("llvm-cov")?, arguments.chain(programs).chain(sources), out)?;
        let ran = ask(&self.llvm("llvm-profdata")?, ["show", "--covered", "merged"], out)?;
        let lcov = doctests::without_false_misses(&lcov, &ran);
        // A file of constants alone has no counters.
        let report =
            Report::parse(format!("TN:\n{lcov}").as_bytes(), "llvm-cov's report").map_err(|error| error.to_string())?;
        Ok(self.project.resolve(place, &[report]))
    }

    fn lasting(&self) -> Option<PathBuf> {
        self.kept().into_iter().next()
    }

    fn installed(&self) -> Vec<PathBuf> {
        let root = ask("rustc".as_ref(), ["--print", "sysroot"], &self.project.path()).unwrap_or_default();
        vec![Path::new(root.trim()).join("bin")]
    }

    fn shortcut<'t>(&'t self, worker: &mut Worker<'_>, suite: &'t Suite, trials: &'t [&'t Trial<'t>]) -> Shortened<'t> {
        Ok(Some(Box::new(switched::shortcut(self, worker, suite, trials)?)))
    }
}
