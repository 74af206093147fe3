//! From key presses to commands.

use egui::{Context, Event, Key, KeyboardShortcut, ModifierNames, Modifiers};

use super::command::{Command, Route, ViewCommand};
use super::view_context::ViewContext;
use crate::base::named::Named;
use crate::session::Tab;

/// Where a command's key works.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::app) enum Scope {
    Anywhere,
    Plots,
    Label,
}

/// Ctrl and the view's place among the tabs.
pub(super) fn view_shortcut(tab: Tab) -> &'static [KeyboardShortcut] {
    const fn ctrl(key: Key) -> KeyboardShortcut {
        KeyboardShortcut::new(Modifiers::COMMAND, key)
    }
    const SHORTCUTS: &[KeyboardShortcut] = &[
        ctrl(Key::Num1),
        ctrl(Key::Num2),
        ctrl(Key::Num3),
        ctrl(Key::Num4),
        ctrl(Key::Num5),
        ctrl(Key::Num6),
        ctrl(Key::Num7),
        ctrl(Key::Num8),
        ctrl(Key::Num9),
    ];
    Tab::ALL.iter().position(|&other| other == tab).and_then(|place| SHORTCUTS.get(place..=place)).unwrap_or_default()
}

impl Command {
    pub(in crate::app) fn scope(self) -> Scope {
        match self.route() {
            Route::Plot(_) => Scope::Plots,
            Route::View(ViewCommand::Label(_)) => Scope::Label,
            Route::Window(_) | Route::Show(_) | Route::View(_) => Scope::Anywhere,
        }
    }

    /// Its first shortcut, as it is shown to the user.
    pub(in crate::app) fn keys(self, egui_ctx: &Context) -> Option<String> {
        let shortcut: &KeyboardShortcut = self.shortcuts().first()?;
        let key = match shortcut.logical_key {
            Key::ArrowLeft => "←",
            Key::ArrowRight => "→",
            Key::ArrowUp => "↑",
            Key::ArrowDown => "↓",
            Key::Escape => "Esc",
            Key::Enter if egui_ctx.os().is_mac() => "Return",
            key => key.symbol_or_name(),
        };
        let modifiers = ModifierNames::NAMES.format(&shortcut.modifiers, egui_ctx.os().is_mac());
        Some(if modifiers.is_empty() { key.to_owned() } else { format!("{modifiers}+{key}") })
    }
}

/// `text` names keys as Linux and Windows do. A Mac has other names for them.
pub(in crate::app) fn with_own_key_names(egui_ctx: &Context, text: &str) -> String {
    if egui_ctx.os().is_mac() { text.replace("Ctrl+", "Cmd+").replace("Alt+", "Option+") } else { text.to_owned() }
}

/// Takes the key presses that stand for commands. A widget with the focus keeps the keys that it may need.
pub(in crate::app) fn pressed(egui_ctx: &Context, context: &ViewContext<'_>) -> Vec<Command> {
    let is_typing = egui_ctx.text_edit_focused();
    let is_taken = egui_ctx.memory(|memory| memory.focused().is_some()) || egui::Popup::is_any_open(egui_ctx);
    let is_available = |command: Command| match command.scope() {
        Scope::Anywhere => !(is_typing && matches!(command, Command::Undo | Command::Redo | Command::ShowKeys)),
        Scope::Plots | Scope::Label => !is_taken && command.is_enabled(context),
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
            let found: Option<Command> =
                Command::all().find(|&command| is_available(command) && command.shortcuts().iter().any(matches));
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
    fn keys_have_the_names_of_the_system() {
        let egui_ctx = Context::default();
        let names = || [Command::Open.keys(&egui_ctx).unwrap(), with_own_key_names(&egui_ctx, "Ctrl+K, Alt+click")];
        egui_ctx.set_os(egui::os::OperatingSystem::Windows);
        assert_eq!(names(), ["Ctrl+O", "Ctrl+K, Alt+click"]);
        egui_ctx.set_os(egui::os::OperatingSystem::Mac);
        assert_eq!(names(), ["Cmd+O", "Cmd+K, Option+click"]);
    }

    #[test]
    fn no_two_commands_share_a_key() {
        let all: Vec<&KeyboardShortcut> = Command::all().flat_map(|command| command.shortcuts()).collect();
        assert!(all.iter().enumerate().all(|(index, shortcut)| !all[..index].contains(shortcut)));
    }
}
