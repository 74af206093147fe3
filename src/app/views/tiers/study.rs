//! What the Tiers view shows this frame.

use std::sync::Arc;

use crate::app::context::{TierRequest, TierWork, ViewContext};
use crate::base::remedy::Warning;
use crate::base::units::GIB;
use crate::curve::{Curve, SizeAxis};
use crate::figure::{marker_radius, sample_note};
use crate::mrc::{CapacityUnit, Start, prompt_caveat};
use crate::session::{Loaded, Source, TierPage, ViewState};
use crate::tiers::{
    Explored, Fleet, Grid, MAX_SELECTIONS, PriceList, Pricing, PricingInputs, Selection, SizeScale, TierPoint,
    TierSetup,
};
use crate::trace::PromptFacts;

/// A slow surface is first drawn with this many sizes.
const PREVIEW_SIZES: u16 = 8;
/// If all that a trace touches costs less than this in the first tier, it is surely one workload of many.
const TRIFLING_DOLLARS: f64 = 50.0;

pub(super) struct Study<'a> {
    pub(super) source: &'a Source,
    pub(super) loaded: &'a Loaded,
    pub(super) setup: &'a TierSetup,
    pub(super) page: TierPage,
    pub(super) axis: SizeAxis,
    pub(super) surface: Option<&'a Explored>,
    pub(super) baseline: Option<&'a Explored>,
    /// In the order of the setup's; `None` until it is computed.
    pub(super) selections: Vec<Option<&'a Explored>>,
    pub(super) grid: Option<Arc<Grid>>,
    /// `None` if the cache holds objects of no known size, or what a miss costs is not known.
    pub(super) pricing_inputs: Option<PricingInputs>,
    /// On the Cost page, once something has been simulated.
    pub(super) pricing: Option<Arc<Pricing>>,
    /// The mean size of an object, if the trace gives sizes.
    pub(super) mean_object_bytes: Option<f64>,
    pub(super) counts_objects: bool,
    pub(super) prompts: Option<PromptFacts>,
    /// Whether the prices would be those of one small workload, and the user has not said that this is all there is.
    pub(super) lacks_deployment: bool,
}

/// What is kept from frame to frame.
#[derive(Default)]
pub(super) struct StudyCache {
    /// The grid, with the surface and the slice that it was cut from.
    grid: Option<(Arc<Explored>, u64, Option<Arc<Grid>>)>,
    pricing: Option<(PricingInputs, Option<Arc<Pricing>>)>,
}

impl StudyCache {
    fn grid(&mut self, surface: &Arc<Explored>, slice: u64) -> Option<Arc<Grid>> {
        self.grid.take_if(|(old, old_slice, _)| !Arc::ptr_eq(old, surface) || *old_slice != slice);
        let (.., grid) =
            self.grid.get_or_insert_with(|| (surface.clone(), slice, Grid::new(surface, slice).map(Arc::new)));
        grid.clone()
    }

    fn pricing(&mut self, inputs: &PricingInputs) -> Option<Arc<Pricing>> {
        self.pricing.take_if(|(old, _)| old != inputs);
        let (_, pricing) = self.pricing.get_or_insert_with(|| (inputs.clone(), inputs.price().map(Arc::new)));
        pricing.clone()
    }
}

/// The user's choice, or else what suits the trace's first curve.
fn axis_for(view: &ViewState, loaded: &Loaded) -> SizeAxis {
    let is_open: bool = !view.has_chosen_tier_axis && view.tier_axis == SizeAxis::Linear;
    let Some(entry) = loaded.entries.first().filter(|_| is_open) else { return view.tier_axis };
    let curve: &Curve = &entry.data.curve;
    let footprint: f64 = curve.sizes()[curve.len() - 1];
    SizeScale::suited(footprint as u64, |size| curve.miss_ratios()[curve.nearest_row(size as f64)])
}

impl<'a> Study<'a> {
    pub(super) fn new(context: &ViewContext<'a>, slice: u64, cache: &mut StudyCache) -> Option<Self> {
        let session = context.session;
        let setup = &session.document().tiers;
        let (source, loaded) = session.selected_trace()?;
        let find =
            |selection: &Selection| loaded.explored.iter().find(|explored| explored.is_of(&setup.hierarchy, selection));
        let rows = |surface: &&Arc<Explored>| surface.points.chunk_by(|a, b| a.sizes[0] == b.sizes[0]).count();
        let finest = |axis: SizeAxis| {
            let coarser =
                [PREVIEW_SIZES, setup.hierarchy.baseline_sizes()].map(|count| Selection::surface(axis, count));
            let parts = (context.explorer.parts(source.revision))
                .filter(|part| part.hierarchy == setup.hierarchy && part.selection.surface_axis() == Some(axis));
            find(&setup.surface(axis)).or_else(|| coarser.iter().filter_map(find).chain(parts).max_by_key(rows))
        };
        let axis: SizeAxis = axis_for(&session.view, loaded);
        let drawn = finest(axis).or_else(|| finest(axis.other()));
        let (reading, summary) = loaded.trace.as_ref()?;
        let mean_object_bytes = summary.mean_object_bytes();
        let unit_bytes: Option<f64> = match source.settings.mrc.unit {
            CapacityUnit::Bytes => Some(1.0),
            CapacityUnit::Objects => reading.block_size.map(|bytes| bytes.get() as f64),
        };
        let bytes_each = unit_bytes.or(setup.object_bytes.map(|bytes| bytes.get() as f64)).or(mean_object_bytes);
        let exact = loaded.entries.iter().filter(|entry| entry.sample_rate == 1.0);
        let is_of_prompts: bool = reading.prompts.is_some() && setup.hierarchy.is_prefix_cache();
        let lacks_prefill_rate: bool = is_of_prompts && setup.prefill_rate.is_none();
        let pricing_inputs = bytes_each.filter(|_| !lacks_prefill_rate).map(|bytes_each| PricingInputs {
            survey: setup.survey(bytes_each),
            budget_dollars: setup.budget_dollars,
            target_micros: setup.target_micros,
            today: setup.today,
            growth: setup.growth,
            findings: loaded.findings.iter().chain(context.explorer.found_so_far(source.revision)).cloned().collect(),
            explored: loaded.explored.clone(),
            exact_curves: exact.filter_map(|entry| Some((entry.policy?, entry.data.curve.clone()))).collect(),
        });
        let is_untouched: bool = !session.view.wants_prices
            && (setup.fleet, setup.today, setup.budget_dollars, setup.target_micros)
                == (Fleet::default(), None, None, None);
        let footprint: f64 = loaded.entries.first().map_or(0.0, |entry| entry.data.curve.footprint());
        let dearest: f64 = bytes_each.unwrap_or(0.0) * footprint / GIB * setup.devices[0].dollars_per_gib;
        let page: TierPage = session.view.tier_page;
        let selections = setup.selections.iter().take(MAX_SELECTIONS).map(find);
        Some(Self {
            source,
            loaded,
            setup,
            page,
            axis,
            surface: drawn.map(Arc::as_ref),
            baseline: find(&Selection::Even(setup.hierarchy.baseline_sizes())).map(Arc::as_ref),
            selections: selections.map(|found| found.map(Arc::as_ref)).collect(),
            grid: drawn.and_then(|surface| cache.grid(surface, slice)),
            pricing: pricing_inputs
                .as_ref()
                .filter(|_| page == TierPage::Cost)
                .and_then(|inputs| cache.pricing(inputs)),
            pricing_inputs,
            mean_object_bytes,
            prompts: reading.prompts,
            counts_objects: unit_bytes.is_none(),
            lacks_deployment: is_untouched && !is_of_prompts && dearest < TRIFLING_DOLLARS,
        })
    }

    /// `None` too while the page asks for the deployment.
    pub(super) fn prices_to_show(&self) -> Option<&Arc<Pricing>> {
        self.pricing.as_ref().filter(|_| !self.lacks_deployment)
    }

    /// For the points of a surface, which know nothing of writes or prompts.
    pub(super) fn point_prices(&self) -> Option<PriceList> {
        let inputs: &PricingInputs = self.pricing_inputs.as_ref()?;
        (!inputs.survey.writes.is_priced() && inputs.survey.terms.prefill_rate.is_none())
            .then(|| inputs.survey.price_list(None))
    }

    pub(super) fn is_complete(&self) -> bool {
        match &self.pricing {
            Some(pricing) => pricing.is_surveyed && pricing.is_final(),
            None => self.baseline.is_some() && self.selections.iter().all(Option::is_some),
        }
    }

    /// What a figure is of.
    pub(super) fn notes(&self) -> Vec<String> {
        let remarks = [(self.source.is_synthetic(), "; synthetic"), (!self.is_complete(), "; still being simulated")];
        let remarks: String = remarks.into_iter().filter(|(holds, _)| *holds).map(|(_, text)| text).collect();
        let subject = format!("{}, {}{remarks}", self.source.name, self.setup.hierarchy.title());
        std::iter::once(subject).chain(self.caveat()).collect()
    }

    /// Those of the trace, of its policy and of the prices.
    pub(super) fn warnings(&self) -> Vec<String> {
        let of_policy: Option<String> = prompt_caveat(self.setup.hierarchy.policies[0], self.prompts.is_some());
        let of_prices = self.pricing.iter().flat_map(|pricing| pricing.warnings());
        of_policy.into_iter().chain(self.loaded.warnings.iter().cloned()).chain(of_prices).collect()
    }

    pub(super) fn warnings_in_words(&self) -> Vec<String> {
        self.warnings().iter().map(|text| format!("{}.", Warning::of(text).in_words())).collect()
    }

    /// Tiers cannot start running. That is said where the trace's curves do.
    fn caveat(&self) -> Option<String> {
        let start = (self.source.settings.mrc.start == Start::Running).then(|| "Tiers start empty".to_owned());
        start.into_iter().chain(self.sampling()).reduce(|start, sampled| format!("{start}. {sampled}"))
    }

    /// `None` if every key was simulated.
    pub(super) fn sampling(&self) -> Option<String> {
        let of_prices: Option<f64> = self.pricing.as_ref().map(|pricing| pricing.sample_rate);
        of_prices.or(self.surface.map(|surface| surface.sample_rate)).and_then(sample_note)
    }

    pub(super) fn marker_radius(&self) -> f32 {
        marker_radius(self.selections.iter().flatten().copied())
    }

    pub(super) fn focused(&self, focus: usize) -> Option<&'a Explored> {
        *self.selections.get(focus).or(self.selections.last())?
    }

    /// The lowest tier's sizes under the tiers above it, as `picked` has them. `None` if the surface has those.
    pub(super) fn row_under(&self, picked: TierPoint) -> Option<Selection> {
        let grid: &Grid = self.grid.as_ref()?;
        let above: &[u64] = &picked.sizes[..=grid.tier];
        let row: &[TierPoint] = grid.row_near(picked);
        let lowest: Vec<u64> = row.iter().map(|point| point.sizes[grid.tier + 1]).collect();
        let lists = above.iter().map(|&size| vec![size]).chain([lowest]);
        (!row[0].sizes.starts_with(above)).then(|| Selection::Given(lists.collect()))
    }

    pub(super) fn requests(&self, picked: Option<TierPoint>) -> Vec<TierRequest> {
        let work: Vec<TierWork> = if self.page == TierPage::Cost {
            let all = self.pricing.as_ref().map(|pricing| pricing.queries.clone());
            let queries = all.or_else(|| self.pricing_inputs.as_ref().map(PricingInputs::first_enquiries));
            queries.into_iter().flatten().map(|query| TierWork::Buy(Box::new(query))).collect()
        } else {
            let selections = picked.and_then(|point| self.row_under(point)).into_iter().chain(self.wanted_selections());
            selections.map(|selection| TierWork::Explore(self.setup.hierarchy.clone(), selection)).collect()
        };
        work.into_iter().map(|work| TierRequest { revision: self.source.revision, work }).collect()
    }

    /// A quick surface comes first. A slow one comes last, after a preview and the selections.
    fn wanted_selections(&self) -> impl Iterator<Item = Selection> {
        let hierarchy = &self.setup.hierarchy;
        let is_quick = hierarchy.tiers() > 2
            || (hierarchy.policies.last().is_some_and(|policy| policy.is_lru())
                && self.source.settings.mrc.unit == CapacityUnit::Objects);
        let first = if is_quick { self.setup.surface(self.axis) } else { Selection::surface(self.axis, PREVIEW_SIZES) };
        let baseline = Selection::Even(hierarchy.baseline_sizes());
        let selections = self.setup.selections.iter().take(MAX_SELECTIONS).cloned();
        let others: Vec<Selection> = selections.filter(|selection| *selection != baseline).collect();
        std::iter::once(first).chain(others).chain([self.setup.surface(self.axis), baseline])
    }
}
