//! `kneescope advise`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::{Value, json};

use super::curve_or_trace::{KindFlags, Opened, not_drawn};
use super::flags::{SizeFlags, TraceFlags, choice};
use super::output::{Output, figure_path, json_size, say, warn, watched};
use super::parameters::DetectorFlags;
use super::{Failure, trace};
use crate::advice::{Advice, AskedCurve, Question, Sentence};
use crate::base::error::{Error, Result};
use crate::base::input::file_name;
use crate::base::named::Named;
use crate::base::progress::Progress;
use crate::base::units::{AskedSize, parse_percent};
use crate::curve::{Curve, NamedCurve};
use crate::figure::{CurvePlot, Frame, Series, policy_colour, sampled_name};
use crate::knee::{self, KneeOptions, Knees};
use crate::mrc::{CapacityUnit, Keep, MrcOptions, Policy, Profile};
use crate::session::{CurveData, Weighting};

#[derive(Debug, clap::Args)]
pub struct Advise {
    /// A curve or a trace, or - for standard input
    #[arg(value_name = "CURVE|TRACE")]
    input: PathBuf,
    /// Your cache's size, such as 50000, 512MiB or 10% of the footprint
    #[arg(long, value_name = "SIZE")]
    at: Option<AskedSize>,
    /// The miss ratio to reach, such as 0.3 or 30%
    #[arg(long, value_name = "RATIO", value_parser = ratio)]
    target: Option<f64>,
    /// The policies whose curves a trace gives, with commas
    #[arg(long, value_name = "P", default_value = "lru", value_delimiter = ',', value_parser = choice::<Policy>())]
    policy: Vec<Policy>,
    /// What a miss ratio counts
    #[arg(long, default_value = "requests", value_parser = choice::<Weighting>())]
    by: Weighting,
    #[command(flatten)]
    detector: DetectorFlags,
    #[command(flatten)]
    kind: KindFlags,
    #[command(flatten)]
    sizes: SizeFlags,
    #[command(flatten)]
    flags: TraceFlags,
    #[command(flatten)]
    output: Output,
    /// Draw the curves with their knees, the size and the target
    #[arg(long, value_name = "FILE.svg|png", value_parser = figure_path)]
    plot: Option<PathBuf>,
}

fn ratio(text: &str) -> Result<f64, &'static str> {
    let ratio = if text.ends_with('%') { parse_percent(text) } else { text.parse().ok() };
    ratio.filter(|ratio| (0.0..=1.0).contains(ratio)).ok_or("give a ratio from 0 to 1, or per cent such as 30%")
}

struct Advised {
    name: String,
    policy: Option<Policy>,
    sample_rate: f64,
    is_by_bytes: bool,
    data: Arc<CurveData>,
    knees: Knees,
    advice: Advice,
}

impl Advise {
    pub(super) fn run(mut self) -> Result<(), Failure> {
        self.policy = trace::without_repeats(&self.policy);
        let options = self.detector.options()?;
        self.output.check(self.plot.as_deref(), &self.detector.files_beside(&self.input))?;
        let all = watched(self.input.display(), |progress| self.advise_all(&options, progress))
            .map_err(|error| error.in_file(&self.input))?;
        for Advised { name, advice, .. } in &all {
            let cautions =
                advice.on_size(name, "", false).into_iter().filter(|sentence| matches!(sentence, Sentence::Warning(_)));
            cautions.for_each(|caution| say(format_args!("note: {name}: {}", caution.text())));
        }
        let lru = all.iter().find(|each| each.policy == Some(Policy::Lru)).and_then(|lru| lru.advice.miss_ratio());
        let rows: Vec<Value> = all.iter().map(|each| row(each, lru)).collect();
        let columns: Vec<&str> = rows[0].as_object().into_iter().flatten().map(|(name, _)| name.as_str()).collect();
        self.output.emit(&json!({"results": rows}), &columns, &rows)?;
        Ok(self.plot.iter().try_for_each(|path| self.draw(path, &all, &options))?)
    }

    fn advise_all(&self, options: &KneeOptions, progress: &Progress) -> Result<Vec<Advised>> {
        let stream = match self.kind.open(&self.input, &self.flags, progress)? {
            Opened::Trace(stream) => *stream,
            Opened::Curves(curves) => {
                let name = |name: String| if name.is_empty() { file_name(&self.input) } else { name };
                return curves
                    .into_iter()
                    .map(|NamedCurve { name: own, curve }| self.advise(name(own), None, curve, options))
                    .collect();
            }
        };
        let unit = self.flags.computing().unit;
        let computing = MrcOptions {
            sizes: self.sizes.sizes(&self.input, unit, stream.reading.block_size),
            ..self.flags.computing()
        };
        let keep = Keep { references: unit == CapacityUnit::Bytes, slicing: None };
        let profile = Profile::keeping(stream, &self.policy, &computing, keep, progress)?;
        let computed = trace::curves_of(&self.input, &profile, &self.policy, progress)?;
        computed.errors.into_iter().try_for_each(Err)?;
        let of_policy = |(policy, mrc): (Policy, crate::mrc::Mrc)| {
            let mut advised = self.advise(policy.to_string(), Some(policy), mrc.curve, options)?;
            advised.sample_rate = mrc.sample_rate;
            let subject =
                AskedCurve { curve: &advised.data.curve, outline: &advised.data.outline, policy: Some(policy) };
            if subject.needs_simulation() {
                let evaluator = profile.evaluator(policy)?;
                if let Some(at) = &mut advised.advice.at {
                    at.ratios = subject.evaluate_around(at.size, &evaluator, self.by, progress)?;
                }
                if let Some(wanted) = &mut advised.advice.target {
                    wanted.size = subject.evaluate_target(wanted.target, &evaluator, self.by, progress)?;
                }
            }
            Ok(advised)
        };
        computed.curves.into_iter().map(of_policy).collect()
    }

    fn advise(&self, name: String, policy: Option<Policy>, curve: Curve, options: &KneeOptions) -> Result<Advised> {
        let by_bytes = (self.by == Weighting::Bytes).then(|| curve.by_bytes());
        if by_bytes == Some(None) {
            warn(&self.input, &[format!("{name} has no byte miss ratios of its own, so those of requests are used")]);
        }
        let is_by_bytes: bool = matches!(by_bytes, Some(Some(_)));
        let data = CurveData::new(by_bytes.flatten().unwrap_or(curve));
        let knees = knee::find(&data.curve, options);
        let subject = AskedCurve { curve: &data.curve, outline: &data.outline, policy };
        let advice = subject.advise(Question { size: self.at, target: self.target }, &knees.knees);
        if self.at.is_some() && advice.at.is_none() {
            let remedy = if policy.is_some() { "--unit bytes" } else { "--curve-unit" };
            return Err(Error::invalid_option(format!("--at is in bytes, and the sizes count objects; give {remedy}")));
        }
        Ok(Advised { name, policy, sample_rate: 1.0, is_by_bytes, data, knees, advice })
    }

    fn draw(&self, path: &Path, all: &[Advised], options: &KneeOptions) -> Result<()> {
        let first: &Advised = &all[0];
        let frame = Frame { is_by_bytes: first.is_by_bytes, ..Frame::new(options.axis, first.advice.unit) };
        let left_out = all.iter().filter(|each| !frame.admits(&each.data.curve));
        warn(&self.input, &left_out.map(|each| not_drawn(&each.name)).collect::<Vec<String>>());
        let series = all.iter().filter(|each| frame.admits(&each.data.curve)).enumerate().map(|(index, each)| {
            let name = sampled_name(each.policy.map_or(&each.name, |policy| policy.title()), each.sample_rate);
            let colour = each.policy.map_or(index, |policy| policy_colour(policy, &self.policy));
            let series = Series::new(name, &each.data.curve, &each.data.outline, colour);
            Series { knees: vec![(options.method, each.knees.rows())], is_background: index > 0, ..series }
        });
        let mut curves = CurvePlot {
            knee_preset: options.preset,
            labels_knees: true,
            ..CurvePlot::new(frame, None, series.collect())
        };
        curves.cursors.size =
            first.advice.at.map(|at| (frame.x(&first.data.curve, at.size), first.advice.unit.format(at.size)));
        curves.cursors.target = self.target;
        let mut plot = curves.plot("Advice");
        plot.notes.extend([file_name(&self.input), trace::assumptions(&self.flags)]);
        plot.figure().write(path)
    }
}

fn row(Advised { name, advice, .. }: &Advised, lru_ratio: Option<f64>) -> Value {
    let mut row = json!({"curve": name});
    if let Some(at) = advice.at {
        let [half, here, double] = at.ratios;
        row["at"] = json_size(at.size);
        row["miss_ratio"] = json!(here);
        row["miss_ratio_at_half"] = json!(half);
        row["miss_ratio_at_double"] = json!(double);
        row["difference_from_lru"] = json!(here.zip(lru_ratio).map(|(own, lru)| own - lru));
        row["next_knee"] = json!(at.next_knee.map(|[size, _]| json_size(size)));
        row["next_knee_miss_ratio"] = json!(at.next_knee.map(|[_, ratio]| ratio));
        row["is_before_cliff"] = json!(at.cliff_foot.is_some());
    }
    if let Some(wanted) = advice.target {
        row["size"] = json!(wanted.size.map(json_size));
    }
    row["enough"] = json_size(advice.enough);
    row["lowest_miss_ratio"] = json!(advice.lowest);
    row["unit"] = json!(advice.unit.describe());
    row
}
