//! Reads a pack out of a tar or zip archive. Nothing is unpacked to disk, so no entry can be written elsewhere.

use std::fmt::Display;
use std::io::{Read, Seek};

use xeric_base::{RepoPath, text};

use crate::Error;
use crate::snapshot::pack::{PackFiles, PackPart};

/// The most bytes that are kept from one archive.
const MAX_BYTES: usize = 256 << 20;

/// The entries of an archive that may belong to the pack in `folder`.
struct Entries<'a> {
    archive: &'a str,
    folder: &'a RepoPath,
    /// The pack as it is if `folder` starts from the top of the archive, or from a folder that wraps it all.
    candidates: std::collections::BTreeMap<RepoPath, PackFiles>,
    bytes: usize,
}

pub(super) fn read_tar(input: impl Read, archive: &str, folder: &RepoPath) -> Result<PackFiles, Error> {
    let mut entries = Entries::new(archive, folder);
    for entry in tar::Archive::new(input).entries().map_err(|cause| unreadable(archive, &cause))? {
        let entry = entry.map_err(|cause| unreadable(archive, &cause))?;
        let (kind, name) = (entry.header().entry_type(), String::from_utf8_lossy(&entry.path_bytes()).into_owned());
        if kind.is_symlink() || kind.is_hard_link() {
            entries.add_link(&name)?;
        } else if kind.is_file() {
            entries.add_file(&name, entry)?;
        }
    }
    entries.into_pack()
}

pub(super) fn read_zip(input: impl Read + Seek, archive: &str, folder: &RepoPath) -> Result<PackFiles, Error> {
    let mut entries = Entries::new(archive, folder);
    let mut zip = zip::ZipArchive::new(input).map_err(|cause| unreadable(archive, &cause))?;
    for index in 0..zip.len() {
        let entry = zip.by_index(index).map_err(|cause| unreadable(archive, &cause))?;
        // Some tools on Windows write backslashes.
        let name = String::from_utf8_lossy(entry.name_raw()).replace('\\', "/");
        if entry.is_symlink() {
            entries.add_link(&name)?;
        } else if entry.is_file() {
            entries.add_file(&name, entry)?;
        }
    }
    entries.into_pack()
}

fn unreadable(archive: &str, cause: &dyn Display) -> Error {
    Error::usage(format!("cannot read the archive {archive}: {cause}"), "give a whole .tar.gz, .tar or .zip file")
}

impl<'a> Entries<'a> {
    fn new(archive: &'a str, folder: &'a RepoPath) -> Self {
        Self { archive, folder, candidates: Default::default(), bytes: 0 }
    }

    /// Each way in which an entry lies in the pack: the wrapping folder, and the entry's path from the pack's folder.
    fn places(&self, name: &str) -> Result<Vec<(RepoPath, RepoPath)>, Error> {
        let path = RepoPath::new(name).map_err(|_| {
            let message = format!("{}: the entry {name:?} leads outside the archive", self.archive);
            Error::usage(message, "make the archive again, from inside the pack's folder")
        })?;
        let splits = std::iter::once(("", path.as_str())).chain(path.as_str().split_once('/'));
        let place = |(wrapper, rest)| {
            let inner = RepoPath::new(RepoPath::new(rest).ok()?.relative_to(self.folder)?).ok()?;
            Some((RepoPath::new(wrapper).ok()?, inner))
        };
        Ok(splits.filter_map(place).collect())
    }

    /// To pass over a link would drop its rules in silence.
    fn add_link(&self, name: &str) -> Result<(), Error> {
        let matters =
            |path: &str| PackPart::at(path).is_some() || path == "plugins" || path.split('/').next() == Some("rules");
        if self.places(name)?.iter().any(|(_, path)| matters(path.as_str())) {
            let message = format!("{}: {name:?} is a link", self.archive);
            return Err(Error::usage(message, "put the files themselves in the pack"));
        }
        Ok(())
    }

    fn add_file(&mut self, name: &str, content: impl Read) -> Result<(), Error> {
        let mut places = self.places(name)?;
        places.retain(|(_, path)| PackPart::at(path.as_str()).is_some());
        let Some(part) = places.first().and_then(|(_, path)| PackPart::at(path.as_str())) else { return Ok(()) };
        let bytes = text::read_from(content, &format!("{name:?} in {}", self.archive), part.max_bytes())?;
        self.bytes += bytes.len();
        if self.bytes > MAX_BYTES {
            let message = format!("the pack in {} is larger than the limit of {} MiB", self.archive, MAX_BYTES >> 20);
            return Err(Error::usage(message, "split it into several packs"));
        }
        for (wrapper, path) in places {
            self.candidates.entry(wrapper).or_default().insert(path, bytes.clone());
        }
        Ok(())
    }

    /// Empty if there is no manifest.
    fn into_pack(mut self) -> Result<PackFiles, Error> {
        let is_manifest = |path: &RepoPath| PackPart::at(path.as_str()) == Some(PackPart::Manifest);
        self.candidates.retain(|_, files| files.keys().any(is_manifest));
        if self.candidates.len() > 1 && !self.candidates.contains_key(&RepoPath::ROOT) {
            let folders = xeric_base::listing(&Vec::from_iter(self.candidates.keys().map(RepoPath::to_string)));
            let message = format!("{} has several packs, in {folders}", self.archive);
            return Err(Error::usage(message, "choose one with --folder"));
        }
        Ok(self.candidates.into_values().next().unwrap_or_default())
    }
}
