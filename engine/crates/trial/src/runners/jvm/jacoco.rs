//! Coverage from JaCoCo's agent.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use xeric_base::RepoPath;
use xeric_coverage::Layout;

use super::tool::{BuildTool, jdk_tool};
use crate::exec::{Environment, query};
use crate::runner::{Coverage, Hook, Project, RunnerName, helper_text};
use crate::runners::files::{read_report, text_of};
use crate::workspace::Folders;

/// It reads the classes of Java up to 28. Each release of Java needs a newer one.
pub const VERSION: &str = "0.8.16";

pub struct Jacoco<'a> {
    pub project: &'a Project,
    pub tool: &'a BuildTool,
    pub folders: &'a Folders,
}

/// The folders of compiled classes of the module that a file is in.
fn class_folders(copy: &Path, file: &RepoPath) -> Vec<PathBuf> {
    const USUAL: [&str; 5] = [
        "target/classes",
        "build/classes/java/main",
        "build/classes/kotlin/main",
        "build/classes/kotlin/jvm/main",
        "build/classes/main",
    ];
    let of = |folder: RepoPath| {
        USUAL.iter().map(|usual| folder.under(copy).join(usual)).filter(|path| path.is_dir()).collect()
    };
    file.folders().map(of).find(|found: &Vec<PathBuf>| !found.is_empty()).unwrap_or_default()
}

impl Jacoco<'_> {
    /// One of JaCoCo's jars. The project's own tool fetches it once, and so through the user's mirrors.
    fn jar(&self, name: &str, classifier: &str) -> Result<PathBuf, String> {
        let file = format!("org.jacoco.{name}-{VERSION}-{classifier}.jar");
        let jar = self.folders.cache.join(&file);
        if jar.is_file() {
            return Ok(jar);
        }
        let (folder, artifact) = (self.folders.own.join("fetch"), format!("org.jacoco:org.jacoco.{name}:{VERSION}"));
        let arguments = match self.tool.name {
            RunnerName::Maven => {
                format!("--batch-mode dependency:copy -Dartifact={artifact}:jar:{classifier} -DoutputDirectory=jars")
            }
            _ => format!("--no-daemon fetch -Partifact={artifact}:{classifier}"),
        };
        let prepare = || {
            [&self.folders.cache, &folder].iter().try_for_each(std::fs::create_dir_all)?;
            std::fs::write(folder.join("settings.gradle"), "")?;
            std::fs::write(folder.join("build.gradle"), helper_text("gradle/fetch.gradle"))
        };
        prepare().map_err(|error| error.to_string())?;
        let tool = self.project.folder.under(&self.folders.copy).join(&self.tool.program);
        query(&tool, arguments.split(' '), &folder).map_err(|why| {
            tracing::debug!("{why}");
            format!("{} could not fetch {artifact}", self.tool.program.display())
        })?;
        std::fs::rename(folder.join("jars").join(file), &jar).map_err(|error| error.to_string())?;
        Ok(jar)
    }

    /// The classes that the agent is to count, so that it does not slow the build tool and the compiler.
    fn includes(&self) -> String {
        let of = |file: &RepoPath| {
            let text = text_of(&file.under(&self.project.root));
            let package = text.lines().find_map(|line| line.trim().strip_prefix("package "));
            let name = package.and_then(|name| name.split([';', ' ']).find(|word| !word.is_empty()));
            name.map_or("*".to_owned(), |name| format!("{}.*", name.replace('`', "")))
        };
        Vec::from_iter(self.project.files.iter().map(of).collect::<BTreeSet<_>>()).join(":")
    }

    /// Puts the agent into every JVM of a run.
    pub fn attach(&self, hook: &Hook<'_>, environment: &mut Environment) -> Result<(), String> {
        if environment.mentions("JAVA_TOOL_OPTIONS", "jacoco") {
            return Err("a JVM takes only one JaCoCo agent, and it has one already".to_owned());
        }
        self.jar("cli", "nodeps")?;
        let (agent, counts) = (self.jar("agent", "runtime")?, hook.folder.join("counts"));
        let option =
            format!("'-javaagent:{}=destfile={},includes={}'", agent.display(), counts.display(), self.includes());
        environment.add_flags("JAVA_TOOL_OPTIONS", &option);
        Ok(())
    }

    pub fn read(&self, hook: &Hook<'_>) -> Result<Coverage, String> {
        let files = &self.project.files;
        let mut coverage = Coverage::new();
        // Module by module, since two may have a class of one name.
        for folders in BTreeSet::from_iter(files.iter().map(|file| class_folders(&hook.copy, file))) {
            if folders.is_empty() {
                return Err("its classes are in neither target/classes nor build/classes".to_owned());
            }
            let start = ["-jar".into(), self.jar("cli", "nodeps")?.into_os_string()];
            let report = ["report", "counts", "--xml", "report.xml"].map(OsString::from);
            let classes = folders.iter().flat_map(|folder| ["--classfiles".into(), folder.into()]);
            query(jdk_tool("java"), start.into_iter().chain(report).chain(classes), &hook.folder)?;
            let own = Vec::from_iter(files.iter().filter(|file| class_folders(&hook.copy, file) == folders));
            coverage.extend(read_report(&hook.folder.join("report.xml"))?.resolve(&Layout::new(&hook.copy, own)));
        }
        Ok(coverage)
    }
}
