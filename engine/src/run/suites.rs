//! Groups files into suites. The run's options beat a file's entry of `suites`, which beats the top-level settings.

use std::sync::Arc;

use globset::GlobSet;
use xeric_base::RepoPath;
use xeric_trial::{GivenCommands, Schemata, SourceFile, SuiteOptions, Suites};

use super::options::{RunOptions, Testing, suite_folder};
use crate::propose::schemata::PluginSchemata;
use crate::settings::{ExtendedSettings, ExtendedSuiteSettings, PathPatterns};
use crate::{Error, Project, Snapshot};

pub(crate) fn plan_suites(
    project: &Project,
    snapshot: &Snapshot,
    options: &RunOptions,
    files: &[SourceFile],
) -> Result<Suites, Error> {
    let settings = AllSuiteSettings::of(project)?;
    let options_for = |file: &SourceFile| {
        let mut options = settings.options_for(file, options);
        options.spec = options.spec.or_else(|| snapshot.language_of(&file.path)?.testing().cloned());
        options
    };
    let plugin_of = |file: &SourceFile| Some((file.path.clone(), snapshot.language_of(&file.path)?.schemata().clone()));
    let schemata: Arc<dyn Schemata> = Arc::new(PluginSchemata(files.iter().filter_map(plugin_of).collect()));
    Ok(xeric_trial::plan_suites(&project.tree, files, &options_for, &schemata))
}

/// All that a project's settings say of how its files are tested.
struct AllSuiteSettings<'a> {
    home: &'a RepoPath,
    top_level: ExtendedSettings,
    entries: Vec<Entry>,
}

/// One entry of `suites`.
struct Entry {
    files: PathPatterns,
    folder: Option<RepoPath>,
    extended: ExtendedSuiteSettings,
    /// The entry as [`Testing::suites`] has it.
    globs: GlobSet,
    commands: GivenCommands,
}

impl<'a> AllSuiteSettings<'a> {
    fn of(project: &'a Project) -> Result<Self, Error> {
        let top_level = project.settings.extended()?;
        let mut entries = Vec::new();
        for (suite, (globs, commands)) in project.settings.suites.iter().zip(Testing::suites_of(project)?) {
            entries.push(Entry {
                files: project.settings.patterns(&suite.files)?,
                folder: suite_folder(project, suite)?,
                extended: top_level.suites.get(entries.len()).cloned().unwrap_or_default(),
                globs,
                commands,
            });
        }
        Ok(Self { home: &project.home, top_level, entries })
    }

    fn options_for(&self, file: &SourceFile, run: &RunOptions) -> SuiteOptions {
        let (commands, entry) = self.first_that_fits(&file.path, &run.testing).unwrap_or((&run.testing.commands, None));
        // `runner: gradle` chooses between Java's runners. The scripts beside the Java keep their own.
        let is_foreign = |runner| commands.test.is_none() && xeric_trial::is_foreign_runner(runner, &file.language);
        let (top_runner, top_args) = match self.top_level.runner {
            Some(runner) if is_foreign(runner) => (None, &Vec::new()),
            runner => (runner, &self.top_level.test_args),
        };
        let entry_args = entry.and_then(|entry| entry.extended.test_args.as_ref());
        let mut options = SuiteOptions::default();
        options.commands = commands.clone();
        options.folder = entry.and_then(|entry| entry.folder.clone());
        options.runner = entry.and_then(|entry| entry.extended.runner).or(top_runner);
        options.spec = entry.and_then(|entry| entry.extended.testing.clone());
        options.test_args = run.test_args.as_ref().or(entry_args).unwrap_or(top_args).clone();
        options.skip_failing_tests = run.skip_failing_tests.unwrap_or(self.top_level.skip_failing_tests);
        options
    }

    /// The commands of the first of `testing.suites` that fits a file, with the entry of the settings behind it.
    ///
    /// `Testing::suites` can hold neither a `!` nor the other keys of an entry, so those are taken from the settings. A
    /// program may have put a suite of its own in an entry's place, and then its globs and commands are all there is.
    fn first_that_fits<'t>(
        &self,
        file: &RepoPath,
        testing: &'t Testing,
    ) -> Option<(&'t GivenCommands, Option<&Entry>)> {
        let path = file.relative_to(self.home)?;
        testing.suites.iter().enumerate().find_map(|(at, (globs, commands))| {
            let is_the_same =
                |entry: &&Entry| entry.commands == *commands && entry.globs.is_match(path) == globs.is_match(path);
            let entry = self.entries.get(at).filter(is_the_same);
            let fits = entry.map_or_else(|| globs.is_match(path), |entry| entry.files.matches_file(path));
            fits.then_some((commands, entry))
        })
    }
}

#[cfg(test)]
mod tests {
    use xeric_trial::RunnerName;

    use super::*;
    use crate::run::Choice;

    const SETTINGS: &str = "
test_args: -m 'not slow'
runner: pytest
skip_failing_tests: true
suites:
  - {files: web/, folder: web, runner: vitest, test_args: [--retry, 2]}
  - {files: bare/, test_args: []}
  - {files: '*.sql', test_cmd: ./check}
";

    fn options_for(file: &str, change: impl FnOnce(&mut RunOptions)) -> SuiteOptions {
        let folder = tempfile::tempdir().unwrap();
        std::fs::create_dir(folder.path().join("web")).unwrap();
        std::fs::write(folder.path().join("xeric.yaml"), SETTINGS).unwrap();
        let project = &Project::open(folder.path()).unwrap();
        let mut run = RunOptions::new(Choice::of(project), Testing::of(project).unwrap());
        change(&mut run);
        let language = match file.rsplit_once('.').unwrap().1 {
            "py" => "python",
            "ts" => "typescript",
            other => other,
        };
        let file = SourceFile { path: RepoPath::new(file).unwrap(), language: language.into(), source: [].into() };
        AllSuiteSettings::of(project).unwrap().options_for(&file, &run)
    }

    #[test]
    fn the_top_level_runner_leaves_other_languages_to_theirs_unless_the_command_is_given() {
        let detected = options_for("admin/cart.ts", |_| {});
        assert_eq!((detected.runner, detected.test_args.len()), (None, 0));
        let given = options_for("native/sum.c", |run| {
            run.testing.commands.test = Some((RepoPath::new("native").unwrap(), "make && pytest".into()));
        });
        assert_eq!((given.runner, given.test_args.len()), (Some(RunnerName::Pytest), 2));
    }

    #[test]
    fn an_entry_s_own_values_beat_the_top_level_ones() {
        let web = options_for("web/cart.ts", |_| {});
        assert_eq!((web.runner, web.folder), (Some(RunnerName::Vitest), RepoPath::new("web").ok()));
        assert_eq!(web.test_args, ["--retry", "2"]);
        assert!(web.skip_failing_tests && web.commands.test.is_none());
        assert!(options_for("bare/shop.py", |_| {}).test_args.is_empty());
        for file in ["shop.py", "report.sql"] {
            let options = options_for(file, |_| {});
            assert_eq!((options.runner, options.folder), (Some(RunnerName::Pytest), None));
            assert_eq!(options.test_args, ["-m", "not slow"]);
        }
    }

    #[test]
    fn the_options_of_a_run_beat_all_settings() {
        let options = options_for("web/cart.ts", |run| {
            run.test_args = Some(vec!["--bail".to_owned()]);
            run.skip_failing_tests = Some(false);
        });
        assert_eq!((options.test_args, options.skip_failing_tests), (vec!["--bail".to_owned()], false));
    }

    #[test]
    fn a_suite_that_a_program_gives_is_not_mixed_with_an_entry_of_the_settings() {
        let commands = GivenCommands { test: Some((RepoPath::ROOT, "make check".to_owned())), build: None };
        let options = options_for("web/cart.ts", |run| run.testing.suites[0].1 = commands.clone());
        assert_eq!((options.commands, options.folder, options.runner), (commands, None, Some(RunnerName::Pytest)));
    }
}
