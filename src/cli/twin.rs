//! `kneescope twin`.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::Failure;
use super::flags::{TraceFlags, choice};
use super::output::{Output, figure_path, say, warn, watched};
use super::trace::{open_trace, warn_of_empty_start, without_repeats};
use crate::base::atomic;
use crate::base::input::file_name;
use crate::base::units::{SizeUnit, format_bytes};
use crate::figure::{PageLayout, twin_figure};
use crate::mrc::{CapacityUnit, InMemoryTrace, MrcOptions, Policy, TimedTrace, Weighting};
use crate::traffic::{HistoryTwin, NOT_KEPT, NOT_PRIVATE, TwinCheck, TwinMethod, TwinModel, TwinPair};

#[derive(Debug, clap::Args)]
pub struct Twin {
    /// The trace, or - for standard input
    trace: PathBuf,
    /// How the twin is made
    #[arg(long, default_value = "tragen", value_parser = choice::<TwinMethod>())]
    method: TwinMethod,
    /// The policies to compare the two under [default: nine for tragen, ten for history]
    #[arg(long, value_name = "P,..", value_delimiter = ',', hide_possible_values = true, value_parser = choice::<Policy>())]
    policy: Vec<Policy>,
    /// With --method history: save the model, from which generate --from-model makes the twin
    #[arg(long, value_name = "FILE")]
    write_model: Option<PathBuf>,
    /// Draw the curves of the first policy, over a heat map of all differences
    #[arg(long, value_name = "FILE.svg|png", value_parser = figure_path)]
    plot: Option<PathBuf>,
    #[command(flatten)]
    flags: TraceFlags,
    #[command(flatten)]
    output: Output,
}

impl Twin {
    pub(super) fn run(self) -> Result<(), Failure> {
        self.check_outputs()?;
        let policies: Vec<Policy> =
            if self.policy.is_empty() { self.method.policies().to_vec() } else { without_repeats(&self.policy) };
        let (pair, mut check, model) = match self.method {
            TwinMethod::Tragen => self.by_tragen(&policies).map(|(pair, check)| (pair, check, None))?,
            TwinMethod::History => self.by_history(&policies).map(|twin| (twin.pair, twin.check, Some(twin.model)))?,
        };
        if let Some((path, model)) = self.write_model.as_deref().zip(model.as_ref()) {
            save(model, path)?;
        }
        if let Some(path) = &self.plot {
            let curves = watched("simulating", |progress| pair.curves(policies[0], progress))?;
            twin_figure(&file_name(&self.trace), &check, &curves, Weighting::Requests, &PageLayout::default())
                .write(path)?;
        }
        if self.method == TwinMethod::History && self.flags.unit == Some(CapacityUnit::Objects) {
            check.unit = SizeUnit::Objects;
        }
        let row = |(policy, size, rates): (_, u64, [f64; 4])| {
            let values = [json!(policy), json!(size)].into_iter().chain(rates.map(Value::from));
            TwinCheck::COLUMNS.into_iter().zip(values).collect::<Value>()
        };
        let rows: Vec<Value> = check.rows().map(row).collect();
        let mut whole: Value = summary(&check);
        whole["method"] = json!(self.method);
        if let Some(model) = &model {
            whole["model"] = json!({
                "bytes": model.to_bytes()?.len(),
                "reveals": model.reveals().into_iter().map(|(name, text)| (name.to_lowercase(), text)).collect::<Value>(),
                "not_kept": NOT_KEPT,
            });
        }
        whole["results"] = rows.clone().into();
        Ok(self.output.emit(&whole, &TwinCheck::COLUMNS, &rows)?)
    }

    fn check_outputs(&self) -> Result<(), Failure> {
        if self.write_model.is_some() && self.method != TwinMethod::History {
            let cause = "--write-model needs --method history; `kneescope model` writes TRAGEN's model of a trace";
            return Err(Failure::Usage(cause.to_owned()));
        }
        if self.write_model.as_deref() == Some(Path::new("-")) {
            return Err(Failure::Usage("--write-model needs a file, as the check goes to standard output".to_owned()));
        }
        let files = [&self.write_model, &self.plot, &self.output.output];
        let files: Vec<&Path> = files.into_iter().flatten().map(PathBuf::as_path).filter(|&path| path != "-").collect();
        atomic::check_outputs(&files, &[&self.trace])?;
        Ok(files.into_iter().try_for_each(|file| atomic::check_writable(file, 0))?)
    }

    fn by_tragen(&self, policies: &[Policy]) -> Result<(TwinPair, TwinCheck), Failure> {
        let trace: InMemoryTrace = watched(self.trace.display(), |progress| {
            InMemoryTrace::read(open_trace(&self.trace, &self.flags, progress)?, &self.flags.computing(), progress)
        })?;
        warn(&self.trace, &trace.warnings);
        warn_of_empty_start(&self.trace, &self.flags);
        let compared = watched("simulating", |progress| {
            let pair = TwinPair::by_tragen(&trace)?;
            pair.check(policies, progress).map(|check| (pair, check))
        });
        Ok(compared.map_err(|error| error.in_file(&self.trace))?)
    }

    fn by_history(&self, policies: &[Policy]) -> Result<HistoryTwin, Failure> {
        let timed: TimedTrace = watched(self.trace.display(), |progress| {
            let stream = open_trace(&self.trace, &self.flags, progress)?;
            let unit = self.flags.unit.unwrap_or(CapacityUnit::natural_for(&stream.reading));
            TimedTrace::read(stream, &MrcOptions { unit, ..self.flags.computing() }, progress)
        })?;
        warn(&self.trace, &timed.trace.warnings);
        warn_of_empty_start(&self.trace, &self.flags);
        let twin = watched("fitting", |progress| HistoryTwin::new(&timed, policies, progress))
            .map_err(|error| error.in_file(&self.trace))?;
        warn(&self.trace, &twin.warnings);
        Ok(twin)
    }
}

/// Says what the file reveals, and then writes it.
fn save(model: &TwinModel, path: &Path) -> Result<(), Failure> {
    say(format_args!("note: {} ({}) reveals:", path.display(), format_bytes(model.to_bytes()?.len() as f64)));
    for (name, text) in model.reveals() {
        say(format_args!("  {name:11} {text}"));
    }
    say(format_args!("note: {} {NOT_PRIVATE}", model.conceals()));
    say(format_args!("note: {NOT_KEPT}"));
    Ok(model.write(path)?)
}

fn summary(check: &TwinCheck) -> Value {
    let differences = check.comparisons.iter().map(|comparison| {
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
    let ranking = check.ranking(Weighting::Requests);
    json!({
        "results": null,
        "difference_points": differences.collect::<Value>(),
        "ranking": {
            "is_same": ranking.is_same(),
            "clear_leads": ranking.clear_leads,
            "reversed": ranking.reversals.len(),
            "trace": ranking.on_trace,
            "twin": ranking.on_twin,
        },
        "unit": if check.unit.bytes_each().is_some() { CapacityUnit::Bytes } else { CapacityUnit::Objects },
        "sample_rate": check.sample_rate,
        "sample_error_points": check.sample_error().map(|error| json!({"mean": error.mean, "largest": error.largest})),
    })
}
