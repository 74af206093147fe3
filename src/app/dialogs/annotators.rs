//! The list of annotators, to rename, merge or delete.

use egui::{Align, Context, Layout, ScrollArea, Ui};

use super::{buttons, modal};
use crate::app::context::ViewContext;
use crate::app::widgets::{Typed, note, primary};
use crate::base::units::counted;
use crate::label::{Annotator, Delivery, LabelBook, Truth};
use crate::session::Gesture;

pub(super) fn show(egui_ctx: &Context, context: &mut ViewContext<'_>) -> bool {
    modal(egui_ctx, "Annotators", 620.0, |ui| {
        let book: &LabelBook = &context.session.document().labels;
        ScrollArea::vertical().max_height(340.0).show(ui, |ui| {
            for name in book.annotators() {
                ui.push_id(name, |ui| ui.horizontal(|ui| row(ui, context, book, name)));
            }
        });
        note(ui, "Type over a name to change it. Undo takes back any of this.");
        buttons(ui, "Close", &[]).is_none()
    })
}

fn row(ui: &mut Ui, context: &mut ViewContext<'_>, book: &LabelBook, name: &Annotator) {
    let help = "Type a new name. One that is taken merges the two";
    let field = Typed { name: &format!("Name of {name}"), help, shown: Some(name.0.clone()), hint: "" };
    let new_name = field.inline(ui, 200.0, |text| Ok(Annotator(text.to_owned())));
    let mut heir: Option<Annotator> = new_name.flatten().map(|new| {
        let taken = book.annotators().into_iter().find(|other| *other != name && other.is_spelling_of(&new));
        taken.cloned().unwrap_or(new)
    });
    ui.weak(format!("{} done", counted(book.work_of(name).filter(|work| work.is_finished()).count(), "curve")));
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        if ui
            .button("Delete")
            .accessible_name(format!("Delete {name}"))
            .on_hover_text("Remove all their labels")
            .clicked()
        {
            delete(context, name.clone());
        }
        let others: Vec<&Annotator> = book.annotators().into_iter().filter(|other| *other != name).collect();
        let help = "Make their labels another's. You are asked where both have labelled a curve";
        if let Some(&(_, original)) = book.twins().iter().find(|(twin, _)| *twin == name) {
            if ui.add(primary(ui, &format!("Merge into {original}"))).on_hover_text(help).clicked() {
                heir = Some(original.clone());
            }
        } else if !others.is_empty() {
            let menu = ui.menu_button("Merge into…", |ui| {
                others.into_iter().filter(|other| ui.button(&other.0).clicked()).last()
            });
            menu.response.on_hover_text(help);
            heir = heir.take().or(menu.inner.flatten().cloned());
        }
    });
    if let Some(heir) = heir.filter(|heir| heir != name) {
        let delivery = Delivery::handing_over(name, &heir);
        context.change(|workspace| workspace.deliver(delivery));
    }
}

fn delete(context: &mut ViewContext<'_>, name: Annotator) {
    context.tell(format!("Deleted the labels of \"{name}\". Undo brings them back"));
    context.edit(Gesture::Single, move |document| {
        document.labels.delete(&name);
        if document.truth == Truth::Annotator(name) {
            document.truth = Truth::default();
        }
    });
}
