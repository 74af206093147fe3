use std::num::NonZeroUsize;

use proptest::prelude::*;

use super::bootstrap::{is_clearly_ahead, mean_interval};
use super::*;
use crate::Progress;

use crate::curve::Curve;
use crate::knee::{KneeOptions, Method, Planted, Preset};
use crate::testing::{curve_of, seeded};

/// Its width is 1000, so the tolerance is 10.
pub(super) fn line() -> Curve {
    curve_of((0..=1000).map(|row| 1.0 - f64::from(row) / 1000.0))
}

pub(super) fn book_of(entries: &[(&str, &[f64])]) -> LabelBook {
    let mut book = LabelBook::default();
    for (name, sizes) in entries {
        book.edit(line().fingerprint(), "line", &Annotator((*name).to_owned()), |annotation| {
            *annotation = Annotation::finished(sizes, Origin::Placed)
        });
    }
    book
}

fn points(labels: Vec<SizeRange>) -> Vec<f64> {
    labels.iter().inspect(|label| assert!(label.is_point())).map(|label| label.from).collect()
}

#[test]
fn the_best_pairing_finds_a_pair_that_the_greedy_one_loses() {
    let hits = |preset| {
        Matching::new(&line(), &[100.0, 110.0], &[106.0, 115.0], Tolerance::default(), preset).confusion().hits
    };
    assert_eq!((hits(Preset::Default), hits(Preset::Kneeliverse)), (2, 1));
    assert_eq!(Matching::best(&line(), &[92.0, 101.0], &[100.0], Tolerance::default()).knee_of_label, [Some(1)]);
}

#[test]
fn no_knees_or_no_labels_has_a_score() {
    let scores = |knees: &[f64], labels: &[f64]| {
        let confusion = Matching::best(&line(), knees, labels, Tolerance::default()).confusion();
        [confusion.mcc(), confusion.precision(), confusion.recall(), confusion.f1()]
    };
    assert_eq!([scores(&[], &[5.0]), scores(&[5.0], &[]), scores(&[], &[])], [[0.0; 4], [0.0; 4], [1.0; 4]]);
}

#[test]
fn a_consensus_counts_each_annotator_once() {
    let book = book_of(&[("a", &[100.0, 500.0, 504.0]), ("b", &[104.0, 800.0]), ("c", &[107.0, 805.0])]);
    let labels = |truth: Truth| truth.labels(&book, line().fingerprint(), &line(), Tolerance::default()).map(points);
    let at_least = |votes| labels(Truth::AtLeast(NonZeroUsize::new(votes).unwrap()));
    assert_eq!(labels(Truth::Majority), Some(vec![104.0, 800.0]));
    assert_eq!((at_least(3), at_least(4)), (Some(vec![104.0]), None));
    let agreement = Agreement::new(&book, [(line().fingerprint(), &line()); 2], Tolerance::default());
    assert!((agreement.mean_mcc().unwrap() - 0.604).abs() < 0.001, "{agreement:?}");
    let f1s = |scores: Vec<Confusion>| scores.into_iter().map(Confusion::f1).collect::<Vec<_>>();
    assert_eq!(agreement.pairs.into_values().map(f1s).collect::<Vec<_>>(), [[0.4], [0.4], [1.0]], "a copy counts once");
    assert_eq!(agreement.disputed.into_values().collect::<Vec<_>>(), [0.6]);
}

#[test]
fn a_curve_with_nothing_agreed_on_is_not_scored() {
    let truth = |book: LabelBook| {
        Truth::Majority.labels(&book, line().fingerprint(), &line(), Tolerance::default()).map(points)
    };
    assert_eq!(truth(book_of(&[("a", &[100.0]), ("b", &[300.0])])), None);
    assert_eq!(truth(book_of(&[("a", &[100.0]), ("b", &[]), ("c", &[])])), Some(vec![]));
}

#[test]
fn a_verdict_starts_from_the_majority_and_overrides_the_votes_once_it_is_concluded() {
    let mut book = book_of(&[("a", &[100.0, 500.0]), ("b", &[104.0, 800.0])]);
    let (curve, tolerance) = (line().fingerprint(), Tolerance::default());
    let votes =
        |proposal: &Proposal| proposal.votes.iter().map(|vote| vote.map(|label| label.size)).collect::<Vec<_>>();
    assert_eq!(
        book.proposals(curve, &line(), tolerance).iter().map(votes).collect::<Vec<_>>(),
        [[Some(100.0), Some(104.0)], [Some(500.0), None], [None, Some(800.0)]]
    );
    assert_eq!(book.verdict_or_draft(curve, &line(), tolerance).sizes(), [100.0]);
    let truths =
        [Truth::Majority, Truth::AtLeast(NonZeroUsize::new(3).unwrap()), Truth::Annotator(Annotator("a".into()))];
    let labels =
        |book: &LabelBook| truths.each_ref().map(|truth| truth.labels(book, curve, &line(), tolerance).map(points));
    book.edit(curve, "line", Author::Review, |verdict| verdict.add(Label::new(800.0, Origin::Placed)));
    assert_eq!(labels(&book), [Some(vec![100.0]), None, Some(vec![100.0, 500.0])]);
    book.edit(curve, "line", Author::Review, Annotation::finish);
    assert_eq!(labels(&book), [Some(vec![800.0]), Some(vec![800.0]), Some(vec![100.0, 500.0])]);
    book.edit(curve, "line", Author::Review, |verdict| verdict.status = Status::Skipped);
    assert_eq!(labels(&book)[0], None);
    assert_eq!(book.annotators().len(), 2);
}

#[test]
fn carried_labels_take_the_nearest_size_and_wait_for_review() {
    let mut book = book_of(&[("a", &[101.0, 900.0]), ("b", &[99.0])]);
    let new = Curve::new((1..=10).map(|row| (f64::from(row) * 100.0, 0.5)), Default::default()).unwrap();
    assert_eq!(book.carry_over(line().fingerprint(), 2.0, new.fingerprint(), "line", &new), 1);
    let carried: Vec<_> = book.all_on(new.fingerprint()).map(|(_, work)| (work.status, work.sizes())).collect();
    assert_eq!(carried, vec![(Status::Open, vec![200.0]); 3]);
    assert_eq!(Truth::Majority.labels(&book, new.fingerprint(), &new, Tolerance::default()), None);
}

#[test]
fn the_interval_of_a_mean_is_that_of_theory_and_a_margin_is_judged_curve_by_curve() {
    let scores: Vec<f64> = (0..100).map(|curve| f64::from(curve % 2)).collect();
    let [low, high] = mean_interval(&scores).unwrap();
    assert!((low - 0.402).abs() < 0.015 && (high - 0.598).abs() < 0.015, "{low} {high}");
    let always_behind: Vec<f64> = scores.iter().map(|score| score - 0.01).collect();
    let sometimes_ahead: Vec<f64> = scores.iter().map(|score| 0.99 - score).collect();
    assert!(is_clearly_ahead(&scores, &always_behind) && !is_clearly_ahead(&scores, &sometimes_ahead));
    assert!(!is_clearly_ahead(&scores, &scores) && mean_interval(&[0.5]).is_none());
}

#[test]
fn expected_files_are_read_as_people_save_them() {
    let folder = tempfile::tempdir().unwrap();
    let path = expected_path(&folder.path().join("line.csv.gz"), None);
    assert!(path.ends_with("line_expected.csv"));
    let read = |text: &str| std::fs::write(&path, text).map(|()| read_expected(&path, &line())).unwrap();
    for text in [
        &expected_text(&line(), &[300.0.into(), SizeRange { from: 90.0, to: 110.0 }]),
        "300\n100\n",
        "x;y\r\n300;0,7\r\n100;0,9",
        "3.0e+02 0.7\n1.0e+02 0.9",
        "miss_ratio,size\n0.7,300\n0.9,100",
    ] {
        assert_eq!(read(text).unwrap(), [300.0, 100.0], "{text}");
    }
    let long = Curve::new([(500.0, 0.9), (20_000.0, 0.1)], Default::default()).unwrap();
    let on = |curve: &Curve, text: &str| std::fs::write(&path, text).map(|()| read_expected(&path, curve)).unwrap();
    for text in ["5,000\n12,500", "5.000\n12.500", "5.000;50%\n12.500;10%"] {
        assert_eq!(on(&long, text).unwrap(), [5000.0, 12_500.0], "{text}");
    }
    assert!(on(&long, "9\n23").unwrap_err().to_string().contains("line 1: size 9 lies outside"));
    assert!(read("1.000").unwrap_err().to_string().contains("may be 1 or 1000"));
    assert_eq!((read("").unwrap(), read("x,y\n").unwrap()), (vec![], vec![]));
    assert!(read("300,0.7\n9000,0.1").unwrap_err().to_string().contains("line 2: size 9000 lies outside the curve"));
    assert!(read("300,0.7\nNaN,0.1").unwrap_err().to_string().contains("line 2: \"NaN\""));
}

#[test]
fn tuning_is_seeded_and_repairs_a_bad_start() {
    let cases: Vec<Case> = (0..10)
        .map(|seed| Planted::new(seed, 400))
        .map(|planted| Case::new(String::new(), planted.curve, planted.knees))
        .collect();
    let start = KneeOptions { min_gain: 0.5, ..KneeOptions::new(Method::Bend, Preset::Default) };
    let run = |progress: &Progress| {
        tune(&cases, std::slice::from_ref(&start), Preset::Default, 1, progress).map(|mut all| all.remove(0))
    };
    let tuned = run(&Progress::default()).unwrap();
    assert!(tuned.before < 0.7 && tuned.fitted > 0.9 && tuned.cross_validated.unwrap() > 0.85, "{tuned:?}");
    assert_eq!(run(&Progress::default()).unwrap(), tuned);
    let both = [KneeOptions::new(Method::Z, Preset::Default), start.clone()];
    assert_eq!(tune(&cases, &both, Preset::Default, 1, &Progress::default()).unwrap()[1], tuned);
    let scores = score_all(&cases, &[tuned.entrant()], Preset::Default, &Progress::default()).unwrap();
    assert!((Confusion::mean(&scores[0], Confusion::mcc) - tuned.cross_validated.unwrap()).abs() < 1e-12);
    let cancelled = Progress::default();
    cancelled.cancel();
    assert!(run(&cancelled).is_err());
}

#[test]
fn a_box_has_quartiles_whiskers_and_outliers() {
    assert_eq!(
        Spread::of([5.0, 6.0, 7.0, 8.0, -6.0]),
        Spread { mean: 4.0, quartiles: [5.0, 6.0, 7.0], whiskers: [5.0, 8.0], outliers: vec![-6.0] }
    );
}

/// Tries every pairing.
fn max_pairs(knees: &[f64], labels: &[f64]) -> usize {
    let Some((label, rest)) = labels.split_first() else { return 0 };
    let with = |knee: usize| 1 + max_pairs(&[&knees[..knee], &knees[knee + 1..]].concat(), rest);
    (0..knees.len())
        .filter(|&knee| (knees[knee] - label).abs() <= 10.0)
        .map(with)
        .fold(max_pairs(knees, rest), usize::max)
}

proptest! {
    #![proptest_config(seeded(300))]
    #[test]
    fn no_pairing_has_more_pairs_than_ours(knees in prop::collection::btree_set(0u8..70, 0..6), labels in prop::collection::vec(0u8..70, 0..6)) {
let knees: Vec<f64> = knees.into_iter().map(f64::from).collect();
let labels: Vec<f64> = labels.into_iter().map(f64::from).collect();
        let matching = Matching::best(&line(), &knees, &labels, Tolerance::default());
        prop_assert_eq!((0..knees.len()).filter(|&knee| matching.is_hit(knee)).count(), max_pairs(&knees, &labels));
        prop_assert!(labels.iter().zip(&matching.knee_of_label).all(|(label, knee)| knee.is_none_or(|knee| (knees[knee] - label).abs() <= 10.0)));
    }
}

#[test]
fn of_two_labels_in_reach_of_one_knee_the_further_one_is_missed() {
    let curve = crate::curve::Curve::new([(0.0, 1.0), (1000.0, 0.0)], crate::curve::SizeUnit::Objects).unwrap();
    let matching = Matching::best(&curve, &[9.0, 500.0], &[1.0, 10.0, 500.0], Tolerance::default());
    assert_eq!(matching.knee_of_label, [None, Some(0), Some(1)]);
}
