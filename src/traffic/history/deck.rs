//! Random draws. They use only the generator's raw numbers, so that no upgrade of a crate changes a twin.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

pub(super) struct Dice(Pcg64Mcg);

impl Dice {
    pub(super) fn new(seed: u64) -> Self {
        Self(Pcg64Mcg::seed_from_u64(seed))
    }

    #[inline]
    pub(super) fn below(&mut self, limit: u64) -> u64 {
        ((u128::from(self.0.next_u64()) * u128::from(limit)) >> 64) as u64
    }

    /// From 0 up to 1.
    #[inline]
    pub(super) fn fraction(&mut self) -> f64 {
        self.below(1 << 53) as f64 / (1u64 << 53) as f64
    }

    pub(super) fn shuffle<T>(&mut self, items: &mut [T]) {
        for end in 1..items.len() {
            items.swap(end, self.below(end as u64 + 1) as usize);
        }
    }
}

/// A histogram that is drawn from without replacement, and refilled when it is empty. A twin then has its model's
/// proportions, and not just their odds.
#[derive(Clone, Default)]
pub(super) struct Deck {
    full: Vec<u64>,
    left: Vec<u64>,
    total_left: u64,
}

impl Deck {
    pub(super) fn new(counts: Vec<u64>) -> Self {
        Self { full: counts, left: Vec::new(), total_left: 0 }
    }

    /// The index of a count. The deck must hold something.
    #[inline]
    pub(super) fn draw(&mut self, dice: &mut Dice) -> usize {
        if self.total_left == 0 {
            self.left.clone_from(&self.full);
            self.total_left = self.full.iter().sum();
        }
        let mut card = dice.below(self.total_left);
        let mut index: usize = 0;
        while card >= self.left[index] {
            card -= self.left[index];
            index += 1;
        }
        self.left[index] -= 1;
        self.total_left -= 1;
        index
    }
}

/// Divides `total` in proportion to `weights`. Each share is within 1 of its due, and so is every run of shares.
pub(super) fn apportion(total: u64, weights: impl Iterator<Item = u64> + Clone) -> Vec<u64> {
    let sum: u128 = weights.clone().map(u128::from).sum();
    let (mut weight_so_far, mut given): (u128, u64) = (0, 0);
    let share = |weight: u64| {
        weight_so_far += u128::from(weight);
        let due = ((weight_so_far * u128::from(total) + sum / 2) / sum) as u64;
        due - std::mem::replace(&mut given, due)
    };
    weights.map(share).collect()
}

/// Item `index` of `total` things that are dealt to `among`, as evenly as whole numbers allow.
pub(super) fn even_part(total: u64, among: u64, index: u64) -> u64 {
    let dealt = |items: u64| (u128::from(total) * u128::from(items) / u128::from(among)) as u64;
    dealt(index + 1) - dealt(index)
}
