//! memcached's slab automover. Once a second it may take a page from the class whose items last longest, for the one
//! that evicts its items youngest.

/// It judges by this many seconds.
pub(super) const WINDOW: usize = 30;
/// A page moves only if the receiver's items are younger than this share of the giver's age.
const AGE_RATIO: f64 = 0.8;
const MIN_GIVER_PAGES: u64 = 3;
/// A quiet class with more free pages than this gives one back.
const SPARE_PAGES: f64 = 2.5;
/// A class counts as evicting if it has this share of all evictions, or any in most seconds.
const EVICTING_SHARE: f64 = 0.25;

/// One slab class, as the mover sees it after one second.
#[derive(Clone, Copy, Default)]
pub(super) struct Report {
    /// The seconds since the next victim was stored or made active.
    pub(super) age: u32,
    pub(super) evictions: u64,
    pub(super) pages: u64,
    pub(super) free_pages: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct PageMove {
    pub(super) from: usize,
    /// `None` for the pool that all classes draw on.
    pub(super) to: Option<usize>,
}

/// One second of a class, or the sum of several.
#[derive(Clone, Copy, Default)]
struct Activity {
    age: f64,
    evicting_seconds: f64,
    eviction_share: f64,
    /// Those in which it evicted or grew.
    busy_seconds: f64,
}

impl Activity {
    fn add(&mut self, other: Self, times: f64) {
        self.age += times * other.age;
        self.evicting_seconds += times * other.evicting_seconds;
        self.eviction_share += times * other.eviction_share;
        self.busy_seconds += times * other.busy_seconds;
    }
}

#[derive(Clone, Default)]
struct History {
    seconds: [Activity; WINDOW],
    sum: Activity,
    last: Report,
}

pub(super) struct PageMover {
    histories: Vec<History>,
    seconds: usize,
}

impl PageMover {
    pub(super) fn new(classes: usize) -> Self {
        Self { histories: vec![History::default(); classes], seconds: 0 }
    }

    /// `reports` has one for each class.
    pub(super) fn decide(&mut self, reports: &[Report]) -> Option<PageMove> {
        self.record(reports);
        let classes = || self.histories.iter().enumerate().filter(|(_, class)| class.last.pages > 0);
        if let Some((from, _)) =
            classes().find(|(_, class)| class.last.free_pages > SPARE_PAGES && class.sum.busy_seconds == 0.0)
        {
            return Some(PageMove { from, to: None });
        }
        let age = |class: &History| class.sum.age as u64 / WINDOW as u64;
        let is_evicting = |sum: Activity| {
            sum.evicting_seconds > (WINDOW / 2) as f64 || sum.eviction_share > EVICTING_SHARE * WINDOW as f64
        };
        let givers = classes().filter(|(_, class)| class.last.pages >= MIN_GIVER_PAGES);
        let (from, oldest) = givers.rev().max_by_key(|(_, class)| age(class))?;
        let (to, youngest) =
            classes().filter(|(_, class)| is_evicting(class.sum)).min_by_key(|(_, class)| age(class))?;
        let is_worth_it = (age(youngest) as f64) < AGE_RATIO * age(oldest) as f64 && youngest.last.evictions > 0;
        (self.seconds > WINDOW && is_worth_it).then_some(PageMove { from, to: Some(to) })
    }

    fn record(&mut self, reports: &[Report]) {
        self.seconds += 1;
        let evictions: u64 = reports.iter().map(|report| report.evictions).sum();
        for (history, &report) in self.histories.iter_mut().zip(reports).filter(|(_, report)| report.pages > 0) {
            let second = Activity {
                age: report.age.into(),
                evicting_seconds: (report.evictions > 0).into(),
                eviction_share: report.evictions as f64 / evictions.max(1) as f64,
                busy_seconds: (report.evictions > 0 || report.pages > history.last.pages).into(),
            };
            let dropped = std::mem::replace(&mut history.seconds[self.seconds % WINDOW], second);
            history.sum.add(dropped, -1.0);
            history.sum.add(second, 1.0);
            history.last = report;
        }
    }
}
