//! How often each block runs, from the probabilities of its branches: the solution of (I − Pᵀ)N = e.
//!
//! Blocks are eliminated one by one, the least connected first, which keeps a program's sparse graph sparse.
//! Nothing is subtracted, so long loops lose no digits and a loop with no exit shows as an exact zero.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use crate::base::error::{Error, Result, quoted};
use crate::base::units::format_significant;

/// Enough for probabilities that were typed to three decimals.
const SUM_TOLERANCE: f64 = 0.0015;

/// The first block is the entry, and one with no branches ends the program.
#[derive(Default)]
pub(super) struct Flow {
    names: Vec<String>,
    numbers: BTreeMap<String, usize>,
    branches: Vec<BTreeMap<usize, f64>>,
}

impl Flow {
    pub(super) fn add(&mut self, from: &str, to: &str, probability: f64) {
        let [from, to] = [from, to].map(|name| {
            *self.numbers.entry(name.to_owned()).or_insert_with(|| {
                self.names.push(name.to_owned());
                self.branches.push(BTreeMap::new());
                self.names.len() - 1
            })
        });
        *self.branches[from].entry(to).or_default() += probability;
    }

    pub(super) fn counts(mut self) -> Result<Vec<(String, f64)>> {
        self.normalise()?;
        let start = self.names.len();
        let end = self.names.len() + 1;
        let mut onward: Vec<BTreeMap<usize, f64>> = self.branches;
        onward.iter_mut().filter(|branches| branches.is_empty()).for_each(|branches| *branches = [(end, 1.0)].into());
        onward.extend([[(0, 1.0)].into(), BTreeMap::new()]);
        // Only the blocks that can be reached get a place here.
        let mut sources: Vec<BTreeSet<usize>> = vec![BTreeSet::new(); end + 1];
        let mut pending: Vec<usize> = vec![start];
        while let Some(from) = pending.pop() {
            for &to in onward[from].keys() {
                pending.extend(sources[to].is_empty().then_some(to));
                sources[to].insert(from);
            }
        }
        let mut queue: BinaryHeap<(Reverse<usize>, usize)> =
            (0..start).filter(|&block| !sources[block].is_empty()).map(|block| (Reverse(0), block)).collect();
        let mut eliminated: Vec<(usize, Vec<(usize, f64)>)> = Vec::new();
        while let Some((Reverse(known), block)) = queue.pop() {
            let links = sources[block].len() * onward[block].len();
            if links > known {
                queue.push((Reverse(links), block));
                continue;
            }
            let inflow: Option<Vec<(usize, f64)>> = eliminate(block, &mut onward, &mut sources);
            let endless = || {
                Error::malformed(format!(
                    "the loop through block {} has no exit, so it would run for ever",
                    quoted(&self.names[block])
                ))
            };
            eliminated.push((block, inflow.ok_or_else(endless)?));
        }
        let mut counts: Vec<f64> = vec![0.0; end];
        counts[start] = 1.0;
        for (block, inflow) in eliminated.into_iter().rev() {
            counts[block] = inflow.into_iter().map(|(from, times)| counts[from] * times).sum();
        }
        Ok(self.names.into_iter().zip(counts).collect())
    }

    fn normalise(&mut self) -> Result<()> {
        for (name, branches) in self.names.iter().zip(&mut self.branches).filter(|(_, branches)| !branches.is_empty()) {
            let sum: f64 = branches.values().sum();
            if (sum - 1.0).abs() > SUM_TOLERANCE {
                return Err(Error::malformed(format!(
                    "the probabilities of the branches from block {} sum to {}, not to 1",
                    quoted(name),
                    format_significant(sum, 6)
                )));
            }
            branches.values_mut().for_each(|probability| *probability /= sum);
            branches.retain(|_, probability| *probability > 0.0);
        }
        Ok(())
    }
}

/// Removes `block` by joining its predecessors to its successors. Returns how often it runs for each run of each
/// predecessor, or `None` if it has no exit.
fn eliminate(
    block: usize,
    onward: &mut [BTreeMap<usize, f64>],
    sources: &mut [BTreeSet<usize>],
) -> Option<Vec<(usize, f64)>> {
    let mut exits = std::mem::take(&mut onward[block]);
    let mut before = std::mem::take(&mut sources[block]);
    exits.remove(&block);
    before.remove(&block);
    let leaving: f64 = Some(exits.values().sum()).filter(|&chance: &f64| chance > 1e-300)?;
    for &to in exits.keys() {
        sources[to].remove(&block);
        sources[to].extend(&before);
    }
    let bypass = |from: usize| {
        let times = onward[from].remove(&block).unwrap_or(0.0) / leaving;
        exits.iter().for_each(|(&to, chance)| *onward[from].entry(to).or_default() += times * chance);
        (from, times)
    };
    Some(before.into_iter().map(bypass).collect())
}
