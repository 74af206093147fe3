//! Says so when the sizes worth trying leave all the work to one tier, and what would make a second one pay.

use super::{Explored, TierPoint};
use crate::base::units::counted;

/// A tier below this share of the largest holds next to nothing.
const TOKEN_SHARE: f64 = 0.02;
/// Of the sizes worth trying, this share must have one tier alone.
const NEARLY_ALL: f64 = 0.75;
const MIN_POINTS: usize = 3;

pub(crate) struct OneTier {
    /// What was found, and why.
    pub(crate) finding: String,
    /// What would make a second tier pay.
    pub(crate) advice: String,
}

impl OneTier {
    pub(crate) const HEADLINE: &'static str = "One tier does all the work";

    pub(crate) fn in_words(&self) -> String {
        format!("{}. {} {}", Self::HEADLINE, self.finding, self.advice)
    }
}

fn largest(point: TierPoint) -> u64 {
    point.sizes.into_iter().max().unwrap_or(0)
}

fn has_one_tier(point: TierPoint) -> bool {
    let least: f64 = (TOKEN_SHARE * largest(point) as f64).max(1.0);
    point.sizes.iter().filter(|&&size| size as f64 > least).count() <= 1
}

impl Explored {
    pub(crate) fn one_tier(&self) -> Option<OneTier> {
        let mut alone: Vec<TierPoint> = self.front().filter(|&point| has_one_tier(point)).collect();
        if alone.len() < MIN_POINTS || (alone.len() as f64) < NEARLY_ALL * self.front.len() as f64 {
            return None;
        }
        let share: String =
            if alone.len() == self.front.len() { "all".to_owned() } else { format!("{} of the", alone.len()) };
        let others: &str = if self.hierarchy.tiers() > 2 { "other tiers are" } else { "other tier is" };
        let (cause, remedy): (&str, &str) = if self.hierarchy.is_exclusive {
            ("Exclusive tiers miss as one cache of their total size does.", "")
        } else {
            (
                "Tiers hold copies of the same objects, so a second adds few hits.",
                " Exclusive tiers would add up their room.",
            )
        };
        let finding =
            format!("In {share} {}, the {others} empty or nearly so. {cause}", counted(self.front.len(), "size"));
        alone.sort_by_key(|&point| largest(point));
        let example: String = self.small_first_tier(alone[alone.len() / 2]).unwrap_or_default();
        Some(OneTier { finding, advice: format!("Two pay if L1 is faster and L2 is cheaper{example}.{remedy}") })
    }

    /// How little of L1 would take half of the hits at `point`. `None` unless that is much less than its size.
    fn small_first_tier(&self, point: TierPoint) -> Option<String> {
        let half: f64 = (1.0 - point.miss_ratio()) / 2.0;
        let enough =
            self.points.iter().filter(|other| 1.0 - other.miss_ratio_after(0) >= half).map(|other| other.sizes[0]);
        let small: u64 = enough.min().filter(|&small| small > 0 && small <= largest(point) / 2)?;
        let [small, large] = [small, largest(point)].map(|size| self.unit.in_words(size as f64));
        Some(format!(": an L1 of {small} would serve half the hits of an L2 of {large}"))
    }
}
