//! The commands, run as a user runs them, and the library, called as another crate calls it.

mod cases;
mod convert;
mod curves;
mod groups;
mod labels;
mod library;
#[cfg(unix)]
mod losses;
#[cfg(unix)]
mod manual;
mod memory;
mod operations;
mod plan;
mod prompts;
mod purchases;
mod questions;
#[cfg(all(unix, feature = "record"))]
mod recording;
#[cfg(unix)]
mod replays;
mod running;
#[cfg(unix)]
mod servers;
mod traces;
mod traffic;
#[cfg(unix)]
mod warm_servers;

use std::fs;
use std::path::PathBuf;

use assert_cmd::Command;
use serde_json::Value;
use tempfile::TempDir;

/// A folder to run commands in.
struct Folder(TempDir);

struct Outcome {
    code: i32,
    out: String,
    err: String,
}

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
        self
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn piped(&self, arguments: &str, input: impl Into<Vec<u8>>) -> Outcome {
        let mut command = Command::new(env!("CARGO_BIN_EXE_kneescope"));
        command
            .current_dir(self.0.path())
            .env_remove("DISPLAY")
            .env_remove("WAYLAND_DISPLAY")
            .env_remove("WAYLAND_SOCKET")
            .env("XDG_DATA_HOME", self.0.path());
        let output = command.args(arguments.split_whitespace()).write_stdin(input).output().unwrap();
        Outcome {
            code: output.status.code().unwrap(),
            out: String::from_utf8(output.stdout).unwrap(),
            err: String::from_utf8(output.stderr).unwrap(),
        }
    }

    fn run(&self, arguments: &str) -> Outcome {
        self.piped(arguments, "")
    }

    #[track_caller]
    fn out(&self, arguments: &str) -> String {
        let outcome = self.run(arguments);
        assert_eq!(outcome.code, 0, "{arguments}: {}", outcome.err);
        outcome.out
    }

    #[track_caller]
    fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.out(&format!("{arguments} --json"))).unwrap()
    }

    #[track_caller]
    fn refuses(&self, arguments: &str, code: i32, message: &str) {
        let outcome = self.run(arguments);
        assert!(
            outcome.code == code && outcome.err.contains(message) && outcome.out.is_empty(),
            "{arguments}: {} {}",
            outcome.code,
            outcome.err
        );
    }
}

/// A curve of 200 points that steps down at sizes 50 and 150.
fn two_steps() -> String {
    (1..=200).map(|size| format!("{size},{}\n", [0.9, 0.4, 0.4, 0.1, 0.1][size / 50])).collect()
}

#[test]
#[cfg(all(target_os = "linux", feature = "gui"))]
fn with_no_display_the_window_says_so() {
    Folder::new().refuses("", 1, "error: no display");
}

#[test]
#[cfg(not(feature = "gui"))]
fn a_build_with_no_window_says_so() {
    Folder::new().refuses("", 2, "this build has no window");
}

#[test]
fn a_mistyped_command_is_named() {
    Folder::new().refuses("mcr trace.txt", 2, "\"mcr\" is neither a command nor a file");
}

#[test]
#[cfg(target_os = "linux")]
fn files_behind_the_standard_streams_are_not_replaced() {
    let folder = Folder::new();
    folder.write("keys", "a\nb\na\n").write("log", "earlier\n");
    let shell = |line: &str| {
        let mut command = Command::new("sh");
        command.current_dir(folder.path("")).args(["-c", line, env!("CARGO_BIN_EXE_kneescope")]).assert()
    };
    shell("\"$0\" mrc - -o keys < keys").code(1);
    shell("\"$0\" mrc keys -o /dev/stdout >> log").success();
    assert_eq!(folder.read("keys"), "a\nb\na\n");
    assert!(folder.read("log").starts_with("earlier\nsize,miss_ratio"));
}

#[test]
fn completions_name_the_commands_and_their_choices() {
    let script = Folder::new().out("completions bash");
    assert!(["memory", "--policy", "s3fifo"].iter().all(|word| script.contains(word)));
}
