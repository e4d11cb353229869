//! The pool that all parallel work uses.

use anyhow::{Context, Result};

use crate::args::ThreadArgs;

/// Starts the pool, and gives its size.
pub(crate) fn start(args: &ThreadArgs) -> Result<usize> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(args.threads.map_or(0, usize::from));
    // This thread works too, so that a short task need not be handed to another.
    pool.use_current_thread()
        .build_global()
        .context("starting threads")?;
    Ok(rayon::current_num_threads())
}
