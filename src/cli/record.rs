//! `kneescope record`.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::time::Duration;

use console::Term;
use serde_json::json;

use super::Failure;
use super::flags::lifetime;
use super::live::{Interruption, Watcher};
use super::output::{Output, say, warn};
use crate::base::atomic;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::units::{counted, format_duration};
use crate::live::record::{
    Access, Address, Order, Outcome, Password, Recorder, Stage, Survey, TlsFiles, USUAL_LENGTH, wants_password,
};
use crate::live::{Feed, FeedKind};
use crate::mrc::{CapacityUnit, MrcOptions, Start};
use crate::text::for_shell;
use crate::trace::recording::Ending;
use crate::trace::{Lookups, Ops, TraceOptions};

#[derive(Debug, clap::Args)]
#[command(after_help = "A password is taken from KNEESCOPE_PASSWORD, or else asked for. It is never taken as a flag.")]
pub struct Record {
    /// redis://HOST:PORT, rediss://… for TLS, redis+unix://PATH, memcached://HOST:PORT, memcached+tls://… or
    /// memcached+unix://PATH. A user may stand before the host, as in redis://USER@HOST
    source: String,
    /// The recording, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// How long to record, from the end of the snapshot. Ctrl+C ends it sooner [default: 120]
    #[arg(long, value_name = "N", value_parser = lifetime)]
    seconds: Option<Duration>,
    /// The user to log in as
    #[arg(long, value_name = "NAME")]
    user: Option<String>,
    /// Write a hash in place of all of a key's name below its prefix
    #[arg(long)]
    hash_names: bool,
    /// Say what it would cost the server, and record nothing
    #[arg(long)]
    dry_run: bool,
    /// Print our prediction beside the server's own count each second [default: on a terminal]
    #[arg(long)]
    progress: bool,
    /// Print what was recorded as one JSON object
    #[arg(long)]
    json: bool,
    /// The authority that has signed the server's certificate [default: those that the system trusts]
    #[arg(long, value_name = "FILE", help_heading = "TLS")]
    ca_file: Option<PathBuf>,
    /// Our own certificate, for a server that asks for one
    #[arg(long, value_name = "FILE", help_heading = "TLS")]
    cert_file: Option<PathBuf>,
    /// Its private key [default: in the certificate's file]
    #[arg(long, value_name = "FILE", requires = "cert_file", help_heading = "TLS")]
    key_file: Option<PathBuf>,
}

impl Record {
    pub(super) fn run(self) -> Result<(), Failure> {
        let mut access: Access = self.access().map_err(|error| Failure::Usage(error.to_string()))?;
        let is_to_file: bool = self.output != Path::new("-");
        if is_to_file {
            let inputs = [&self.ca_file, &self.cert_file, &self.key_file];
            atomic::protect_inputs(&self.output, inputs.into_iter().flatten().map(PathBuf::as_path))?;
            atomic::check_writable(&self.output, 0)?;
        }
        let survey: Survey = survey_with_password(&mut access)?;
        let order = Order {
            path: self.output.clone(),
            length: self.seconds.unwrap_or(USUAL_LENGTH),
            hides_names: self.hash_names,
        };
        say(format_args!("note: {}: {}", access.address, survey.in_short()));
        for cost in survey.costs(order.length) {
            say(format_args!("note: {cost}"));
        }
        if self.dry_run {
            return Ok(());
        }
        let shows_progress: bool = self.progress || io::stderr().is_terminal();
        let (feed, copy) = shows_progress.then(|| Feed::of_server(FeedKind::Recording, &self.output)).unzip();
        let interruption = Interruption::watch();
        let outcome: Outcome = self.attend(&Recorder::start(access, order, copy), feed.as_ref(), &interruption)?;
        warn(&self.output, &outcome.notes);
        self.report(&outcome, is_to_file)
    }

    fn access(&self) -> Result<Access> {
        let mut address = Address::parse(&self.source)?;
        address.user = self.user.clone().or(address.user);
        let tls = TlsFiles {
            authority: self.ca_file.clone(),
            certificate: self.cert_file.clone(),
            key: self.key_file.clone(),
        };
        if tls != TlsFiles::default() && !address.has_tls() {
            return Err(Error::invalid_option(
                "certificates are for an address that starts with rediss:// or memcached+tls://",
            ));
        }
        Ok(Access { address, password: Password::from_environment(), tls })
    }

    /// Says what the recorder is doing, until it is done. It does not wait for this thread.
    fn attend(&self, recorder: &Recorder, feed: Option<&Feed>, interruption: &Interruption) -> Result<Outcome> {
        let mut watcher = Watcher::new();
        let [mut has_begun, mut has_told_trouble]: [bool; 2] = [false; 2];
        loop {
            if interruption.is_asked() {
                recorder.stop();
            }
            let is_due: bool = watcher.nap();
            match (recorder.outcome(), recorder.stage()) {
                (Some(Err(error)), _) if error.is_cancelled() => {
                    return Err(Error::new(
                        ErrorKind::Cancelled,
                        "stopped during the snapshot, so nothing was written",
                    ));
                }
                (Some(outcome), _) => return outcome.clone(),
                (None, Stage::Requests(_)) if !std::mem::replace(&mut has_begun, true) => {
                    say(format_args!("note: recording for {}", format_duration(recorder.length().as_secs_f64())));
                }
                (None, Stage::Requests(time)) if let Some(feed) = feed.filter(|_| is_due) => {
                    let requests: String = counted(recorder.requests() as usize, "request");
                    say(format_args!(
                        "{} s, {requests}. {}",
                        time.as_secs(),
                        outlook(feed, &mut watcher).unwrap_or_default()
                    ));
                }
                (None, Stage::Writing)
                    if let Some(cause) = recorder.trouble().filter(|_| is_due && !has_told_trouble) =>
                {
                    has_told_trouble = true;
                    say(format_args!(
                        "warning: {cause}. The server is left alone now, and the rest is still being written"
                    ));
                }
                (None, _) => {}
            }
        }
    }

    fn report(&self, outcome: &Outcome, is_to_file: bool) -> Result<(), Failure> {
        let time: String = format_duration((outcome.length.as_secs_f64() * 10.0).round() / 10.0);
        let recorded = format!("{} in {time}", counted(outcome.requests as usize, "request"));
        let cause: Option<&String> = if let Ending::CutOff(cause) = &outcome.ending { Some(cause) } else { None };
        if self.json && is_to_file {
            let facts = json!({
                "requests": outcome.requests,
                "seconds": outcome.length.as_secs_f64(),
                "recorded_miss_ratio": outcome.lookups.and_then(Lookups::miss_ratio),
                "cut_off": cause,
                "warnings": outcome.notes,
            });
            Output { json: true, output: None }.emit(&facts, &[], &[])?;
        }
        if let Some(cause) = cause {
            return Err(Failure::Partial(format!(
                "the recording was cut off: {cause}. It holds {recorded}, and can be opened"
            )));
        }
        let next = format!("; for the answers, run kneescope advise {}", for_shell(&self.output.display().to_string()));
        say(format_args!("note: recorded {recorded}{}", if is_to_file && outcome.requests > 0 { &next } else { "" }));
        Ok(())
    }
}

/// Asks for a password if the server wants one.
fn survey_with_password(access: &mut Access) -> Result<Survey> {
    let terminal = Term::stderr();
    match Survey::of(access) {
        Err(error) if wants_password(&error) && terminal.is_term() && io::stdin().is_terminal() => {
            terminal.write_str("Password: ")?;
            access.password = Password::new(terminal.read_secure_line()?);
            Survey::of(access)
        }
        Err(error) if wants_password(&error) => {
            Err(Error::new(ErrorKind::Io, format!("{error}; put it in KNEESCOPE_PASSWORD")))
        }
        outcome => outcome,
    }
}

/// `None` until there are gets to go by.
fn outlook(feed: &Feed, watcher: &mut Watcher) -> Option<String> {
    let policy = feed.reading()?.server?.nearest_policy();
    let reading = TraceOptions { ops: Ops::Gets, ..TraceOptions::default() };
    let options = MrcOptions { unit: CapacityUnit::Bytes, start: Start::Running, ..MrcOptions::default() };
    let check = watcher.look(feed, &reading, policy, &options).ok()?.check?;
    Some(format!("{} {}.", check.in_words(), watcher.steadiness(check.limit.map(|limit| limit as f64)).in_words()))
}
