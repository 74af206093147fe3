//! Results, warnings, progress and failures, each to its place.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use serde_json::Value;

use crate::base::atomic;
use crate::base::error::Error;
use crate::base::progress::{Cancelled, Progress};
use crate::figure::Figure;
use crate::text::{Delimiter, csv_text, spreadsheet_safe};

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Input(#[from] Error),
    #[error("{0}")]
    Usage(String),
    #[error("{0}")]
    Window(String),
    /// Parts of the work failed, and each has had its message.
    #[error("{0}")]
    Partial(String),
}

impl From<Cancelled> for Failure {
    fn from(cancelled: Cancelled) -> Self {
        Self::Input(cancelled.into())
    }
}

impl Failure {
    pub fn report(&self) -> ExitCode {
        say(format_args!("error: {self}"));
        ExitCode::from(if matches!(self, Self::Usage(_)) { 2 } else { 1 })
    }

    /// Reports `errors`, and fails if there are any.
    pub(super) fn after(errors: &[Error]) -> Result<(), Self> {
        match errors {
            [] => Ok(()),
            [only] => Err(only.clone().into()),
            _ => {
                errors.iter().for_each(|error| say(format_args!("error: {error}")));
                Err(Self::Partial(format!("{} parts of the work failed", errors.len())))
            }
        }
    }
}

/// Unlike `eprintln!`, it does not panic when standard error is closed.
pub(super) fn say(message: impl Display) {
    let message: String = crate::base::error::printable(&message.to_string());
    if cfg!(test) {
        // Only this is captured, and shown for a test that fails.
        eprintln!("{message}");
    } else {
        writeln!(io::stderr(), "{message}").ok();
    }
}

pub(super) fn warn<'a>(path: &Path, warnings: impl IntoIterator<Item = &'a String>) {
    warnings.into_iter().for_each(|warning| say(format_args!("warning: {}: {warning}", path.display())));
}

/// Runs `work` with a progress bar, if there is a terminal and the work takes a while.
pub(super) fn watched<T>(title: impl Display, work: impl FnOnce(&Progress) -> T) -> T {
    let progress = Progress::default();
    if !io::stderr().is_terminal() {
        return work(&progress);
    }
    let (finished, waiting) = channel::<()>();
    let style = ProgressStyle::with_template("{msg} {wide_bar} {percent}% {elapsed}")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let message = title.to_string();
    let watched = progress.clone();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let bar = ProgressBar::new(1000).with_style(style).with_message(message);
            while waiting.recv_timeout(Duration::from_millis(200)) == Err(RecvTimeoutError::Timeout) {
                bar.set_position((watched.fraction().unwrap_or(0.0) * 1000.0) as u64);
            }
            bar.finish_and_clear();
        });
        let _finished = finished;
        work(&progress)
    })
}

#[derive(Debug, Default, clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct Output {
    /// Print one JSON object in place of CSV
    #[arg(long)]
    pub(super) json: bool,
    /// Write to this file in place of standard output
    #[arg(short, long, value_name = "FILE")]
    pub(super) output: Option<PathBuf>,
}

impl Output {
    /// Refuses, before any work is done, to write over an input or where no file can be made.
    pub(super) fn check(&self, plot: Option<&Path>, inputs: &[PathBuf]) -> Result<(), Error> {
        let file: Option<&Path> = self.output.as_deref().filter(|path| *path != Path::new("-"));
        let outputs: Vec<&Path> = file.into_iter().chain(plot).collect();
        atomic::check_outputs(&outputs, &inputs.iter().map(PathBuf::as_path).collect::<Vec<&Path>>())?;
        outputs.into_iter().try_for_each(|output| atomic::check_writable(output, 0))
    }

    pub(super) fn write(&self, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
        if let Some(path) = self.output.as_deref().filter(|path| *path != Path::new("-")) {
            return atomic::write_with(path, fill);
        }
        let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
        match fill(&mut out).and_then(|()| out.flush()) {
            // A closed pipe, as after `head`, is not an error.
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(Error::from(error).in_file(Path::new("standard output")))
            }
            _ => Ok(()),
        }
    }

    /// Writes `whole` as JSON, or the `columns` of `rows` as CSV.
    pub(super) fn emit(&self, whole: &Value, columns: &[&str], rows: &[Value]) -> Result<(), Error> {
        let cell = |value: &Value| match value {
            Value::Null => String::new(),
            Value::String(text) => spreadsheet_safe(text),
            other => other.to_string(),
        };
        let rows = rows.iter().map(|row| columns.iter().map(|&column| cell(&row[column])).collect());
        self.write(|out| {
            if self.json {
                writeln!(out, "{whole:#}")
            } else {
                out.write_all(csv_text(Delimiter::Comma, columns, rows).as_bytes())
            }
        })
    }

    /// As [`Self::emit`], for rows of numbers that are too many to hold. In JSON they follow `head`, under `name`.
    pub(super) fn stream(
        &self,
        head: &[(&str, Value)],
        name: &str,
        columns: &[&str],
        mut rows: impl Iterator<Item = Value>,
    ) -> Result<(), Error> {
        self.write(|out| {
            if !self.json {
                writeln!(out, "{}", columns.join(","))?;
                let cell = |value: &Value| if value.is_null() { String::new() } else { value.to_string() };
                return rows.try_for_each(|row| {
                    writeln!(
                        out,
                        "{}",
                        columns.iter().map(|&column| cell(&row[column])).collect::<Vec<String>>().join(",")
                    )
                });
            }
            writeln!(out, "{{")?;
            head.iter().try_for_each(|(name, value)| writeln!(out, "  \"{name}\": {value},"))?;
            write!(out, "  \"{name}\": [")?;
            for (index, row) in rows.enumerate() {
                let comma: &str = if index == 0 { "" } else { "," };
                write!(out, "{comma}\n    {}", format!("{row:#}").replace('\n', "\n    "))?;
            }
            writeln!(out, "\n  ]\n}}")
        })
    }
}

/// A whole size is written without a fraction.
pub(super) fn json_size(size: f64) -> Value {
    if size.fract() == 0.0 && size < 1.8e19 { (size as u64).into() } else { size.into() }
}

pub(super) fn figure_path(text: &str) -> Result<PathBuf, &'static str> {
    Some(PathBuf::from(text)).filter(|path| Figure::can_write(path)).ok_or("the name must end in .svg or .png")
}
