//! Tells source code that no plugin knows from documents and data, so that the report can list it.

use std::io::Read;
use std::path::Path;

/// Of languages that programs are written in. Those of the bundled plugins are here too, since a project can turn one off.
const EXTENSIONS: &str = "
    adb astro bash c cairo cc cl clj cljc cljs coffee cpp cr cs cts cu cuh cxx d dart elm erl ex exs f f90 f95 fish fs fsx
    gd gjs gleam go groovy gts h hh hpp hs hx hxx inl ino ipp ipynb java jl js jsx kt kts lua m marko ml mm mojo mts nim
    odin pas php pl pm ps1 purs pxd py pyx r rake razor rb re res rkt rs scala scm sh sol svelte swift tcl tpp ts tsx v vala
    vb vue zig zsh
    ada awk bat bzl cbl cfm cob cshtml ejs el erb fsi gml hack hrl jsp lean lhs mli nix nu phtml psm1 raku rbi riot sc sml ss
    sv vbs vhd vhdl vim wat";

pub fn has_source_extension(name: &str) -> bool {
    // These are a build's settings, as `build.gradle` is.
    if name.ends_with(".gradle.kts") {
        return false;
    }
    let extension = name.rsplit_once('.').map(|(_, extension)| extension.to_ascii_lowercase());
    extension.is_some_and(|extension| EXTENSIONS.split_whitespace().any(|known| known == extension))
}

/// Why a file that no plugin claims is worth a mention, if it is.
pub fn reason(file: &Path) -> Option<String> {
    let name = file.file_name()?.to_str()?;
    match name.rsplit_once('.') {
        Some((_, extension)) => has_source_extension(name).then(|| format!("{NO_PLUGIN} .{extension} files")),
        None => {
            let mut start = [0; 2];
            std::fs::File::open(file).and_then(|mut file| file.read_exact(&mut start)).ok()?;
            (start == *b"#!").then(|| format!("{NO_PLUGIN} scripts without an extension"))
        }
    }
}

/// How each such reason begins.
pub const NO_PLUGIN: &str = "no plugin for";
