//! What a trace of a language model's prompts does not say itself: what a token weighs, and how many run at once.

use std::num::NonZeroU64;

use egui::Ui;
use lucide_icons::Icon;

use super::{Fix, Level, Parsed, Trust, Typed, field, icon_button, without_thousands};
use crate::app::context::{Action, PathKind, ViewContext};
use crate::base::remedy::{Remedy, Warning};
use crate::base::units::{TypedSize, format_bytes};
use crate::session::Source;
use crate::trace::{PromptFacts, TraceOptions, bytes_per_token};

impl Trust {
    /// The doubt about a trace of prompts that could change a decision, if one is among its `warnings`.
    pub(in crate::app) fn of_prompts<'a>(warnings: impl Iterator<Item = &'a String>, source: &Source) -> Option<Self> {
        let remedies: Vec<Remedy> = warnings.filter_map(|text| Warning::of(text).remedy).collect();
        if remedies.contains(&Remedy::UsePrefixLru) {
            let fix: Option<Fix> = Fix::of_remedy(Some(Remedy::UsePrefixLru), source);
            return Some(Self::new(Level::Doubtful, "These are prompts, and this is no prefix cache").with_fix(fix));
        }
        let headline = "Played one conversation at a time. More at once need a far larger cache";
        remedies.contains(&Remedy::ChooseConversations).then(|| Self::new(Level::Doubtful, headline))
    }
}

fn parse_count(text: &str) -> Parsed<NonZeroU64> {
    without_thousands(text).parse().map_err(|_| "Type a whole number above 0.".to_owned())
}

fn read_again(context: &mut ViewContext<'_>, source: &Source, change: impl FnOnce(&mut TraceOptions)) {
    let mut settings = source.settings.clone();
    change(&mut settings.trace);
    context.act(Action::ReadAs(source.id, Box::new(settings)));
}

fn weigh_tokens(context: &mut ViewContext<'_>, source: &Source, bytes: Option<NonZeroU64>) {
    read_again(context, source, |options| (options.bytes_per_token, options.object_size) = (bytes, None));
}

pub(in crate::app) fn prompt_fields(ui: &mut Ui, context: &mut ViewContext<'_>, source: &Source, facts: PromptFacts) {
    if facts.block_tokens.is_none() || source.settings.trace.block_tokens.is_some() {
        let shown: Option<String> = facts.block_tokens.map(|tokens| tokens.to_string());
        let typed = Typed { name: "Tokens in a block", help: "How many tokens a block holds", shown, hint: "e.g. 512" };
        if let Some(tokens) = typed.labelled(ui, "Block tokens", parse_count) {
            read_again(context, source, |options| options.block_tokens = tokens);
        }
    }
    if facts.block_tokens.is_some() {
        token_size(ui, context, source, facts);
    }
    if let Some(at_once) = facts.conversations {
        let help = "How many conversations run at the same time. It decides how large a cache they need";
        let typed = Typed { name: "Conversations at once", help, shown: Some(at_once.to_string()), hint: "1" };
        if let Some(at_once) = typed.labelled(ui, "At once", parse_count) {
            read_again(context, source, |options| options.conversations = at_once);
        }
    }
}

fn token_size(ui: &mut Ui, context: &mut ViewContext<'_>, source: &Source, facts: PromptFacts) {
    let help = "What one token's keys and values weigh, over all layers and workers. With it, sizes are in GiB";
    let parse = |text: &str| {
        let bytes = without_thousands(text).parse::<TypedSize>().ok().and_then(|size| NonZeroU64::new(size.amount));
        bytes.ok_or("Type a size, such as 128 KiB.".to_owned())
    };
    let shown: Option<String> = facts.bytes_per_token.map(|bytes| format_bytes(bytes.get() as f64));
    field(ui, "Token size", help, |ui| {
        let width: f32 = ui.available_width() - ui.spacing().interact_size.y - 2.0 * ui.spacing().item_spacing.x;
        if let Some(bytes) =
            (Typed { name: "Size of a token", help, shown, hint: "e.g. 128 KiB" }).inline(ui, width, parse)
        {
            weigh_tokens(context, source, bytes);
        }
        if icon_button(ui, Icon::FolderOpen, "Open a model's config.json…", "Work it out from the model's config.json")
            .clicked()
        {
            let source: Source = source.clone();
            context.ask_path("Open a model's config.json", "Open", PathKind::Files, move |context, path| {
                match bytes_per_token(&path) {
                    Ok(bytes) => weigh_tokens(context, &source, Some(bytes)),
                    Err(error) => context.change(move |workspace| workspace.notices.error(error)),
                }
            });
        }
    });
}
