//! Where a reader puts each request, and accounts for each row that gives none.

use std::num::NonZeroU64;
use std::sync::Arc;

use super::bad_rows::BadRows;
use super::chronology::Chronology;
use super::excerpt::Excerpt;
use super::irregularities::Irregularities;
use super::run::{Record, Sampled};
use super::sorter::Sorter;
use super::splitter::{Dropped, Splitter};
use super::tally::Tally;
use crate::base::error::Result;
use crate::base::units::counted;
use crate::trace::batch::Deliver;
use crate::trace::naming::Tagger;
use crate::trace::options::Ops;
use crate::trace::read_report::ReadReport;
use crate::trace::request::Request;
use crate::trace::server::{Lookups, MemoryFit, Seed};

/// A count of the rows that gave no reference for one reason, such as "outside the period".
struct LeftOut {
    reason: String,
    rows: u64,
    /// Whether such rows are to be expected, so that they are listed with no warning.
    is_routine: bool,
}

/// All that a reader has to say beside its requests: the rows that it left out, and its warnings.
#[derive(Default)]
pub(crate) struct Remarks {
    left_out: Vec<LeftOut>,
    /// Each as its opening words, and an example that follows them.
    warnings: Vec<(String, String)>,
    unused_columns: Vec<String>,
    pub(crate) irregularities: Irregularities,
}

impl Remarks {
    /// Counts a row that the user may have expected to be a request, and warns of it. `reason` follows a number, as
    /// in "12 with another status than 200".
    pub(crate) fn leave_out(&mut self, reason: &str) {
        self.count(reason, 1, false);
    }

    /// Counts a row that is no request by the format's own rules. It is listed, with no warning.
    pub(crate) fn pass_over(&mut self, reason: &str) {
        self.count(reason, 1, true);
    }

    pub(crate) fn count(&mut self, reason: &str, rows: u64, is_routine: bool) {
        match self.left_out.iter_mut().find(|known| known.reason == reason) {
            Some(known) => known.rows = known.rows.saturating_add(rows),
            None if rows > 0 => self.left_out.push(LeftOut { reason: reason.to_owned(), rows, is_routine }),
            None => {}
        }
    }

    /// A warning that is repeated is given once.
    pub(crate) fn warn(&mut self, text: &str) {
        self.warn_once(text, String::new);
    }

    /// Of the warnings that open with `lead`, only the first is given.
    pub(crate) fn warn_once(&mut self, lead: &str, example: impl FnOnce() -> String) {
        if self.warnings.iter().all(|(known, _)| known != lead) {
            self.warnings.push((lead.to_owned(), example()));
        }
    }

    /// Lists a field that the start of the file did not show.
    pub(crate) fn add_unused_column(&mut self, name: &str) {
        const MAX_LISTED: usize = 100;
        if self.unused_columns.len() < MAX_LISTED && !self.unused_columns.iter().any(|known| known == name) {
            self.unused_columns.push(name.to_owned());
        }
    }

    fn left_out_warning(&self) -> Option<String> {
        let unusual = || self.left_out.iter().filter(|left_out| !left_out.is_routine);
        let total: u64 = unusual().map(|left_out| left_out.rows).fold(0, u64::saturating_add);
        let parts: Vec<String> = unusual().map(|left_out| format!("{} {}", left_out.rows, left_out.reason)).collect();
        (total > 0).then(|| format!("left out {}: {}", counted(total as usize, "row"), parts.join("; ")))
    }

    /// Adds those of the rows that follow.
    pub(super) fn append(&mut self, later: Self) {
        for LeftOut { reason, rows, is_routine } in later.left_out {
            self.count(&reason, rows, is_routine);
        }
        for (lead, example) in later.warnings {
            self.warn_once(&lead, || example);
        }
        for name in later.unused_columns {
            self.add_unused_column(&name);
        }
        self.irregularities.append(later.irregularities);
    }
}

/// The receiver of everything that a format's reader finds. It passes requests on to the [`Splitter`], and collects
/// remarks for the [`ReadReport`].
pub(crate) struct Sink<'a> {
    splitter: Splitter<'a>,
    /// `None` takes the times as they come.
    chronology: Option<Chronology>,
    /// The size that the user has given every object.
    object_size: Option<NonZeroU64>,
    pub(crate) scores_only_gets: bool,
    /// For the threads that parse. `None` unless requests are grouped.
    pub(super) tagger: Option<Arc<Tagger>>,
    pub(crate) remarks: Remarks,
    pub(crate) wants_seeds: bool,
    /// For a trace that is still growing. It takes every request, and the splitter gets none.
    pub(crate) excerpt: Option<Arc<Excerpt>>,
    lookups: Lookups,
    memory_fit: Option<MemoryFit>,
}

impl<'a> Sink<'a> {
    pub(crate) fn new(reading: &ReadReport, object_size: Option<NonZeroU64>, deliver: Deliver<'a>) -> Self {
        let scores_only_gets = reading.ops == Ops::Gets;
        Self {
            splitter: Splitter::new(reading, deliver),
            chronology: None,
            object_size,
            scores_only_gets,
            tagger: None,
            remarks: Remarks::default(),
            wants_seeds: false,
            excerpt: None,
            lookups: Lookups::default(),
            memory_fit: None,
        }
    }

    pub(crate) fn grouping(mut self, tagger: Option<Tagger>, sorter: Option<Sorter>) -> Self {
        self.splitter.sorter = sorter.map(Box::new);
        Self { tagger: tagger.map(Arc::new), ..self }
    }

    /// Has it watch the times, or with `sorts` put the requests in their order.
    pub(crate) fn minding_times(self, sorts: bool) -> Self {
        Self { chronology: Some(Chronology::new(sorts)), ..self }
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, mut request: Request) -> Result<()> {
        if let Some(size) = self.object_size {
            request.size = size.get();
            request.is_size_known = true;
        }
        match &mut self.chronology {
            Some(chronology) => chronology.push(request, &mut self.splitter),
            None if let Some(excerpt) = &self.excerpt => excerpt.push(request),
            None => self.splitter.push(request),
        }
    }

    pub(crate) fn push_seed(&mut self, mut seed: Seed) -> Result<()> {
        seed.request.size = self.object_size.map_or(seed.request.size, NonZeroU64::get);
        match &self.excerpt {
            Some(excerpt) => excerpt.push_seed(seed),
            None if self.wants_seeds => self.splitter.push_seed(seed)?,
            None => {}
        }
        Ok(())
    }

    /// Takes what the server has counted up to the time `nanos`.
    pub(crate) fn count_lookups(&mut self, nanos: i128, lookups: Lookups) {
        self.lookups = lookups;
        if let Some(excerpt) = &self.excerpt {
            excerpt.count_lookups(nanos, lookups);
        }
    }

    pub(crate) fn fit_memory(&mut self, fit: MemoryFit) {
        self.memory_fit = Some(fit);
        if let Some(excerpt) = &self.excerpt {
            excerpt.fit_memory(fit);
        }
    }

    /// A trace that is still growing cannot wait for its end to say what was wrong with it.
    pub(super) fn report_so_far(&self, bad_rows: &BadRows) {
        if let Some(excerpt) = &self.excerpt {
            let remarks = self.remarks.warnings.iter().map(|(lead, example)| format!("{lead}{example}"));
            let warnings = self.remarks.left_out_warning().into_iter().chain(remarks).chain(bad_rows.warning());
            excerpt.note_trouble(bad_rows.count, warnings.collect());
        }
    }

    /// See [`Splitter::push_run`].
    #[inline]
    pub(crate) fn push_run(&mut self, records: &[impl Record], sampled: Option<Sampled<'_>>) -> Result<usize> {
        if self.object_size.is_some() || self.chronology.is_some() {
            Ok(0)
        } else {
            self.splitter.push_run(records, sampled)
        }
    }

    /// Delivers the last references, and adds its account to `reading`.
    pub(crate) fn finish(mut self, reading: &mut ReadReport) -> Result<Tally> {
        if let Some(chronology) = self.chronology {
            reading.warnings.extend(chronology.finish(&mut self.splitter)?);
        }
        let mut remarks = self.remarks;
        let unknown_op = remarks.irregularities.first_unknown_op.as_ref();
        let example = unknown_op.map(|op| format!(", such as {op},")).unwrap_or_default();
        let Dropped { filtered, unclassified, empty, outside_period, outside_groups } = self.splitter.dropped;
        let unwanted =
            if reading.ops == Ops::Reads { "writes, as only reads are kept" } else { "reads, as only writes are kept" };
        remarks.count(unwanted, filtered, true);
        remarks.count("outside the period", outside_period, true);
        remarks.count("of groups that are left out", outside_groups, true);
        remarks.count(&format!("whose operation{example} is neither a read nor a write"), unclassified, false);
        remarks.count("with a length or count of 0", empty, false);
        let tally = self.splitter.finish();
        reading.warnings.extend(remarks.left_out_warning());
        reading.counted_miss_ratio = self.lookups.miss_ratio();
        if let Some(server) = &mut reading.server {
            server.fit = self.memory_fit;
        }
        if reading.contents.ops && tally.unclassified() > 0 {
            reading.warnings.push(format!(
                "counted {} whose operation{example} is neither a read nor a write",
                counted(tally.unclassified() as usize, "request")
            ));
        }
        reading.warnings.extend(
            remarks
                .warnings
                .into_iter()
                .map(|(lead, example)| lead + &example)
                .chain(remarks.irregularities.warnings()),
        );
        reading.unused_columns.extend(remarks.unused_columns);
        reading.left_out.extend(remarks.left_out.into_iter().map(|left_out| (left_out.reason, left_out.rows)));
        Ok(tally)
    }
}
