//! Reads the values of `buy`'s flags.

use std::fmt::Display;

use crate::base::units::{TypedSize, parse_bandwidth, parse_duration};
use crate::tiers::{Device, Growth};

pub(super) fn micros(text: &str) -> Result<f64, &'static str> {
    let seconds = parse_duration(text).filter(|_| text.ends_with('s'));
    // To the picosecond, so that 150us is exactly 150.
    seconds.map(|seconds| (seconds * 1e12).round() / 1e6).ok_or("give a latency with its unit: ns, us, ms or s")
}

pub(super) fn dollars(text: &str) -> Result<f64, &'static str> {
    let amount: Option<f64> = text.trim_start_matches('$').parse().ok();
    amount.filter(|amount| (0.0..=1e15).contains(amount)).ok_or("give a number of dollars, 0 or more")
}

pub(super) fn device(text: &str) -> Result<Device, &'static str> {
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
pub(super) type OfDevice<T> = (String, T);

pub(super) fn of_device<T, E: Display>(text: &str, parse: fn(&str) -> Result<T, E>) -> Result<OfDevice<T>, String> {
    let (name, value) = text.rsplit_once('=').ok_or("give a device's name, = and the value")?;
    Ok((name.to_owned(), parse(value).map_err(|error| error.to_string())?))
}

pub(super) fn rating(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|rating| (0.0..=1e9).contains(rating)).ok_or("give a number of drive writes a day")
}

pub(super) fn bandwidth(text: &str) -> Result<f64, &'static str> {
    parse_bandwidth(text).ok_or("give a rate such as 3GB/s, 500MiB/s or 10Gbit/s")
}

pub(super) fn tokens_per_second(text: &str) -> Result<f64, &'static str> {
    let rate: Option<f64> = text.parse().ok().or_else(|| Some(text.parse::<TypedSize>().ok()?.amount as f64));
    rate.filter(|rate| (1e-3..=1e15).contains(rate)).ok_or("give the tokens a second, such as 8000 or 8k")
}

pub(super) fn factor(text: &str) -> Result<f64, &'static str> {
    text.trim_end_matches('x')
        .parse()
        .ok()
        .filter(|factor| Growth::FACTORS.contains(factor))
        .ok_or("give a factor from 0.01 to 1000")
}
