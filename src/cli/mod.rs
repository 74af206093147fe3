//! The commands. Each gives what the window gives, without a display.

mod advise;
mod batch;
mod breakdown;
mod buy;
mod convert;
mod curve_or_trace;
mod defaults;
mod flags;
mod follow;
mod generate;
mod grouped;
mod info;
mod knees;
mod labels;
mod live;
mod memory;
mod mix;
mod model;
mod mrc;
mod output;
mod parameters;
mod plan;
mod rank;
#[cfg(feature = "record")]
mod record;
mod score;
mod size_list;
mod split;
mod tiers;
mod timeline;
mod trace;
mod tune;
mod twin;

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{ArgMatches, CommandFactory, Parser, Subcommand};
pub use output::Failure;

/// Size caches from traces and miss-ratio curves, with live knee detection.
///
/// With no command, the window opens on the given traces, curves, folders or session; with no path, where it
/// was left off, or on a demo.
#[derive(Debug, Parser)]
#[command(name = "kneescope", version, args_conflicts_with_subcommands = true, max_term_width = 110)]
pub struct Arguments {
    /// Traces, curves, folders or a .ron session to open in the window, or - to follow standard input
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    #[command(subcommand)]
    pub command: Option<Command>,
}

impl Arguments {
    /// Parses those of this process. Where they leave something open that a recording settles, it is filled in.
    pub fn of_process() -> Self {
        let given: Vec<OsString> = std::env::args_os().collect();
        let matches: ArgMatches = Self::command().get_matches_from(&given);
        let more = matches
            .subcommand()
            .and_then(|(name, own)| defaults::for_recordings(Self::command().find_subcommand(name)?, own));
        // They follow the command's name, as the end may come after `--`.
        let (start, rest) = given.split_at(given.len().min(2));
        Self::parse_from([start, &more.unwrap_or_default(), rest].concat())
    }

    /// Refuses what looks like a mistyped command, before a window opens on it.
    pub fn check(&self) -> Result<(), Failure> {
        let is_word = |name: &&str| name.bytes().all(|byte| byte.is_ascii_lowercase());
        match self.paths.first().filter(|path| !path.exists()).and_then(|path| path.to_str()).filter(is_word) {
            Some(word) => {
                Err(Failure::Usage(format!("\"{word}\" is neither a command nor a file; see kneescope --help")))
            }
            None => Ok(()),
        }
    }
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Record a running Redis, Valkey or memcached: its facts, its keys and its requests
    #[cfg(feature = "record")]
    Record(record::Record),
    /// Follow a log as it is written, and give its answer each second
    Follow(follow::Follow),
    /// Say what a trace holds and how it is read
    Info(info::Info),
    /// Write a trace's references as CSV, or as oracleGeneral for libCacheSim
    Convert(convert::Convert),
    /// Compute the miss-ratio curves of traces
    Mrc(mrc::Mrc),
    /// Find the knees of a curve or a trace
    Knees(knees::Knees),
    /// Say what a size gives, and what size a target needs
    Advise(advise::Advise),
    /// Say which groups of keys take the room, the requests and the misses
    Breakdown(breakdown::Breakdown),
    /// Divide a size among groups, traces or curves, for the fewest misses
    Split(split::Split),
    /// Follow one warm cache through a trace, window by window
    Timeline(timeline::Timeline),
    /// Rank policies over several traces
    Rank(rank::Rank),
    /// Score detectors against labelled knees
    Score(score::Score),
    /// Search a detector's parameters for the best score
    Tune(tune::Tune),
    /// Export or import a session's labels, or see how its annotators agree
    #[command(subcommand)]
    Labels(labels::Labels),
    /// Choose the sizes of two or three tiers, and score the choice
    Tiers(tiers::Tiers),
    /// Find the cheapest sizes of some devices for a latency, or the fastest for a budget
    Buy(buy::Buy),
    /// Make a traffic class from a trace
    Model(model::Model),
    /// Predict the LRU curve of a mix of traffic classes
    Mix(mix::Mix),
    /// Write a synthetic trace of a mix of traffic classes
    Generate(generate::Generate),
    /// Make a synthetic twin of a trace, and compare the two under several policies
    Twin(twin::Twin),
    /// Propose the next expensive experiment, or run them all
    Plan(plan::Plan),
    /// Predict a program's hit rates and run time from its memory trace
    Memory(memory::Memory),
    /// Print the script that completes these commands in a shell
    Completions { shell: clap_complete::Shell },
}

impl Command {
    pub fn run(self) -> Result<(), Failure> {
        match self {
            #[cfg(feature = "record")]
            Self::Record(command) => command.run(),
            Self::Follow(command) => command.run(),
            Self::Info(command) => command.run(),
            Self::Convert(command) => command.run(),
            Self::Mrc(command) => command.run(),
            Self::Knees(command) => command.run(),
            Self::Advise(command) => command.run(),
            Self::Breakdown(command) => command.run(),
            Self::Split(command) => command.run(),
            Self::Timeline(command) => command.run(),
            Self::Rank(command) => command.run(),
            Self::Score(command) => command.run(),
            Self::Tune(command) => command.run(),
            Self::Labels(command) => command.run(),
            Self::Tiers(command) => command.run(),
            Self::Buy(command) => command.run(),
            Self::Model(command) => command.run(),
            Self::Mix(command) => command.run(),
            Self::Generate(command) => command.run(),
            Self::Twin(command) => command.run(),
            Self::Plan(command) => command.run(),
            Self::Memory(command) => command.run(),
            Self::Completions { shell } => {
                let mut script: Vec<u8> = Vec::new();
                clap_complete::generate(shell, &mut Arguments::command(), "kneescope", &mut script);
                Ok(output::Output::default().write(|out| out.write_all(&script))?)
            }
        }
    }
}
