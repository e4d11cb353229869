//! The progress bar, which shows only on a terminal and only once work has lasted a while.

use std::io::{self, IsTerminal};
use std::sync::Once;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use twod_image::internal::LoadProgress;

const DELAY: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);
/// The steps of the bar that one file is worth.
const FILE_STEPS: u64 = 1 << 10;

pub(crate) struct Progress {
    /// `None` unless standard error is a terminal.
    bar: Option<ProgressBar>,
    reveal: Once,
}

impl Default for Progress {
    fn default() -> Self {
        let bar = io::stderr().is_terminal().then(ProgressBar::hidden);
        Self {
            bar,
            reveal: Once::new(),
        }
    }
}

impl Progress {
    pub(crate) fn is_enabled(&self) -> bool {
        self.bar.is_some()
    }

    /// Starts a stage of work on this many files.
    pub(crate) fn start_files(&self, label: &'static str, files: usize) {
        self.start_stage(
            label,
            "{msg} {wide_bar} {percent:>3}% {elapsed}",
            files as u64 * FILE_STEPS,
        );
    }

    /// Starts a stage of work whose length is unknown.
    pub(crate) fn start_waiting(&self, label: &'static str) {
        self.start_stage(label, "{msg} {spinner} {elapsed}", 0);
    }

    fn start_stage(&self, label: &'static str, template: &str, steps: u64) {
        let Some(bar) = &self.bar else { return };
        bar.set_style(ProgressStyle::with_template(template).expect("the templates are fixed"));
        bar.set_message(label);
        bar.set_length(steps);
        bar.set_position(0);
        self.reveal.call_once(|| {
            let bar = bar.clone();
            // Without the thread there is no bar, and nothing else is lost.
            let _ = std::thread::Builder::new().spawn(move || {
                std::thread::sleep(DELAY);
                bar.set_draw_target(ProgressDrawTarget::stderr());
                bar.enable_steady_tick(TICK);
            });
        });
    }

    /// One file's part of the bar, which fills when it is dropped.
    pub(crate) fn file(&self) -> FileProgress<'_> {
        FileProgress {
            bar: self.bar.as_ref(),
            steps: 0,
        }
    }

    /// Hides the bar while `write` uses the terminal.
    pub(crate) fn suspend<R>(&self, write: impl FnOnce() -> R) -> R {
        match &self.bar {
            Some(bar) => bar.suspend(write),
            None => write(),
        }
    }

    /// Removes the bar for good.
    pub(crate) fn finish(&self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
    }
}

impl LoadProgress for Progress {
    fn start(&self, files: usize) {
        self.start_files("reading patterns", files);
    }

    fn file_done(&self) {
        drop(self.file());
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.finish();
    }
}

pub(crate) struct FileProgress<'p> {
    bar: Option<&'p ProgressBar>,
    steps: u64,
}

impl FileProgress<'_> {
    /// Notes that `rows` of `height` are done. The bar never moves back.
    pub(crate) fn reach(&mut self, rows: usize, height: usize) {
        let Some(bar) = self.bar else { return };
        let steps = rows as u64 * FILE_STEPS / height.max(1) as u64;
        if steps > self.steps {
            bar.inc(steps - self.steps);
            self.steps = steps;
        }
    }
}

impl Drop for FileProgress<'_> {
    fn drop(&mut self) {
        self.reach(1, 1);
    }
}
