//! What the user is looking at. It is saved, but undo leaves it alone.

use std::collections::{BTreeMap, BTreeSet};

use super::SourceId;
use crate::base::named::named_enum;
use crate::curve::{SizeAxis, Values};
use crate::figure::Camera;
use crate::mrc::Policy;
use crate::mrc::Weighting;
use crate::tiers::TableOne;
use crate::trace::Grouping;

named_enum! {
    #[derive(Default)]
    pub(crate) enum Tab {
        #[default]
        Curves = "curves", "Curves", "Explore curves and their knees";
        Tiers = "tiers", "Tiers", "Size two or three tiers, and see what to buy";
        Traffic = "traffic", "Traffic", "Describe a mix of traffic, see its curve and generate its trace";
        Label = "label", "Label", "Mark the true knees of each curve";
        Score = "score", "Score", "See which detector matches the labels best, and tune it";
        Plan = "plan", "Experiments", "Spend a small budget of experiments where they teach the most (IRIS)";
        Memory = "memory", "CPU caches", "Predict a program's hit rates and run time from its memory trace (AMM)";
    }
}

named_enum! {
    #[derive(Default)]
    pub(crate) enum TierPage {
        #[default]
        Surface = "surface", "Surface", "The miss ratio at every pair of sizes, in three dimensions";
        HeatMap = "heat-map", "Heat map", "The same from above, with contours";
        Cost = "cost", "Cost", "Price against latency, and what to buy";
        Table = "table", "Compare methods", "The ways to choose sizes, compared over the open traces as in the paper's Table I";
        Sheet = "sheet", "Figure", "The points of each way of choosing sizes, on the surface of each trace";
    }
}

named_enum! {
    #[derive(Default)]
    pub(crate) enum TrafficPage {
        #[default]
        Mix = "mix", "Mix and generate", "Choose classes and volumes, and generate a trace";
        Twin = "twin", "Twin", "Make a synthetic twin of a trace that you can share, and see how close it is";
    }
}

named_enum! {
    #[derive(Default)]
    pub(crate) enum MemoryPage {
        #[default]
        Profile = "profile", "Reuse profile", "How far apart the uses of a line are, under each level's chance of a hit";
        Sizes = "sizes", "Cache sizes", "The miss ratio at every size of cache";
    }
}

named_enum! {
    #[derive(Default)]
    pub(crate) enum CurveLayout {
        #[default]
        Together = "together", "Curves together", "The selected source and the ticked ones, in one plot";
        Difference = "difference", "Difference from a baseline", "How far each of those lies above or below one of them";
        SideBySide = "side-by-side", "Side by side", "A small plot for each source";
    }
}

named_enum! {
    /// What the Curves view shows of the groups.
    pub(crate) enum GroupPage {
        Shared = "shared", "Shared", "Whose misses make up the curve of the one cache that the groups share";
        Alone = "alone", "Alone", "Each group's curve in a cache of its own";
        Divide = "divide", "Groups", "Divide my size among the groups of this trace";
        DivideSources = "divide-sources", "Sources", "Divide my size among the ticked traces and curves, or else all that are open";
    }
}

/// What the Plan view is about.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum PlanSubject {
    #[default]
    Own,
    Family(crate::plan::Family),
    Curve(CurveId),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct CurveId {
    pub(crate) source: SourceId,
    pub(crate) name: String,
}

impl CurveId {
    /// No curve need have this name, so the source's first one stands in.
    pub(crate) fn first_of(source: SourceId) -> Self {
        Self { source, name: String::new() }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ViewState {
    pub(crate) tab: Tab,
    /// A name that its source does not have stands for the source's first curve.
    pub(crate) selected: Option<CurveId>,
    /// Sources that are plotted even when none of their curves is selected.
    pub(crate) overlaid: BTreeSet<SourceId>,
    pub(crate) hidden: BTreeSet<CurveId>,
    /// The colour that each curve got when it was first plotted, or that the user has given it. A source's own colour
    /// is under [`CurveId::first_of`].
    pub(crate) colours: Vec<(CurveId, usize)>,
    pub(crate) layout: CurveLayout,
    pub(crate) baseline: Option<CurveId>,
    /// Whether sizes are shown as shares of each footprint.
    pub(crate) is_relative: bool,
    pub(crate) axis: SizeAxis,
    pub(crate) values: Values,
    pub(crate) weighting: Weighting,
    pub(crate) shows_simplified: bool,
    pub(crate) shows_hull: bool,
    pub(crate) shows_stages: bool,
    /// The lower left and upper right of the plot, or `None` to fit the curves.
    pub(crate) bounds: Option<[[f64; 2]; 2]>,
    /// Shuffles the Label view's queue.
    pub(crate) queue_seed: Option<u64>,
    pub(crate) tier_page: TierPage,
    pub(crate) tier_axis: SizeAxis,
    /// Until then, the trace decides between linear and log.
    pub(crate) has_chosen_tier_axis: bool,
    /// The trace that was selected last, which stands in while a file of curves is.
    pub(crate) last_trace: Option<SourceId>,
    /// Whether the user has confirmed the deployment that the Cost page prices.
    pub(crate) wants_prices: bool,
    pub(crate) wants_table_one: bool,
    pub(crate) table_one_without: BTreeSet<SourceId>,
    /// Each is used in both tiers.
    pub(crate) table_one_policies: BTreeSet<Policy>,
    pub(crate) camera: Camera,
    pub(crate) plan_subject: PlanSubject,
    pub(crate) traffic_page: TrafficPage,
    pub(crate) memory_page: MemoryPage,
    pub(crate) group_page: Option<GroupPage>,
    /// With none, or one that a trace does not have, it is split in its most telling way.
    pub(crate) split_by: Option<Grouping>,
}

impl ViewState {
    /// The same view, for a session in which the sources have other ids.
    pub(super) fn renumbered(&self, ids: &BTreeMap<SourceId, SourceId>) -> Self {
        let source = |id: &SourceId| *ids.get(id).unwrap_or(id);
        let curve = |id: &CurveId| CurveId { source: source(&id.source), name: id.name.clone() };
        Self {
            selected: self.selected.as_ref().map(curve),
            overlaid: self.overlaid.iter().map(source).collect(),
            hidden: self.hidden.iter().map(curve).collect(),
            colours: self.colours.iter().map(|(id, colour)| (curve(id), *colour)).collect(),
            baseline: self.baseline.as_ref().map(curve),
            last_trace: self.last_trace.as_ref().map(source),
            table_one_without: self.table_one_without.iter().map(source).collect(),
            plan_subject: match &self.plan_subject {
                PlanSubject::Curve(id) => PlanSubject::Curve(curve(id)),
                other => other.clone(),
            },
            ..self.clone()
        }
    }

    pub(crate) fn give_colour(&mut self, id: CurveId, colour: usize) {
        self.colours.retain(|(other, _)| *other != id);
        self.colours.push((id, colour));
    }
}

impl Default for ViewState {
    fn default() -> Self {
        Self {
            tab: Tab::default(),
            selected: None,
            overlaid: BTreeSet::new(),
            hidden: BTreeSet::new(),
            colours: Vec::new(),
            layout: CurveLayout::default(),
            baseline: None,
            is_relative: false,
            axis: SizeAxis::default(),
            values: Values::Miss,
            weighting: Weighting::default(),
            shows_simplified: true,
            shows_hull: false,
            shows_stages: false,
            bounds: None,
            queue_seed: None,
            tier_page: TierPage::default(),
            tier_axis: SizeAxis::default(),
            has_chosen_tier_axis: false,
            last_trace: None,
            wants_prices: false,
            wants_table_one: false,
            table_one_without: BTreeSet::new(),
            table_one_policies: TableOne::POLICIES.into(),
            camera: Camera::default(),
            plan_subject: PlanSubject::default(),
            traffic_page: TrafficPage::default(),
            memory_page: MemoryPage::default(),
            group_page: None,
            split_by: None,
        }
    }
}
