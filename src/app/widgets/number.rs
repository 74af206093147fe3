//! A number that can be dragged or typed.

use std::cell::RefCell;
use std::ops::RangeInclusive;

use egui::emath::Numeric;
use egui::{DragValue, Ui};

use super::typed::{Draft, Parsed, Typed};
use crate::app::theme::palette;
use crate::base::units::{format_count, format_significant};
use crate::text::{self, DecimalMark};

/// It takes its own text back, with the unit and any thousands separators, and `10k` or `2M`.
pub(in crate::app) struct Number<'a> {
    /// For screen readers.
    name: &'a str,
    help: &'a str,
    range: RangeInclusive<f64>,
    prefix: &'a str,
    suffix: &'a str,
    /// For each point that it is dragged. `None` is a hundredth of the value.
    speed: Option<f64>,
    digits: i32,
    is_whole: bool,
}

impl<'a> Number<'a> {
    pub(in crate::app) fn new(name: &'a str, help: &'a str) -> Self {
        Self { name, help, range: 0.0..=f64::MAX, prefix: "", suffix: "", speed: None, digits: 4, is_whole: false }
    }

    pub(in crate::app) fn seed(help: &'a str) -> Self {
        Self::new("Seed", help).prefix("seed ").speed(1.0)
    }

    pub(in crate::app) fn range(self, range: RangeInclusive<f64>) -> Self {
        Self { range, ..self }
    }

    pub(in crate::app) fn prefix(self, prefix: &'a str) -> Self {
        Self { prefix, ..self }
    }

    pub(in crate::app) fn suffix(self, suffix: &'a str) -> Self {
        Self { suffix, ..self }
    }

    pub(in crate::app) fn speed(self, speed: f64) -> Self {
        Self { speed: Some(speed), ..self }
    }

    /// How many significant ones are shown.
    pub(in crate::app) fn digits(self, digits: i32) -> Self {
        Self { digits, ..self }
    }

    /// A value of an integer type is whole without this.
    pub(in crate::app) fn whole(self, is_whole: bool) -> Self {
        Self { is_whole, ..self }
    }

    fn format(&self, value: f64) -> String {
        if self.is_whole { format_count(value) } else { format_significant(value, self.digits) }
    }

    fn parse(&self, text: &str) -> Parsed<f64> {
        let text: &str = text.trim().trim_start_matches(self.prefix.trim()).trim_end_matches(self.suffix.trim());
        let value: f64 = read_number(text, self.is_whole)?;
        let [low, high] = [*self.range.start(), *self.range.end()];
        if self.is_whole && value.fract() != 0.0 {
            Err("Type a whole number.".to_owned())
        } else if value < low {
            Err(format!("The least is {}.", self.format(low)))
        } else if value > high {
            Err(format!("The most is {}.", self.format(high)))
        } else {
            Ok(value)
        }
    }

    /// Returns whether it changed.
    pub(in crate::app) fn show<N: Numeric>(mut self, ui: &mut Ui, value: &mut N) -> bool {
        self.is_whole |= N::INTEGRAL;
        let before: f64 = value.to_f64();
        let shown: String = self.format(before);
        let id = Typed::id(ui, self.name);
        // Text that was refused stays in a text field, until it is mended or dropped.
        if ui.data(|data| data.get_temp::<Draft>(id)).is_some() {
            let field = Typed { name: self.name, help: self.help, shown: Some(shown), hint: "" };
            *value = field.inline(ui, 70.0, |text| self.parse(text)).flatten().map_or(*value, N::from_f64);
            return value.to_f64() != before;
        }
        let refused: RefCell<Option<Draft>> = RefCell::default();
        let parse = |text: &str| match self.parse(text) {
            // A value that was not touched keeps the digits that its text leaves out.
            _ if text == shown => None,
            Ok(value) => Some(value),
            Err(reason) => {
                refused.replace(Some(Draft { text: text.to_owned(), over: shown.clone(), refusal: Some(reason) }));
                None
            }
        };
        let least_speed: f64 = if self.is_whole { 0.1 } else { 1e-4 };
        let drag = DragValue::new(value)
            .range(self.range.clone())
            .clamp_existing_to_range(false)
            .speed(self.speed.unwrap_or((before.abs() / 100.0).max(least_speed)))
            .max_decimals(if self.is_whole { 0 } else { 15 })
            .prefix(self.prefix)
            .suffix(self.suffix)
            .custom_formatter(|value, _| self.format(value))
            .custom_parser(parse)
            .update_while_editing(false);
        let style = ui.style().clone();
        ui.visuals_mut().widgets.inactive.weak_bg_fill = palette(ui).canvas;
        ui.add(drag).accessible_name(self.name).on_hover_text(self.help);
        ui.set_style(style);
        if let Some(draft) = refused.take() {
            ui.data_mut(|data| data.insert_temp(id, draft));
            ui.ctx().request_repaint();
        }
        value.to_f64() != before
    }
}

/// A comma can be a decimal mark or group thousands, so only a number that reads one way is taken. In a whole number
/// it groups.
pub(in crate::app) fn read_number(text: &str, is_whole: bool) -> Parsed<f64> {
    let text: &str = text.trim();
    let scales = [('k', 1e3), ('K', 1e3), ('M', 1e6), ('G', 1e9)];
    let scaled = scales.into_iter().find_map(|(letter, scale)| Some((text.strip_suffix(letter)?.trim_end(), scale)));
    let (digits, scale): (&str, f64) = scaled.unwrap_or((text, 1.0));
    let digits: String = if is_whole { without_thousands(digits) } else { digits.to_owned() };
    let mark: DecimalMark = if digits.contains(',') {
        DecimalMark::proven_by(&digits).ok_or("The comma can be read in two ways. Write 1250 or 1.25.")?
    } else {
        DecimalMark::Point
    };
    let number: f64 = text::Number::parse(&digits, mark).ok_or("Type a plain number, such as 12.5 or 10k.")?.value;
    // Scaling 1.1 by a thousand must give a whole number.
    Ok(if scale == 1.0 { number } else { (number * scale * 1e3).round() / 1e3 })
}

/// Only commas that stand before groups of three digits go, so `1,5` is not taken as 15.
pub(in crate::app) fn without_thousands(text: &str) -> String {
    let is_group = |part: &str| part.bytes().take_while(u8::is_ascii_digit).count() == 3;
    if text.split(',').skip(1).all(is_group) { text.replace(',', "") } else { text.to_owned() }
}
