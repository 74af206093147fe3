//! `kneescope buy`.

use std::fmt::Display;
use std::num::NonZeroU64;
use std::path::PathBuf;

use serde_json::{Map, Value, json};

use super::Failure;
use super::flags::{TraceFlags, byte_count, choice};
use super::output::{Output, json_size, say, warn, watched};
use super::trace::open_trace;
use crate::base::error::{Error, Result};

use crate::base::units::parse_duration;
use crate::mrc::{InMemoryTrace, Policy};
use crate::tiers::{Answer, Device, Fleet, Goal, Hierarchy, MAX_TIERS, Offer, PriceList, PurchaseQuery, WritePolicy};
use crate::trace::Ops;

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
    #[arg(long, value_name = "NAME=DWPD", requires = "writes", value_parser = |text: &str| of_device(text, rating))]
    endurance: Vec<OfDevice<f64>>,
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
    Ok(Device { name, dollars_per_gib: dollars(price)?, latency_micros: micros(latency)?, ..Device::default() })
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

impl Buy {
    pub(super) fn run(mut self) -> Result<(), Failure> {
        let mut query: PurchaseQuery = self.query()?;
        let today: Option<Goal> = self.today()?;
        if self.writes.is_priced() && self.flags.ops != Some(Ops::Reads) {
            self.flags.ops = Some(Ops::Gets);
        }
        self.output.check(None, std::slice::from_ref(&self.trace))?;
        let trace = watched(self.trace.display(), |progress| {
            InMemoryTrace::read(open_trace(&self.trace, &self.flags, progress)?, &self.flags.computing(), progress)
        })?;
        warn(&self.trace, &trace.warnings);
        super::trace::warn_of_empty_start(&self.trace, &self.flags);
        let refuse = |cause: String| Error::missing_data(cause).in_file(&self.trace);
        let given: Option<f64> = self.flags.object_size.map(|bytes| bytes.get() as f64);
        query.bytes_each = (trace.unit().bytes_each().or(given).or(trace.mean_object_bytes))
            .ok_or_else(|| refuse("the trace gives no sizes, and prices are per GiB; give --object-size".to_owned()))?;
        let search = |goal: Goal| -> Result<(Answer, PriceList)> {
            let findings = watched("Searching", |progress| query.asking(goal).search(&trace, progress, &|_| {}))
                .map_err(|error| error.in_file(&self.trace))?;
            let answer: Answer = Answer::of(&findings).ok_or_else(|| refuse("nothing is on offer".to_owned()))?;
            Ok((answer, findings.price_list()))
        };
        let (answer, prices) = search(query.goal)?;
        if !answer.is_met() {
            return Err(refuse(answer.sentence(&prices)).into());
        }
        let today: Option<Answer> = today.map(search).transpose()?.map(|(today, _)| today);
        self.remark(&answer, today.as_ref(), &prices);
        let mut whole: Value = describe(&answer, &prices);
        whole["unit"] = trace.unit().describe().into();
        whole["sample_rate"] = trace.share().into();
        if let Some(today) = &today {
            whole["today"] = describe(today, &prices);
        }
        let bytes =
            (0..self.device.len()).map(|depth| (format!("l{}_bytes", depth + 1), whole["bytes"][depth].clone()));
        let outcome = ["dollars", "latency_micros", "miss_ratio"].map(|name| (name.to_owned(), whole[name].clone()));
        let row: Map<String, Value> = bytes.chain(outcome).collect();
        let columns: Vec<&str> = row.keys().map(String::as_str).collect();
        Ok(self.output.emit(&whole, &columns, &[row.clone().into()])?)
    }

    fn remark(&self, answer: &Answer, today: Option<&Answer>, prices: &PriceList) {
        if !self.output.json {
            say(format_args!("note: {} {}.", answer.sentence(prices), answer.certainty()));
            if self.flags.computing().warm_up.is_none() {
                say(format_args!("note: the caches start empty, so a running one would miss less"));
            }
            let change: Option<String> = today.map(|today| format!("{} than today", answer.change_from(today.offer)));
            let load: Option<String> = self.writes.is_priced().then(|| answer.origin_load(prices));
            let keep = today.filter(|today| answer.is_beaten_by(today.offer)).map(|_| "keep what you have".to_owned());
            for note in [change, keep, answer.ranking(prices), load].into_iter().flatten() {
                say(format_args!("note: {note}"));
            }
        }
        for (wear, is_too_much) in
            answer.wear(prices).into_iter().filter(|(_, is_too_much)| *is_too_much || !self.output.json)
        {
            say(format_args!("{}: {wear}", if is_too_much { "warning" } else { "note" }));
        }
    }

    fn place_of(&self, name: &str) -> Result<usize, Failure> {
        let found: Option<usize> = self.device.iter().position(|device| device.name == name);
        found.ok_or_else(|| Failure::Usage(format!("no --device is called {name}")))
    }

    fn today(&self) -> Result<Option<Goal>, Failure> {
        let mut bytes: [u64; MAX_TIERS] = [0; MAX_TIERS];
        for (name, size) in &self.today {
            bytes[self.place_of(name)?] = size.get();
        }
        Ok((!self.today.is_empty()).then_some(Goal::Today(bytes)))
    }

    /// Its `bytes_each` is known only once the trace is read.
    fn query(&self) -> Result<PurchaseQuery, Failure> {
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
        let policies: Vec<Policy> = self.policy.iter().copied().cycle().take(count).collect();
        Ok(PurchaseQuery {
            hierarchy: Hierarchy { policies, is_exclusive: false },
            compared: self.compare.clone(),
            devices,
            origin: Device { latency_micros: self.origin, write_micros: self.origin_write, ..Device::default() },
            bytes_each: 1.0,
            fleet: Fleet { nodes: self.nodes, workloads: self.workloads },
            writes: self.writes,
            goal: self.target.map_or(Goal::Budget(self.budget.unwrap_or(0.0)), Goal::Target),
        })
    }
}

fn describe(answer: &Answer, prices: &PriceList) -> Value {
    let tiers: usize = prices.devices.len();
    let of_offer = |offer: &Offer| {
        json!({
            "bytes": offer.bytes[..tiers].iter().map(|bytes| json_size(bytes.round())).collect::<Value>(),
            "sizes": offer.sizing.point.sizes[..tiers],
            "policies": offer.sizing.policies[..tiers],
            "dollars": offer.dollars,
            "latency_micros": offer.latency_micros,
            "miss_ratio": offer.sizing.point.miss_ratio(),
        })
    };
    let mut whole: Value = of_offer(&answer.offer);
    whole["margin"] = answer.margin.into();
    if !answer.by_policy.is_empty() {
        whole["compared"] = answer.by_policy.iter().map(of_offer).collect();
    }
    if prices.writes.is_priced() {
        let [reads, writes] = prices.origin_shares(answer.offer.sizing);
        let on_node = |bytes: &f64| (bytes * prices.fleet.workloads.get() as f64).round();
        whole["origin_reads"] = reads.into();
        whole["origin_writes"] = writes.into();
        whole["bytes_per_day"] =
            answer.load.map_or(Value::Null, |load| load.bytes_per_day[..tiers].iter().map(on_node).collect());
    }
    whole
}
