//! A trace's miss ratio, request rate and working set, window by window.

use crate::base::error::Result;
use crate::base::named::Named;
use crate::base::progress::Progress;
use crate::base::units::{SizeUnit, format_count, format_duration, time_unit};
use crate::curve::{Fingerprint, SizeAxis};
use crate::figure::{Diagram, Layer, Mark, Scale};
use crate::mrc::{Policy, Profile, Start, Timeline};
use crate::session::Revision;
use crate::trace::{Period, TimeAxis};

const WINDOWS: usize = 100;

/// One quantity over time.
pub(super) struct Lane {
    pub(super) title: &'static str,
    pub(super) scale: Scale,
    pub(super) values: Vec<Option<f64>>,
}

pub(super) struct Lanes {
    pub(super) timeline: Timeline,
    pub(super) lanes: Vec<Lane>,
    /// The policy and size that the miss ratio is of.
    pub(super) subject: String,
}

impl Lanes {
    pub(super) fn new(
        profile: &Profile,
        (_, policy, size, _): Key,
        unit: SizeUnit,
        progress: &Progress,
    ) -> Result<Self> {
        let timeline = profile.timeline(WINDOWS);
        let ratios = timeline.miss_ratios(&profile.misses_by_window(&timeline, policy, size, progress)?);
        let sets = profile.working_sets(&timeline).into_iter().map(|set| Some(set * unit.shown_each()));
        let lanes = [
            Some(Lane { title: "Miss ratio", scale: Scale::Ratio, values: ratios }),
            (timeline.axis == TimeAxis::Time).then(|| Lane {
                title: "Requests a second",
                scale: Scale::Linear,
                values: timeline.rates(),
            }),
            Some(Lane { title: "Working set", scale: Scale::Size(SizeAxis::Linear, unit), values: sets.collect() }),
        ];
        let start = if profile.options.start == Start::Running && profile.reading.seeding.is_none() {
            ", starting empty"
        } else {
            ""
        };
        let subject = format!("{} at {}{start}", policy.title(), unit.format(size as f64));
        Ok(Self { timeline, lanes: lanes.into_iter().flatten().collect(), subject })
    }

    pub(super) fn end(&self) -> f64 {
        self.timeline.edges[self.timeline.edges.len() - 1]
    }

    pub(super) fn place_in_words(&self, place: f64) -> String {
        if self.timeline.axis == TimeAxis::Time { format_duration(place) } else { format_count(place) }
    }

    /// Each window's value from its start to its end.
    pub(super) fn steps<'a>(&'a self, lane: &'a Lane) -> impl Iterator<Item = [f64; 2]> + 'a {
        let windows = self.timeline.edges.array_windows::<2>().zip(&lane.values);
        windows.filter_map(|(edges, &value)| value.map(|value| edges.map(|edge| [edge, value]))).flatten()
    }

    /// The unit of the time axis, and its name.
    pub(super) fn unit(&self) -> (f64, &'static str) {
        if self.timeline.axis == TimeAxis::Time { time_unit(self.end()) } else { (1.0, "references") }
    }

    pub(super) fn diagrams(&self) -> impl Iterator<Item = Diagram> {
        let (unit, name) = self.unit();
        self.lanes.iter().enumerate().map(move |(index, lane)| {
            let points = self.steps(lane).map(|[place, value]| [place / unit, value]);
            let layer = Layer::new(if index == 0 { self.subject.as_str() } else { "" }, Mark::Line, 0, points);
            Diagram::new(
                lane.title,
                (&format!("Time ({name})"), Scale::Linear),
                (lane.title, lane.scale.clone()),
                vec![layer],
            )
        })
    }

    /// The edge nearest to `place`.
    pub(super) fn snapped(&self, place: f64) -> f64 {
        self.timeline
            .edges
            .iter()
            .copied()
            .min_by(|a, b| (a - place).abs().total_cmp(&(b - place).abs()))
            .unwrap_or(0.0)
    }

    pub(super) fn period(&self, [from, to]: [f64; 2]) -> Period {
        let to = Some(to).filter(|&to| to < self.end());
        match self.timeline.axis {
            TimeAxis::Time => Period::Seconds { from, to },
            TimeAxis::Requests => Period::References { from: from as u64, to: to.map(|to| to as u64) },
        }
    }

    pub(super) fn range(&self, period: Period) -> [f64; 2] {
        match period {
            Period::Seconds { from, to } => [from, to.unwrap_or(self.end())],
            Period::References { from, to } => [from as f64, to.map_or(self.end(), |to| to as f64)],
        }
    }
}

/// The trace, the cache, and the edition of a live curve.
pub(super) type Key = (Revision, Policy, u64, Option<Fingerprint>);
