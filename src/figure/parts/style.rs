//! Fonts, colours by role, and pens.

pub(crate) const REGULAR_FONT: &[u8] = include_bytes!("../../../assets/fonts/Inter-Regular.otf");
pub(crate) const SEMIBOLD_FONT: &[u8] = include_bytes!("../../../assets/fonts/Inter-SemiBold.otf");

/// A colour's red, green and blue, each from 0 to 255.
pub(crate) type Rgb = [u8; 3];

/// After Okabe and Ito, and Tol: distinct under the common kinds of colour blindness.
const ON_LIGHT: [Rgb; 8] = [
    [0, 114, 178],
    [213, 94, 0],
    [0, 146, 106],
    [190, 100, 156],
    [176, 130, 0],
    [36, 150, 212],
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

/// Viridis, which rises evenly in lightness.
const RAMP: [[f32; 3]; 6] =
    [[72., 36., 117.], [62., 84., 140.], [41., 126., 142.], [36., 166., 133.], [112., 206., 87.], [244., 230., 40.]];

/// A colour named by its role, so that one description serves both themes. Files use the light one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Colour {
    on_light: Rgb,
    on_dark: Rgb,
    pub(crate) opacity: f32,
}

impl Colour {
    /// How many colours there are for series.
    pub(crate) const SERIES: usize = ON_LIGHT.len();
    /// Behind the plot.
    pub(crate) const CANVAS: Self = Self::themed(0xffffff, 0x12151a);
    pub(crate) const GRID: Self = Self::themed(0xe9ecf0, 0x242a33);
    /// Borders and walls.
    pub(crate) const LINE: Self = Self::themed(0xd5dae2, 0x303743);
    pub(crate) const TEXT: Self = Self::themed(0x262c36, 0xd3d8e0);
    pub(crate) const STRONG: Self = Self::themed(0x0c0f14, 0xf4f6f9);
    pub(crate) const WEAK: Self = Self::themed(0x535d6b, 0xa5aebb);
    pub(crate) const ACCENT: Self = Self::themed(0x0860a0, 0x6ab5f4);
    pub(crate) const GOOD: Self = Self::themed(0x006f50, 0x34c498);
    pub(crate) const WARNING: Self = Self::themed(0x835800, 0xe8bc4e);
    pub(crate) const ERROR: Self = Self::themed(0xb03218, 0xfa9480);
    /// The user's own labels, and whatever else calls for the user's attention.
    pub(crate) const LABEL: Self = Self::themed(0xa04a00, 0xf5a040);
    pub(crate) const WHITE: Self = Self::fixed([255; 3]);
    pub(crate) const BLACK: Self = Self::fixed([0; 3]);

    const fn themed(on_light: u32, on_dark: u32) -> Self {
        let [_, on_light @ ..] = on_light.to_be_bytes();
        let [_, on_dark @ ..] = on_dark.to_be_bytes();
        Self { on_light, on_dark, opacity: 1.0 }
    }

    /// The same in both themes, for what is drawn over a colour map.
    pub(crate) const fn fixed(rgb: Rgb) -> Self {
        Self { on_light: rgb, on_dark: rgb, opacity: 1.0 }
    }

    pub(crate) const fn series(index: usize) -> Self {
        Self { on_light: ON_LIGHT[index % ON_LIGHT.len()], on_dark: ON_DARK[index % ON_DARK.len()], opacity: 1.0 }
    }

    pub(crate) const fn faded(self, opacity: f32) -> Self {
        Self { opacity: self.opacity * opacity, ..self }
    }

    pub(crate) const fn opaque(self) -> Self {
        Self { opacity: 1.0, ..self }
    }

    pub(crate) const fn rgb(self, is_on_dark: bool) -> Rgb {
        if is_on_dark { self.on_dark } else { self.on_light }
    }
}

/// The pattern of a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dash {
    Solid,
    Even,
    Dotted,
    LongAndDot,
    Long,
    LongAndDots,
}

impl Dash {
    /// For telling lines of one colour apart. They start again when they run out.
    pub(crate) const fn nth(index: usize) -> Self {
        let all = [Self::Solid, Self::Even, Self::Dotted, Self::LongAndDot, Self::Long, Self::LongAndDots];
        all[index % all.len()]
    }

    /// The lengths of its strokes and gaps in turn, in screen points.
    pub(crate) const fn lengths(self) -> &'static [f32] {
        match self {
            Self::Solid => &[],
            Self::Even => &[7.0, 4.0],
            Self::Dotted => &[2.0, 3.0],
            Self::LongAndDot => &[10.0, 3.0, 2.0, 3.0],
            Self::Long => &[18.0, 6.0],
            Self::LongAndDots => &[10.0, 3.0, 2.0, 3.0, 2.0, 3.0],
        }
    }
}

/// The colour, width and dashing of a line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Pen {
    pub(crate) colour: Colour,
    pub(crate) width: f32,
    pub(crate) dash: Dash,
}

impl Pen {
    pub(crate) const fn solid(colour: Colour, width: f32) -> Self {
        Self { colour, width, dash: Dash::Solid }
    }

    pub(crate) const fn dashed(colour: Colour, width: f32) -> Self {
        Self { colour, width, dash: Dash::Even }
    }

    /// When the colours run out they start again, dashed.
    pub(crate) const fn series(index: usize, width: f32) -> Self {
        Self { colour: Colour::series(index), width, dash: Dash::nth((index / Colour::SERIES) % 2) }
    }

    pub(crate) const fn faded(self, opacity: f32) -> Self {
        Self { colour: self.colour.faded(opacity), ..self }
    }
}

/// The colour of `value` on a colour map that spans `low` to `high`.
pub(crate) fn ramp_colour(value: f64, [low, high]: [f64; 2]) -> Rgb {
    let share = ((value - low) / (high - low).max(1e-12)).clamp(0.0, 1.0) as f32;
    let place = share * (RAMP.len() - 1) as f32;
    let below = (place as usize).min(RAMP.len() - 2);
    let (from, to) = (RAMP[below], RAMP[below + 1]);
    let blend = place - below as f32;
    [0, 1, 2].map(|channel| (from[channel] + (to[channel] - from[channel]) * blend) as u8)
}
