//! A size for each reference, in four bytes.

/// Marks a size of 4 GiB or more, which is kept apart.
const LARGE: u32 = u32::MAX;

/// Sizes by position.
#[derive(Clone, Debug, Default)]
pub(super) struct SizeColumn {
    small: Vec<u32>,
    /// Each position that has the mark, rising, with its size.
    large: Vec<(usize, u64)>,
}

impl SizeColumn {
    pub(super) fn len(&self) -> usize {
        self.small.len()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.small.is_empty()
    }

    #[inline]
    pub(super) fn push(&mut self, size: u64) {
        if size >= LARGE.into() {
            self.large.push((self.small.len(), size));
        }
        self.small.push(size.min(LARGE.into()) as u32);
    }

    #[inline]
    pub(super) fn get(&self, position: usize) -> Option<u64> {
        let small = *self.small.get(position)?;
        Some(if small == LARGE { self.large_at(position) } else { small.into() })
    }

    /// All of them, if each is below 4 GiB.
    pub(super) fn as_small(&self) -> Option<&[u32]> {
        self.large.is_empty().then_some(&self.small)
    }

    #[cold]
    fn large_at(&self, position: usize) -> u64 {
        self.large[self.large.partition_point(|&(at, _)| at < position)].1
    }

    /// Those whose positions pass.
    pub(super) fn filtered(&self, passes: impl Fn(usize) -> bool) -> Self {
        (0..self.len()).filter(|&position| passes(position)).filter_map(|position| self.get(position)).collect()
    }
}

impl FromIterator<u64> for SizeColumn {
    fn from_iter<I: IntoIterator<Item = u64>>(sizes: I) -> Self {
        let mut column = Self::default();
        for size in sizes {
            column.push(size);
        }
        column
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_past_32_bits_are_kept_whole() {
        let sizes = [7, 1 << 40, (1 << 32) - 2, (1 << 32) - 1, 0, 1 << 32];
        let column: SizeColumn = sizes.into_iter().collect();
        assert_eq!([0, 1, 2, 3, 4, 5].map(|position| column.get(position)), sizes.map(Some));
        let odd = column.filtered(|position| position % 2 == 1);
        assert_eq!(
            [0, 1, 2, 3].map(|position| odd.get(position)),
            [Some(sizes[1]), Some(sizes[3]), Some(sizes[5]), None]
        );
    }
}
