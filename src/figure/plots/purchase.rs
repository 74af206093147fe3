//! One page for whoever approves a purchase: what to buy, what it costs and gains, and what was assumed.

use std::sync::Arc;

use super::cost::CostPlot;
use crate::base::remedy::{Warning, capitalised};
use crate::base::units::{format_bytes, format_count, format_percent};
use crate::figure::write::page::PageLayout;
use crate::figure::write::report::Report;
use crate::tiers::{
    Answer, Device, Hierarchy, Offer, PriceList, Pricing, Sizing, TierPoint, format_bandwidth, format_latency,
    format_money,
};

pub(crate) struct PurchasePage<'a> {
    /// The name of the workload.
    pub(crate) subject: &'a str,
    pub(crate) pricing: &'a Arc<Pricing>,
    /// Those of the trace and of the prices.
    pub(crate) warnings: &'a [String],
    /// Sentences on how the trace was read and simulated.
    pub(crate) assumptions: &'a [String],
}

impl PurchasePage<'_> {
    /// `None` if neither a target nor a budget is given.
    pub(crate) fn html(&self) -> Option<String> {
        let (answer, prices) = (self.pricing.leading()?, &self.pricing.prices);
        let mut report = Report::new(&format!("Cache purchase for {}", self.subject));
        report.lead(&headline(answer, prices));
        report.paragraph(&answer.sentence(prices));
        for warning in self.warnings {
            report.warning(&format!("{}.", Warning::of(warning).in_words()));
        }
        if answer.is_met() {
            order(&mut report, answer.offer, prices);
        }
        self.gains(&mut report, answer);
        if let Some(later) = &self.pricing.later {
            report.heading(&later.title());
            later.sentences(answer, prices).iter().for_each(|sentence| report.paragraph(sentence));
        }
        report.heading("What other sums would buy");
        let mut plot = CostPlot::new(self.pricing).plot(None);
        plot.notes.clear();
        report.figure(&plot.figure_on(&PageLayout::default()));
        self.basis(&mut report, answer);
        Some(report.html())
    }

    fn gains(&self, report: &mut Report, answer: &Answer) {
        let prices: &PriceList = &self.pricing.prices;
        let no_cache: Offer = prices.price(Sizing::new(&Hierarchy::default(), TierPoint::NO_CACHE));
        let no_cache = Offer { bytes: Default::default(), ..no_cache };
        let today: Option<Offer> = self.pricing.today.as_ref().map(|today| today.offer);
        let own: &str = if answer.is_met() { "This purchase" } else { "The fastest" };
        let other: Option<Offer> = self
            .pricing
            .for_budget
            .as_ref()
            .filter(|other| other.is_met() && *other != answer)
            .map(|other| other.offer);
        let choices = [
            ("No cache", Some(no_cache)),
            ("Today", today),
            (own, Some(answer.offer)),
            ("Runner-up", answer.runner_up),
            ("Within the budget", other),
        ];
        let counts_tokens: bool = answer.offer.sizing.point.token_miss_ratio().is_some();
        let row = |(name, offer): (&str, Option<Offer>)| {
            let (offer, point) = (offer?, offer?.sizing.point);
            let missed: String = format_percent(point.token_miss_ratio().unwrap_or(point.miss_ratio()));
            let has: String = if offer == no_cache { String::new() } else { prices.inventory(offer) };
            Some(vec![name.to_owned(), has, format_money(offer.dollars), format_latency(offer.latency_micros), missed])
        };
        report.heading("What it gains");
        let missed: &str = if counts_tokens { "Tokens missed" } else { "Miss ratio" };
        report.table(&["", "A node has", "Cost", prices.latency_title(), missed], choices.into_iter().filter_map(row));
        let (before, name) = today.map_or((no_cache, "with no cache"), |today| (today, "today"));
        report.paragraph(&format!("{} than {name}. {}.", answer.change_from(before), answer.origin_load(prices)));
        if today.is_some_and(|today| answer.is_beaten_by(today)) {
            report.strong_paragraph("What you have today does better, so keep it.");
        }
        if answer.is_met() && answer.runner_up.is_none() && answer.offer.dollars > 0.0 {
            report.paragraph("There is no runner-up: no other choice of devices meets the goal.");
        }
        if let Some(ruled_out) = answer.ruled_out(prices) {
            let decided: Option<String> = answer.deciding_limits(prices).map(|limits| format!("Decided by {limits}. "));
            report.paragraph(&format!("{}{ruled_out}", decided.unwrap_or_default()));
        }
        answer.strains(prices).iter().for_each(|(strain, _)| report.paragraph(&format!("{strain}.")));
    }

    fn basis(&self, report: &mut Report, answer: &Answer) {
        let prices: &PriceList = &self.pricing.prices;
        report.heading("What was assumed");
        let or_none = |text: Option<String>| text.unwrap_or_else(|| "–".to_owned());
        let row = |device: &Device| {
            vec![
                device.name.clone(),
                price_of(device),
                format_latency(device.latency_micros),
                device.step_bytes.map_or("any size".to_owned(), |bytes| format_bytes(bytes.get() as f64)),
                or_none(device.drive_writes_per_day.map(format_count)),
                or_none(device.bytes_per_second.map(format_bandwidth)),
            ]
        };
        report.table(
            &["Device", "Price", "Latency", "Sold in", "Drive writes a day", "Bandwidth"],
            prices.devices.iter().map(row),
        );
        let [nodes, workloads] =
            [prices.fleet.nodes, prices.fleet.workloads].map(|count| format_count(count.get() as f64));
        let limits = [(prices.terms.limits.endurance, "endurance"), (prices.terms.limits.bandwidth, "bandwidth")];
        let limits: Vec<&str> = limits
            .into_iter()
            .filter(|(is_on, _)| *is_on && prices.reads_per_second.is_some())
            .map(|(_, name)| name)
            .collect();
        let own = [
            Some(format!("Nodes: {nodes}. Workloads like the trace on each: {workloads}.")),
            prices
                .prefill()
                .is_none()
                .then(|| format!("A miss takes {}.", format_latency(prices.origin.latency_micros))),
            Some(prices.model()),
            Some(match limits[..] {
                [] => "The search did not keep to the devices' ratings.".to_owned(),
                _ => format!("The search kept to each device's {}, at the trace's mean rate.", limits.join(" and ")),
            }),
            prices.horizon().map(|horizon| format!("Prices by the month are added up {horizon}.")),
            Some(format!("{}.", answer.certainty())),
            self.pricing.bargain(),
        ];
        report.list(own.iter().flatten().chain(self.assumptions));
    }
}

fn headline(answer: &Answer, prices: &PriceList) -> String {
    let list: String = prices.shopping_list(answer.offer);
    match answer.offer.added.iter().any(|&bytes| bytes > 0.0) {
        _ if !answer.is_met() => answer.title(),
        true => format!("{}: {}", format_money(answer.offer.dollars), list),
        false => capitalised(&list),
    }
}

fn price_of(device: &Device) -> String {
    format!("{}/GiB{}", format_money(device.dollars_per_gib), if device.is_monthly { " a month" } else { "" })
}

fn order(report: &mut Report, offer: Offer, prices: &PriceList) {
    let size = |bytes: f64| if bytes > 0.0 { format_bytes(bytes) } else { "–".to_owned() };
    let row = |depth: usize| {
        let (device, added) = (&prices.devices[depth], offer.added[depth]);
        let pieces = device.step_bytes.filter(|_| added > 0.0).map(|step| step.get() as f64);
        let pieces: String = pieces
            .map(|step| format!(" ({} × {})", format_count((added / step).round()), format_bytes(step)))
            .unwrap_or_default();
        let cost: String = format_money(prices.dollars_of(depth, added));
        vec![device.name.clone(), size(offer.bytes[depth] - added), size(added) + &pieces, price_of(device), cost]
    };
    let total = ["Total".to_owned(), String::new(), String::new(), String::new(), format_money(offer.dollars)];
    let nodes: String = prices.nodes().map(|nodes| format!(", {nodes}")).unwrap_or_default();
    let cost: String = prices.horizon().map_or("Cost".to_owned(), |horizon| format!("Cost {horizon}"));
    report.heading(&format!("What to buy{nodes}"));
    report.table(
        &["Device", "Owned", "To buy", "Price", &cost],
        offer.sizing.used_tiers().map(row).chain([total.into()]),
    );
}
