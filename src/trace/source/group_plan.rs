//! Settles how a trace is grouped, and which groupings it has, by trying them on its first lines.

use std::collections::BTreeMap;
use std::sync::{Arc, PoisonError};

use crate::base::error::{Error, Result, quoted};
use crate::base::remedy::Remedy;
use crate::trace::decode::size_classes::size_class_names;
use crate::trace::decode::sorter::Sorted;
use crate::trace::group_tag::NAMELESS;
use crate::trace::grouping::Grouping;
use crate::trace::naming::{IdStems, Listener, Survey, Tagger};
use crate::trace::options::{Ops, Period, TraceOptions};
use crate::trace::read_report::ReadReport;

/// A grouping is judged by this many of its largest groups, which is what a plot can tell apart.
const TELLING_GROUPS: usize = 8;
const MAX_TRIED_COLUMNS: usize = 24;
/// A column with such a word in its name parts the requests too, and says nothing of what is cached.
const MEASURES: [&str; 9] = ["time", "length", "size", "bytes", "ttl", "count", "latency", "duration", "offset"];
/// How telling sizes are taken to be. They come after any names that part the requests well.
const WORTH_OF_SIZES: f64 = 0.15;

/// A grouping that a trace has.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Offer {
    pub(crate) grouping: Grouping,
    /// The largest groups among the first requests.
    pub(crate) examples: Vec<String>,
    /// From 0 for one group or a crowd of tiny ones, to nearly 1 for a handful of equal ones.
    worth: f64,
}

impl Offer {
    /// Whether it may be chosen unasked. A column that parts nothing, or that measures something, may not.
    pub(crate) fn is_telling(&self) -> bool {
        self.worth > 0.0 || !matches!(self.grouping, Grouping::Column(_))
    }
}

/// The start of one trace, on which groupings can be tried.
pub(super) struct Trial<'a> {
    pub(super) reading: &'a ReadReport,
    /// Whether its requests have any text that could name a group.
    pub(super) has_names: bool,
    /// The columns that can be named.
    pub(super) columns: Vec<String>,
    /// Reads the first requests with this tagger. It fails for a column that the trace does not have.
    pub(super) read: &'a dyn Fn(Tagger) -> Result<()>,
}

/// What is decided about a trace's groups before it is read.
#[derive(Clone, Debug, Default)]
pub(super) struct GroupPlan {
    pub(super) tagger: Option<Tagger>,
    examples: Vec<String>,
    /// For a grouping that has found nothing so far. It stands if the rest of the trace shows nothing either.
    refusal: Option<Error>,
}

impl Trial<'_> {
    fn survey(&self, tagger: &Tagger) -> Result<Vec<(Vec<u8>, String)>> {
        let survey = Arc::new(Survey::default());
        let mut tagger: Tagger = tagger.clone();
        tagger.listener = Listener::Survey(survey.clone());
        (self.read)(tagger)?;
        Ok(std::mem::take(&mut survey.lock().unwrap_or_else(PoisonError::into_inner)))
    }

    fn has_object_sizes(&self) -> bool {
        self.reading.contents.sizes && self.reading.block_size.is_none()
    }

    /// The error says why the trace cannot have this grouping.
    fn try_out(&self, grouping: &Grouping) -> Result<(Tagger, Offer), String> {
        let mut tagger = Tagger::new(grouping)?;
        let mut offer = Offer { grouping: grouping.clone(), examples: Vec::new(), worth: 0.0 };
        let is_possible: bool = match grouping {
            Grouping::Size => self.has_object_sizes(),
            Grouping::Column(_) => !self.columns.is_empty(),
            _ => self.has_names,
        };
        if !is_possible {
            return Err(cannot_give(grouping));
        }
        if *grouping == Grouping::Size {
            let examples: Vec<String> = size_class_names().skip(2).take(3).collect();
            return Ok((tagger, Offer { examples, worth: WORTH_OF_SIZES, ..offer }));
        }
        let survey = |tagger: &Tagger| self.survey(tagger).map_err(|_| cannot_give(grouping));
        if matches!(grouping, Grouping::Prefix { .. }) {
            tagger.stems = IdStems::among(survey(&tagger)?.iter().map(|(key, _)| key.as_slice()));
        }
        let requests: Vec<(Vec<u8>, String)> = survey(&tagger)?;
        let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
        requests.iter().for_each(|(_, group)| *counts.entry(group).or_default() += 1);
        let mut largest: Vec<(&str, usize)> = counts.into_iter().collect();
        largest.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        largest.truncate(TELLING_GROUPS);
        // A name that comes only once may be an id.
        let shares =
            || largest.iter().filter(|&&(_, count)| count > 1).map(|&(_, count)| count as f64 / requests.len() as f64);
        let covered: f64 = shares().sum();
        offer.worth = (covered.powi(2) - shares().map(|share| share * share).sum::<f64>()) * usual_worth(grouping);
        offer.examples = largest.iter().map(|&(name, _)| name.to_owned()).filter(|name| name != NAMELESS).collect();
        Ok((tagger, offer))
    }

    /// The most telling first.
    pub(super) fn offers(&self) -> Vec<Offer> {
        let offer =
            |grouping: Grouping| Some(self.try_out(&grouping).ok()?.1).filter(|offer| !offer.examples.is_empty());
        // An application may put its own name before every key.
        let mut prefixes: Vec<Offer> = Vec::new();
        for depth in 1..=3 {
            let is_telling = |offer: &Offer| offer.worth > WORTH_OF_SIZES;
            if !prefixes.iter().any(is_telling) {
                let deeper: Option<Offer> = offer(Grouping::Prefix { depth, within: None });
                prefixes.extend(deeper.filter(|deeper| depth == 1 || is_telling(deeper)));
            }
        }
        let others = [Grouping::Volume, Grouping::Host, Grouping::Database, Grouping::Extension, Grouping::Size];
        let columns = self.columns.iter().take(MAX_TRIED_COLUMNS).cloned().map(Grouping::Column);
        let mut offers: Vec<Offer> =
            prefixes.into_iter().chain(others.into_iter().chain(columns).filter_map(offer)).collect();
        for offer in &mut offers {
            let is_unused = |name: &String| self.reading.unused_columns.iter().any(|unused| unused.ends_with(name));
            let is_measure = |name: &String| MEASURES.iter().any(|word| name.to_lowercase().contains(word));
            if matches!(&offer.grouping, Grouping::Column(name) if !is_unused(name) || is_measure(name)) {
                offer.worth = -1.0;
            }
        }
        offers.sort_by(|a, b| b.worth.total_cmp(&a.worth));
        offers
    }

    fn refusal(&self, cause: &str) -> Error {
        let offers: Vec<Offer> = self.offers();
        let plain =
            offers.iter().map(|offer| &offer.grouping).filter(|grouping| !matches!(grouping, Grouping::Column(_)));
        let columns: Option<String> = (!self.columns.is_empty())
            .then(|| format!("column:NAME ({})", self.columns[..self.columns.len().min(MAX_TRIED_COLUMNS)].join(", ")));
        let has_keys: bool = self.has_names && !self.reading.contents.byte_ranges;
        let pattern: Option<String> = has_keys.then(|| "regex:PATTERN".to_owned());
        let all: Vec<String> = plain.map(Grouping::to_string).chain(columns).chain(pattern).collect();
        Error::invalid_option(match &all[..] {
            [] => format!("{cause}. It has no names and no sizes, so it cannot be grouped at all"),
            _ => format!("{cause}. It can be grouped by {}", all.join(", ")),
        })
    }

    pub(super) fn plan(&self, options: &TraceOptions) -> Result<GroupPlan> {
        if options.max_object_size.is_some() && !self.has_object_sizes() {
            return Err(Error::invalid_option("this trace's objects have no sizes of their own, so none is too large"));
        }
        let Some(grouping) = &options.group_by else {
            let no_grouping = || self.refusal("a group is named, but not what the trace is grouped by");
            return if options.has_group_rules() { Err(no_grouping()) } else { Ok(GroupPlan::default()) };
        };
        let (tagger, Offer { examples, .. }) = self.try_out(grouping).map_err(|cause| self.refusal(&cause))?;
        let refusal: Option<Error> = examples.is_empty().then(|| self.refusal(&cannot_give(grouping)));
        Ok(GroupPlan { tagger: Some(tagger), examples, refusal })
    }
}

/// Where two part the requests equally well, people know the first better.
fn usual_worth(grouping: &Grouping) -> f64 {
    match grouping {
        Grouping::Extension | Grouping::Database => 0.7,
        Grouping::Column(_) => 0.5,
        _ => 1.0,
    }
}

fn cannot_give(grouping: &Grouping) -> String {
    match grouping {
        Grouping::Pattern(pattern) => format!("no key of this trace matches {}", quoted(pattern)),
        Grouping::Column(name) => format!("this trace has no column {} to group by", quoted(name)),
        _ => format!("this trace cannot be grouped by {grouping}"),
    }
}

impl GroupPlan {
    /// A rule that has had no effect is an error, because the result is not what the user asked for.
    pub(super) fn check(&self, sorted: &Sorted) -> Result<()> {
        if let Some(refusal) = self.refusal.as_ref().filter(|_| !sorted.has_groups) {
            return Err(refusal.clone());
        }
        let Some(group) = sorted.unmatched.first() else { return Ok(()) };
        let examples: String = self.examples.iter().map(quoted).collect::<Vec<String>>().join(", ");
        let hint: String = if examples.is_empty() { examples } else { format!("; groups are named like {examples}") };
        Err(Error::invalid_option(format!("no request is in the group {}{hint}", quoted(group))))
    }
}

/// Notes in `reading` what a period and the rules for groups change.
pub(super) fn note_rules(options: &TraceOptions, reading: &mut ReadReport) -> Result<()> {
    let starts_late: bool = match options.period {
        Some(Period::Seconds { from, .. }) => from > 0.0,
        Some(Period::References { from, .. }) => from > 0,
        None => false,
    };
    reading.seeding.take_if(|_| starts_late);
    let is_other_cache: bool = options.period.is_some() || options.has_group_rules() || options.is_what_if();
    reading.counted_miss_ratio.take_if(|_| is_other_cache);
    reading.max_object_size = options.max_object_size;
    reading.bypasses = options.max_object_size.is_some() || !options.bypass.is_empty();
    reading.contents.ttls |= !options.group_ttls.is_empty();
    if !options.group_ttls.is_empty() && reading.ops != Ops::Gets {
        return Err(Error::invalid_option("objects expire only where gets are scored; ").with_remedy(Remedy::ScoreGets));
    }
    Ok(())
}
