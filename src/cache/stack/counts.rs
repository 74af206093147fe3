//! Counts whose prefix sums take a few steps and no unpredictable branch, where a Fenwick tree takes a dozen and two.

use wide::u32x4;

use crate::base::prefetch::prefetch;

const FAN_OUT: usize = 16;

/// A node holds, for each of its children, the sum of those before it.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Node([u32x4; FAN_OUT / 4]);

/// What one more in a child adds to its node.
const STEPS: [[u32; FAN_OUT]; FAN_OUT] = {
    let mut steps: [[u32; FAN_OUT]; FAN_OUT] = [[0; FAN_OUT]; FAN_OUT];
    let mut index: usize = 0;
    while index < FAN_OUT * FAN_OUT {
        steps[index / FAN_OUT][index % FAN_OUT] = (index % FAN_OUT > index / FAN_OUT) as u32;
        index += 1;
    }
    steps
};

/// The levels of a tree, from the bottom up.
#[derive(Clone, Default)]
pub(super) struct PrefixCounts(Vec<Vec<Node>>);

impl PrefixCounts {
    pub(super) fn zeros(length: usize) -> Self {
        let above = |&count: &usize| (count > 1).then(|| count.div_ceil(FAN_OUT));
        Self(std::iter::successors(above(&length), above).map(|nodes| vec![Node::default(); nodes]).collect())
    }

    #[inline(always)]
    pub(super) fn add_one(&mut self, mut index: usize) {
        for level in &mut self.0 {
            for (sums, &step) in level[index / FAN_OUT].0.iter_mut().zip(STEPS[index % FAN_OUT].as_chunks().0) {
                *sums += u32x4::from_array(step);
            }
            index /= FAN_OUT;
        }
    }

    #[inline]
    pub(super) fn prefetch(&self, index: usize) {
        if let Some(lowest) = self.0.first() {
            prefetch(lowest, index / FAN_OUT);
        }
    }

    #[inline(always)]
    pub(super) fn sum_before(&self, mut index: usize) -> u32 {
        let mut sum: u32 = 0;
        for level in &self.0 {
            sum += level[index / FAN_OUT].0[index % FAN_OUT / 4].as_array()[index % 4];
            index /= FAN_OUT;
        }
        sum
    }
}
