//! Colours by role, the type scale and spacing, for the dark and the light theme.

use egui::epaint::text::{FontInsert, FontPriority, InsertFontFamily};
use egui::{
    Color32, Context, CornerRadius, FontData, FontFamily, FontId, Frame, Stroke, TextStyle, Theme, Ui, Visuals, vec2,
};

use crate::figure::{Colour, REGULAR_FONT, SEMIBOLD_FONT};

/// The sizes that text comes in, in points.
pub(super) mod text_size {
    /// Ticks and column headings.
    pub(in crate::app) const CAPTION: f32 = 11.5;
    /// Notes, legends and labels within a card.
    pub(in crate::app) const SMALL: f32 = 12.0;
    pub(in crate::app) const BODY: f32 = 13.0;
    /// Titles, and the lesser figures of a card.
    pub(in crate::app) const TITLE: f32 = 16.0;
    pub(in crate::app) const HEADLINE: f32 = 20.0;
    /// An answer.
    pub(in crate::app) const FIGURE: f32 = 30.0;
}

/// The distances between things, in points.
pub(super) mod space {
    /// Between the lines of one thought.
    pub(in crate::app) const TIGHT: f32 = 4.0;
    /// Between controls.
    pub(in crate::app) const GAP: f32 = 8.0;
    /// Inside a panel or a card.
    pub(in crate::app) const PADDING: f32 = 12.0;
    /// The height of a control.
    pub(in crate::app) const ROW: f32 = 24.0;
}

pub(super) struct Palette {
    pub(super) panel: Color32,
    pub(super) card: Color32,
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
            card: rgb(if is_dark { 0x242a33 } else { 0xffffff }),
            control: rgb(if is_dark { 0x2f3743 } else { 0xe9ecf1 }),
            hover: rgb(if is_dark { 0x363e4b } else { 0xdbe0e8 }),
            on_accent: rgb(if is_dark { 0x0b1622 } else { 0xffffff }),
            selection: rgb(if is_dark { 0x22405c } else { 0xd3e6f8 }),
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

    /// The panel with a hint of `colour`, behind a notice.
    pub(super) fn tinted(&self, colour: Color32) -> Color32 {
        self.panel.lerp_to_gamma(colour, 0.13)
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

pub(super) fn body_font() -> FontId {
    FontId::proportional(text_size::BODY)
}

pub(super) fn small_font() -> FontId {
    FontId::proportional(text_size::SMALL)
}

pub(super) fn caption_font() -> FontId {
    FontId::proportional(text_size::CAPTION)
}

/// Fonts take effect a frame after they are added, and the first frame must not fail.
fn if_loaded(ui: &Ui, family: FontFamily) -> Option<FontFamily> {
    ui.fonts(|fonts| fonts.definitions().families.contains_key(&family)).then_some(family)
}

pub(super) fn bold_font(ui: &Ui, size: f32) -> FontId {
    FontId::new(size, if_loaded(ui, bold_family()).unwrap_or(FontFamily::Proportional))
}

/// `None` in the first frame.
pub(super) fn icon_font(ui: &Ui) -> Option<FontId> {
    if_loaded(ui, icon_family()).map(|family| FontId::new(14.0, family))
}

fn bold_family() -> FontFamily {
    FontFamily::Name("semibold".into())
}

/// Inter has glyphs of its own at the icons' code points, so they cannot share a family.
fn icon_family() -> FontFamily {
    FontFamily::Name("icons".into())
}

pub(super) fn side_frame(ui: &Ui) -> Frame {
    Frame::new().fill(palette(ui).panel).inner_margin(space::PADDING)
}

pub(super) fn canvas_frame(ui: &Ui) -> Frame {
    side_frame(ui).fill(palette(ui).canvas)
}

pub(super) fn install(egui_ctx: &Context) {
    for (name, bytes, family) in [
        ("Inter", REGULAR_FONT, FontFamily::Proportional),
        ("Inter SemiBold", SEMIBOLD_FONT, bold_family()),
        ("Lucide", lucide_icons::LUCIDE_FONT_BYTES, icon_family()),
    ] {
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
            (TextStyle::Small, caption_font()),
        ]);
        style.spacing.item_spacing = vec2(space::GAP, 6.0);
        style.spacing.button_padding = vec2(9.0, 4.0);
        style.spacing.interact_size.y = space::ROW;
        style.spacing.slider_rail_height = 4.0;
        style.spacing.combo_height = 480.0;
        style.spacing.tooltip_width = 340.0;
        style.spacing.indent = 14.0;
        style.spacing.scroll.floating_allocated_width = 0.0;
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
        (&mut widgets.inactive, palette.control, palette.text, palette.line),
        (&mut widgets.hovered, palette.hover, palette.strong, palette.hover),
        (&mut widgets.active, palette.hover, palette.strong, palette.accent),
        (&mut widgets.open, palette.hover, palette.strong, palette.hover),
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

#[cfg(test)]
mod tests {
    use super::*;

    /// As WCAG 2 defines it.
    fn contrast(one: Color32, other: Color32) -> f32 {
        let [one, other] = [one, other].map(egui::Rgba::from).map(|c| 0.2126 * c.r() + 0.7152 * c.g() + 0.0722 * c.b());
        (one.max(other) + 0.05) / (one.min(other) + 0.05)
    }

    #[test]
    fn every_colour_of_text_meets_wcag_aa_on_every_background() {
        for (theme, p) in [("dark", DARK), ("light", LIGHT)] {
            let notices = [p.error, p.warning, p.accent, p.weak].map(|colour| p.tinted(colour));
            for back in [p.panel, p.card, p.canvas, p.grid, p.control, p.hover, p.selection].into_iter().chain(notices)
            {
                for text in [p.text, p.strong, p.weak, p.accent, p.good, p.warning, p.error, p.label] {
                    assert!(contrast(text, back) >= 4.5, "{theme}: {text:?} on {back:?} is {}", contrast(text, back));
                }
            }
            assert!(contrast(p.on_accent, p.accent) >= 4.5, "{theme}");
        }
    }

    #[test]
    fn every_series_stands_out_from_the_canvas() {
        for (is_dark, palette) in [(true, DARK), (false, LIGHT)] {
            for index in 0..Colour::SERIES {
                assert!(contrast(opaque(Colour::series(index), is_dark), palette.canvas) >= 3.0, "{index}");
            }
        }
    }
}
