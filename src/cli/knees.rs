//! `kneescope knees`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use serde_json::{Value, json};

use super::curve_or_trace::{KindFlags, Opened, not_drawn};
use super::flags::{SizeFlags, TraceFlags, choice};
use super::output::{Output, figure_path, json_size, say, warn, watched};
use super::parameters::DetectorFlags;
use super::{Failure, trace};
use crate::base::error::Result;
use crate::base::input::file_name;
use crate::base::named::Named;
use crate::base::progress::Progress;
use crate::curve::{self, Curve, NamedCurve};
use crate::figure::{CurvePlot, Frame, Provenance, Series};
use crate::knee::{self, KneeOptions};
use crate::mrc::Policy;
use crate::session::CurveData;

#[derive(Debug, clap::Args)]
pub struct Knees {
    /// A curve or a trace, or - for standard input
    #[arg(value_name = "CURVE|TRACE")]
    input: PathBuf,
    #[command(flatten)]
    detector: DetectorFlags,
    /// The policy whose curve a trace gives
    #[arg(long, value_name = "P", default_value = "lru", value_parser = choice::<Policy>())]
    policy: Policy,
    #[command(flatten)]
    kind: KindFlags,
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
        let options: KneeOptions = self.detector.options()?;
        self.output.check(self.plot.as_deref(), &self.detector.files_beside(&self.input))?;
        let (curves, provenance) = watched(self.input.display(), |progress| self.read(progress))?;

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
            if let Some(why) = knees.why_none(curve) {
                say(format_args!(
                    "note: {} has no knees: {why}",
                    curve::curve_title(&self.input.display().to_string(), name)
                ));
            }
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
        let stream = match self.kind.open(&self.input, &self.trace_flags, progress)? {
            Opened::Curves(curves) => return Ok((curves, None)),
            Opened::Trace(stream) => *stream,
        };
        let computed = trace::compute(&self.input, stream, &[self.policy], &self.sizes, &self.trace_flags, progress)?;
        computed.errors.into_iter().try_for_each(Err)?;
        let provenance = computed
            .curves
            .first()
            .map(|(policy, mrc)| trace::provenance(*policy, mrc, &computed.summary, &self.trace_flags));
        let curves = computed
            .curves
            .into_iter()
            .map(|(policy, mrc)| NamedCurve { name: policy.title().to_owned(), curve: mrc.curve });
        Ok((self.kind.chosen(&self.input, curves.collect())?, provenance))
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
        let shares_axis = |named: &NamedCurve| frame.admits(&named.curve);
        let left_out: Vec<String> =
            (curves.iter().filter(|named| !shares_axis(named))).map(|named| not_drawn(&named.name)).collect();
        warn(&self.input, &left_out);
        let drawn = curves.iter().zip(found).zip(&data).filter(|((named, _), _)| shares_axis(named));
        let series = drawn.enumerate().map(|(colour, ((named, knees), data))| {
            let title = curve::curve_title(&file_name(&self.input), &named.name);
            let name = provenance.map(|provenance| provenance.series_name(&title, frame)).unwrap_or(title);
            Series {
                knees: vec![(options.method, knees.rows())],
                stretches: knees.ranges(),
                simplified: if curves.len() == 1 { &knees.simplified } else { &[] },
                ..Series::new(name, &data.curve, &data.outline, colour)
            }
        });
        let mut plot = CurvePlot {
            knee_axis: options.axis_in_use(),
            labels_knees: true,
            ..CurvePlot::new(frame, None, series.collect())
        }
        .plot("Knees");
        plot.notes.extend(provenance.map(|_| trace::assumptions(&self.trace_flags)));
        plot.figure().write(path)
    }
}

fn report(name: &str, curve: &Curve, found: &knee::Knees, seconds: f64) -> Value {
    let candidates = found
        .candidates
        .iter()
        .map(|candidate| json!({"size": json_size(curve.sizes()[candidate.row]), "dropped_by": candidate.dropped_by}));
    let knees = (found.knees.iter().zip(knee::gains(curve, &found.knees))).map(|(knee, gain)| {
        json!({
            "size": json_size(knee.size),
            "miss_ratio": knee.miss_ratio,
            "gain": gain.ratio,
            "rank": knee.rank,
            "size_from": json_size(knee.size_from),
            "size_to": json_size(knee.size_to),
        })
    });
    json!({
        "knees": knees.collect::<Value>(),
        "rdp_points": found.simplified.len(),
        "seconds": seconds,
        "curve": name,
        "points": curve.len(),
        "unit": curve.unit().describe(),
        "candidates": candidates.collect::<Value>(),
        "why_none": found.why_none(curve),
    })
}
