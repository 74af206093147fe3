//! One binary for the window and the commands.

use std::process::ExitCode;

use clap::Parser;
use kneescope::cli::{Arguments, Command, Failure};

fn main() -> ExitCode {
    let Arguments { paths, command } = Arguments::parse();
    let outcome: Result<(), Failure> =
        command.map_or_else(|| kneescope::app::run(paths).map_err(Failure::Window), Command::run);
    outcome.map_or_else(|failure| failure.report(), |()| ExitCode::SUCCESS)
}
