//! One binary for the window and the commands.

use std::process::ExitCode;

use clap::Parser;
use kneescope::cli::{Arguments, Failure};

fn main() -> ExitCode {
    let arguments: Arguments = Arguments::parse();
    let outcome: Result<(), Failure> = arguments.check().and_then(|()| match arguments.command {
        Some(command) => command.run(),
        None => kneescope::app::run(arguments.paths).map_err(Failure::Window),
    });
    outcome.map_or_else(|failure| failure.report(), |()| ExitCode::SUCCESS)
}
