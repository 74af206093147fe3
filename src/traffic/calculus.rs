//! The footprint descriptor calculus (Sundarrajan et al., 2017): scaling and addition.
//!
//! During a gap every class brings in distinct bytes, and these add. So the mix's distances at a gap
//! are the convolution of the classes' distances at that gap.

use super::bins::{Bins, FIXED_SECONDS, MAX_BINS, Reuse, ShareSums, Shares};
use super::model::{Descriptor, Row};

pub(super) struct MixedClass<'a> {
    pub(super) descriptor: &'a Descriptor,
    /// How many times faster than measured the class is played.
    pub(super) speed: f64,
    /// Its share of the mix's traffic.
    pub(super) weight: f64,
}

/// A row whose shares add up to 1, and the share of the mix that it stands for.
struct Conditional {
    row: Row,
    mass: f64,
}

/// A stretch of gaps within which no class changes its row.
struct Stretch {
    mass: f64,
    /// For each class.
    rows: Vec<usize>,
}

pub(super) fn add(parts: &[MixedClass<'_>]) -> Reuse {
    if let [only] = parts {
        return only.descriptor.reuse();
    }
    let bins = if parts.iter().all(|part| part.descriptor.bins == Bins::Fixed) { Bins::Fixed } else { Bins::Geometric };
    let mut classes: Vec<Vec<Conditional>> = parts.iter().map(|part| scaled(part, bins)).collect();
    classes.sort_by_key(Vec::len);
    let mut edges: Vec<f64> = classes.iter().flatten().flat_map(|conditional| conditional.row.seconds).collect();
    edges.sort_by(f64::total_cmp);
    edges.dedup();
    let stretch = |&[from, to]: &[f64; 2]| {
        // A class with no row for these gaps uses its nearest row below them, or else its first.
        let rows: Vec<usize> = classes
            .iter()
            .map(|rows| rows.partition_point(|conditional| conditional.row.seconds[0] <= from).saturating_sub(1))
            .collect();
        let mass = |Conditional { row: Row { seconds: [start, end], .. }, mass }: &Conditional| {
            mass * (to.min(*end) - from.max(*start)).max(0.0) / (end - start)
        };
        Stretch { mass: classes.iter().zip(&rows).map(|(class, &row)| mass(&class[row])).sum(), rows }
    };
    let stretches: Vec<Stretch> = edges.array_windows().map(stretch).filter(|stretch| stretch.mass > 0.0).collect();
    Reuse { bins, shares: sum_over(&stretches, &classes, bins) }
}

/// Gaps shrink by the speed. In fixed bins each row moves to the bin that its lower edge falls in.
fn scaled(part: &MixedClass<'_>, bins: Bins) -> Vec<Conditional> {
    let start = |row: &Row| {
        if bins == Bins::Fixed {
            (row.seconds[0] / part.speed / FIXED_SECONDS).floor() * FIXED_SECONDS
        } else {
            row.seconds[0] / part.speed
        }
    };
    let conditional = |rows: &[Row]| {
        let mut shares: Shares = rows.iter().flat_map(|row| row.shares.iter().copied()).collect();
        shares.sort_by_key(|&(bin, _)| bin);
        let total: f64 = shares.iter().map(|(_, share)| share).sum();
        let shares: Shares = shares
            .chunk_by(|a, b| a.0 == b.0)
            .map(|same| (same[0].0, same.iter().map(|(_, share)| share).sum::<f64>() / total))
            .collect();
        let end = if bins == Bins::Fixed { start(&rows[0]) + FIXED_SECONDS } else { rows[0].seconds[1] / part.speed };
        let shares = if part.descriptor.bins == bins { shares } else { part.descriptor.bins.to_geometric(&shares) };
        Conditional { row: Row { seconds: [start(&rows[0]), end], shares }, mass: total * part.weight }
    };
    let rows: Vec<Conditional> = part.descriptor.rows.chunk_by(|a, b| start(a) == start(b)).map(conditional).collect();
    if part.descriptor.bins == Bins::Geometric || rows.is_empty() { with_missing_rows(rows, part, bins) } else { rows }
}

/// A fine model knows what arrives during gaps that it has no row for: every byte before its first row, only new
/// objects after its last, and a steady flow in between. Without that, a class with few reuses would seem to take no room.
fn with_missing_rows(rows: Vec<Conditional>, part: &MixedClass<'_>, bins: Bins) -> Vec<Conditional> {
    /// About one geometric bin. Wider steps show as a ripple in the mix's curve.
    const STEP: f64 = 1.045;
    /// The rows go on to this many times the longest gap.
    const BEYOND: f64 = 1e6;
    let totals = part.descriptor.totals;
    let flowing = |[from, to]: [f64; 2], bytes_at: &dyn Fn(f64) -> f64| -> Vec<Conditional> {
        let starts = std::iter::successors(Some(from), |start| Some(start * STEP).filter(|next| next > start));
        let massless = |start: f64| {
            let end = to.min(start * STEP);
            let bin: u32 = bins.of(bytes_at(start.midpoint(end))).min(MAX_BINS);
            Conditional { row: Row { seconds: [start, end], shares: vec![(bin, 1.0)] }, mass: 0.0 }
        };
        starts.take_while(|&start| start * (1.0 + 1e-9) < to).map(massless).collect()
    };
    let mean = |row: &Row| row.shares.iter().map(|&(bin, share)| share * bins.edges(bin)[1]).sum::<f64>();
    let one_request = totals.seconds / totals.requests / part.speed;
    let bytes_per_second = totals.bytes / totals.seconds * part.speed;
    let first = rows.first().map_or(one_request, |first| first.row.seconds[0]);
    let mut filled: Vec<Conditional> = flowing([one_request / 1000.0, first], &|gap| bytes_per_second * gap);
    let mut last = first;
    let mut reached: f64 = 0.0;
    for conditional in rows {
        let [start, end]: [f64; 2] = conditional.row.seconds;
        let next = mean(&conditional.row);
        filled.extend(flowing([last, start], &|gap| reached + (next - reached) * (gap - last) / (start - last)));
        last = end;
        reached = next;
        filled.push(conditional);
    }
    let new_bytes_per_second = bytes_per_second * totals.cold_bytes / totals.bytes;
    filled.extend(flowing([last, last * BEYOND], &|gap| reached + new_bytes_per_second * (gap - last)));
    filled
}

/// Convolution is linear, so the stretches that share the first class's row need it only once.
fn sum_over(stretches: &[Stretch], classes: &[Vec<Conditional>], bins: Bins) -> Shares {
    let mut sum = ShareSums::default();
    let Some((class, rest)) = classes.split_first() else { return Vec::new() };
    let row_of = |stretch: &Stretch| stretch.rows[stretch.rows.len() - classes.len()];
    for group in stretches.chunk_by(|a, b| row_of(a) == row_of(b)) {
        let own: &Shares = &class[row_of(&group[0])].row.shares;
        if rest.is_empty() {
            let mass: f64 = group.iter().map(|stretch| stretch.mass).sum();
            own.iter().for_each(|&(bin, share)| sum.add(bin, share * mass));
        } else {
            bins.convolve(own, &sum_over(group, rest, bins), &mut sum);
        }
    }
    sum.shares()
}
