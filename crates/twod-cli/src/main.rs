//! The `twod` program. `docs/cli.md` is its manual.

#![forbid(unsafe_code)]

use std::process::ExitCode;

fn main() -> ExitCode {
    ExitCode::from(twod_cli::main(std::env::args_os().collect()))
}
