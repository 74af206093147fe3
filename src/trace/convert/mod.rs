//! Writes a trace's references, as they were read, filtered and sampled, in a format that other tools take.

mod csv;
pub(crate) mod links;
mod oracle_general;
mod writer;

use std::fs::File;
use std::io;
use std::path::Path;

use self::csv::CsvWriter;
use self::oracle_general::OracleGeneralWriter;
use self::writer::Writer;
use super::batch::TimedReference;
use super::options::Ops;
use super::sampling::{Rate, Sampler};
use super::source::stream::TraceStream;
use crate::base::atomic;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::input::file_name;
use crate::base::named::named_enum;
use crate::base::progress::Progress;
use crate::base::remedy::Remedy;

named_enum! {
    /// How a converted trace is written.
    pub enum ConvertedFormat {
        Csv = "csv", "CSV", "Time, key, size, operation and TTL, with a header";
        OracleGeneral = "oracle-general", "oracleGeneral", "libCacheSim's binary records, with each object's next request";
    }
}

impl ConvertedFormat {
    /// The format that a file's name suggests.
    pub(crate) fn of_name(path: &Path) -> Self {
        let name = file_name(path).to_lowercase();
        if name.ends_with(".oraclegeneral") || name.ends_with(".bin") { Self::OracleGeneral } else { Self::Csv }
    }
}

/// The settings for converting a trace: the format to write, and the rate and seed for sampling its keys.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conversion {
    pub(crate) format: ConvertedFormat,
    pub(crate) rate: Rate,
    pub(crate) seed: u64,
}

/// The outcome of a conversion: how many references were written, and the warnings from reading and writing them.
pub(crate) struct Converted {
    pub(crate) references: u64,
    pub(crate) warnings: Vec<String>,
}

impl Conversion {
    /// The file appears under its name only once it is whole.
    pub(crate) fn write(self, trace: TraceStream, path: &Path, progress: &Progress) -> Result<Converted> {
        let mut converted = Converted { references: 0, warnings: Vec::new() };
        atomic::write_file(path, |file| {
            converted = self.fill(trace, file, path, progress).map_err(io::Error::other)?;
            Ok(())
        })?;
        Ok(converted)
    }

    /// `file` must be empty, and open for reading too, as a writer may go back over it. Errors call it `name`.
    pub(crate) fn fill(self, trace: TraceStream, file: &File, name: &Path, progress: &Progress) -> Result<Converted> {
        let in_output = |error: io::Error| Error::from(error).in_file(name);
        let with_name = trace.error_namer();
        let mut writer: Box<dyn Writer> = match self.format {
            ConvertedFormat::Csv => Box::new(CsvWriter::new(file, trace.reading.contents)),
            ConvertedFormat::OracleGeneral => Box::new(OracleGeneralWriter::new(file)),
        };
        let sampler = Sampler::new(self.seed);
        let mut kept: Vec<TimedReference> = Vec::new();
        let mut clock: Option<i128> = None;
        let mut references: u64 = 0;
        let streamed = trace.stream(progress, |batch| {
            kept.clear();
            kept.extend(batch.timed(&mut clock).filter(|timed| sampler.rank(timed.reference.key) < self.rate));
            references += kept.len() as u64;
            if kept.is_empty() { Ok(()) } else { writer.write(&kept).map_err(in_output) }
        });
        let (reading, tally) = streamed.map_err(&with_name)?;
        if references == 0 {
            let cause = "the sample holds none of this trace's keys; give a higher sample rate";
            return Err(with_name(Error::new(ErrorKind::Empty, cause)));
        }
        let mut warnings: Vec<String> = reading.warnings.iter().cloned().chain(reading.idle_bypass_warning()).collect();
        warnings.extend(writer.finish(progress).map_err(in_output)?);
        if self.format == ConvertedFormat::OracleGeneral && reading.ops == Ops::Gets && tally.has_operations() {
            warnings.push(
                Remedy::KeepReads.after("oracleGeneral has no operations or TTLs, so sets and deletes became plain requests. CSV keeps them; for the gets alone, "),
            );
        }
        Ok(Converted { references, warnings })
    }
}
