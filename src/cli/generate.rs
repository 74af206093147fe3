//! `kneescope generate`.

use std::path::{Path, PathBuf};

use super::Failure;
use super::flags::choice;
use super::mix::MixFlags;
use super::output::{Output, say, watched};
use crate::base::units::TypedSize;
use crate::traffic::{Mix, MixSetup, OutputFormat};

#[derive(Debug, clap::Args)]
pub struct Generate {
    #[command(flatten)]
    flags: MixFlags,
    /// The trace's length, such as 1000000 or 10M
    #[arg(long, value_name = "N", value_parser = length, required_unless_present = "config")]
    requests: Option<u64>,
    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// How the trace is written
    #[arg(long, value_name = "FORMAT", default_value = "tragen", value_parser = choice::<OutputFormat>())]
    output_format: OutputFormat,
    /// The same seed gives the same bytes
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

fn length(text: &str) -> Result<u64, &'static str> {
    text.parse::<TypedSize>()
        .ok()
        .filter(|size| size.amount > 0 && !size.is_bytes)
        .map(|size| size.amount)
        .ok_or("give a whole number above 0")
}

impl Generate {
    pub(super) fn run(self) -> Result<(), Failure> {
        let (setup, catalogue) = self.flags.setup()?;
        let setup = MixSetup {
            requests: self.requests.unwrap_or(setup.requests),
            seed: self.seed,
            format: self.output_format,
            ..setup
        };
        let output = Output { json: false, output: Some(self.output.clone()) };
        let is_piped = self.output == Path::new("-");
        if is_piped && setup.format == OutputFormat::OracleGeneral {
            return Err(Failure::Usage("oracle-general needs a file, as each record points to a later one".to_owned()));
        }
        output.check(None, &self.flags.inputs(&catalogue))?;
        let mix = Mix::new(&setup, &catalogue)?;
        for warning in mix.warnings(Some(setup.requests)) {
            say(format_args!("warning: {warning}"));
        }
        Ok(watched("generating", |progress| {
            if is_piped {
                output.write(|out| mix.generate(out, &setup, progress))
            } else {
                mix.generate_file(&self.output, &setup, progress)
            }
        })?)
    }
}
