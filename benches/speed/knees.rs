use std::path::PathBuf;
use std::time::Duration;

use criterion::Criterion;
use kneescope::Progress;
use kneescope::curve::{self, Curve, CurveOptions};
use kneescope::knee::{self, KneeOptions, Method, Planted, Preset};

const METHODS: [&str; 11] = [
    "bend",
    "z",
    "curvature",
    "dfdt",
    "kneedle",
    "kneedle-all",
    "kneedle-rec",
    "lmethod",
    "menger",
    "fusion",
    "autoelbow",
];

fn time(criterion: &mut Criterion, name: &str, curve: &Curve, methods: &[&str]) {
    let mut group = criterion.benchmark_group(name);
    group.warm_up_time(Duration::from_millis(100)).measurement_time(Duration::from_millis(400)).sample_size(10);
    for preset in [Preset::Default, Preset::Kneeliverse] {
        for method in methods
            .iter()
            .map(|name| name.parse::<Method>().unwrap())
            .filter(|&method| method != Method::Bend || preset == Preset::Default)
        {
            let options = KneeOptions::new(method, preset);
            group.bench_function(format!("{preset}/{method}"), |bencher| bencher.iter(|| knee::find(curve, &options)));
        }
    }
}

pub(crate) fn on_web2(criterion: &mut Criterion) {
    let folder: PathBuf = std::env::var_os("KNEESCOPE_REFERENCE_DIR")
        .expect("KNEESCOPE_REFERENCE_DIR must name the reference data")
        .into();
    let file =
        curve::read(&folder.join("data/curves/web2.csv"), &CurveOptions::default(), &Progress::default()).unwrap();
    time(criterion, "web2", &file.curves[0].curve, &["z", "bend"]);
}

/// The first planted curve with three cliffs or more that is clean, and the first that is noisy.
pub(crate) fn on_a_long_curve(criterion: &mut Criterion) {
    for (name, is_noisy) in [("clean", false), ("noisy", true)] {
        let turns_up = |planted: &Planted| {
            planted.curve.miss_ratios().windows(2).filter(|pair| pair[1] > pair[0]).count() > 100_000
        };
        let planted = (0..)
            .map(|seed| Planted::new(seed, 276_000))
            .find(|planted| planted.knees.len() >= 3 && turns_up(planted) == is_noisy)
            .unwrap();
        time(criterion, &format!("276k {name}"), &planted.curve, &METHODS);
    }
}
