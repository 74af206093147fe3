//! One binary for the window and the commands.

use std::path::PathBuf;
use std::process::ExitCode;

use kneescope::cli::{Arguments, Failure};

fn main() -> ExitCode {
    let arguments = Arguments::of_process();
    let outcome: Result<(), Failure> = arguments.check().and_then(|()| match arguments.command {
        Some(command) => command.run(),
        None => open_window(arguments.paths),
    });
    outcome.map_or_else(|failure| failure.report(), |()| ExitCode::SUCCESS)
}

#[cfg(feature = "gui")]
fn open_window(paths: Vec<PathBuf>) -> Result<(), Failure> {
    kneescope::app::run(paths).map_err(Failure::Window)
}

#[cfg(not(feature = "gui"))]
fn open_window(_paths: Vec<PathBuf>) -> Result<(), Failure> {
    Err(Failure::Usage("this build has no window: name a command (see --help), or build with the feature `gui`".into()))
}
