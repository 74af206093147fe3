//! Scores on real curves, against the model-labelled knees in `tests/labels`. `docs/knees.md` says how those were made.

mod reference_tests {
    use crate::base::named::Named;
    use crate::base::progress::Progress;
    use crate::curve::{self, Curve};
    use crate::knee::{KneeOptions, Method, Preset};
    use crate::label::{Case, Confusion, Entrant, Matching, SizeRange, Tolerance, score_all};
    use crate::mrc::{self, MrcOptions};
    use crate::testing::reference_path;
    use crate::trace::{Format, TraceOptions};

    const LABELS: &str = include_str!("../../tests/labels/model-labelled.csv");

    fn real_curve(file: &str, policy: &str) -> Curve {
        let (path, progress) = (reference_path(&format!("data/{file}")), Progress::default());
        if policy.is_empty() {
            return curve::read(&path, &Default::default(), &progress).unwrap().curves.remove(0).curve;
        }
        let reading = TraceOptions { format: file.contains("web12").then_some(Format::Be32), ..Default::default() };
        mrc::compute(&path, &reading, policy.parse().unwrap(), &MrcOptions::default(), &progress).unwrap().curve
    }

    /// Each curve twice in a row, once for each set of labels.
    fn cases(half: &str) -> Vec<Case> {
        let rows = LABELS.lines().map(|line| line.split(',').collect::<Vec<_>>()).filter(|row| row[0] == half);
        let mut cases = Vec::new();
        for rows in rows.collect::<Vec<_>>().chunk_by(|a, b| a[..3] == b[..3]) {
            let curve = real_curve(rows[0][1], rows[0][2]);
            let size = |percent: &str| Some(curve.sizes()[0] + curve.width() * percent.parse::<f64>().ok()? / 100.0);
            for own in rows.chunk_by(|a, b| a[3] == b[3]) {
                let labels = own.iter().filter_map(|row| Some(SizeRange { from: size(row[4])?, to: size(row[5])? }));
                cases.push(Case::new(own[0][1..4].join(" "), curve.clone(), labels));
            }
        }
        cases
    }

    #[test]
    #[ignore = "needs the reference data"]
    fn the_default_finds_model_labelled_knees_on_real_curves() {
        let entrants: Vec<Entrant> =
            Method::ALL.iter().map(|&method| KneeOptions::new(method, Preset::Default).into()).collect();
        for half in ["tuning", "held-out"] {
            let cases = cases(half);
            assert_eq!(cases.len(), 2 * 21);
            let agree =
                |[a, b]: &[Case; 2]| Matching::best(&a.curve, &a.labels, &b.labels, Tolerance::default()).confusion();
            let pairs: Vec<Confusion> = cases.as_chunks().0.iter().map(agree).collect();
            println!(
                "{half}: the two sets of labels against each other {:.3}",
                Confusion::mean(&pairs, Confusion::mcc)
            );
            let scores = score_all(&cases, &entrants, Preset::Default, &Progress::default()).unwrap();
            let means: Vec<f64> = scores.iter().map(|scores| Confusion::mean(scores, Confusion::mcc)).collect();
            Method::ALL.iter().zip(&means).for_each(|(method, mean)| println!("  {method} {mean:.3}"));
            assert!(means[0] >= 0.88, "{half}: {means:?}");
        }
    }
}
