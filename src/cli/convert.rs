//! `kneescope convert`.

use std::fs::File;
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use super::Failure;
use super::flags::{TraceFlags, choice};
use super::output::{Output, say, warn, watched};
use super::trace::{open_trace, warn_of_idle_warm_up};
use crate::base::error::Result;
use crate::base::units::counted;
use crate::mrc::{MrcOptions, Sampling};
use crate::trace::{Conversion, ConvertedFormat, Rate};

#[derive(Debug, clap::Args)]
pub struct Convert {
    /// The trace, or - for standard input
    trace: PathBuf,
    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// How it is written [default: oracle-general if FILE ends in .oracleGeneral or .bin, otherwise csv]
    #[arg(long, value_name = "FORMAT", value_parser = choice::<ConvertedFormat>())]
    output_format: Option<ConvertedFormat>,
    #[command(flatten)]
    flags: TraceFlags,
}

impl Convert {
    pub(super) fn run(self) -> Result<(), Failure> {
        let MrcOptions { sampling, seed, .. } = self.flags.computing();
        let rate: Rate = match sampling {
            Sampling::Auto => Rate::EXACT,
            Sampling::Rate(share) => Rate::new(share),
            Sampling::Keys(_) => {
                return Err(Failure::Usage(
                    "--sample-size settles on its keys only at the trace's end; give --sample-rate".to_owned(),
                ));
            }
        };
        let format = self.output_format.unwrap_or_else(|| ConvertedFormat::of_name(&self.output));
        let conversion = Conversion { format, rate, seed };
        let output = Output { json: false, output: Some(self.output.clone()) };
        output.check(None, std::slice::from_ref(&self.trace))?;
        let converted = watched(self.trace.display(), |progress| -> Result<_> {
            let trace = open_trace(&self.trace, &self.flags, progress)?;
            if self.output != Path::new("-") {
                return conversion.write(trace, &self.output, progress);
            }
            // The writers go back over what they wrote, which a pipe does not allow.
            let mut file: File = tempfile::tempfile()?;
            let converted = conversion.fill(trace, &file, Path::new("standard output"), progress)?;
            file.rewind()?;
            output.write(|out| io::copy(&mut file, out).map(drop))?;
            Ok(converted)
        })?;
        warn(&self.trace, &converted.warnings);
        warn_of_idle_warm_up(&self.trace, &self.flags);
        say(format_args!("wrote {}", counted(converted.references as usize, "reference")));
        Ok(())
    }
}
