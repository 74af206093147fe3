//! What the Tiers view shows this frame.

use std::sync::Arc;

use crate::app::context::{TierRequest, ViewContext};
use crate::curve::SizeAxis;
use crate::mrc::{CapacityUnit, Policy};
use crate::session::Source;
use crate::tiers::{CostModel, Explored, Grid, MAX_SELECTIONS, Selection, TierSetup};

/// A slow surface is first drawn with this many sizes.
const PREVIEW_SIZES: u16 = 8;

pub(super) struct Study<'a> {
    pub(super) source: &'a Source,
    pub(super) setup: &'a TierSetup,
    pub(super) axis: SizeAxis,
    pub(super) surface: Option<&'a Explored>,
    pub(super) baseline: Option<&'a Explored>,
    /// In the order of the setup's; `None` until it is computed.
    pub(super) selections: Vec<Option<&'a Explored>>,
    pub(super) grid: Option<Arc<Grid>>,
    /// `None` while the size of an object is unknown.
    pub(super) cost_model: Option<Arc<CostModel>>,
    /// The mean size of an object, if capacity counts objects and the trace gives their sizes.
    pub(super) mean_object_bytes: Option<f64>,
    pub(super) counts_objects: bool,
}

/// The grid and the market, with what they were made from.
#[derive(Default)]
pub(super) struct StudyCache {
    key: Option<(u64, crate::session::Revision, [usize; 2], u64, SizeAxis)>,
    grid: Option<Arc<Grid>>,
    cost_model: Option<Arc<CostModel>>,
}

impl<'a> Study<'a> {
    pub(super) fn new(context: &ViewContext<'a>, slice: u64, cache: &mut StudyCache) -> Option<Self> {
        let session = context.session;
        let setup = &context.session.document().tiers;
        let (source, loaded) = session.selected_trace()?;
        let find = |selection: &Selection| loaded.explored(&setup.hierarchy, selection);
        let part = context
            .explorer
            .part
            .as_ref()
            .filter(|(revision, part)| *revision == source.revision && part.hierarchy == setup.hierarchy)
            .map(|(_, part)| part.as_ref());
        let rows = |surface: &&Explored| surface.points.chunk_by(|a, b| a.sizes[0] == b.sizes[0]).count();
        let finest = |axis: SizeAxis| {
            let coarser =
                [PREVIEW_SIZES, setup.hierarchy.baseline_sizes()].map(|count| Selection::surface(axis, count));
            let part = part.filter(|part| part.selection.surface_axis() == Some(axis));
            find(&setup.surface(axis)).or_else(|| coarser.iter().filter_map(find).chain(part).max_by_key(rows))
        };
        let axis: SizeAxis = session.view.tier_axis;
        // Prices come from the linear surface, so that the answer does not depend on how it is drawn.
        let surface = finest(SizeAxis::Linear);
        let drawn = finest(axis).or_else(|| finest(SizeAxis::Linear));
        let selections: Vec<Option<&Explored>> = setup.selections.iter().take(MAX_SELECTIONS).map(find).collect();
        let (reading, summary) = loaded.trace.as_ref()?;
        let counts_objects: bool = source.settings.mrc.unit == CapacityUnit::Objects && reading.block_size.is_none();
        let mean_object_bytes: Option<f64> = summary.unique_bytes.map(|bytes| bytes as f64 / summary.objects as f64);
        let key = (
            session.edition(),
            source.revision,
            [surface, drawn].map(|each| each.map_or(0, |each| each.points.len())),
            slice,
            axis,
        );
        if cache.key.replace(key) != Some(key) {
            cache.grid = drawn.and_then(|surface| Grid::new(surface, slice)).map(Arc::new);
            let bytes_each = surface.and_then(|surface| {
                surface.unit.bytes_each().or(setup.object_bytes.map(|bytes| bytes.get() as f64)).or(mean_object_bytes)
            });
            let points =
                surface.iter().chain(selections.iter().flatten()).flat_map(|explored| explored.points_worth_pricing());
            let exact = loaded.entries.iter().filter(|entry| entry.sample_rate == 1.0);
            let curves = setup.hierarchy.policies.iter().enumerate().filter_map(|(depth, &policy)| {
                Some((depth, exact.clone().find(|entry| entry.policy == Some(policy))?))
            });
            let points = points.chain(curves.flat_map(|(depth, entry)| {
                surface.map(|surface| surface.points_alone(depth, &entry.data.curve)).unwrap_or_default()
            }));
            cache.cost_model = bytes_each.map(|bytes| {
                Arc::new(CostModel::new(points, &setup.devices[..setup.hierarchy.tiers()], &setup.origin, bytes))
            });
        }
        let baseline: Option<&Explored> = find(&Selection::Even(setup.hierarchy.baseline_sizes()));
        Some(Self {
            source,
            setup,
            axis,
            surface: surface.or(drawn),
            baseline,
            selections,
            grid: cache.grid.clone(),
            cost_model: cache.cost_model.clone(),
            mean_object_bytes,
            counts_objects,
        })
    }

    pub(super) fn is_complete(&self) -> bool {
        self.baseline.is_some() && self.selections.iter().all(Option::is_some)
    }

    /// What a figure is of.
    pub(super) fn note(&self) -> String {
        let remarks = [(self.source.is_synthetic(), "; synthetic"), (!self.is_complete(), "; still being simulated")];
        let remarks: String = remarks.into_iter().filter(|(holds, _)| *holds).map(|(_, text)| text).collect();
        format!("{}, {}{remarks}", self.source.name, self.setup.hierarchy.title())
    }

    pub(super) fn focused(&self, focus: usize) -> Option<&'a Explored> {
        *self.selections.get(focus).or(self.selections.last())?
    }

    /// A quick surface comes first. A slow one comes last, after a preview and the selections.
    pub(super) fn requests(&self) -> Vec<TierRequest> {
        let hierarchy = &self.setup.hierarchy;
        let is_quick = hierarchy.tiers() > 2
            || (hierarchy.policies.last() == Some(&Policy::Lru)
                && self.source.settings.mrc.unit == CapacityUnit::Objects);
        let first: Selection =
            if is_quick { self.setup.surface(self.axis) } else { Selection::surface(self.axis, PREVIEW_SIZES) };
        let selections = self.setup.selections.iter().take(MAX_SELECTIONS).cloned();
        let (baseline, others): (Vec<Selection>, Vec<Selection>) =
            selections.partition(|selection| *selection == Selection::Even(hierarchy.baseline_sizes()));
        let all = std::iter::once(first)
            .chain(others)
            .chain([self.axis, SizeAxis::Linear].map(|axis| self.setup.surface(axis)))
            .chain(baseline);
        all.map(|selection| TierRequest { revision: self.source.revision, hierarchy: hierarchy.clone(), selection })
            .collect()
    }
}
