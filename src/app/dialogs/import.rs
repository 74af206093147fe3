//! Shows the start of a file, and lets the user say how it is read.

use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;

use egui::{Context, Label, RichText, ScrollArea, Ui};

use super::{buttons_or_enter, modal, servers};
use crate::app::context::{Action, Derived, ViewContext};
use crate::app::theme::palette;
use crate::app::widgets::{self, Table, Typed, choose, choose_among, choose_or_detect, heading, note, tick};
use crate::base::remedy::capitalised;
use crate::base::units::{SizeUnit, TypedSize, format_bytes, format_count, format_significant};
use crate::curve::{CurveOptions, FileKind};
use crate::mrc::{MrcOptions, Sampling, Sizes};
use crate::session::{Preview, Settings, Source, SourceId};
use crate::trace::{BlockSize, Candidate, Column, Format, Ops, PromptFacts, TraceOptions};

const MAX_COLUMNS: usize = 10;
const MAX_KEY_PARTS: usize = 4;
/// The height of all that follows the choices, with the dialog's margins.
const BELOW_CHOICES: f32 = 196.0;
const DELIMITER_HELP: &str = "What separates the fields of a line";

pub(in crate::app) struct ImportDialog {
    id: SourceId,
    /// The source, if the choices are for a copy of it.
    original: Option<Source>,
    name: String,
    path: Option<PathBuf>,
    settings: Settings,
    preview: Derived<Settings, Preview>,
    /// The readings that the file leaves open. They stay on offer once one is chosen.
    candidates: Vec<(Candidate, String)>,
}

impl ImportDialog {
    pub(super) fn new(source: &Source) -> Self {
        Self {
            id: source.id,
            original: None,
            name: source.name.clone(),
            path: source.path().map(Into::into),
            settings: source.settings.clone(),
            preview: Derived::default(),
            candidates: Vec::new(),
        }
    }

    pub(super) fn for_copy(source: &Source) -> Self {
        Self { original: Some(source.clone()), name: format!("a copy of {}", source.name), ..Self::new(source) }
    }

    pub(super) fn show(&mut self, egui_ctx: &Context, context: &mut ViewContext<'_>) -> bool {
        let blank = Preview::default();
        let preview: Option<&Preview> = self.path.clone().and_then(|path| {
            self.preview.update(context.jobs, "Reading the start of the file", self.settings.clone(), |settings| {
                let settings = settings.clone();
                move |progress: &crate::Progress| {
                    let preview = Preview::new(&path, &settings, progress);
                    progress.check()?;
                    Ok(preview)
                }
            })
        });
        let preview = preview.unwrap_or(&blank);
        if !preview.candidates.is_empty() {
            self.candidates.clone_from(&preview.candidates);
        }
        let settings = &mut self.settings;
        if settings.trace.format.is_none() && preview.likely_format.is_some() {
            settings.trace.format = preview.likely_format;
            egui_ctx.request_repaint();
        }
        modal(egui_ctx, &format!("How to read {}", self.name), if self.path.is_some() { 900.0 } else { 360.0 }, |ui| {
            if self.path.is_none() {
                computing(ui, &mut settings.mrc);
            } else {
                // With readings to choose from, fewer rows leave room for them on a small screen.
                rows(ui, preview, if self.candidates.is_empty() { 164.0 } else { 118.0 });
                ui.separator();
                if !self.candidates.is_empty() {
                    candidates(ui, &mut settings.trace, &self.candidates);
                    ui.separator();
                }
                // On a small screen the choices scroll, so that the outcome and the buttons stay in sight.
                let room: f32 = egui_ctx.content_rect().height() - ui.min_rect().height() - BELOW_CHOICES;
                let area = ScrollArea::vertical().max_height(room).min_scrolled_height(room.max(80.0));
                area.show(ui, |ui| {
                    ui.spacing_mut().item_spacing.x = 22.0;
                    ui.columns_const(|columns| choices(columns, settings, preview));
                });
                if may_be_access_log(&settings.trace, preview) {
                    log_format(ui, &mut settings.trace);
                }
                ui.separator();
                outcome(ui, preview);
            }
            let choice =
                buttons_or_enter(ui, "Cancel", &[("Read", "Read it this way. The choices are saved with the session")]);
            if choice.flatten().is_some() {
                let settings = Settings { is_confirmed: true, ..settings.clone() };
                match self.original.clone() {
                    Some(original) => {
                        context.change(|workspace| _ = workspace.session.lay_over(copy_of(original, settings), None))
                    }
                    None => context.act(Action::ReadAs(self.id, Box::new(settings))),
                }
            }
            choice.is_none()
        })
    }
}

/// Its name says that it is a copy, unless its caption tells it from the original anyway.
fn copy_of(original: Source, settings: Settings) -> Source {
    let is_told_apart = settings.qualifiers() != original.settings.qualifiers();
    let name = if is_told_apart { original.name.clone() } else { format!("{} copy", original.name) };
    Source { name, settings, ..original }
}

fn candidates(ui: &mut Ui, options: &mut TraceOptions, candidates: &[(Candidate, String)]) {
    heading(ui, "Which of these is true?");
    for (candidate, counts) in candidates {
        ui.horizontal(|ui| {
            if ui
                .radio(*options == candidate.options, capitalised(&candidate.condition))
                .on_hover_text("Read the file this way")
                .clicked()
            {
                options.clone_from(&candidate.options);
            }
            ui.add(Label::new(RichText::new(counts).weak()).truncate());
        });
    }
}

fn rows(ui: &mut Ui, preview: &Preview, height: f32) {
    // Whole lines take the whole width.
    let weight: f32 = if preview.columns.len() == 1 { MAX_COLUMNS as f32 } else { 1.0 };
    let columns: Vec<widgets::Column<'_>> = preview
        .columns
        .iter()
        .take(MAX_COLUMNS)
        .map(|name| widgets::Column::text(name, "The first rows of the file", weight))
        .collect();
    let table = Table { name: "preview", columns: &columns, rows: preview.rows.len(), selected: None, sort: None };
    ui.allocate_ui(egui::vec2(ui.available_width(), height), |ui| {
        table.show_in_order(ui, |row| preview.rows[row].iter().map(|cell| cell.clone().into()).collect())
    });
}

fn outcome(ui: &mut Ui, preview: &Preview) {
    ui.scope(|ui| {
        ui.set_min_height(40.0);
        match &preview.error {
            Some(error) => ui.add(Label::new(RichText::new(error.cause_in_words()).color(palette(ui).warning)).wrap()),
            None => ui.add(Label::new(preview.findings.join(". ")).wrap()),
        };
    });
}

fn choices([first, second, third]: &mut [Ui; 3], settings: &mut Settings, preview: &Preview) {
    for ui in [&mut *first, &mut *second, &mut *third] {
        ui.spacing_mut().item_spacing.x = 8.0;
    }
    heading(first, "File");
    choose_or_detect(
        first,
        "Holds",
        "Whether the file is a trace or already a curve",
        &mut settings.kind,
        preview.kind,
    );
    if preview.kind == Some(FileKind::Curve) {
        return curve_choices(first, second, &mut settings.curve);
    }
    let trace: &mut TraceOptions = &mut settings.trace;
    if choose_or_detect(
        first,
        "Format",
        "The trace's format",
        &mut trace.format,
        preview.reading.as_ref().and_then(|reading| reading.format),
    ) {
        *trace = TraceOptions { format: trace.format, ops: Ops::Auto, ..TraceOptions::default() };
    }
    let has_columns = preview.takes_columns;
    if has_columns {
        choose_or_detect(first, "Separator", DELIMITER_HELP, &mut trace.delimiter, None);
        let headers = [(None, "Detect"), (Some(true), "Column names"), (Some(false), "Data")];
        choose_among(
            first,
            "First row",
            "Whether the file starts with column names",
            &mut trace.header,
            headers.map(|(value, title)| (value, title.to_owned(), "")).into(),
        );
    }
    choose(first, "Requests", &mut trace.ops);
    let guessed_unit = preview.reading.as_ref().and_then(|reading| reading.guessed_time_unit);
    if has_columns || guessed_unit.is_some() || trace.time_unit.is_some() {
        choose_or_detect(
            first,
            "Times count",
            "What one step of the time column is",
            &mut trace.time_unit,
            guessed_unit,
        );
    }
    choose_or_detect(first, "Order", "The order in which the requests are taken", &mut trace.order, None);
    let blocks = [512, 4 << 10, 8 << 10, 16 << 10, 64 << 10, 1 << 20]
        .into_iter()
        .filter_map(NonZeroU64::new)
        .map(|bytes| (Some(BlockSize::Bytes(bytes)), format_bytes(bytes.get() as f64), ""));
    let unsplit = [
        (None, "Usual for the format".to_owned(), "4 KiB for a trace of byte ranges"),
        (Some(BlockSize::None), "Do not split".to_owned(), "One object for each request's start"),
    ];
    choose_among(
        first,
        "Block size",
        "Ranges of bytes are split into blocks of this size",
        &mut trace.block_size,
        unsplit.into_iter().chain(blocks).collect(),
    );
    tick(first, &mut trace.skip_bad_rows, "Skip bad rows")
        .on_hover_text("Count and pass over malformed rows, in place of stopping at the first");
    heading(second, "Columns");
    if has_columns {
        column_choices(second, trace, preview)
    } else {
        found_fields(second, preview)
    }
    heading(third, "Curves");
    let prompts: Option<PromptFacts> = preview.reading.as_ref().and_then(|reading| reading.prompts);
    if prompts.is_some() || trace.block_tokens.or(trace.bytes_per_token).is_some() {
        let PromptFacts { block_tokens, bytes_per_token, conversations } = prompts.unwrap_or_default();
        whole_number(third, ("Block tokens", "How many tokens a block holds"), &mut trace.block_tokens, block_tokens);
        whole_number(
            third,
            ("Token bytes", "What a token's keys and values weigh"),
            &mut trace.bytes_per_token,
            bytes_per_token,
        );
        if conversations.is_some() {
            whole_number(
                third,
                ("At once", "How many conversations run at the same time"),
                &mut trace.conversations,
                conversations,
            );
        }
    }
    if trace.object_size.is_some()
        || preview.reading.as_ref().is_some_and(|reading| {
            !reading.contents.sizes && prompts.is_none_or(|prompts| prompts.block_tokens.is_none())
        })
    {
        object_size(third, &mut trace.object_size);
    }
    computing(third, &mut settings.mrc);
}

/// What was taken for each part of a request, in a format whose fields are not columns to choose from.
fn found_fields(ui: &mut Ui, preview: &Preview) {
    let found: &[(String, String)] = preview.reading.as_ref().map_or(&[], |reading| &reading.columns);
    if found.is_empty() {
        note(ui, "This format has fixed fields.");
    }
    for (role, name) in found {
        let title: String = if role == "volume" { "Host".to_owned() } else { capitalised(role) };
        widgets::field(ui, &title, "Where this part of a request is taken from", |ui| {
            ui.add(Label::new(name).truncate())
        });
    }
}

fn may_be_access_log(options: &TraceOptions, preview: &Preview) -> bool {
    let format = options.format.or(preview.reading.as_ref().and_then(|reading| reading.format));
    let has_paths: bool = preview.rows.iter().flatten().any(|cell| cell.contains('/'));
    options.log_format.is_some()
        || format.map_or(preview.error.is_some() && has_paths, |format| format == Format::AccessLog)
}

fn log_format(ui: &mut Ui, options: &mut TraceOptions) {
    let field = Typed {
        name: "Log format",
        help: "The server's log_format (nginx) or LogFormat (Apache). It settles which field is which",
        shown: options.log_format.clone(),
        hint: "Found from the lines, unless you paste nginx's log_format or Apache's LogFormat",
    };
    if let Some(typed) = field.labelled(ui, "Log format", |text| Ok(text.to_owned())) {
        let TraceOptions { ops, order, skip_bad_rows, .. } = *options;
        *options = TraceOptions { log_format: typed, ops, order, skip_bad_rows, ..TraceOptions::default() };
    }
}

fn object_size(ui: &mut Ui, size: &mut Option<NonZeroU64>) {
    let help = "The trace gives no sizes. With one for every object, such as 64 MiB, cache sizes are shown in bytes";
    let shown: Option<String> = size.map(|bytes| format_bytes(bytes.get() as f64));
    let field = Typed { name: "Size of every object", help, shown, hint: "Not given" };
    let parse = |text: &str| text.parse::<TypedSize>().map_err(|_| "Type a size, such as 64 MiB.".to_owned());
    if let Some(typed) = field.labelled(ui, "Object size", parse) {
        *size = typed.and_then(|typed| NonZeroU64::new(typed.amount));
    }
}

/// `found` stands there while the user gives none.
fn whole_number(ui: &mut Ui, (name, help): (&str, &str), value: &mut Option<NonZeroU64>, found: Option<NonZeroU64>) {
    let hint: String = found.map_or("Not given".to_owned(), |found| found.to_string());
    let field = Typed { name, help, shown: value.map(|value| value.to_string()), hint: &hint };
    let parse = |text: &str| text.parse::<TypedSize>().map_err(|_| "Type a whole number.".to_owned());
    if let Some(typed) = field.labelled(ui, name, parse) {
        *value = typed.and_then(|typed| NonZeroU64::new(typed.amount));
    }
}

fn curve_choices(first: &mut Ui, second: &mut Ui, options: &mut CurveOptions) {
    choose_or_detect(first, "Separator", DELIMITER_HELP, &mut options.delimiter, None);
    heading(second, "Columns");
    choose_or_detect(second, "Values", "Miss or hit ratios", &mut options.values, None);
    choose_or_detect(second, "Written as", "Fractions or per cent", &mut options.scale, None);
    let units = [SizeUnit::Objects, SizeUnit::Bytes]
        .into_iter()
        .chain([512, 1 << 10, 4 << 10, 16 << 10, 64 << 10, 1 << 20, 1 << 30].map(SizeUnit::Blocks));
    let units = std::iter::once((None, "As the file says".to_owned(), ""))
        .chain(units.map(|unit| (Some(unit), unit.describe(), "")));
    choose_among(second, "Sizes count", "What one step of the size column is", &mut options.unit, units.collect());
}

/// The columns of a key such as `2+3`. One that is given by name stays whole, since a name may hold a plus.
fn key_parts(key: Option<&Column>) -> Vec<Column> {
    let numbers = |key: &Column| -> Option<Vec<Column>> {
        let Column::Name(name) = key else { return None };
        name.split('+').map(|part| part.parse().ok().map(Column::Number)).collect()
    };
    key.map(|key| numbers(key).unwrap_or_else(|| vec![key.clone()])).unwrap_or_default()
}

fn column_choices(ui: &mut Ui, trace: &mut TraceOptions, preview: &Preview) {
    let pick = |ui: &mut Ui, label: &str, role: &str, help: &str, column: &mut Option<Column>| {
        let found = preview
            .reading
            .iter()
            .flat_map(|reading| &reading.columns)
            .find(|(own, _)| own == role && column.is_none());
        let unset = found.map_or_else(
            || if preview.reading.is_some() && column.is_none() { "None" } else { "Detect" }.to_owned(),
            |(_, name)| name.clone(),
        );
        let named =
            preview.columns.iter().zip(1..).map(|(name, number)| (Some(Column::Number(number)), name.clone(), ""));
        choose_among(
            ui,
            label,
            help,
            column,
            std::iter::once((None, unset, "What the file's layout suggests")).chain(named).collect(),
        )
    };
    let pick_nth = |ui: &mut Ui, label: &str, role: &str, help: &str, columns: &mut Vec<Column>, index: usize| {
        let mut column: Option<Column> = columns.get(index).cloned();
        if pick(ui, label, role, help, &mut column) {
            columns.truncate(index);
            columns.extend(column);
        }
    };
    let mut key: Vec<Column> = key_parts(trace.key_column.as_ref());
    let before: Vec<Column> = key.clone();
    pick_nth(ui, "Key", "key", "The column that names the object, or its address", &mut key, 0);
    for index in 1..=before.len().min(MAX_KEY_PARTS - 1) {
        let label: String = format!("Key, part {}", index + 1);
        pick_nth(ui, &label, "", "A further column, if one alone does not name the object", &mut key, index);
    }
    if key != before {
        let name = |part: &Column| match part {
            Column::Number(number) => number.to_string(),
            Column::Name(name) => name.clone(),
        };
        trace.key_column = (!key.is_empty()).then(|| Vec::from_iter(key.iter().map(name)).join("+").as_str().into());
    }
    pick_nth(ui, "Size", "size", "The column of request sizes", &mut trace.size_columns, 0);
    if !trace.size_columns.is_empty() {
        pick_nth(ui, "Plus size", "", "A second column to add to the size", &mut trace.size_columns, 1);
    }
    pick(ui, "Time", "time", "The column of timestamps", &mut trace.time_column);
    pick(ui, "Operation", "op", "The column that tells reads from writes", &mut trace.op_column);
    pick(
        ui,
        "TTL",
        "ttl",
        "The column of times to live, in seconds. It is used where gets are scored",
        &mut trace.ttl_column,
    );
    pick_nth(
        ui,
        "Volume",
        // The first parts of a key are read as its volume, and are shown above already.
        if key.len() > 1 { "" } else { "volume" },
        "The column that names the disk or host that a key belongs to",
        &mut trace.volume_columns,
        0,
    );
    let units = |choices: &[(u64, &str)]| {
        choices.iter().map(|&(bytes, title)| (NonZeroU64::new(bytes), title.to_owned(), "")).collect()
    };
    let addresses = [(0, "By column name"), (1, "Byte offsets"), (512, "512-byte sectors"), (4096, "4 KiB pages")];
    choose_among(
        ui,
        "Keys are",
        "Whether keys are addresses, and in what steps",
        &mut trace.address_unit,
        units(&addresses),
    );
    let sizes =
        [(0, "Usual for the format"), (1, "Bytes"), (512, "512-byte sectors"), (1024, "KiB"), (4096, "4 KiB pages")];
    choose_among(ui, "Sizes count", "What one step of the size column is", &mut trace.size_unit, units(&sizes));
}

fn computing(ui: &mut Ui, options: &mut MrcOptions) {
    choose(ui, "Capacity in", &mut options.unit);
    let rates = [0.1, 0.01, 0.001, 0.0001].map(|rate| {
        (
            Sampling::Rate(rate),
            format!("{}% of the keys", format_significant(rate * 100.0, 2)),
            "SHARDS at a fixed rate",
        )
    });
    let budgets = [8192, 65_536].into_iter().filter_map(NonZeroUsize::new).map(|keys| {
        (Sampling::Keys(keys), format!("At most {} keys", format_count(keys.get() as f64)), "SHARDS in fixed memory")
    });
    let plain = [
        (Sampling::Auto, "Automatic".to_owned(), "Exact where that is affordable"),
        (Sampling::Rate(1.0), "Exact".to_owned(), "Every key, whatever it costs"),
    ];
    choose_among(
        ui,
        "Sampling",
        "Looking at a share of the keys is much faster, and gives an error band",
        &mut options.sampling,
        plain.into_iter().chain(rates).chain(budgets).collect(),
    );
    let counts = [16, 50, 100, 400]
        .into_iter()
        .filter_map(NonZeroUsize::new)
        .map(|count| (Sizes::Even(count), format!("{count}, evenly spaced"), ""));
    let by_iris = [16, 32].into_iter().filter_map(NonZeroUsize::new).map(|count| {
        (Sizes::Iris(count), format!("{count}, chosen by IRIS"), "One at a time, where the curve changes most")
    });
    let automatic = (
        Sizes::Auto,
        "Automatic".to_owned(),
        "Every step for LRU; otherwise about a hundred, closer together on cliffs",
    );
    choose_among(
        ui,
        "Cache sizes",
        "The sizes at which caches are simulated",
        &mut options.sizes,
        std::iter::once(automatic).chain(counts).chain(by_iris).collect(),
    );
    servers::assumptions(ui, options);
    servers::configuration(ui, options);
}
