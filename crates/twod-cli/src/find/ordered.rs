//! Jobs on several threads, whose messages are taken in the order of the jobs.

use std::sync::Mutex;
use std::sync::mpsc::sync_channel;
use std::thread;

use anyhow::{Context, Result};

/// The messages that a job may have waiting before it pauses.
const WAITING_MESSAGES: usize = 16;
/// The jobs for each thread that may have been started ahead of the one being taken.
const JOBS_AHEAD: usize = 4;

/// Runs `work` on each job, and `take` on this thread. At most
/// `threads * JOBS_AHEAD * WAITING_MESSAGES` messages are ever held. Jobs start in order, so the one
/// being taken is always running or done, and the pauses cannot deadlock.
pub(super) fn run<J: Send, M: Send>(
    jobs: Vec<J>,
    threads: usize,
    work: impl Fn(J, &mut dyn FnMut(M)) + Sync,
    mut take: impl FnMut(M),
) -> Result<()> {
    let threads = threads.min(jobs.len());
    if threads <= 1 {
        jobs.into_iter().for_each(|job| work(job, &mut take));
        return Ok(());
    }
    let jobs = Mutex::new(jobs.into_iter());
    thread::scope(|scope| {
        let (queue, started) = sync_channel(threads * JOBS_AHEAD);
        for _ in 0..threads {
            let (queue, jobs, work) = (queue.clone(), &jobs, &work);
            // The lock is held until the job's channel is queued, which keeps the order.
            let start_next = move || {
                let mut jobs = jobs.lock().ok()?;
                let (job, (sender, receiver)) = (jobs.next()?, sync_channel(WAITING_MESSAGES));
                queue.send(receiver).ok().map(|()| (job, sender))
            };
            let worker = move || {
                while let Some((job, sender)) = start_next() {
                    // Sending fails only once nothing is being taken any more.
                    work(job, &mut |message| drop(sender.send(message)));
                }
            };
            thread::Builder::new()
                .spawn_scoped(scope, worker)
                .context("starting threads")?;
        }
        drop(queue);
        started.into_iter().flatten().for_each(take);
        Ok(())
    })
}
