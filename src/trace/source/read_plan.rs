//! Settles how a trace will be read, then streams it.

use std::io::Cursor;
use std::num::NonZeroU64;
use std::path::Path;
use std::sync::Arc;

use super::group_plan::{GroupPlan, Offer, Trial, note_rules};
use super::wishes::Wishes;
use crate::base::remedy::Remedy;
use crate::trace::batch::Deliver;
use crate::trace::clock::moments::LONGEST_TIMED_SECONDS;
use crate::trace::decode::bad_rows::BadRows;
use crate::trace::decode::chronology::plain_disorder;
use crate::trace::decode::columns::Addressing;
use crate::trace::decode::excerpt::Excerpt;
use crate::trace::decode::parser::{Parser, Syntax};
use crate::trace::decode::sink::Sink;
use crate::trace::decode::sorter::Sorter;
use crate::trace::decode::table::read_table;
use crate::trace::decode::tally::Tally;
use crate::trace::detect::ambiguity::Ambiguity;
use crate::trace::detect::head::Head;
use crate::trace::format::Format;
use crate::trace::naming::Tagger;
use crate::trace::options::{BlockSize, Ops, Order, TraceOptions};
use crate::trace::prompts::PromptFacts;
use crate::trace::read_report::{Contents, ReadReport, doubtful};

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::input::Input;
use crate::base::named::Named;
use crate::base::ordered_work::reading_threads;
use crate::base::units::{counted, format_count};

const DEFAULT_BLOCK: NonZeroU64 = NonZeroU64::new(4096).unwrap();

/// Everything that is decided about a trace file before it is read, from its start and the user's options: how it is
/// decoded, its block size, and which operations count. [`ReadPlan::read`] then carries it out.
pub(crate) struct ReadPlan {
    syntax: Syntax,
    pub(crate) options: TraceOptions,
    /// The size of every object: the user's, or that of a block of tokens.
    object_size: Option<NonZeroU64>,
    ttl_column: Option<String>,
    /// The report so far. Reading the file completes it.
    pub(crate) reading: ReadReport,
    /// Whether something had to be assumed that the user should confirm.
    pub(crate) is_unsure: bool,
    /// Whether the user may choose its columns.
    pub(crate) takes_columns: bool,
    /// Whether the requests are sorted by time.
    sorts: bool,
    named_columns: Vec<String>,
    groups: GroupPlan,
    wishes: Wishes,
    pub(crate) threads: usize,
}

impl ReadPlan {
    pub(crate) fn new(head: &Head<'_>, options: &TraceOptions) -> Result<Self> {
        if let Some(question) = Ambiguity::open(head, options) {
            return Err(question.into());
        }
        let format = Format::choose(head, options)?;
        // A grouping is tried before it is used, so that its refusal can say which others there are.
        let mut plan = Self::of_format(format, head, &TraceOptions { group_by: None, ..options.clone() })?;
        let groups: GroupPlan = plan.on_trial(format, head, |trial| trial.plan(options))?;
        if options.group_by.is_some() {
            plan = Self { groups, ..Self::of_format(format, head, options)? };
        }
        // Redis and memcached write their logs in order, and their readers follow that.
        let may_be_unordered: bool = !matches!(plan.syntax, Syntax::Records(_))
            && !matches!(format, Format::Recording | Format::Redis | Format::Memcached | Format::Conversations)
            && plan.reading.columns.iter().any(|(role, _)| role == "time");
        if options.order.is_none()
            && may_be_unordered
            && let Some(how) = plain_disorder(&first_times(format, head, options))
        {
            plan.sorts = true;
            plan.reading.warnings.push(format!("the requests {how}, so they are sorted by time"));
        }
        Ok(plan)
    }

    /// The groupings that the trace has, the most telling first.
    pub(crate) fn offers(head: &Head<'_>, options: &TraceOptions) -> Result<Vec<Offer>> {
        let format = Format::choose(head, options)?;
        let plan = Self::of_format(format, head, &TraceOptions { group_by: None, ..options.clone() })?;
        Ok(plan.on_trial(format, head, |trial| trial.offers()))
    }

    fn has_names(&self) -> bool {
        !matches!(self.syntax, Syntax::Records(_)) && self.reading.format != Some(Format::Lackey)
    }

    fn on_trial<T>(&self, format: Format, head: &Head<'_>, ask: impl FnOnce(&Trial<'_>) -> T) -> T {
        let read = |tagger: Tagger| {
            let options = TraceOptions { group_by: Some(tagger.grouping.clone()), ..for_a_glance(&self.options) };
            let mut plan = Self::of_format(format, head, &options)?;
            plan.groups.tagger = Some(tagger);
            // The real reading reports any trouble.
            plan.read(first_lines(head, usize::MAX)?, &mut |_| true).ok();
            Ok(())
        };
        ask(&Trial {
            reading: &self.reading,
            has_names: self.has_names(),
            columns: self.named_columns.clone(),
            read: &read,
        })
    }

    fn of_format(format: Format, head: &Head<'_>, options: &TraceOptions) -> Result<Self> {
        let mut parser = (format.reader().parser)(head, options)?;
        refuse_idle_options(format, &parser, options)?;
        parser.notes.extend(idle_layout_note(format, &parser, options));
        let ops = match options.ops {
            Ops::Auto if parser.is_key_value || parser.contents.lifetimes || !options.group_ttls.is_empty() => {
                Ops::Gets
            }
            Ops::Auto => Ops::All,
            chosen => chosen,
        };
        let Parser {
            syntax,
            mut contents,
            columns,
            unused_columns,
            named_columns,
            ttl_column,
            guessed_time_unit,
            notes,
            guesses,
            doubts,
            takes_columns,
            server,
            seeding,
            key_share,
            prompts,
            ..
        } = parser;
        let is_unsure = !guesses.is_empty() || !doubts.is_empty();
        let mut warnings: Vec<String> =
            doubts.iter().map(|doubt| doubtful(doubt)).chain(guesses).chain(notes).collect();
        let object_size: Option<NonZeroU64> = prompts.and_then(PromptFacts::block_bytes).or(options.object_size);
        let own_block = match &syntax {
            Syntax::Table(columns) if let Addressing::OwnBlocks(bytes) = columns.addressing => Some(bytes),
            _ => object_size,
        };
        let block_size = match options.block_size {
            Some(BlockSize::Bytes(bytes)) if contents.byte_ranges => Some(bytes),
            None if contents.byte_ranges => Some(DEFAULT_BLOCK),
            Some(BlockSize::Bytes(bytes)) if Some(bytes) != own_block => {
                let unused =
                    format!("the block size is not used: this {format} trace names objects, not ranges of bytes");
                warnings.push(if contents.sizes {
                    unused
                } else {
                    Remedy::GiveObjectSize.after(&format!("{unused}. To size its objects, "))
                });
                own_block
            }
            _ => own_block,
        };
        contents.sizes |= object_size.is_some();
        let reading = ReadReport {
            format: Some(format),
            contents,
            columns,
            unused_columns,
            guessed_time_unit,
            block_size,
            ops,
            period: options.period,
            server,
            seeding,
            key_share,
            prompts,
            warnings,
            ..ReadReport::default()
        };
        let mut plan = Self {
            syntax,
            options: options.clone(),
            object_size,
            ttl_column,
            reading,
            is_unsure,
            takes_columns,
            sorts: options.order == Some(Order::Time),
            named_columns,
            groups: GroupPlan::default(),
            wishes: Wishes::default(),
            threads: reading_threads(),
        };
        if ops == Ops::Gets {
            plan.score_gets();
        }
        Ok(plan)
    }

    /// Reads as under [`Ops::Gets`].
    pub(crate) fn score_gets(&mut self) {
        self.reading.ops = Ops::Gets;
        if let Some(name) = self.ttl_column.take() {
            self.reading.unused_columns.retain(|unused| *unused != name);
            self.reading.columns.push(("ttl".to_owned(), name));
        }
    }

    /// How it will be read, with the user's rules for groups.
    pub(super) fn ruled_reading(&self) -> Result<ReadReport> {
        let mut reading: ReadReport = self.reading.clone();
        note_rules(&self.options, &mut reading).map(|()| reading)
    }

    pub(super) fn with_wishes(mut self, wishes: Wishes) -> Self {
        let has_names: bool = self.has_names();
        wishes.share_search(self.groups.tagger.as_mut(), has_names);
        Self { wishes, ..self }
    }

    /// Streams the references of `input` to `deliver`, in file order.
    pub(crate) fn read(self, input: Input, deliver: Deliver<'_>) -> Result<(ReadReport, Tally)> {
        let mut reading = ReadReport { compression: input.compression, ..self.ruled_reading()? };
        let sorter: Option<Sorter> = Sorter::new(&self.options, &reading, self.wishes.numbering);
        let mut sink = Sink::new(&reading, self.object_size, deliver).grouping(self.groups.tagger.clone(), sorter);
        sink.wants_seeds = self.wishes.seeds && reading.seeding.is_some();
        if self.sorts || !matches!(self.syntax, Syntax::Records(_)) {
            sink = sink.minding_times(self.sorts);
        }
        let mut bad_rows = BadRows::new(self.options.skip_bad_rows);
        let threads = if input.head_is_whole_file() { 1 } else { self.threads };
        match self.syntax {
            Syntax::Records(records) => {
                records.read(input.into_stream(), self.wishes.key_filter, threads, &mut sink, &mut bad_rows)?
            }
            Syntax::Table(columns) => read_table(input, &columns, threads, &mut sink, &mut bad_rows)?,
            Syntax::Lines(read) => read(input, threads, &mut sink, &mut bad_rows)?,
        }
        let tally = sink.finish(&mut reading)?;
        // What the server counted is known only now.
        note_rules(&self.options, &mut reading)?;
        reading.skipped_rows = bad_rows.count;
        reading.warnings.extend(bad_rows.warning());
        self.groups.check(&tally.sorted)?;
        if tally.references == 0 {
            return Err(no_references(&reading));
        }
        reading.warnings.extend(remarks(&reading, &tally));
        Ok((reading, tally))
    }

    /// Reads a log into `excerpt` for as long as it grows. Rows that cannot be read are counted, as a rotation may cut one.
    pub(crate) fn follow(self, input: Input, excerpt: Arc<Excerpt>) -> Result<()> {
        let mut unused = |_| true;
        let tagger: Tagger = excerpt.begin(ReadReport { prompts: None, ..self.reading.clone() });
        let mut sink = Sink::new(&self.reading, self.object_size, &mut unused).grouping(Some(tagger), None);
        sink.excerpt = Some(excerpt);
        let mut bad_rows = BadRows::new(true);
        match self.syntax {
            Syntax::Records(_) => Err(Error::invalid_option("only a log in plain text can be followed")),
            Syntax::Table(columns) => read_table(input, &columns, 1, &mut sink, &mut bad_rows),
            Syntax::Lines(read) => read(input, 1, &mut sink, &mut bad_rows),
        }
    }
}

/// For a quick reading of a file's start, which leaves nothing out and stops at nothing.
fn for_a_glance(options: &TraceOptions) -> TraceOptions {
    TraceOptions {
        ops: Ops::All,
        period: None,
        // Splitting ranges into blocks would only cost time.
        block_size: Some(BlockSize::None),
        skip_bad_rows: true,
        group_by: None,
        only: Vec::new(),
        exclude: Vec::new(),
        ..options.without_what_if()
    }
}

fn first_lines(head: &Head<'_>, count: usize) -> Result<Input> {
    let text: String = head.lines.iter().take(count).flat_map(|line| [line, "\n"]).collect();
    Input::from_stream(Path::new(""), Box::new(Cursor::new(text)))
}

/// Each change of the clock in the first lines of a text file.
fn first_times(format: Format, head: &Head<'_>, options: &TraceOptions) -> Vec<i128> {
    const LINES: usize = 500;
    let mut times: Vec<i128> = Vec::new();
    let mut read = || {
        ReadPlan::of_format(format, head, &for_a_glance(options))?.read(first_lines(head, LINES)?, &mut |batch| {
            times.extend(batch.moments.iter().map(|&(_, nanos)| nanos));
            false
        })
    };
    // The real reading reports any trouble.
    read().ok();
    times
}

/// An option that could have no effect is an error, because the result would not be what the user asked for.
fn refuse_idle_options(format: Format, parser: &Parser, options: &TraceOptions) -> Result<()> {
    let Contents { ops, byte_ranges, .. } = parser.contents;
    let has_own_blocks =
        matches!(&parser.syntax, Syntax::Table(columns) if matches!(columns.addressing, Addressing::OwnBlocks(_)));
    let refusal = if matches!(options.ops, Ops::Reads | Ops::Writes) && !ops {
        format!("this {format} trace does not tell reads from writes, so it cannot keep only {}", options.ops)
    } else if !parser.takes_columns
        && (options.key_column.is_some() || options.ttl_column.is_some() || !options.size_columns.is_empty())
    {
        format!("this {format} trace has no columns to choose from")
    } else if options.log_format.is_some() && format != Format::AccessLog {
        format!("a log format is for an access log, and this is read as a {format} trace")
    } else if options.object_size.is_some() && (byte_ranges || has_own_blocks) {
        format!("this {format} trace names ranges of bytes, so its objects cannot be given a size")
    } else if options.block_tokens.or(options.bytes_per_token).is_some() && parser.prompts.is_none() {
        format!(
            "this {format} trace has no lists of blocks, as the prompts of a language model have, so it has no tokens"
        )
    } else if options.bytes_per_token.is_some() && options.object_size.is_some() {
        "give the size of a token or that of a block, not both".to_owned()
    } else if options.conversations.is_some() && format != Format::Conversations {
        format!("this {format} trace is no set of conversations, so their number cannot be chosen")
    } else {
        return Ok(());
    };
    Err(Error::invalid_option(refusal))
}

/// These are not refused, as one set of options may be meant for traces of several formats.
fn idle_layout_note(format: Format, parser: &Parser, options: &TraceOptions) -> Option<String> {
    let given = [
        ("time column", options.time_column.is_some()),
        ("op column", options.op_column.is_some()),
        ("volume column", !options.volume_columns.is_empty()),
        ("size unit", options.size_unit.is_some()),
        ("address unit", options.address_unit.is_some()),
        ("time unit", options.time_unit.is_some()),
    ];
    let idle: Vec<&str> = given.into_iter().filter_map(|(name, is_given)| is_given.then_some(name)).collect();
    (!parser.takes_columns && !idle.is_empty())
        .then(|| format!("this {format} trace has fixed fields, so it takes no {}", idle.join(" or ")))
}

fn no_references(reading: &ReadReport) -> Error {
    let kind = if reading.ops == Ops::All { "requests" } else { reading.ops.name() };
    let reasons: Vec<String> = reading.left_out.iter().map(|(reason, rows)| format!("{rows} {reason}")).collect();
    let left_out = if reasons.is_empty() { String::new() } else { format!(". Rows left out: {}", reasons.join("; ")) };
    Error::new(ErrorKind::Empty, format!("the trace holds no {kind}{left_out}"))
}

/// What counted as a plain reference although a real cache, or another tool, would treat it otherwise.
fn remarks(reading: &ReadReport, tally: &Tally) -> Vec<String> {
    let mut remarks = Vec::new();
    if tally.zero_sized > 0 && matches!(reading.format, Some(Format::OracleGeneral | Format::Lcs)) {
        remarks.push(format!(
            "counted {} of size 0, which libCacheSim would leave out",
            counted(tally.zero_sized as usize, "request")
        ));
    }

    if let Some(unit) = reading.guessed_time_unit.filter(|_| tally.seconds() > Some(LONGEST_TIMED_SECONDS)) {
        let (unit, years) = (unit.title().to_lowercase(), tally.seconds().unwrap_or(0.0) / (365.25 * 86_400.0));
        let lead = format!(
            "in {unit}, its times would span {} years; if they count something else, ",
            format_count(years.round())
        );
        remarks.push(doubtful(&Remedy::ChooseTimeUnit.after(&lead)));
    }
    let deletes = (tally.deletes > 0).then(|| counted(tally.deletes as usize, "delete"));
    let expiring = (tally.with_ttl > 0).then(|| {
        let noun = if reading.contents.ops && tally.writes > 0 { "write" } else { "request" };
        format!("{} with a TTL", counted(tally.with_ttl as usize, noun))
    });
    let removals: Vec<String> = deletes.into_iter().chain(expiring).collect();
    if !removals.is_empty() && reading.ops != Ops::Gets {
        remarks.push(Remedy::ScoreGets.after(&format!(
            "the trace has {}. Nothing is removed or expires here, so a get can hit where a real cache would miss; to apply them, ",
            removals.join(" and ")
        )));
    }
    remarks
}
