//! What to buy: an [`Enquiry`] is searched on a trace, and [`Pricing`] turns its [`Findings`] into advice.

mod device;
mod enquiry;
mod price;
mod pricing;
mod search;
#[cfg(test)]
mod tests;
mod words;
mod writes;

pub(crate) use device::Device;
pub(crate) use enquiry::{Enquiry, Findings, Fleet, Goal};
pub(crate) use price::{Offer, PriceList, Sizing};
pub(crate) use pricing::{Answer, Pricing, PricingInputs};
pub(crate) use words::{format_latency, format_money};
pub(crate) use writes::{Load, WritePolicy};
