//! `kneescope split`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::{Value, json};

use super::curve_or_trace::{KindFlags, Opened};
use super::flags::{SizeFlags, TraceFlags, named_value, read_size};
use super::grouped::{GroupFlags, Grouped, size_in};
use super::output::{Output, figure_path, say, watched};
use super::{Failure, trace};
use crate::advice::{AskedCurve, Comparison, DivisionSetup, Effort, Part, Parts, Terms};
use crate::base::error::{Error, Result, quoted};
use crate::base::input::file_name;
use crate::base::notation::{Notation, WrittenSize};
use crate::base::progress::Progress;
use crate::curve::{Curve, Outline, SizeAxis, curve_title};
use crate::figure::{Frame, OwnCurve, OwnCurves, PageLayout};
use crate::mrc::{CapacityUnit, Keep, Profile, SharedCache, Start, Weighting};
use crate::trace::GroupTag;

#[derive(Debug, clap::Args)]
pub struct Split {
    /// One trace, to divide among its groups, or several traces and curves
    #[arg(value_name = "TRACE|CURVE", required = true)]
    inputs: Vec<PathBuf>,
    /// The size to divide, such as 50000, 1GiB or 10% of the footprint
    #[arg(long, value_name = "SIZE")]
    total: WrittenSize,
    /// How much each miss of a group or a file counts. It can be repeated [default: 1]
    #[arg(long, value_name = "NAME=W", value_parser = weight)]
    weight: Vec<(String, f64)>,
    /// The least that a group or a file gets, as a size or a share of the total. It can be repeated
    #[arg(long, value_name = "NAME=SIZE", value_parser = minimum)]
    minimum: Vec<(String, WrittenSize)>,
    #[command(flatten)]
    groups: GroupFlags,
    #[command(flatten)]
    kind: KindFlags,
    #[command(flatten)]
    flags: TraceFlags,
    #[command(flatten)]
    output: Output,
    /// Draw each one's curve, with its share marked
    #[arg(long, value_name = "FILE.svg|png", value_parser = figure_path)]
    plot: Option<PathBuf>,
}

fn weight(text: &str) -> Result<(String, f64), &'static str> {
    named_value(text, |number| number.parse().ok().filter(|weight| (0.0..=1e9).contains(weight)))
        .ok_or("give a name and a number from 0, such as user=2")
}

fn minimum(text: &str) -> Result<(String, WrittenSize), &'static str> {
    named_value(text, |size| size.parse().ok()).ok_or("give a name and a size, such as user=64MiB or user=10%")
}

impl Split {
    pub(super) fn run(self) -> Result<(), Failure> {
        let paths: Vec<PathBuf> = trace::files_among(&self.inputs)?;
        self.output.check(self.plot.as_deref(), &paths)?;
        let (parts, comparison) = watched("Dividing", |progress| match &paths[..] {
            [only] if self.is_trace(only, progress)? => {
                self.among_groups(only, progress).map_err(|error| error.in_file(only))
            }
            _ => self.among_files(&paths, progress),
        })?;
        if parts.has_assumed_traffic {
            say(
                "note: a curve does not say how busy it is, so each counts as much as the others; to change that, give --weight",
            );
        }
        say(format_args!("note: {}", comparison.verdict(&parts)));
        let row = |(index, part): (usize, &Part)| {
            let size: u64 = comparison.best.sizes[index];
            json!({
                "name": part.name,
                "size": size,
                "size_bytes": parts.unit.bytes_each().map(|each| (size as f64 * each) as u64),
                "miss_ratio": comparison.best.ratios[index],
                "miss_ratio_equal": comparison.equal.ratios[index],
            })
        };
        let rows: Vec<Value> = parts.all.iter().enumerate().map(row).collect();
        let whole = json!({
            "total": comparison.total,
            "unit": parts.unit.describe(),
            "by": self.groups.by,
            "miss_ratio": comparison.best.ratio(&parts),
            "miss_ratio_equal": comparison.equal.ratio(&parts),
            "miss_ratio_shared": comparison.undivided,
            "pays": comparison.pays(&parts),
            "is_estimate": comparison.is_estimate,
            "shares": rows,
        });
        self.output.emit(&whole, &["name", "size", "size_bytes", "miss_ratio", "miss_ratio_equal"], &rows)?;
        Ok(self.plot.iter().try_for_each(|path| self.draw(path, &parts, &comparison))?)
    }

    /// A pipe cannot be looked into first, and is taken for a trace.
    fn is_trace(&self, path: &Path, progress: &Progress) -> Result<bool> {
        Ok(self.flags.group_by.is_some()
            || !path.is_file()
            || matches!(self.kind.open(path, &self.flags, progress)?, Opened::Trace(_)))
    }

    /// With the ratios that are asked for, and whether it only comes close between its points.
    fn counted(&self, curve: Curve, is_of_trace: bool) -> (Arc<Curve>, bool) {
        let curve: Curve = (self.groups.by == Weighting::Bytes).then(|| curve.by_bytes()).flatten().unwrap_or(curve);
        let is_rough: bool = is_of_trace && AskedCurve::is_rough(&curve, self.groups.policy);
        (Arc::new(curve), is_rough)
    }

    fn among_groups(&self, path: &Path, progress: &Progress) -> Result<(Parts, Comparison)> {
        let GroupFlags { by, hide_names, .. } = self.groups;
        let Grouped { breakdown, notation, .. } =
            self.groups.read(path, &self.flags, SharedCache::OneSize, progress)?;
        let curves = breakdown.own_curves(progress)?.into_iter().map(|own| Some(self.counted(own?.curve, true)));
        let parts = Parts::of_groups(&breakdown, curves, by, hide_names)?;
        let comparison: Comparison = self.divide(&parts, path, notation, breakdown.footprint(progress)? as f64)?;
        let comparison: Comparison = comparison.simulated_on(&breakdown, &parts, by, progress)?;
        Ok((parts, comparison))
    }

    fn among_files(&self, paths: &[PathBuf], progress: &Progress) -> Result<(Parts, Comparison)> {
        let GroupFlags { policy, by, .. } = self.groups;
        let mut all: Vec<Part> = Vec::new();
        // One for each part that must be simulated again at its share.
        let mut profiles: Vec<Option<Profile>> = Vec::new();
        let mut is_estimate: bool = false;
        let mut notation: Notation = Notation::Standard;
        for path in paths {
            let is_namesake = |other: &PathBuf| other != path && file_name(other) == file_name(path);
            let name: String = if paths.iter().any(is_namesake) { path.display().to_string() } else { file_name(path) };
            match self.kind.open(path, &self.flags, progress)? {
                Opened::Curves(curves) => {
                    for named in curves {
                        all.push(Part::new(
                            curve_title(&name, &named.name),
                            Some(self.counted(named.curve, false).0),
                            None,
                            false,
                        ));
                        profiles.push(None);
                    }
                }
                Opened::Trace(stream) => {
                    let options = self.flags.for_curves(path, &stream.reading, &[policy], &SizeFlags::default())?;
                    notation = options.notation(Some(&stream.reading), &[policy]);
                    let keep = Keep { references: options.unit == CapacityUnit::Bytes, ..Keep::default() };
                    let profile = Profile::keeping(*stream, &[policy], &options, keep, progress)?;
                    let computed = trace::curves_of(path, &profile, &[policy], progress)?;
                    computed.errors.into_iter().try_for_each(Err)?;
                    for (_, mrc) in computed.curves {
                        is_estimate |= mrc.sample_rate < 1.0 || options.start == Start::Running;
                        let (curve, is_rough) = self.counted(mrc.curve, true);
                        all.push(Part::new(
                            name.clone(),
                            Some(curve),
                            Some(profile.of(policy).traffic().amount(by)),
                            is_rough,
                        ));
                    }
                    profiles.push(Some(profile).filter(|_| all.last().is_some_and(|part| part.is_rough)));
                }
            }
        }
        let parts = Parts::new(all)?;
        let ratios_at = |index: usize, sizes: &[u64]| {
            let Some(profile) = &profiles[index] else { return Ok(Vec::new()) };
            let evaluator = profile.evaluator(policy, progress)?;
            sizes.iter().map(|&size| evaluator.miss_ratio(size, by, &progress.silent())).collect()
        };
        let mut comparison: Comparison =
            self.divide(&parts, &paths[0], notation, parts.footprint())?.simulated(&parts, ratios_at)?;
        comparison.is_estimate = is_estimate;
        Ok((parts, comparison))
    }

    fn divide(&self, parts: &Parts, path: &Path, notation: Notation, footprint: f64) -> Result<Comparison> {
        let mut setup = DivisionSetup::default();
        for (name, weight) in &self.weight {
            setup.set_terms(Terms { weight: *weight, ..setup.terms_of(name) });
        }
        for (name, size) in &self.minimum {
            setup.set_terms(Terms { minimum: Some(read_size(size, path, notation)), ..setup.terms_of(name) });
        }
        let is_unknown =
            |name: &&String| parts.all.iter().all(|part| GroupTag::named(&part.name) != GroupTag::named(name));
        if let Some(name) = setup.names().find(is_unknown) {
            let known: Vec<String> = parts.all.iter().map(|part| quoted(&part.name)).collect();
            return Err(Error::invalid_option(format!(
                "nothing is called {}; there are {}",
                quoted(name),
                known.join(", ")
            )));
        }
        parts.divide(size_in(&self.total, path, notation, parts.unit, footprint)?, &setup, Effort::Full)
    }

    fn draw(&self, path: &Path, parts: &Parts, comparison: &Comparison) -> Result<()> {
        let outlines: Vec<Option<Outline>> =
            parts.all.iter().map(|part| part.curve.as_deref().map(Outline::new)).collect();
        let curves = parts.all.iter().zip(&outlines).map(|(part, outline)| {
            Some(OwnCurve {
                name: part.name.clone(),
                curve: part.curve.as_ref()?,
                outline: outline.as_ref()?,
                knees: Vec::new(),
            })
        });
        let frame =
            Frame { is_by_bytes: self.groups.by == Weighting::Bytes, ..Frame::new(SizeAxis::Linear, parts.unit) };
        let total: (f64, String) =
            (comparison.total as f64 * parts.unit.shown_each(), parts.unit.format(comparison.total as f64));
        let own = OwnCurves {
            frame,
            bounds: None,
            curves: curves.collect(),
            has_rest: false,
            picked: None,
            size: Some(total),
        };
        let mut plot = own.plot(Some((parts, comparison.shown())));
        plot.notes.extend([comparison.verdict(parts), trace::assumptions(&self.flags)]);
        plot.figure_on(&PageLayout::default()).write(path)
    }
}
