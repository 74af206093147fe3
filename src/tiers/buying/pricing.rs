//! From what has been simulated to advice: the cheapest for a target, the best for a budget, and what one has today.

use std::sync::Arc;

use super::price::front_of;
use super::words::format_money;
use super::{Findings, Goal, Load, Offer, PriceList, PurchaseQuery, Sizing};
use crate::base::units::format_percent;
use crate::curve::Curve;
use crate::mrc::Policy;
use crate::tiers::{Explored, MAX_TIERS, TierPoint};

/// Latencies and miss ratios within this factor are as good as equal.
const NEARLY: f64 = 1.05;

/// What is asked and known of one trace.
#[derive(Clone, Debug)]
pub(crate) struct PricingInputs {
    pub(crate) survey: PurchaseQuery,
    pub(crate) budget_dollars: Option<f64>,
    pub(crate) target_micros: Option<f64>,
    pub(crate) today: Option<[u64; MAX_TIERS]>,
    /// Also those that are unfinished, or for other prices.
    pub(crate) findings: Vec<Arc<Findings>>,
    /// These and the curves stand in until a survey arrives, which it never does if the trace's file is gone.
    pub(crate) explored: Vec<Arc<Explored>>,
    /// They price a tier alone at finer steps than a surface has, so none may be sampled.
    pub(crate) exact_curves: Vec<(Policy, Arc<Curve>)>,
}

/// Results are compared by identity, since comparing their points would take as long as pricing them.
impl PartialEq for PricingInputs {
    fn eq(&self, other: &Self) -> bool {
        (&self.survey, self.budget_dollars, self.target_micros, self.today)
            == (&other.survey, other.budget_dollars, other.target_micros, other.today)
            && self.findings.iter().map(Arc::as_ptr).eq(other.findings.iter().map(Arc::as_ptr))
            && self.explored.iter().map(Arc::as_ptr).eq(other.explored.iter().map(Arc::as_ptr))
            && self.exact_curves.len() == other.exact_curves.len()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Answer {
    pub(crate) goal: Goal,
    /// The fastest there is, if nothing meets the target.
    pub(crate) offer: Offer,
    /// See [`Findings::margin`]. `None` until the search is finished.
    pub(crate) margin: Option<f64>,
    pub(crate) load: Option<Load>,
    /// Each policy's own answer, the best first, if several were compared.
    pub(crate) by_policy: Vec<Offer>,
}

impl Answer {
    fn among(goal: Goal, front: &[Offer]) -> Option<Self> {
        let offer: Offer = goal.answer(front).or(front.last().copied())?;
        Some(Self { goal, offer, margin: None, load: None, by_policy: Vec::new() })
    }

    /// `None` if nothing has been found yet.
    pub(crate) fn of(findings: &Findings) -> Option<Self> {
        let goal: Goal = findings.query.goal;
        let mut by_policy: Vec<Offer> = findings.offers();
        by_policy.retain(|offer| goal.answer(&[*offer]).is_some() && findings.sizings.len() > 1);
        by_policy.sort_by(|a, b| goal.score(Some(*a)).total_cmp(&goal.score(Some(*b))));
        let margin: Option<f64> = findings.is_complete.then_some(findings.margin);
        Some(Self { margin, load: findings.load, by_policy, ..Self::among(goal, &findings.front())? })
    }

    /// Today's sizes need not be ones that are sold, so they can beat all that is.
    pub(crate) fn is_beaten_by(&self, today: Offer) -> bool {
        let score = |offer: Offer| self.goal.score(self.goal.answer(&[offer]));
        score(today) < score(self.offer)
    }

    pub(crate) fn is_met(&self) -> bool {
        self.goal.answer(&[self.offer]).is_some()
    }
}

pub(crate) struct Pricing {
    pub(crate) prices: PriceList,
    /// The searches that make these answers final, the most urgent first.
    pub(crate) queries: Vec<PurchaseQuery>,
    pub(crate) offers: Vec<Offer>,
    /// The cheapest first. It starts with no cache, or with one that is free.
    pub(crate) front: Vec<Offer>,
    /// There is an answer only where the user has asked.
    pub(crate) for_budget: Option<Answer>,
    pub(crate) for_target: Option<Answer>,
    pub(crate) today: Option<Answer>,
    pub(crate) sample_rate: f64,
    /// Whether the first search, over all sizes, has finished.
    pub(crate) is_surveyed: bool,
}

impl PricingInputs {
    fn finished(&self, goal: Goal) -> Option<&Findings> {
        let query: PurchaseQuery = self.survey.asking(goal);
        self.findings.iter().map(Arc::as_ref).find(|findings| findings.is_complete && findings.query == query)
    }

    /// Those that simulated the same caches, at whatever prices.
    fn usable(&self) -> impl Iterator<Item = &Findings> {
        self.findings.iter().map(Arc::as_ref).filter(|Findings { query, .. }| {
            (&query.hierarchy, query.writes) == (&self.survey.hierarchy, self.survey.writes)
                && query.compared.iter().all(|policy| self.survey.compared.contains(policy))
                && !matches!(query.goal, Goal::Today(_))
        })
    }

    fn placeholder_sizes(&self) -> Vec<Sizing> {
        let hierarchy = &self.survey.hierarchy;
        let explored =
            self.explored.iter().filter(|each| each.hierarchy == *hierarchy && !self.survey.writes.is_priced());
        let Some(first) = explored.clone().next() else { return Vec::new() };
        let alone = hierarchy.policies.iter().enumerate().flat_map(|(depth, policy)| {
            let curve = self.exact_curves.iter().find(|(own, _)| own == policy);
            curve.map(|(_, curve)| first.points_alone(depth, curve)).unwrap_or_default()
        });
        let points = explored.flat_map(|each| each.points_worth_pricing()).chain(alone).chain([TierPoint::NO_CACHE]);
        points.map(|point| Sizing::new(hierarchy, point)).collect()
    }

    /// What to search while there are no prices yet.
    pub(crate) fn first_enquiries(&self) -> Vec<PurchaseQuery> {
        self.today.map(Goal::Today).into_iter().chain([Goal::Survey]).map(|goal| self.survey.asking(goal)).collect()
    }

    /// `None` until something has been simulated.
    pub(crate) fn price(&self) -> Option<Pricing> {
        let known: Option<&Findings> = self.usable().next();
        let prices: PriceList = self.survey.price_list(known.map_or(0.0, |findings| findings.writes_per_read));
        let mut sizings: Vec<Sizing> = self.usable().flat_map(|findings| &findings.sizings).copied().collect();
        if !self.usable().any(|findings| findings.is_complete && findings.query.goal == Goal::Survey) {
            sizings.extend(self.placeholder_sizes());
        }
        let offers: Vec<Offer> = sizings.into_iter().map(|sizing| prices.price(sizing)).collect();
        let front: Vec<Offer> = front_of(offers.clone());
        let today: Option<Answer> = self.today.and_then(|bytes| Answer::of(self.finished(Goal::Today(bytes))?));
        if front.is_empty() {
            return None;
        }
        let goals: [Option<Goal>; 2] = [self.target_micros.map(Goal::Target), self.budget_dollars.map(Goal::Budget)];
        let answer = |goal: Goal| self.finished(goal).map_or_else(|| Answer::among(goal, &front), Answer::of);
        let [for_target, for_budget] = goals.map(|goal| goal.and_then(answer));
        let is_surveyed: bool = self.finished(Goal::Survey).is_some();
        let searches = goals.into_iter().flatten().filter(|_| is_surveyed).map(|goal| self.survey.asking(goal));
        let stored_rate: Option<f64> = self.explored.first().map(|explored| explored.sample_rate);
        Some(Pricing {
            queries: self.first_enquiries().into_iter().chain(searches).collect(),
            sample_rate: known.map(|findings| findings.sample_rate).or(stored_rate)?,
            for_budget,
            for_target,
            prices,
            offers,
            front,
            today,
            is_surveyed,
        })
    }
}

impl Pricing {
    /// Today's first.
    pub(crate) fn answers(&self) -> impl Iterator<Item = &Answer> {
        self.today.iter().chain(&self.for_target).chain(&self.for_budget)
    }

    pub(crate) fn fastest(&self) -> Offer {
        self.front[self.front.len() - 1]
    }

    /// Says so if half the money would do nearly as well.
    pub(crate) fn bargain(&self) -> Option<String> {
        let best: Offer = self.for_budget.as_ref()?.offer;
        let cheaper: Offer = Goal::Target(NEARLY * best.latency_micros).answer(&self.front)?;
        (cheaper.dollars < best.dollars / 2.0).then(|| {
            let list: String = self.prices.shopping_list(cheaper);
            format!("Within 5% of the budget's latency for {}: {list}.", format_money(cheaper.dollars))
        })
    }

    /// Says so if the trace's first uses limit an answer.
    pub(crate) fn cold_start(&self) -> Option<String> {
        let floor: f64 = self.fastest().sizing.point.miss_ratio();
        let is_at_floor: bool =
            self.for_budget.iter().any(|answer| answer.offer.sizing.point.miss_ratio() <= NEARLY * floor);
        (floor > 0.0 && (is_at_floor || self.for_target.iter().any(|answer| !answer.is_met()))).then(|| {
            let share: String = format_percent(floor);
            format!("{share} of this trace's reads miss at any size. A longer trace or a warm-up may miss less.")
        })
    }

    /// Offers that cost less than this are as good as free beside the dearest, unless they answer a question.
    pub(crate) fn least_dollars_of_note(&self) -> f64 {
        const NEGLIGIBLE: f64 = 1e-4;
        let dearest: f64 = self.offers.iter().map(|offer| offer.dollars).fold(0.0, f64::max);
        let answers = self.answers().map(|answer| answer.offer.dollars).filter(|&dollars| dollars > 0.0);
        answers.fold(NEGLIGIBLE * dearest, f64::min)
    }

    /// The answers and `picked`, and the offers of the front that improve clearly on a cheaper one.
    pub(crate) fn shortlist(&self, picked: Option<Offer>) -> Vec<Offer> {
        let wanted: Vec<Offer> =
            self.for_target.iter().chain(&self.for_budget).map(|answer| answer.offer).chain(picked).collect();
        let mut offers: Vec<Offer> = self.front.clone();
        let least: f64 = self.least_dollars_of_note();
        offers.retain(|offer| offer.dollars == 0.0 || offer.dollars >= least);
        offers.dedup_by(|later, earlier| NEARLY * later.latency_micros > earlier.latency_micros);
        // Two rows that round to one price would seem to contradict each other.
        offers.dedup_by(|later, earlier| format_money(later.dollars) == format_money(earlier.dollars));
        offers.retain(|offer| wanted.iter().all(|other| format_money(other.dollars) != format_money(offer.dollars)));
        offers.extend(wanted);
        offers.sort_by(|a, b| a.dollars.total_cmp(&b.dollars));
        offers.dedup();
        offers
    }
}
