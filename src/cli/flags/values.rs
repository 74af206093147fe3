//! Reads the values of flags. An error says what the flag takes.

use std::num::{NonZeroU64, NonZeroUsize};
use std::time::Duration;

use clap::builder::{PossibleValue, TypedValueParser};

use crate::base::named::Named;
use crate::base::units::{SizeUnit, TypedSize, parse_duration};
use crate::mrc::{Expiry, Sampling, WarmUp};
use crate::trace::{BlockSize, Column};

/// Parses a family's choices by name, and lists them in the help.
#[derive(Clone)]
pub(in crate::cli) struct Choice<T>(std::marker::PhantomData<T>);

pub(in crate::cli) fn choice<T: Named>() -> Choice<T> {
    Choice(std::marker::PhantomData)
}

impl<T: Named> TypedValueParser for Choice<T> {
    type Value = T;

    fn parse_ref(
        &self,
        command: &clap::Command,
        argument: Option<&clap::Arg>,
        value: &std::ffi::OsStr,
    ) -> Result<T, clap::Error> {
        T::from_name.parse_ref(command, argument, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(T::ALL.iter().map(|choice| PossibleValue::new(choice.name()).help(choice.help()))))
    }
}

pub(in crate::cli) fn byte_count(text: &str) -> Result<NonZeroU64, String> {
    NonZeroU64::new(text.parse::<TypedSize>().map_err(|error| error.to_string())?.amount)
        .ok_or_else(|| "it must be above 0".to_owned())
}

pub(super) fn count(text: &str) -> Result<NonZeroUsize, String> {
    NonZeroUsize::try_from(byte_count(text)?).map_err(|error| error.to_string())
}

pub(super) fn point_count(text: &str) -> Result<NonZeroUsize, String> {
    count(text)
        .ok()
        .filter(|count| count.get() <= 10_000_000)
        .ok_or_else(|| "give a whole number from 1 to 10 million".to_owned())
}

pub(super) fn block_size(text: &str) -> Result<BlockSize, String> {
    if text.eq_ignore_ascii_case("none") { Ok(BlockSize::None) } else { byte_count(text).map(BlockSize::Bytes) }
}

pub(super) fn column(text: &str) -> Result<Column, &'static str> {
    Some(Column::from(text)).filter(|column| *column != Column::Number(0)).ok_or("columns are numbered from 1")
}

pub(super) fn sample_rate(text: &str) -> Result<Sampling, &'static str> {
    match text.parse::<f64>() {
        Ok(rate) if rate > 0.0 && rate <= 1.0 => Ok(Sampling::Rate(rate)),
        _ if text == "auto" => Ok(Sampling::Auto),
        _ => Err("give auto, or a number above 0 and at most 1"),
    }
}

pub(super) fn expiry(text: &str) -> Result<Expiry, &'static str> {
    match (text, parse_duration(text)) {
        ("trace", _) => Ok(Expiry::Trace),
        ("none", _) | (_, Some(0.0)) => Ok(Expiry::Never),
        (_, Some(seconds)) => Ok(Expiry::After(Duration::from_secs_f64(seconds))),
        _ => Err("give trace, none, or a time such as 30s, 5min or 2h"),
    }
}

pub(in crate::cli) fn seconds(text: &str) -> Result<f64, &'static str> {
    parse_duration(text).ok_or("give seconds, or a time such as 5min or 2h")
}

pub(in crate::cli) fn lifetime(text: &str) -> Result<Duration, &'static str> {
    parse_duration(text)
        .filter(|&seconds| seconds > 0.0)
        .map(Duration::from_secs_f64)
        .ok_or("give a time such as 10m or 2h")
}

/// Such as `user=2`. The name may hold an equals sign too.
pub(in crate::cli) fn named_value<T>(text: &str, parse: impl Fn(&str) -> Option<T>) -> Option<(String, T)> {
    let (name, value) = text.rsplit_once('=')?;
    Some((name.to_owned(), parse(value)?))
}

pub(super) fn group_ttl(text: &str) -> Result<(String, Duration), &'static str> {
    named_value(text, |time| lifetime(time).ok()).ok_or("give a group and a time, such as session=5min")
}

pub(super) fn whole_count(text: &str) -> Result<u64, String> {
    Ok(text.parse::<TypedSize>().map_err(|error| error.to_string())?.amount)
}

pub(super) fn warm_up(text: &str) -> Result<WarmUp, &'static str> {
    WarmUp::parse(text).ok_or("give a number of references, or a share below 100% such as 10%")
}

pub(super) fn request_rate(text: &str) -> Result<f64, &'static str> {
    let rate = text.parse::<f64>().ok().or_else(|| Some(text.parse::<TypedSize>().ok()?.amount as f64));
    rate.filter(|rate| rate.is_finite() && *rate > 0.0).ok_or("give the requests a second, such as 40000 or 40k")
}

pub(super) fn size_unit(text: &str) -> Result<SizeUnit, String> {
    match text {
        "objects" => Ok(SizeUnit::Objects),
        "bytes" => Ok(SizeUnit::Bytes),
        _ => byte_count(text).map(|bytes| SizeUnit::Blocks(bytes.get())),
    }
}
