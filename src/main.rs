//! One binary for the window and the commands.

use std::process::ExitCode;

use clap::Parser;
use kneescope::cli::Arguments;

fn main() -> ExitCode {
    let Arguments { paths: _, command } = Arguments::parse();
    command.map_or(Ok(()), |command| command.run()).map_or_else(|failure| failure.report(), |()| ExitCode::SUCCESS)
}
