//! `kneescope buy`.

mod answer;
mod values;

use std::num::NonZeroU64;
use std::path::PathBuf;
use std::sync::Arc;

use self::values::{OfDevice, bandwidth, device, dollars, factor, micros, of_device, rating, tokens_per_second};
use super::Failure;
use super::flags::{TraceFlags, byte_count, choice};
use super::output::{Output, say, warn, watched};
use super::trace::{assumptions_from_empty, open_trace};
use crate::base::atomic;
use crate::base::error::{Error, Result};
use crate::base::input::file_name;
use crate::base::remedy::{Remedy, capitalised};
use crate::figure::PurchasePage;
use crate::mrc::{InMemoryTrace, Policy};
use crate::tiers::{
    Answer, Device, Fleet, Goal, Growth, Hierarchy, Limits, MAX_TIERS, Pricing, PricingInputs, PurchaseQuery, Terms,
    WritePolicy,
};
use crate::trace::Ops;

#[derive(Debug, clap::Args)]
#[command(group(clap::ArgGroup::new("goal").required(true)))]
pub struct Buy {
    /// The trace, or - for standard input
    trace: PathBuf,
    /// A device on offer, such as DRAM:4:1us, or NVMe:0.01/month:80us if it is rented. Give up to three, from the top tier down
    #[arg(long, value_name = "NAME:DOLLARS_PER_GIB:LATENCY", required = true, value_parser = device)]
    device: Vec<Device>,
    /// The latency of a request that misses every tier, such as 500us or 8ms
    #[arg(long, value_name = "LATENCY", value_parser = micros, required_unless_present = "prefill_rate")]
    origin: Option<f64>,
    /// With prefix-lru, in place of --origin: the tokens a second at which misses are computed. Latencies are then a prompt's
    #[arg(long, value_name = "TOKENS", value_parser = tokens_per_second, conflicts_with = "origin")]
    prefill_rate: Option<f64>,
    /// Find the lowest cost for this mean latency
    #[arg(long, value_name = "LATENCY", value_parser = micros, group = "goal")]
    target: Option<f64>,
    /// Find the lowest mean latency for this cost
    #[arg(long, value_name = "DOLLARS", value_parser = dollars, group = "goal")]
    budget: Option<f64>,
    /// One policy for all devices, or one for each
    #[arg(long, value_name = "P[,P..]", default_value = "lru", value_delimiter = ',', value_parser = choice::<Policy>())]
    policy: Vec<Policy>,
    /// Also try each of these policies in all tiers, and answer with the best
    #[arg(long, value_name = "P[,P..]", value_delimiter = ',', value_parser = choice::<Policy>())]
    compare: Vec<Policy>,
    /// How many nodes there are. Sizes are those of one, and dollars those of all
    #[arg(long, value_name = "N", default_value = "1")]
    nodes: NonZeroU64,
    /// How many workloads like the trace share each node
    #[arg(long, value_name = "N", default_value = "1")]
    workloads: NonZeroU64,
    /// The module or drive that a device is sold in, such as DRAM=16GiB; may be repeated
    #[arg(long, value_name = "NAME=SIZE", value_parser = |text: &str| of_device(text, byte_count))]
    step: Vec<OfDevice<NonZeroU64>>,
    /// What a node has of a device now, to compare with; may be repeated
    #[arg(long, value_name = "NAME=SIZE", value_parser = |text: &str| of_device(text, byte_count))]
    today: Vec<OfDevice<NonZeroU64>>,
    /// A device whose --today is paid for and stays, so that the answer is what to add; may be repeated
    #[arg(long, value_name = "NAME")]
    owned: Vec<String>,
    /// For how many months a price by the month is paid
    #[arg(long, value_name = "MONTHS", default_value = "36", value_parser = clap::value_parser!(u16).range(1..))]
    horizon: u16,
    /// Also answer for a later workload with this many times the keys
    #[arg(long, value_name = "FACTOR", default_value = "1", value_parser = factor)]
    grow_keys: f64,
    /// The same, for this many times the requests to each key
    #[arg(long, value_name = "FACTOR", default_value = "1", value_parser = factor)]
    grow_requests: f64,
    /// What happens to writes. All but free read the trace as --ops gets does
    #[arg(long, value_name = "HOW", default_value = "free", value_parser = choice::<WritePolicy>())]
    writes: WritePolicy,
    /// A device's latency for a write, such as NVMe=30us [default: that of a read]
    #[arg(long, value_name = "NAME=LATENCY", requires = "writes", value_parser = |text: &str| of_device(text, micros))]
    write_latency: Vec<OfDevice<f64>>,
    /// The origin's latency for a write [default: that of a read]
    #[arg(long, value_name = "LATENCY", requires = "writes", value_parser = micros)]
    origin_write: Option<f64>,
    /// A flash device's rating in drive writes a day, such as NVMe=1. Exceeding it gives a warning
    #[arg(long, value_name = "NAME=DWPD", value_parser = |text: &str| of_device(text, rating))]
    endurance: Vec<OfDevice<f64>>,
    /// Offer nothing that exceeds an --endurance
    #[arg(long)]
    within_ratings: bool,
    /// Offer nothing that moves more through a node's device than this, such as NVMe=3GB/s; may be repeated
    #[arg(long, value_name = "NAME=RATE", value_parser = |text: &str| of_device(text, bandwidth))]
    bandwidth: Vec<OfDevice<f64>>,
    /// Write one page for whoever approves the purchase
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    #[command(flatten)]
    flags: TraceFlags,
    #[command(flatten)]
    output: Output,
}

impl Buy {
    pub(super) fn run(mut self) -> Result<(), Failure> {
        let mut inputs: PricingInputs = self.inputs()?;
        if self.writes.is_priced() && self.flags.ops != Some(Ops::Reads) {
            self.flags.ops = Some(Ops::Gets);
        }
        self.output.check(self.report.as_deref(), &self.flags.inputs_with(&self.trace))?;
        let (whole, reading) = watched(self.trace.display(), |progress| {
            let stream = open_trace(&self.trace, &self.flags, progress)?;
            let reading: String = stream.reading.describe();
            InMemoryTrace::read(stream, &self.flags.computing(), progress).map(|trace| (trace, reading))
        })?;
        let mut warnings: Vec<String> = whole.warnings_under(self.policy[0]);
        warn(&self.trace, &warnings);
        super::trace::warn_of_empty_start(&self.trace, &self.flags);
        let trace: &InMemoryTrace = whole.met_by(self.policy[0]);
        let pricing: Arc<Pricing> = self.search(&mut inputs, trace).map_err(|error| error.in_file(&self.trace))?;
        let (prices, refuse) = (&pricing.prices, |cause: String| Error::missing_data(cause).in_file(&self.trace));
        let answer: &Answer = pricing.leading().ok_or_else(|| refuse("nothing is on offer".to_owned()))?;
        if !answer.is_met() {
            let reasons = [Some(answer.sentence(prices)), answer.ruled_out(prices)];
            return Err(refuse(reasons.into_iter().flatten().collect::<Vec<String>>().join(" ")).into());
        }
        self.remark(answer, &pricing);
        warnings.extend(pricing.warnings());
        if let Some(path) = &self.report {
            let read_as = [reading, assumptions_from_empty(&self.flags)].into_iter().filter(|text| !text.is_empty());
            let assumptions: Vec<String> =
                read_as.map(|text| capitalised(&text) + ".").chain(pricing.cold_start()).collect();
            let page = PurchasePage {
                subject: &file_name(&self.trace),
                pricing: &pricing,
                warnings: &warnings,
                assumptions: &assumptions,
            };
            atomic::write(path, page.html().unwrap_or_default().as_bytes())?;
        }
        Ok(self.emit(answer, &pricing, trace, &warnings)?)
    }

    fn search(&self, inputs: &mut PricingInputs, trace: &InMemoryTrace) -> Result<Arc<Pricing>> {
        let given: Option<f64> = self.flags.object_size.map(|bytes| bytes.get() as f64);
        let has_prompts: bool = trace.met_by(Policy::PrefixLru).totals.prompts.is_some();
        let flag: &str =
            if has_prompts { "--model-config, --bytes-per-token or --object-size" } else { "--object-size" };
        inputs.survey.bytes_each =
            (trace.unit().bytes_each().or(given).or(trace.mean_object_bytes)).ok_or_else(|| {
                Error::missing_data(format!("the trace gives no sizes, and prices are per GiB; give {flag}"))
            })?;
        if inputs.survey.is_limited() && trace.scored_seconds.is_none() {
            let cause = "endurance and bandwidth depend on times, and the trace has none; ";
            return Err(Error::missing_data(cause).with_remedy(Remedy::GiveRequestRate));
        }
        if self.prefill_rate.is_some() && !trace.totals.prompts.is_some_and(|prompts| prompts.counts_tokens) {
            let cause = "--prefill-rate needs a trace of prompts whose blocks have a known number of tokens; ";
            return Err(Error::missing_data(cause).with_remedy(Remedy::GiveBlockTokens));
        }
        let open_query = |inputs: &PricingInputs| {
            // Only the report's picture needs the survey.
            let first = inputs
                .first_enquiries()
                .into_iter()
                .filter(|query| query.goal != Goal::Survey || self.report.is_some());
            inputs.final_enquiries().chain(first).find(|query| inputs.found(query).is_none())
        };
        while let Some(query) = open_query(inputs) {
            inputs.findings.push(Arc::new(watched("Searching", |progress| query.search(trace, progress, &|_| {}))?));
        }
        inputs.price().map(Arc::new).ok_or_else(|| Error::missing_data("nothing is on offer"))
    }

    fn place_of(&self, name: &str) -> Result<usize, Failure> {
        let found: Option<usize> = self.device.iter().position(|device| device.name == name);
        found.ok_or_else(|| Failure::Usage(format!("no --device is called {name}")))
    }

    fn inputs(&self) -> Result<PricingInputs, Failure> {
        let mut survey: PurchaseQuery = self.survey()?;
        let mut today: [u64; MAX_TIERS] = [0; MAX_TIERS];
        for (name, size) in &self.today {
            today[self.place_of(name)?] = size.get();
        }
        for name in &self.owned {
            let depth: usize = self.place_of(name)?;
            if today[depth] == 0 {
                return Err(Failure::Usage(format!("say how much {name} is owned, with --today {name}=SIZE")));
            }
            survey.terms.owned[depth] = today[depth];
        }
        Ok(PricingInputs {
            survey,
            budget_dollars: self.budget,
            target_micros: self.target,
            today: (!self.today.is_empty()).then_some(today),
            growth: Growth { keys: self.grow_keys, requests: self.grow_requests },
            findings: Vec::new(),
            explored: Vec::new(),
            exact_curves: Vec::new(),
        })
    }

    /// Its `bytes_each` is known only once the trace is read.
    fn survey(&self) -> Result<PurchaseQuery, Failure> {
        let count: usize = self.device.len();
        if count > MAX_TIERS || ![1, count].contains(&self.policy.len()) {
            return Err(Failure::Usage(format!("give up to {MAX_TIERS} devices, with one policy or one for each")));
        }
        for &policy in self.policy.iter().chain(&self.compare) {
            Hierarchy::new(&[policy; 2]).map_err(|error| Failure::Usage(error.to_string()))?;
        }
        for (place, device) in self.device.iter().enumerate() {
            if self.place_of(&device.name)? != place {
                return Err(Failure::Usage(format!("two devices are called {}; give each its own name", device.name)));
            }
        }
        let mut devices: Vec<Device> = self.device.clone();
        for (name, bytes) in &self.step {
            devices[self.place_of(name)?].step_bytes = Some(*bytes);
        }
        for (name, micros) in &self.write_latency {
            devices[self.place_of(name)?].write_micros = Some(*micros);
        }
        for (name, rating) in &self.endurance {
            devices[self.place_of(name)?].drive_writes_per_day = Some(*rating);
        }
        for (name, rate) in &self.bandwidth {
            devices[self.place_of(name)?].bytes_per_second = Some(*rate);
        }
        if self.within_ratings && self.endurance.is_empty() && self.bandwidth.is_empty() {
            say(format_args!(
                "warning: no device has an --endurance or a --bandwidth, so --within-ratings changes nothing"
            ));
        }
        if self.prefill_rate.is_some() && self.policy[0] != Policy::PrefixLru {
            return Err(Failure::Usage("--prefill-rate needs --policy prefix-lru".to_owned()));
        }
        let policies: Vec<Policy> = self.policy.iter().copied().cycle().take(count).collect();
        Ok(PurchaseQuery {
            hierarchy: Hierarchy { policies, is_exclusive: false },
            compared: self.compare.clone(),
            devices,
            origin: Device {
                latency_micros: self.origin.unwrap_or(0.0),
                write_micros: self.origin_write,
                ..Device::default()
            },
            bytes_each: 1.0,
            fleet: Fleet { nodes: self.nodes, workloads: self.workloads },
            writes: self.writes,
            terms: Terms {
                limits: Limits { endurance: self.within_ratings, bandwidth: !self.bandwidth.is_empty() },
                horizon_months: self.horizon,
                prefill_rate: self.prefill_rate,
                ..Terms::default()
            },
            goal: Goal::Survey,
        })
    }
}
