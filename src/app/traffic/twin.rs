//! The paper's validation: a trace's hit rates beside its twin's, under eight policies.

use egui::{Align, Layout, Rect, Ui, UiBuilder, vec2};

use crate::app::action::{Action, Scene};
use crate::app::command::Command;
use crate::app::curves::legend_entry;
use crate::app::theme::{self, palette};
use crate::app::tiers::traces;
use crate::app::widgets::{
    Axes, Canvas, Cell, Chart, Column, Table, choose_among, empty_state, heading, note, primary, progress_bar, title,
};
use crate::app::work::Task;
use crate::error::Result;
use crate::figure::{Tick, ratio_ticks};
use crate::named::Named;
use crate::session::{CurveId, Source, SourceId, hold};
use crate::text::{Delimiter, csv_text};
use crate::traffic::Validation;
use crate::units::{format_bytes, format_count, format_percent};

struct Subject {
    name: String,
    has_sizes: bool,
}

pub(super) struct TwinPage {
    subject: Option<Subject>,
    running: Option<Task<Result<Validation>>>,
    result: Option<Result<Validation>>,
    /// The index of the cache size that the bars show.
    size: usize,
}

impl Default for TwinPage {
    fn default() -> Self {
        Self { subject: None, running: None, result: None, size: 3 }
    }
}

impl TwinPage {
    pub(super) fn is_busy(&self) -> bool {
        self.running.is_some()
    }

    fn finished(&self) -> Option<(&Subject, &Validation)> {
        self.subject.as_ref().zip(self.result.as_ref()?.as_ref().ok())
    }

    pub(super) fn controls(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        if let Some(ended) = self.running.as_mut().and_then(Task::poll) {
            (self.running, self.result) = (None, Some(ended.flatten()));
        }
        note(
            ui,
            "A twin is generated from the trace's own model. It keeps LRU's curve; this shows how far other policies differ.",
        );
        let session = scene.session;
        let Some((source, loaded)) = traces(session)
            .find(|(source, _)| session.selected_source().is_some_and(|selected| selected.id == source.id))
            .or_else(|| traces(session).next())
        else {
            return;
        };
        let mut id: SourceId = source.id;
        if choose_among(
            ui,
            "Trace",
            "The trace to model",
            &mut id,
            traces(session).map(|(source, _)| (source.id, source.name.clone(), "")).collect(),
        ) {
            scene.act(Action::Select(CurveId { source: id, name: String::new() }));
        }
        ui.horizontal(|ui| {
            if let Some(task) = &self.running {
                progress_bar(ui, ui.available_width() - 76.0, task.progress.fraction());
                self.running.take_if(|_| ui.button("Cancel").on_hover_text("Stop simulating").clicked());
            } else if ui
                .add(primary(ui, "Compare with its twin"))
                .on_hover_text("Model the trace, generate from the model, and simulate both")
                .clicked()
            {
                let (source, stamp, seed): (Source, _, u64) =
                    (source.clone(), loaded.stamp, session.document().traffic.seed);
                (self.subject, self.result) = (
                    Some(Subject {
                        name: source.name.clone(),
                        has_sizes: loaded.trace.as_ref().is_some_and(|(reading, _)| reading.contents.sizes),
                    }),
                    None,
                );
                self.running = Some(Task::spawn(ui.ctx(), move |progress| {
                    Validation::new(&hold(&source, stamp, progress)?, seed, progress)
                }));
            }
        });
        let Some((subject, validation)) =
            self.subject.as_ref().zip(self.result.as_ref().and_then(|result| result.as_ref().ok()))
        else {
            return;
        };
        ui.separator();
        let size = |index: usize| {
            if subject.has_sizes {
                format_bytes(validation.sizes[index] as f64)
            } else {
                format!("{} objects", format_count(validation.sizes[index] as f64))
            }
        };
        let sizes = Validation::SHARES
            .iter()
            .enumerate()
            .map(|(index, share)| (index, format!("{}, {:.0}% of the footprint", size(index), share * 100.0), ""));
        choose_among(ui, "Cache size", "The size that the bars are for", &mut self.size, sizes.collect());
        heading(ui, "Difference over all six sizes, in points");
        let columns = [
            Column::text("Policy", "The replacement policy", 1.1),
            Column::number("Mean", "The mean difference in request hit rate"),
            Column::number("Largest", "The largest difference in request hit rate"),
            Column::number("By bytes", "The mean difference in byte hit rate"),
            Column::number("Largest", "The largest difference in byte hit rate"),
        ];
        let colours = palette(ui);
        Table {
            name: "twin differences",
            columns: &columns,
            rows: Validation::POLICIES.len(),
            selected: None,
            sort: None,
        }
        .show(ui, |row| {
            let cell = |points: f64| {
                Cell::coloured(format!("{points:.1}"), if points > 5.0 { colours.warning } else { colours.text })
            };
            std::iter::once(Validation::POLICIES[row].title().to_owned().into())
                .chain(validation.differences(row).concat().into_iter().map(cell))
                .collect()
        });
    }

    pub(super) fn results(&self, ui: &mut Ui, scene: &mut Scene<'_>) {
        let Some((subject, validation)) = self.finished() else {
            return match &self.result {
                Some(Err(error)) => empty_state(ui, "The trace could not be compared", &error.in_words(), |_| {}),
                _ if self.is_busy() => empty_state(
                    ui,
                    "Simulating…",
                    "Eight policies at six sizes, on the trace and on its twins.",
                    |_| {},
                ),
                _ if traces(scene.session).next().is_some() => {
                    empty_state(ui, "How good is a synthetic twin?", "Choose a trace on the left, and compare.", |_| {})
                }
                _ => empty_state(
                    ui,
                    "Open a trace to compare with its twin",
                    "A curve alone has no requests to model.",
                    |ui| Command::Open.button(ui, scene),
                ),
            };
        };
        ui.horizontal(|ui| {
            title(ui, &format!("{}{}", subject.name, if validation.sample_rate < 1.0 { " (sampled)" } else { "" }));
            for (name, colour) in [("Trace (left)", 0), ("Twin (right)", 1)] {
                let (sample, _) = legend_entry(ui, name, false);
                ui.painter().rect_filled(sample.shrink2(vec2(3.0, 5.0)), 2.0, theme::series(ui, colour).0);
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                Command::ExportTraffic.add(ui, scene, egui::Button::new("Export…"))
            });
        });
        let (left, right): (Rect, Rect) = ui.available_rect_before_wrap().split_left_right_at_fraction(0.5);
        for (kind, (area, name)) in [(left, "Request hit rate"), (right, "Byte hit rate")].into_iter().enumerate() {
            bars(
                &mut ui.new_child(UiBuilder::new().max_rect(area.shrink2(vec2(6.0, 0.0)))),
                name,
                &validation.hit_rates.iter().map(|sizes| sizes[self.size][kind]).collect::<Vec<[f64; 2]>>(),
            );
        }
    }

    pub(super) fn text(&self) -> Option<String> {
        let rows = self.finished()?.1.rows().map(|(policy, size, rates)| {
            [policy.to_string(), size.to_string()].into_iter().chain(rates.map(|rate| rate.to_string())).collect()
        });
        Some(csv_text(Delimiter::Comma, &Validation::COLUMNS, rows))
    }
}

fn bars(ui: &mut Ui, name: &str, pairs: &[[f64; 2]]) {
    let top: f64 = pairs.iter().flatten().copied().fold(0.05, f64::max) * 1.1;
    let policies: Vec<Tick> = (0..)
        .zip(Validation::POLICIES)
        .map(|(index, policy)| Tick { place: f64::from(index), label: policy.title().to_owned() })
        .collect();
    let axes = Axes { titles: [String::new(), name.to_owned()], ticks: [policies, ratio_ticks([0.0, top], 8.0)] };
    let canvas: Canvas = Chart { name, bounds: [[-0.55, 0.0], [pairs.len() as f64 - 0.45, top]], axes }.show(ui);
    for (index, pair) in (0..).zip(pairs) {
        for (colour, side) in [(0, -1.0), (1, 1.0)] {
            let bar: Rect = Rect::from_two_pos(
                canvas.screen([f64::from(index) + 0.02 * side, 0.0]),
                canvas.screen([f64::from(index) + 0.36 * side, pair[colour]]),
            );
            canvas.painter.rect_filled(bar, 1.5, theme::series(ui, colour).0);
        }
    }
    if let Some(pointer) = canvas.response.hover_pos() {
        let index: usize = (canvas.place(pointer)[0].round().max(0.0) as usize).min(pairs.len() - 1);
        let line = |which: usize, name: &str| {
            (format!("{}   {name}", format_percent(pairs[index][which])), theme::series(ui, which).0)
        };
        canvas.card(
            ui,
            pointer,
            &[(Validation::POLICIES[index].title().to_owned(), palette(ui).strong), line(0, "trace"), line(1, "twin")],
        );
    }
}
