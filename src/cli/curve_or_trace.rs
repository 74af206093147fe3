//! Opening a file that may hold curves or a trace.

use std::path::Path;

use super::flags::{CurveFlags, TraceFlags, choice};
use super::output::warn;
use super::trace;
use crate::base::error::{Error, Result};
use crate::base::input::Input;
use crate::base::progress::Progress;
use crate::curve::{self, CurveOptions, Evidence, FileKind, NamedCurve};
use crate::trace::{TraceOptions, TraceStream};

#[derive(Debug, clap::Args)]
pub(super) struct KindFlags {
    /// Only the curve with this name, of a file that holds several
    #[arg(long, value_name = "NAME")]
    curve: Option<String>,
    /// What the file is [default: detect]
    #[arg(long, value_name = "KIND", value_parser = choice::<FileKind>())]
    read_as: Option<FileKind>,
    #[command(flatten)]
    curve_flags: CurveFlags,
}

pub(super) enum Opened {
    Curves(Vec<NamedCurve>),
    Trace(Box<TraceStream>),
}

impl KindFlags {
    pub(super) fn open(&self, path: &Path, trace_flags: &TraceFlags, progress: &Progress) -> Result<Opened> {
        let input = Input::open(path, progress)?;
        let reading: TraceOptions = trace_flags.reading();
        let curve_options = self.curve_flags.options();
        let kind: Option<FileKind> =
            self.read_as.or((curve_options != CurveOptions::default()).then_some(FileKind::Curve));
        let evidence: Option<Evidence> =
            (kind.is_none() && !trace::says_trace(&reading)).then(|| curve::curve_evidence(&input)).flatten();
        let has_row_flags = reading.header.is_some() || reading.skip_bad_rows;
        let evidence = evidence.filter(|&evidence| evidence > Evidence::WholeNumbers || !has_row_flags);
        if kind == Some(FileKind::Curve) || evidence.is_some() {
            if has_row_flags {
                warn(path, &["--header and --skip-bad-rows are for traces, and this is read as a curve".to_owned()]);
            }
            if evidence == Some(Evidence::WholeNumbers) {
                warn(
                    path,
                    &["these whole numbers are read as a curve; if they are a trace, give --read-as trace".to_owned()],
                );
            }
            let file = curve::read_input(input, &CurveOptions { delimiter: reading.delimiter, ..curve_options })?;
            warn(path, &file.warnings);
            return Ok(Opened::Curves(self.chosen(path, file.curves)?));
        }
        Ok(Opened::Trace(Box::new(trace::stream_of(input, trace_flags)?)))
    }

    pub(super) fn chosen(&self, path: &Path, mut curves: Vec<NamedCurve>) -> Result<Vec<NamedCurve>> {
        let Some(wanted) = &self.curve else { return Ok(curves) };
        let names: Vec<String> = curves.iter().map(|curve| format!("\"{}\"", curve.name)).collect();
        curves.retain(|curve| curve.name.eq_ignore_ascii_case(wanted));
        Some(curves).filter(|curves| !curves.is_empty()).ok_or_else(|| {
            Error::invalid_option(format!("no curve is called \"{wanted}\"; the file has {}", names.join(", ")))
                .in_file(path)
        })
    }
}

pub(super) fn not_drawn(curve: &str) -> String {
    format!("\"{curve}\" has sizes in another unit and is not drawn; to draw it, give --curve")
}
