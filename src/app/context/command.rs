//! The table of commands, from which menus, buttons, keys and the list of keys all come.

use egui::{Button, Context, Event, Key, KeyboardShortcut, Modifiers, Response, ThemePreference, Ui};

use crate::app::context::{Action, ViewContext};
use crate::session::{Session, Tab};

/// Where a command's key works.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::app) enum Scope {
    Anywhere,
    Plots,
    Label,
}

macro_rules! commands {
    ($($scope:ident { $($command:ident = $title:literal, $help:literal $(, $modifiers:ident + $key:ident)*;)+ })+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(in crate::app) enum Command { $($($command,)+)+ }

        impl Command {
            pub(in crate::app) const ALL: &[Self] = &[$($(Self::$command,)+)+];

            pub(in crate::app) fn title(self) -> &'static str {
                match self { $($(Self::$command => $title,)+)+ }
            }

            pub(in crate::app) fn help(self) -> &'static str {
                match self { $($(Self::$command => $help,)+)+ }
            }

            pub(in crate::app) fn scope(self) -> Scope {
                match self { $($(Self::$command => Scope::$scope,)+)+ }
            }

            pub(in crate::app) fn shortcuts(self) -> &'static [KeyboardShortcut] {
                match self { $($(Self::$command => const { &[$(KeyboardShortcut::new($modifiers, Key::$key)),*] },)+)+ }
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
    Anywhere {
        New = "New session", "Close everything and start empty", CTRL + N;
        Open = "Open…", "Open traces, curves or a session", CTRL + O;
        OpenFolder = "Open folder…", "Open every trace and curve in a folder", CTRL_SHIFT + O;
        OpenPath = "Open by path…", "Type or paste the path of a file or a folder", CTRL + L;
        OpenDemo = "Demo workloads", "Three synthetic workloads under LRU and ARC";
        OpenPlanted = "Curves with planted knees", "Synthetic curves, labelled with the knees that the generator put in them";
        OpenTiers = "Two-tier example", "A synthetic trace, with three ways to choose the sizes of its tiers";
        OpenTraffic = "Traffic mix", "Three synthetic classes, ready to generate";
        OpenPlan = "Planned experiments", "A plan over two inputs that is half done, with synthetic results";
        OpenMemory = "A larger L2", "A synthetic program on two machines";
        Save = "Save", "Save sources, curves, parameters, labels and the view", CTRL + S;
        SaveAs = "Save as…", "Save the session under a new name", CTRL_SHIFT + S;
        ExportKnees = "Export knees…", "Write the table of knees as CSV", CTRL + E;
        ExportCurve = "Export curve…", "Write every point of the selected curve as CSV";
        ExportFigure = "Export figure…", "Write the plot as SVG or PNG, or its data as CSV", CTRL_SHIFT + E;
        ImportLabels = "Import labels…", "Add labels from sessions, tables or _expected.csv files. Nothing is overwritten", CTRL + I;
        ExportLabels = "Export all labels…", "Write every annotator's labels as one CSV table";
        ExportExpected = "Export for kneeliverse…", "Write the ground truth into a folder, as one _expected.csv file for each curve";
        ExportScores = "Export scores…", "Write every method's score on every curve as CSV";
        ExportTiers = "Export tier table…", "Write the points of every selection, or Table I, as CSV";
        ExportTraffic = "Export traffic data…", "Write the predicted curve, or the hit rates of the twin check, as CSV";
        Generate = "Generate…", "Write the mix's trace to a file, and add it to the library";
        MakeClass = "Make a class from this trace", "Model the selected trace, and use it in the Traffic view";
        ChooseModels = "Use a folder of TRAGEN models…", "List the models of your own copy of TRAGEN. The folder is remembered";
        ImportConfig = "Import TRAGEN's config.json…", "Fill in the form from TRAGEN's file";
        ImportResults = "Import results…", "Add results from a table with a column for each input, then the response";
        ExportResults = "Export results…", "Write the plan's results as CSV";
        OpenProgram = "Open a memory trace…", "Open a lackey or PPT trace, or a reuse profile, in the Memory view";
        ChooseCounts = "Choose block counts…", "A counts-only trace of the larger run, or a table of block,count or of from,to,probability";
        ChooseSmaller = "Choose the smaller trace…", "A trace of the same binary on a smaller input";
        ExportProfile = "Export reuse profile…", "Write the program's profile in PPT's format";
        ExportBranches = "Export branches…", "Write the traced branch probabilities, to edit for a larger input";
        SendToCurves = "Send to Curves", "Add this miss-ratio curve to the library, and see its knees";
        Quit = "Quit", "Close the window. Unsaved labels are offered again next time", CTRL + Q;
        Undo = "Undo", "Take back the last change", CTRL + Z;
        Redo = "Redo", "Make the change again", CTRL_SHIFT + Z, CTRL + Y;
        CopyKnees = "Copy knees", "Copy the table of knees, ready for a spreadsheet";
        ComparePolicies = "Compare policies", "Plot this trace alone under every policy, with Belady as the bound";
        CompareOnAll = "Compare policies on all traces", "Simulate every policy on every open trace, and rank them";
        ShowCurves = "Curves view", "Explore curves and their knees", CTRL + Num1;
        ShowLabel = "Label view", "Mark the true knees of each curve", CTRL + Num2;
        ShowScore = "Score view", "See which detector matches the labels best", CTRL + Num3;
        ShowTiers = "Tiers view", "Size two or three tiers, and see what to buy", CTRL + Num4;
        ShowTraffic = "Traffic view", "Describe a mix of traffic and generate its trace", CTRL + Num5;
        ShowPlan = "Plan view", "Choose the next expensive experiment", CTRL + Num6;
        ShowMemory = "Memory view", "Predict a program's hit rates and run time", CTRL + Num7;
        Present = "Presentation mode", "Large type and no side panels, or back again", PLAIN + F5;
        ToggleControls = "Controls", "Show or hide the side panels in a presentation", PLAIN + F6;
        SystemTheme = "System theme", "Dark or light, as the system is";
        DarkTheme = "Dark theme", "Light on dark";
        LightTheme = "Light theme", "Dark on light, which suits a projector";
        Tour = "Take the tour", "A minute's walk through the views";
        ShowPalette = "Find a command…", "Search every command by name", CTRL + K, CTRL_SHIFT + P;
        ShowKeys = "Keys and mouse", "List every key and mouse gesture", PLAIN + Questionmark, PLAIN + F1;
    }
    Plots {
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
    Label {
        CursorLeft = "Cursor left", "Move the cursor along the curve", PLAIN + ArrowLeft;
        CursorRight = "Cursor right", "Move the cursor along the curve", PLAIN + ArrowRight;
        CursorFarLeft = "Cursor far left", "Move the cursor ten steps", SHIFT + ArrowLeft;
        CursorFarRight = "Cursor far right", "Move the cursor ten steps", SHIFT + ArrowRight;
        CursorPointLeft = "Cursor one point left", "Move the cursor by one point of the curve", ALT + ArrowLeft;
        CursorPointRight = "Cursor one point right", "Move the cursor by one point of the curve", ALT + ArrowRight;
        Place = "Place a label", "Place a label at the cursor", PLAIN + Space;
        PlaceOnFloor = "Place on the nearest floor", "Place a label on the floor of the nearest cliff", SHIFT + Space;
        NudgeLeft = "Nudge the label left", "Move the label at the cursor", CTRL + ArrowLeft;
        NudgeRight = "Nudge the label right", "Move the label at the cursor", CTRL + ArrowRight;
        DeleteLabel = "Delete the label", "Remove the label at the cursor", PLAIN + Delete, PLAIN + Backspace;
        Done = "Done", "Every knee here has a label. Go to the next curve that is left", PLAIN + Enter;
        NoKnees = "No knees", "This curve has no knee. Go to the next curve that is left", PLAIN + N;
        Skip = "Skip", "Leave this curve out of the scores. Go to the next curve that is left", PLAIN + K;
        EditNote = "Write a note", "Type a note on this curve", PLAIN + T;
        ToggleBlind = "Blind", "Hide detectors and other people's labels, so that they cannot sway you", PLAIN + B;
        ToggleMagnifier = "Magnifier", "Show the curve around the cursor enlarged", PLAIN + M;
        AcceptKnees = "Accept these knees", "Take the detector's knees as labels. They are recorded as accepted", PLAIN + Y;
    }
}

impl Command {
    pub(in crate::app) const THEMES: [(Self, ThemePreference); 3] = [
        (Self::SystemTheme, ThemePreference::System),
        (Self::DarkTheme, ThemePreference::Dark),
        (Self::LightTheme, ThemePreference::Light),
    ];

    pub(in crate::app) fn keys(self, egui_ctx: &Context) -> Option<String> {
        let shortcut: &KeyboardShortcut = self.shortcuts().first()?;
        let key: &str = match shortcut.logical_key {
            Key::ArrowLeft => "←",
            Key::ArrowRight => "→",
            Key::ArrowUp => "↑",
            Key::ArrowDown => "↓",
            Key::Escape => "Esc",
            key => key.symbol_or_name(),
        };
        let held: String = egui_ctx.format_modifiers(shortcut.modifiers);
        Some(if held.is_empty() { key.to_owned() } else { format!("{held}+{key}") })
    }

    pub(in crate::app) fn is_enabled(self, session: &Session) -> bool {
        match self {
            Self::Undo => session.can_undo(),
            Self::Redo => session.can_redo(),
            Self::ExportLabels | Self::ExportExpected => !session.document().labels.is_empty(),
            Self::ExportScores => session.view.tab == Tab::Score && !session.document().labels.is_empty(),
            Self::ExportKnees | Self::CopyKnees => session.view.tab == Tab::Curves && session.selected().is_some(),
            Self::ExportFigure if matches!(session.view.tab, Tab::Plan | Tab::Traffic | Tab::Memory) => true,
            Self::ChooseCounts
            | Self::ChooseSmaller
            | Self::ExportProfile
            | Self::ExportBranches
            | Self::SendToCurves => session.view.tab == Tab::Memory,
            Self::ExportResults => !session.document().plan.results.is_empty(),
            Self::ExportTiers => session.view.tab == Tab::Tiers,
            Self::ExportTraffic | Self::Generate => session.view.tab == Tab::Traffic,
            Self::ExportFigure => session.curves().next().is_some(),
            Self::ExportCurve => session.selected().is_some(),
            Self::CompareOnAll => session.traces().nth(1).is_some(),
            Self::ComparePolicies | Self::MakeClass => {
                session.selected().is_some_and(|open| open.loaded.trace.is_some())
            }
            _ => self.works_in(session.view.tab),
        }
    }

    fn works_in(self, tab: Tab) -> bool {
        match self.scope() {
            Scope::Anywhere => true,
            Scope::Plots => !matches!(tab, Tab::Score | Tab::Plan | Tab::Memory),
            Scope::Label => tab == Tab::Label,
        }
    }

    pub(in crate::app) fn tooltip(self, egui_ctx: &Context) -> String {
        self.keys(egui_ctx).map_or_else(|| self.help().to_owned(), |keys| format!("{} ({keys})", self.help()))
    }

    /// Adds `button`, which runs this command.
    pub(in crate::app) fn add(self, ui: &mut Ui, context: &mut ViewContext<'_>, button: Button<'_>) -> Response {
        let response = ui.add_enabled(self.is_enabled(context.session), button).on_hover_text(self.tooltip(ui.ctx()));
        if response.clicked() {
            context.act(Action::Command(self));
        }
        response
    }

    pub(in crate::app) fn button(self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        self.add(ui, context, Button::new(self.title()));
    }

    pub(in crate::app) fn menu_item(self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        let button: Button<'_> = Button::new(self.title());
        self.add(ui, context, if let Some(keys) = self.keys(ui.ctx()) { button.shortcut_text(keys) } else { button });
    }
}

/// Takes the key presses that stand for commands. A widget with the focus keeps the keys that it may need.
pub(in crate::app) fn pressed(egui_ctx: &Context, tab: Tab) -> Vec<Command> {
    let is_typing = egui_ctx.text_edit_focused();
    let is_taken = egui_ctx.memory(|memory| memory.focused().is_some()) || egui::Popup::is_any_open(egui_ctx);
    let is_available = |command: Command| match command.scope() {
        Scope::Anywhere => !(is_typing && matches!(command, Command::Undo | Command::Redo | Command::ShowKeys)),
        Scope::Plots | Scope::Label => !is_taken && command.works_in(tab),
    };
    let mut commands: Vec<Command> = Vec::new();
    egui_ctx.input_mut(|input| {
        input.events.retain(|event| {
            let &Event::Key { key, modifiers, pressed: true, .. } = event else { return true };
            // Some keyboards need Shift for punctuation.
            let modifiers = Modifiers {
                shift: modifiers.shift && !matches!(key, Key::Questionmark | Key::Comma | Key::Period),
                ..modifiers
            };
            let matches = |shortcut: &KeyboardShortcut| {
                shortcut.logical_key == key && modifiers.matches_exact(shortcut.modifiers)
            };
            let found: Option<Command> = Command::ALL
                .iter()
                .copied()
                .find(|&command| is_available(command) && command.shortcuts().iter().any(matches));
            commands.extend(found);
            found.is_none()
        });
    });
    commands
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_commands_share_a_key() {
        let all: Vec<&KeyboardShortcut> = Command::ALL.iter().flat_map(|command| command.shortcuts()).collect();
        assert!(all.iter().enumerate().all(|(index, shortcut)| !all[..index].contains(shortcut)));
    }
}
