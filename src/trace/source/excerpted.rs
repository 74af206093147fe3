//! Plays an excerpt back as a trace, with the user's rules for groups.

use super::group_plan::{GroupPlan, Offer, Trial, note_rules};
use super::wishes::Wishes;
use crate::base::error::{Error, ErrorKind, Result};
use crate::trace::batch::Deliver;
use crate::trace::decode::excerpt::{Contents, Excerpt};
use crate::trace::decode::sorter::Sorter;
use crate::trace::decode::splitter::Splitter;
use crate::trace::decode::tally::Tally;
use crate::trace::naming::{KeptNames, Tagger};
use crate::trace::options::{Ops, TraceOptions};
use crate::trace::read_report::ReadReport;
use crate::trace::request::Request;
use crate::trace::server::Seed;

const TRIED_REQUESTS: usize = 2000;

/// A copy of what an excerpt holds, and how it is to be played.
pub(super) struct Excerpted {
    contents: Contents,
    options: TraceOptions,
    groups: GroupPlan,
}

fn contents_of(excerpt: &Excerpt) -> Result<Contents> {
    excerpt.contents().ok_or_else(|| Error::new(ErrorKind::Empty, "no request has come yet"))
}

fn on_trial<T>(contents: &Contents, ask: impl FnOnce(&Trial<'_>) -> T) -> T {
    let read = |tagger: Tagger| {
        for (request, _) in contents.requests.iter().take(TRIED_REQUESTS) {
            tagger.tag(request.item.target, request.names.names());
        }
        Ok(())
    };
    ask(&Trial { reading: &contents.reading, has_names: true, columns: Vec::new(), read: &read })
}

impl Excerpt {
    /// Its groupings, the most telling first.
    pub(crate) fn offers(&self) -> Result<Vec<Offer>> {
        Ok(on_trial(&contents_of(self)?, |trial| trial.offers()))
    }
}

impl Excerpted {
    /// Of `options`, those that say how the file is laid out have no effect.
    pub(super) fn new(excerpt: &Excerpt, options: &TraceOptions) -> Result<Self> {
        let mut contents: Contents = contents_of(excerpt)?;
        let reading: &mut ReadReport = &mut contents.reading;
        reading.ops = if options.ops == Ops::Auto { reading.ops } else { options.ops };
        reading.period = options.period;
        note_rules(options, reading)?;
        let groups: GroupPlan = on_trial(&contents, |trial| trial.plan(options))?;
        Ok(Self { contents, options: options.clone(), groups })
    }

    pub(super) fn reading(&self) -> &ReadReport {
        &self.contents.reading
    }

    pub(super) fn play(mut self, wishes: Wishes, deliver: Deliver<'_>) -> Result<(ReadReport, Tally)> {
        let Contents { reading, seeds, requests } = self.contents;
        wishes.share_search(self.groups.tagger.as_mut(), true);
        let tagged = |request: Request, names: &KeptNames| match &self.groups.tagger {
            Some(tagger) => Request { tag: tagger.tag(request.target, names.names()), ..request },
            None => request,
        };
        let mut splitter = Splitter::new(&reading, deliver);
        splitter.sorter = Sorter::new(&self.options, &reading, wishes.numbering).map(Box::new);
        for seed in seeds {
            // Its name may be sought even if it is not played.
            let request: Request = tagged(seed.item.request, &seed.names);
            if wishes.seeds && reading.seeding.is_some() {
                splitter.push_seed(Seed { request, ..seed.item })?;
            }
        }
        for (request, is_sampled) in requests {
            let request: Request = tagged(request.item, &request.names);
            if is_sampled { splitter.push(request)? } else { splitter.count_unsampled(request)? }
        }
        let tally: Tally = splitter.finish();
        self.groups.check(&tally.sorted)?;
        if tally.references == 0 {
            return Err(Error::new(ErrorKind::Empty, "no request that counts has come yet"));
        }
        Ok((reading, tally))
    }
}
