//! Writes a generated trace, as it is made.

use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::sync::mpsc::sync_channel;

use super::generator::Generator;
use super::next_list::Object;
use super::{Matched, Mix, MixSetup};
use crate::base::atomic;
use crate::base::error::{Error, Result};
use crate::base::named::named_enum;
use crate::base::progress::Progress;
use crate::trace::Format;
use crate::trace::links::{RECORD, link_next_requests};

const REQUESTS_PER_CHECK: usize = 1 << 14;

named_enum! {
    /// How a generated trace is written.
    pub enum OutputFormat {
        Tragen = "tragen", "TRAGEN", "Whole seconds, object and size in KB, with no header";
        Csv = "csv", "CSV", "Time to the microsecond, key and size in bytes, with a header";
        OracleGeneral = "oracle-general", "oracleGeneral", "libCacheSim's binary records, with each object's next request";
    }
}

impl OutputFormat {
    pub(crate) fn trace_format(self) -> Format {
        match self {
            Self::Tragen => Format::Tragen,
            Self::Csv => Format::Csv,
            Self::OracleGeneral => Format::OracleGeneral,
        }
    }

    fn header(self) -> &'static [u8] {
        match self {
            Self::Csv => b"time,key,size\n",
            Self::Tragen | Self::OracleGeneral => b"",
        }
    }

    fn write_request(self, text: &mut Vec<u8>, seconds: f64, object: &Object, is_first: bool) -> io::Result<()> {
        // The tiny factor keeps rounding error from turning a whole second into the one before.
        let whole = (seconds * (1.0 + 1e-12)) as u64;
        match self {
            Self::Tragen => writeln!(text, "{whole},{},{}", object.id, object.size / 1000),
            Self::Csv => {
                let micros: u32 = (((seconds - whole as f64) * 1e6).round() as u32).min(999_999);
                writeln!(text, "{whole}.{micros:06},{},{}", object.id, object.size)
            }
            Self::OracleGeneral => {
                let time: u32 = whole
                    .try_into()
                    .map_err(|_| io::Error::other("the trace lasts longer than oracle-general's 32-bit times reach"))?;
                let fields = [
                    &time.to_le_bytes()[..],
                    &object.id.to_le_bytes(),
                    &(object.size as u32).to_le_bytes(),
                    &i64::from(is_first).to_le_bytes(),
                ];
                fields.iter().try_for_each(|field| text.write_all(field))
            }
        }
    }

    pub(super) fn written_size(self, bytes: f64) -> u64 {
        match self {
            Self::Tragen => (bytes / 1000.0).round().max(1.0) as u64 * 1000,
            Self::Csv => bytes as u64,
            Self::OracleGeneral => (bytes as u32).into(),
        }
    }

    /// As [`Self::write`], into a file that appears under its name only once it is whole.
    pub(super) fn write_file(
        self,
        path: &Path,
        count: u64,
        requests: impl Iterator<Item = (f64, Object)> + Send,
        progress: &Progress,
    ) -> Result<()> {
        atomic::write_file(path, |file| {
            let mut out = BufWriter::with_capacity(1 << 18, file);
            self.write(&mut out, count, requests, progress)?;
            out.flush()?;
            if self == Self::OracleGeneral { link_next_requests(file, count, progress, |_| {}) } else { Ok(()) }
        })
    }

    /// Writes `count` requests, each with its second. They are made on a thread of their own.
    pub(super) fn write(
        self,
        out: &mut dyn Write,
        count: u64,
        mut requests: impl Iterator<Item = (f64, Object)> + Send,
        progress: &Progress,
    ) -> io::Result<()> {
        progress.begin_stage(Some(count));
        let (sender, batches) = sync_channel::<Vec<(f64, Object)>>(4);
        std::thread::scope(|scope| {
            scope.spawn(move || {
                loop {
                    let batch: Vec<(f64, Object)> = requests.by_ref().take(REQUESTS_PER_CHECK).collect();
                    // Once the writer stops, sending fails and this ends too.
                    if batch.is_empty() || sender.send(batch).is_err() {
                        break;
                    }
                }
            });
            let mut text = self.header().to_vec();
            let mut objects: u64 = 0;
            for batch in batches {
                for (seconds, object) in &batch {
                    self.write_request(&mut text, *seconds, object, object.id > objects)?;
                    objects = objects.max(object.id);
                }
                out.write_all(&text)?;
                text.clear();
                progress.advance(batch.len() as u64).map_err(|cancelled| io::Error::other(Error::from(cancelled)))?;
            }
            out.write_all(&text)
        })
    }
}

impl Mix {
    /// Generates `count` requests as `(key, size in bytes)`, one at a time. The same seed gives the same requests.
    pub fn requests(&self, count: u64, seed: u64) -> Result<impl Iterator<Item = (u64, u64)> + Send + use<>, Error> {
        let generator = Generator::new(&self.reuse, &self.sizes, |bytes| bytes as u64, count, seed)?;
        Ok(generator.map(|object| (object.id, object.size)))
    }

    /// Generates `count` requests, with their times, into a file that appears under `path` only once it is whole.
    pub fn write_trace(
        &self,
        path: &Path,
        format: OutputFormat,
        count: u64,
        seed: u64,
        progress: &Progress,
    ) -> Result<(), Error> {
        self.generate_file(path, &MixSetup { requests: count, seed, format, ..MixSetup::default() }, progress)
    }

    pub(crate) fn estimated_file_bytes(&self, setup: &MixSetup) -> f64 {
        let digits = |number: f64| number.max(1.0).log10().floor() + 1.0;
        let objects = setup.requests as f64 * self.reuse.within(setup.requests, self.sizes.mean()).cold_share();
        let size_digits = |unit: f64| self.sizes.0.iter().map(|(size, share)| share * digits(size / unit)).sum::<f64>();
        let line = digits(self.seconds(setup.requests) / 2.0) + digits(objects / 3.0) + 3.0;
        setup.requests as f64
            * match setup.format {
                OutputFormat::Tragen => line + size_digits(1000.0),
                OutputFormat::Csv => line + 7.0 + size_digits(1.0),
                OutputFormat::OracleGeneral => RECORD as f64,
            }
    }

    /// The file appears under its name only once it is whole.
    pub(crate) fn generate_file(&self, path: &Path, setup: &MixSetup, progress: &Progress) -> Result<()> {
        let requests = self.timed(setup).map_err(|error| error.in_file(path))?;
        setup.format.write_file(path, setup.requests, requests, progress)
    }

    /// For the text formats; `oracle-general` needs a file to go back over.
    pub(crate) fn generate(&self, out: &mut dyn Write, setup: &MixSetup, progress: &Progress) -> io::Result<()> {
        setup.format.write(out, setup.requests, self.timed(setup).map_err(io::Error::other)?, progress)
    }

    fn timed(&self, setup: &MixSetup) -> Result<impl Iterator<Item = (f64, Object)> + Send> {
        let written = |bytes: f64| setup.format.written_size(bytes);
        let generator = Generator::new(&self.reuse, &self.sizes, written, setup.requests, setup.seed)?;
        let mut elapsed: f64 = 0.0;
        Ok(generator.map(move |object| {
            let seconds: f64 = elapsed / self.rate;
            elapsed += if self.clock == Matched::Bytes { object.size as f64 } else { 1.0 };
            (seconds, object)
        }))
    }
}
