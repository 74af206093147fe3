//! From simulated configurations to advice: the best for a budget, and the cheapest for a target latency.

use std::sync::Arc;

use super::{Answer, CostModel, Explored, TierPoint, TierSetup};
use crate::curve::Curve;
use crate::mrc::Policy;

/// What is known of one trace under the setup's hierarchy.
#[derive(Clone, Debug)]
pub(crate) struct PricingInputs {
    pub(crate) setup: TierSetup,
    pub(crate) surface: Arc<Explored>,
    pub(crate) selections: Vec<Arc<Explored>>,
    /// What searches have found. One for other prices or goals still holds true simulations.
    pub(crate) searches: Vec<Arc<Explored>>,
    /// They price a tier alone at finer steps than the surface has, so none may be sampled.
    pub(crate) exact_curves: Vec<(Policy, Arc<Curve>)>,
    /// If the trace gives sizes.
    pub(crate) mean_object_bytes: Option<f64>,
}

/// Results are compared by identity, since comparing their points would take as long as pricing them.
impl PartialEq for PricingInputs {
    fn eq(&self, other: &Self) -> bool {
        self.setup == other.setup
            && self.mean_object_bytes == other.mean_object_bytes
            && self.results().map(Arc::as_ptr).eq(other.results().map(Arc::as_ptr))
            && self.searches.iter().map(Arc::as_ptr).eq(other.searches.iter().map(Arc::as_ptr))
            && self.curve_addresses().eq(other.curve_addresses())
    }
}

pub(crate) struct Pricing {
    pub(crate) cost_model: CostModel,
    /// The setup's, or else one that shows something. So is the target.
    pub(crate) budget_dollars: f64,
    pub(crate) target_micros: f64,
    pub(crate) for_budget: Answer,
    pub(crate) for_target: Answer,
    /// What a buyer should know beside the two answers.
    pub(crate) remarks: Vec<String>,
}

impl PricingInputs {
    /// The bytes to pay for with each unit of cache. `None` if it holds objects of no known size.
    pub(crate) fn bytes_each(&self) -> Option<f64> {
        let given = self.setup.object_bytes.map(|bytes| bytes.get() as f64);
        self.surface.unit.bytes_each().or(given).or(self.mean_object_bytes)
    }

    /// `None` without [`Self::bytes_each`].
    pub(crate) fn price(&self) -> Option<Pricing> {
        let setup = &self.setup;
        let points =
            self.results().flat_map(|explored| explored.points_worth_pricing()).chain(self.single_tier_points());
        let devices = setup.devices.get(..setup.hierarchy.tiers())?;
        let bytes_each = self.bytes_each()?;
        // The suggestions leave out the searches, which would otherwise move the goals that they are for.
        let coarse = CostModel::new(points, devices, &setup.origin, bytes_each);
        let budget_dollars = setup.budget_dollars.unwrap_or_else(|| coarse.suggested_budget());
        let target_micros = setup.target_micros.unwrap_or_else(|| coarse.suggested_target());
        let found = self.searches.iter().flat_map(|search| search.points.iter().copied());
        let points =
            coarse.configs.iter().map(|config| config.point).chain(found).filter(|&point| point != TierPoint::NO_CACHE);
        let cost_model = CostModel::new(points, devices, &setup.origin, bytes_each);
        Some(Pricing {
            budget_dollars,
            target_micros,
            for_budget: cost_model.for_budget(budget_dollars),
            for_target: cost_model.for_target(target_micros),
            remarks: cost_model.remarks(budget_dollars, target_micros),
            cost_model,
        })
    }

    fn results(&self) -> impl Iterator<Item = &Arc<Explored>> {
        std::iter::once(&self.surface).chain(&self.selections)
    }

    fn curve_addresses(&self) -> impl Iterator<Item = (Policy, *const Curve)> {
        self.exact_curves.iter().map(|(policy, curve)| (*policy, Arc::as_ptr(curve)))
    }

    fn single_tier_points(&self) -> impl Iterator<Item = TierPoint> {
        self.setup.hierarchy.policies.iter().enumerate().flat_map(|(depth, policy)| {
            let curve = self.exact_curves.iter().find(|(own, _)| own == policy);
            curve.map(|(_, curve)| self.surface.points_alone(depth, curve)).unwrap_or_default()
        })
    }
}

impl Pricing {
    /// The configurations worth buying, with both answers and `picked` among them if they are on the front.
    pub(crate) fn shortlist(&self, picked: Option<TierPoint>) -> Vec<TierPoint> {
        let answers = self.for_budget.config.into_iter().chain(self.for_target.config);
        self.cost_model.shortlist(&answers.map(|config| config.point).chain(picked).collect::<Vec<_>>())
    }
}

#[cfg(test)]
mod tests {
    use std::num::NonZeroU64;

    use super::*;
    use crate::testing::curve_of;
    use crate::tiers::Selection;
    use crate::tiers::table_one::tests::explored;

    /// One of 100 objects in L1 halves the misses, and 50 in L2 leave a tenth.
    fn inputs() -> PricingInputs {
        let points = vec![TierPoint::NO_CACHE.with_tier(0, 1, 0.5), TierPoint::NO_CACHE.with_tier(1, 50, 0.1)];
        PricingInputs {
            setup: TierSetup::default(),
            surface: Arc::new(Explored { points, ..explored(Selection::Surface(50), 0.0) }),
            selections: Vec::new(),
            searches: Vec::new(),
            exact_curves: Vec::new(),
            mean_object_bytes: Some(crate::base::units::GIB),
        }
    }

    #[test]
    fn objects_are_priced_at_the_given_size_or_else_at_their_mean() {
        let mut inputs = inputs();
        let dearest = |inputs: &PricingInputs| inputs.price().map(|pricing| pricing.cost_model.dearest().dollars);
        assert_eq!(dearest(&inputs), Some(6.0));
        inputs.mean_object_bytes = None;
        assert_eq!(dearest(&inputs), None);
        inputs.mean_object_bytes = Some(1.0);
        inputs.setup.object_bytes = NonZeroU64::new(2 << 30);
        assert_eq!(dearest(&inputs), Some(12.0));
    }

    #[test]
    fn the_setups_budget_and_target_replace_the_suggested_ones() {
        let mut inputs = inputs();
        let sizes = |answer: &Answer| answer.config.map(|config| config.point.sizes);
        assert_eq!(sizes(&inputs.price().unwrap().for_budget), Some([0, 50, 0]));
        inputs.setup.budget_dollars = Some(5.0);
        inputs.setup.target_micros = Some(1.0);
        let pricing = inputs.price().unwrap();
        assert_eq!([sizes(&pricing.for_budget), sizes(&pricing.for_target)], [Some([1, 0, 0]), None]);
    }

    #[test]
    fn an_exact_curve_adds_sizes_between_the_surfaces_and_changes_the_inputs() {
        let before = inputs();
        let mut inputs = before.clone();
        assert_eq!(inputs, before);
        let cliff_at_20 = curve_of((1..=100).map(|size| if size < 20 { 0.5 } else { 0.1 }));
        inputs.exact_curves.push((Policy::Lru, Arc::new(cliff_at_20)));
        assert_ne!(inputs, before);
        inputs.setup.target_micros = Some(1000.0);
        assert_eq!(inputs.price().unwrap().for_target.config.unwrap().point.sizes, [0, 20, 0]);
    }
}
