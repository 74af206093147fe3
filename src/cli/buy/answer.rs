//! Prints the answer, and what should be known of it.

use serde_json::{Map, Value, json};

use super::Buy;
use crate::base::error::Result;
use crate::cli::output::{json_size, say};
use crate::mrc::InMemoryTrace;
use crate::tiers::{Answer, Offer, PriceList, Pricing};

impl Buy {
    pub(super) fn emit(
        &self,
        answer: &Answer,
        pricing: &Pricing,
        trace: &InMemoryTrace,
        warnings: &[String],
    ) -> Result<()> {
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

    pub(super) fn remark(&self, answer: &Answer, pricing: &Pricing) {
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
