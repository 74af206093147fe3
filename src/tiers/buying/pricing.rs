//! From what has been simulated to advice: the cheapest for a target, the best for a budget, and what one has today.

use std::sync::Arc;

use super::price::best_front_of;
use super::words::format_money;
use super::{Findings, Goal, Growth, Load, Offer, PriceList, PurchaseQuery, Sizing};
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
    /// What the leading answer is compared with.
    pub(crate) growth: Growth,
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
        (&self.survey, self.budget_dollars, self.target_micros, self.today, self.growth)
            == (&other.survey, other.budget_dollars, other.target_micros, other.today, other.growth)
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
    /// The best that does without one of the devices which the answer buys.
    pub(crate) runner_up: Option<Offer>,
    /// The answer without limits, if that breaks one.
    pub(crate) unlimited: Option<Offer>,
}

/// The leading answer, once the workload has grown. Each part is `None` until it has been searched.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Later {
    pub(crate) growth: Growth,
    /// What today's purchase gives then.
    pub(crate) same_hardware: Option<Answer>,
    /// The answer to the same question then.
    pub(crate) needed: Option<Answer>,
}

impl Answer {
    pub(super) fn among(goal: Goal, front: &[Offer]) -> Option<Self> {
        let offer: Offer = goal.answer(front).or(front.last().copied())?;
        Some(Self { goal, offer, margin: None, load: None, by_policy: Vec::new(), runner_up: None, unlimited: None })
    }

    /// `None` if nothing has been found yet.
    pub(crate) fn of(findings: &Findings) -> Option<Self> {
        let goal: Goal = findings.query.goal;
        let mut by_policy: Vec<Offer> = findings.offers();
        by_policy.retain(|offer| goal.answer(&[*offer]).is_some() && findings.sizings.len() > 1);
        by_policy.sort_by(|a, b| goal.score(Some(*a)).total_cmp(&goal.score(Some(*b))));
        let margin: Option<f64> = findings.is_complete.then_some(findings.margin);
        let answer: Self = Self::among(goal, &findings.front())?;
        let prices: PriceList = findings.price_list();
        let lacks_one =
            |other: &Offer| (0..MAX_TIERS).any(|depth| answer.offer.added[depth] > 0.0 && other.added[depth] == 0.0);
        let others: Vec<Offer> =
            findings.alternatives.iter().map(|&sizing| prices.price(sizing)).filter(lacks_one).collect();
        Some(Self {
            margin,
            load: findings.load,
            by_policy,
            runner_up: goal.answer(&best_front_of(others)),
            unlimited: findings.unlimited.map(|sizing| prices.price(sizing)),
            ..answer
        })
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
    pub(crate) later: Option<Later>,
    pub(crate) sample_rate: f64,
    /// Whether the first search, over all sizes, has finished.
    pub(crate) is_surveyed: bool,
}

impl PricingInputs {
    fn finished(&self, goal: Goal) -> Option<&Findings> {
        self.found(&self.survey.asking(goal))
    }

    pub(crate) fn found(&self, query: &PurchaseQuery) -> Option<&Findings> {
        self.findings.iter().map(Arc::as_ref).find(|findings| findings.is_complete && findings.query == *query)
    }

    fn goals(&self) -> [Option<Goal>; 2] {
        [self.target_micros.map(Goal::Target), self.budget_dollars.map(Goal::Budget)]
    }

    /// For the same hardware and for the same goal. `None` without growth, or while the leading goal has no answer.
    fn later_enquiries(&self) -> Option<[PurchaseQuery; 2]> {
        let goal: Goal = self.goals().into_iter().flatten().next().filter(|_| self.growth != Growth::NONE)?;
        let bytes: [u64; MAX_TIERS] = self.finished(goal)?.answer()?.bytes.map(|bytes| bytes.round() as u64);
        Some([Goal::Today(bytes), goal].map(|goal| self.survey.grown(self.growth).asking(goal)))
    }

    /// The searches that make the answers final, as far as they are known yet.
    pub(crate) fn final_enquiries(&self) -> impl Iterator<Item = PurchaseQuery> {
        let now = self.goals().into_iter().flatten().map(|goal| self.survey.asking(goal));
        now.chain(self.later_enquiries().into_iter().flatten())
    }

    /// Those that simulated the same caches, at whatever prices.
    fn usable(&self) -> impl Iterator<Item = &Findings> {
        self.findings.iter().map(Arc::as_ref).filter(|Findings { query, .. }| {
            // Other searches may not have counted the traffic, and have not kept to what is owned.
            (query.is_limited() || !self.survey.is_limited())
                && (query.terms.owned, query.terms.growth) == (self.survey.terms.owned, Growth::NONE)
                && (&query.hierarchy, query.writes) == (&self.survey.hierarchy, self.survey.writes)
                && query.compared.iter().all(|policy| self.survey.compared.contains(policy))
                && !matches!(query.goal, Goal::Today(_))
        })
    }

    fn placeholder_sizes(&self) -> Vec<Sizing> {
        let hierarchy = &self.survey.hierarchy;
        // A surface knows nothing of writes, of traffic, or of what is owned.
        let has_terms: bool =
            self.usable().any(|findings| findings.reads_per_second.is_some() && self.survey.is_limited())
                || self.survey.terms.owned != [0; MAX_TIERS]
                || self.survey.terms.prefill_rate.is_some()
                || self.survey.writes.is_priced();
        let explored = self.explored.iter().filter(|each| each.hierarchy == *hierarchy && !has_terms);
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
        let known: Option<&Findings> = self.usable().max_by_key(|findings| findings.reads_per_second.is_some());
        let prices: PriceList = self.survey.price_list(known);
        let mut sizings: Vec<Sizing> = self.usable().flat_map(|findings| &findings.sizings).copied().collect();
        if !self.usable().any(|findings| findings.is_complete && findings.query.goal == Goal::Survey) {
            sizings.extend(self.placeholder_sizes());
        }
        let mut offers: Vec<Offer> = sizings.into_iter().map(|sizing| prices.price(sizing)).collect();
        let front: Vec<Offer> = best_front_of(offers.clone());
        offers.retain(|offer| offer.is_within_limits || !front[0].is_within_limits);
        let today: Option<Answer> = self.today.and_then(|bytes| Answer::of(self.finished(Goal::Today(bytes))?));
        if front.is_empty() {
            return None;
        }
        let answer = |goal: Goal| self.finished(goal).map_or_else(|| Answer::among(goal, &front), Answer::of);
        let [for_target, for_budget] = self.goals().map(|goal| goal.and_then(answer));
        let is_surveyed: bool = self.finished(Goal::Survey).is_some();
        let searches = self.final_enquiries().filter(|_| is_surveyed);
        let later: Option<Later> = self.later_enquiries().map(|queries| {
            let [same_hardware, needed] = queries.map(|query| Answer::of(self.found(&query)?));
            Later { growth: self.growth, same_hardware, needed }
        });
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
            later,
            is_surveyed,
        })
    }
}

impl Pricing {
    /// Today's first.
    pub(crate) fn answers(&self) -> impl Iterator<Item = &Answer> {
        self.today.iter().chain(&self.for_target).chain(&self.for_budget)
    }

    /// The one that a purchase follows: the target's, or else the budget's.
    pub(crate) fn leading(&self) -> Option<&Answer> {
        self.for_target.as_ref().or(self.for_budget.as_ref())
    }

    pub(crate) fn is_final(&self) -> bool {
        let is_later_known = |later: &Later| later.same_hardware.is_some() && later.needed.is_some();
        self.answers().all(|answer| answer.margin.is_some()) && self.later.as_ref().is_none_or(is_later_known)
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
