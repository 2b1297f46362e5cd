//! How the build tool ran its tests, as an agent in each of its JVMs noted it, and what they ran on.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};

use xeric_base::RepoPath;

use super::jdk_tool;
use crate::copy;
use crate::ecosystems::{Place, ask, files_under, text_of};

const AGENT: &str = include_str!("../../../helpers/java/xeric/Agent.java");
const REPORTS: [&str; 2] = ["target/surefire-reports", "build/test-results/test"];

/// The tests of one module. In its strings, the copy is the first worker's.
pub struct Fork {
    pub folder: RepoPath,
    pub home: PathBuf,
    pub arguments: Vec<String>,
    /// The class path: what the project built, by paths from the root; then the libraries.
    pub own: Vec<PathBuf>,
    pub libraries: Vec<PathBuf>,
    pub classes: BTreeSet<String>,
}

impl Fork {
    /// For the system's class loader, which some code asks for resources, and which must not find the project's classes.
    pub fn resources(&self, out: &Path) -> PathBuf {
        self.folder.under(&out.join("resources")).join("all")
    }
}

/// Compiles Java sources into a folder of the cache, once for each `key`.
pub fn compiled(
    place: &Place<'_>,
    javac: &Path,
    sources: &[(&str, &str)],
    flags: &[OsString],
) -> Result<PathBuf, String> {
    let key = blake3::hash(format!("{:?}", (javac.canonicalize().ok(), sources, flags)).as_bytes()).to_hex();
    let (classes, draft) = (place.cache.join(format!("java-{key:.16}")), place.own.join("java"));
    if !classes.exists() {
        let write = || {
            copy::remove(&draft).and_then(|()| [&draft, place.cache].iter().try_for_each(std::fs::create_dir_all))?;
            std::fs::write(draft.join("manifest"), "Premain-Class: xeric.Agent\n")?;
            sources.iter().try_for_each(|(name, text)| std::fs::write(draft.join(name), text))
        };
        write().map_err(|error| error.to_string())?;
        let names = ["-nowarn", "-proc:none", "-d", "."].into_iter().chain(sources.iter().map(|(name, _)| *name));
        ask(javac, flags.iter().cloned().chain(names.map(OsString::from)), &draft)?;
        ask(&javac.with_file_name("jar"), ["cfm", "xeric.jar", "manifest", "xeric"], &draft)?;
        // Another run may have been first.
        std::fs::rename(&draft, &classes)
            .or_else(|error| classes.metadata().map(drop).map_err(|_| error.to_string()))?;
    }
    Ok(classes.join("xeric.jar"))
}

/// The option that puts the agent into a JVM.
pub fn agent_option(place: &Place<'_>, out: &Path) -> Result<String, String> {
    let jar = compiled(place, &jdk_tool("javac"), &[("Agent.java", AGENT)], &["--release".into(), "8".into()])?;
    std::fs::write(out.join("started"), "").map_err(|error| error.to_string())?;
    Ok(format!("'-javaagent:{}={}'", jar.display(), out.display()))
}

fn is_kept(argument: &str) -> bool {
    let is_ours = argument.contains("jacoco") || argument.contains("xeric.jar") || argument.contains("gradle");
    let starts = ["-D", "-Xm", "-Xss", "-XX:", "-javaagent:", "--add-opens=java.", "--add-exports=java.", "--enable-"];
    !is_ours && starts.iter().any(|start| argument.starts_with(start))
}

/// Reads the notes in `out`. `None` if some tests are of a framework that we cannot run.
pub fn read(copy: &Path, out: &Path) -> Option<Vec<Fork>> {
    let mut forks = BTreeMap::new();
    for note in out
        .read_dir()
        .ok()?
        .flatten()
        .map(|entry| entry.path())
        .filter(|path| path.extension().is_some_and(|own| own == "note"))
    {
        let text = text_of(&note);
        let all = |word: &'static str| {
            text.lines().filter_map(move |line| line.strip_prefix(word)).filter(|value| !value.is_empty())
        };
        all("foreign ").next().is_none().then_some(())?;
        let folder = RepoPath::within(copy, all("folder ").next()?.as_ref()).ok()?;
        let (own, libraries): (Vec<PathBuf>, _) =
            all("path ").map(PathBuf::from).partition(|path| path.starts_with(copy));
        let fork = Fork {
            home: all("home ").next()?.into(),
            arguments: all("argument ").filter(|argument| is_kept(argument)).map(str::to_owned).collect(),
            own: own.iter().flat_map(|path| path.strip_prefix(copy)).map(PathBuf::from).collect(),
            classes: text_of(&folder.under(&out.join("classes")).join("list")).lines().map(str::to_owned).collect(),
            folder: folder.clone(),
            libraries,
        };
        forks.insert(folder, fork);
    }
    Some(forks.into_values().collect())
}

/// Takes what the tests ran on out of the copy, before that is reset.
pub fn keep(copy: &Path, out: &Path) -> io::Result<()> {
    let started = out.join("started").metadata()?.modified()?;
    for fork in read(copy, out).unwrap_or_default() {
        // The last first, since an earlier entry hides a later one's resources.
        for entry in fork.own.iter().rev() {
            let folder = copy.join(entry);
            for file in files_under(&folder) {
                copy::with_time(&file, &out.join("built").join(file.strip_prefix(copy).unwrap_or(&file)))?;
                if let Ok(name) = file.strip_prefix(&folder)
                    && name.file_name().is_some()
                    && name.extension().is_none_or(|extension| extension != "class")
                    && !name.starts_with("META-INF")
                {
                    copy::with_time(&file, &fork.resources(out).join(name))?;
                }
            }
        }
        // The user's own reports were copied too, and may be of tests that have gone.
        let reports = REPORTS.iter().flat_map(|folder| files_under(&fork.folder.under(copy).join(folder)));
        let reports =
            reports.filter(|file| file.metadata().and_then(|meta| meta.modified()).is_ok_and(|time| time >= started));
        let class =
            |file: PathBuf| Some(file.file_name()?.to_str()?.strip_prefix("TEST-")?.strip_suffix(".xml")?.to_owned());
        let classes: BTreeSet<String> = reports.filter_map(class).collect();
        let outermost =
            classes.iter().filter(|class| class.split_once('$').is_none_or(|(outer, _)| !classes.contains(outer)));
        let folder = fork.folder.under(&out.join("classes"));
        std::fs::create_dir_all(&folder)?;
        std::fs::write(folder.join("list"), outermost.map(|class| format!("{class}\n")).collect::<String>())?;
    }
    Ok(())
}
