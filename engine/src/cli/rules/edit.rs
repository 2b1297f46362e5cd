//! `xeric rules new` and `fmt`.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use xeric::curate::check::chosen_files;
use xeric::curate::draft::Draft;
use xeric::curate::explain;
use xeric::project::RULES_FOLDER;
use xeric::report::counted;
use xeric::snapshot::Sources;
use xeric::{Error, Problems, Project, Snapshot};
use xeric_arid::syntax;
use xeric_base::SourceFile;

use crate::exit::Exit;
use crate::explain::Place;
use crate::output;

#[derive(Args)]
pub struct NewArguments {
    /// The new rule's id, such as acme.audit-note
    id: String,
    /// Draft it from the code of a noisy finding
    #[arg(long, value_name = "FILE:LINE")]
    from: Option<Place>,
    /// The language of a blank rule
    #[arg(long, value_name = "NAME", default_value = "python", conflicts_with = "from")]
    language: String,
}

#[derive(Args)]
pub struct FmtArguments {
    /// Rule files, or folders of them [default: .xeric/rules]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Change nothing, and exit with 1 if a file would change
    #[arg(long)]
    check: bool,
}

pub fn new(project: &Project, arguments: &NewArguments) -> Result<Exit, Error> {
    let NewArguments { id, from, language } = arguments;
    let (parsed, _) = syntax::parse(&SourceFile::new("", format!("rule {id} {{}}")));
    if parsed.rules.first().is_none_or(|rule| rule.id.text != *id) {
        return Err(Error::usage(
            format!("`{id}` cannot be a rule's id"),
            "use letters, digits, dots and dashes, as in acme.audit-note",
        ));
    }
    // Another rule's mistake is no reason not to start this one.
    let (snapshot, _) = Snapshot::build_with_problems(&Sources::read(project)?, project.plugin_cache().as_deref())?;
    if let Ok(&[taken, ..]) = snapshot.catalogue().find(id).as_deref() {
        return Err(Error::usage(
            format!("`{id}` is already a rule, in {}", snapshot.catalogue().rule(taken).file.name()),
            "choose another id",
        ));
    }
    let draft = match from {
        None => Draft::blank(id, snapshot.language_named(language)?.name()),
        Some(Place { file, line }) => {
            let path = project.tree.locate(file)?;
            let (language, tree) = explain::open(project, &snapshot, &path, *line)?;
            let draft = line.and_then(|line| Draft::of_line(id, language.name(), &tree, line));
            draft.ok_or_else(|| {
                Error::usage(
                    format!("there is no call or statement there in {path}"),
                    "give FILE:LINE as a finding does",
                )
            })?
        }
    };

    let text = draft.to_string();
    let path = create_rule_file(project, id, &text)?;
    output::print(&format!(
        "created {path}

{text}
Edit it while `xeric rules watch` shows what it hides.
"
    ))?;
    Ok(Exit::Done)
}

/// Never overwrites one. Returns its path, for display.
pub fn create_rule_file(project: &Project, id: &str, text: &str) -> Result<String, Error> {
    let folder = project.path(RULES_FOLDER);
    let path = folder.join(format!("{id}.arid"));
    let written =
        std::fs::create_dir_all(&folder).and_then(|()| std::fs::File::create_new(&path)?.write_all(text.as_bytes()));
    written.map(|()| project.show(&path)).map_err(|cause| Error::cannot_write(&path, &cause))
}

pub fn fmt(project: &Project, arguments: &FmtArguments) -> Result<Exit, Error> {
    let files = chosen_files(project, &arguments.paths)?;
    let (mut changed, mut problems) = (0, Vec::new());
    for (path, file) in &files {
        match syntax::format(&file.source) {
            Ok(text) if text == file.source.text() => {}
            Ok(text) => {
                changed += 1;
                if !arguments.check {
                    xeric::files::replace(path, text.as_bytes())?;
                }
                output::print(&format!(
                    "{} {}\n",
                    if arguments.check { "would format" } else { "formatted" },
                    file.source.name()
                ))?;
            }
            Err(mistakes) => problems.extend(mistakes),
        }
    }
    if !problems.is_empty() {
        return Err(Problems(problems).into());
    }
    output::print(&format!("{} already laid out\n", counted(files.len() - changed, "file")))?;
    Ok(Exit::gate(!arguments.check || changed == 0))
}
