//! How wide text is in the font of the window and of exported figures.

use std::sync::LazyLock;

use skrifa::instance::{LocationRef, Size};
use skrifa::{FontRef, MetadataProvider};

use super::style::REGULAR_FONT;

/// The alphabets of Europe, punctuation, arrows and mathematical signs lie below this.
const MEASURED: u32 = 0x2300;
/// Any other character comes from another font, where it may well be square.
const OTHER_WIDTH: f32 = 1.0;

/// By code point, as shares of the font's size.
static ADVANCES: LazyLock<Vec<f32>> = LazyLock::new(|| {
    let Ok(font) = FontRef::new(REGULAR_FONT) else { return Vec::new() };
    let (glyphs, metrics) = (font.charmap(), font.glyph_metrics(Size::unscaled(), LocationRef::default()));
    let em: f32 = font.metrics(Size::unscaled(), LocationRef::default()).units_per_em.into();
    let advance = |code: u32| glyphs.map(code).and_then(|glyph| metrics.advance_width(glyph));
    (0..MEASURED).map(|code| advance(code).map_or(OTHER_WIDTH, |width| width / em)).collect()
});

/// At a font size of 1.
pub(super) fn width_of(text: &str) -> f32 {
    text.chars().map(|letter| ADVANCES.get(letter as usize).copied().unwrap_or(OTHER_WIDTH)).sum()
}
