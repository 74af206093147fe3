//! `kneescope twin`.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::Failure;
use super::flags::TraceFlags;
use super::output::{Output, warn, watched};
use super::trace::open_trace;
use crate::mrc::{InMemoryTrace, Weighting};
use crate::traffic::Validation;

#[derive(Debug, clap::Args)]
pub struct Twin {
    /// The trace, or - for standard input
    trace: PathBuf,
    #[command(flatten)]
    flags: TraceFlags,
    #[command(flatten)]
    output: Output,
}

impl Twin {
    pub(super) fn run(self) -> Result<(), Failure> {
        self.output.check(None, std::slice::from_ref(&self.trace))?;
        let trace: InMemoryTrace = watched(self.trace.display(), |progress| {
            InMemoryTrace::read(open_trace(&self.trace, &self.flags, progress)?, &self.flags.computing(), progress)
        })?;
        warn(&self.trace, &trace.warnings);
        super::trace::warn_of_empty_start(&self.trace, &self.flags);
        let validation = watched("simulating", |progress| Validation::new(&trace, trace.options.seed, progress))
            .map_err(|error| error.in_file(&self.trace))?;
        let row = |(policy, size, rates): (_, u64, [f64; 4])| {
            Validation::COLUMNS
                .into_iter()
                .zip([json!(policy), json!(size)].into_iter().chain(rates.map(Value::from)))
                .collect::<Value>()
        };
        let rows: Vec<Value> = validation.rows().map(row).collect();
        let differences = validation.comparisons.iter().map(|comparison| {
            let [requests, bytes] = [Weighting::Requests, Weighting::Bytes].map(|by| comparison.difference(by));
            json!({
                "policy": comparison.policy,
                "requests_mean": requests.mean,
                "requests_largest": requests.largest,
                "bytes_mean": bytes.mean,
                "bytes_largest": bytes.largest,
                "verdict": comparison.verdict(),
            })
        });
        Ok(self.output.emit(
            &json!({"results": rows, "difference_points": differences.collect::<Value>()}),
            &Validation::COLUMNS,
            &rows,
        )?)
    }
}
