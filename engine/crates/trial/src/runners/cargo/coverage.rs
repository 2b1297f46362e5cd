//! Rust's coverage, from the profiles that instrumented programs write and LLVM's own tools.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use xeric_coverage::Report;

use super::generic_doctests::without_false_misses;
use crate::exec::query;
use crate::runner::{Coverage, Hook, Project};
use crate::runners::files::resolve;
use crate::workspace::files_under;

/// One of LLVM's tools, of the very version that the project's rustc was built with.
pub fn llvm_tool(project: &Project, tool: &str) -> Result<PathBuf, String> {
    let rustc = |arguments: &[&str]| query("rustc", arguments, &project.path());
    let own = Path::new(rustc(&["--print", "target-libdir"])?.trim()).with_file_name("bin").join(tool);
    let of_system = || {
        let about = rustc(&["-vV"]).ok()?;
        which::which(format!("{tool}-{}", about.split_once("LLVM version: ")?.1.split('.').next()?)).ok()
    };
    let found = which::which(own).ok().or_else(of_system);
    found.ok_or_else(|| format!("there is no {tool} for this Rust; run `rustup component add llvm-tools`"))
}

fn has_counters(program: &Path) -> bool {
    const SECTION: &[u8] = b"__llvm_covfun";
    std::fs::read(program).is_ok_and(|bytes| bytes.windows(SECTION.len()).rev().any(|window| window == SECTION))
}

/// `built` are the programs and libraries that may have counters.
pub fn read(project: &Project, hook: &Hook<'_>, built: BTreeSet<PathBuf>) -> Result<Coverage, String> {
    let profiles = Vec::from_iter(files_under(&hook.folder.join("profiles")).map(|file| file.display().to_string()));
    if profiles.is_empty() {
        return Err("the test command does not build with cargo".to_owned());
    }
    let folder = &hook.folder.join("coverage");
    let written =
        std::fs::create_dir(folder).and_then(|()| std::fs::write(folder.join("profiles"), profiles.join("\n")));
    written.map_err(|error| error.to_string())?;
    let profdata = &llvm_tool(project, "llvm-profdata")?;
    query(profdata, ["merge", "--sparse", "--failure-mode=all", "--input-files=profiles", "--output=merged"], folder)?;

    let (libraries, programs): (Vec<_>, Vec<_>) = built
        .into_iter()
        .filter(|file| has_counters(file))
        .partition(|file| file.extension().is_some_and(|own| own == "rlib"));
    // Doctests are gone by now. What they ran is in the library, which llvm-cov reads only in pieces.
    for library in libraries {
        query(llvm_tool(project, "llvm-ar")?, ["x".as_ref(), library.as_os_str()], folder)?;
    }
    let programs = programs
        .into_iter()
        .chain(files_under(folder).filter(|file| file.extension().is_some_and(|own| own == "o") && has_counters(file)));
    let programs = programs.flat_map(|file| ["--object".into(), file.into()]);
    let sources = project.files.iter().flat_map(|file| ["--sources".into(), file.under(&hook.copy).into()]);
    let arguments = ["export", "--format=lcov", "--instr-profile=merged"].map(OsString::from).into_iter();
    let lcov = query(llvm_tool(project, "llvm-cov")?, arguments.chain(programs).chain(sources), folder)?;
    let lcov = without_false_misses(&lcov, &query(profdata, ["show", "--covered", "merged"], folder)?);
    // A file of constants alone has no counters.
    let report =
        Report::parse(format!("TN:\n{lcov}").as_bytes(), "llvm-cov's report").map_err(|error| error.to_string())?;
    Ok(resolve(project, &hook.copy, &project.folder.under(&hook.copy), &[report]))
}
