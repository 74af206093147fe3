//! `kneescope model`.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::Failure;
use super::flags::TraceFlags;
use super::output::{Output, warn, watched};
use super::trace::{open_trace, warn_of_idle_warm_up};
use crate::base::input::file_name;
use crate::mrc::Sampling;
use crate::traffic::Measured;

#[derive(Debug, clap::Args)]
pub struct Model {
    /// The trace, or - for standard input
    trace: PathBuf,
    /// The folder to write the model into. Its name is the class's
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Print one JSON object in place of CSV
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    flags: TraceFlags,
}

impl Model {
    pub(super) fn run(self) -> Result<(), Failure> {
        let mut measured = watched(self.trace.display(), |progress| {
            Measured::of_stream(open_trace(&self.trace, &self.flags, progress)?, progress)
        })
        .map_err(|error| error.in_file(&self.trace))?;
        if !matches!(self.flags.computing().sampling, Sampling::Auto | Sampling::Rate(1.0)) {
            measured.warnings.push("a model is made from every key, so the sampling flags are not used".to_owned());
        }
        warn(&self.trace, &measured.warnings);
        warn_of_idle_warm_up(&self.trace, &self.flags);
        measured.write(&self.output, Some(&self.trace))?;
        let facts: Value = json!({
            "class": file_name(&self.output),
            "requests": measured.requests(),
            "objects": measured.objects(),
            "requests_per_second": measured.requests_per_second(),
        });
        Ok(Output { json: self.json, output: None }.emit(
            &facts,
            &["class", "requests", "objects", "requests_per_second"],
            std::slice::from_ref(&facts),
        )?)
    }
}
