//! Tells the errors for which the machine is to blame from those that a user can mend by another command.

use std::io::{Error, ErrorKind};

/// The numbers are the same on Linux, macOS and the BSDs. Rust has no kinds for them.
const INPUT_OUTPUT_ERROR: i32 = 5;
const TOO_MANY_OPEN_FILES: [i32; 2] = [23, 24];

/// The cause and the remedy, if this is a failure of the machine.
pub fn machine_failure(error: &Error) -> Option<&'static str> {
    Some(match (error.kind(), error.raw_os_error().filter(|_| cfg!(unix))) {
        (ErrorKind::StorageFull | ErrorKind::QuotaExceeded, _) => "the disk is full; make room on it",
        (ErrorKind::FileTooLarge, _) => "there is a limit on the size of files; raise it with `ulimit -f`",
        (ErrorKind::ReadOnlyFilesystem, _) => "the file system is read-only; use one that can be written",
        (ErrorKind::OutOfMemory, _) => "the machine is out of memory; free some, or lower --jobs",
        (ErrorKind::WouldBlock, _) => "the machine allows no more processes; raise `ulimit -u`, or lower --jobs",
        (ErrorKind::StaleNetworkFileHandle | ErrorKind::TimedOut, _) | (_, Some(INPUT_OUTPUT_ERROR)) => {
            "the disk or the network under it has failed; check it, and try again"
        }
        (_, Some(number)) if TOO_MANY_OPEN_FILES.contains(&number) => {
            "too many files are open; raise `ulimit -n`, or lower --jobs"
        }
        _ => return None,
    })
}
