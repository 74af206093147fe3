//! Answers a buyer's question by searching every subset of the devices.

use super::price::front_of;
use super::search::Search;
use super::{Findings, Goal, Limits, Load, MeanPrompt, Offer, PriceList, PurchaseQuery, Sizing, WritePolicy};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::mrc::{InMemoryTrace, Policy, Scoring};
use crate::tiers::tier::{Exploration, Tier};
use crate::tiers::{Hierarchy, TierPoint};

/// A survey keeps an offer only if it costs this many times the one before.
const KEPT_STEP: f64 = 1.15;

impl Findings {
    /// With what is worth keeping of one more `front`, all of whose offers have the same policies.
    fn with(&self, front: &[Offer]) -> Self {
        let Some(fastest) = front.last() else { return self.clone() };
        let goal: Goal = self.query.goal;
        if goal == Goal::Survey {
            let mut kept: Vec<Offer> = front.to_vec();
            kept.dedup_by(|later, earlier| later.dollars < KEPT_STEP * earlier.dollars && later != fastest);
            let sizings = self.sizings.iter().copied().chain(kept.iter().map(|offer| offer.sizing));
            return Self { sizings: sizings.collect(), ..self.clone() };
        }
        let (rivals, others): (Vec<Offer>, Vec<Offer>) =
            self.offers().into_iter().partition(|offer| offer.sizing.policies == fastest.sizing.policies);
        let front: Vec<Offer> = front_of([&rivals[..], front].concat());
        let best: Option<Offer> = goal.answer(&front).or(front.last().copied());
        Self { sizings: others.into_iter().chain(best).map(|offer| offer.sizing).collect(), ..self.clone() }
    }
}

impl PurchaseQuery {
    /// `partial` is given each improvement. No subset's search depends on another's, so one more device or policy
    /// never gives a worse answer.
    pub(crate) fn search(
        &self,
        trace: &InMemoryTrace,
        progress: &Progress,
        partial: &dyn Fn(Findings),
    ) -> Result<Findings> {
        self.check(trace)?;
        progress.begin_stage(None);
        let trace: &InMemoryTrace = &self.writes.applied(self.hierarchy.meets(trace));
        let nothing = Findings {
            query: self.clone(),
            is_complete: false,
            sample_rate: trace.share(),
            writes_per_read: if self.writes.is_priced() { trace.sets as f64 / trace.requests() as f64 } else { 0.0 },
            reads_per_second: (trace.scored_seconds.filter(|_| self.counts_traffic()))
                .map(|seconds| trace.requests() as f64 / seconds),
            prompt: trace.totals.prompts.map(|prompts| MeanPrompt {
                blocks: trace.totals.traffic.requests / prompts.count.max(1.0),
                tokens: trace.totals.traffic.bytes / prompts.count.max(1.0),
                block_bytes: trace.mean_object_bytes.unwrap_or(self.bytes_each),
            }),
            sizings: Vec::new(),
            alternatives: Vec::new(),
            unlimited: None,
            margin: 0.0,
            load: None,
        };
        let mut findings: Findings = match self.goal {
            Goal::Today(bytes) => Findings { sizings: vec![self.sizing_of(&bytes, trace, progress)?], ..nothing },
            _ if self.is_limited() && nothing.reads_per_second.is_some() => {
                self.search_within_limits(nothing, trace, progress, partial)?
            }
            _ => self.search_subsets(nothing, trace, progress, partial)?,
        };
        let answer: Option<Offer> = findings.answer().filter(|_| self.goal != Goal::Survey);
        findings.load = (answer.and_then(|answer| findings.price_list().load(answer.sizing)))
            .map(|load| Load { requests_per_second: load.requests_per_second * trace.requests_each, ..load });
        Ok(Findings { is_complete: true, ..findings })
    }

    fn counts_traffic(&self) -> bool {
        let is_rated =
            self.devices.iter().any(|device| device.drive_writes_per_day.or(device.bytes_per_second).is_some());
        is_rated || self.writes.is_priced()
    }

    /// The answer without limits stands if it breaks none. Otherwise it shows which of them decides.
    fn search_within_limits(
        &self,
        nothing: Findings,
        trace: &InMemoryTrace,
        progress: &Progress,
        partial: &dyn Fn(Findings),
    ) -> Result<Findings> {
        let mut query: Self = self.clone();
        query.terms.limits = Limits::default();
        let without_limits =
            || query.search_subsets(Findings { query: query.clone(), ..nothing.clone() }, trace, progress, &|_| {});
        if self.goal == Goal::Survey {
            let within: Findings = self.search_subsets(nothing.clone(), trace, progress, partial)?;
            return Ok(if within.sizings.is_empty() {
                Findings { query: self.clone(), ..without_limits()? }
            } else {
                within
            });
        }
        let free: Findings = without_limits()?;
        let prices: PriceList = nothing.price_list();
        let holds = |sizing: &Sizing| prices.price(*sizing).is_within_limits;
        let unlimited: Option<Sizing> = free.answer().map(|answer| answer.sizing).filter(|sizing| !holds(sizing));
        if free.sizings.iter().chain(&free.alternatives).all(holds) {
            return Ok(Findings { query: self.clone(), ..free });
        }
        let within: Findings = self.search_subsets(nothing, trace, progress, partial)?;
        let kept: Vec<Offer> = free.sizings.iter().map(|&sizing| prices.price(sizing)).collect();
        let within: Findings = kept.into_iter().fold(within, |within, offer| within.with(&front_of(vec![offer])));
        // If nothing at all keeps to the limits, the offers that break them say why.
        let sizings: Vec<Sizing> = if within.sizings.is_empty() { free.sizings } else { within.sizings.clone() };
        Ok(Findings { sizings, unlimited, ..within })
    }

    fn check(&self, trace: &InMemoryTrace) -> Result<()> {
        if self.devices.len() != self.hierarchy.tiers() {
            return Err(Error::invalid_option("every tier needs one device"));
        }
        if self.hierarchy.is_exclusive && self.writes.is_priced() {
            return Err(Error::invalid_option("writes are not priced in an exclusive hierarchy"));
        }
        if self.compared.iter().any(|&policy| (policy == Policy::PrefixLru) != self.hierarchy.is_prefix_cache()) {
            return Err(Error::invalid_option("a prefix cache cannot be compared with other policies in one search"));
        }
        if self.hierarchy.is_prefix_cache() && self.writes.is_priced() {
            return Err(Error::invalid_option("a prefix cache has no writes to price"));
        }
        self.hierarchies().iter().try_for_each(|hierarchy| hierarchy.check_on(trace))
    }

    fn exploration<'a>(
        &self,
        trace: &'a InMemoryTrace,
        part: &'a Hierarchy,
        progress: &'a Progress,
    ) -> Exploration<'a> {
        let fills: bool = self.counts_traffic() && trace.scored_seconds.is_some();
        let scoring = Scoring { write_backs: self.writes == WritePolicy::Back, fills, ..Scoring::default() };
        Exploration::new(trace, part, progress).counting(scoring)
    }

    fn search_subsets(
        &self,
        mut findings: Findings,
        trace: &InMemoryTrace,
        progress: &Progress,
        partial: &dyn Fn(Findings),
    ) -> Result<Findings> {
        let prices: PriceList = findings.price_list();
        let tiers: usize = self.devices.len();
        let depths_in = |mask: usize| (0..tiers).filter(|depth| mask >> depth & 1 == 1).collect();
        let mut subsets: Vec<Vec<usize>> = (1..1 << tiers).map(depths_in).collect();
        let owned: Vec<usize> = (0..tiers).filter(|&depth| self.terms.owned[depth] > 0).collect();
        subsets.retain(|depths| owned.iter().all(|depth| depths.contains(depth)));
        subsets.sort_by_key(Vec::len);
        let mut bound: f64 = f64::INFINITY;
        for hierarchy in &self.hierarchies() {
            if owned.is_empty() {
                findings = findings.with(&[prices.price(Sizing::new(hierarchy, TierPoint::NO_CACHE))]);
            }
            for depths in &subsets {
                let part: Hierarchy = hierarchy.part(depths);
                let search = Search { hierarchy, prices: &prices, depths, goal: self.goal };
                let exploration = self.exploration(trace, &part, progress);
                let branch = search.branch(Tier::top(&exploration), &mut |front| partial(findings.with(front)))?;
                findings = findings.with(&branch.front);
                let own: Option<Offer> = self.goal.answer(&branch.front).filter(|_| self.goal != Goal::Survey);
                findings.alternatives.extend(own.map(|offer| offer.sizing));
                bound = bound.min(branch.bound);
                partial(findings.clone());
            }
        }
        let best: f64 = self.goal.score(findings.answer());
        let has_doubt: bool = self.goal != Goal::Survey && best.is_finite() && bound < best;
        Ok(Findings { margin: if has_doubt { 1.0 - bound / best } else { 0.0 }, ..findings })
    }

    /// With so many `bytes` of each device on a node.
    fn sizing_of(&self, bytes: &[u64], trace: &InMemoryTrace, progress: &Progress) -> Result<Sizing> {
        let prices: PriceList = self.price_list(None);
        let depths: Vec<usize> = (0..self.devices.len()).filter(|&depth| bytes[depth] > 0).collect();
        let part: Hierarchy = self.hierarchy.part(&depths);
        let search = Search { hierarchy: &self.hierarchy, prices: &prices, depths: &depths, goal: self.goal };
        let exploration = self.exploration(trace, &part, progress);
        let mut tier: Tier<'_> = Tier::top(&exploration);
        let mut sizing = Sizing::new(&self.hierarchy, TierPoint::NO_CACHE);
        for &depth in &depths {
            let size: u64 = prices.size_in(bytes[depth] as f64).max(1);
            sizing = search.priced(&mut tier, &[size])?[0].sizing;
            if !tier.is_last() {
                tier = tier.below(size)?;
            }
        }
        Ok(sizing)
    }
}
