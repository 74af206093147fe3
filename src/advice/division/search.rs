//! One step from each ladder, for the least cost within a total size: the multiple-choice knapsack.
//!
//! Taking the steepest gain first is wrong where a curve has a cliff, but it does give a price for size. At that price,
//! each step costs some *excess* over its ladder's best, and a choice can beat the greedy one only if its excesses add
//! up to less than a known gap. Few steps pass, and a dynamic program joins those.

/// A size, and what is missed with it. Along a ladder sizes rise from 0, and costs fall.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Step {
    pub(super) size: u64,
    pub(super) cost: f64,
}

fn cost_of(steps: &[Step]) -> f64 {
    steps.iter().map(|step| step.cost).sum()
}

/// The last step that fits.
fn within(ladder: &[Step], size: u64) -> Step {
    ladder[ladder.partition_point(|step| step.size <= size) - 1]
}

/// There is one round for each of `widths`, and it tells so many sizes apart. So the result is the very best if the
/// last is above `total`, or above the range of sizes that stay in question.
pub(super) fn cheapest(ladders: &[Vec<Step>], total: u64, widths: &[usize]) -> Vec<Step> {
    let (mut best, price) = greedy(ladders, total);
    let Some(price) = price else { return best };
    use_up(&mut best, ladders, total);
    for &width in widths {
        if let Some(better) = Round::new(ladders, total, price, cost_of(&best), width).better() {
            best = better;
            use_up(&mut best, ladders, total);
        }
    }
    best
}

fn gain_per_size(from: Step, to: Step) -> f64 {
    (from.cost - to.cost) / (to.size - from.size) as f64
}

/// Along the convex hulls. It comes with the gain per size of the first move that did not fit, if there was one.
fn greedy(ladders: &[Vec<Step>], total: u64) -> (Vec<Step>, Option<f64>) {
    let mut moves: Vec<(f64, usize, Step)> = Vec::new();
    for (index, ladder) in ladders.iter().enumerate() {
        let mut hull: Vec<Step> = Vec::new();
        for &step in ladder {
            while let [.., before, last] = hull[..]
                && gain_per_size(before, last) <= gain_per_size(last, step)
            {
                hull.pop();
            }
            hull.push(step);
        }
        moves.extend(hull.windows(2).map(|pair| (gain_per_size(pair[0], pair[1]), index, pair[1])));
    }
    moves.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut chosen: Vec<Step> = ladders.iter().map(|ladder| ladder[0]).collect();
    let (mut left, mut price): (u64, Option<f64>) = (total, None);
    for (gain, index, step) in moves {
        match left.checked_sub(step.size - chosen[index].size) {
            Some(rest) => (left, chosen[index]) = (rest, step),
            None => price = price.or(Some(gain)),
        }
    }
    (chosen, price)
}

/// Gives what is left to whoever gains most from it, until nobody gains.
fn use_up(chosen: &mut [Step], ladders: &[Vec<Step>], total: u64) {
    loop {
        let left: u64 = total - chosen.iter().map(|step| step.size).sum::<u64>();
        let offers = (0..chosen.len()).map(|index| (index, within(&ladders[index], chosen[index].size + left)));
        let gain = |&(index, step): &(usize, Step)| chosen[index].cost - step.cost;
        match offers.filter(|offer| gain(offer) > 0.0).max_by(|a, b| gain(a).total_cmp(&gain(b))) {
            Some((index, step)) => chosen[index] = step,
            None => return,
        }
    }
}

/// A step of one ladder, or steps of several together.
#[derive(Clone, Copy)]
struct Choice {
    size: u64,
    cost: f64,
    excess: f64,
    /// The choice among the earlier ladders that this one adds a step to.
    earlier: usize,
}

/// Keeps the choice with the least excess in each of some equal ranges of size.
struct Sieve {
    smallest: u64,
    shift: u32,
    slots: Vec<Option<Choice>>,
}

impl Sieve {
    fn new([smallest, largest]: [u64; 2], width: usize) -> Self {
        let range: u64 = largest.saturating_sub(smallest);
        let shift: u32 = (0..63).find(|&shift| range >> shift < width as u64).unwrap_or(63);
        Self { smallest, shift, slots: vec![None; (range >> shift) as usize + 1] }
    }

    #[inline]
    fn offer(&mut self, choice: Choice) {
        let slot: &mut Option<Choice> = &mut self.slots[((choice.size - self.smallest) >> self.shift) as usize];
        if slot.is_none_or(|kept| choice.excess < kept.excess) {
            *slot = Some(choice);
        }
    }

    /// By size, without those that a smaller one beats.
    fn kept(self) -> Vec<Choice> {
        let mut kept: Vec<Choice> = Vec::new();
        for choice in self.slots.into_iter().flatten() {
            if kept.last().is_none_or(|smaller| choice.cost < smaller.cost) {
                kept.push(choice);
            }
        }
        kept
    }
}

/// One attempt to beat a known choice.
struct Round<'a> {
    ladders: &'a [Vec<Step>],
    total: u64,
    price: f64,
    cost_to_beat: f64,
    /// By how much that lies above the least that the price allows. Size that is left unused counts as excess too.
    gap: f64,
    width: usize,
    /// The steps of each ladder that are still in question, by size.
    candidates: Vec<Vec<Choice>>,
}

impl<'a> Round<'a> {
    fn new(ladders: &'a [Vec<Step>], total: u64, price: f64, cost_to_beat: f64, width: usize) -> Self {
        let priced = |step: &Step| step.cost + price * step.size as f64;
        let least: Vec<f64> =
            ladders.iter().map(|ladder| ladder.iter().map(priced).fold(f64::INFINITY, f64::min)).collect();
        let gap: f64 = cost_to_beat - (least.iter().sum::<f64>() - price * total as f64);
        let in_question = |(ladder, least): (&Vec<Step>, &f64)| {
            let choices = ladder.iter().map(|step| Choice {
                size: step.size,
                cost: step.cost,
                excess: priced(step) - least,
                earlier: 0,
            });
            let passing: Vec<Choice> = choices.filter(|choice| choice.excess <= gap.max(0.0)).collect();
            let mut sieve = Sieve::new(ends(&passing), width);
            passing.into_iter().for_each(|choice| sieve.offer(choice));
            sieve.kept()
        };
        Self {
            ladders,
            total,
            price,
            cost_to_beat,
            gap,
            width,
            candidates: ladders.iter().zip(&least).map(in_question).collect(),
        }
    }

    fn better(&self) -> Option<Vec<Step>> {
        // The ladder with the most candidates comes last, where it simply takes what is left.
        let mut order: Vec<usize> = (0..self.ladders.len()).collect();
        order.sort_by_key(|&index| self.candidates[index].len());
        let (&last, others) = order.split_last()?;
        let mut levels: Vec<Vec<Choice>> = vec![vec![Choice { size: 0, cost: 0.0, excess: 0.0, earlier: 0 }]];
        for (place, &index) in others.iter().enumerate() {
            let later = others[place + 1..].iter().map(|&index| ends(&self.candidates[index]));
            let [least, most] =
                later.fold(self.passing_ends(last), |sum, own| [0, 1].map(|end| sum[end].saturating_add(own[end])));
            levels.push(self.joined(&levels[place], &self.candidates[index], [least, most])?);
        }
        let closing = |choice: &Choice| within(&self.ladders[last], self.total - choice.size);
        let cost = |choice: &Choice| choice.cost + closing(choice).cost;
        let best: &Choice = levels.last()?.iter().min_by(|a, b| cost(a).total_cmp(&cost(b)))?;
        let mut steps: Vec<Step> = vec![closing(best); self.ladders.len()];
        let mut choice: Choice = *best;
        for (level, &index) in levels.iter().zip(others).rev() {
            let earlier: Choice = level[choice.earlier];
            steps[index] = within(&self.ladders[index], choice.size - earlier.size);
            choice = earlier;
        }
        (cost_of(&steps) < self.cost_to_beat).then_some(steps)
    }

    /// A little wider than its candidates, which may have lost their outermost to the sieve.
    fn passing_ends(&self, index: usize) -> [u64; 2] {
        let [smallest, largest] = ends(&self.candidates[index]);
        let slot: u64 = 2 * ((largest - smallest) / self.width as u64);
        [smallest.saturating_sub(slot), largest.saturating_add(slot)]
    }

    /// Each of `earlier` with each of `steps`. The ladders still to come will take between `least` and `most`.
    fn joined(&self, earlier: &[Choice], steps: &[Choice], [least, most]: [u64; 2]) -> Option<Vec<Choice>> {
        let may_stay_unused = (self.gap / self.price).ceil() as u64;
        let [own, added] = [ends(earlier), ends(steps)];
        let smallest: u64 =
            own[0].saturating_add(added[0]).max(self.total.saturating_sub(most).saturating_sub(may_stay_unused));
        let largest: u64 = own[1].saturating_add(added[1]).min(self.total.checked_sub(least)?);
        let mut sieve = Sieve::new([smallest, largest], self.width);
        for (place, choice) in earlier.iter().enumerate() {
            let first: usize = steps.partition_point(|step| choice.size + step.size < smallest);
            for step in steps[first..].iter().take_while(|step| choice.size + step.size <= largest) {
                let excess: f64 = choice.excess + step.excess;
                if excess <= self.gap {
                    sieve.offer(Choice {
                        size: choice.size + step.size,
                        cost: choice.cost + step.cost,
                        excess,
                        earlier: place,
                    });
                }
            }
        }
        Some(sieve.kept()).filter(|kept| !kept.is_empty())
    }
}

/// The smallest size and the largest.
fn ends(choices: &[Choice]) -> [u64; 2] {
    [choices.first(), choices.last()].map(|choice| choice.map_or(0, |choice| choice.size))
}
