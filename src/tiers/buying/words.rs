//! Answers in words. A difference is taken between figures as they are shown, so that none contradicts another.

use super::ratings::{Rating, Strain};
use super::{Answer, Goal, Growth, Later, Offer, PriceList, Pricing};
use crate::base::named::Named;
use crate::base::remedy::Remedy;
use crate::base::units::{counted, format_bytes, format_count, format_significant};
use crate::tiers::MAX_TIERS;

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
    fn list(&self, bytes: [f64; MAX_TIERS]) -> Option<String> {
        let present = self.devices.iter().zip(bytes).filter(|(_, bytes)| *bytes > 0.0);
        present
            .map(|(device, bytes)| format!("{} {}", format_bytes(bytes), device.name))
            .reduce(|a, b| format!("{a} + {b}"))
    }

    /// All that one node has.
    pub(crate) fn inventory(&self, offer: Offer) -> String {
        self.list(offer.bytes).unwrap_or_else(|| "no cache".to_owned())
    }

    /// What one node must be given.
    pub(crate) fn shopping_list(&self, offer: Offer) -> String {
        match self.list(offer.added) {
            _ if offer.added == offer.bytes => self.inventory(offer),
            Some(list) => format!("add {list}"),
            None => "nothing to add".to_owned(),
        }
    }

    /// What a latency is the mean of.
    pub(crate) fn latency_title(&self) -> &'static str {
        if self.prefill().is_some() { "Mean prefill time" } else { "Mean latency" }
    }

    /// `None` unless a price is by the month.
    pub(crate) fn horizon(&self) -> Option<String> {
        let is_monthly: bool = self.devices.iter().any(|device| device.is_monthly);
        is_monthly.then(|| format!("over {}", counted(self.terms.horizon_months.into(), "month")))
    }

    /// Why `offer` cannot be had, if it breaks a limit.
    pub(crate) fn obstacles(&self, offer: Offer) -> Option<String> {
        self.breaches(offer).map(|strain| strain.as_obstacle(self)).reduce(|a, b| format!("{a}; {b}"))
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
        if let Some((prompt, rate)) = self.prefill() {
            let [tokens, rate] = [prompt.tokens.round(), rate].map(format_count);
            return format!(
                "The mean prompt has {tokens} tokens. Each block that hits takes its device's latency and the time to move \
                 it, and the other tokens are computed at {rate} a second. Nothing queues."
            );
        }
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
            Goal::Target(micros) => {
                let limits: &str = if self.unlimited.is_some() { " within the ratings" } else { "" };
                format!("Nothing reaches {}{limits}", latency_to(micros, self.latency_digits()))
            }
            Goal::Budget(dollars) if self.is_met() => format!("Fastest for {}", format_money(dollars)),
            Goal::Budget(dollars) => format!("Nothing for {} keeps within the ratings", format_money(dollars)),
            Goal::Today(_) | Goal::Survey => "Today".to_owned(),
        }
    }

    pub(crate) fn latency(&self) -> String {
        latency_to(self.offer.latency_micros, self.latency_digits())
    }

    pub(crate) fn sentence(&self, prices: &PriceList) -> String {
        format!(
            "{}: {}{}{} under {}, for {}{} and a {} of {}.",
            self.title(),
            if self.is_met() { "" } else { "the fastest is " },
            self.list(prices),
            prices.nodes().map(|nodes| format!(" {nodes}")).unwrap_or_default(),
            prices.policies(self.offer),
            format_money(self.offer.dollars),
            prices.horizon().map(|horizon| format!(" {horizon}")).unwrap_or_default(),
            prices.latency_title().to_lowercase(),
            self.latency()
        )
    }

    /// What to buy, or what one has today.
    pub(crate) fn list(&self, prices: &PriceList) -> String {
        if matches!(self.goal, Goal::Today(_)) {
            prices.inventory(self.offer)
        } else {
            prices.shopping_list(self.offer)
        }
    }

    /// The ratings that the answer without limits breaks, such as `NVMe's endurance`.
    pub(crate) fn deciding_limits(&self, prices: &PriceList) -> Option<String> {
        let breaches: Vec<Strain> = prices.breaches(self.unlimited?).collect();
        let of_device = |strains: &[Strain]| {
            let ratings: Vec<&str> = strains.iter().map(|strain| strain.rating.name()).collect();
            format!("{}'s {}", prices.devices[strains[0].depth].name, ratings.join(" and "))
        };
        breaches.chunk_by(|a, b| a.depth == b.depth).map(of_device).reduce(|a, b| format!("{a}, and {b}"))
    }

    /// What the limits have ruled out, and why. `None` if they changed nothing.
    pub(crate) fn ruled_out(&self, prices: &PriceList) -> Option<String> {
        let offer: Offer = self.unlimited.unwrap_or(self.offer);
        let obstacles: String = prices.obstacles(offer).filter(|_| !matches!(self.goal, Goal::Today(_)))?;
        let [cost, latency] = [format_money(offer.dollars), format_latency(offer.latency_micros)];
        Some(format!("Without limits, {} would give {latency} for {cost}. But {obstacles}.", prices.inventory(offer)))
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
        if let Some(missed) = self.offer.sizing.point.token_miss_ratio() {
            return format!("{}% of the tokens are computed", format_significant(100.0 * missed, DIGITS));
        }
        match self.load.map(|load| load.requests_per_second) {
            Some(all) => format!("Origin: {} reads/s, {} writes/s", rate(reads, all), rate(writes, all)),
            None => format!("Origin: {}% of requests", format_significant(100.0 * (reads + writes), DIGITS)),
        }
    }

    /// For each flash device in use, and each device that is busy: what is asked of it, and whether that is too much.
    pub(crate) fn strains(&self, prices: &PriceList) -> Vec<(String, bool)> {
        const BUSY: f64 = 0.25;
        let strains = self.load.into_iter().flat_map(|load| prices.strains(load, self.offer.bytes));
        let of_note = strains.filter(|strain| strain.rating == Rating::Endurance || strain.used > BUSY * strain.rated);
        of_note.map(|strain| (strain.in_short(prices, self.offer.bytes[strain.depth]), strain.is_excessive())).collect()
    }
}

impl Later {
    pub(crate) fn title(&self) -> String {
        format!("Later, with {}", self.growth.in_words())
    }

    /// What becomes of the purchase that is made `now`, and what would be needed instead.
    pub(crate) fn sentences(&self, now: &Answer, prices: &PriceList) -> Vec<String> {
        let mut sentences: Vec<String> = Vec::new();
        if let Some(same) = &self.same_hardware {
            let [before, after] = [now, same].map(Answer::latency);
            let change: String =
                if before == after { "still gives".to_owned() } else { format!("goes from {before} to") };
            sentences.push(format!("The same hardware {change} {after}."));
            let excesses = same.strains(prices).into_iter().filter(|(_, is_excessive)| *is_excessive);
            sentences.extend(excesses.map(|(strain, _)| format!("That is past a rating. {strain}.")));
        }
        sentences.extend(self.needed.as_ref().map(|needed| needed.sentence(prices)));
        sentences.extend((self.growth.requests != 1.0).then(|| Growth::WHY_REQUESTS_CHANGE_LITTLE.to_owned()));
        sentences
    }
}

impl Pricing {
    /// What could make an answer unfit to act on.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let prices: &PriceList = &self.prices;
        let mut warnings: Vec<String> = Vec::new();
        for answer in self.answers() {
            let whose: &str = if matches!(answer.goal, Goal::Today(_)) { "today, " } else { "" };
            let excesses = answer.strains(prices).into_iter().filter(|(_, is_excessive)| *is_excessive);
            warnings.extend(excesses.map(|(strain, _)| format!("{whose}{strain}")));
        }
        let used = self.answers().flat_map(|answer| answer.offer.sizing.used_tiers());
        let mut flash = used.map(|depth| &prices.devices[depth]).filter(|device| device.drive_writes_per_day.is_some());
        let is_untimed: bool = prices.reads_per_second.is_none() && self.answers().all(|answer| answer.load.is_none());
        if let Some(device) = flash.next().filter(|_| self.is_final() && is_untimed) {
            let lead = format!("the trace has no times, so {} may wear out faster than it is rated for; ", device.name);
            warnings.push(Remedy::GiveRequestRate.after(&lead));
        }
        warnings.dedup();
        warnings
    }
}
