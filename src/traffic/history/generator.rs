//! Turns a model into requests.
//!
//! As in TRAGEN, the head of a list is requested and then put back behind as many objects as its next distance. Here
//! that distance follows from the object's own history, and the object leaves once it has had its requests.

use std::ops::Range;

use super::births::Births;
use super::buckets::{STEPS, bucket_of};
use super::correction::Correction;
use super::deck::{Deck, Dice};
use super::features::{Distance, History};
use super::fit::Fitted;
use super::tree::Node;
use crate::traffic::next_list::{Object, Tree};

/// The trial run for the correction has at most about this many requests, and always the same seed.
const TRIAL_REQUESTS: f64 = 500_000.0;
const TRIAL_SEED: u64 = 0x0074_7269_616C;

/// Holds the place in the list of an object that has not been requested yet.
const UNBORN: Object = Object { id: 0, size: 1 };

#[derive(Clone, Copy)]
struct Living {
    object: Object,
    history: History,
}

struct Leaf {
    deck: Deck,
    /// The places of each cell.
    ranges: Vec<Range<u16>>,
}

/// A twin's requests. Ids count up from 1, in order of first request.
pub(in crate::traffic) struct Requests<'a> {
    model: &'a Fitted,
    dice: Dice,
    births: Births,
    /// By node.
    leaves: Vec<Leaf>,
    distances: Vec<Distance>,
    /// `None` in the trial run, which counts how often it draws each place.
    correction: Option<Correction>,
    drawn: Vec<u64>,
    /// Each entry counts 1, and its id is 1 more than an index into `living`.
    list: Tree,
    living: Vec<Living>,
    vacant: Vec<usize>,
    scale: f64,
    objects: u64,
    /// The objects that have yet to get a place in the list. They all come after it.
    unlisted: u64,
    born: u64,
    made: u64,
    /// That of the trace which the model was fitted to.
    fitted_length: u64,
}

impl<'a> Requests<'a> {
    pub(super) fn new(model: &'a Fitted, scale: f64, seed: u64) -> Self {
        let mut trial = Self::uncorrected(model, (TRIAL_REQUESTS / model.requests() as f64).min(1.0), TRIAL_SEED);
        while trial.next().is_some() {}
        Self { correction: Correction::new(&model.tree, &trial.drawn), ..Self::uncorrected(model, scale, seed) }
    }

    fn uncorrected(model: &'a Fitted, scale: f64, seed: u64) -> Self {
        let objects = ((model.objects() as f64 * scale).round() as u64).max(1);
        let mut dice = Dice::new(seed);
        Self {
            model,
            births: Births::new(&model.cohorts, objects, scale, &mut dice),
            dice,
            leaves: model.tree.0.iter().map(Leaf::new).collect(),
            distances: Distance::of_each(&model.buckets),
            correction: None,
            drawn: vec![0; model.buckets.count() * usize::from(STEPS)],
            list: Tree::default(),
            living: Vec::new(),
            vacant: Vec::new(),
            scale,
            objects,
            unlisted: objects,
            born: 0,
            made: 0,
            fitted_length: model.requests(),
        }
    }

    /// How many it gives in all.
    pub(super) fn length(&self) -> u64 {
        self.births.requests
    }

    /// Returns its index in `living`.
    fn give_birth(&mut self) -> Option<usize> {
        let newborn = self.births.next(&mut self.dice)?;
        let history = History::new(newborn.requests, newborn.long, newborn.size, self.born, self.objects);
        self.born += 1;
        let living = Living { object: Object { id: self.born, size: newborn.size }, history };
        let Some(index) = self.vacant.pop() else {
            self.living.push(living);
            return Some(self.living.len() - 1);
        };
        self.living[index] = living;
        Some(index)
    }

    fn put_back(&mut self, index: usize) {
        let history = &mut self.living[index].history;
        let position = u128::from(self.made) * u128::from(self.fitted_length) / u128::from(self.births.requests);
        let leaf = &mut self.leaves[self.model.tree.leaf_of(&history.features(position as u64, self.fitted_length))];
        let places = &leaf.ranges[leaf.deck.draw(&mut self.dice)];
        let place = places.start + self.dice.below(places.len() as u64) as u16;
        self.drawn[usize::from(place)] += 1;
        history.advance(self.distances[usize::from(bucket_of(place))]);

        let fraction: f64 = self.dice.fraction();
        let (place, fraction) =
            self.correction.as_ref().map_or((place, fraction), |known| known.apply(place, fraction));
        let ahead = (self.scale * self.model.buckets.objects_between(place, fraction)) as u64;
        while self.list.bytes() < ahead && self.unlisted > 0 {
            self.unlisted -= 1;
            self.list.insert(u64::MAX, UNBORN);
        }
        self.list.insert(ahead, Object { id: index as u64 + 1, size: 1 });
    }
}

impl Leaf {
    fn new(node: &Node) -> Self {
        let (counts, ranges) = node.ranges().map(|(cell, places)| (u64::from(cell.requests), places)).unzip();
        Self { deck: Deck::new(counts), ranges }
    }
}

impl Iterator for Requests<'_> {
    type Item = Object;

    fn next(&mut self) -> Option<Object> {
        let head: Object = match self.list.pop_front() {
            Some(head) => head,
            None => {
                self.unlisted = self.unlisted.checked_sub(1)?;
                UNBORN
            }
        };
        let index = if head == UNBORN { self.give_birth()? } else { head.id as usize - 1 };
        if self.living[index].history.is_over() {
            self.vacant.push(index);
        } else {
            self.put_back(index);
        }
        self.made += 1;
        Some(self.living[index].object)
    }
}
