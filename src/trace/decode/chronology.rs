//! Keeps a trace's clock honest: it mends a stray time, sorts on request, and counts the requests that come too late.

use super::splitter::Splitter;
use crate::base::error::{Error, Result};
use crate::base::remedy::Remedy;
use crate::base::units::{counted, format_count, format_duration};
use crate::trace::read_report::doubtful;
use crate::trace::request::{NANOS_PER_SECOND, Request, Target};

/// A step of the clock beyond this is not believed until the next requests bear it out.
const LEAP: i128 = 300 * NANOS_PER_SECOND;
/// Some servers log a request under the time at which it began, so a lone earlier time is a stray only beyond this.
const DAY: i128 = 86_400 * NANOS_PER_SECOND;
/// So many requests in a row are no strays.
const WITNESSES: usize = 4;
/// A request is late if it is behind by this, and by a hundredth of the trace so far.
const JITTER: i128 = 2 * NANOS_PER_SECOND;
const NOTABLE_SHARE_LATE: f64 = 0.02;
/// About 1.4 GB.
const MAX_SORTED: usize = 10_000_000;
/// Sorted requests are held in pieces, as one vector would need twice the room while it grows.
const PIECE: usize = 1 << 16;

/// The stage between a reader and the [`Splitter`], for formats whose times are text.
#[derive(Default)]
pub(super) struct Chronology {
    /// The first time and the latest, once they are believed.
    clock: Option<[i128; 2]>,
    /// The requests from a doubtful time on.
    held: Vec<Request>,
    /// All requests, if they are to be sorted.
    unsorted: Option<Vec<Vec<Request>>>,
    timed: u64,
    late: u64,
    /// The number of the first late request, and how far it was behind.
    first_late: Option<(u64, i128)>,
    strays: u64,
    /// The number of the first stray request, and how far off it was.
    first_stray: Option<(u64, i128)>,
    /// The same for a leap far beyond all that came before it, which the clock then kept to.
    long_pause: Option<(u64, i128)>,
}

impl Chronology {
    pub(super) fn new(sorts: bool) -> Self {
        Self { unsorted: sorts.then(Vec::new), ..Self::default() }
    }

    #[inline]
    pub(super) fn push(&mut self, request: Request, splitter: &mut Splitter<'_>) -> Result<()> {
        match (request.nanos, &mut self.clock) {
            (Some(now), Some([_, latest])) if (0..=LEAP).contains(&(now - *latest)) && self.held.is_empty() => {
                *latest = now;
                self.timed += 1;
                splitter.push(request)
            }
            (None, _) if self.held.is_empty() && self.unsorted.is_none() => splitter.push(request),
            _ => self.push_slowly(request, splitter),
        }
    }

    fn push_slowly(&mut self, request: Request, splitter: &mut Splitter<'_>) -> Result<()> {
        if let Some(pieces) = &mut self.unsorted {
            if pieces.len() * PIECE > MAX_SORTED + PIECE {
                return Err(Error::too_large(format!(
                    "sorting by time takes at most {} requests; put the file in order first, as with tac or sort",
                    format_count(MAX_SORTED as f64)
                )));
            }
            match pieces.last_mut().filter(|piece| piece.len() < PIECE) {
                Some(piece) => piece.push(request),
                None => pieces.push(vec![request]),
            }
            return Ok(());
        }
        self.held.push(request);
        // One that may be refused must not wait, or the error would name a later line.
        let can_wait: bool = request.nanos.is_some() && is_modest(&request);
        self.release(can_wait, splitter)
    }

    /// Hands on the held requests whose times are settled, or with no `may_wait` all of them.
    fn release(&mut self, may_wait: bool, splitter: &mut Splitter<'_>) -> Result<()> {
        while let Some(&first) = self.held.first() {
            let is_last_call: bool = !may_wait || self.held.len() >= WITNESSES;
            let Some(nanos) = first.nanos.map_or(Some(None), |now| self.judge(now, is_last_call).map(Some)) else {
                break;
            };
            self.held.remove(0);
            splitter.push(Request { nanos, ..first })?;
        }
        Ok(())
    }

    /// The time that the first held request is to have. `None` while the next ones may still show it to be a stray.
    fn judge(&mut self, now: i128, is_last_call: bool) -> Option<i128> {
        let later = || self.held[1..].iter().filter_map(|request| request.nanos);
        let in_its_place: Option<i128> = match self.clock {
            Some([_, latest]) if (-DAY..=LEAP).contains(&(now - latest)) => None,
            Some([_, latest]) if later().any(|next| 10 * (next - latest).abs() < (next - now).abs()) => Some(latest),
            _ if !is_last_call => return None,
            Some([first, latest]) => {
                (later().next().is_none() && is_far(now - latest, latest - first) && self.timed > 1).then_some(latest)
            }
            None => later()
                .min()
                .zip(later().max())
                .filter(|(low, high)| later().count() > 1 && is_far(now - low, high - low))
                .and(later().next()),
        };
        self.timed += 1;
        if let Some(time) = in_its_place {
            self.strays += 1;
            self.first_stray.get_or_insert((self.timed, now - time));
        }
        let now: i128 = in_its_place.unwrap_or(now);
        let [first, latest] = self.clock.get_or_insert([now; 2]);
        if *latest - now > JITTER.max((*latest - *first) / 100) {
            self.late += 1;
            self.first_late.get_or_insert((self.timed, *latest - now));
        } else if now - *latest > 30 * DAY && is_far(now - *latest, *latest - *first) && self.timed > 2 {
            self.long_pause.get_or_insert((self.timed, now - *latest));
        }
        *latest = now.max(*latest);
        Some(now)
    }

    /// Hands on whatever is held, and returns the warnings.
    pub(super) fn finish(mut self, splitter: &mut Splitter<'_>) -> Result<Vec<String>> {
        if let Some(pieces) = self.unsorted.take() {
            for index in order_by_time(pieces.iter().flatten()) {
                self.push(pieces[index / PIECE][index % PIECE], splitter)?;
            }
        }
        self.release(false, splitter)?;
        let span = |nanos: i128| format_duration(nanos.abs() as f64 / 1e9);
        let strays = self.first_stray.map(|(number, off)| {
            format!(
                "{} far from those around it got the time of its neighbour; the first was that of request {}, {} {}",
                counted(self.strays as usize, "time"),
                format_count(number as f64),
                span(off),
                if off > 0 { "ahead" } else { "behind" }
            )
        });
        let is_notable: bool = self.late as f64 >= NOTABLE_SHARE_LATE * self.timed as f64;
        let late = self.first_late.filter(|_| is_notable).map(|(number, behind)| {
            doubtful(&Remedy::SortByTime.after(&format!(
                "the requests are out of order: the time goes back by {} at request {}, and {} of {} come late. \
                 The clock stands still for those. If files were joined or reversed, ",
                span(behind),
                format_count(number as f64),
                format_count(self.late as f64),
                format_count(self.timed as f64)
            )))
        });
        let pause = self.long_pause.map(|(number, length)| {
            doubtful(&format!(
                "the time jumps ahead by {} at request {}, and stays there",
                span(length),
                format_count(number as f64)
            ))
        });
        Ok(strays.into_iter().chain(late).chain(pause).collect())
    }
}

/// Whether a step is out of all proportion to the `span` of the other times.
fn is_far(step: i128, span: i128) -> bool {
    step.abs() > DAY.max(1000 * span)
}

/// Whether it is far within every limit of the splitter.
fn is_modest(request: &Request) -> bool {
    let is_near = |target: Target| !matches!(target, Target::Range { address, unit, .. } if address.saturating_mul(unit) > 1 << 62);
    request.size.saturating_mul(request.repeats) <= 1 << 30 && request.repeats <= 1 << 20 && is_near(request.target)
}

/// The indices of the requests. Those of one time keep their order, unless most of the file runs backwards.
fn order_by_time<'a>(requests: impl Iterator<Item = &'a Request>) -> impl Iterator<Item = usize> {
    let mut origin: Option<i128> = None;
    let mut last: i64 = 0;
    let since_first = |request: &Request| {
        let nanos: Option<i128> = request.nanos.map(|nanos| nanos - *origin.get_or_insert(nanos));
        last = nanos.map_or(last, |nanos| nanos.clamp(i64::MIN.into(), i64::MAX.into()) as i64);
        last
    };
    let mut order: Vec<(i64, i64)> = requests.map(since_first).zip(0..).collect();
    let trend: i64 = order.array_windows().map(|[a, b]| b.0.cmp(&a.0) as i64).sum();
    order.sort_unstable_by_key(|&(time, index)| (time, if trend < 0 { -index } else { index }));
    order.into_iter().map(|(_, index)| index as usize)
}

/// What the first times of a file, without repeats, show beyond doubt of its order.
pub(crate) fn plain_disorder(times: &[i128]) -> Option<&'static str> {
    let mut runs: Vec<&[i128]> = times.chunk_by(|a, b| a <= b).collect();
    let steps_back: usize = runs.len().checked_sub(1)?;
    if steps_back >= 2 && 10 * (times.len() - runs.len()) <= steps_back {
        return Some("come newest first");
    }
    runs.sort();
    let are_apart: bool = runs.array_windows().all(|[earlier, later]| earlier.last() < later.first());
    (steps_back > 0 && are_apart && runs.iter().all(|run| run.len() > 1))
        .then_some("are of parts that were joined out of order")
}
