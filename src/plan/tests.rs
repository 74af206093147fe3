use proptest::prelude::*;

use super::{Strategy, *};
use crate::Progress;
use crate::testing::{curve_of, seeded};

pub(super) fn compared(truth: &KnownResponse, strategy: Strategy) -> (f64, f64) {
    let comparison = Comparison::new(truth, strategy, &[], None, &Progress::default()).unwrap();
    [&comparison.single_stage, &comparison.multi_stage]
        .map(|baseline| comparison.error_reduction(baseline).unwrap())
        .into()
}

/// The points that are proposed, until there are `count` or none is left.
pub(super) fn proposals(planner: &mut Planner, count: usize, response: impl Fn(&[f64]) -> f64) -> Vec<Vec<f64>> {
    std::iter::from_fn(|| {
        planner.next().inspect(|values| assert!(planner.record(values, response(values)), "{values:?} is out of range"))
    })
    .take(count)
    .collect()
}

#[test]
fn iris_beats_equal_spacing_on_the_papers_families() {
    for (family, min_reduction) in
        [(Family::Queue, 5.0), (Family::HockeyStick, 2.0), (Family::Bell2, 0.8), (Family::Bell3, 0.5)]
    {
        let (single, _) = compared(&KnownResponse::Family(family), Strategy::default());
        assert!(single >= min_reduction, "{family}: {single}");
    }
}

#[test]
fn only_exploring_finds_a_peak_between_equal_corners() {
    let last_error = |explores| {
        Comparison::new(
            &KnownResponse::Family(Family::HiddenBell),
            Strategy { explores, ..Strategy::default() },
            &[],
            None,
            &Progress::default(),
        )
        .unwrap()
        .iris
        .pop()
        .unwrap()
        .1
    };
    assert!(last_error(false) > 50.0 && last_error(true) < 1.0);
}

#[test]
fn repeats_are_averaged_and_a_start_may_be_entered_rounded() {
    let mut planner =
        Planner::new(&[Factor { is_log: true, ..Factor::real("x", 1.0, 1000.0) }], Strategy::default(), &[]).unwrap();
    for (x, y) in [(1.0, 2.0), (1.0, 4.0), (31.6, 3.0), (1000.0, 9.0)] {
        assert!(planner.record(&[x], y));
    }
    assert!(!planner.record(&[1001.0], 1.0));
    assert_eq!((planner.response(0), planner.next().unwrap()[0].round()), (Some(3.0), 178.0));
}

#[test]
fn a_small_lattice_is_filled_and_then_the_plan_ends() {
    for sides in [&[9u64][..], &[2, 7], &[15, 15], &[5, 5, 5]] {
        let factors: Vec<Factor> =
            sides.iter().zip(["a", "b", "c"]).map(|(&side, name)| Factor::integer(name, 1, side)).collect();
        let proposed =
            proposals(&mut Planner::new(&factors, Strategy::default(), &[]).unwrap(), 1000, |values| values[0].sin());
        assert_eq!(proposed.len() as u64, sides.iter().product::<u64>());
    }
}

#[test]
fn a_guess_puts_the_start_on_its_cliff() {
    let guess = curve_of((1..=1000).map(|size| 1.0 - (f64::from(size - 700) / 100.0).clamp(0.0, 1.0)));
    let start = |factor: Factor| {
        proposals(
            &mut Planner::new(std::slice::from_ref(&factor), Strategy::default(), &guessed_start(&factor, &guess, 5))
                .unwrap(),
            5,
            |_| 0.0,
        )
        .concat()
    };
    assert_eq!(start(Factor::integer("size", 1, 1000)), [1.0, 725.0, 750.0, 775.0, 1000.0]);
    assert!((start(Factor::real("share", 0.0, 1.0))[2] - 0.75).abs() < 0.002);
}

#[test]
fn results_are_read_as_people_save_them_and_added_to_in_kind() {
    let factors = [Factor::real("size", 0.0, 9000.0), Factor::real("load", 0.0, 1.0)];
    let outcome = Outcome { values: vec![1024.0, 0.5], response: 7.25 };
    for (text, row) in [
        ("size,load,ms\n1024,0.5,7.25", "1024,0.5,7.25"),
        ("1024\t0.5\t7.25\n", "1024\t0.5\t7.25"),
        ("My runs\r\n;Load;Size (MiB);ms;note\r\n0;0,5;1.024;7,25;ok\r\n", ";0,5;1024;7,25;"),
    ] {
        let file = ResultsFile::parse(text, &factors).unwrap();
        assert_eq!((&file.outcomes[..], file.row(&outcome).as_str()), (std::slice::from_ref(&outcome), row), "{text}");
    }
    assert!(["", "size,load,ms\n"].iter().all(|text| ResultsFile::parse(text, &factors).unwrap().outcomes.is_empty()));
    let refusal = |text: &str| ResultsFile::parse(text, &factors).unwrap_err().to_string();
    assert_eq!(refusal("size,load,ms\n1,0,2\n2,0,NaN\n3,0,1"), "line 3: \"NaN\" in ms is not a finite number");
    assert!(refusal("size,ms\n1,2").starts_with("no column holds the input \"load\""));
}

#[test]
fn the_last_number_is_found_among_words() {
    for (output, number) in [
        ("run 3\np99=12.5ms\n", 12.5),
        ("a -1e-3.", -0.001),
        ("1,2;3 info: sha256 done", 3.0),
        ("run-7", 7.0),
        ("(.5)", 0.5),
        ("rate=1,234.5 ops/s", 1234.5),
        ("\x1b[1;32m42\x1b[0m", 42.0),
        ("−5", -5.0),
        ("50,125", 125.0),
        ("7,8,9", 9.0),
        ("lru,0.5,0.25", 0.25),
    ] {
        assert_eq!(last_number(output, &[50.0]), Ok(number), "{output}");
    }
    assert!(["took 3 s: nan", "nothing", "0,75"].iter().all(|output| last_number(output, &[]).is_err()));
}

fn any_factor() -> impl proptest::strategy::Strategy<Value = Factor> {
    use proptest::strategy::Strategy as _;
    (1u32..50, 1u32..3000, any::<[bool; 2]>()).prop_map(|(low, width, [is_integer, is_log])| Factor {
        is_integer,
        is_log,
        ..Factor::real("", low.into(), (low + width).into())
    })
}

proptest! {
    #![proptest_config(seeded(120))]
    #[test]
    fn regions_fill_the_box_and_no_point_comes_twice(mut factors in prop::collection::vec(any_factor(), 1..=3), alpha in 0.0..=1.0, [is_mean, explores]: [bool; 2], shape in 0usize..4) {
        factors.iter_mut().zip(["a", "b", "c"]).for_each(|(factor, name)| name.clone_into(&mut factor.name));
        let strategy = super::Strategy { alpha: Some(alpha), centre: if is_mean { Centre::Mean } else { Centre::Circumcentre }, explores };
        let mut planner = Planner::new(&factors, strategy, &[]).unwrap();
        let proposed = proposals(&mut planner, 70, |values| {
            let sum: f64 = factors.iter().zip(values).map(|(factor, &value)| factor.unit(value)).sum();
            [1.0, sum, f64::from(sum > 0.7), (9.0 * sum).sin()][shape]
        });
        prop_assert!(proposed.iter().enumerate().all(|(index, values)| !proposed[..index].contains(values)));
        prop_assert!(proposed.iter().all(|values| factors.iter().zip(values).all(|(factor, value)| !factor.is_integer || value.fract() == 0.0)));
        let volume: f64 = planner.regions.iter().map(|region| region.volume).sum();
        prop_assert!((volume - 1.0).abs() < 1e-9, "{}", volume);
    }

    #[test]
    fn any_text_gives_results_or_an_error(text in "(x|y|[0-9]|1e999|[,;\t .\"#%é-]|\n|\r){0,40}") {
        last_number(&text, &[]).ok();
        for outcome in ResultsFile::parse(&text, &[Factor::real("x", 0.0, 1.0)]).into_iter().flat_map(|file| file.outcomes) {
            prop_assert!(outcome.values.len() == 1 && outcome.response.is_finite());
        }
    }
}
