//! Colours by role, fonts and spacing, for the dark and the light theme.

use egui::epaint::text::{FontInsert, FontPriority, InsertFontFamily};
use egui::{
    Color32, Context, CornerRadius, FontData, FontFamily, FontId, Frame, Margin, Stroke, TextStyle, Theme, Ui, Visuals,
    vec2,
};

use crate::figure::{Colour, Pen, REGULAR_FONT, SEMIBOLD_FONT};

pub(super) struct Palette {
    pub(super) panel: Color32,
    /// Behind plots and text fields.
    pub(super) canvas: Color32,
    pub(super) control: Color32,
    pub(super) hover: Color32,
    pub(super) line: Color32,
    pub(super) grid: Color32,
    pub(super) text: Color32,
    pub(super) strong: Color32,
    pub(super) weak: Color32,
    pub(super) accent: Color32,
    pub(super) on_accent: Color32,
    pub(super) selection: Color32,
    pub(super) good: Color32,
    pub(super) warning: Color32,
    pub(super) error: Color32,
    /// The user's own labels.
    pub(super) label: Color32,
}

const fn rgb(hex: u32) -> Color32 {
    Color32::from_rgb((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

pub(super) const fn opaque(colour: Colour, is_dark: bool) -> Color32 {
    let [red, green, blue] = colour.rgb(is_dark);
    Color32::from_rgb(red, green, blue)
}

impl Palette {
    /// The colours that plots use too come from [`Colour`], so that an exported figure has the same.
    const fn new(is_dark: bool) -> Self {
        Self {
            panel: rgb(if is_dark { 0x1b1f26 } else { 0xf4f5f8 }),
            control: rgb(if is_dark { 0x2a303a } else { 0xe2e6ec }),
            hover: rgb(if is_dark { 0x363e4b } else { 0xd3d9e2 }),
            on_accent: rgb(if is_dark { 0x0b1622 } else { 0xffffff }),
            selection: rgb(if is_dark { 0x24425f } else { 0xcde3f6 }),
            canvas: opaque(Colour::CANVAS, is_dark),
            line: opaque(Colour::LINE, is_dark),
            grid: opaque(Colour::GRID, is_dark),
            text: opaque(Colour::TEXT, is_dark),
            strong: opaque(Colour::STRONG, is_dark),
            weak: opaque(Colour::WEAK, is_dark),
            accent: opaque(Colour::ACCENT, is_dark),
            good: opaque(Colour::GOOD, is_dark),
            warning: opaque(Colour::WARNING, is_dark),
            error: opaque(Colour::ERROR, is_dark),
            label: opaque(Colour::LABEL, is_dark),
        }
    }
}

const DARK: Palette = Palette::new(true);
const LIGHT: Palette = Palette::new(false);

pub(super) fn palette(ui: &Ui) -> &'static Palette {
    if ui.visuals().dark_mode { &DARK } else { &LIGHT }
}

/// A plot's colour in the current theme, at full strength.
pub(super) fn colour(ui: &Ui, colour: Colour) -> Color32 {
    opaque(colour, ui.visuals().dark_mode)
}

/// The colour of a series, and whether it is dashed.
pub(super) fn series(ui: &Ui, index: usize) -> (Color32, bool) {
    let pen = Pen::series(index, 1.0);
    (colour(ui, pen.colour), pen.is_dashed)
}

pub(super) fn body_font() -> FontId {
    FontId::proportional(13.0)
}

pub(super) fn small_font() -> FontId {
    FontId::proportional(11.5)
}

/// Fonts take effect a frame after they are added, and the first frame must not fail.
pub(super) fn bold_font(ui: &Ui, size: f32) -> FontId {
    let family = bold_family();
    FontId::new(
        size,
        if ui.fonts(|fonts| fonts.definitions().families.contains_key(&family)) {
            family
        } else {
            FontFamily::Proportional
        },
    )
}

fn bold_family() -> FontFamily {
    FontFamily::Name("semibold".into())
}

pub(super) fn side_frame(ui: &Ui) -> Frame {
    Frame::new().fill(palette(ui).panel).inner_margin(Margin::symmetric(12, 10))
}

pub(super) fn canvas_frame(ui: &Ui) -> Frame {
    side_frame(ui).fill(palette(ui).canvas)
}

pub(super) fn install(egui_ctx: &Context) {
    for (name, bytes, family) in
        [("Inter", REGULAR_FONT, FontFamily::Proportional), ("Inter SemiBold", SEMIBOLD_FONT, bold_family())]
    {
        egui_ctx.add_font(FontInsert::new(
            name,
            FontData::from_static(bytes),
            vec![InsertFontFamily { family, priority: FontPriority::Highest }],
        ));
    }
    egui_ctx.set_visuals_of(Theme::Dark, visuals(Visuals::dark(), &DARK));
    egui_ctx.set_visuals_of(Theme::Light, visuals(Visuals::light(), &LIGHT));
    egui_ctx.all_styles_mut(|style| {
        style.text_styles.extend([
            (TextStyle::Body, body_font()),
            (TextStyle::Button, body_font()),
            (TextStyle::Small, small_font()),
        ]);
        style.spacing.item_spacing = vec2(8.0, 6.0);
        style.spacing.button_padding = vec2(9.0, 4.0);
        style.spacing.interact_size.y = 24.0;
        style.spacing.slider_rail_height = 4.0;
        style.spacing.combo_height = 480.0;
        style.spacing.tooltip_width = 340.0;
        style.spacing.indent = 14.0;
        style.spacing.scroll.floating_allocated_width = 9.0;
        style.interaction.selectable_labels = false;
    });
}

fn visuals(mut visuals: Visuals, palette: &Palette) -> Visuals {
    visuals.panel_fill = palette.panel;
    visuals.window_fill = palette.panel;
    visuals.extreme_bg_color = palette.canvas;
    visuals.weak_text_color = Some(palette.weak);
    visuals.hyperlink_color = palette.accent;
    visuals.warn_fg_color = palette.warning;
    visuals.error_fg_color = palette.error;
    visuals.selection.bg_fill = palette.selection;
    visuals.selection.stroke = Stroke::new(1.0, palette.strong);
    visuals.window_stroke = Stroke::new(1.0, palette.line);
    visuals.window_corner_radius = CornerRadius::same(8);
    visuals.slider_trailing_fill = true;
    visuals.indent_has_left_vline = false;
    visuals.handle_shape = egui::style::HandleShape::Circle;
    let widgets = &mut visuals.widgets;
    for (state, fill, text, border) in [
        (&mut widgets.noninteractive, palette.panel, palette.text, palette.line),
        (&mut widgets.inactive, palette.control, palette.text, Color32::TRANSPARENT),
        (&mut widgets.hovered, palette.hover, palette.strong, Color32::TRANSPARENT),
        (&mut widgets.active, palette.hover, palette.strong, palette.accent),
        (&mut widgets.open, palette.hover, palette.strong, Color32::TRANSPARENT),
    ] {
        state.bg_fill = fill;
        state.weak_bg_fill = fill;
        state.fg_stroke = Stroke::new(1.3, text);
        state.bg_stroke = Stroke::new(1.0, border);
        state.corner_radius = CornerRadius::same(5);
        state.expansion = 0.0;
    }
    // Unticked boxes and the rails of sliders must stand out from the panel.
    visuals.widgets.inactive.bg_fill = palette.hover;
    visuals
}
