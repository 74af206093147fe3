//! The table of commands, from which menus, buttons, keys and the palette all come.
//!
//! A row is `Name = "Title", "Help", keys => condition;`. Its group says who runs it, and is an enum of its own, so
//! the compiler finds a command that nobody handles.

use egui::{Button, Context, Key, KeyboardShortcut, Modifiers, Response, ThemePreference, Ui};

use super::action::Action;
use super::keys::{Scope, view_shortcut};
use super::view_context::ViewContext;
use crate::base::named::Named;
use crate::session::{Session, Tab, TierPage};

/// Who runs a command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::app) enum Route {
    Window(WindowCommand),
    Show(Tab),
    /// The view on screen, if it has plot keys.
    Plot(PlotCommand),
    View(ViewCommand),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::app) enum ViewCommand {
    Curves(CurvesCommand),
    Label(LabelCommand),
    Score(ScoreCommand),
    Tiers(TiersCommand),
    Traffic(TrafficCommand),
    Plan(PlanCommand),
    Memory(MemoryCommand),
}

impl From<ViewCommand> for Route {
    fn from(command: ViewCommand) -> Self {
        Self::View(command)
    }
}

macro_rules! commands {
    ($($group:ident for $route:path {
        $($command:ident = $title:literal, $help:literal $(, $modifiers:ident + $key:ident)* $(=> $condition:path)?;)+
    })+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(in crate::app) enum Command { Show(Tab), $($($command,)+)+ }

        $(
            #[derive(Clone, Copy, Debug, PartialEq, Eq)]
            pub(in crate::app) enum $group { $($command,)+ }
        )+

        impl Command {
            pub(in crate::app) fn all() -> impl Iterator<Item = Self> {
                [$($(Self::$command,)+)+].into_iter().chain(Tab::ALL.iter().copied().map(Self::Show))
            }
            pub(in crate::app) fn title(self) -> &'static str {
                match self { Self::Show(tab) => tab.title(), $($(Self::$command => $title,)+)+ }
            }
            pub(in crate::app) fn help(self) -> &'static str {
                match self { Self::Show(tab) => tab.help(), $($(Self::$command => $help,)+)+ }
            }
            pub(in crate::app) fn route(self) -> Route {
                match self {
                    Self::Show(tab) => Route::Show(tab),
                    $($(Self::$command => $route($group::$command).into(),)+)+
                }
            }
            pub(in crate::app) fn shortcuts(self) -> &'static [KeyboardShortcut] {
                match self {
                    Self::Show(tab) => view_shortcut(tab),
                    $($(Self::$command => const { &[$(KeyboardShortcut::new($modifiers, Key::$key)),*] },)+)+
                }
            }
            fn condition_holds(self, session: &Session) -> bool {
                match self { Self::Show(_) => true, $($(Self::$command => true $(&& $condition(session))?,)+)+ }
            }
        }
    };
}

const PLAIN: Modifiers = Modifiers::NONE;
const SHIFT: Modifiers = Modifiers::SHIFT;
const ALT: Modifiers = Modifiers::ALT;
const CTRL: Modifiers = Modifiers::COMMAND;
const CTRL_SHIFT: Modifiers = CTRL.plus(SHIFT);

commands! {
    WindowCommand for Route::Window {
        New = "New session", "Close everything and start empty", CTRL + N;
        Open = "Open…", "Open traces, curves or a session", CTRL + O;
        OpenFolder = "Open folder…", "Open every trace and curve in a folder", CTRL_SHIFT + O;
        LabelFolder = "Label a folder blind…", "Open a folder straight into the Label view, with no detector's knees shown";
        OpenPath = "Open by path…", "Type or paste the path of a file or a folder", CTRL + L;
        Record = "Record…", "Record a running Redis, Valkey or memcached, and watch its curve settle", CTRL + R;
        Follow = "Follow a log…", "Watch the curve of a log that is still being written";
        OpenLive = "A live workload", "A simulated Redis whose hot keys change. It needs no server";
        OpenDemo = "Demo workloads", "Four synthetic workloads under LRU and ARC";
        OpenPlanted = "Curves with planted knees", "Synthetic curves, labelled with the knees that the generator put in them";
        OpenTiers = "Two-tier example", "A synthetic trace, with three ways to choose the sizes of its tiers";
        OpenTraffic = "Traffic mix", "Three synthetic classes, ready to generate";
        OpenPlan = "Planned experiments", "A plan over two inputs that is half done, with synthetic results";
        OpenMemory = "A larger L2", "A synthetic program on two machines";
        Save = "Save", "Save sources, curves, parameters, labels and the view", CTRL + S;
        SaveAs = "Save as…", "Save the session under a new name", CTRL_SHIFT + S;
        ExportCurve = "Export curve…", "Write every point of the selected curve as CSV" => has_curve;
        ExportTrace = "Export trace…", "Write the selected trace as it is read and sampled: as CSV, or as .oracleGeneral for libCacheSim" => has_trace;
        Export = "Export…", "Write this picture, its tables or a report to a file", CTRL + E, CTRL_SHIFT + E;
        CopyFigure = "Copy figure", "Copy the plot to the clipboard as a picture";
        ImportLabels = "Import labels…", "Add labels from sessions, tables or _expected.csv files. Nothing is replaced unasked", CTRL + I;
        ShowAnnotators = "Annotators…", "Rename, merge or delete those who have labelled" => has_labels;
        ReviewDisputes = "Review disputed curves", "See everyone's labels side by side, and give a verdict" => has_labels;
        ExportLabels = "Export all labels…", "Write every annotator's labels as one CSV table" => has_labels;
        ExportExpected = "Export for kneeliverse…", "Write the ground truth into a folder, as one _expected.csv file for each curve" => has_labels;
        Quit = "Quit", "Close the window. The next start goes on from here", CTRL + Q;
        Undo = "Undo", "Take back the last change", CTRL + Z => Session::can_undo;
        Redo = "Redo", "Make the change again", CTRL_SHIFT + Z, CTRL + Y => Session::can_redo;
        Present = "Presentation mode", "Full screen with large type, or back again", PLAIN + F5;
        ToggleControls = "Controls", "Show or hide the side panels in a presentation", PLAIN + F6;
        SystemTheme = "System theme", "Dark or light, as the system is";
        DarkTheme = "Dark theme", "Light on dark";
        LightTheme = "Light theme", "Dark on light, which suits a projector";
        Tour = "Take the tour", "A minute's walk through the views";
        PinStep = "Pin this view as a step", "Add what is on screen to your talk, with a caption", CTRL + P;
        Talk = "Go through my steps", "Show the views that you have pinned, one after another" => has_talk;
        ShowPalette = "Find a command…", "Search every command by name", CTRL + K, CTRL_SHIFT + P;
        ShowKeys = "Keys and mouse", "List every key and mouse gesture", PLAIN + Questionmark, PLAIN + F1;
    }
    PlotCommand for Route::Plot {
        Fit = "Fit", "Show the whole plot, as it was at first", PLAIN + F;
        ZoomIn = "Zoom in", "Zoom in on the size axis", PLAIN + W;
        ZoomOut = "Zoom out", "Zoom out on the size axis", PLAIN + S;
        PanLeft = "Pan left", "Move the view to smaller sizes", PLAIN + A;
        PanRight = "Pan right", "Move the view to larger sizes", PLAIN + D;
        ToggleLog = "Linear or log sizes", "Switch the size axis", PLAIN + L;
        PreviousMark = "Previous knee or label", "Select the one to the left", PLAIN + Comma;
        NextMark = "Next knee or label", "Select the one to the right", PLAIN + Period;
        Deselect = "Clear the selection", "Select no knee or label", PLAIN + Escape;
        PreviousCurve = "Previous curve", "Go to the curve above", PLAIN + ArrowUp, PLAIN + PageUp;
        NextCurve = "Next curve", "Go to the curve below", PLAIN + ArrowDown, PLAIN + PageDown;
    }
    CurvesCommand for ViewCommand::Curves {
        ExportKnees = "Export knees…", "Write the table of knees as CSV" => shows_knees;
        CopyKnees = "Copy knees", "Copy the table of knees, ready for a spreadsheet" => shows_knees;
        ExportReport = "Export report…", "Write the figures, answers and assumptions as one HTML page" => shows_knees;
        CopyCommandLine = "Copy as command", "Copy the command line that gives these curves and answers" => shows_file;
        PasteCurve = "Paste a curve", "Add the curve that was copied from a spreadsheet. The keys for pasting do the same" => shows_curves;
        ShowGroups = "Split by…", "See which key prefixes, file types or volumes take the room, and what to stop caching" => has_trace;
        DivideSize = "Divide my size", "Find the best shares for the groups of this trace, or for the open sources" => has_curve;
        ComparePolicies = "Compare policies", "Plot this trace alone under a handful of policies, with a bound" => has_trace;
        CompareOnAll = "Compare policies on all traces", "Simulate the same policies on every open trace, and rank them" => has_two_traces;
    }
    LabelCommand for ViewCommand::Label {
        CursorLeft = "Cursor left", "Move the cursor along the curve", PLAIN + ArrowLeft;
        CursorRight = "Cursor right", "Move the cursor along the curve", PLAIN + ArrowRight;
        CursorFarLeft = "Cursor far left", "Move the cursor ten steps", CTRL_SHIFT + ArrowLeft;
        CursorFarRight = "Cursor far right", "Move the cursor ten steps", CTRL_SHIFT + ArrowRight;
        CursorPointLeft = "Cursor one point left", "Move the cursor by one point of the curve", ALT + ArrowLeft;
        CursorPointRight = "Cursor one point right", "Move the cursor by one point of the curve", ALT + ArrowRight;
        Place = "Place a label", "Place a label at the cursor", PLAIN + Space;
        PlaceOnFloor = "Place on the nearest floor", "Place a label on the floor of the nearest cliff", SHIFT + Space;
        StretchLeft = "Stretch a label left", "Make a range from the cursor, or move the end of the label there", SHIFT + ArrowLeft;
        StretchRight = "Stretch a label right", "Make a range from the cursor, or move the end of the label there", SHIFT + ArrowRight;
        NudgeLeft = "Nudge the label left", "Move the label at the cursor", CTRL + ArrowLeft;
        NudgeRight = "Nudge the label right", "Move the label at the cursor", CTRL + ArrowRight;
        DeleteLabel = "Delete the label", "Remove the label at the cursor", PLAIN + Delete, PLAIN + Backspace;
        Done = "Done", "Every knee here has a label. Go to the next curve that is left", PLAIN + Enter;
        NoKnees = "No knees", "This curve has no knee. Go to the next curve that is left", PLAIN + N;
        Skip = "Skip", "Leave this curve out of the scores. Go to the next curve that is left", PLAIN + K;
        ToggleUnsure = "Unsure", "Mark the label at the cursor as unsure, or as sure again. It still counts", PLAIN + U;
        EditNote = "Write a note", "Type a note on this curve", PLAIN + T;
        ToggleBlind = "Blind", "Hide detectors and other people's labels, so that they cannot sway you", PLAIN + B;
        ToggleReview = "Label or review", "Switch between your own labels and the verdicts on disputed curves", PLAIN + R;
        ToggleMagnifier = "Magnifier", "Show the curve around the cursor enlarged", PLAIN + M;
        AcceptKnees = "Accept these knees", "Take the detector's knees as labels. They are recorded as accepted", PLAIN + Y;
    }
    ScoreCommand for ViewCommand::Score {
        ExportScores = "Export scores…", "Write every method's score on every curve as CSV" => shows_scores;
        TuneAll = "Tune all", "Tune every method, and rank them by cross-validated scores" => shows_scores;
    }
    TiersCommand for ViewCommand::Tiers {
        ExportPurchase = "Export purchase page…", "Write what to buy, what it costs and gains, and what was assumed, as one HTML page" => asks_what_to_buy;
        ExportTiers = "Export tier table…", "Write the points of every selection, the offers or the comparison of methods, as CSV" => shows_tiers;
    }
    TrafficCommand for ViewCommand::Traffic {
        ExportTraffic = "Export traffic data…", "Write the predicted curve, or the hit rates of the twin check, as CSV" => shows_traffic;
        Generate = "Generate…", "Write the mix's trace to a file, and add it to the sources" => shows_traffic;
        MakeClass = "Make a class from this trace", "Model the selected trace, and use it in the Traffic view" => has_trace;
        MakeTwin = "Make its twin", "Make a synthetic twin of the selected trace, with a model that you can share" => has_replayable_trace;
        ChooseModels = "Use a folder of TRAGEN models…", "List the models of your own copy of TRAGEN. The folder is remembered";
        ImportConfig = "Import TRAGEN's config.json…", "Fill in the form from TRAGEN's file";
    }
    PlanCommand for ViewCommand::Plan {
        ImportResults = "Import results…", "Add results from a table with a column for each input, then the response";
        ExportResults = "Export results…", "Write the plan's results as CSV" => has_plan_results;
    }
    MemoryCommand for ViewCommand::Memory {
        OpenProgram = "Open a memory trace…", "Open a lackey or PPT trace, or a reuse profile, under CPU caches";
        ChooseCounts = "Choose block counts…", "A counts-only trace of the larger run, or a table of block,count or of from,to,probability" => shows_memory;
        ChooseSmaller = "Choose the smaller trace…", "A trace of the same binary on a smaller input" => shows_memory;
        ChooseExecutable = "Choose the traced program…", "The binary that Valgrind ran, to name the blocks by function and source line. Build it with -g" => shows_memory;
        ExportProfile = "Export reuse profile…", "Write the program's profile in PPT's format" => shows_memory;
        ExportBranches = "Export branches…", "Write the traced branch probabilities, to edit for a larger input" => shows_memory;
        SendToCurves = "Send to Curves", "Add this miss-ratio curve to the sources, and see its knees" => shows_memory;
    }
}

fn has_curve(session: &Session) -> bool {
    session.selected().is_some()
}

fn has_trace(session: &Session) -> bool {
    session.selected().is_some_and(|open| open.loaded.trace.is_some())
}

fn has_two_traces(session: &Session) -> bool {
    session.traces().nth(1).is_some()
}

fn has_labels(session: &Session) -> bool {
    !session.document().labels.is_empty()
}

fn has_talk(session: &Session) -> bool {
    !session.document().talk.is_empty()
}

fn has_plan_results(session: &Session) -> bool {
    !session.document().plan.results.is_empty()
}

fn shows_knees(session: &Session) -> bool {
    session.view.tab == Tab::Curves && has_curve(session)
}

fn shows_curves(session: &Session) -> bool {
    session.view.tab == Tab::Curves
}

fn shows_file(session: &Session) -> bool {
    shows_knees(session) && session.selected_source().is_some_and(|source| source.path().is_some())
}

fn shows_scores(session: &Session) -> bool {
    session.view.tab == Tab::Score && has_labels(session)
}

fn shows_tiers(session: &Session) -> bool {
    session.view.tab == Tab::Tiers
}

fn asks_what_to_buy(session: &Session) -> bool {
    let setup = &session.document().tiers;
    shows_tiers(session)
        && session.view.tier_page == TierPage::Cost
        && setup.target_micros.or(setup.budget_dollars).is_some()
}

fn has_replayable_trace(session: &Session) -> bool {
    session.selected_trace().is_some()
}

fn shows_traffic(session: &Session) -> bool {
    session.view.tab == Tab::Traffic
}

fn shows_memory(session: &Session) -> bool {
    session.view.tab == Tab::Memory
}

impl Command {
    /// What the export dialog offers beside a view's picture.
    pub(in crate::app) fn exports_of(tab: Tab) -> &'static [Self] {
        match tab {
            Tab::Curves => &[Self::ExportReport, Self::ExportKnees, Self::ExportCurve, Self::ExportTrace],
            Tab::Tiers => &[Self::ExportPurchase, Self::ExportTiers, Self::ExportTrace],
            Tab::Traffic => &[Self::ExportTraffic],
            Tab::Label => &[Self::ExportLabels, Self::ExportExpected, Self::ExportCurve],
            Tab::Score => &[Self::ExportScores, Self::ExportLabels, Self::ExportExpected],
            Tab::Plan => &[Self::ExportResults],
            Tab::Memory => &[Self::ExportProfile, Self::ExportBranches],
        }
    }

    pub(in crate::app) const THEMES: [(Self, ThemePreference); 3] = [
        (Self::SystemTheme, ThemePreference::System),
        (Self::DarkTheme, ThemePreference::Dark),
        (Self::LightTheme, ThemePreference::Light),
    ];

    pub(in crate::app) fn is_enabled(self, context: &ViewContext<'_>) -> bool {
        let is_in_scope = match self.scope() {
            Scope::Anywhere => true,
            Scope::Plots => context.has_plot_keys,
            Scope::Label => context.session.view.tab == Tab::Label,
        };
        is_in_scope && self.condition_holds(context.session)
    }

    pub(in crate::app) fn tooltip(self, egui_ctx: &Context) -> String {
        self.keys(egui_ctx).map_or_else(|| self.help().to_owned(), |keys| format!("{} ({keys})", self.help()))
    }

    /// Adds `button`, which runs this command.
    pub(in crate::app) fn add(self, ui: &mut Ui, context: &mut ViewContext<'_>, button: Button<'_>) -> Response {
        let response = ui.add_enabled(self.is_enabled(context), button).on_hover_text(self.tooltip(ui.ctx()));
        if response.clicked() {
            context.act(Action::Command(self));
        }
        response
    }

    pub(in crate::app) fn button(self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        self.add(ui, context, Button::new(self.title()));
    }

    pub(in crate::app) fn menu_item(self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        let button = Button::new(self.title());
        self.add(ui, context, if let Some(keys) = self.keys(ui.ctx()) { button.shortcut_text(keys) } else { button });
    }
}
