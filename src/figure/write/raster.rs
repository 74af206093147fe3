//! Turns our SVG into pixels: for PNG files, and for the window's icon.

use resvg::{tiny_skia, usvg};

use crate::figure::parts::style::REGULAR_FONT;

fn render(svg: &str, scale: f32) -> Option<tiny_skia::Pixmap> {
    // Inter has the alphabets of Europe. A name in another script needs the system's fonts, which are slow to list.
    let needs_more = svg.contains(|c: char| c > '\u{52f}' && c.is_alphabetic());
    let mut options = usvg::Options::default();
    options.fontdb_mut().load_font_data(REGULAR_FONT.to_vec());
    if needs_more {
        options.fontdb_mut().load_system_fonts();
    }
    let tree = usvg::Tree::from_str(svg, &options).ok()?;
    let size = tree.size().to_int_size().scale_by(scale)?;
    let mut pixels = tiny_skia::Pixmap::new(size.width(), size.height())?;
    resvg::render(&tree, tiny_skia::Transform::from_scale(scale, scale), &mut pixels.as_mut());
    Some(pixels)
}

pub(crate) fn png(svg: &str) -> Option<Vec<u8>> {
    render(svg, 2.0)?.encode_png().ok()
}

/// An image's width and height, and its pixels as RGBA.
pub(crate) type Pixels = ([u32; 2], Vec<u8>);

pub(crate) fn pixels(svg: &str, scale: f32) -> Option<Pixels> {
    let image = render(svg, scale)?;
    let colours = image.pixels().iter().map(tiny_skia::PremultipliedColorU8::demultiply);
    let bytes = colours.flat_map(|colour| [colour.red(), colour.green(), colour.blue(), colour.alpha()]);
    Some(([image.width(), image.height()], bytes.collect()))
}

/// The application's square icon: the length of its side, and its pixels as RGBA.
pub(crate) fn icon() -> Option<(u32, Vec<u8>)> {
    pixels(include_str!("../../../assets/icon.svg"), 1.0).map(|([side, _], bytes)| (side, bytes))
}
