//! Answers in words. A difference is taken between figures as they are shown, so that none contradicts another.

use super::{Answer, Goal, Offer, PriceList};
use crate::base::named::Named;
use crate::base::units::{format_bytes, format_count, format_significant};

const DIGITS: i32 = 3;

fn rounded(value: f64, digits: i32) -> f64 {
    format_significant(value, digits).parse().unwrap_or(value)
}

/// To whole dollars from 100, to cents from 1, and below that to three digits.
fn rounded_money(dollars: f64) -> f64 {
    rounded(dollars, if (10.0..100.0).contains(&dollars) { DIGITS + 1 } else { DIGITS })
}

pub(crate) fn format_money(dollars: f64) -> String {
    match rounded_money(dollars) {
        whole @ 100.0.. => format!("${}", format_count(whole)),
        cents if cents == (cents * 100.0).round() / 100.0 => format!("${cents:.2}"),
        small => format!("${}", format_significant(small, DIGITS)),
    }
}

fn latency_to(micros: f64, digits: i32) -> String {
    let micros: f64 = format!("{micros:.*e}", digits as usize - 1).parse().unwrap_or(micros);
    let (size, name) = [(1e6, "s"), (1e3, "ms")].into_iter().find(|(size, _)| micros >= *size).unwrap_or((1.0, "µs"));
    format!("{} {name}", format_significant(micros / size, digits))
}

pub(crate) fn format_latency(micros: f64) -> String {
    latency_to(micros, DIGITS)
}

impl PriceList {
    /// For one node.
    pub(crate) fn shopping_list(&self, offer: Offer) -> String {
        let bought = self.devices.iter().zip(offer.bytes).filter(|(_, bytes)| *bytes > 0.0);
        let items: Vec<String> =
            bought.map(|(device, bytes)| format!("{} {}", format_bytes(bytes), device.name)).collect();
        if items.is_empty() { "no cache".to_owned() } else { items.join(" + ") }
    }

    pub(crate) fn policies(&self, offer: Offer) -> String {
        let mut names: Vec<&str> =
            offer.sizing.policies.iter().take(self.devices.len()).map(|each| each.title()).collect();
        if names.iter().all(|name| *name == names[0]) {
            names.truncate(1);
        }
        names.join(" + ")
    }

    /// `None` for a single node.
    pub(crate) fn nodes(&self) -> Option<String> {
        (self.fleet.nodes.get() > 1)
            .then(|| format!("on each of {} nodes", format_count(self.fleet.nodes.get() as f64)))
    }

    pub(crate) fn model(&self) -> String {
        format!("A read takes the latency of the device that serves it. {}.", self.writes.help())
    }
}

impl Answer {
    /// A latency that misses the target gets as many digits as it takes to show that.
    fn latency_digits(&self) -> i32 {
        let Goal::Target(micros) = self.goal else { return DIGITS };
        let differ = |&digits: &i32| latency_to(micros, digits) != latency_to(self.offer.latency_micros, digits);
        (DIGITS..9).find(differ).filter(|_| !self.is_met()).unwrap_or(DIGITS)
    }

    pub(crate) fn title(&self) -> String {
        match self.goal {
            Goal::Target(micros) if self.is_met() => format!("Cheapest within {}", format_latency(micros)),
            Goal::Target(micros) => format!("Nothing reaches {}", latency_to(micros, self.latency_digits())),
            Goal::Budget(dollars) => format!("Fastest for {}", format_money(dollars)),
            Goal::Today(_) | Goal::Survey => "Today".to_owned(),
        }
    }

    pub(crate) fn latency(&self) -> String {
        latency_to(self.offer.latency_micros, self.latency_digits())
    }

    pub(crate) fn sentence(&self, prices: &PriceList) -> String {
        format!(
            "{}: {}{}{} under {}, for {} and a mean latency of {}.",
            self.title(),
            if self.is_met() { "" } else { "the fastest is " },
            prices.shopping_list(self.offer),
            prices.nodes().map(|nodes| format!(" {nodes}")).unwrap_or_default(),
            prices.policies(self.offer),
            format_money(self.offer.dollars),
            self.latency()
        )
    }

    pub(crate) fn change_from(&self, today: Offer) -> String {
        let dollars: f64 = rounded_money(self.offer.dollars) - rounded_money(today.dollars);
        let cost: String = match dollars {
            0.0 => "Same cost".to_owned(),
            _ => format!("{} {}", format_money(dollars.abs()), if dollars < 0.0 { "less" } else { "more" }),
        };
        let [now, before] = [self.offer, today]
            .map(|offer| -> f64 { format!("{:.2e}", offer.latency_micros).parse().unwrap_or(offer.latency_micros) });
        let latency: String = match (100.0 * (now / before - 1.0)).round() {
            lower @ ..0.0 => format!("{}% lower latency", -lower),
            higher @ 1.0..1e9 => format!("{higher}% higher latency"),
            1e9.. => "higher latency".to_owned(),
            _ => "same latency".to_owned(),
        };
        format!("{cost}, {latency}")
    }

    pub(crate) fn certainty(&self) -> String {
        let better: &str = if matches!(self.goal, Goal::Target(_)) { "cheaper" } else { "faster" };
        match self.margin {
            None => "Not final: the search is unfinished".to_owned(),
            Some(_) if matches!(self.goal, Goal::Today(_)) => "Simulated, at these prices".to_owned(),
            Some(_) if !self.is_met() => "This is the fastest that was found".to_owned(),
            Some(..1e-6) => format!("No untried size should be {better}"),
            Some(margin) => format!("Untried sizes: at most {}% {better}", (margin * 1000.0).ceil() / 10.0),
        }
    }

    /// `None` unless policies were compared.
    pub(crate) fn ranking(&self, prices: &PriceList) -> Option<String> {
        let entry = |&offer: &Offer| match self.goal {
            Goal::Target(_) => format!("{} {}", prices.policies(offer), format_money(offer.dollars)),
            _ => format!("{} {}", prices.policies(offer), format_latency(offer.latency_micros)),
        };
        let entries: Vec<String> = self.by_policy.iter().map(entry).collect();
        (!entries.is_empty()).then(|| entries.join(", "))
    }

    pub(crate) fn origin_load(&self, prices: &PriceList) -> String {
        let [reads, writes] = prices.origin_shares(self.offer.sizing);
        let copies: f64 = prices.fleet.nodes.get() as f64 * prices.fleet.workloads.get() as f64;
        let rate = |share: f64, per_second: f64| format_count(rounded(share * per_second * copies, DIGITS));
        match self.load.map(|load| load.requests_per_second) {
            Some(all) => format!("Origin: {} reads/s, {} writes/s", rate(reads, all), rate(writes, all)),
            None => format!("Origin: {}% of requests", format_significant(100.0 * (reads + writes), DIGITS)),
        }
    }

    /// For each flash device in use: what is written to it, and whether that exceeds its rating.
    pub(crate) fn wear(&self, prices: &PriceList) -> Vec<(String, bool)> {
        let of_tier = |depth: usize| {
            let device = prices.devices.get(depth)?;
            let rating: f64 = device.drive_writes_per_day?;
            let Some(load) = self.load else {
                return Some((format!("{} wear needs a request rate", device.name), false));
            };
            let bytes: f64 = load.bytes_per_day[depth] * prices.fleet.workloads.get() as f64;
            let drive_writes: f64 = rounded(bytes / self.offer.bytes[depth], DIGITS);
            let [written, used, rated] = [format_bytes(bytes), format_count(drive_writes), format_count(rating)];
            Some((
                format!("{}: {written} a day, {used} drive writes (rated {rated})", device.name),
                drive_writes > rating,
            ))
        };
        let is_known: bool = prices.writes.is_priced() && self.margin.is_some() && self.is_met();
        self.offer.sizing.used_tiers().filter(|_| is_known).filter_map(of_tier).collect()
    }
}
