//! The `twod` program as a function, so that the Python package needs no second copy of the engine.
//! Nothing here is for other callers, and any of it may change.

#![forbid(unsafe_code)]

mod args;
mod compress;
mod console;
mod dictionary;
mod files;
mod find;
mod notes;
mod patterns;
mod progress;
mod threads;

use std::ffi::OsString;

use anyhow::Result;
use clap::ArgMatches;

#[doc(hidden)]
pub use crate::args::{Choice, parse_bytes};
use crate::args::{Cli, Command};
use crate::console::{Console, Status};

/// Runs the program and gives its exit status. It may exit the process itself, and starts rayon's
/// global pool, so a process calls it once.
#[doc(hidden)]
pub fn main(arguments: Vec<OsString>) -> u8 {
    let (cli, matches) = Cli::read(arguments);
    let console = Console::default();
    let status = run(cli.command, &matches, &console).unwrap_or_else(|error| {
        console.error(&error);
        Status::Failed
    });
    status as u8
}

fn run(command: Command, matches: &ArgMatches, console: &Console) -> Result<Status> {
    match command {
        Command::Find(args) => return find::run(&args, matches, console),
        Command::Build(args) => dictionary::build(&args, matches, console)?,
        Command::Add(args) => dictionary::add(&args, matches, console)?,
        Command::Remove(args) => dictionary::remove(&args, console)?,
        Command::Info(args) => dictionary::info(&args, console)?,
        Command::Extract(args) => dictionary::extract(&args, console)?,
        Command::Compress(args) => compress::compress(&args, console)?,
        Command::Decompress(args) => compress::decompress(&args, console)?,
        Command::Completions { shell } => console.print(&Cli::completions(shell)),
    }
    Ok(Status::Done)
}
