//! Finds which package tests a file, with which script, and by which package manager.

use std::path::{Path, PathBuf};

use xeric_base::RepoPath;

use super::scripts::{Package, ScriptStep};
use crate::exec::Script;
use crate::runner::{Detected, Project, RunnerName};
use crate::runners::dependents::users_of;

/// The scripts that may hold the unit tests, the usual one first.
const SCRIPTS: [&str; 8] = ["test", "test:unit", "test-unit", "unit", "test:ci", "test:run", "tests", "tests-only"];
const LOCK_FILES: [(&str, &str); 5] = [
    ("pnpm-lock.yaml", "pnpm"),
    ("pnpm-workspace.yaml", "pnpm"),
    ("yarn.lock", "yarn"),
    (".pnp.cjs", "yarn"),
    ("package-lock.json", "npm"),
];

/// The script that tests a package: `test`, unless only another leads to a runner.
fn test_script(package: &Package, wanted: Option<RunnerName>) -> Option<&str> {
    let leads_to_runner = |name: &&str| {
        package.steps(name).iter().filter_map(ScriptStep::runner).any(|own| wanted.is_none_or(|wanted| own == wanted))
    };
    if wanted.is_some() {
        return SCRIPTS
            .into_iter()
            .chain(package.script_names().filter(|name| name.contains("test")))
            .find(leads_to_runner);
    }
    let tests_something =
        package.has_script("test") && package.steps("test").iter().any(|step| step.checker().is_none());
    if tests_something { Some("test") } else { SCRIPTS.into_iter().find(leads_to_runner) }
}

fn has_known_runner(folder: &Path) -> bool {
    Package::read(folder).is_ok_and(|package| match test_script(&package, None) {
        Some(script) => package.runner_of(script).is_some(),
        None => false,
    })
}

fn has_tests(folder: &Path) -> bool {
    Package::read(folder).is_ok_and(|package| test_script(&package, None).is_some())
}

/// A package of a workspace may be tested from further up, whatever script it has of its own.
pub fn home(root: &Path, file: &RepoPath) -> Option<RepoPath> {
    let packages = || file.folders().filter(|folder| folder.under(root).join("package.json").is_file());
    let nearest = |fits: fn(&Path) -> bool| packages().find(|folder| fits(&folder.under(root)));
    let declares_runner =
        |folder: &Path| Package::read(folder).is_ok_and(|package| package.declared_runner().is_some());
    nearest(has_known_runner)
        .or_else(|| nearest(has_tests))
        .or_else(|| nearest(declares_runner))
        .or_else(|| packages().next())
}

/// The packages around the files that have tests too, and the packages that use the files' own.
pub fn dependents(project: &Project, packages: Vec<RepoPath>) -> Vec<RepoPath> {
    let Project { root, folder, files, .. } = project;
    let holds_files = |package: &&RepoPath| files.iter().any(|file| file.relative_to(package).is_some());
    let around = Vec::from_iter(packages.iter().filter(holds_files).cloned());
    let mut found = Vec::from_iter(
        around
            .iter()
            .rev()
            .filter(|package| match package.relative_to(folder) {
                Some(_) => has_tests(&package.under(root)),
                // A script further up that leads to no runner most often just calls those of its packages.
                None => has_known_runner(&package.under(root)),
            })
            .cloned(),
    );

    let uses = |folder: &Path, name: &str| {
        let is_linked = folder
            .ancestors()
            .any(|up| up.join("node_modules").join(name).is_symlink() || up.join(".pnp.cjs").is_file());
        is_linked && Package::read(folder).is_ok_and(|package| package.depends_on(name))
    };
    for own in around.iter().filter(|package| package.relative_to(folder).is_some()) {
        let users = users_of(root, own, packages.clone(), |folder| Package::read(folder).ok()?.name, uses);
        found.extend(users.into_iter().filter(|user| has_tests(&user.under(root))));
    }
    let mut seen = std::collections::BTreeSet::from([folder.clone()]);
    found.retain(|package| seen.insert(package.clone()));
    found
}

/// The folders in which a project's packages and settings are looked for, the nearest first.
pub fn folders_upwards(project: &Project, root: &Path) -> Vec<PathBuf> {
    std::iter::once(project.folder.clone()).chain(project.folder.folders()).map(|folder| folder.under(root)).collect()
}

pub fn is_installed(project: &Project, package: &str) -> bool {
    let has =
        |folder: &PathBuf| folder.join("node_modules").join(package).exists() || folder.join(".pnp.cjs").is_file();
    folders_upwards(project, &project.root).iter().any(has)
}

/// By the field `packageManager`, or else by the lock file.
pub fn package_manager(project: &Project) -> &'static str {
    let of_folder = |folder: &PathBuf| {
        let declared = Package::read(folder).ok().and_then(|package| package.package_manager).unwrap_or_default();
        let by_field = ["npm", "pnpm", "yarn"].into_iter().find(|name| declared.split('@').next() == Some(name));
        by_field.or_else(|| Some(LOCK_FILES.iter().find(|(file, _)| folder.join(file).is_file())?.1))
    };
    folders_upwards(project, &project.root).iter().find_map(of_folder).unwrap_or("npm")
}

/// The script that a detected command runs, if any.
pub fn chosen_script<'p>(project: &Project, package: &'p Package) -> Option<&'p str> {
    test_script(package, project.runner)
}

pub fn detect(project: &Project, package: &Package) -> Result<Detected, String> {
    let script = chosen_script(project, package);
    let runner = match script {
        Some(script) => project.runner.or(package.runner_of(script)),
        None => project.runner.or(package.declared_runner()),
    };
    if let Some(name) = runner.filter(|runner| *runner != RunnerName::Node).map(|runner| runner.to_string())
        && !is_installed(project, &name)
        && !is_installed(project, "react-scripts")
        && which::which(&name).is_err()
    {
        return Err(format!("{name} is not installed; run `{} install` first", package_manager(project)));
    }
    let Some(script) = script else {
        let runner = runner.ok_or("its package.json has no `test` script")?;
        let test = match runner {
            RunnerName::Node => Script::program("node", ["--test"]),
            _ => Script::program(runner.to_string(), [""; 0]),
        };
        return Ok(Detected::new(runner, test, project));
    };

    let (own, mut notes) = (package_manager(project), Vec::new());
    let manager = if which::which(own).is_ok() { own } else { "npm" };
    if manager != own {
        notes.push(format!("the project uses {own}, which is not on PATH, so npm runs its script"));
    }
    let mut test = Script::program(manager, if script == "test" { vec![script] } else { vec!["run", script] });
    // The hook gives them to the runner itself, which need not be the script's last command.
    let has_test_args = matches!(runner, None | Some(RunnerName::Node));
    if has_test_args && !project.test_args.is_empty() {
        test.extend((manager == "npm").then_some("--"));
        test.extend(&project.test_args);
    }
    let is_other = |name: &&str| *name != script && SCRIPTS.contains(name) && package.runner_of(name).is_some();
    if let Some(other) = package.script_names().find(is_other).filter(|_| script != "test" || runner.is_none()) {
        notes.push(format!(
            "the package also has the script `{other}`; to take that, give --test-cmd '{manager} run {other}'"
        ));
    }
    let guess = (!notes.is_empty()).then(|| notes.join("; "));
    Ok(Detected { folder: project.folder.clone(), runner, build: None, test, has_test_args, guess })
}
