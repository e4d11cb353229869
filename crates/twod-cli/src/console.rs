//! Standard output, standard error and the exit status.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use twod_image::ErrorKind;
use twod_image::internal::without_controls;

use crate::progress::Progress;

/// The exit statuses, which are grep's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Done = 0,
    NoMatch = 1,
    Failed = 2,
}

/// Everything that the program prints goes through here, so that it keeps clear of the progress bar.
#[derive(Default)]
pub(crate) struct Console {
    pub(crate) progress: Progress,
    has_failed: AtomicBool,
}

impl Console {
    /// Writes to standard output, and ends the program if that fails.
    pub(crate) fn print(&self, bytes: &[u8]) {
        let write = || {
            let mut out = io::stdout().lock();
            out.write_all(bytes).and_then(|()| out.flush())
        };
        let shares_screen = self.progress.is_enabled() && io::stdout().is_terminal();
        let Err(error) = (if shares_screen {
            self.progress.suspend(write)
        } else {
            write()
        }) else {
            return;
        };
        self.progress.finish();
        if error.kind() != io::ErrorKind::BrokenPipe {
            self.error(&anyhow::Error::new(error).context("standard output"));
        }
        std::process::exit(if self.has_failed() {
            Status::Failed
        } else {
            Status::Done
        } as i32);
    }

    /// Reports a failure, which decides the exit status.
    pub(crate) fn error(&self, error: &anyhow::Error) {
        self.has_failed.store(true, Ordering::Relaxed);
        let causes: Vec<_> = error.chain().map(describe).collect();
        self.say(causes.join(": "));
    }

    /// Writes one line to standard error, under the program's name.
    pub(crate) fn say(&self, message: impl Display) {
        self.log(&format!(
            "twod: {}",
            without_controls(message.to_string().as_bytes())
        ));
    }

    /// Writes one line to standard error. If that fails, there is nowhere left to say so.
    pub(crate) fn log(&self, line: &str) {
        let _ = self
            .progress
            .suspend(|| io::stderr().write_all(format!("{line}\n").as_bytes()));
    }

    pub(crate) fn has_failed(&self) -> bool {
        self.has_failed.load(Ordering::Relaxed)
    }
}

/// Standard output, for a command whose result is a file.
impl Write for &Console {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.print(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// An error's message in the program's terms: with flags for options, and the remedy if one is known.
fn describe(error: &(dyn std::error::Error + 'static)) -> String {
    const RAISE_LIMIT: &str = " (--memory-limit raises it)";
    if let Some(error) = error.downcast_ref::<twod_image::Error>() {
        let remedy = match error.kind() {
            ErrorKind::MemoryLimit => RAISE_LIMIT,
            ErrorKind::UnknownName => " (`twod info` lists them)",
            _ => "",
        };
        return format!("{}{remedy}", error.with_flags());
    }
    match error.downcast_ref().map(twod_io::Error::kind) {
        Some(twod_io::ErrorKind::MemoryLimit) => format!("{error}{RAISE_LIMIT}"),
        _ => error.to_string(),
    }
}
