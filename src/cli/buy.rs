//! `kneescope buy`.

use std::path::PathBuf;

use serde_json::{Map, Value, json};

use super::Failure;
use super::flags::{TraceFlags, choice};
use super::mrc::open_trace;
use super::output::{Output, json_size, say, warn, watched};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::units::parse_duration;
use crate::mrc::{InMemoryTrace, Policy};
use crate::tiers::{CostModel, Device, Enquiry, Goal, Hierarchy, MAX_TIERS, PricedConfig};

#[derive(Debug, clap::Args)]
#[command(group(clap::ArgGroup::new("goal").required(true)))]
pub struct Buy {
    /// The trace, or - for standard input
    trace: PathBuf,
    /// A device on offer, such as DRAM:4:1us. Give up to three, from the top tier down
    #[arg(long, value_name = "NAME:DOLLARS_PER_GIB:LATENCY", required = true, value_parser = device)]
    device: Vec<Device>,
    /// The latency of a request that misses every tier, such as 500us or 8ms
    #[arg(long, value_name = "LATENCY", value_parser = micros)]
    origin: f64,
    /// Find the lowest cost for this mean latency
    #[arg(long, value_name = "LATENCY", value_parser = micros, group = "goal")]
    target: Option<f64>,
    /// Find the lowest mean latency for this cost
    #[arg(long, value_name = "DOLLARS", value_parser = dollars, group = "goal")]
    budget: Option<f64>,
    /// One policy for all devices, or one for each
    #[arg(long, value_name = "P[,P..]", default_value = "lru", value_delimiter = ',', value_parser = choice::<Policy>())]
    policy: Vec<Policy>,
    #[command(flatten)]
    flags: TraceFlags,
    #[command(flatten)]
    output: Output,
}

fn micros(text: &str) -> Result<f64, &'static str> {
    let seconds = parse_duration(text).filter(|_| text.ends_with('s'));
    // To the picosecond, so that 150us is exactly 150.
    seconds.map(|seconds| (seconds * 1e12).round() / 1e6).ok_or("give a latency with its unit: ns, us, ms or s")
}

fn dollars(text: &str) -> Result<f64, &'static str> {
    let amount: Option<f64> = text.trim_start_matches('$').parse().ok();
    amount.filter(|amount| (0.0..=1e15).contains(amount)).ok_or("give a number of dollars, 0 or more")
}

fn device(text: &str) -> Result<Device, &'static str> {
    let [latency, price, name] = text.rsplitn(3, ':').collect::<Vec<&str>>()[..] else {
        return Err("give a name, a price per GiB and a latency, such as NVMe:0.12:80us");
    };
    Ok(Device { name: name.to_owned(), dollars_per_gib: dollars(price)?, latency_micros: micros(latency)? })
}

impl Buy {
    pub(super) fn run(self) -> Result<(), Failure> {
        let hierarchy = self.hierarchy()?;
        self.output.check(None, std::slice::from_ref(&self.trace))?;
        let trace = watched(self.trace.display(), |progress| {
            InMemoryTrace::read(open_trace(&self.trace, &self.flags, progress)?, &self.flags.computing(), progress)
        })?;
        warn(&self.trace, &trace.warnings);
        let (config, bytes_each) = watched("Searching", |progress| self.search(&trace, &hierarchy, progress))
            .map_err(|error| error.in_file(&self.trace))?;
        let sizes: &[u64] = &config.point.sizes[..self.device.len()];
        let bytes: Vec<Value> = sizes.iter().map(|&size| json_size((size as f64 * bytes_each).round())).collect();
        let outcome = [
            ("dollars", config.dollars),
            ("latency_micros", config.latency_micros),
            ("miss_ratio", config.point.miss_ratio()),
        ];
        let mut row: Map<String, Value> =
            bytes.iter().enumerate().map(|(depth, bytes)| (format!("l{}_bytes", depth + 1), bytes.clone())).collect();
        let mut whole =
            json!({"bytes": bytes, "sizes": sizes, "unit": trace.unit.describe(), "sample_rate": trace.share});
        for (name, value) in outcome {
            row.insert(name.to_owned(), value.into());
            whole[name] = value.into();
        }
        let columns: Vec<&str> = row.keys().map(String::as_str).collect();
        Ok(self.output.emit(&whole, &columns, &[row.clone().into()])?)
    }

    fn hierarchy(&self) -> Result<Hierarchy, Failure> {
        let count = self.device.len();
        if count > MAX_TIERS || ![1, count].contains(&self.policy.len()) {
            return Err(Failure::Usage(format!("give up to {MAX_TIERS} devices, with one policy or one for each")));
        }
        for &policy in &self.policy {
            Hierarchy::new(&[policy; 2]).map_err(|error| Failure::Usage(error.to_string()))?;
        }
        Ok(Hierarchy { policies: self.policy.iter().copied().cycle().take(count).collect(), is_exclusive: false })
    }

    /// What to buy, and the bytes in each unit of its sizes.
    fn search(&self, trace: &InMemoryTrace, hierarchy: &Hierarchy, progress: &Progress) -> Result<(PricedConfig, f64)> {
        hierarchy.policies.iter().try_for_each(|policy| policy.check_times(trace.has_times))?;
        let given: Option<f64> = self.flags.object_size.map(|bytes| bytes.get() as f64);
        let bytes_each: f64 = (trace.unit.bytes_each().or(given).or(trace.mean_object_bytes)).ok_or_else(|| {
            Error::unsupported("the trace gives no sizes, and prices are per GiB; give --object-size")
        })?;
        let origin = Device { name: "origin".to_owned(), dollars_per_gib: 0.0, latency_micros: self.origin };
        let goal: Goal = self.target.map_or(Goal::Budget(self.budget.unwrap_or(0.0)), Goal::Target);
        let enquiry = Enquiry { devices: self.device.clone(), origin, bytes_each, goals: vec![goal] };
        let points = enquiry.search(trace, hierarchy, progress, &|_| {})?;
        let model = CostModel::new(points, &enquiry.devices, &enquiry.origin, bytes_each);
        let answer = match goal {
            Goal::Budget(dollars) => model.for_budget(dollars),
            Goal::Target(micros) => model.for_target(micros),
        };
        let Some(config) = answer.config else { return Err(Error::unsupported(answer.sentence)) };
        if !self.output.json {
            say(format_args!("note: {}", answer.sentence));
        }
        Ok((config, bytes_each))
    }
}
