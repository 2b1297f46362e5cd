//! Adds, lists, updates and removes a project's packs.

use serde::Serialize;
use xeric_arid::syntax;

use super::commands::commands_for;
use super::fetch::{Fetched, fetch};
use super::install::{install, uninstall};
use crate::curate::gate::{Gate, gate_between};
use crate::snapshot::pack::{MANIFEST, Pack, PackManifest};
use crate::snapshot::pack_lock::{LockedPack, PackLock, PackSource};
use crate::snapshot::{LoadedLanguage, Sources};
use crate::{Error, Project, Snapshot};

/// A pack, and what it brings to the project.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct PackSummary {
    pub name: String,
    pub description: Option<String>,
    #[serde(flatten)]
    pub locked: LockedPack,
    /// The ids of its rules.
    pub rules: Vec<String>,
    /// Those of its rules that the project replaces with its own.
    pub overridden: Vec<String>,
    /// The languages that its plugins describe or extend.
    pub languages: Vec<String>,
    /// The commands that xeric may run for its plugins.
    pub commands: Vec<String>,
}

impl PackSummary {
    /// `snapshot` must have the pack in it.
    fn new(project: &Project, snapshot: &Snapshot, pack: &Pack, locked: &LockedPack) -> Result<Self, Error> {
        let manifest = pack.files.iter().find(|(path, _)| path.as_str() == MANIFEST);
        let manifest = manifest.map(|(_, bytes)| PackManifest::parse(bytes, MANIFEST)).transpose()?;
        let own = Vec::from_iter(pack.rules(project)?.iter().flat_map(|file| syntax::parse(&file.source).0.rules));
        let is_in_force = |own: &syntax::Rule| {
            snapshot
                .catalogue()
                .rules()
                .any(|(_, rule)| rule.id.text == own.id.text && rule.file.name() == own.file.name())
        };
        let plugins = pack.plugins(project);
        let loaded = snapshot.languages().iter().flat_map(LoadedLanguage::with_additions);
        let languages = loaded.filter(|language| plugins.iter().any(|file| file.name == language.plugin().name()));
        Ok(Self {
            name: pack.name.clone(),
            description: manifest.and_then(|manifest| manifest.description),
            locked: locked.clone(),
            rules: own.iter().map(|rule| rule.id.text.clone()).collect(),
            overridden: own.iter().filter(|rule| !is_in_force(rule)).map(|rule| rule.id.text.clone()).collect(),
            languages: languages.map(|language| language.name().to_owned()).collect(),
            commands: commands_for(snapshot, &plugins),
        })
    }
}

fn load(project: &Project, packs: &[Pack]) -> Result<Snapshot, Error> {
    Snapshot::build(&Sources::with_packs(project, packs)?, project.plugin_cache().as_deref())
}

pub fn list(project: &Project) -> Result<Vec<PackSummary>, Error> {
    let lock = PackLock::read(project)?;
    let packs = lock.verified(project)?;
    let snapshot = load(project, &packs)?;
    packs
        .iter()
        .zip(lock.packs.values())
        .map(|(pack, locked)| PackSummary::new(project, &snapshot, pack, locked))
        .collect()
}

/// Installs a pack, if it loads together with the project's rules and other packs. A dry run writes nothing.
pub fn add(project: &Project, source: &PackSource, is_dry_run: bool) -> Result<PackSummary, Error> {
    let mut lock = PackLock::read(project)?;
    let Fetched { pack, locked } = fetch(project, source)?;
    let name = &pack.name;
    if let Some(known) = lock.packs.get(name).filter(|known| known.files != locked.files) {
        return Err(Error::usage(
            format!("the pack `{name}` is already installed, at version {} and with other files", known.version),
            format!("to change it, run `xeric packs update {name}`, with --from or --rev for another source"),
        ));
    }
    let mut packs = lock.on_disk(project)?;
    packs.retain(|other| other.name != *name);
    packs.push(pack.clone());
    let summary = PackSummary::new(project, &load(project, &packs)?, &pack, &locked)?;
    if !is_dry_run {
        install(project, &pack)?;
        lock.packs.insert(pack.name, locked);
        lock.write(project)?;
    }
    Ok(summary)
}

pub fn remove(project: &Project, name: &str) -> Result<(), Error> {
    let mut lock = PackLock::read(project)?;
    locked(&lock, name)?;
    lock.packs.remove(name);
    uninstall(project, name)?;
    lock.write(project)
}

fn locked<'a>(lock: &'a PackLock, name: &str) -> Result<&'a LockedPack, Error> {
    lock.packs.get(name).ok_or_else(|| {
        let help = match lock.packs.is_empty() {
            true => "install one with `xeric packs add SOURCE`".to_owned(),
            false => xeric_base::suggestion(name, lock.packs.keys().map(String::as_str)),
        };
        Error::usage(format!("no pack named `{name}` is installed"), help)
    })
}

/// One pack of an [`Update`].
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Updated {
    pub before: LockedPack,
    pub after: PackSummary,
}

impl Updated {
    pub fn has_changed(&self) -> bool {
        self.before.files != self.after.locked.files
    }
}

/// Packs that have been fetched again, and are not installed yet.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Update {
    pub packs: Vec<Updated>,
    /// The gate's view of the new packs against the installed ones. `None` if no pack has changed.
    pub gate: Option<Gate>,
    pub warnings: Vec<String>,
    #[serde(skip)]
    fetched: Vec<Pack>,
}

impl Update {
    /// Fetches one pack, or all. `source` is given the source of each in the lock file, and says where to fetch it from.
    pub fn fetch(
        project: &Project,
        name: Option<&str>,
        source: impl Fn(&PackSource) -> Result<PackSource, Error>,
    ) -> Result<Self, Error> {
        let lock = PackLock::read(project)?;
        name.map(|name| locked(&lock, name)).transpose()?;
        let installed = lock.on_disk(project)?;
        let (mut next, mut records) = (installed.clone(), Vec::new());
        for (place, (own, before)) in lock.packs.iter().enumerate() {
            if name.is_some_and(|name| name != own) {
                continue;
            }
            let Fetched { pack, locked } = fetch(project, &source(&before.source)?)?;
            if pack.name != *own {
                let message = format!("{} has the pack `{}`, and not `{own}`", locked.source.location, pack.name);
                return Err(Error::usage(message, format!("run `xeric packs remove {own}`, and add the other pack")));
            }
            next[place] = pack;
            records.push((place, before.clone(), locked));
        }

        let new = load(project, &next)?;
        let mut update = Self { packs: Vec::new(), gate: None, warnings: Vec::new(), fetched: Vec::new() };
        for (place, before, locked) in records {
            update.packs.push(Updated { before, after: PackSummary::new(project, &new, &next[place], &locked)? });
            update.fetched.push(next[place].clone());
        }
        if update.packs.iter().any(Updated::has_changed) {
            // A mistake in an installed pack must not stand in the way of the update that repairs it. So a pack that
            // cannot be loaded at all counts as new.
            let with =
                |packs: &[Pack]| new.vary(&Sources::with_packs(project, packs)?, project.plugin_cache().as_deref());
            let is_kept = |pack: &&Pack| update.fetched.iter().all(|fetched| fetched.name != pack.name);
            let (old, _) =
                with(&installed).or_else(|_| with(&Vec::from_iter(installed.iter().filter(is_kept).cloned())))?;
            let (gate, warnings) = gate_between(project, "the installed packs", old, new)?;
            (update.gate, update.warnings) = (Some(gate), warnings);
        }
        Ok(update)
    }

    pub fn passes(&self) -> bool {
        self.gate.as_ref().is_none_or(|gate| gate.passed)
    }

    /// Writes the packs, whatever the gate says. That also restores one whose files are missing or altered.
    pub fn install(&self, project: &Project) -> Result<(), Error> {
        let mut lock = PackLock::read(project)?;
        for (pack, updated) in self.fetched.iter().zip(&self.packs) {
            install(project, pack)?;
            lock.packs.insert(pack.name.clone(), updated.after.locked.clone());
        }
        if self.packs.is_empty() { Ok(()) } else { lock.write(project) }
    }
}
