//! The `twigdex` command: arguments, output formats and progress, over the library of the same name.

mod allocator;
mod args;
mod cli;
mod commands;
mod destination;
mod failure;
mod faults;
mod interrupt;
mod printer;
mod progress;
mod terminal;

use std::process::ExitCode;

use clap::CommandFactory;
use twigdex_output::Chart;

use cli::{Cli, Command};
use failure::Failure;

fn main() -> ExitCode {
    allocator::keep_small_buffers();
    faults::contained(run)
}

fn run() -> ExitCode {
    let done = match Cli::read().command {
        Command::Query { query, chart } => commands::query(&query, chart.map(|column| Chart { column })),
        Command::Shell(args) => commands::shell::run(&args),
        Command::Explain { analyze, query } => commands::explain(&query, analyze),
        Command::Index(args) => commands::index(&args),
        Command::Describe(args) => commands::describe(&args),
        Command::Wrap(args) => commands::wrap::run(&args),
        Command::Check(args) => return commands::check::run(&args).unwrap_or_else(Failure::report),
        Command::View(args) => commands::view::run(&args),
        Command::Similar(args) => commands::similar::run(&args),
        Command::Verify { index } => commands::verify(&index),
        Command::Strategies(output) => commands::strategies(&output),
        Command::Completions(args) => commands::manual::completions(&args, Cli::command()),
        Command::Man(args) => commands::manual::man(&args, Cli::command()),
    };
    done.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}
