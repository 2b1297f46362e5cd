//! The switch of woven code. xeric builds it as a crate of its own, and gives it to every crate of the workspace.

use std::io::Write;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

struct Switch {
    site: usize,
    variant: usize,
    log: Option<std::ffi::OsString>,
}

static SWITCH: OnceLock<Switch> = OnceLock::new();
static SEEN: [AtomicBool; 1 << 20] = [const { AtomicBool::new(false) }; 1 << 20];

/// Which variant of a site is to run: 0 for the original. It is not inlined, so that it is optimised in any profile.
#[inline(never)]
pub fn at(site: usize) -> usize {
    let number = |name| std::env::var(name).ok().and_then(|text| text.parse().ok()).unwrap_or(0);
    let switch = SWITCH.get_or_init(|| Switch {
        site: number("_XERIC_SITE"),
        variant: number("_XERIC_VARIANT"),
        log: std::env::var_os("_XERIC_REACHED"),
    });
    if switch.variant != 0 && site != switch.site {
        return 0;
    }
    if let (Some(log), Some(seen)) = (&switch.log, SEEN.get(site)) {
        reach(site, log, seen);
    }
    switch.variant
}

fn reach(site: usize, log: &std::ffi::OsStr, seen: &AtomicBool) {
    if !seen.load(Ordering::Relaxed) {
        seen.store(true, Ordering::Relaxed);
        let file = std::fs::OpenOptions::new().create(true).append(true).open(log);
        let _ = file.and_then(|mut file| file.write_all(format!("{site}\n").as_bytes()));
    }
}
