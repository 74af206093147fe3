//! `kneescope knees`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Instant;

use serde_json::{Value, json};

use super::flags::{CurveFlags, SizeFlags, TraceFlags, choice, method, with_settings};
use super::output::{Output, figure_path, json_size, warn, watched};
use super::{Failure, mrc};
use crate::base::error::{Error, Result};
use crate::base::input::{Input, file_name};
use crate::base::named::Named;
use crate::base::progress::Progress;
use crate::curve::{self, Curve, CurveOptions, Evidence, FileKind, NamedCurve, SizeAxis};
use crate::figure::{CurvePlot, Frame, Provenance, Series};
use crate::knee::{self, KneeOptions, Method, Preset};
use crate::mrc::Policy;
use crate::session::CurveData;
use crate::trace::TraceOptions;

#[derive(Debug, clap::Args)]
pub struct Knees {
    /// A curve or a trace, or - for standard input
    #[arg(value_name = "CURVE|TRACE")]
    input: PathBuf,
    /// bend (our own), z, curvature, dfdt, kneedle, kneedle-all, kneedle-rec, lmethod, menger, fusion or autoelbow
    #[arg(long, value_name = "M", default_value = "bend", value_parser = method)]
    method: Method,
    /// The starting values and rules
    #[arg(long, default_value = "default", value_parser = choice::<Preset>())]
    preset: Preset,
    /// Change a parameter, such as threshold=0.005 or metric=rpd; may be repeated
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<String>,
    /// Keep only the K knees that are worth most
    #[arg(long, value_name = "K")]
    best: Option<NonZeroUsize>,
    /// Look for knees on a log size axis
    #[arg(long)]
    log: bool,
    /// The policy whose curve a trace gives
    #[arg(long, value_name = "P", default_value = "lru", value_parser = choice::<Policy>())]
    policy: Policy,
    /// Only the curve with this name, of a file that holds several
    #[arg(long, value_name = "NAME")]
    curve: Option<String>,
    /// What the file is [default: detect]
    #[arg(long, value_name = "KIND", value_parser = choice::<FileKind>())]
    read_as: Option<FileKind>,
    #[command(flatten)]
    curve_flags: CurveFlags,
    #[command(flatten)]
    sizes: SizeFlags,
    #[command(flatten)]
    trace_flags: TraceFlags,
    #[command(flatten)]
    output: Output,
    /// Draw the curve with its knees
    #[arg(long, value_name = "FILE.svg|png", value_parser = figure_path)]
    plot: Option<PathBuf>,
}

impl Knees {
    pub(super) fn run(self) -> Result<(), Failure> {
        let axis: SizeAxis = if self.log { SizeAxis::Log } else { SizeAxis::Linear };
        let options: KneeOptions = with_settings(
            KneeOptions { axis, best: self.best, ..KneeOptions::new(self.method, self.preset) },
            &self.set,
        )?;
        self.output.check(self.plot.as_deref(), std::slice::from_ref(&self.input))?;
        let (curves, provenance) = watched(self.input.display(), |progress| self.read(progress))?;
        let curves = self.chosen(curves)?;
        let mut found: Vec<knee::Knees> = Vec::new();
        let mut reports: Vec<Value> = Vec::new();
        let mut rows: Vec<Value> = Vec::new();
        for NamedCurve { name, curve } in &curves {
            let started = Instant::now();
            let knees = knee::find(curve, &options);
            reports.push(report(name, curve, &knees, started.elapsed().as_secs_f64()));
            rows.extend(
                knees
                    .knees
                    .iter()
                    .map(|knee| json!({"size": json_size(knee.size), "miss_ratio": knee.miss_ratio, "curve": name})),
            );
            found.push(knees);
        }
        let mut whole: Value = reports[0].clone();
        whole["method"] = json!(options.method);
        whole["preset"] = json!(options.preset);
        if curves.len() > 1 {
            whole["curves"] = reports.into();
        }
        self.output.emit(&whole, &["size", "miss_ratio", "curve"][..curves.len().min(2) + 1], &rows)?;
        Ok(self.plot.iter().try_for_each(|path| self.draw(path, &curves, provenance, &found, &options))?)
    }

    /// A trace gives one curve, and says how it was computed.
    fn read(&self, progress: &Progress) -> Result<(Vec<NamedCurve>, Option<Provenance>)> {
        let input = Input::open(&self.input, progress)?;
        let reading: TraceOptions = self.trace_flags.reading();
        let curve_options = self.curve_flags.options();
        let kind: Option<FileKind> =
            self.read_as.or((curve_options != CurveOptions::default()).then_some(FileKind::Curve));
        let evidence: Option<Evidence> =
            (kind.is_none() && !mrc::says_trace(&reading)).then(|| curve::curve_evidence(&input)).flatten();
        let has_row_flags = reading.header.is_some() || reading.skip_bad_rows;
        let evidence = evidence.filter(|&evidence| evidence > Evidence::WholeNumbers || !has_row_flags);
        if kind == Some(FileKind::Curve) || evidence.is_some() {
            if has_row_flags {
                warn(
                    &self.input,
                    &["--header and --skip-bad-rows are for traces, and this is read as a curve".to_owned()],
                );
            }
            if evidence == Some(Evidence::WholeNumbers) {
                warn(
                    &self.input,
                    &["these whole numbers are read as a curve; if they are a trace, give --read-as trace".to_owned()],
                );
            }
            let file = curve::read_input(input, &CurveOptions { delimiter: reading.delimiter, ..curve_options })?;
            warn(&self.input, &file.warnings);
            return Ok((file.curves, None));
        }
        let computed = mrc::compute(
            &self.input,
            mrc::stream_of(input, &self.trace_flags)?,
            &[self.policy],
            &self.sizes,
            &self.trace_flags,
            progress,
        )?;
        computed.errors.into_iter().try_for_each(Err)?;
        let provenance = computed
            .curves
            .first()
            .map(|(policy, mrc)| mrc::provenance(*policy, mrc, &computed.summary, &self.trace_flags));
        let curves = computed
            .curves
            .into_iter()
            .map(|(policy, mrc)| NamedCurve { name: policy.title().to_owned(), curve: mrc.curve });
        Ok((curves.collect(), provenance))
    }

    fn chosen(&self, mut curves: Vec<NamedCurve>) -> Result<Vec<NamedCurve>> {
        let Some(wanted) = &self.curve else { return Ok(curves) };
        let names: Vec<String> = curves.iter().map(|curve| format!("\"{}\"", curve.name)).collect();
        curves.retain(|curve| curve.name.eq_ignore_ascii_case(wanted));
        Some(curves).filter(|curves| !curves.is_empty()).ok_or_else(|| {
            Error::unsupported(format!("no curve is called \"{wanted}\"; the file has {}", names.join(", ")))
                .in_file(&self.input)
        })
    }

    fn draw(
        &self,
        path: &Path,
        curves: &[NamedCurve],
        provenance: Option<Provenance>,
        found: &[knee::Knees],
        options: &KneeOptions,
    ) -> Result<()> {
        let frame = Frame::new(options.axis, curves[0].curve.unit());
        let data: Vec<_> = curves.iter().map(|named| CurveData::new(named.curve.clone())).collect();
        let is_in_bytes = |named: &NamedCurve| named.curve.unit().bytes_each().is_some();
        let shares_axis = |named: &NamedCurve| is_in_bytes(named) == is_in_bytes(&curves[0]);
        let left_out: Vec<String> = (curves.iter().filter(|named| !shares_axis(named)))
            .map(|named| {
                format!("\"{}\" has sizes in another unit and is not drawn; to draw it, give --curve", named.name)
            })
            .collect();
        warn(&self.input, &left_out);
        let drawn = curves.iter().zip(found).zip(&data).filter(|((named, _), _)| shares_axis(named));
        let series = drawn.enumerate().map(|(colour, ((named, knees), data))| {
            let title = curve::curve_title(&file_name(&self.input), &named.name);
            let name = provenance.map(|provenance| provenance.series_name(&title, frame)).unwrap_or(title);
            Series {
                knees: vec![(options.method, knees.rows())],
                simplified: if curves.len() == 1 { &knees.simplified } else { &[] },
                ..Series::new(name, &data.curve, &data.outline, colour)
            }
        });
        CurvePlot { knee_preset: options.preset, ..CurvePlot::new(frame, None, series.collect()) }
            .plot("Knees")
            .figure()
            .write(path)
    }
}

fn report(name: &str, curve: &Curve, found: &knee::Knees, seconds: f64) -> Value {
    let candidates = found
        .candidates
        .iter()
        .map(|candidate| json!({"size": json_size(curve.sizes()[candidate.row]), "dropped_by": candidate.dropped_by}));
    let knees = (found.knees.iter().zip(knee::gains(curve, &found.knees)))
        .map(|(knee, gain)| json!({"size": json_size(knee.size), "miss_ratio": knee.miss_ratio, "gain": gain.ratio, "rank": knee.rank}));
    json!({"knees": knees.collect::<Value>(), "rdp_points": found.simplified.len(), "seconds": seconds, "curve": name, "points": curve.len(), "unit": curve.unit().describe(), "candidates": candidates.collect::<Value>()})
}
