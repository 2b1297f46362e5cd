//! The switch of woven code. xeric builds it as a crate of its own, and gives it to every crate of the workspace.
//! `runner/programs/reach_log.rs` has the format of what it writes.

use std::cell::{Cell, OnceCell};
use std::ffi::OsString;
use std::io::Write;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Instant;

/// The log of a process that has lost our variables. xeric fills it in.
const OUTSIDE: &str = "outside";
/// So many sites are counted for each thread apart, since each test has a thread of its name.
const OWN_SITES: usize = 4096;

struct Switch {
    site: usize,
    variant: usize,
    most_hits: usize,
    log: OsString,
}

/// A thread that has reached a site. When it ends, it notes how long ago that was.
struct Visitor {
    name: String,
    since: Instant,
}

static SWITCH: OnceLock<Switch> = OnceLock::new();
static COUNTS: [AtomicU32; 1 << 20] = [const { AtomicU32::new(0) }; 1 << 20];

thread_local! {
    static OWN_COUNTS: [Cell<u32>; OWN_SITES] = const { [const { Cell::new(0) }; OWN_SITES] };
    static VISITOR: OnceCell<Visitor> = const { OnceCell::new() };
}

fn switch() -> &'static Switch {
    let number = |name| std::env::var(name).ok().and_then(|text| text.parse().ok()).unwrap_or(0);
    SWITCH.get_or_init(|| Switch {
        site: number("_XERIC_SITE"),
        variant: number("_XERIC_VARIANT"),
        most_hits: number("_XERIC_HITS"),
        log: std::env::var_os("_XERIC_REACHED").unwrap_or(OUTSIDE.into()),
    })
}

/// Which variant of a site is to run: 0 for the original. It is not inlined, so that it is optimised in any profile.
#[inline(never)]
pub fn at(site: usize) -> usize {
    let switch = switch();
    if switch.variant == 0 {
        count(site);
        return 0;
    }
    if site != switch.site {
        return 0;
    }
    match count_for_all(site) as usize {
        1 => note(&format!("{site} 1")),
        hits if hits == switch.most_hits => {
            note("endless");
            std::process::exit(1);
        }
        _ => {}
    }
    switch.variant
}

fn count_for_all(site: usize) -> u32 {
    COUNTS.get(site).map_or(0, |count| count.fetch_add(1, Ordering::Relaxed).wrapping_add(1))
}

fn count(site: usize) {
    let own =
        OWN_COUNTS.with(|counts| counts.get(site).map(|own| own.replace(own.get().wrapping_add(1)).wrapping_add(1)));
    let count = own.unwrap_or_else(|| count_for_all(site));
    // At each power of four, it answers for all the hits up to the next.
    if count.is_power_of_two() && count.trailing_zeros() & 1 == 0 {
        let new =
            || Visitor { name: std::thread::current().name().unwrap_or("").replace('\n', ""), since: Instant::now() };
        let name = VISITOR.try_with(|visitor| visitor.get_or_init(new).name.clone()).unwrap_or_default();
        note(&format!("{site} {} {name}", 3 * u64::from(count)));
    }
}

fn note(line: &str) {
    let file = std::fs::OpenOptions::new().create(true).append(true).open(&switch().log);
    let _ = file.and_then(|mut file| file.write_all(format!("{line}\n").as_bytes()));
}

impl Drop for Visitor {
    fn drop(&mut self) {
        note(&format!("took {} {}", self.since.elapsed().as_nanos(), self.name));
    }
}
