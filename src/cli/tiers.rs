//! `kneescope tiers`.

use std::path::PathBuf;
use std::sync::Arc;

use serde_json::{Value, json};

use super::Failure;
use super::flags::{TraceFlags, choice, in_steps, read_size};
use super::output::{Output, figure_path, warn, watched};
use super::parameters::with_settings;
use super::size_list::SizeList;
use super::trace::{assumptions_from_empty, open_trace};
use crate::base::error::Result;
use crate::base::input::file_name;
use crate::base::notation::WrittenSize;
use crate::base::remedy::Warning;
use crate::base::units::AskedSize;
use crate::curve::SizeAxis;
use crate::figure::{Camera, Sheet, SheetRow, sample_note};
use crate::knee::Preset;
use crate::mrc::{InMemoryTrace, Policy};
use crate::tiers::{Explored, Grid, Hierarchy, MAX_TIERS, Selection, SizeScale, TierPoint, explore};

#[derive(Debug, clap::Args)]
pub struct Tiers {
    /// The trace, or - for standard input
    trace: PathBuf,
    /// One policy for all tiers, or one for each from the top
    #[arg(long, value_name = "P[,P..]", default_value = "lru", value_delimiter = ',', value_parser = choice::<Policy>())]
    policy: Vec<Policy>,
    /// The number of tiers, 2 or 3 [default: 2, or as many as --policy or --sizes names]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(2..=MAX_TIERS as i64))]
    tiers: Option<u8>,
    /// How sizes are chosen: even:N, best:N, iris:N, or a detector's name such as z [default: best:20]
    #[arg(long, value_name = "HOW", conflicts_with = "sizes")]
    select: Option<Selection>,
    /// Exactly this grid: give it once for each tier. A size of 0 leaves that tier out
    #[arg(long, value_name = "A,B,..")]
    sizes: Vec<SizeList<WrittenSize>>,
    /// Keep each object in one tier only, and move it down when it is evicted (LRU)
    #[arg(long)]
    exclusive: bool,
    /// A detector's starting values and rules [default: kneeliverse for z, as in the paper; otherwise default]
    #[arg(long, value_parser = choice::<Preset>())]
    preset: Option<Preset>,
    /// Change a detector's parameter; may be repeated
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<String>,
    /// Also run Even50 (Even10 for three tiers), and report the hypervolume as a share of its
    #[arg(long)]
    compare: bool,
    #[command(flatten)]
    flags: TraceFlags,
    #[command(flatten)]
    output: Output,
    /// Draw the points on the surface, which is computed for that
    #[arg(long, value_name = "FILE.svg|png", value_parser = figure_path)]
    plot: Option<PathBuf>,
    /// Draw the surface on log size axes [default: whichever suits the trace]
    #[arg(long, requires = "plot")]
    log: bool,
    /// Draw the surface on linear size axes
    #[arg(long, requires = "plot", conflicts_with = "log")]
    linear: bool,
}

fn suits_log(footprint: u64, run: impl Fn(&Selection) -> Result<Explored>, tiers: usize) -> Result<bool> {
    let mut sizes: Vec<Vec<u64>> = vec![vec![0]; tiers];
    sizes[0] = SizeScale::telling_sizes(footprint).into();
    let points: Vec<TierPoint> = run(&Selection::Given(sizes))?.points;
    let at = |size: u64| points.iter().find(|point| point.sizes[0] == size).map_or(1.0, |point| point.miss_ratio());
    Ok(SizeScale::suited(footprint, at) == SizeAxis::Log)
}

impl Tiers {
    pub(super) fn run(self) -> Result<(), Failure> {
        let hierarchy = self.hierarchy()?;
        let chosen = match self.select.clone().unwrap_or(Selection::USUAL) {
            Selection::Knees(options)
                if let Selection::Knees(options) =
                    Selection::knees(options.method, self.preset.unwrap_or(options.preset)) =>
            {
                Selection::Knees(Box::new(with_settings(*options, &self.set)?))
            }
            _ if !self.set.is_empty() => {
                return Err(Failure::Usage("--set needs --select with a detector's name".to_owned()));
            }
            other => {
                warn(
                    &self.trace,
                    &self.preset.map(|_| "--preset is used only by a detector under --select".to_owned()),
                );
                other
            }
        };
        self.output.check(self.plot.as_deref(), &self.flags.inputs_with(&self.trace))?;
        let (trace, reading, notation) = watched(self.trace.display(), |progress| {
            let stream = open_trace(&self.trace, &self.flags, progress)?;
            let reading = stream.reading.clone();
            let notation = self.flags.computing().notation(Some(&stream.reading), &self.policy);
            InMemoryTrace::read(stream, &self.flags.computing(), progress).map(|trace| (trace, reading, notation))
        })?;
        let warnings: Vec<String> = trace.warnings_under(hierarchy.policies[0]);
        warn(&self.trace, &warnings);
        let trace: &InMemoryTrace = trace.met_by(hierarchy.policies[0]);
        super::trace::warn_of_empty_start(&self.trace, &self.flags);
        let given: Vec<Vec<u64>> = self
            .sizes
            .iter()
            .map(|sizes| {
                let asked: Vec<AskedSize> =
                    sizes.sizes().iter().map(|size| read_size(size, &self.trace, notation)).collect();
                Ok(in_steps(&asked, &self.trace, trace.options.unit, &reading)?
                    .fixed(trace.footprint)
                    .unwrap_or_default())
            })
            .collect::<Result<_>>()?;
        let run = |selection: &Selection| {
            watched(selection, |progress| explore(trace, &hierarchy, selection, &[], progress, &|_| {}))
                .map_err(|error| error.in_file(&self.trace))
        };
        let explored = run(&if given.is_empty() { chosen } else { Selection::Given(given) })?;
        let count = hierarchy.baseline_sizes();
        let surface = (self.compare || self.plot.is_some()).then(|| run(&Selection::Surface(count))).transpose()?;
        let baseline =
            surface.as_ref().map(|surface| surface.even_part(count, hierarchy.passes_for_even(trace, count)));
        self.report(&explored, baseline.as_ref(), trace.requests(), &warnings)?;
        let is_log: bool =
            self.log || (self.plot.is_some() && !self.linear && suits_log(trace.footprint, run, hierarchy.tiers())?);
        let surface = if is_log { Some(run(&Selection::LogSurface(count))?) } else { surface };
        if let Some((path, grid)) = self.plot.as_ref().zip(surface.and_then(|surface| Grid::new(&surface, 0))) {
            let one_tier: Option<String> = explored.one_tier().map(|found| found.in_words());
            let notes = one_tier.into_iter().chain(sample_note(explored.sample_rate));
            let notes = notes.chain(warnings.iter().map(|text| Warning::of(text).in_words()));
            let row = SheetRow {
                name: format!("{}, {}", file_name(&self.trace), hierarchy.title()),
                grid: Some(Arc::new(grid)),
                baseline: baseline.as_ref(),
                selections: vec![Some(&explored)],
            };
            let sheet = Sheet { columns: vec![explored.selection.title()], rows: vec![row], camera: Camera::default() };
            sheet.figure(notes.chain([assumptions_from_empty(&self.flags)]).collect()).write(path)?;
        }
        Ok(())
    }

    fn hierarchy(&self) -> Result<Hierarchy, Failure> {
        let tiers = self.tiers.map_or_else(|| self.policy.len().max(self.sizes.len()).max(2), usize::from);
        if ![1, tiers].contains(&self.policy.len()) || ![0, tiers].contains(&self.sizes.len()) {
            return Err(Failure::Usage(format!(
                "{tiers} tiers need one policy or {tiers}, and --sizes {tiers} times or not at all"
            )));
        }
        let hierarchy = Hierarchy {
            policies: self.policy.iter().copied().cycle().take(tiers).collect(),
            is_exclusive: self.exclusive,
        };
        hierarchy.check(self.flags.computing().unit).map_err(|error| Failure::Usage(error.to_string()))?;
        Ok(hierarchy)
    }

    fn report(
        &self,
        explored: &Explored,
        baseline: Option<&Explored>,
        requests: u64,
        warnings: &[String],
    ) -> Result<()> {
        let tiers = explored.hierarchy.tiers();
        let mut points: Vec<Value> = Vec::new();
        let mut rows: Vec<Value> = Vec::new();
        for (index, point) in explored.points.iter().enumerate() {
            let misses: Vec<u64> =
                point.passed[..tiers].iter().map(|share| (share * requests as f64).round() as u64).collect();
            let [l1, l2, l3] = point.sizes;
            let is_on_front = explored.is_on_front(index);
            points.push(json!({"sizes": point.sizes[..tiers], "miss_ratio": point.miss_ratio(), "tier_misses": misses, "non_dominated": is_on_front}));
            rows.push(
                json!({"l1": l1, "l2": l2, "l3": l3, "miss_ratio": point.miss_ratio(), "non_dominated": is_on_front}),
            );
            if let Some(ratio) = point.token_miss_ratio() {
                points[index]["token_miss_ratio"] = ratio.into();
                rows[index]["token_miss_ratio"] = ratio.into();
            }
        }
        let mut whole = json!({
            "footprint": explored.footprint, "requests": requests, "unit": explored.unit.describe(), "sample_rate": explored.sample_rate,
            "policies": explored.hierarchy.policies, "selection": explored.selection.to_string(),
            "hypervolume": explored.hypervolume, "rni": explored.rni(), "simulations": explored.simulations,
        });
        let share = baseline.and_then(|baseline| explored.hypervolume_share(baseline));
        if let Some(baseline) = baseline {
            whole["baseline"] = json!({"selection": baseline.selection.to_string(), "hypervolume": baseline.hypervolume, "simulations": baseline.simulations});
            whole["hypervolume_share"] = json!(share);
        }
        let one_tier: Option<String> = explored.one_tier().map(|found| found.in_words());
        whole["one_tier"] = json!(one_tier);
        if !self.output.json {
            one_tier.iter().for_each(|words| super::output::say(format_args!("note: {words}")));
            let share = share.map_or_else(String::new, |share| format!(" ({:.1}% of the even grid's)", 100.0 * share));
            super::output::say(format_args!(
                "note: hypervolume {:.6}{share}, RNI {:.2}, {} simulations",
                explored.hypervolume,
                explored.rni(),
                explored.simulations
            ));
        }
        whole["warnings"] = warnings.into();
        whole["points"] = points.into();
        let counts_tokens: bool = explored.points.iter().any(|point| point.token_miss_ratio().is_some());
        let ratios: &[&str] = &["miss_ratio", "token_miss_ratio"][..1 + usize::from(counts_tokens)];
        self.output.emit(&whole, &[&["l1", "l2", "l3"][..tiers], ratios, &["non_dominated"]].concat(), &rows)
    }
}
