//! `kneescope mrc`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde_json::{Value, json};

use super::flags::{SizeFlags, TraceFlags, choice};
use super::output::{Output, figure_path, json_size, watched};
use super::trace::{Computed, assumptions, compute, open_trace, provenance, without_repeats};
use super::{Failure, batch};
use crate::base::error::Result;
use crate::base::input::conversations_in;
use crate::base::named::Named;
use crate::curve::{Curve, SizeAxis};
use crate::figure::{CurvePlot, Frame, Series, policy_colour};
use crate::mrc::{self, Policy};
use crate::session::CurveData;
use crate::trace::Summary;

#[derive(Debug, clap::Args)]
pub struct Mrc {
    /// A trace, or - for standard input. Several, or a folder, need -o FOLDER and write a file for each policy
    #[arg(value_name = "TRACE", required = true)]
    pub(super) traces: Vec<PathBuf>,
    /// One policy, or several with commas
    #[arg(long, value_name = "P", default_value = "lru", value_delimiter = ',', value_parser = choice::<Policy>())]
    pub(super) policy: Vec<Policy>,
    #[command(flatten)]
    pub(super) sizes: SizeFlags,
    #[command(flatten)]
    pub(super) flags: TraceFlags,
    #[command(flatten)]
    pub(super) output: Output,
    /// Draw the curves
    #[arg(long, value_name = "FILE.svg|png", value_parser = figure_path)]
    pub(super) plot: Option<PathBuf>,
    /// Draw sizes on a log axis
    #[arg(long, requires = "plot")]
    log: bool,
}

impl Mrc {
    pub(super) fn run(mut self) -> Result<(), Failure> {
        self.policy = without_repeats(&self.policy);
        let names_a_folder =
            |path: &PathBuf| path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator);
        let path: &Path = match &self.traces[..] {
            [only]
                if (!only.is_dir() || conversations_in(only).is_some())
                    && !self.output.output.as_ref().is_some_and(names_a_folder) =>
            {
                only
            }
            _ => return batch::run(&self),
        };
        self.output.check(self.plot.as_deref(), &self.flags.inputs_with(path))?;
        let computed = self.compute(path, &self.policy)?;
        if !computed.curves.is_empty() {
            self.output.write(|out| self.write(out, &computed.summary, computed.has_prompts, &computed.curves))?;
            self.plot.iter().try_for_each(|plot| self.draw(plot, &computed))?;
        }
        Failure::after(&computed.errors)
    }

    pub(super) fn compute(&self, path: &Path, policies: &[Policy]) -> Result<Computed> {
        watched(path.display(), |progress| {
            compute(path, open_trace(path, &self.flags, progress)?, policies, &self.sizes, &self.flags, progress)
        })
    }

    pub(super) fn write(
        &self,
        out: &mut dyn Write,
        summary: &Summary,
        has_prompts: bool,
        curves: &[(Policy, mrc::Mrc)],
    ) -> io::Result<()> {
        let counts_tokens: bool = has_prompts && curves.iter().any(|(policy, _)| *policy == Policy::PrefixLru);
        if self.output.json {
            writeln!(out, "{}", as_json(summary, counts_tokens, curves))
        } else {
            write_csv(out, summary, counts_tokens, curves)
        }
    }

    fn draw(&self, path: &Path, Computed { summary, curves, .. }: &Computed) -> Result<()> {
        let axis = if self.log { SizeAxis::Log } else { SizeAxis::Linear };
        let frame = Frame::new(axis, curves[0].1.curve.unit());
        let data: Vec<_> = curves.iter().map(|(_, mrc)| CurveData::new(mrc.curve.clone())).collect();
        let series = curves.iter().zip(&data).map(|((policy, mrc), data)| {
            let name = provenance(*policy, mrc, summary, &self.flags).series_name(policy.title(), frame);
            Series::new(name, &data.curve, &data.outline, policy_colour(*policy, &self.policy))
        });
        let mut plot = CurvePlot::new(frame, None, series.collect()).plot("Curves");
        plot.notes.push(assumptions(&self.flags));
        plot.figure().write(path)
    }
}

fn misses(summary: &Summary, miss_ratio: f64) -> u64 {
    (miss_ratio * summary.requests as f64).round() as u64
}

/// A ratio that cannot be had is given in whole per cent.
fn as_written(curve: &Curve, row: usize, ratio: f64) -> f64 {
    let is_unknown = curve.coverage().is_some() && curve.stated_row(row).known().is_none();
    if is_unknown { (ratio * 100.0).round() / 100.0 } else { ratio }
}

/// Where all requests have one size, the two ratios are equal.
fn byte_miss_ratios<'a>(summary: &Summary, curve: &'a Curve) -> Option<&'a [f64]> {
    curve.byte_miss_ratios().or_else(|| {
        (summary.bytes.is_some() && curve.unit() == crate::curve::SizeUnit::Bytes).then(|| curve.miss_ratios())
    })
}

/// An exact curve has a row for each object, so they are formatted on all cores, a few megabytes at a time.
fn write_csv(
    out: &mut dyn Write,
    summary: &Summary,
    counts_tokens: bool,
    curves: &[(Policy, mrc::Mrc)],
) -> io::Result<()> {
    const ROWS_PER_TASK: usize = 4096;
    const TASKS_AT_ONCE: usize = 16;
    let has_bytes = !counts_tokens && byte_miss_ratios(summary, &curves[0].1.curve).is_some();
    let [_, (_, tokens), (_, bytes)] = token_fields(curves[0].0, &curves[0].1.curve, 0);
    let has_errors = curves.iter().any(|(_, mrc)| mrc.curve.errors().is_some());
    let is_running = curves[0].1.curve.coverage().is_some();
    let extras = [
        (has_bytes, ",byte_miss_ratio"),
        (counts_tokens, ",token_miss_ratio"),
        (true, ",misses"),
        (counts_tokens && tokens.is_some(), ",tokens"),
        (counts_tokens && bytes.is_some(), ",bytes"),
        (has_errors, ",error"),
        (is_running, ",estimated"),
        (curves.len() > 1, ",policy"),
    ];
    writeln!(
        out,
        "size,miss_ratio{}",
        extras.iter().filter(|(is_there, _)| *is_there).map(|(_, name)| *name).collect::<String>()
    )?;
    for (policy, mrc::Mrc { curve, .. }) in curves {
        let text_from = |first: usize| -> io::Result<Vec<u8>> {
            let mut text: Vec<u8> = Vec::new();
            for row in first..curve.len().min(first + ROWS_PER_TASK) {
                let (size, miss_ratio) = (curve.sizes()[row], as_written(curve, row, curve.miss_ratios()[row]));
                write!(text, "{}", size as u64)?;
                write_ratio(&mut text, miss_ratio)?;
                if let Some(ratios) = byte_miss_ratios(summary, curve).filter(|_| has_bytes) {
                    write_ratio(&mut text, as_written(curve, row, ratios[row]))?;
                }
                let of_tokens = counts_tokens.then(|| token_fields(*policy, curve, row).map(|(_, value)| value));
                match of_tokens {
                    Some([Some(ratio), ..]) => write_ratio(&mut text, ratio)?,
                    Some(_) => text.push(b','),
                    None => {}
                }
                write!(text, ",{}", misses(summary, miss_ratio))?;
                for size in of_tokens.iter().flat_map(|[_, sizes @ ..]| sizes).flatten() {
                    write!(text, ",{}", *size as u64)?;
                }
                if has_errors {
                    write!(text, ",{}", curve.errors().map_or(0.0, |errors| errors[row]))?;
                }
                if is_running {
                    write!(text, ",{}", curve.is_estimate(size))?;
                }
                if curves.len() > 1 { writeln!(text, ",{policy}")? } else { writeln!(text)? }
            }
            Ok(text)
        };
        let firsts: Vec<usize> = (0..curve.len()).step_by(ROWS_PER_TASK).collect();
        for firsts in firsts.chunks(TASKS_AT_ONCE) {
            let texts: Vec<Vec<u8>> = firsts.par_iter().map(|&first| text_from(first)).collect::<io::Result<_>>()?;
            texts.iter().try_for_each(|text| out.write_all(text))?;
        }
    }
    Ok(())
}

/// What a row has beside the usual, if there is a prefix cache among the curves. Other policies do not count tokens.
fn token_fields(policy: Policy, curve: &Curve, row: usize) -> [(&'static str, Option<f64>); 3] {
    let ratios: Option<&[f64]> = curve.byte_miss_ratios().filter(|_| policy == Policy::PrefixLru);
    let size = |each: Option<f64>| each.map(|each| curve.sizes()[row] * each);
    [
        ("token_miss_ratio", ratios.map(|ratios| as_written(curve, row, ratios[row]))),
        ("tokens", size(curve.unit().tokens_each())),
        ("bytes", size(curve.unit().bytes_each())),
    ]
}

/// After a comma. zmij is much quicker than `Display`, and within this range gives the same form.
fn write_ratio(text: &mut Vec<u8>, ratio: f64) -> io::Result<()> {
    text.push(b',');
    if (1e-4..1.0).contains(&ratio) {
        text.write_all(zmij::Buffer::new().format_finite(ratio).as_bytes())
    } else {
        write!(text, "{ratio}")
    }
}

fn as_json(summary: &Summary, counts_tokens: bool, curves: &[(Policy, mrc::Mrc)]) -> Value {
    let curves = curves.iter().map(|(policy, mrc::Mrc { curve, sample_rate, warnings })| {
        let points = (0..curve.len()).map(|row| {
            let (size, miss_ratio) = (curve.sizes()[row], as_written(curve, row, curve.miss_ratios()[row]));
            let mut point = json!({
                "size": json_size(size),
                "miss_ratio": miss_ratio,
                "byte_miss_ratio": byte_miss_ratios(summary, curve).map(|ratios| as_written(curve, row, ratios[row])),
                "misses": misses(summary, miss_ratio),
                "error": curve.errors().map(|errors| errors[row]),
            });
            if counts_tokens {
                point["byte_miss_ratio"] = Value::Null;
                for (name, value) in token_fields(*policy, curve, row) {
                    point[name] = value.map_or(Value::Null, |value| {
                        if name.ends_with("ratio") { value.into() } else { json_size(value) }
                    });
                }
            }
            if curve.coverage().is_some() {
                point["estimated"] = curve.is_estimate(size).into();
            }
            point
        });
        json!({
            "policy": policy,
            "unit": curve.unit().describe(),
            "sample_rate": sample_rate,
            "measured_up_to": curve.measured_up_to().map(json_size),
            "warnings": warnings,
            "points": points.collect::<Value>(),
        })
    });
    json!({"requests": summary.requests, "objects": summary.objects, "curves": curves.collect::<Value>()})
}
