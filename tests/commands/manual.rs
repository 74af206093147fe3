use super::*;

/// Its `sh` blocks run in order, and each `text` block holds lines of what the block before it printed.
#[test]
fn the_first_steps_run_as_written_and_print_what_they_quote() {
    let folder = Folder::new();
    let binary = PathBuf::from(env!("CARGO_BIN_EXE_kneescope"));
    let (mut printed, mut quoted) = (String::new(), 0);
    for block in include_str!("../../docs/first-steps.md").split("```").skip(1).step_by(2) {
        match block.split_once('\n').unwrap() {
            ("sh", script) => {
                let mut shell = Command::new("/bin/sh");
                shell.current_dir(folder.path("")).env_clear().env("PATH", binary.parent().unwrap());
                let ran = shell.args(["-ec", &format!("exec 2>&1\n{script}")]).assert().success();
                printed = String::from_utf8(ran.get_output().stdout.clone()).unwrap();
            }
            // These need a server, and are run in recording.rs.
            ("console", _) => {}
            (_, lines) => {
                lines.lines().for_each(|line| assert!(printed.contains(line), "{line} is not in {printed}"));
                quoted += 1;
            }
        }
    }
    assert!(quoted >= 4 && folder.path("curve.png").is_file());
}
