//! From what the user names to a pack in memory.

use std::io::BufReader;
use std::path::{Path, PathBuf};

use xeric_base::RepoPath;
use xeric_base::text::TextError;

use super::{archive, git};
use crate::snapshot::pack::{MANIFEST, Pack, PackFiles, PackManifest, PackPart};
use crate::snapshot::pack_lock::{LockedPack, PackSource};
use crate::{Error, Project};

/// A pack that is not installed yet, with the record that it would get.
pub(super) struct Fetched {
    pub pack: Pack,
    pub locked: LockedPack,
}

/// The source that a command line names. A path starts from the current folder, and a git URL may end in `#REVISION`.
pub fn source_of(
    project: &Project,
    given: &str,
    revision: Option<&str>,
    folder: Option<&str>,
) -> Result<PackSource, Error> {
    let current = project.tree.current().under(project.tree.root());
    let (location, suffix) = match given.rsplit_once('#') {
        Some((location, suffix)) if !current.join(given).exists() => (location, Some(suffix)),
        _ => (given, None),
    };
    let folder = folder.map(RepoPath::new).transpose().map_err(|error| {
        Error::usage(format!("--folder {} leads outside the source", error.0), "give a path from the source's top")
    })?;
    let revision = revision.or(suffix).map(str::to_owned);
    if let Ok(real) = current.join(location).canonicalize() {
        let location =
            if Path::new(location).is_absolute() { location.to_owned() } else { path_from(&project.path(""), &real) };
        let is_bare_repository = real.join("HEAD").is_file() && real.join("objects").is_dir();
        let revision = revision.or_else(|| is_bare_repository.then(|| "HEAD".to_owned()));
        return Ok(PackSource { location, revision, folder });
    }
    let authority = location.split_once("://").and_then(|(_, rest)| rest.split('/').next()).unwrap_or_default();
    if authority.rsplit_once('@').is_some_and(|(user, _)| user.contains(':')) {
        let help = "leave it out, and let a git credential helper give it";
        return Err(Error::usage("the URL has a password, which would be committed in the lock file", help));
    }
    if !location.contains(':') {
        let help = "name a pack's folder, a .tar.gz or .zip archive, or a git URL";
        return Err(Error::usage(format!("there is no pack at {location}"), help));
    }
    if ArchiveKind::of(location).is_some() {
        return Err(Error::usage(
            format!("{location} is not a file or a git URL"),
            "download the archive, and name the file",
        ));
    }
    Ok(PackSource { location: location.to_owned(), revision: revision.or(Some("HEAD".to_owned())), folder })
}

/// The relative path from one real folder to a real path.
fn path_from(start: &Path, target: &Path) -> String {
    let shared = start.components().zip(target.components()).take_while(|(a, b)| a == b).count();
    let up = start.components().skip(shared).map(|_| "..".into());
    let down = target.components().skip(shared).map(|part| part.as_os_str().to_string_lossy());
    let parts = Vec::from_iter(up.chain(down));
    if parts.is_empty() { ".".to_owned() } else { parts.join("/") }
}

#[derive(Clone, Copy)]
enum ArchiveKind {
    Tar,
    GzippedTar,
    Zip,
}

impl ArchiveKind {
    fn of(name: &str) -> Option<Self> {
        let endings =
            [(".tar", Self::Tar), (".tar.gz", Self::GzippedTar), (".tgz", Self::GzippedTar), (".zip", Self::Zip)];
        endings.into_iter().find(|(ending, _)| name.to_lowercase().ends_with(ending)).map(|(_, kind)| kind)
    }
}

pub(super) fn fetch(project: &Project, source: &PackSource) -> Result<Fetched, Error> {
    let (location, folder) = (&source.location, source.folder.clone().unwrap_or_default());
    let (files, commit) = match &source.revision {
        Some(revision) => {
            let (files, commit) = git::fetch(&project.path(""), location, revision, &folder)?;
            (files, Some(commit))
        }
        None => (read_local(project, location, &folder)?, None),
    };
    let place = source.folder.as_ref().map_or(location.clone(), |folder| format!("{location}/{folder}"));
    let Some((_, manifest)) = files.iter().find(|(path, _)| PackPart::at(path.as_str()) == Some(PackPart::Manifest))
    else {
        let help =
            format!("a pack has a {MANIFEST} with its `name` and `version`; if it is in a subfolder, give --folder");
        return Err(Error::usage(format!("{place} has no {MANIFEST}"), help));
    };
    let PackManifest { name, version, .. } = PackManifest::parse(manifest, &format!("{place}/{MANIFEST}"))?;
    if files.len() == 1 {
        let help = "put its rules in rules/**/*.arid, and its plugins in plugins/*.wasm";
        return Err(Error::usage(format!("the pack in {place} has no rules and no plugins"), help));
    }
    let pack = Pack { name, files };
    Ok(Fetched { locked: LockedPack { version, source: source.clone(), commit, files: pack.hashes() }, pack })
}

fn read_local(project: &Project, location: &str, folder: &RepoPath) -> Result<PackFiles, Error> {
    let path: PathBuf = project.path(location);
    if path.is_dir() {
        return Pack::files_in(project, &folder.under(&path));
    }
    if !path.exists() {
        let help = "say where it is now, with `xeric packs update NAME --from SOURCE`";
        return Err(Error::usage(format!("there is no pack at {location}"), help));
    }
    let kind = ArchiveKind::of(location).ok_or_else(|| {
        Error::usage(format!("{location} is not a pack"), "name a pack's folder, or a .tar.gz, .tar or .zip archive")
    })?;
    let file =
        std::fs::File::open(&path).map_err(|cause| TextError::Unreadable { name: location.to_owned(), cause })?;
    let file = BufReader::new(file);
    match kind {
        ArchiveKind::Tar => archive::read_tar(file, location, folder),
        ArchiveKind::GzippedTar => archive::read_tar(flate2::bufread::MultiGzDecoder::new(file), location, folder),
        ArchiveKind::Zip => archive::read_zip(file, location, folder),
    }
}
