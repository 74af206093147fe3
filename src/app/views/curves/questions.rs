//! The fields for my size and my target.

use egui::Ui;

use super::units;
use crate::app::context::ViewContext;
use crate::app::widgets::{Parsed, Typed, without_thousands};
use crate::base::notation::{Notation, WrittenSize};
use crate::base::units::{AskedSize, SizeUnit, parse_percent};
use crate::curve::Values;
use crate::mrc::CapacityUnit;
use crate::session::{Gesture, OpenCurve};
use crate::trace::ReadReport;

/// A bare number that is at least this large is taken for bytes, where sizes count bytes.
const SURELY_BYTES: u64 = 1 << 20;

pub(super) fn size_field(ui: &mut Ui, context: &mut ViewContext<'_>, open: OpenCurve<'_>) {
    let unit: CapacityUnit = units::shown_as(open.entry.data.curve.unit());
    let field = Typed {
        name: "My size",
        help: "The cache that you have, or a share of the footprint such as 10%. Its line in the plot can be dragged",
        shown: context.session.document().question.size.map(|size| size.to_string()),
        hint: match unit {
            CapacityUnit::Bytes => "e.g. 512 MiB",
            CapacityUnit::Objects if open.entry.data.curve.unit().is_in_tokens() => "e.g. 2M tokens",
            CapacityUnit::Objects => "e.g. 50,000",
        },
    };
    let Some(size) = field.labelled(ui, "My size", |text| parse_size(text, open)) else { return };
    let (wanted, news) = match size {
        Some(AskedSize::Bytes(_)) => (CapacityUnit::Bytes, "Sizes now count bytes"),
        Some(AskedSize::Count(_)) => (CapacityUnit::Objects, "Sizes now count objects"),
        Some(AskedSize::Share(_) | AskedSize::Tokens(_)) | None => (unit, ""),
    };
    if wanted != unit && units::can_change(open) {
        context.act(units::count_in(context.session, wanted));
        context.tell(news);
    }
    context.edit(Gesture::Single, move |document| document.question.size = size);
}

pub(super) fn target_field(ui: &mut Ui, context: &mut ViewContext<'_>) {
    let values: Values = context.session.view.values;
    let field = Typed {
        name: "My target",
        help: "The ratio that you want, as misses or as hits. Its line in the plot can be dragged",
        shown: context.session.document().question.target.map(|target| target_text(target, values)),
        hint: if values == Values::Hit { "e.g. 70% hits" } else { "e.g. 30% misses" },
    };
    if let Some(target) = field.labelled(ui, "My target", |text| parse_target(text, values)) {
        context.edit(Gesture::Single, move |document| document.question.target = target);
    }
}

/// Rounded, so that 80% of hits is 20% of misses and not a hair less.
fn complement(ratio: f64) -> f64 {
    ((1.0 - ratio) * 1e12).round() / 1e12
}

fn target_text(miss_ratio: f64, values: Values) -> String {
    match values {
        Values::Miss => format!("{} misses", AskedSize::Share(miss_ratio)),
        Values::Hit => format!("{} hits", AskedSize::Share(complement(miss_ratio))),
    }
}

/// Gives a miss ratio. Text that names neither misses nor hits means what the plot shows. A bare number is in per cent,
/// unless it is below 1.
fn parse_target(text: &str, shown: Values) -> Parsed<f64> {
    let text: String = text.to_lowercase().replace('%', "% ");
    let mut values: Values = shown;
    let mut number = String::new();
    for word in text.split_whitespace() {
        match word {
            "miss" | "misses" | "missed" => values = Values::Miss,
            "hit" | "hits" => values = Values::Hit,
            "ratio" | "rate" | "of" => {}
            "%" => number.push('%'),
            _ => number = format!("{number} {word}"),
        }
    }
    let number: &str = number.trim();
    let ratio = number.parse::<f64>().ok().filter(|&ratio| ratio < 1.0).or_else(|| parse_percent(number));
    match ratio.ok_or("Type a ratio, such as 30% misses or 70% hits.")? {
        ratio @ 0.0..=1.0 => Ok(if values == Values::Hit { complement(ratio) } else { ratio }),
        _ => Err("A ratio lies between 0% and 100%.".to_owned()),
    }
}

/// As the server behind `open` would read it.
pub(super) fn parse_size(text: &str, open: OpenCurve<'_>) -> Parsed<AskedSize> {
    let OpenCurve { source, loaded, entry } = open;
    let reading = loaded.trace.as_ref().map(|(reading, _)| reading);
    let notation: Notation = match source.settings.mrc.notation(reading, &source.policies) {
        Notation::Standard
            if entry.data.curve.unit() == SizeUnit::Bytes && reading.is_some_and(ReadReport::is_of_http) =>
        {
            Notation::WebCache
        }
        other => other,
    };
    let amount: &str = text.trim_end_matches("objects").trim_end();
    let names_objects: bool = amount != text;
    let written = amount.parse::<WrittenSize>().or_else(|_| without_thousands(amount).parse());
    let unit: SizeUnit = entry.data.curve.unit();
    let refusal: &str = match (written.map(|written| written.read_in(notation)), unit) {
        (Ok(AskedSize::Bytes(_)), SizeUnit::Objects) if !units::can_change(open) => {
            "There are no object sizes here. Type a count such as 50,000, or a share such as 10%."
        }
        (Ok(AskedSize::Count(_)), SizeUnit::Bytes) if names_objects && !units::can_change(open) => {
            "This curve counts bytes. Type a size such as 512 MiB."
        }
        (Ok(AskedSize::Count(count)), SizeUnit::Bytes) if !names_objects => match count {
            0 | SURELY_BYTES.. => return Ok(AskedSize::Bytes(count)),
            _ if units::can_change(open) => "Say what it counts: 512 MiB, or 5,000 objects.",
            _ => "Give it a unit, such as 512 MiB.",
        },
        (Ok(AskedSize::Tokens(_)), _) if unit.tokens_each().is_none() => "This curve does not count tokens.",
        // The axis counts tokens, so a bare number does too.
        (Ok(AskedSize::Count(count)), _) if unit.is_in_tokens() => return Ok(AskedSize::Tokens(count)),
        (Ok(size), _) => return Ok(size),
        (Err(_), _) if unit.is_in_tokens() => "Type a size such as 2M tokens, or a share such as 10%.",
        (Err(_), SizeUnit::Objects) => "Type a count such as 50,000, or a share such as 10%.",
        (Err(_), _) => "Type a size such as 512 MiB, or a share such as 10%.",
    };
    Err(refusal.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_target_means_what_it_says_or_else_what_the_plot_shows() {
        for values in [Values::Miss, Values::Hit] {
            for text in
                ["20% misses", "20 % miss ratio", "80% hits", "Hit rate 0.8", "80%hits", &target_text(0.2, values)]
            {
                assert_eq!(parse_target(text, values), Ok(0.2), "{text}");
            }
        }
        assert_eq!(parse_target("80%", Values::Hit), Ok(0.2));
        assert_eq!(parse_target("80", Values::Miss), Ok(0.8));
        for text in ["hits", "120%", "-1", "2 0", "lots"] {
            assert!(parse_target(text, Values::Miss).is_err(), "{text}");
        }
    }
}
