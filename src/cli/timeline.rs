//! `kneescope timeline`.

use std::path::PathBuf;

use serde_json::json;

use super::Failure;
use super::flags::{TraceFlags, choice, in_steps, read_size};
use super::output::{Output, figure_path, json_size, say, warn, watched};
use super::size_list::SizeList;
use super::trace::{assumptions_from_empty, open_trace};
use crate::base::notation::WrittenSize;
use crate::base::units::{AskedSize, format_bytes, format_count};
use crate::figure::{Diagram, Layer, Mark, Scale, sample_note};
use crate::mrc::{CapacityUnit, MrcOptions, Policy, Start, WindowedMisses, windowed_misses};
use crate::trace::TimeAxis;

/// Windows times sizes. Each takes a few numbers in memory.
const MAX_ROWS: usize = 20_000_000;
/// The same for a figure, which holds every point as text.
const MAX_PLOTTED_ROWS: usize = 2_000_000;

#[derive(Debug, clap::Args)]
pub struct Timeline {
    /// A trace, or - for standard input
    trace: PathBuf,
    /// The cache sizes, such as 1000,100k or 64MiB or 10%
    #[arg(long, value_name = "A,B,..", required = true)]
    sizes: Vec<SizeList<WrittenSize>>,
    /// The cache's policy
    #[arg(long, value_name = "P", default_value = "lru", value_parser = choice::<Policy>())]
    policy: Policy,
    /// How many windows
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    windows: u32,
    /// What is equal in them. A trace with no times is split by its requests
    #[arg(long, default_value = "time", value_parser = choice::<TimeAxis>())]
    by: TimeAxis,
    #[command(flatten)]
    flags: TraceFlags,
    #[command(flatten)]
    output: Output,
    /// Draw the miss ratios over time
    #[arg(long, value_name = "FILE.svg|png", value_parser = figure_path)]
    plot: Option<PathBuf>,
}

impl Timeline {
    pub(super) fn run(self) -> Result<(), Failure> {
        let limit: usize = if self.plot.is_some() { MAX_PLOTTED_ROWS } else { MAX_ROWS };
        if SizeList::all(&self.sizes).count().saturating_mul(self.windows as usize) > limit {
            let with_plot: &str = if self.plot.is_some() { " with --plot" } else { "" };
            let limit: String = format_count(limit as f64);
            return Err(Failure::Usage(format!(
                "windows times sizes may be at most {limit}{with_plot}; ask for fewer"
            )));
        }
        self.output.check(self.plot.as_deref(), std::slice::from_ref(&self.trace))?;
        let mut is_seeded: bool = false;
        let WindowedMisses { timeline, by_size, sample_rate, warnings } = watched(self.trace.display(), |progress| {
            let stream = open_trace(&self.trace, &self.flags, progress)?;
            let notation = self.flags.computing().notation(Some(&stream.reading), &[self.policy]);
            let asked: Vec<AskedSize> =
                SizeList::all(&self.sizes).map(|size| read_size(size, &self.trace, notation)).collect();
            let sizes = in_steps(&asked, &self.trace, self.flags.computing().unit, &stream.reading)?;
            is_seeded = stream.reading.seeding.is_some() && self.flags.start_for(&stream.reading) == Start::Running;
            let start: Start = if is_seeded { Start::Running } else { Start::Empty };
            let options = MrcOptions { sizes, start, ..self.flags.computing() };
            windowed_misses(stream, self.policy, &options, (self.by, self.windows as usize), progress)
        })?;
        warn(&self.trace, &warnings);
        if !is_seeded {
            super::trace::warn_of_empty_start(&self.trace, &self.flags);
        }
        if timeline.axis != self.by {
            say(format_args!(
                "note: {}: the trace has no times that differ, so start and end count references",
                self.trace.display()
            ));
        }
        let ratios: Vec<(u64, Vec<Option<f64>>)> =
            by_size.iter().map(|(size, misses)| (*size, timeline.miss_ratios(misses))).collect();
        let windows = timeline.edges.array_windows().zip(&timeline.requests).enumerate();
        let rows = windows.flat_map(|(window, (edges, requests))| {
            let [start, end] = edges.map(json_size);
            ratios.iter().map(move |(size, ratios)| {
                json!({"window": window, "start": start, "end": end, "size": size, "requests": requests, "miss_ratio": ratios[window]})
            })
        });
        let head = [("policy", json!(self.policy)), ("by", json!(timeline.axis))];
        self.output.stream(&head, "windows", &["window", "start", "end", "size", "requests", "miss_ratio"], rows)?;
        let Some(path) = &self.plot else { return Ok(()) };
        let layers = ratios.iter().enumerate().map(|(colour, (size, ratios))| {
            let points = timeline.edges.iter().zip(ratios).filter_map(|(&start, &ratio)| Some([start, ratio?]));
            let in_words = if self.flags.computing().unit == CapacityUnit::Bytes { format_bytes } else { format_count };
            Layer::new(format!("Size {}", in_words(*size as f64)), Mark::Line, colour, points)
        });
        let across = if timeline.axis == TimeAxis::Time { "Time (s)" } else { "References" };
        let mut plot =
            Diagram::new("Timeline", (across, Scale::Linear), ("Miss ratio", Scale::Ratio), layers.collect()).plot();
        plot.notes.push(assumptions_from_empty(&self.flags));
        plot.notes.extend(sample_note(sample_rate));
        Ok(plot.figure().write(path)?)
    }
}
