//! Takes a recording from its snapshot to its end, and watches over the server meanwhile.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::SyncSender;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

use super::address::Access;
use super::connection::{Connection, trouble};
use super::doubts::Doubts;
use super::listener::Listener;
use super::outbox::Outbox;
use super::server::{Counters, Server, Snapshot, connect, key_share};
use super::survey::most_unread_bytes;
use super::suspension::StayAwake;
use super::{Order, Outcome, Shared};
use crate::base::error::{Error, Result};
use crate::base::units::format_bytes;
use crate::live::pieces::Piece;
use crate::trace::Lookups;
use crate::trace::recording::{Ending, Header, KeyNames, Remark, Transcriber};

const LOOK_EVERY: Duration = Duration::from_millis(20);
const COUNT_EVERY: Duration = Duration::from_millis(200);
const DOUBTS_PER_LOOK: usize = 50;
/// memcached itself holds its lines back for up to a second.
const MOST_LAG: Duration = Duration::from_secs(3);
/// Where the server does not say how much waits for us, the lag is all that there is to go by.
const MOST_LAG_IF_BLIND: Duration = Duration::from_millis(300);

pub(super) fn record(
    access: &Access,
    order: &Order,
    copy: Option<SyncSender<Piece>>,
    shared: &Arc<Shared>,
) -> Result<Outcome> {
    let names = KeyNames::new(order.hides_names);
    let mut server: Box<dyn Server> = connect(access)?;
    let mut header: Header = server.facts()?;
    let mut snapshot = Snapshot::new(&header, &names, shared);
    let share: f64 = key_share(&header);
    header.snapshot = server.take_snapshot(&mut header, &mut snapshot)?;
    let mut held: Vec<u8> = Vec::new();
    if header.snapshot.is_some() {
        header.key_share = share;
        snapshot.write(&mut held);
    }
    let doubts = Mutex::new(Doubts::about(header.snapshot.map(|_| &snapshot)));
    drop(snapshot);

    let awake = StayAwake::new();
    let mut connection: Connection = server.listen(access, &mut header)?;
    let started: Instant = *shared.listening_since.get_or_init(Instant::now);
    let first_count: Option<Counters> = server.counters()?;
    let is_blind: bool = server.unread_bytes()?.is_none();
    header.started = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().saturating_sub(started.elapsed());
    header.planned = order.length;
    let (outbox, writer) = Outbox::open(&order.path, [header.to_string().into_bytes(), held].concat(), copy, shared);
    let hang_up = connection.hang_up();
    let listener = Listener {
        connection,
        transcriber: Transcriber::new(header.software, names.clone()),
        outbox: outbox.clone(),
        doubts: &doubts,
        shared,
        started,
        most_lag: if is_blind { MOST_LAG_IF_BLIND } else { MOST_LAG },
    };
    let mut supervisor = Supervisor {
        server,
        header: &header,
        names: &names,
        outbox,
        doubts: &doubts,
        shared,
        started,
        last_count: first_count,
        lookups: Lookups::default(),
    };
    std::thread::scope(|scope| {
        scope.spawn(|| listener.run());
        if let Err(error) = supervisor.watch(&awake) {
            shared.cut_off(error.message());
        }
        if let Some(hang_up) = hang_up {
            hang_up();
        }
    });
    drop(awake);

    let (length, lookups) = (started.elapsed(), first_count.map(|_| supervisor.lookups));
    let ending: Ending = shared.ending.get().cloned().unwrap_or(Ending::AsWished);
    supervisor.post(Remark::End(length, &ending));
    drop(supervisor);
    writer.join().map_err(|_| Error::fault("the recording's writer has failed"))??;
    Ok(Outcome { ending, length, requests: shared.requests.load(Relaxed), lookups, notes: header.notes })
}

struct Supervisor<'a> {
    server: Box<dyn Server>,
    header: &'a Header,
    names: &'a KeyNames,
    outbox: Outbox,
    doubts: &'a Mutex<Doubts>,
    shared: &'a Shared,
    started: Instant,
    last_count: Option<Counters>,
    /// Since the start.
    lookups: Lookups,
}

impl Supervisor<'_> {
    fn post(&self, remark: Remark<'_>) {
        let mut line: Vec<u8> = Vec::new();
        remark.write(&mut line);
        self.outbox.post(&mut line);
    }

    /// Until the recording ends.
    fn watch(&mut self, awake: &StayAwake) -> Result<()> {
        let most_unread: u64 = most_unread_bytes(self.header);
        let mut counted = Duration::ZERO;
        if self.last_count.is_some() {
            self.post(Remark::Counted(counted, self.lookups));
        }
        while !self.shared.is_ending() {
            if let Some(unread) = self.server.unread_bytes()?.filter(|&unread| unread > most_unread) {
                let unread: String = format_bytes(unread as f64);
                return Err(trouble(format!(
                    "{unread} were waiting for us on the server, so we hung up to spare its keys"
                )));
            }
            let now: Duration = self.started.elapsed();
            let is_over: bool = now >= self.header.planned || awake.is_asked_to_suspend();
            if is_over || now >= counted + COUNT_EVERY {
                self.count()?;
                counted = now;
            }
            if is_over {
                self.shared.ending.set(Ending::AsWished).ok();
            } else {
                self.settle_doubts(now)?;
            }
            std::thread::sleep(LOOK_EVERY);
        }
        Ok(())
    }

    fn count(&mut self) -> Result<()> {
        let Some(last) = self.last_count else { return Ok(()) };
        let Some(now) = self.server.counters()? else { return Ok(()) };
        // Someone may have reset the server's statistics.
        let was_reset: bool = now.lookups.hits < last.lookups.hits || now.lookups.misses < last.lookups.misses;
        let more: Lookups = if was_reset { now.lookups } else { now.lookups.since(last.lookups) };
        self.lookups.hits = self.lookups.hits.saturating_add(more.hits);
        self.lookups.misses = self.lookups.misses.saturating_add(more.misses);
        self.last_count = Some(now);
        self.post(Remark::Counted(self.started.elapsed(), self.lookups));
        if now.lost_lines > last.lost_lines {
            self.post(Remark::Lost(now.lost_lines - last.lost_lines));
        }
        Ok(())
    }

    fn settle_doubts(&mut self, now: Duration) -> Result<()> {
        let doubted = self.doubts.lock().unwrap_or_else(PoisonError::into_inner).due(now, DOUBTS_PER_LOOK);
        let mut lines: Vec<u8> = Vec::new();
        for holding in self.server.find(doubted)? {
            holding.write_found(self.names, &mut lines);
        }
        self.outbox.post(&mut lines);
        Ok(())
    }
}
