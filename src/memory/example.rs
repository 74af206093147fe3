//! A synthetic program, so that there is something to look at with no trace at hand.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::events::{Event, MemoryAccess, UNLABELLED};
use crate::base::progress::{Cancelled, Progress};

const WORD: u64 = 8;
const ORDER: u64 = 72;
const GRID: u64 = 240;
const TABLE_WORDS: u64 = 1 << 19;
const ROUNDS: u64 = 6;

#[derive(Clone, Copy)]
enum Part {
    Fill = 1,
    Multiply,
    StoreProduct,
    Stencil,
    LookUp,
}

/// Each round multiplies two small matrices, smooths a grid twice and looks keys up in a large table.
pub(super) fn run(progress: &Progress, mut observe: impl FnMut(Event)) -> Result<Vec<String>, Cancelled> {
    let [a, b, c, grid, smoothed, table] = [1, 2, 3, 4, 5, 6].map(|array: u64| array * 0x0100_2a40);
    let mut random = Pcg64Mcg::seed_from_u64(1);
    let mut execute = |part: Part, words: &[(u64, u64)]| {
        observe(Event::Enter(part as usize));
        (0..words.len() + 3).for_each(|_| observe(Event::Instruction));
        words.iter().for_each(|(array, index)| {
            observe(Event::Access(MemoryAccess { address: array + index * WORD, bytes: WORD }))
        });
    };
    let pairs = |from: u64, to: u64| (from..to).flat_map(move |row| (from..to).map(move |column| (row, column)));
    progress.begin_stage(Some(ROUNDS));
    (0..ORDER * ORDER).for_each(|index| execute(Part::Fill, &[(a, index), (b, index)]));
    for _ in 0..ROUNDS {
        for (row, column) in pairs(0, ORDER).take((ORDER * ORDER / 3) as usize) {
            (0..ORDER).for_each(|k| execute(Part::Multiply, &[(a, row * ORDER + k), (b, k * ORDER + column)]));
            execute(Part::StoreProduct, &[(c, row * ORDER + column)]);
        }
        for (from, to) in [(grid, smoothed), (smoothed, grid)] {
            for at in pairs(1, GRID - 1).map(|(row, column)| row * GRID + column) {
                execute(Part::Stencil, &[(from, at - GRID), (from, at), (from, at + GRID), (to, at)]);
            }
        }
        for _ in 0..40_000 {
            execute(Part::LookUp, &[(table, (random.random::<f64>().powi(5) * TABLE_WORDS as f64) as u64)]);
        }
        progress.advance(1)?;
    }
    Ok([UNLABELLED, "fill matrices", "multiply", "store product", "stencil", "table look-up"].map(str::to_owned).into())
}
