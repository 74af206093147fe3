//! Twins of public traces, generated from their files.

use super::TwinMethod;
use crate::base::progress::Progress;
use crate::mrc::{MrcOptions, Profile, TimedTrace, TraceStream};
use crate::testing::reference_path;
use crate::trace::{BlockSize, Format, Period, TraceOptions};
use crate::traffic::{HistoryTwin, OutputFormat, TwinModel, TwinSetup};

#[test]
#[ignore = "needs the reference data"]
fn twins_of_six_real_traces_are_close_under_ten_policies() {
    let usual = TraceOptions::default;
    let first_million = Some(Period::References { from: 0, to: Some(1_000_000) });
    let traces = [
        ("OLTP.lis.zst", usual()),
        ("web12.trace.xz", TraceOptions { format: Some(Format::Be32), ..usual() }),
        ("cloudPhysicsIO.csv", TraceOptions { block_size: Some(BlockSize::None), ..usual() }),
        ("cloudPhysicsIO.vscsi", usual()),
        ("twitter_cluster52.csv.zst", usual()),
        ("P3.lis.zst", TraceOptions { period: first_million, ..usual() }),
    ];
    let (folder, progress, options) = (tempfile::tempdir().unwrap(), Progress::default(), MrcOptions::default());
    let (model_path, twin_path) = (folder.path().join("model"), folder.path().join("twin.csv"));
    for (name, reading) in traces {
        let stream = TraceStream::open(&reference_path(&format!("data/traces/{name}")), &reading, &progress).unwrap();
        let timed = TimedTrace::read(stream, &options, &progress).unwrap();
        let HistoryTwin { model, check, .. } =
            HistoryTwin::new(&timed, TwinMethod::History.policies(), &progress).unwrap();
        model.write(&model_path).unwrap();
        assert!(model_path.metadata().unwrap().len() < 50_000, "{name}");

        let setup = TwinSetup { scale: 1.0, seed: 0, format: OutputFormat::Csv };
        TwinModel::read(&model_path).unwrap().generate_file(&twin_path, setup, &progress).unwrap();
        let twin =
            Profile::read(TraceStream::open(&twin_path, &usual(), &progress).unwrap(), &options, &progress).unwrap();
        for comparison in &check.comparisons {
            let at = comparison.sizes[3];
            let ratio = twin.miss_ratio(comparison.policy, at.size, &progress).unwrap();
            assert!(
                (1.0 - at.by_requests.twin - ratio).abs() < 1e-9,
                "{name}: the file is not the twin that was checked"
            );
        }
        let difference = check.difference(crate::mrc::Weighting::Requests);
        assert!(difference.mean <= 0.7 && difference.largest <= 5.0, "{name}: {difference:?}");
    }
}
