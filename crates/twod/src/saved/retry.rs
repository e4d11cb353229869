//! Waiting for a file that Windows refuses while another process has it open.

use std::io;
use std::time::{Duration, Instant};

/// Windows' error codes for a file that is in use. The first is also that of a missing permission.
const ACCESS_DENIED: i32 = 5;
pub(super) const SHARING_VIOLATION: i32 = 32;

/// The pause between two attempts.
pub(super) const PAUSE: Duration = Duration::from_millis(2);
/// How long a writer waits: enough for a reader or a virus scanner to read a large dictionary.
pub(super) const WRITER_PATIENCE: Duration = Duration::from_secs(5);
/// How long a reader waits: enough for a writer's rename.
pub(super) const READER_PATIENCE: Duration = Duration::from_millis(250);

/// Repeats `attempt` for as long as `patience` while the file seems to be in use. Other systems
/// never refuse for that reason, and make one attempt.
pub(super) fn while_in_use<R>(
    patience: Duration,
    mut attempt: impl FnMut() -> io::Result<R>,
) -> io::Result<R> {
    if !cfg!(windows) {
        return attempt();
    }
    let start = Instant::now();
    loop {
        let result = attempt();
        let code = result.as_ref().err().and_then(io::Error::raw_os_error);
        if !matches!(code, Some(ACCESS_DENIED | SHARING_VIOLATION)) || start.elapsed() > patience {
            return result;
        }
        std::thread::sleep(PAUSE);
    }
}
