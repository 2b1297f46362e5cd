//! Weaves Kotlin, and has the project's own build compile it, once for all mutants.

use std::sync::LazyLock;

use regex::Regex;
use xeric_base::RepoPath;
use xeric_base::schemata::Placement;

use crate::error::TrialError;
use crate::runner::programs::capture;
use crate::runner::schemata::{Dialect, Loom, Schema, placements};
use crate::runner::{Context, Project, Runner, Trial, Worker};

const DIALECT: Dialect<'_> = Dialect { switch: "xericSwitch", preamble: "" };

/// Ends each woven file. The build does not have our jar, so the switch is found at run time. `#` makes its name unique.
const SWITCH: &str = "
private object XericSwitch# {
    val at = Class.forName(\"xeric.Switch\").getField(\"AT\").get(null) as java.util.function.IntUnaryOperator
}
private fun xericSwitch(site: Int): Int = XericSwitch#.at.applyAsInt(site)
";

fn files_of(project: &Project) -> Vec<RepoPath> {
    project.files.iter().filter(|path| path.as_str().ends_with(".kt")).cloned().collect()
}

/// Whether the one build would spare any: that is so from the third mutant on.
pub fn is_worth_weaving(project: &Project, trials: &[&Trial<'_>]) -> bool {
    placements(&*project.schemata, trials, &files_of(project)).into_iter().filter_map(Placement::unit).nth(2).is_some()
}

/// The errors in a build's output, each on a line that begins with `path:line:`. Warnings count only where they are errors.
fn compiler_errors(output: &str) -> String {
    static MESSAGE: LazyLock<Option<Regex>> = LazyLock::new(|| {
        Regex::new(r"(?m)^(\[ERROR\]|\[WARNING\]|e:|w:) (?:file://)?(.+?\.kt): ?[\[(]?([0-9]+)(.*)").ok()
    });
    let messages = MESSAGE.iter().flat_map(|message| message.captures_iter(output)).map(|found| found.extract().1);
    let counts = |[level, ..]: &[&str; 4]| ["[ERROR]", "e:"].contains(level) || output.contains("-Werror");
    let errors =
        String::from_iter(messages.filter(counts).map(|[_, path, line, rest]| format!("{path}:{line}:{rest}\n")));
    if errors.is_empty() { output.to_owned() } else { errors }
}

/// Leaves the classes in the worker's copy.
pub fn build(runner: &dyn Runner, worker: &mut Worker<'_>, context: &Context<'_>) -> Result<Schema, TrialError> {
    Loom::new(&DIALECT, &*runner.project().schemata, &context.trials, &files_of(runner.project())).built(|schema| {
        worker.workspace.start_over()?;
        for (number, file) in schema.files.iter().enumerate() {
            let text = [&file.text, SWITCH.replace('#', &number.to_string()).as_bytes()].concat();
            worker.workspace.put(file.path.as_str().as_ref(), &text)?;
        }
        let (outcome, _) = capture(runner, worker, context, |_| {})?;
        Ok((!outcome.passed()).then(|| compiler_errors(&outcome.output)))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn errors_are_read_as_each_version_of_maven_and_gradle_writes_them() {
        let output = "[ERROR] /p/A.kt: (12, 5) no\n[ERROR] /p/B.kt:[3,1] no\ne: file:///p/C.kt:7:2 no\nw: file:///p/D.kt:1:1 hm\n";
        let places = |output: &str| {
            Vec::from_iter(
                compiler_errors(output).lines().map(|line| Vec::from_iter(line.split(':').take(2)).join(":")),
            )
        };
        assert_eq!(places(output), ["/p/A.kt:12", "/p/B.kt:3", "/p/C.kt:7"]);
        assert_eq!(places(&format!("{output}e: warnings found and -Werror specified\n"))[3], "/p/D.kt:1");
    }
}
