//! The project's chores, run as `cargo xtask COMMAND`. Each command has a module.

mod accuracy;
mod bench;
mod check;
mod compat;
mod conformance;
mod measure;
mod package;
mod project;
mod python;
mod reproduce;
mod show;
mod targets;
mod workspace;

use std::process::ExitCode;

use clap::Parser;

#[derive(Debug, Parser)]
#[command(bin_name = "cargo xtask", about)]
enum Command {
    /// Score the similar search on screenshots whose targets are known.
    Accuracy(accuracy::Args),
    /// Time twod and its peers on the workloads, and check that their counts agree.
    Bench(bench::Args),
    /// Check that the public interface of an earlier release, and its tests, still hold.
    Compat(compat::Args),
    /// Check every page of the public samples against other decoders' results.
    Conformance(conformance::Args),
    /// Package the last commit for Rust and Python, install it outside the checkout, and run the README's examples.
    Package(package::Args),
    /// Test the papers' claims: a CSV, a plot and a verdict for each.
    Reproduce(reproduce::Args),
    /// Build on the oldest Rust, and test on aarch64 under qemu and on Windows under Wine.
    Targets(targets::Args),
}

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Accuracy(args) => accuracy::run(&args),
        Command::Bench(args) => bench::run(&args),
        Command::Compat(args) => compat::run(&args),
        Command::Conformance(args) => conformance::run(&args),
        Command::Package(args) => package::run(&args),
        Command::Reproduce(args) => reproduce::run(&args),
        Command::Targets(args) => targets::run(&args),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("xtask: {error:#}");
            ExitCode::FAILURE
        }
    }
}
