//! The dialogs. One is open at a time.

mod annotators;
mod conflict;
mod delivery;
mod export;
mod import;
mod keys;
mod leaving;
mod palette;
mod path;
mod record;
mod servers;

pub(super) use conflict::ConflictQuestion;
use egui::Context;
pub(super) use leaving::LeavingQuestion;

use crate::app::context::{PathRequest, View, ViewContext};
use crate::app::desktop::FileDialogs;
use crate::app::widgets::{buttons, buttons_or_enter, buttons_with_help, modal};
use crate::figure::Plot;
use crate::label::{Delivery, LabelBook};
use crate::session::{Home, Source};

pub(super) enum Dialog {
    Path(Box<path::PathDialog>),
    Export(Box<export::ExportDialog>),
    Import(Box<import::ImportDialog>),
    RequestRate(Box<servers::RateQuestion>),
    Record(Box<record::RecordDialog>),
    Annotators,
    Delivery(Box<delivery::DeliveryQuestion>),
    Keys,
    Palette(palette::Palette),
    Conflict(Box<ConflictQuestion>),
}

impl Dialog {
    pub(super) fn path(context: &ViewContext<'_>, request: PathRequest, dialogs: &FileDialogs) -> Self {
        Self::Path(Box::new(path::PathDialog::new(context, request, dialogs)))
    }

    /// With no `plot`, it is about the view on screen.
    pub(super) fn export(plot: Option<Plot<'static>>) -> Self {
        Self::Export(Box::new(export::ExportDialog::new(plot)))
    }

    pub(super) fn import(source: &Source) -> Self {
        Self::Import(Box::new(import::ImportDialog::new(source)))
    }

    pub(super) fn duplicate(source: &Source) -> Self {
        Self::Import(Box::new(import::ImportDialog::for_copy(source)))
    }

    pub(super) fn request_rate(source: &Source) -> Self {
        Self::RequestRate(Box::new(servers::RateQuestion::new(source)))
    }

    /// `then_save` is the file that the labels come from, if the session is to be saved over it.
    pub(super) fn delivery(delivery: Delivery, known: &LabelBook, then_save: Option<Home>) -> Self {
        Self::Delivery(Box::new(delivery::DeliveryQuestion::new(delivery, known, then_save)))
    }

    /// Returns whether it stays open.
    pub(super) fn show(&mut self, egui_ctx: &Context, context: &mut ViewContext<'_>, view: &mut dyn View) -> bool {
        match self {
            Self::Export(dialog) => dialog.show(egui_ctx, context, view),
            Self::Path(dialog) => dialog.show(egui_ctx, context),
            Self::Import(dialog) => dialog.show(egui_ctx, context),
            Self::RequestRate(dialog) => dialog.show(egui_ctx, context),
            Self::Record(dialog) => dialog.show(egui_ctx, context),
            Self::Annotators => annotators::show(egui_ctx, context),
            Self::Delivery(question) => question.show(egui_ctx, context),
            Self::Palette(palette) => palette.show(egui_ctx, context),
            Self::Keys => modal(egui_ctx, "Keys and mouse", 900.0, |ui| {
                keys::show(ui);
                buttons(ui, "Close", &[]).is_none()
            }),

            Self::Conflict(question) => question.show(egui_ctx, context),
        }
    }
}
