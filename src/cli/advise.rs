//! `kneescope advise`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::{Value, json};

use super::curve_or_trace::{KindFlags, Opened, not_drawn};
use super::flags::{SizeFlags, TraceFlags, choice, read_size};
use super::output::{Output, figure_path, json_size, say, warn, watched};
use super::parameters::DetectorFlags;
use super::{Failure, trace};
use crate::advice::{Advice, AskedCurve, Question, Sentence, ServerCheck};
use crate::base::error::{Error, Result};
use crate::base::input::file_name;
use crate::base::named::Named;
use crate::base::notation::{Notation, WrittenSize};
use crate::base::progress::Progress;
use crate::base::units::{format_rough_percent, parse_percent};
use crate::curve::{Curve, NamedCurve, StatedRatio};
use crate::figure::{CurvePlot, Frame, Series, policy_colour, sampled_name};
use crate::knee::{self, KneeOptions, Knees};
use crate::mrc::{CapacityUnit, Evaluator, Keep, Policy, Profile, Start};
use crate::session::{CurveData, Weighting};

/// An empty start that is further than this from a running one is warned of.
const NOTABLE_DIFFERENCE: f64 = 0.01;

#[derive(Debug, clap::Args)]
pub struct Advise {
    /// A curve or a trace, or - for standard input
    #[arg(value_name = "CURVE|TRACE")]
    input: PathBuf,
    /// Your cache's size, such as 50000, 512MiB or 10% of the footprint
    #[arg(long, value_name = "SIZE")]
    at: Option<WrittenSize>,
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
    check: Option<ServerCheck>,
}

impl Advise {
    pub(super) fn run(mut self) -> Result<(), Failure> {
        self.policy = trace::without_repeats(&self.policy);
        let options = self.detector.options()?;
        self.output.check(self.plot.as_deref(), &self.detector.files_beside(&self.input))?;
        let all = watched(self.input.display(), |progress| self.advise_all(&options, progress))
            .map_err(|error| error.in_file(&self.input))?;
        for Advised { name, advice, check, .. } in &all {
            for sentence in check.iter().flat_map(|check| [Some(check.in_words()), check.doubt()]).flatten() {
                say(format_args!("note: {name}: {sentence}"));
            }
            let is_caution = |sentence: &Sentence| matches!(sentence, Sentence::Warning(_));
            let on_target = advice.on_target(name, false).filter(|_| advice.coverage.is_some());
            let cautions =
                advice.on_size(name, &self.by.to_string(), false).into_iter().chain(on_target).filter(is_caution);
            for note in cautions.chain(advice.on_evidence()).chain(advice.on_anchor()) {
                say(format_args!("note: {name}: {}", note.text()));
            }
        }
        let lru = all.iter().find(|each| each.policy == Some(Policy::Lru)).and_then(|lru| lru.advice.miss_ratio());
        let rows: Vec<Value> = all.iter().map(|each| row(each, lru)).collect();
        let fullest = rows.iter().filter_map(Value::as_object).rev().max_by_key(|row| row.len());
        let columns: Vec<&str> = fullest.into_iter().flatten().map(|(name, _)| name.as_str()).collect();
        self.output.emit(&json!({"results": rows}), &columns, &rows)?;
        Ok(self.plot.iter().try_for_each(|path| self.draw(path, &all, &options))?)
    }

    fn advise_all(&self, options: &KneeOptions, progress: &Progress) -> Result<Vec<Advised>> {
        let stream = match self.kind.open(&self.input, &self.flags, progress)? {
            Opened::Trace(stream) => *stream,
            Opened::Curves(curves) => {
                let name = |name: String| if name.is_empty() { file_name(&self.input) } else { name };
                let question = self.question(Notation::Standard);
                return curves
                    .into_iter()
                    .map(|NamedCurve { name: own, curve }| self.advise(name(own), None, curve, question, options))
                    .collect();
            }
        };
        let computing = self.flags.for_curves(&self.input, &stream.reading, &self.policy, &self.sizes)?;
        let question = self.question(computing.notation(Some(&stream.reading), &self.policy));
        let keep = Keep { references: computing.unit == CapacityUnit::Bytes, ..Keep::default() };
        let profile = Profile::keeping(stream, &self.policy, &computing, keep, progress)?;
        let computed = trace::curves_of(&self.input, &profile, &self.policy, progress)?;
        computed.errors.into_iter().try_for_each(Err)?;
        if let Some(ratio) = profile
            .summary
            .recorded_miss_ratio
            .filter(|_| computing.recorded_at.is_none() && profile.reading.server.is_none())
        {
            let hint = "to anchor the curve on that, give the size that the cache had as --recorded-at";
            say(format_args!("note: {}: the log records {:.1}% misses; {hint}", self.input.display(), ratio * 100.0));
        }
        let of_policy = |(policy, mrc): (Policy, crate::mrc::Mrc)| {
            let check: Option<ServerCheck> = ServerCheck::of(&profile.reading, policy, &mrc.curve);
            let mut advised = self.advise(policy.to_string(), Some(policy), mrc.curve, question, options)?;
            (advised.sample_rate, advised.check) = (mrc.sample_rate, check);
            let subject =
                AskedCurve { curve: &advised.data.curve, outline: &advised.data.outline, policy: Some(policy) };
            let advice = &mut advised.advice;
            let simulate = || -> Result<()> {
                if subject.needs_simulation() {
                    let evaluator = profile.evaluator(policy, progress)?;
                    if let Some(at) = &mut advice.at {
                        at.ratios = subject.evaluate_around(at.size, &evaluator, self.by, progress)?;
                    }
                    if let Some(wanted) = &mut advice.target {
                        wanted.size = subject.evaluate_target(wanted.target, &evaluator, self.by, progress)?;
                    }
                }
                Ok(())
            };
            let (simulated, running) =
                rayon::join(simulate, || profile.evaluator_from(Start::Running, policy, progress));
            simulated?;
            if computing.start == Start::Empty {
                let starts = [&profile.evaluator(policy, progress)?, &running?];
                warn(&self.input, &self.difference_if_running(starts, policy, &advised.advice, progress)?);
            }
            Ok(advised)
        };
        computed.curves.into_iter().map(of_policy).collect()
    }

    fn question(&self, notation: Notation) -> Question {
        Question { size: self.at.as_ref().map(|size| read_size(size, &self.input, notation)), target: self.target }
    }

    /// A warning, if a running cache would miss otherwise at a size that `advice` names.
    fn difference_if_running(
        &self,
        [empty, running]: [&Evaluator; 2],
        policy: Policy,
        advice: &Advice,
        progress: &Progress,
    ) -> Result<Option<String>> {
        // A target that no size meets is judged where the curve ends.
        let for_target = advice.target.and_then(|wanted| wanted.size.or(advice.enough));
        let at = advice.at.map(|at| (at.size, advice.miss_ratio()));
        let others = for_target.or(advice.enough.filter(|_| at.is_none())).map(|size| (size, None));
        for (size, known) in at.into_iter().chain(others) {
            let ratio_of = |evaluator: &Evaluator| evaluator.miss_ratio(size as u64, self.by, &progress.silent());
            let (from_empty, if_running) = (known.map_or_else(|| ratio_of(empty), Ok)?, ratio_of(running)?);
            if (from_empty - if_running).abs() > NOTABLE_DIFFERENCE {
                return Ok(Some(format!(
                    "{policy} starts empty here, and misses {} at {}. A cache that was already running would miss about {}; for that, give --start running",
                    format_rough_percent(from_empty),
                    advice.unit.format(size),
                    format_rough_percent(if_running)
                )));
            }
        }
        Ok(None)
    }

    fn advise(
        &self,
        name: String,
        policy: Option<Policy>,
        curve: Curve,
        question: Question,
        options: &KneeOptions,
    ) -> Result<Advised> {
        let by_bytes = (self.by == Weighting::Bytes).then(|| curve.by_bytes());
        if by_bytes == Some(None) {
            warn(&self.input, &[format!("{name} has no byte miss ratios of its own, so those of requests are used")]);
        }
        let is_by_bytes: bool = matches!(by_bytes, Some(Some(_)));
        let data = CurveData::new(by_bytes.flatten().unwrap_or(curve));
        let knees = knee::find(&data.curve, options);
        let subject = AskedCurve { curve: &data.curve, outline: &data.outline, policy };
        let advice = subject.advise(question, &knees.knees);
        if self.at.is_some() && advice.at.is_none() {
            let remedy = if policy.is_some() { "--unit bytes" } else { "--curve-unit" };
            return Err(Error::invalid_option(format!("--at is in bytes, and the sizes count objects; give {remedy}")));
        }
        Ok(Advised { name, policy, sample_rate: 1.0, is_by_bytes, data, knees, advice, check: None })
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
            Series {
                knees: vec![(options.method, each.knees.rows())],
                stretches: each.knees.ranges(),
                is_background: index > 0,
                ..series
            }
        });
        let mut curves = CurvePlot {
            knee_axis: options.axis_in_use(),
            labels_knees: true,
            ..CurvePlot::new(frame, None, series.collect())
        };
        curves.cursors.size =
            first.advice.at.map(|at| (frame.x(&first.data.curve, at.size), first.advice.unit.format(at.size)));
        curves.cursors.at_size = first.advice.at_size().map(|stated| (stated, stated.in_short()));
        curves.cursors.target = self.target;
        curves.cursors.for_target = (first.advice.size_for_target().zip(first.advice.size_for_target_in_words(false)))
            .map(|(size, words)| (frame.x(&first.data.curve, size), words));
        if let Some((x, _)) = curves.cursors.size.as_ref().filter(|_| first.advice.coverage.is_some()) {
            let [[left, _], [right, _]] = &mut curves.bounds;
            *right = right.max(x + 0.2 * (x - *left));
        }
        let mut plot = curves.plot("Advice");
        plot.notes.extend([file_name(&self.input), trace::assumptions(&self.flags)]);
        plot.figure().write(path)
    }
}

fn row(Advised { name, advice, check, .. }: &Advised, lru_ratio: Option<f64>) -> Value {
    let mut row = json!({"curve": name});
    if let Some(at) = advice.at {
        let [half, here, double] = at.ratios.map(|stated| stated?.known());
        row["at"] = json_size(at.size);
        row["miss_ratio"] = json!(here);
        row["miss_ratio_at_half"] = json!(half);
        row["miss_ratio_at_double"] = json!(double);
        row["difference_from_lru"] = json!(here.zip(lru_ratio).map(|(own, lru)| own - lru));
        row["next_knee"] = json!(at.next_knee.map(|[size, _]| json_size(size)));
        row["next_knee_miss_ratio"] = json!(at.next_knee.map(|[_, ratio]| ratio));
        row["is_before_cliff"] = json!(at.cliff_foot.is_some());
    }
    if advice.target.is_some() {
        row["size"] = json!(advice.size_for_target().map(json_size));
    }
    row["enough"] = json!(advice.enough.map(json_size));
    row["lowest_miss_ratio"] = json!(advice.enough.map(|_| advice.lowest));
    row["unit"] = json!(advice.unit.describe());
    add_evidence(&mut row, advice);
    if let Some(check) = check {
        row["recorded_miss_ratio"] = json!(check.counted);
        row["predicted_miss_ratio"] = json!(check.predicted.ratio);
    }
    row
}

/// The fields that only a running cache has.
fn add_evidence(row: &mut Value, advice: &Advice) {
    let Some(coverage) = advice.coverage else { return };
    row["measured_up_to"] = json!(advice.measured_up_to().map(json_size));
    row["is_estimate"] = json!(advice.is_estimate());
    if let Some(at) = advice.at {
        let [_, here, double] = at.ratios;
        row["miss_ratio_low"] = json!(here.map(|stated| stated.range[0]));
        row["miss_ratio_high"] = json!(here.map(|stated| stated.range[1]));
        row["is_estimate_at_double"] = json!(double.is_some_and(StatedRatio::is_estimate));
    }
    if let Some(anchor) = coverage.anchor {
        row["recorded_miss_ratio"] = json!(anchor.recorded[0]);
        row["predicted_miss_ratio"] = json!(anchor.predicted[0]);
    }
}
