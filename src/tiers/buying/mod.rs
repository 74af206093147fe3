//! What to buy: a [`PurchaseQuery`] is searched on a trace, and [`Pricing`] turns its [`Findings`] into advice.

mod device;
mod price;
mod pricing;
mod query;
mod ratings;
mod search;
mod subsets;
mod terms;
#[cfg(test)]
mod tests;
mod words;
mod writes;

pub(crate) use device::Device;
pub(crate) use price::{Offer, PriceList, Sizing};
pub(crate) use pricing::{Answer, Later, Pricing, PricingInputs};
pub(crate) use query::{Findings, Fleet, Goal, PurchaseQuery};
pub(crate) use ratings::{Load, format_bandwidth};
pub(crate) use terms::{Growth, Limits, MeanPrompt, Terms};
pub(crate) use words::{format_latency, format_money};
pub(crate) use writes::WritePolicy;
