//! Finds a Rust toolchain that can build wasm.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::KitError;

const TARGET: &str = "wasm32-unknown-unknown";

#[derive(Debug, Clone)]
pub struct Toolchain {
    /// Debian's own Rust, for machines on which rustup cannot add the target. It builds the standard library too.
    debian: Option<Debian>,
    /// Folders whose names must not end up in the plugin's panic messages.
    hidden: Vec<PathBuf>,
}

#[derive(Debug, Clone)]
struct Debian {
    cargo: PathBuf,
    rustc: PathBuf,
    linker: PathBuf,
}

impl Toolchain {
    pub fn find() -> Result<Self, KitError> {
        let libraries = answer("rustc", &["--print", "target-libdir", "--target", TARGET]);
        let has_target = libraries.is_some_and(|folder| Path::new(&folder).is_dir());
        let debian = if has_target { None } else { Some(Debian::find().ok_or(KitError::NoToolchain)?) };
        let cargo_home =
            std::env::var_os("CARGO_HOME").map(PathBuf::from).or_else(|| Some(std::env::home_dir()?.join(".cargo")));
        let registries = cargo_home.and_then(|home| home.join("registry/src").read_dir().ok()).into_iter().flatten();
        Ok(Self { debian, hidden: registries.flatten().map(|entry| entry.path()).collect() })
    }

    /// A cargo command that builds for wasm.
    pub fn cargo(&self, subcommand: &str) -> Command {
        let mut command = Command::new(self.debian.as_ref().map_or(Path::new("cargo"), |debian| &debian.cargo));
        command.args([subcommand, "--target", TARGET]);
        let mut flags = OsString::from("--remap-path-prefix=/usr/lib=lib");
        for folder in &self.hidden {
            flags.extend(["\x1f--remap-path-prefix=".as_ref(), folder.as_os_str(), "=crates".as_ref()]);
        }
        command.env("CARGO_ENCODED_RUSTFLAGS", flags);
        if let Some(Debian { rustc, linker, .. }) = &self.debian {
            command.arg("-Zbuild-std=std,panic_abort").env("RUSTC_BOOTSTRAP", "1").env("RUSTC", rustc);
            command.env("CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER", linker);
        }
        command
    }

    /// Lets a build compile C for wasm, against these headers. What the user has set stays.
    pub(crate) fn compile_c(cargo: &mut Command, headers: &Path) -> Result<(), KitError> {
        let unset = |name| std::env::var_os(name).is_none().then_some(name);
        if let Some(name) = unset("CC_wasm32_unknown_unknown") {
            let mut names = (17..=30).rev().map(|version| format!("clang-{version}")).chain(["clang".to_owned()]);
            cargo.env(name, names.find(|name| answer(name, &["--version"]).is_some()).ok_or(KitError::NoClang)?);
        }
        cargo.envs(unset("AR_wasm32_unknown_unknown").map(|name| (name, "ar")));
        let flags = unset("CFLAGS_wasm32_unknown_unknown").map(|name| (name, format!("-I '{}'", headers.display())));
        cargo.envs(flags.into_iter().flat_map(|flags| [flags, ("CC_SHELL_ESCAPED_FLAGS", "1".to_owned())]));
        Ok(())
    }
}

impl Debian {
    fn find() -> Option<Self> {
        let file_of = |package: &str, ending: &str| {
            answer("dpkg", &["-L", package])?.lines().find(|path| path.ends_with(ending)).map(PathBuf::from)
        };
        file_of("rust-web-src", "library/std")?;
        Some(Self {
            cargo: file_of("cargo-web", "bin/cargo")?,
            rustc: file_of("rustc-web", "bin/rustc")?,
            linker: Path::new(&answer("rustc", &["--print", "target-libdir"])?).join("../bin/rust-lld"),
        })
    }
}

fn answer(program: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program).args(arguments).output().ok().filter(|output| output.status.success())?;
    Some(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}
