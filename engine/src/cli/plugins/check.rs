//! `xeric plugins test`.

use std::fmt::Write;
use std::path::PathBuf;

use rayon::prelude::*;
use serde_json::json;
use xeric::conformance::{self, Checked, CheckedProject, Violation};
use xeric::report::counted;
use xeric::report::text::printable;
use xeric::run::{Scope, changed_files};
use xeric::snapshot::{LoadedLanguage, PluginFile};
use xeric::{Error, Project, Snapshot};
use xeric_host::Plugin;

use super::built::{alone, built_in, is_plugin_crate};
use crate::exit::Exit;
use crate::output::{self, Format};
use crate::signals;

pub fn test(
    project: &Project,
    mut paths: Vec<PathBuf>,
    mut projects: Vec<PathBuf>,
    format: Format,
) -> Result<Exit, Error> {
    paths.extend((paths.is_empty() && is_plugin_crate(".".as_ref())).then(|| ".".into()));
    let is_plugin =
        |path: &PathBuf| path.extension().is_some_and(|extension| extension == "wasm") || is_plugin_crate(path);
    let (named, mut folders): (Vec<PathBuf>, Vec<PathBuf>) = paths.into_iter().partition(is_plugin);
    if folders.is_empty() {
        folders.extend(named.iter().map(|path| path.join("samples")).filter(|samples| samples.is_dir()));
    }
    if projects.is_empty() {
        let entries = named.iter().filter_map(|path| path.join("samples/projects").read_dir().ok()).flatten();
        projects.extend(entries.flatten().map(|entry| entry.path()).filter(|path| path.is_dir()));
        projects.sort();
    }
    let read = |path: &PathBuf| match built_in(path) {
        _ if !path.is_dir() => PluginFile::read(project, path),
        built if built.exists() => PluginFile::read(project, &built),
        _ => Err(Error::usage(
            format!("{} is not built yet", path.display()),
            format!("run `xeric plugins build {}`", path.display()),
        )),
    };
    let plugins = named.iter().map(read).collect::<Result<Vec<_>, _>>()?;
    let is_wanted = |plugin: &Plugin| plugins.is_empty() || plugins.iter().any(|file| file.name == plugin.name());
    let snapshot = if plugins.is_empty() { Snapshot::load(project)? } else { alone(project, plugins.clone())? };

    let mut files = Vec::new();
    for folder in if folders.is_empty() { vec![project.tree.root().to_owned()] } else { folders } {
        // The source may lie outside this project.
        let folder = std::path::absolute(&folder).unwrap_or(folder);
        let owner = match project.tree.locate(&folder) {
            Ok(_) => project.clone(),
            Err(_) => Project::open(folder.parent().filter(|_| folder.is_file()).unwrap_or(&folder))?,
        };
        let path = owner.tree.locate(&folder)?;
        files.extend(changed_files(&owner, &snapshot, &Scope::All, &[path])?.sources);
    }
    files.retain(|file| file.language.with_additions().any(|own| is_wanted(own.plugin())));
    let checked = files
        .par_iter()
        .map(|file| conformance::check(&snapshot, file, &is_wanted))
        .collect::<Result<Vec<Checked>, _>>()?;
    let described = snapshot.languages().iter().filter(|own| is_wanted(own.plugin()) && own.testing().is_some());
    let described = Vec::from_iter(described);
    let tested = test_projects(&snapshot, &described, projects)?;
    let is_untested = !plugins.is_empty() && !described.is_empty() && tested.is_empty();
    report(&checked, &tested, is_untested, format)
}

/// Runs the `testing` of these languages on each project that is written in one of them.
fn test_projects(
    snapshot: &Snapshot,
    languages: &[&LoadedLanguage],
    folders: Vec<PathBuf>,
) -> Result<Vec<(PathBuf, CheckedProject)>, Error> {
    if folders.is_empty() {
        return Ok(Vec::new());
    }
    let (interrupt, mut tested) = (signals::interrupt_on_signal(), Vec::new());
    for folder in folders {
        let before = tested.len();
        for language in languages {
            let checked = conformance::check_testing(snapshot, language, &folder, &interrupt)?;
            tested.extend(checked.map(|checked| (folder.clone(), checked)));
        }
        if tested.len() == before {
            return Err(Error::usage(
                format!("{} has no source in a language whose plugin has `testing`", folder.display()),
                "give a project with source and tests in the plugin's language",
            ));
        }
    }
    Ok(tested)
}

fn report(
    checked: &[Checked],
    tested: &[(PathBuf, CheckedProject)],
    is_untested: bool,
    format: Format,
) -> Result<Exit, Error> {
    let (usable, mutants) =
        (checked.iter().filter(|file| file.is_usable).count(), checked.iter().map(|file| file.mutants).sum());
    let violations: Vec<_> = checked.iter().flat_map(|file| &file.violations).collect();
    let count = violations.len() + tested.iter().map(|(_, own)| own.violations.len()).sum::<usize>();
    let projects = tested.iter().map(|(folder, own)| {
        json!({ "folder": folder.to_string_lossy(), "mutants": own.mutants, "on_fast_path": own.on_fast_path, "violations": own.violations })
    });
    output::print(&match format {
        Format::Json => output::json(
            &json!({ "files": usable, "unparsed_files": checked.len() - usable, "mutants": mutants, "violations": violations,
                     "projects": Vec::from_iter(projects) }),
        ),
        Format::Text => output::render_for_log(|out| {
            for violation in &violations {
                writeln!(out, "{}", in_words(violation.path.as_str(), violation))?;
            }
            for (folder, own) in tested {
                for violation in &own.violations {
                    writeln!(out, "{}", in_words(&violation.path.under(folder).to_string_lossy(), violation))?;
                }
                let (folder, mutants) = (printable(&folder.to_string_lossy()), counted(own.mutants, "mutant"));
                writeln!(out, "Tested in {folder}: {mutants}, {} on a fast path.", own.on_fast_path)?;
            }
            if is_untested {
                writeln!(out, "Its `testing` was not run: give --project, or put a project into samples/projects/.")?;
            }
            if usable < checked.len() {
                writeln!(out, "Passed over: {} with syntax errors.", counted(checked.len() - usable, "file"))?;
            }
            if mutants == 0 && count == 0 {
                writeln!(out, "Nothing was checked: give a folder with source that has mutants.")?;
            }
            writeln!(
                out,
                "{} in {}: {}",
                counted(mutants, "mutant"),
                counted(usable, "file"),
                counted(count, "violation")
            )
        }),
    })?;
    Ok(Exit::gate(count == 0 && mutants > 0))
}

fn in_words(path: &str, Violation { plugin, line, message, .. }: &Violation) -> String {
    let line = line.map(|line| format!(":{line}")).unwrap_or_default();
    let text = format!("{path}{line}: plugin {plugin}: {message}");
    Vec::from_iter(text.lines().map(printable)).join("\n  | ")
}
