//! `kneescope buy`.

use std::fmt::Display;
use std::num::NonZeroU64;
use std::path::PathBuf;
use std::sync::Arc;

use serde_json::{Map, Value, json};

use super::Failure;
use super::flags::{TraceFlags, byte_count, choice};
use super::output::{Output, json_size, say, warn, watched};
use super::trace::{assumptions_from_empty, open_trace};
use crate::base::atomic;
use crate::base::error::{Error, Result};
use crate::base::input::file_name;
use crate::base::remedy::{Remedy, capitalised};
use crate::base::units::{TypedSize, parse_bandwidth, parse_duration};
use crate::figure::PurchasePage;
use crate::mrc::{InMemoryTrace, Policy};
use crate::tiers::{
    Answer, Device, Fleet, Goal, Growth, Hierarchy, Limits, MAX_TIERS, Offer, PriceList, Pricing, PricingInputs,
    PurchaseQuery, Terms, WritePolicy,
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
    let name: String = name.to_owned();
    let monthly: Option<&str> = price.strip_suffix("/month").or(price.strip_suffix("/mo"));
    Ok(Device {
        name,
        is_monthly: monthly.is_some(),
        dollars_per_gib: dollars(monthly.unwrap_or(price))?,
        latency_micros: micros(latency)?,
        ..Device::default()
    })
}

/// A value for the device of that name.
type OfDevice<T> = (String, T);

fn of_device<T, E: Display>(text: &str, parse: fn(&str) -> Result<T, E>) -> Result<OfDevice<T>, String> {
    let (name, value) = text.rsplit_once('=').ok_or("give a device's name, = and the value")?;
    Ok((name.to_owned(), parse(value).map_err(|error| error.to_string())?))
}

fn rating(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|rating| (0.0..=1e9).contains(rating)).ok_or("give a number of drive writes a day")
}

fn bandwidth(text: &str) -> Result<f64, &'static str> {
    parse_bandwidth(text).ok_or("give a rate such as 3GB/s, 500MiB/s or 10Gbit/s")
}

fn tokens_per_second(text: &str) -> Result<f64, &'static str> {
    let rate: Option<f64> = text.parse().ok().or_else(|| Some(text.parse::<TypedSize>().ok()?.amount as f64));
    rate.filter(|rate| (1e-3..=1e15).contains(rate)).ok_or("give the tokens a second, such as 8000 or 8k")
}

fn factor(text: &str) -> Result<f64, &'static str> {
    text.trim_end_matches('x')
        .parse()
        .ok()
        .filter(|factor| Growth::FACTORS.contains(factor))
        .ok_or("give a factor from 0.01 to 1000")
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

    fn emit(&self, answer: &Answer, pricing: &Pricing, trace: &InMemoryTrace, warnings: &[String]) -> Result<()> {
        let prices: &PriceList = &pricing.prices;
        let mut whole: Value = describe(answer, prices);
        whole["unit"] = trace.unit().describe().into();
        whole["sample_rate"] = trace.share().into();
        whole["warnings"] = warnings.into();
        if let Some(today) = &pricing.today {
            whole["today"] = describe(today, prices);
        }
        if let Some(later) = &pricing.later {
            let [same, needed] =
                [&later.same_hardware, &later.needed].map(|answer| Some(describe(answer.as_ref()?, prices)));
            whole["later"] =
                json!({"same_hardware": same, "needed": needed, "is_met": later.needed.as_ref().map(Answer::is_met)});
        }
        let of_tiers = |field: &'static str| (0..self.device.len()).map(move |depth| (field, depth));
        let of_tier = |(field, depth): (&str, usize)| (format!("l{}_{field}", depth + 1), whole[field][depth].clone());
        let outcome = ["dollars", "latency_micros", "miss_ratio", "token_miss_ratio"].into_iter();
        let outcome = outcome.filter_map(|name| Some((name.to_owned(), whole.get(name)?.clone())));
        let added = of_tiers("added_bytes").filter(|_| !self.owned.is_empty()).map(of_tier);
        let mut row: Map<String, Value> = of_tiers("bytes").map(of_tier).chain(outcome).chain(added).collect();
        // A file is read without the messages that came with it.
        if self.output.output.is_some() && !warnings.is_empty() {
            row.insert("warnings".to_owned(), warnings.join(". ").into());
        }
        let columns: Vec<&str> = row.keys().map(String::as_str).collect();
        self.output.emit(&whole, &columns, &[row.clone().into()])
    }

    fn remark(&self, answer: &Answer, pricing: &Pricing) {
        let (prices, today) = (&pricing.prices, pricing.today.as_ref());
        pricing.warnings().iter().for_each(|warning| say(format_args!("warning: {warning}")));
        let decided = answer.deciding_limits(prices).zip(answer.ruled_out(prices));
        decided.iter().for_each(|(limits, why)| say(format_args!("note: Decided by {limits}. {why}")));
        if self.output.json {
            return;
        }
        let notes = [
            Some(format!("{} {}.", answer.sentence(prices), answer.certainty())),
            self.flags
                .computing()
                .warm_up
                .is_none()
                .then(|| "the caches start empty, so a running one would miss less".to_owned()),
            today.map(|today| format!("{} than today", answer.change_from(today.offer))),
            today.filter(|today| answer.is_beaten_by(today.offer)).map(|_| "keep what you have".to_owned()),
            answer.ranking(prices),
            self.writes.is_priced().then(|| answer.origin_load(prices)),
            pricing
                .later
                .as_ref()
                .map(|later| format!("{}: {}", later.title(), later.sentences(answer, prices).join(" "))),
        ];
        let strains = answer.strains(prices).into_iter().filter(|(_, is_excessive)| !is_excessive);
        for note in notes.into_iter().flatten().chain(strains.map(|(strain, _)| strain)) {
            say(format_args!("note: {note}"));
        }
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

fn describe(answer: &Answer, prices: &PriceList) -> Value {
    let tiers: usize = prices.devices.len();
    let of_offer = |offer: &Offer| {
        let sizes = |bytes: &[f64]| bytes.iter().map(|bytes| json_size(bytes.round())).collect::<Value>();
        let mut whole = json!({
            "bytes": sizes(&offer.bytes[..tiers]),
            "added_bytes": sizes(&offer.added[..tiers]),
            "sizes": offer.sizing.point.sizes[..tiers],
            "policies": offer.sizing.policies[..tiers],
            "dollars": offer.dollars,
            "latency_micros": offer.latency_micros,
            "miss_ratio": offer.sizing.point.miss_ratio(),
        });
        if let Some(ratio) = offer.sizing.point.token_miss_ratio() {
            whole["token_miss_ratio"] = ratio.into();
        }
        whole
    };
    let mut whole: Value = of_offer(&answer.offer);
    whole["margin"] = answer.margin.into();
    if !answer.by_policy.is_empty() {
        whole["compared"] = answer.by_policy.iter().map(of_offer).collect();
    }
    whole["runner_up"] = answer.runner_up.as_ref().map_or(Value::Null, of_offer);
    whole["decided_by"] = answer.deciding_limits(prices).into();
    if let Some(load) = answer.load {
        let on_node = |bytes: &f64| (bytes * prices.fleet.workloads.get() as f64).round();
        whole["bytes_per_day"] = load.bytes_per_day[..tiers].iter().map(on_node).collect();
        whole["bytes_per_second"] = load.moved_per_second[..tiers].iter().map(on_node).collect();
    } else if prices.writes.is_priced() {
        whole["bytes_per_day"] = Value::Null;
    }
    if prices.writes.is_priced() {
        let [reads, writes] = prices.origin_shares(answer.offer.sizing);
        whole["origin_reads"] = reads.into();
        whole["origin_writes"] = writes.into();
    }
    whole
}
