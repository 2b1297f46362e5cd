//! Finds a project's build tool, and the JDK's tools.

use std::path::{Path, PathBuf};

use crate::runner::{Project, RunnerName};
use crate::runners::files::text_of;

pub struct BuildTool {
    /// Maven or Gradle.
    pub name: RunnerName,
    /// The project's own wrapper, by its path from the project's folder, or else the installed tool.
    pub program: PathBuf,
    /// The project has a build for the other tool too.
    pub has_rival: bool,
}

impl BuildTool {
    pub fn find(project: &Project) -> Result<Self, String> {
        let has = |names: &[&str]| names.iter().any(|name| project.path().join(name).is_file());
        let (has_maven, has_gradle) =
            (has(&["pom.xml"]), has(&["build.gradle", "build.gradle.kts", "settings.gradle", "settings.gradle.kts"]));
        let is_given_gradle = project.given.as_ref().is_some_and(|command| command.contains("gradle"));
        let name = project.runner.unwrap_or(if has_maven && !is_given_gradle {
            RunnerName::Maven
        } else {
            RunnerName::Gradle
        });
        let (installed, wrapper) = if name == RunnerName::Maven { ("mvn", "mvnw") } else { ("gradle", "gradlew") };
        // A given command that passes the wrapper by may have good reason to.
        let is_passed_by =
            project.given.as_ref().is_some_and(|command| command.contains(installed) && !command.contains(wrapper));
        let program = match which::which(project.path().join(wrapper)) {
            Ok(_) if !is_passed_by && is_complete(&project.path(), name) => Path::new(".").join(wrapper),
            _ => which::which(installed).map_err(|_| format!("`{installed}` is not on PATH"))?,
        };
        Ok(Self { name, program, has_rival: has_maven && has_gradle && project.runner.is_none() })
    }
}

/// Some projects commit Gradle's wrapper script without the jar that it starts.
fn is_complete(folder: &Path, name: RunnerName) -> bool {
    const JAR: &str = "gradle/wrapper/gradle-wrapper.jar";
    name == RunnerName::Maven || folder.join(JAR).is_file() || !text_of(&folder.join("gradlew")).contains(JAR)
}

pub fn jdk_tool(name: &str) -> PathBuf {
    let of_home = std::env::var_os("JAVA_HOME").map(|home| Path::new(&home).join("bin").join(name));
    of_home.or_else(|| which::which(name).ok()).unwrap_or(name.into())
}
