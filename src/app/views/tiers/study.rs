//! What the Tiers view shows this frame.

use std::sync::Arc;

use crate::app::context::{Derived, Jobs, TierRequest, ViewContext};
use crate::curve::SizeAxis;
use crate::figure::sample_note;
use crate::mrc::{CapacityUnit, Policy};
use crate::session::{Revision, Source, TierPage};
use crate::tiers::{
    Enquiry, Explored, Goal, Grid, Hierarchy, MAX_SELECTIONS, Pricing, PricingInputs, Selection, TierSetup,
};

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
    /// `None` until a surface has arrived.
    pub(super) pricing_inputs: Option<PricingInputs>,
    /// Of this trace and hierarchy, but perhaps a few frames behind the other inputs.
    pub(super) pricing: Option<Arc<Pricing>>,
    /// The mean size of an object, if capacity counts objects and the trace gives their sizes.
    pub(super) mean_object_bytes: Option<f64>,
    pub(super) counts_objects: bool,
    /// Whether a linear surface is finished, so that there are prices whatever is cancelled.
    has_lasting_prices: bool,
}

/// What is kept from frame to frame.
#[derive(Default)]
pub(super) struct StudyCache {
    /// The grid, with the surface and the slice that it was cut from.
    grid: Option<(Arc<Explored>, u64, Option<Arc<Grid>>)>,
    /// The trace and the hierarchy that `pricing` is of.
    priced: Option<(Revision, Hierarchy)>,
    pub(super) pricing: Derived<PricingInputs, Option<Arc<Pricing>>>,
}

impl StudyCache {
    fn grid(&mut self, surface: &Arc<Explored>, slice: u64) -> Option<Arc<Grid>> {
        self.grid.take_if(|(old, old_slice, _)| !Arc::ptr_eq(old, surface) || *old_slice != slice);
        let (.., grid) =
            self.grid.get_or_insert_with(|| (surface.clone(), slice, Grid::new(surface, slice).map(Arc::new)));
        grid.clone()
    }
}

impl<'a> Study<'a> {
    pub(super) fn new(context: &ViewContext<'a>, slice: u64, cache: &mut StudyCache) -> Option<Self> {
        let session = context.session;
        let setup = &context.session.document().tiers;
        let (source, loaded) = session.selected_trace()?;
        let find =
            |selection: &Selection| loaded.explored.iter().find(|explored| explored.is_of(&setup.hierarchy, selection));
        let partial = (context.explorer.part.as_ref())
            .filter(|(revision, part)| *revision == source.revision && part.hierarchy == setup.hierarchy)
            .map(|(_, part)| part);
        let rows = |surface: &&Arc<Explored>| surface.points.chunk_by(|a, b| a.sizes[0] == b.sizes[0]).count();
        let finest = |axis: SizeAxis| {
            let coarser =
                [PREVIEW_SIZES, setup.hierarchy.baseline_sizes()].map(|count| Selection::surface(axis, count));
            let partial = partial.filter(|part| part.selection.surface_axis() == Some(axis));
            find(&setup.surface(axis)).or_else(|| coarser.iter().filter_map(find).chain(partial).max_by_key(rows))
        };
        let axis = session.view.tier_axis;
        let linear = finest(SizeAxis::Linear);
        let drawn = finest(axis).or(linear);
        let selections = setup.selections.iter().take(MAX_SELECTIONS).map(find);
        let (reading, summary) = loaded.trace.as_ref()?;
        let mean_object_bytes = summary.unique_bytes.map(|bytes| bytes as f64 / summary.objects as f64);
        let exact = loaded.entries.iter().filter(|entry| entry.sample_rate == 1.0);
        let of_hierarchy = || loaded.explored.iter().filter(|each| each.hierarchy == setup.hierarchy);
        // Prices come from the linear surface, so that the answer does not depend on how it is drawn.
        let pricing_inputs = linear.map(|surface| PricingInputs {
            setup: setup.clone(),
            surface: surface.clone(),
            selections: selections.clone().flatten().cloned().collect(),
            searches: of_hierarchy().chain(partial).filter(|each| each.selection.is_of_purchases()).cloned().collect(),
            exact_curves: exact.filter_map(|entry| Some((entry.policy?, entry.data.curve.clone()))).collect(),
            mean_object_bytes,
        });
        Some(Self {
            source,
            setup,
            axis,
            surface: linear.or(drawn).map(Arc::as_ref),
            baseline: find(&Selection::Even(setup.hierarchy.baseline_sizes())).map(Arc::as_ref),
            selections: selections.map(|found| found.map(Arc::as_ref)).collect(),
            grid: drawn.and_then(|surface| cache.grid(surface, slice)),
            pricing_inputs,
            pricing: None,
            mean_object_bytes,
            has_lasting_prices: of_hierarchy().any(|each| each.selection.surface_axis() == Some(SizeAxis::Linear)),
            counts_objects: source.settings.mrc.unit == CapacityUnit::Objects && reading.block_size.is_none(),
        })
    }

    /// Takes the latest prices, and has them computed anew if their inputs have changed.
    pub(super) fn with_prices(mut self, jobs: &Jobs, cache: &mut StudyCache) -> Self {
        let subject = self.pricing_inputs.as_ref().map(|_| (self.source.revision, self.setup.hierarchy.clone()));
        if cache.priced != subject {
            cache.priced = subject;
            cache.pricing = Derived::default();
        }
        if let Some(inputs) = self.pricing_inputs.clone() {
            let prepare = |inputs: &PricingInputs| {
                let inputs = inputs.clone();
                move |_: &_| Ok(inputs.price().map(Arc::new))
            };
            self.pricing = cache.pricing.update(jobs, "Pricing the tiers", inputs, prepare).cloned().flatten();
        }
        self
    }

    /// For an export, which must not have older prices. In the moment that the job is behind, they are computed here.
    pub(super) fn current_pricing(&self, cache: &StudyCache) -> Option<Arc<Pricing>> {
        let inputs = self.pricing_inputs.as_ref()?;
        cache.pricing.value_for(inputs).cloned().unwrap_or_else(|| inputs.price().map(Arc::new))
    }

    pub(super) fn is_complete(&self) -> bool {
        self.baseline.is_some() && self.selections.iter().all(Option::is_some)
    }

    /// The search that the Cost page needs. A suggested budget or target waits until it has stopped moving.
    fn purchases(&self) -> Option<Selection> {
        let pricing = self.pricing.as_ref().filter(|_| self.has_lasting_prices)?;
        let budget = self.setup.budget_dollars.or(self.is_complete().then_some(pricing.budget_dollars));
        let target = self.setup.target_micros.or(self.is_complete().then_some(pricing.target_micros));
        let enquiry = Enquiry {
            devices: self.setup.devices.get(..self.setup.hierarchy.tiers())?.to_vec(),
            origin: self.setup.origin.clone(),
            bytes_each: self.pricing_inputs.as_ref()?.bytes_each()?,
            goals: budget.map(Goal::Budget).into_iter().chain(target.map(Goal::Target)).collect(),
        };
        (!enquiry.goals.is_empty()).then(|| Selection::Purchases(Box::new(enquiry)))
    }

    /// Whether both answers are those of a finished search.
    pub(super) fn is_searched(&self) -> bool {
        let wanted: Option<Selection> = self.purchases();
        let mut searches = self.pricing_inputs.iter().flat_map(|inputs| &inputs.searches);
        self.is_complete() && searches.any(|search| search.is_complete && Some(&search.selection) == wanted.as_ref())
    }

    /// What a figure is of.
    pub(super) fn notes(&self) -> Vec<String> {
        let remarks = [(self.source.is_synthetic(), "; synthetic"), (!self.is_complete(), "; still being simulated")];
        let remarks: String = remarks.into_iter().filter(|(holds, _)| *holds).map(|(_, text)| text).collect();
        let subject = format!("{}, {}{remarks}", self.source.name, self.setup.hierarchy.title());
        std::iter::once(subject).chain(self.sample_note()).collect()
    }

    pub(super) fn sample_note(&self) -> Option<String> {
        sample_note(self.surface?.sample_rate)
    }

    pub(super) fn focused(&self, focus: usize) -> Option<&'a Explored> {
        *self.selections.get(focus).or(self.selections.last())?
    }

    /// A quick surface comes first. A slow one comes last, after a preview and the selections.
    pub(super) fn requests(&self, page: TierPage) -> Vec<TierRequest> {
        let hierarchy = &self.setup.hierarchy;
        let is_quick = hierarchy.tiers() > 2
            || (hierarchy.policies.last() == Some(&Policy::Lru)
                && self.source.settings.mrc.unit == CapacityUnit::Objects);
        let first = if is_quick { self.setup.surface(self.axis) } else { Selection::surface(self.axis, PREVIEW_SIZES) };
        let selections = self.setup.selections.iter().take(MAX_SELECTIONS).cloned();
        let (baseline, others): (Vec<_>, Vec<_>) =
            selections.partition(|selection| *selection == Selection::Even(hierarchy.baseline_sizes()));
        let all = std::iter::once(first)
            .chain(self.purchases().filter(|_| page == TierPage::Cost))
            .chain(others)
            .chain([self.axis, SizeAxis::Linear].map(|axis| self.setup.surface(axis)))
            .chain(baseline);
        all.map(|selection| TierRequest { revision: self.source.revision, hierarchy: hierarchy.clone(), selection })
            .collect()
    }
}
