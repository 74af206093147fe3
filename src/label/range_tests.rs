use std::num::NonZeroUsize;

use proptest::prelude::*;

use super::tests::line;
use super::*;
use crate::base::input::Input;
use crate::testing::seeded;

fn book_of(entries: &[&[[f64; 2]]]) -> LabelBook {
    let mut book = LabelBook::default();
    for (name, ranges) in ["a", "b", "c"].iter().zip(entries) {
        book.edit(line().fingerprint(), "line", &Annotator(name.to_string()), |work| {
            ranges
                .iter()
                .for_each(|&[from, to]| work.add(Label::new(from, Origin::Placed).covering(SizeRange { from, to })));
            work.finish();
        });
    }
    book
}

#[test]
fn a_consensus_is_the_sizes_that_enough_ranges_cover() {
    let consensus = |votes: usize, entries: &[&[[f64; 2]]]| {
        let truth = Truth::AtLeast(NonZeroUsize::new(votes).unwrap());
        let labels = truth.labels(&book_of(entries), line().fingerprint(), &line(), Tolerance::default());
        labels.into_iter().flatten().map(SizeRange::ends).collect::<Vec<_>>()
    };
    let three: [&[[f64; 2]]; 3] = [&[[100.0, 200.0]], &[[150.0, 300.0]], &[[180.0, 250.0]]];
    assert_eq!([1, 2, 3].map(|votes| consensus(votes, &three)), [[[100.0, 300.0]], [[150.0, 250.0]], [[180.0, 200.0]]]);
    assert_eq!(consensus(2, &[&[[100.0, 200.0]], &[[170.0; 2]]]), [[170.0; 2]]);
    assert_eq!(consensus(2, &[&[[100.0, 200.0]], &[[205.0, 300.0]]]), [[200.0; 2]]);
    assert!(
        consensus(3, &[&[[100.0, 900.0]], &[[150.0; 2]], &[[800.0; 2]]]).is_empty(),
        "a wide range joins no others"
    );
}

#[test]
fn a_range_goes_through_the_table_a_delivery_and_a_carry_over() {
    let book = book_of(&[&[[100.5, 200.25], [400.0; 2]]]);
    let text = table_text(&book, |_| None);
    let read =
        |text: &str| table::parse(Input::from_bytes(text.as_bytes()).unwrap(), &|_, size| line().check_label(size));
    assert_eq!(read(&text).unwrap(), book);
    assert_eq!(read(&text.replace(',', ";").replace('.', ",")).unwrap(), book);
    for (end, cause) in
        [("90", "line 2: the range ends at 90"), ("9000", "line 2: size 9000 lies outside"), ("x", "not a size")]
    {
        assert!(read(&text.replace("200.25", end)).unwrap_err().to_string().contains(cause), "{end}");
    }
    assert!(read(&text.replace("100.5", "")).unwrap_err().to_string().contains("no size for the range"));
    let differences = Delivery::of(vec![book_of(&[&[[100.5, 300.0], [400.0; 2]]])]).differences(&book);
    assert_eq!(differences[0].sides(), ["100.5 to 200.25; 1 in common", "100.5 to 300; 1 in common"]);

    let coarse =
        crate::curve::Curve::new((1..=10).map(|row| (f64::from(row) * 100.0, 0.5)), Default::default()).unwrap();
    let mut book = book;
    book.carry_over(line().fingerprint(), 2.0, coarse.fingerprint(), "line", &coarse);
    let carried = book.get(coarse.fingerprint(), &Annotator("a".into())).unwrap().ranges();
    assert_eq!(carried, [SizeRange { from: 200.0, to: 400.0 }, 800.0.into()]);
}

/// Tries every pairing.
fn most_pairs(knees: &[[f64; 2]], labels: &[[f64; 2]], hits: &dyn Fn([f64; 2], [f64; 2]) -> bool) -> usize {
    let Some((&label, rest)) = labels.split_first() else { return 0 };
    let with = |knee: usize| 1 + most_pairs(&[&knees[..knee], &knees[knee + 1..]].concat(), rest, hits);
    (0..knees.len()).filter(|&knee| hits(knees[knee], label)).map(with).fold(most_pairs(knees, rest, hits), usize::max)
}

fn any_ranges() -> impl Strategy<Value = Vec<[f64; 2]>> {
    let range =
        (1u8..150, prop_oneof![Just(0u8), 0u8..60]).prop_map(|(from, width)| [from, from + width].map(f64::from));
    prop::collection::vec(range, 0..6)
}

proptest! {
    #![proptest_config(seeded(2000))]
    #[test]
    fn mcc_with_ranges_is_that_of_a_plain_matching(mut knees in any_ranges(), labels in any_ranges(), are_points: bool, is_of_size: bool) {
        knees.iter_mut().filter(|_| are_points).for_each(|knee| knee[1] = knee[0]);
        let reaches = |end: f64, start: f64| if is_of_size { 8.0 * end >= 7.0 * start } else { end + 10.0 >= start };
        let hits = |knee: [f64; 2], label: [f64; 2]| reaches(knee[1], label[0]) && reaches(label[1], knee[0]);
        let tp = most_pairs(&knees, &labels, &hits) as f64;
        let (fp, missed) = (knees.len() as f64 - tp, labels.len() as f64 - tp);
        let tn = 1001.0 - tp - fp - missed;
        let divisor = ((tp + fp) * (tp + missed) * (tn + fp) * (tn + missed)).sqrt();
        let plain = if divisor > 0.0 { (tp * tn - fp * missed) / divisor } else { f64::from(fp + missed == 0.0) };

        let tolerance = if is_of_size { Tolerance { share: 0.125, of: ToleranceOf::Size } } else { Tolerance::default() };
        let [one, other] = [&knees, &labels].map(|ends| Vec::from_iter(ends.iter().map(|&[from, to]| SizeRange { from, to })));
        let matching = Matching::best(&line(), &one, &other, tolerance);
        prop_assert!((matching.confusion().mcc() - plain).abs() < 1e-12);
        prop_assert_eq!((0..knees.len()).filter(|&knee| matching.is_hit(knee)).count() as f64, tp);
        prop_assert!(labels.iter().zip(&matching.knee_of_label).all(|(&label, knee)| knee.is_none_or(|knee| hits(knees[knee], label))));
    }
}
