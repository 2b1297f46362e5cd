//! `xeric plugins`.

mod built;
mod check;

use std::path::{Path, PathBuf};

use clap::Subcommand;
use serde_json::json;
use xeric::report::text::printable;
use xeric::snapshot::PluginFile;
use xeric::snapshot::lock::Lock;
use xeric::{Error, Project, Snapshot};
use xeric_arid::Origin;
use xeric_kit::Toolchain;

use self::built::{alone, built_in};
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
        /// A small project whose tests are run, to check the plugin's `testing`; may be repeated [default: the folders in
        /// the crate's samples/projects/]
        #[arg(long = "project", value_name = "FOLDER")]
        projects: Vec<PathBuf>,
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
        Command::Test { paths, projects, format } => return check::test(project, paths, projects, format),
        Command::Add { file } => {
            let plugin = PluginFile::read(project, &file)?;
            alone(project, vec![plugin.clone()])?;
            format!("added {}\n", project.show(&Lock::read(project)?.install(project, &file, &plugin.wasm)?))
        }
    };
    output::print(&said)?;
    Ok(Exit::Done)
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
