//! Conversations that were recorded one by one, each as a JSON object with a list of its prompts.
//!
//! Their times each start at 0, so nothing says how they overlap. They are played in order, so many at once.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::io::Read;
use std::num::NonZeroU64;

use serde::Deserialize;

use super::reader::Reader;
use crate::base::error::{Error, Place, Result};
use crate::base::input::{Input, starts_conversation};
use crate::base::progress::Progress;
use crate::base::remedy::Remedy;
use crate::base::units::counted;
use crate::text::{decode_file, parse_u64};
use crate::trace::decode::bad_rows::BadRows;
use crate::trace::decode::parser::{Parser, Syntax};
use crate::trace::decode::sink::Sink;
use crate::trace::detect::head::Head;
use crate::trace::options::TraceOptions;
use crate::trace::prompts::{Prompt, PromptFacts, misfit_warning};
use crate::trace::read_report::Contents;
use crate::trace::request::{Key, Request, Target};

pub(crate) const READER: Reader = Reader { recognises: |head| starts_conversation(head.bytes), parser };

const LONGEST_SECONDS: f64 = 1e10;

#[derive(Deserialize)]
struct Conversation {
    block_size: Option<NonZeroU64>,
    /// `global` if an id means the same in every conversation.
    hash_id_scope: Option<String>,
    requests: Vec<Turn>,
}

/// A prompt, or the prompts of an agent that the conversation has started.
#[derive(Deserialize)]
struct Turn {
    t: Option<f64>,
    #[serde(rename = "in")]
    length: Option<u64>,
    hash_ids: Option<Vec<u64>>,
    requests: Option<Vec<Turn>>,
}

struct TimedPrompt {
    seconds: f64,
    prompt: Prompt,
    /// Tells apart the ids of different conversations.
    scope: Key,
    ids: Vec<u64>,
}

fn parser(head: &Head<'_>, options: &TraceOptions) -> Result<Parser> {
    head.text()?;
    let stated = PromptFacts {
        block_tokens: stated_block_size(head),
        bytes_per_token: None,
        conversations: options.conversations.or(NonZeroU64::new(1)),
    };
    let facts: PromptFacts = stated.overruled_by(options)?;
    let options: TraceOptions = options.clone();
    let read = move |input: Input, _: usize, sink: &mut Sink<'_>, bad_rows: &mut BadRows| {
        let mut player = Player { facts, options, conversations: Vec::new(), is_timed: true };
        if input.parts.is_empty() {
            player.read(input)?;
        } else {
            for path in &input.parts {
                input.read.advance(1)?;
                let outcome = Input::open(path, &Progress::default()).and_then(|part| player.read(part));
                outcome.or_else(|error| bad_rows.report(error.in_file(path)))?;
            }
        }
        player.play(sink)
    };
    let columns = [("key", "hash_ids"), ("time", "t"), ("tokens", "in")].map(|(role, name)| (role.into(), name.into()));
    Ok(Parser {
        columns: columns.into(),
        prompts: Some(facts),
        ..Parser::new(Syntax::Lines(Box::new(read)), Contents::default())
    })
}

/// The start of a long conversation is no whole JSON, so it is searched as text.
fn stated_block_size(head: &Head<'_>) -> Option<NonZeroU64> {
    const NAME: &[u8] = b"\"block_size\"";
    let text: Vec<u8> = head.bytes.iter().copied().filter(|&byte| byte > b' ').collect();
    let value: &[u8] = text[memchr::memmem::find(&text, NAME)? + NAME.len()..].strip_prefix(b":")?;
    NonZeroU64::new(parse_u64(&value[..value.iter().take_while(|byte| byte.is_ascii_digit()).count()])?)
}

struct Player {
    facts: PromptFacts,
    options: TraceOptions,
    /// The prompts of each, by time, from 0.
    conversations: Vec<Vec<TimedPrompt>>,
    is_timed: bool,
}

impl Player {
    fn read(&mut self, input: Input) -> Result<()> {
        let mut bytes: Vec<u8> = Vec::new();
        input.into_stream().read_to_end(&mut bytes)?;
        let text = decode_file(&bytes);
        let mut documents = serde_json::Deserializer::from_str(&text).into_iter::<Conversation>();
        while let Some(conversation) = documents.next() {
            let last_line = || {
                Place::Line(1 + memchr::memchr_iter(b'\n', &text.as_bytes()[..documents.byte_offset()]).count() as u64)
            };
            self.add(conversation.map_err(not_a_conversation)?).map_err(|error| error.at(last_line()))?;
        }
        Ok(())
    }

    fn add(&mut self, Conversation { block_size, hash_id_scope, requests }: Conversation) -> Result<()> {
        if let Some(own) =
            block_size.filter(|_| block_size != self.facts.block_tokens && self.options.block_tokens.is_none())
        {
            let cause = format!(
                "the conversation that ends here has a block_size of {own}, unlike the file's start. If all have, "
            );
            return Err(Error::malformed(cause).with_remedy(Remedy::GiveBlockTokens));
        }
        let is_shared: bool = hash_id_scope.is_some_and(|scope| scope == "global");
        let scope: Key = Key::number(if is_shared { 0 } else { !(self.conversations.len() as u64) });
        let mut prompts: Vec<TimedPrompt> = Vec::new();
        self.flatten(requests, 0.0, scope, &mut prompts)?;
        prompts.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        let start: f64 = prompts.first().map_or(0.0, |first| first.seconds);
        prompts.iter_mut().for_each(|prompt| prompt.seconds -= start);
        self.conversations.push(prompts);
        Ok(())
    }

    /// `start` is the time of the agent that has these `turns`. Its own times may count from there.
    fn flatten(&mut self, turns: Vec<Turn>, start: f64, scope: Key, prompts: &mut Vec<TimedPrompt>) -> Result<()> {
        let offset: f64 = if turns.iter().any(|turn| turn.t.is_some_and(|t| t < start)) { start } else { 0.0 };
        for Turn { t, length, hash_ids, requests } in turns {
            self.is_timed &= t.is_some() || hash_ids.is_none();
            // Without times, the conversations take turns.
            let seconds: f64 = t.map_or(prompts.len() as f64, |t| t + offset);
            if seconds.abs() > LONGEST_SECONDS || (hash_ids.is_none() && requests.is_none()) {
                let lack: &str = if hash_ids.is_none() { "no hash_ids" } else { "a t that is no time in seconds" };
                return Err(Error::malformed(format!(
                    "request {} of the conversation that ends here has {lack}",
                    prompts.len() + 1
                )));
            }
            let prompt = Prompt { root: Key(0), length, block_tokens: self.facts.block_tokens };
            prompts.extend(hash_ids.map(|ids| TimedPrompt { seconds, prompt, scope, ids }));
            self.flatten(requests.unwrap_or_default(), seconds, scope, prompts)?;
        }
        Ok(())
    }

    fn play(self, sink: &mut Sink<'_>) -> Result<()> {
        let count: usize = self.conversations.len();
        if count > 1 && self.options.conversations.is_none() {
            let all: String = counted(count, "conversation");
            let lead = format!(
                "its {all} are played one at a time. Several at once need a far larger cache; to say how many, "
            );
            sink.remarks.warn(&Remedy::ChooseConversations.after(&lead));
        }
        let at_once: u64 = self.facts.conversations.map_or(1, NonZeroU64::get);
        if at_once > count as u64 {
            sink.remarks
                .warn(&format!("it has only {}, so no more than that run at once", counted(count, "conversation")));
        }
        // When each of the places is next free.
        let mut free: BinaryHeap<Reverse<i128>> = (0..at_once.min(count as u64)).map(|_| Reverse(0)).collect();
        let mut timed: Vec<(i128, TimedPrompt)> = Vec::new();
        for prompts in self.conversations {
            let Reverse(start) = free.pop().unwrap_or_default();
            let nanos = |prompt: &TimedPrompt| start + (prompt.seconds * 1e9) as i128;
            free.push(Reverse(prompts.last().map_or(start, nanos)));
            timed.extend(prompts.into_iter().map(|prompt| (nanos(&prompt), prompt)));
        }
        timed.sort_by_key(|&(nanos, _)| nanos);
        let mut requests: Vec<Request> = Vec::new();
        for (nanos, TimedPrompt { prompt, scope, ids, .. }) in timed {
            let nanos: Option<i128> = self.is_timed.then_some(nanos);
            let key = |id: u64| Key(Key::number(id).0 ^ scope.0);
            requests.extend(ids.into_iter().map(|id| Request { nanos, ..Request::new(Target::Object(key(id)), 1) }));
            if !prompt.chain(&mut requests, 0) {
                sink.remarks.warn(&misfit_warning(prompt.block_tokens));
            }
            requests.drain(..).try_for_each(|request| sink.push(request))?;
        }
        Ok(())
    }
}

fn not_a_conversation(error: serde_json::Error) -> Error {
    let text: String = error.to_string();
    let cause: &str = text.rsplit_once(" at line ").map_or(&text, |(cause, _)| cause);
    Error::malformed(format!("this is not a conversation: {cause} at character {}", error.column()))
        .at(Place::Line(error.line() as u64))
}
