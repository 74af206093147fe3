//! A look into one class: its sizes, its popularity and its own curve.

use std::sync::Arc;

use egui::{Context, Ui, vec2};

use crate::app::context::{Derived, ViewContext};
use crate::app::widgets::{buttons, diagram_row, modal, note, progress_bar, stats, warning};
use crate::base::progress::Progress;
use crate::base::units::{format_bytes, format_count, format_rough_percent};
use crate::figure::{Diagram, class_diagrams};
use crate::traffic::{Catalogue, ClassPortrait};

const PLOT_HEIGHT: f32 = 280.0;

pub(super) struct ClassDialog {
    name: String,
    catalogue: Arc<Catalogue>,
    portrait: Derived<(), (ClassPortrait, Vec<Diagram>)>,
}

impl ClassDialog {
    pub(super) fn new(name: &str, catalogue: Arc<Catalogue>) -> Self {
        Self { name: name.to_owned(), catalogue, portrait: Derived::default() }
    }

    /// Returns whether it stays open.
    pub(super) fn show(&mut self, egui_ctx: &Context, context: &mut ViewContext<'_>) -> bool {
        self.portrait.update(context.jobs, "Reading the class", (), |()| {
            let (name, catalogue) = (self.name.clone(), self.catalogue.clone());
            move |_: &Progress| {
                let class: ClassPortrait = catalogue.portrait(&name)?;
                let diagrams: Vec<Diagram> = class_diagrams(&class);
                Ok((class, diagrams))
            }
        });
        modal(egui_ctx, &format!("The class {}", self.name), 960.0, |ui| {
            match self.portrait.result() {
                Some(Ok((class, diagrams))) => contents(ui, context, class, diagrams),
                Some(Err(error)) => _ = warning(ui, &error.in_words()),
                None => progress_bar(ui, ui.available_width(), None),
            }
            buttons(ui, "Close", &[]).is_none()
        })
    }
}

fn contents(ui: &mut Ui, context: &mut ViewContext<'_>, class: &ClassPortrait, diagrams: &[Diagram]) {
    let facts = [
        ("Mean object", format_bytes(class.mean_object_bytes)),
        ("Requests for new objects", format_rough_percent(class.cold_share)),
        ("Its own rate", format!("{} req/s", format_count(class.requests_per_second.round().max(1.0)))),
    ];
    stats(ui, &facts);
    ui.add_space(10.0);
    ui.allocate_ui(vec2(ui.available_width(), PLOT_HEIGHT), |ui| diagram_row(ui, context, diagrams));
    let source: &str = if class.is_popularity_measured {
        "The popularity is that of the trace behind this class. A trace that is generated from a mix does not keep it; a twin does."
    } else {
        "This class has no popularity of its own. The plot shows that of a trace which is generated from it."
    };
    note(ui, source);
}
