//! Prefix sums that can be updated, both in logarithmic time.

#[derive(Clone, Default)]
pub(super) struct Fenwick(Vec<u64>);

impl Fenwick {
    pub(super) fn zeros(length: usize) -> Self {
        Self(vec![0; length + 1])
    }

    /// Sums wrap, so adding `value.wrapping_neg()` takes `value` away.
    #[inline]
    pub(super) fn add(&mut self, index: usize, value: u64) {
        let mut node = index + 1;
        while let Some(sum) = self.0.get_mut(node) {
            *sum = sum.wrapping_add(value);
            node += node & node.wrapping_neg();
        }
    }

    #[inline]
    pub(super) fn sum_before(&self, index: usize) -> u64 {
        let mut node = index;
        let mut sum: u64 = 0;
        while node > 0 {
            sum = sum.wrapping_add(self.0[node]);
            node &= node - 1;
        }
        sum
    }
}
