//! The `twod` program. `docs/cli.md` is its manual.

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

use std::process::ExitCode;

use anyhow::Result;
use clap::ArgMatches;

use crate::args::{Cli, Command};
use crate::console::{Console, Status};

fn main() -> ExitCode {
    let (cli, matches) = Cli::read();
    let console = Console::default();
    let status = run(cli.command, &matches, &console).unwrap_or_else(|error| {
        console.error(&error);
        Status::Failed
    });
    ExitCode::from(status as u8)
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
