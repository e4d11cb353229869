//! Running work without the interpreter's lock, so that Ctrl-C can stop it.
//!
//! Long work runs in a pool that no other work shares, while the calling thread checks for signals.
//! Pools are kept for later work. Rayon's global pool is never used: a child of `fork` would wait for
//! ever on its missing threads, and it cannot be started again.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use pyo3::exceptions::{PyOSError, PyRuntimeError};
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use twod_image::internal::Interrupt;

/// Work on up to this many cells stays on the calling thread, since waking another would take
/// longer than most searches of them.
const BRIEF_CELLS: usize = 128 * 128;
/// Each check takes the interpreter's lock, so it is made only about as often as a person notices.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(20);
const MAX_IDLE_POOLS: usize = 16;

static CORES: LazyLock<usize> =
    LazyLock::new(|| thread::available_parallelism().map_or(1, usize::from));
static POOLS: Mutex<Pools> = Mutex::new(Pools::NONE);

/// How a piece of work is run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effort {
    /// On the calling thread, to its end. It must not use rayon.
    Brief,
    /// In a pool of this many threads: by default all the cores, or one if other work is running.
    Long(Option<usize>),
}

impl Effort {
    /// That of work on this many cells, if their number is known.
    pub(crate) fn of(cells: Option<usize>, threads: Option<usize>) -> Self {
        match cells {
            Some(..=BRIEF_CELLS) => Self::Brief,
            _ => Self::Long(threads),
        }
    }
}

struct Pools {
    /// The one that was used last comes last.
    idle: Vec<Pool>,
    busy: usize,
}

impl Pools {
    const NONE: Self = Self {
        idle: Vec::new(),
        busy: 0,
    };

    /// Taking `Python` proves that no other thread can fork while the lock is held.
    fn lock(_: Python<'_>) -> MutexGuard<'static, Self> {
        POOLS.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn take(&mut self, threads: Option<usize>) -> PyResult<Pool> {
        let threads = threads.unwrap_or(if self.busy == 0 { *CORES } else { 1 });
        let pool = match (self.idle.iter()).rposition(|pool| pool.threads.len() == threads) {
            Some(at) => self.idle.remove(at),
            None => Pool::new(threads)?,
        };
        self.busy += 1;
        Ok(pool)
    }

    /// Ends some work, whose pool is given unless it was interrupted.
    fn give_back(&mut self, pool: Option<Pool>) {
        self.busy = self.busy.saturating_sub(1);
        self.idle.extend(pool);
        if self.idle.len() > MAX_IDLE_POOLS {
            self.idle.remove(0);
        }
    }
}

struct Pool {
    rayon: ThreadPool,
    threads: Vec<JoinHandle<()>>,
    /// All the threads watch it.
    interrupt: Interrupt,
}

impl Pool {
    fn new(count: usize) -> PyResult<Self> {
        let (mut threads, interrupt) = (Vec::new(), Interrupt::default());
        let builder = ThreadPoolBuilder::new().num_threads(count);
        let builder = builder.spawn_handler(|worker| {
            let interrupt = interrupt.clone();
            threads.push(thread::Builder::new().name("twod".into()).spawn(move || {
                interrupt.watch();
                worker.run();
            })?);
            Ok(())
        });
        let rayon = (builder.build()).map_err(|error| {
            PyOSError::new_err(format!("cannot start {count} threads: {error}"))
        })?;
        Ok(Self {
            rayon,
            threads,
            interrupt,
        })
    }

    /// Waits for `work`. If a signal's handler raises, the work is stopped and that is the error.
    fn run<R: Send>(&self, work: impl FnOnce() -> R + Send) -> PyResult<R> {
        let (sender, receiver) = mpsc::sync_channel(1);
        self.rayon.in_place_scope(|scope| {
            scope.spawn(move |_| drop(sender.send(work())));
            loop {
                match receiver.recv_timeout(SIGNAL_INTERVAL) {
                    Ok(result) => return Ok(result),
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => unreachable!("panics are caught"),
                }
                // The scope ends only when the work does, since that borrows the caller's arrays.
                if let Some(Err(error)) = Python::try_attach(|py| py.check_signals()) {
                    self.interrupt.request();
                    return Err(error);
                }
            }
        })
    }
}

/// Runs `work` without the interpreter's lock. A panic in it becomes a `RuntimeError`.
pub(crate) fn run<R: Send>(
    py: Python<'_>,
    effort: Effort,
    work: impl FnOnce() -> R + Send,
) -> PyResult<R> {
    let work = || catch_unwind(AssertUnwindSafe(work));
    let outcome = match effort {
        Effort::Brief => py.detach(work),
        Effort::Long(threads) => {
            let pool = Pools::lock(py).take(threads)?;
            let outcome = py.detach(|| pool.run(work));
            Pools::lock(py).give_back(outcome.is_ok().then_some(pool));
            outcome?
        }
    };
    outcome.map_err(|panic| {
        let cause = (panic.downcast_ref::<String>().map(String::as_str))
            .or_else(|| panic.downcast_ref::<&str>().copied());
        PyRuntimeError::new_err(format!("a fault in twod: {}", cause.unwrap_or("a panic")))
    })
}

/// Ends the threads that wait for work, so that a process can fork with none of ours.
#[pyfunction]
pub(crate) fn stop_idle_threads(py: Python<'_>) {
    for pool in std::mem::take(&mut Pools::lock(py).idle) {
        drop(pool.rayon);
        pool.threads
            .into_iter()
            .for_each(|ended| drop(ended.join()));
    }
}

/// In a child of `fork`, forgets the threads of its parent without waiting for them.
#[pyfunction]
pub(crate) fn forget_threads(py: Python<'_>) {
    std::mem::forget(std::mem::replace(&mut *Pools::lock(py), Pools::NONE));
}
