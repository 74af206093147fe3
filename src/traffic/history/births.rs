//! Makes a twin's objects from the cohorts, in the order of their first requests.

use super::cohorts::{BIRTH_SLOTS, BirthCell, Cohort, EXACT_BELOW};
use super::deck::{Deck, Dice, apportion, even_part};

pub(super) struct Newborn {
    pub(super) requests: u32,
    pub(super) long: u32,
    pub(super) size: u64,
}

/// A cell of uses, at the twin's scale.
struct Uses {
    objects: u64,
    requests: u64,
    long: u64,
    born: u64,
}

struct ScaledCohort {
    uses: Vec<Uses>,
    use_deck: Deck,
    sizes: Vec<u64>,
    size_deck: Deck,
}

/// A cell of births, at the twin's scale.
struct Arrivals {
    cohort: u32,
    cell: BirthCell,
    /// Turns the slots round, or a cell of a few objects would always leave its first slots empty.
    turn: u64,
}

/// All of a twin's objects. It makes them a slot at a time, so the unborn take no memory.
pub(super) struct Births {
    cohorts: Vec<ScaledCohort>,
    arrivals: Vec<Arrivals>,
    next_slot: u16,
    /// The cohort of each object that the present slot has left.
    due: Vec<u32>,
    /// Those of all its objects together.
    pub(super) requests: u64,
}

impl Births {
    /// The twin has `objects`, and `scale` times the requests of the cohorts.
    pub(super) fn new(cohorts: &[Cohort], objects: u64, scale: f64, dice: &mut Dice) -> Self {
        let mut births = Self { cohorts: Vec::new(), arrivals: Vec::new(), next_slot: 0, due: Vec::new(), requests: 0 };
        let shares: Vec<u64> = apportion(objects, cohorts.iter().map(Cohort::objects));
        let mut owed_requests: f64 = 0.0;
        for (index, (cohort, &share)) in (0..).zip(cohorts.iter().zip(&shares).rev()) {
            let born = apportion(share, cohort.births.iter().map(|cell| cell.objects.into()));
            births.arrivals.extend(cohort.births.iter().zip(born).map(|(&cell, objects)| Arrivals {
                cohort: index,
                cell: BirthCell { objects: objects as u32, ..cell },
                turn: dice.below(cell.slots.into()),
            }));
            let uses: Vec<Uses> = scaled_uses(cohort, share, scale, &mut owed_requests);
            births.requests += uses.iter().map(|cell| cell.requests).sum::<u64>();
            births.cohorts.push(ScaledCohort {
                use_deck: Deck::new(uses.iter().map(|cell| cell.objects).collect()),
                uses,
                sizes: cohort.sizes.iter().map(|cell| cell.bytes).collect(),
                size_deck: Deck::new(apportion(share, cohort.sizes.iter().map(|cell| cell.objects.into()))),
            });
        }
        births
    }

    pub(super) fn next(&mut self, dice: &mut Dice) -> Option<Newborn> {
        while self.due.is_empty() && self.next_slot < BIRTH_SLOTS {
            self.begin_slot(dice);
        }
        let cohort = &mut self.cohorts[self.due.pop()? as usize];
        let uses = &mut cohort.uses[cohort.use_deck.draw(dice)];
        let [requests, long] = [uses.requests, uses.long].map(|total| even_part(total, uses.objects, uses.born));
        uses.born += 1;
        Some(Newborn {
            requests: requests as u32,
            long: long.min(requests - 1) as u32,
            size: cohort.sizes[cohort.size_deck.draw(dice)],
        })
    }

    fn begin_slot(&mut self, dice: &mut Dice) {
        for &Arrivals { cohort, cell, turn } in &self.arrivals {
            if let Some(slot) = self.next_slot.checked_sub(cell.first_slot).filter(|&slot| slot < cell.slots) {
                let objects = even_part(cell.objects.into(), cell.slots.into(), u64::from(slot) + turn);
                self.due.extend(std::iter::repeat_n(cohort, objects as usize));
            }
        }
        dice.shuffle(&mut self.due);
        self.next_slot += 1;
    }
}

/// One hot object more or less would change a small twin's length by a tenth. So popular objects make up for what
/// rounding has `owed` to those that are more popular still.
fn scaled_uses(cohort: &Cohort, objects: u64, scale: f64, owed: &mut f64) -> Vec<Uses> {
    let shares: Vec<u64> = apportion(objects, cohort.uses.iter().map(|cell| cell.objects.into()));
    let mut uses: Vec<Uses> = Vec::new();
    for (cell, &objects) in cohort.uses.iter().zip(&shares).rev() {
        let plain = f64::from(cell.requests) * objects as f64 / f64::from(cell.objects);
        let due = f64::from(cell.requests) * scale + *owed;
        let is_popular: bool = cell.requests / cell.objects >= EXACT_BELOW;
        let requests = if is_popular { due.clamp(plain / 2.0, plain * 2.0) } else { plain }.round();
        *owed = due - requests;
        let long = (f64::from(cell.long) * requests / f64::from(cell.requests)).round();
        uses.push(Uses { objects, requests: requests as u64, long: long as u64, born: 0 });
    }
    uses
}
