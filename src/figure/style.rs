//! Fonts, series colours and marker shapes.

use std::f32::consts::TAU;

use crate::knee::Method;

pub(crate) const REGULAR_FONT: &[u8] = include_bytes!("../../assets/fonts/Inter-Regular.otf");
pub(crate) const SEMIBOLD_FONT: &[u8] = include_bytes!("../../assets/fonts/Inter-SemiBold.otf");

pub(crate) type Rgb = [u8; 3];

/// After Okabe and Ito, and Tol: distinct under the common kinds of colour blindness.
const ON_LIGHT: [Rgb; 8] = [
    [0, 114, 178],
    [213, 94, 0],
    [0, 146, 106],
    [190, 100, 156],
    [176, 130, 0],
    [62, 164, 222],
    [102, 78, 180],
    [96, 104, 116],
];
const ON_DARK: [Rgb; 8] = [
    [86, 170, 240],
    [245, 140, 60],
    [52, 196, 152],
    [226, 142, 190],
    [230, 208, 84],
    [158, 222, 244],
    [168, 148, 245],
    [178, 184, 194],
];

/// The colour of a series, and whether it is dashed because the colours have run out.
pub(crate) fn series_colour(index: usize, is_on_dark: bool) -> (Rgb, bool) {
    ((if is_on_dark { ON_DARK } else { ON_LIGHT })[index % ON_LIGHT.len()], (index / ON_LIGHT.len()) % 2 == 1)
}

/// Markers of overlaid methods nest, so that all show where they agree.
pub(crate) fn marker_radius(layer: usize) -> f32 {
    if layer == 0 { 5.5 } else { 7.0 + 3.0 * (layer as f32).powf(0.8) }
}

/// The corners of a method's marker around (0, 0), with y down.
pub(crate) fn marker_outline(method: Method, radius: f32) -> Vec<[f32; 2]> {
    let (corners, turn, outer, inner): (u8, f32, f32, f32) = match method {
        Method::Bend => (24, 0.0, 1.0, 1.0),
        Method::Z => (4, 0.0, 1.25, 1.25),
        Method::Curvature => (4, 0.125, 1.25, 1.25),
        Method::Dfdt => (3, 0.0, 1.35, 1.35),
        Method::Kneedle => (3, 0.5, 1.35, 1.35),
        Method::KneedleAll => (3, 0.25, 1.35, 1.35),
        Method::KneedleRec => (3, 0.75, 1.35, 1.35),
        Method::LMethod => (5, 0.0, 1.15, 1.15),
        Method::Menger => (10, 0.0, 1.45, 0.65),
        Method::Fusion => (8, 0.0, 1.5, 0.55),
        Method::AutoElbow => (8, 0.125, 1.5, 0.55),
    };
    (0..corners)
        .map(|corner| {
            let angle: f32 = TAU * (turn + f32::from(corner) / f32::from(corners));
            let reach: f32 = radius * if corner % 2 == 0 { outer } else { inner };
            [reach * angle.sin(), -reach * angle.cos()]
        })
        .collect()
}
