//! A recording names its server, so the commands need not be told its unit, its policy or its size.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::parser::ValueSource;
use clap::{ArgMatches, Command};

use crate::base::input::Input;
use crate::base::named::Named;
use crate::base::progress::Progress;
use crate::base::units::AskedSize;
use crate::trace::{ServerFacts, TraceOptions, TraceStream};

/// The commands that can simulate a cache which is running.
const RUNNING_COMMANDS: [&str; 7] = ["mrc", "knees", "advise", "breakdown", "split", "rank", "timeline"];
const SIZE_FLAGS: [&str; 3] = ["sizes", "at", "total"];

/// `None` unless `path` is a recording. A pipe is left alone, as a look would use it up.
fn server_of(path: &Path) -> Option<ServerFacts> {
    let input = Input::open(Some(path).filter(|path| path.is_file())?, &Progress::default()).ok()?;
    input.head.get(..64)?.windows(9).any(|word| word == b"kneescope").then_some(())?;
    TraceStream::plan(&input, &TraceOptions::default()).ok()?.reading.server.map(|server| *server)
}

/// The flags to add to `given`, if all of its traces are recordings. `command` is the one that it was parsed by.
pub(super) fn for_recordings(command: &Command, given: &ArgMatches) -> Option<Vec<OsString>> {
    RUNNING_COMMANDS.contains(&command.get_name()).then_some(())?;
    let values = |id: &str| given.try_get_raw(id).ok().flatten().into_iter().flatten();
    let paths = command.get_positionals().flat_map(|argument| values(argument.get_id().as_str())).map(PathBuf::from);
    let servers: Vec<ServerFacts> = paths.map(|path| server_of(&path)).collect::<Option<_>>()?;
    let server: &ServerFacts = servers.first()?;
    let has = |id: &str| command.get_arguments().any(|argument| argument.get_id() == id);
    let is_open = |id: &str| has(id) && given.value_source(id) != Some(ValueSource::CommandLine);

    let is_count = |size: &str| matches!(size.parse(), Ok(AskedSize::Count(_)));
    let names_counts: bool =
        SIZE_FLAGS.into_iter().flat_map(values).any(|list| list.to_string_lossy().split(',').any(is_count));
    let is_in_bytes: bool = if is_open("unit") { !names_counts } else { values("unit").any(|unit| unit == "bytes") };
    let has_one_policy: bool = servers.iter().all(|other| other.nearest_policy() == server.nearest_policy());
    // `rank` has no default, as it compares several.
    let takes_policy: bool = is_open("policy") && values("policy").next().is_some() && is_in_bytes && has_one_policy;
    let flags = [
        ("start", is_open("start").then(|| "running".to_owned())),
        ("unit", (is_open("unit") && is_in_bytes).then(|| "bytes".to_owned())),
        ("policy", takes_policy.then(|| server.nearest_policy().name().to_owned())),
        ("at", server.limit.filter(|_| is_open("at") && is_in_bytes).map(|limit| format!("{limit}B"))),
    ];
    Some(flags.into_iter().filter_map(|(name, value)| Some(format!("--{name}={}", value?).into())).collect())
}
