//! All that differs between operating systems: processes, links and ownership.

#[cfg(unix)]
mod family;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(windows)]
pub use self::windows::*;
#[cfg(unix)]
pub use self::{family::*, unix::*};
