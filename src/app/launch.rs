//! Opens the native window, and explains why if it cannot.

use std::io::IsTerminal;
use std::path::PathBuf;

use egui::Vec2;
use winit::dpi::{LogicalPosition, LogicalSize};
use winit::raw_window_handle::{HasWindowHandle, RawWindowHandle};

use super::{Kneescope, desktop};

const APP_ID: &str = "kneescope";
const COMMANDS_WORK: &str = "The commands work without one: see kneescope --help";
/// With a title bar and a desktop's panel, this still fits a screen of 1280 by 720.
const SMALL_WINDOW: Vec2 = Vec2::new(1260.0, 640.0);
/// What the first window takes of a larger screen's width and height.
const SCREEN_SHARE: Vec2 = Vec2::new(0.9, 0.86);
/// Where eframe keeps the last window's size and place.
const STORED_WINDOW: &str = "window";

/// The error is a sentence for the user.
pub fn run(paths: Vec<PathBuf>) -> Result<(), String> {
    let viewport = egui::ViewportBuilder::default()
        .with_app_id(APP_ID)
        .with_icon(
            crate::figure::icon()
                .map(|(side, rgba)| egui::IconData { rgba, width: side, height: side })
                .unwrap_or_default(),
        )
        .with_inner_size(SMALL_WINDOW)
        .with_min_inner_size([1000.0, 600.0]);
    let options =
        eframe::NativeOptions { viewport, event_loop_builder: prefer_x11(), ..eframe::NativeOptions::default() };
    let data = eframe::storage_dir(APP_ID).unwrap_or_else(|| std::env::temp_dir().join(APP_ID));
    let create: eframe::AppCreator<'_> = Box::new(|creation| {
        let is_first: bool = creation.storage.and_then(|storage| storage.get_string(STORED_WINDOW)).is_none();
        if let Some(window) = creation.winit_window().filter(|_| is_first) {
            fill_screen(window);
        }
        let mut app = Kneescope::new(&creation.egui_ctx, creation.storage, Some(data), paths);
        app.file_dialogs = desktop::file_dialogs(creation.winit_window().cloned());
        if creation.window_handle().is_ok_and(|handle| matches!(handle.as_raw(), RawWindowHandle::Wayland(_))) {
            app.takes_drops = false;
            app.notices.inform("Dropping files does not work under Wayland: open them with Ctrl+O".to_owned());
        }
        Ok(Box::new(app))
    });
    eframe::run_native(APP_ID, options, create).map_err(explain).inspect_err(|text| show_failure(text))
}

/// A program that is started from its icon has nowhere to print. On Linux a dialog could not open either.
fn show_failure(text: &str) {
    if cfg!(not(target_os = "linux")) && !std::io::stderr().is_terminal() {
        rfd::MessageDialog::new().set_level(rfd::MessageLevel::Error).set_title(APP_ID).set_description(text).show();
    }
}

fn fill_screen(window: &winit::window::Window) {
    let Some(monitor) = window.current_monitor().or_else(|| window.primary_monitor()) else { return };
    let screen: LogicalSize<f32> = monitor.size().to_logical(monitor.scale_factor());
    let screen = Vec2::new(screen.width, screen.height);
    let size: Vec2 = (screen * SCREEN_SHARE).max(SMALL_WINDOW.min(screen)).round();
    let corner: LogicalPosition<f32> = monitor.position().to_logical(monitor.scale_factor());
    // A little above the middle, to leave room for the title bar.
    let margin: Vec2 = (screen - size) * Vec2::new(0.5, 0.35);
    _ = window.request_inner_size(LogicalSize::new(size.x, size.y));
    window.set_outer_position(LogicalPosition::new(corner.x + margin.x, corner.y + margin.y));
}

/// winit reports dropped files under X11 alone, so XWayland is taken where it is running.
#[cfg(target_os = "linux")]
fn prefer_x11() -> Option<eframe::EventLoopBuilderHook> {
    use winit::platform::x11::EventLoopBuilderExtX11;
    let display: String = std::env::var("DISPLAY").ok()?;
    let number: &str = display.strip_prefix(':')?.split('.').next()?;
    std::fs::metadata(format!("/tmp/.X11-unix/X{number}")).ok()?;
    Some(Box::new(|builder| _ = builder.with_x11()))
}

#[cfg(not(target_os = "linux"))]
fn prefer_x11() -> Option<eframe::EventLoopBuilderHook> {
    None
}

fn explain(error: eframe::Error) -> String {
    let display: Option<String> = ["WAYLAND_DISPLAY", "DISPLAY"]
        .iter()
        .find_map(|name| std::env::var(name).ok().filter(|value| !value.is_empty()));
    // winit's text starts with a path on the machine that built it.
    let detail = error.to_string().rsplit(": ").next().unwrap_or_default().to_owned();
    match (error, display) {
        (eframe::Error::WinitEventLoop(_) | eframe::Error::Winit(_), _) if cfg!(not(target_os = "linux")) => {
            format!("cannot open a window ({detail}). {COMMANDS_WORK}")
        }
        (eframe::Error::WinitEventLoop(_), None) => {
            format!("no display: neither DISPLAY nor WAYLAND_DISPLAY is set. {COMMANDS_WORK}")
        }
        (eframe::Error::WinitEventLoop(_) | eframe::Error::Winit(_), display) => {
            format!("cannot open a window on display {} ({detail}). {COMMANDS_WORK}", display.unwrap_or_default())
        }
        _ if cfg!(not(target_os = "linux")) => {
            format!("no usable graphics driver: the window needs OpenGL 2 or later. {COMMANDS_WORK}")
        }
        _ => format!(
            "no usable graphics driver: the window needs OpenGL 2 or later, which Mesa (libgl1-mesa-dri) provides on any Linux. {COMMANDS_WORK}"
        ),
    }
}
