//! `xeric plugins`.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use clap::Subcommand;
use rayon::prelude::*;
use serde_json::json;
use xeric::conformance::{self, Checked};
use xeric::report::counted;
use xeric::report::text::printable;
use xeric::run::{Scope, changed_files};
use xeric::snapshot::lock::Lock;
use xeric::snapshot::{PluginFile, Sources};
use xeric::{Error, Project, Snapshot};
use xeric_arid::Origin;
use xeric_host::Plugin;
use xeric_kit::Toolchain;

use crate::exit::Exit;
use crate::output::{self, Format};

#[derive(Subcommand)]
pub enum Command {
    /// List the plugins in force, bundled and the project's
    List {
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
    /// Write a plugin crate into a new folder
    New {
        name: PathBuf,
        /// A plugin for the language of that name [default: one that adds an operator to Python]
        #[arg(long)]
        language: bool,
    },
    /// Build the plugin crate in a folder into FOLDER/NAME.wasm
    Build {
        #[arg(default_value = ".")]
        folder: PathBuf,
    },
    /// Check plugins on source: every mutant is in range, differs, parses, respects arid marks and comes again
    Test {
        /// `.wasm` files or built plugin crates [default: all in force], and source [default: the crate's samples/, or
        /// the project]
        #[arg(value_name = "PATH")]
        paths: Vec<PathBuf>,
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
    /// Check a plugin, copy it into .xeric/plugins/, and record its hash
    Add { file: PathBuf },
}

pub fn dispatch(project: &Project, command: Command) -> Result<Exit, Error> {
    let said = match command {
        Command::List { format } => list(&Snapshot::load(project)?, format),
        Command::New { name, language } => new(&name, language)?,
        Command::Build { folder } => build(project, &folder)?,
        Command::Test { paths, format } => return test(project, paths, format),
        Command::Add { file } => {
            let plugin = PluginFile::read(project, &file)?;
            alone(project, vec![plugin.clone()])?;
            format!("added {}\n", project.show(&Lock::read(project)?.install(project, &file, &plugin.wasm)?))
        }
    };
    output::print(&said)?;
    Ok(Exit::Done)
}

/// These plugins in the place of the project's, and no rules but the bundled ones.
fn alone(project: &Project, mut plugins: Vec<PluginFile>) -> Result<Snapshot, Error> {
    let bundled = Sources::bundled();
    plugins.extend(bundled.plugins.iter().cloned());
    Snapshot::build(&Sources { plugins, ..bundled }, project.plugin_cache().as_deref())
}

fn list(snapshot: &Snapshot, format: Format) -> String {
    let plugins = snapshot.languages().iter().flat_map(|language| language.with_additions());
    if format == Format::Json {
        let each = plugins.map(|plugin| {
            let manifest = plugin.manifest();
            json!({ "language": plugin.name(), "path": plugin.plugin().name(), "bundled": plugin.origin() == Origin::Bundled,
                    "extends": manifest.extends, "extensions": manifest.extensions, "file_names": manifest.file_names,
                    "grammar": manifest.grammar, "operators": manifest.operators, "hash": plugin.hash().to_string() })
        });
        return output::json(
            &json!({ "interface": xeric_host::INTERFACE_VERSION, "plugins": each.collect::<Vec<_>>() }),
        );
    }
    let palette = output::palette();
    let line = |plugin: &xeric::snapshot::LoadedLanguage| {
        let manifest = plugin.manifest();
        let files = manifest
            .extensions
            .iter()
            .map(|extension| format!(".{extension}"))
            .chain(manifest.file_names.iter().cloned());
        let what = if manifest.extends {
            format!("adds {}", manifest.operators.join(" "))
        } else {
            files.collect::<Vec<_>>().join(" ")
        };
        let file =
            palette.dim.apply_to(format!("{} {}", &plugin.hash().to_hex()[..12], printable(plugin.plugin().name())));
        format!("{:12} {:28} {file}\n", palette.bold.apply_to(plugin.name()), printable(&what))
    };
    plugins.map(line).collect()
}

fn new(folder: &Path, is_language: bool) -> Result<String, Error> {
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    if !name.starts_with(|c: char| c.is_ascii_alphabetic())
        || !name.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c))
    {
        return Err(Error::usage(
            format!("`{name}` cannot be a crate's name"),
            "use letters, digits and dashes, and a letter first",
        ));
    }
    if folder.exists() {
        return Err(Error::usage(format!("{} exists already", folder.display()), "choose another name"));
    }
    let what = if is_language {
        xeric_kit::scaffold::write_language(folder, &name)?;
        format!(
            "It takes its parser from the crate tree-sitter-{name}. Fill in manifest.yaml, and put some source into samples/"
        )
    } else {
        xeric_kit::scaffold::write(folder, &name)?;
        "It adds an operator to Python. For a plugin of a new language, give --language".to_owned()
    };
    Ok(format!(
        "created {0}\n{what}.\nNext: `xeric plugins build {0}`, `xeric plugins test {0}`, `xeric plugins add {0}/{name}.wasm`.\n",
        folder.display()
    ))
}

/// Where a crate's plugin is built to.
fn built_in(folder: &Path) -> PathBuf {
    let real = folder.canonicalize().unwrap_or_default();
    folder.join(real.file_name().unwrap_or("plugin".as_ref())).with_added_extension("wasm")
}

fn is_plugin_crate(folder: &Path) -> bool {
    std::fs::read_to_string(folder.join("Cargo.toml"))
        .is_ok_and(|manifest| manifest.contains("xeric-sdk") && manifest.contains("cdylib"))
}

fn build(project: &Project, folder: &Path) -> Result<String, Error> {
    if !folder.join("Cargo.toml").is_file() {
        return Err(Error::usage(
            format!("there is no Cargo.toml in {}", folder.display()),
            "name a plugin's folder; `xeric plugins new NAME` makes one",
        ));
    }
    let (wasm, path) = (xeric_kit::build(&Toolchain::find()?, folder, "release")?, built_in(folder));
    xeric::files::replace(&path, &wasm)?;
    alone(project, vec![PluginFile::read(project, &path)?])?;
    Ok(format!("built {}\n", path.display()))
}

fn test(project: &Project, mut paths: Vec<PathBuf>, format: Format) -> Result<Exit, Error> {
    paths.extend((paths.is_empty() && is_plugin_crate(".".as_ref())).then(|| ".".into()));
    let is_plugin =
        |path: &PathBuf| path.extension().is_some_and(|extension| extension == "wasm") || is_plugin_crate(path);
    let (named, mut folders): (Vec<PathBuf>, Vec<PathBuf>) = paths.into_iter().partition(is_plugin);
    if folders.is_empty() {
        folders.extend(named.iter().map(|path| path.join("samples")).filter(|samples| samples.is_dir()));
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
    report(&checked, format)
}

fn report(checked: &[Checked], format: Format) -> Result<Exit, Error> {
    let (usable, mutants) =
        (checked.iter().filter(|file| file.is_usable).count(), checked.iter().map(|file| file.mutants).sum());
    let violations: Vec<_> = checked.iter().flat_map(|file| &file.violations).collect();
    output::print(&match format {
        Format::Json => output::json(
            &json!({ "files": usable, "unparsed_files": checked.len() - usable, "mutants": mutants, "violations": violations }),
        ),
        Format::Text => output::render(|out| {
            for violation in &violations {
                let line = violation.line.map(|line| format!(":{line}")).unwrap_or_default();
                writeln!(
                    out,
                    "{}",
                    printable(&format!("{}{line}: plugin {}: {}", violation.path, violation.plugin, violation.message))
                )?;
            }
            if usable < checked.len() {
                writeln!(out, "Passed over: {} with syntax errors.", counted(checked.len() - usable, "file"))?;
            }
            if mutants == 0 && violations.is_empty() {
                writeln!(out, "Nothing was checked: give a folder with source that has mutants.")?;
            }
            writeln!(
                out,
                "{} in {}: {}",
                counted(mutants, "mutant"),
                counted(usable, "file"),
                counted(violations.len(), "violation")
            )
        }),
    })?;
    Ok(Exit::gate(violations.is_empty() && mutants > 0))
}
