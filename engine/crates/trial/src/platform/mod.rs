//! All that differs between operating systems: processes, links, ownership and watches.

#[cfg(unix)]
mod family;
#[cfg(target_os = "linux")]
mod inotify;
mod interrupt;
#[cfg(unix)]
mod processes;
#[cfg(unix)]
mod unix;
#[cfg(not(target_os = "linux"))]
mod unwatched;
mod usage;
#[cfg(windows)]
mod windows;

#[cfg(target_os = "linux")]
pub use self::inotify::Watch;
pub use self::interrupt::Interrupt;
#[cfg(not(target_os = "linux"))]
pub use self::unwatched::Watch;
pub use self::usage::Usage;
#[cfg(windows)]
pub use self::windows::*;
#[cfg(unix)]
pub use self::{family::*, unix::*};
