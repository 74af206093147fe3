//! One binary for the window and the commands.

// On Windows, a double click would otherwise open a console beside the window.
#![cfg_attr(feature = "gui", windows_subsystem = "windows")]

use std::path::PathBuf;
use std::process::ExitCode;

use kneescope::cli::{Arguments, Failure};

fn main() -> ExitCode {
    #[cfg(windows)]
    attach_console();
    #[cfg(all(windows, target_env = "gnu", target_arch = "x86_64"))]
    round_like_other_threads();
    let arguments = Arguments::of_process();
    let outcome: Result<(), Failure> = arguments.check().and_then(|()| match arguments.command {
        Some(command) => command.run(),
        None => open_window(arguments.paths),
    });
    outcome.map_or_else(|failure| failure.report(), |()| ExitCode::SUCCESS)
}

/// Lets the commands print where they were typed. Streams that go to a file or a pipe stay as they are.
#[cfg(windows)]
fn attach_console() {
    use windows_sys::Win32::System::Console::{
        ATTACH_PARENT_PROCESS, AttachConsole, GetStdHandle, STD_ERROR_HANDLE, STD_INPUT_HANDLE, STD_OUTPUT_HANDLE,
        SetStdHandle,
    };
    // SAFETY: These calls take no pointers, and the handles are only passed back to where they came from.
    unsafe {
        let given =
            [STD_INPUT_HANDLE, STD_OUTPUT_HANDLE, STD_ERROR_HANDLE].map(|stream| (stream, GetStdHandle(stream)));
        AttachConsole(ATTACH_PARENT_PROCESS);
        for (stream, handle) in given.into_iter().filter(|(_, handle)| !handle.is_null()) {
            SetStdHandle(stream, handle);
        }
    }
}

/// MinGW computes powers and logarithms on the x87 unit, and gives it more digits on the main thread than Windows does on
/// the others. The last digit of a result would then depend on which thread computed it.
#[cfg(all(windows, target_env = "gnu", target_arch = "x86_64"))]
fn round_like_other_threads() {
    const WINDOWS_CONTROL_WORD: u16 = 0x027F;
    // SAFETY: It only reads the constant, and Rust's own arithmetic does not use that unit.
    unsafe { std::arch::asm!("fldcw [{}]", in(reg) &WINDOWS_CONTROL_WORD, options(nostack, readonly)) }
}

#[cfg(feature = "gui")]
fn open_window(paths: Vec<PathBuf>) -> Result<(), Failure> {
    kneescope::app::run(paths).map_err(Failure::Window)
}

#[cfg(not(feature = "gui"))]
fn open_window(_paths: Vec<PathBuf>) -> Result<(), Failure> {
    Err(Failure::Usage("this build has no window: name a command (see --help), or build with the feature `gui`".into()))
}
