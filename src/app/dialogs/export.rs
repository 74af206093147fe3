//! The one way out: a view's picture with its preview, and the tables and files that go with that view.

use egui::{Align, Button, ColorImage, Context, Layout, TextEdit, TextureHandle, Ui, vec2};

use crate::app::context::{Action, Command, Derived, PathKind, View, ViewContext, image_of};
use crate::app::theme::space;
use crate::app::widgets::{buttons_or_enter, empty_state, key_names_switch, modal, note, section_gap, segmented_among};
use crate::base::remedy::capitalised;
use crate::figure::{Figure, PageLayout, Plot};
use crate::session::Tab;

const LIST_WIDTH: f32 = 150.0;
const HEIGHT: f32 = 480.0;
/// The width and the plot's height, with a name and a use.
const SIZES: [([f32; 2], &str, &str); 3] = [
    ([560.0, 300.0], "Column", "1,120 pixels wide as PNG: for a paper, where the type must stay readable"),
    ([900.0, 440.0], "Page", "1,800 pixels wide as PNG"),
    ([1200.0, 500.0], "Slide", "2,400 pixels wide as PNG"),
];
const FORMATS: [(&str, &str, &str); 3] = [
    (".svg", "SVG", "A drawing that stays sharp, with its text kept as text"),
    (".png", "PNG", "A picture of pixels"),
    (".csv", "CSV", "The plotted numbers"),
];

/// What a preview is of: the layout, and the session's edition.
type PreviewKey = (PageLayout, u64);

/// The size and the format, which are kept for the next export.
#[derive(Clone, Copy)]
struct Choices {
    size: [f32; 2],
    ending: &'static str,
}

pub(in crate::app) struct ExportDialog {
    /// One of a view's smaller plots, in place of its main picture.
    plot: Option<Plot<'static>>,
    /// `None` is the picture.
    chosen: Option<Command>,
    /// `None` until the user types one.
    title: Option<String>,
    image: Derived<PreviewKey, Option<ColorImage>>,
    texture: Option<(PreviewKey, TextureHandle)>,
}

impl ExportDialog {
    pub(super) fn new(plot: Option<Plot<'static>>) -> Self {
        Self { plot, chosen: None, title: None, image: Derived::default(), texture: None }
    }

    fn figure(&self, context: &mut ViewContext<'_>, view: &mut dyn View, page_layout: &PageLayout) -> Option<Figure> {
        match &self.plot {
            Some(plot) => Some(plot.figure_on(page_layout)),
            None => view.figure(context, page_layout),
        }
    }

    pub(super) fn show(&mut self, egui_ctx: &Context, context: &mut ViewContext<'_>, view: &mut dyn View) -> bool {
        let id = egui::Id::unique("export choices");
        let mut choices: Choices =
            egui_ctx.data(|data| data.get_temp(id)).unwrap_or(Choices { size: SIZES[1].0, ending: FORMATS[0].0 });
        let usual_title: Option<String> =
            if self.plot.is_some() { Some(String::new()) } else { view.figure_title(context) };
        let [width, plot_height] = choices.size;
        let title: String = self.title.clone().or(usual_title.clone()).unwrap_or_default();
        let page_layout = PageLayout { title, width, plot_height };
        let is_open: bool = modal(egui_ctx, "Export", 940.0, |ui| {
            let height: f32 = HEIGHT.min(egui_ctx.content_rect().height() - 170.0);
            ui.horizontal_top(|ui| {
                if self.plot.is_none() {
                    ui.allocate_ui_with_layout(
                        vec2(LIST_WIDTH, height),
                        Layout::top_down_justified(Align::Min),
                        |ui| self.list(ui, context),
                    );
                }
                ui.allocate_ui_with_layout(vec2(ui.available_width(), height), Layout::top_down(Align::Min), |ui| {
                    ui.set_min_size(ui.available_size());
                    match self.chosen {
                        Some(command) => empty_state(ui, &name_of(command), &format!("{}.", command.help()), |_| {}),
                        None => {
                            self.controls(ui, usual_title.is_some().then_some(&page_layout), &mut choices);
                            self.preview(ui, context, view, &page_layout);
                        }
                    }
                });
            });
            self.buttons(ui, context, view, &page_layout, choices.ending)
        });
        egui_ctx.data_mut(|data| data.insert_temp(id, choices));
        is_open
    }

    fn list(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        ui.spacing_mut().item_spacing.y = 2.0;
        if ui.add(Button::selectable(self.chosen.is_none(), "Picture")).on_hover_text("What is on screen").clicked() {
            self.chosen = None;
        }
        for &command in
            Command::exports_of(context.session.view.tab).iter().filter(|command| command.is_enabled(context))
        {
            let button = Button::selectable(self.chosen == Some(command), name_of(command));
            if ui.add(button).on_hover_text(command.help()).clicked() {
                self.chosen = Some(command);
            }
        }
        let (session, hides_names) = (context.session, context.session.document().hides_key_names);
        if session.view.tab == Tab::Curves
            && (session.view.group_page.is_some() || session.holds_key_names() || hides_names)
        {
            section_gap(ui);
            key_names_switch(ui, context);
            note(
                ui,
                if hides_names {
                    "Groups go by a hash, and no key is listed."
                } else {
                    "The picture holds the names of groups, and the report those of keys too."
                },
            );
        }
    }

    /// `page_layout` is `None` for a picture that takes no title or size.
    fn controls(&mut self, ui: &mut Ui, page_layout: Option<&PageLayout>, choices: &mut Choices) {
        ui.allocate_ui_with_layout(
            vec2(ui.available_width(), space::ROW),
            Layout::right_to_left(Align::Center),
            |ui| {
                choices.ending = segmented_among(ui, choices.ending, FORMATS).unwrap_or(choices.ending);
                ui.weak("Format");
                let Some(page_layout) = page_layout else { return };
                choices.size = segmented_among(ui, choices.size, SIZES).unwrap_or(choices.size);
                ui.weak("Size");
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    ui.weak("Title");
                    let mut title: String = page_layout.title.clone();
                    let edit = TextEdit::singleline(&mut title).margin(4).desired_width(ui.available_width());
                    if ui.add(edit).accessible_name("Title of the figure").changed() {
                        self.title = Some(title);
                    }
                });
            },
        );
    }

    fn preview(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, view: &mut dyn View, page_layout: &PageLayout) {
        let key: PreviewKey = (page_layout.clone(), context.session.edition());
        let mut image = std::mem::take(&mut self.image);
        image.update(context.jobs, "Drawing the figure", key.clone(), |_| {
            let figure: Option<Figure> = self.figure(context, view, page_layout);
            move |_: &_| figure.as_ref().map(image_of).transpose()
        });
        self.image = image;
        let is_stale: bool = self.texture.as_ref().is_none_or(|(shown, _)| *shown != key);
        if let Some(image) = self.image.value_for(&key).and_then(Option::as_ref).filter(|_| is_stale) {
            // A very long page is shown from its top.
            let longest: usize = ui.input(|input| input.max_texture_side);
            let top = image.region_by_pixels([0, 0], image.size.map(|side| side.min(longest)));
            let options = egui::TextureOptions::LINEAR.with_mipmap_mode(Some(egui::TextureFilter::Linear));
            self.texture = Some((key, ui.ctx().load_texture("figure", top, options)));
        }
        let room = ui.available_size();
        ui.centered_and_justified(|ui| match (&self.texture, self.image.result()) {
            (_, Some(Err(error))) => note(ui, error.cause_in_words()),
            (_, Some(Ok(None))) => note(ui, "There is no picture here to export."),
            (Some((_, texture)), _) => {
                ui.add(egui::Image::new(texture).fit_to_exact_size(room).alt_text("Preview of the figure"))
            }
            (None, _) => note(ui, "Drawing…"),
        });
    }

    /// Returns whether the dialog stays open.
    fn buttons(
        &self,
        ui: &mut Ui,
        context: &mut ViewContext<'_>,
        view: &mut dyn View,
        page_layout: &PageLayout,
        ending: &'static str,
    ) -> bool {
        let all = [("Export…", "Choose where to write it"), ("Copy", "Copy it to the clipboard as a picture")];
        let choice = buttons_or_enter(ui, "Cancel", &all[..if self.chosen.is_some() { 1 } else { 2 }]);
        let Some(Some(button)) = choice else { return choice.is_none() };
        if let Some(command) = self.chosen {
            context.act(Action::Command(command));
            return false;
        }
        let is_of_source: bool = matches!(context.session.view.tab, Tab::Curves | Tab::Tiers | Tab::Label);
        let kind = if is_of_source { PathKind::NewFileOfSource(ending) } else { PathKind::NewFile(ending) };
        match self.figure(context, view, page_layout) {
            Some(figure) if button == 0 => context.export_figure(kind, figure),
            Some(figure) => context.copy_figure(ui.ctx(), figure),
            None => context.tell("There is no picture to export yet"),
        }
        false
    }
}

/// `Knees`, for `Export knees…`.
fn name_of(command: Command) -> String {
    capitalised(command.title().trim_start_matches("Export ").trim_end_matches('…'))
}
