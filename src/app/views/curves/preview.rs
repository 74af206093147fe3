//! The dialog that shows a figure before it is exported.

use super::export::{figure, title_of};
use super::plotted::Plotted;
use crate::app::context::{Derived, PathKind, ViewContext, image_of};
use crate::app::widgets::{buttons_or_enter, modal, note, segmented_among};
use crate::base::named::Named;
use crate::figure::{Figure, PageLayout};
use crate::session::CurveLayout;
use egui::{ColorImage, Context, TextEdit, TextureHandle, Ui, vec2};

const PREVIEW_HEIGHT: f32 = 440.0;
/// The width and the plot's height, with a name and a use.
const SIZES: [([f32; 2], &str, &str); 3] = [
    ([560.0, 300.0], "Column", "1,120 pixels wide as PNG: for a paper, where the type must stay readable"),
    ([900.0, 440.0], "Page", "1,800 pixels wide as PNG"),
    ([1200.0, 500.0], "Slide", "2,400 pixels wide as PNG"),
];

#[derive(Default)]
pub(super) struct Preview {
    pub(super) is_open: bool,
    /// The title is `None` until the user types one.
    title: Option<String>,
    size: Option<[f32; 2]>,
    /// By the page_layout and the session's edition.
    image: Derived<(PageLayout, u64), ColorImage>,
    texture: Option<((PageLayout, u64), TextureHandle)>,
}

impl Preview {
    pub(super) fn open(&mut self) {
        *self = Self { is_open: true, size: self.size, ..Self::default() };
    }

    pub(super) fn page_layout(&self, context: &mut ViewContext<'_>) -> PageLayout {
        let [width, plot_height] = self.size.unwrap_or(SIZES[1].0);
        let usual = |context: &mut ViewContext<'_>| match context.session.view.layout {
            CurveLayout::SideBySide => format!("{} of each trace", context.session.view.values.title()),
            _ => Plotted::new(context).map(|plotted| title_of(&plotted)).unwrap_or_default(),
        };
        PageLayout {
            title: self.title.clone().filter(|_| self.is_open).unwrap_or_else(|| usual(context)),
            width,
            plot_height,
        }
    }

    pub(super) fn show(
        &mut self,
        egui_ctx: &Context,
        context: &mut ViewContext<'_>,
        plotted: Option<&Plotted<'_>>,
        filter: &str,
    ) {
        let Some(plotted) = plotted.filter(|_| self.is_open) else { return self.is_open = false };
        let page_layout = self.page_layout(context);
        self.is_open = modal(egui_ctx, "Export the figure", 820.0, |ui| {
            self.controls(ui, page_layout.clone());
            self.picture(ui, context, &page_layout, |context| figure(context, plotted, &page_layout, filter));
            let choices = [
                ("Export…", "Write it as SVG or PNG, or its data as CSV"),
                ("Copy", "Copy it to the clipboard as a picture"),
            ];
            let choice = buttons_or_enter(ui, "Cancel", &choices);
            match choice.flatten().and_then(|index| Some((index, figure(context, plotted, &page_layout, filter)?))) {
                Some((0, figure)) => context.export_figure_as(PathKind::NewFileOfSource(".svg"), figure),
                Some((_, figure)) => context.copy_figure(egui_ctx, figure),
                None => {}
            }
            choice.is_none()
        });
    }

    fn controls(&mut self, ui: &mut Ui, mut page_layout: PageLayout) {
        ui.horizontal(|ui| {
            ui.label("Title");
            let edit =
                TextEdit::singleline(&mut page_layout.title).margin(4).desired_width(ui.available_width() - 240.0);
            if ui.add(edit).accessible_name("Title of the figure").changed() {
                self.title = Some(page_layout.title);
            }
            ui.label("Size");
            self.size = segmented_among(ui, [page_layout.width, page_layout.plot_height], SIZES).or(self.size);
        });
    }

    fn picture(
        &mut self,
        ui: &mut Ui,
        context: &mut ViewContext<'_>,
        page_layout: &PageLayout,
        figure: impl FnOnce(&mut ViewContext<'_>) -> Option<Figure>,
    ) {
        let key = (page_layout.clone(), context.session.edition());
        let jobs = context.jobs;
        self.image.update(jobs, "Drawing the figure", key.clone(), |_| {
            let figure = figure(context);
            move |_: &_| figure.as_ref().map_or(Ok(ColorImage::filled([1, 1], egui::Color32::WHITE)), image_of)
        });
        let longest = ui.input(|input| input.max_texture_side);
        if let Some(image) =
            self.image.value_for(&key).filter(|_| self.texture.as_ref().is_none_or(|(shown, _)| *shown != key))
        {
            // A very long page_layout is shown from its top.
            let top = image.region_by_pixels([0, 0], image.size.map(|side| side.min(longest)));
            self.texture = Some((
                key,
                ui.ctx().load_texture(
                    "figure",
                    top,
                    egui::TextureOptions::LINEAR.with_mipmap_mode(Some(egui::TextureFilter::Linear)),
                ),
            ));
        }
        let room = vec2(ui.available_width(), PREVIEW_HEIGHT.min(ui.ctx().content_rect().height() - 220.0));
        ui.allocate_ui_with_layout(room, egui::Layout::centered_and_justified(egui::Direction::TopDown), |ui| {
            match (&self.texture, self.image.error()) {
                (_, Some(error)) => note(ui, error.cause_in_words()),
                (Some((_, texture)), _) => {
                    ui.add(egui::Image::new(texture).fit_to_exact_size(room).alt_text("Preview of the figure"))
                }
                (None, None) => note(ui, "Drawing…"),
            }
        });
    }
}
