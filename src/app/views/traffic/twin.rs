//! The paper's validation: a trace's hit rates beside its twin's, under nine policies.

use egui::{Rect, Ui, UiBuilder, vec2};

use crate::app::context::{Action, Command, Job, ViewContext, Zooms};
use crate::app::theme::palette;
use crate::app::widgets::{
    Cell, Column, Contents, Drawer, Level, Table, Trust, cancellable_progress, empty_state, figure, heading, legend,
    list_of, note, picture, primary, small_diagram, titled_card, toolbar,
};
use crate::base::error::Result;
use crate::base::named::Named;
use crate::base::units::{format_bytes, format_count};
use crate::figure::{Diagram, Figure, Layer, Mark, PageLayout, Scale, sampled_name};
use crate::mrc::Weighting;
use crate::session::{CurveId, Revision, SourceId, read_into_memory};
use crate::text::{Delimiter, csv_text};
use crate::traffic::{Validation, Verdict};

const WORST_SIZES: &str = "Where each policy differs most";

struct ComparedTrace {
    name: String,
    has_sizes: bool,
    revision: Revision,
    seed: u64,
}

#[derive(Default)]
pub(super) struct TwinPage {
    compared: Option<ComparedTrace>,
    running: Option<Job<Validation>>,
    result: Option<Result<Validation>>,
    /// The index of the cache size that the bars show. `None` for each policy's worst.
    size: Option<usize>,
}

impl TwinPage {
    fn finished(&self) -> Option<(&ComparedTrace, &Validation)> {
        self.compared.as_ref().zip(self.result.as_ref()?.as_ref().ok())
    }

    pub(super) fn poll(&mut self) {
        if let Some(ended) = Job::take_result(&mut self.running) {
            self.result = Some(ended);
        }
    }

    pub(super) fn controls(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        note(
            ui,
            "A twin is generated from the trace's own model. It keeps LRU's curve; this shows how far other policies differ.",
        );
        let session = context.session;
        let Some((source, loaded)) = session.selected_trace() else {
            return;
        };
        let mut id: SourceId = source.id;
        heading(ui, "Trace");
        if list_of(
            ui,
            "Trace",
            "The trace to model",
            &mut id,
            session.replayable_traces().map(|(source, _)| (source.id, source.name.clone(), "")).collect(),
        ) {
            context.act(Action::Select(CurveId::first_of(id)));
        }
        ui.horizontal(|ui| {
            if let Some(job) = &self.running {
                let fraction: Option<f32> = job.progress().fraction();
                self.running.take_if(|_| cancellable_progress(ui, fraction, "Stop simulating"));
            } else if ui
                .add(primary(ui, "Compare with its twin"))
                .on_hover_text("Model the trace, generate from the model, and simulate both")
                .clicked()
            {
                let source = source.clone();
                let stamp = loaded.stamp;
                let seed = session.document().traffic.seed;
                self.compared = Some(ComparedTrace {
                    name: source.name.clone(),
                    revision: source.revision,
                    seed,
                    has_sizes: loaded.trace.as_ref().is_some_and(|(reading, _)| reading.contents.sizes),
                });
                self.result = None;
                self.running = Some(context.jobs.spawn("Simulating the trace and its twin", move |progress| {
                    Validation::new(&read_into_memory(&source, stamp, progress)?, seed, progress)
                }));
            }
        });
    }

    fn answers(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        let Some((compared, validation)) = self.finished() else { return };
        let verdicts: Vec<String> = verdicts(validation);
        let close: usize = validation.comparisons.iter().filter(|each| each.verdict() == Verdict::Close).count();
        titled_card(ui, "The twin is close under", |ui| {
            figure(ui, &format!("{close} of {}", validation.comparisons.len()), "policies", &verdicts.join(" "));
            for verdict in verdicts {
                note(ui, verdict);
            }
        });
        trust(context, compared, validation).show(ui, context);
        let size = |index: usize| {
            if compared.has_sizes {
                format_bytes(validation.comparisons[0].sizes[index].size as f64)
            } else {
                format!("{} objects", format_count(validation.comparisons[0].sizes[index].size as f64))
            }
        };
        let sizes = Validation::SHARES.iter().enumerate().map(|(index, share)| {
            (Some(index), format!("{}, {:.0}% of the footprint", size(index), share * 100.0), "")
        });
        let sizes: Vec<(Option<usize>, String, &str)> =
            std::iter::once((None, WORST_SIZES.to_owned(), "")).chain(sizes).collect();
        heading(ui, "Cache size");
        list_of(ui, "Cache size", "The size that the bars are for", &mut self.size, sizes);
    }

    fn table(ui: &mut Ui, validation: &Validation) {
        let columns = [
            Column::text("Policy", "The replacement policy", 1.1),
            Column::text("Verdict", "Close within 2 points, rough within 5, and otherwise misleading", 1.3),
            Column::number("Requests", "The largest difference in request hit rate"),
            Column::number("Bytes", "The largest difference in byte hit rate"),
        ];
        let colours = palette(ui);
        Table {
            name: "twin differences",
            columns: &columns,
            rows: validation.comparisons.len(),
            selected: None,
            sort: None,
        }
        .show(ui, |row| {
            let comparison = &validation.comparisons[row];
            let verdict = comparison.verdict();
            let colour = match verdict {
                Verdict::Close => colours.good,
                Verdict::Rough => colours.text,
                Verdict::Misleading => colours.warning,
            };
            let largest =
                Weighting::ALL.iter().map(|&by| Cell::from(format!("{:.1}", comparison.difference(by).largest)));
            [comparison.policy.title().to_owned().into(), Cell::coloured(verdict.title(), colour)]
                .into_iter()
                .chain(largest)
                .collect()
        });
    }

    pub(super) fn results(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        if self.finished().is_some() {
            context.panels.answers(ui, "twin", |ui| self.answers(ui, context));
        }
        if let Some((_, validation)) = self.finished() {
            let contents = Contents::Rows(validation.comparisons.len());
            Drawer::new(ui, "twin", true).show(ui, context.panels, contents, |ui, drawer| {
                drawer.heading(ui, ("Differences", "The largest over six sizes, in points"), |_| {});
                if drawer.is_open() {
                    Self::table(ui, validation);
                }
            });
        }
        picture(ui, |ui| self.plots(ui, context));
    }

    fn plots(&self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        let Some((compared, validation)) = self.finished() else {
            return match &self.result {
                Some(Err(error)) => empty_state(ui, "The trace could not be compared", &error.in_words(), |_| {}),
                _ if self.running.is_some() => {
                    empty_state(ui, "Simulating…", "Nine policies at six sizes, on the trace and on its twins.", |_| {})
                }
                _ if context.session.replayable_traces().next().is_some() => {
                    empty_state(ui, "How good is a synthetic twin?", "Choose a trace on the left, and compare.", |_| {})
                }
                _ => empty_state(
                    ui,
                    "Open a trace to compare with its twin",
                    "A curve alone has no requests to model.",
                    |ui| Command::Open.button(ui, context),
                ),
            };
        };
        toolbar(
            ui,
            context,
            &format!("{} and its twin", sampled_name(&compared.name, validation.sample_rate)),
            |_, _| {},
        );
        Trust::show_if_hidden(ui, context.panels, || trust(context, compared, validation));
        legend(ui, &bars(validation, self.size, Weighting::Requests).plot());
        if !compared.has_sizes {
            return small_diagram(ui, context, &bars(validation, self.size, Weighting::Requests));
        }
        let (upper, lower): (Rect, Rect) = ui.available_rect_before_wrap().split_top_bottom_at_fraction(0.5);
        for (weighting, area) in [(Weighting::Requests, upper), (Weighting::Bytes, lower)] {
            let mut half: Ui = ui.new_child(UiBuilder::new().max_rect(area.shrink2(vec2(6.0, 0.0))));
            small_diagram(&mut half, context, &bars(validation, self.size, weighting));
        }
    }

    pub(super) fn figure(&self, zooms: &Zooms, page_layout: &PageLayout) -> Option<Figure> {
        let (compared, validation) = self.finished()?;
        let mut plot = zooms.applied(bars(validation, self.size, Weighting::Requests).plot());
        plot.notes.push(sampled_name(&compared.name, validation.sample_rate));
        plot.notes.extend(self.size.is_none().then(|| WORST_SIZES.to_owned()).into_iter().chain(verdicts(validation)));
        Some(plot.figure_on(page_layout))
    }

    pub(super) fn text(&self) -> Option<String> {
        let rows = self.finished()?.1.rows().map(|(policy, size, rates)| {
            [policy.to_string(), size.to_string()].into_iter().chain(rates.map(|rate| rate.to_string())).collect()
        });
        Some(csv_text(Delimiter::Comma, &Validation::COLUMNS, rows))
    }
}

fn trust(context: &ViewContext<'_>, compared: &ComparedTrace, validation: &Validation) -> Trust {
    let document = context.session.document();
    let is_open: bool = document.sources.iter().any(|source| source.revision == compared.revision);
    let trust: Trust = if document.traffic.seed != compared.seed || !is_open {
        Trust::new(Level::Doubtful, "Out of date: the trace or the seed has changed since this comparison")
    } else if validation.sample_rate < 1.0 {
        Trust::new(Level::Estimate, "Estimated from a sample of the keys")
    } else {
        Trust::new(Level::Sound, "Simulated at six sizes")
    };
    trust.assuming([format!("The twin is the one of seed {}. Both caches start empty.", compared.seed)])
}

/// A line for each verdict that some policy gets.
fn verdicts(validation: &Validation) -> Vec<String> {
    let line = |&verdict: &Verdict| {
        let with_verdict = validation.comparisons.iter().filter(|comparison| comparison.verdict() == verdict);
        let names: Vec<&str> = with_verdict.map(|comparison| comparison.policy.title()).collect();
        (!names.is_empty()).then(|| format!("{} under {}. {}.", verdict.title(), names.join(", "), verdict.help()))
    };
    Verdict::ALL.iter().filter_map(line).collect()
}

/// Each policy's hit rates at the size with this index, or else where its twin is furthest off.
fn bars(validation: &Validation, size: Option<usize>, weighting: Weighting) -> Diagram {
    let rates = || {
        validation.comparisons.iter().map(move |comparison| match size {
            Some(index) => comparison.sizes[index].hit_rates(weighting),
            None => comparison.worst(weighting),
        })
    };
    let places = || (0..).map(f64::from);
    let layers = vec![
        Layer::new(
            "Trace (left)",
            Mark::Bars([-0.36, -0.02]),
            0,
            places().zip(rates()).map(|(x, rates)| [x, rates.trace]),
        ),
        Layer::new(
            "Twin (right)",
            Mark::Bars([0.02, 0.36]),
            1,
            places().zip(rates()).map(|(x, rates)| [x, rates.twin]),
        ),
    ];
    let policies = validation.comparisons.iter().map(|comparison| comparison.policy.title().to_owned());
    let name = if weighting == Weighting::Bytes { "Byte hit rate" } else { "Request hit rate" };
    Diagram::new(name, ("Policy", Scale::Names(policies.collect())), (name, Scale::Ratio), layers)
}
