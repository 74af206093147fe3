//! The menus of a source and of its curves, and pasting a curve into the list.

use egui::{Popup, Response, Sense, TextEdit, Ui, WidgetInfo, vec2};

use super::colours::PENS;
use crate::app::context::{Action, Command, ViewContext};
use crate::app::theme;
use crate::app::widgets::{line_sample, note, pasted};
use crate::base::input::Input;
use crate::curve::{self, CurveOptions};
use crate::figure::{Colour, Pen};
use crate::session::{CurveId, Gesture, Loaded, OpenCurve, Source};

fn menu(popup: Popup<'_>, contents: impl FnOnce(&mut Ui)) {
    popup.close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside).show(|ui| {
        ui.set_width(220.0);
        contents(ui);
    });
}

fn is_chosen(ui: &mut Ui, text: &str, help: &str) -> bool {
    let is_clicked = ui.button(text).on_hover_text(help).clicked();
    if is_clicked {
        ui.close();
    }
    is_clicked
}

pub(super) fn of_source(popup: Popup<'_>, context: &mut ViewContext<'_>, source: &Source, has_own_colour: bool) {
    let id = source.id;
    menu(popup, |ui| {
        rename(ui, context, source);
        if has_own_colour {
            recolour(ui, context, CurveId::first_of(id), Colour::SERIES);
        }
        ui.separator();
        if source.can_be_read() && is_chosen(ui, "Reading options…", "Choose the format, columns, units and sampling")
        {
            context.act(Action::AskSettings(id));
        }
        let is_trace: bool = context.session.loaded(source).is_some_and(|loaded| loaded.trace.is_some());
        if is_trace && source.can_be_read() && is_chosen(ui, "Make a traffic class", Command::MakeClass.help()) {
            context.act(Action::Select(CurveId::first_of(id)));
            context.act(Action::Command(Command::MakeClass));
        }
        if let Some(path) = source.path().filter(|_| is_trace && context.live.run_of(source).is_none())
            && is_chosen(ui, "Follow as it grows", Command::Follow.help())
        {
            context.act(Action::Follow(path.to_owned()));
        }
        let help = "Open it once more, over this one, and choose how that copy is read";
        if source.can_be_read() && is_chosen(ui, "Duplicate with other options…", help) {
            context.act(Action::Duplicate(id));
        }
        if is_chosen(ui, "Remove", "Remove it from the sources. The file is not touched") {
            context.remove_source(id);
        }
    });
}

/// Among several sources, a curve has its source's colour.
pub(super) fn of_curve(
    response: &Response,
    context: &mut ViewContext<'_>,
    open: OpenCurve<'_>,
    is_among_sources: bool,
) {
    let id = open.source.id;
    menu(Popup::context_menu(response), |ui| {
        if is_among_sources {
            recolour(ui, context, CurveId::first_of(id), Colour::SERIES);
        } else {
            recolour(ui, context, open.id(), PENS);
        }
        if let Some(policy) = open.entry.policy
            && is_chosen(ui, "Remove", "Take this policy off the trace")
        {
            context.edit(Gesture::Single, move |document| {
                document.source_mut(id).into_iter().for_each(|source| source.policies.retain(|&other| other != policy));
            });
        }
    });
}

fn rename(ui: &mut Ui, context: &mut ViewContext<'_>, source: &Source) {
    note(ui, "Name");
    let draft = ui.scope_id().with("draft");
    let mut name: String = ui.data(|data| data.get_temp(draft)).unwrap_or_else(|| source.name.clone());
    let response = ui.add(TextEdit::singleline(&mut name).margin(4)).accessible_name("Name of the source");
    if response.changed() && !name.trim().is_empty() {
        let id = source.id;
        let name = name.trim().to_owned();
        context.edit(Gesture::Ongoing("name"), move |document| {
            document.source_mut(id).into_iter().for_each(|source| source.name.clone_from(&name))
        });
    }
    let has_focus = response.has_focus();
    ui.data_mut(|data| if has_focus { _ = data.insert_temp(draft, name) } else { data.remove::<String>(draft) });
    if response.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter)) {
        ui.close();
    }
}

fn recolour(ui: &mut Ui, context: &mut ViewContext<'_>, id: CurveId, pens: usize) {
    note(ui, "Colour");
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = vec2(1.0, 0.0);
        for pen in 0..pens {
            let (rect, response) = ui.allocate_exact_size(vec2(26.0, 20.0), Sense::click());
            response.widget_info(|| WidgetInfo::labeled(egui::Role::Button, true, format!("Colour {}", pen + 1)));
            if response.hovered() {
                ui.painter().rect_filled(rect, 4.0, theme::palette(ui).hover);
            }
            line_sample(ui, rect.shrink(4.0), Pen::series(pen, 5.0));
            if response.clicked() {
                let id = id.clone();
                context.look(move |view| view.give_colour(id, pen));
                ui.close();
            }
        }
    });
}

/// Takes text that is pasted while no field has the focus as a table of curves.
pub(super) fn take_pasted(ui: &Ui, context: &mut ViewContext<'_>) {
    let Some(text) = pasted(ui) else { return };
    let read = move |_: &_| {
        let input = Input::from_stream("the pasted text".as_ref(), Box::new(std::io::Cursor::new(text)))?;
        Ok(Loaded::of_file(curve::read_input(input, &CurveOptions::default())?, None))
    };
    context.start("Reading the pasted curve", read, |workspace, loaded| {
        let session = &mut *workspace.session;
        let is_free = |name: &String| session.document().sources.iter().all(|source| source.name != *name);
        let name = (1..).map(|number: u32| format!("Pasted {number}")).find(is_free).unwrap_or_default();
        session.view.overlaid.extend(session.selected_source().map(|source| source.id));
        session.add_detached(name, loaded);
    });
}
