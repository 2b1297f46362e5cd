//! How the build tool ran its tests, as an agent in each of its JVMs noted it, and what they ran on.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};

use xeric_base::RepoPath;

use super::tool::jdk_tool;
use crate::exec::query;
use crate::runner::helper_text;
use crate::runners::files::text_of;
use crate::workspace::{Folders, copy_with_time, files_under, remove};

/// The tests of one module. In its strings, the copy is the first worker's.
pub struct Fork {
    pub folder: RepoPath,
    pub home: PathBuf,
    pub arguments: Vec<String>,
    /// The class path: what the project built, by paths from the root; then the libraries.
    pub own: Vec<PathBuf>,
    pub libraries: Vec<PathBuf>,
    pub has_run_testng: bool,
}

impl Fork {
    /// For the system's class loader, which some code asks for resources, and which must not find the project's classes.
    pub fn resources(&self, notes: &Path) -> PathBuf {
        self.folder.under(&notes.join("resources")).join("all")
    }
}

/// Compiles some of our Java helpers, by their class names, into a jar in the cache, unless that is there.
pub fn helper_jar(folders: &Folders, javac: &Path, classes: &[&str], flags: &[OsString]) -> Result<PathBuf, String> {
    let source = |class: &&str| (format!("{class}.java"), helper_text(&format!("java/xeric/{class}.java")));
    let sources = Vec::from_iter(classes.iter().map(source));
    let key = blake3::hash(format!("{:?}", (javac.canonicalize().ok(), &sources, flags)).as_bytes()).to_hex();
    let (home, draft) = (folders.cache.join(format!("java-{key:.16}")), folders.own.join("java"));
    if !home.exists() {
        let write = || {
            remove(&draft).and_then(|()| [&draft, &folders.cache].iter().try_for_each(std::fs::create_dir_all))?;
            std::fs::write(draft.join("manifest"), "Premain-Class: xeric.Agent\n")?;
            sources.iter().try_for_each(|(name, text)| std::fs::write(draft.join(name), text))
        };
        write().map_err(|error| error.to_string())?;
        let names = ["-nowarn", "-proc:none", "-d", "."].into_iter().chain(sources.iter().map(|(name, _)| &**name));
        query(javac, flags.iter().cloned().chain(names.map(OsString::from)), &draft)?;
        query(javac.with_file_name("jar"), ["cfm", "xeric.jar", "manifest", "xeric"], &draft)?;
        // Another run may have been first.
        std::fs::rename(&draft, &home).or_else(|error| home.metadata().map(drop).map_err(|_| error.to_string()))?;
    }
    Ok(home.join("xeric.jar"))
}

/// The option that puts the agent into a JVM. It leaves its notes in a folder.
pub fn agent_option(folders: &Folders, notes: &Path) -> Result<String, String> {
    let jar = helper_jar(folders, &jdk_tool("javac"), &["Agent"], &["--release".into(), "8".into()])?;
    Ok(format!("'-javaagent:{}={}'", jar.display(), notes.display()))
}

fn is_kept(argument: &str) -> bool {
    let is_ours = argument.contains("jacoco") || argument.contains("xeric.jar") || argument.contains("gradle");
    let starts = ["-D", "-Xm", "-Xss", "-XX:", "-javaagent:", "--add-opens=java.", "--add-exports=java.", "--enable-"];
    !is_ours && starts.iter().any(|start| argument.starts_with(start))
}

/// Reads the notes in `notes`. `None` if one is cut short.
pub fn read(copy: &Path, notes: &Path) -> Option<Vec<Fork>> {
    let mut forks = BTreeMap::new();
    let files = notes.read_dir().ok()?.flatten().map(|entry| entry.path());
    for note in files.filter(|path| path.extension().is_some_and(|own| own == "note")) {
        let text = text_of(&note);
        let all = |word: &'static str| {
            text.lines().filter_map(move |line| line.strip_prefix(word)).filter(|value| !value.is_empty())
        };
        let Ok(folder) = RepoPath::within(copy, all("folder ").next()?.as_ref()) else { continue };
        let (own, libraries): (Vec<PathBuf>, _) =
            all("path ").map(PathBuf::from).partition(|path| path.starts_with(copy));
        let fork = Fork {
            home: all("home ").next()?.into(),
            arguments: all("argument ").filter(|argument| is_kept(argument)).map(str::to_owned).collect(),
            own: own.iter().flat_map(|path| path.strip_prefix(copy)).map(PathBuf::from).collect(),
            folder: folder.clone(),
            libraries,
            has_run_testng: all("engine ").any(|engine| engine == "TestNG"),
        };
        forks.insert(folder, fork);
    }
    Some(forks.into_values().collect())
}

/// Takes what the tests ran on out of the copy, before that is reset.
pub fn save_classes(copy: &Path, notes: &Path) -> io::Result<()> {
    for fork in read(copy, notes).unwrap_or_default() {
        // The last first, since an earlier entry hides a later one's resources.
        for entry in fork.own.iter().rev() {
            let folder = copy.join(entry);
            for file in files_under(&folder) {
                copy_with_time(&file, &notes.join("built").join(file.strip_prefix(copy).unwrap_or(&file)))?;
                if let Ok(name) = file.strip_prefix(&folder)
                    && name.file_name().is_some()
                    && name.extension().is_none_or(|extension| extension != "class")
                    && !name.starts_with("META-INF")
                {
                    copy_with_time(&file, &fork.resources(notes).join(name))?;
                }
            }
        }
    }
    Ok(())
}
