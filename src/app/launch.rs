//! Opens the native window, and explains why if it cannot.

use std::path::PathBuf;

use super::Kneescope;

const APP_ID: &str = "kneescope";
const COMMANDS_WORK: &str = "The commands work without one: see kneescope --help";

/// The error is a sentence for the user.
pub fn run(paths: Vec<PathBuf>) -> Result<(), String> {
    let viewport = egui::ViewportBuilder::default()
        .with_app_id(APP_ID)
        .with_icon(
            crate::figure::icon()
                .map(|(side, rgba)| egui::IconData { rgba, width: side, height: side })
                .unwrap_or_default(),
        )
        // With a title bar and a desktop's panel, this still fits a screen of 1280 by 720.
        .with_inner_size([1260.0, 640.0])
        .with_min_inner_size([1000.0, 600.0]);
    let options = eframe::NativeOptions { viewport, ..eframe::NativeOptions::default() };
    let data = eframe::storage_dir(APP_ID).unwrap_or_else(|| std::env::temp_dir().join(APP_ID));
    let create: eframe::AppCreator<'_> =
        Box::new(|creation| Ok(Box::new(Kneescope::new(&creation.egui_ctx, creation.storage, Some(data), paths))));
    eframe::run_native(APP_ID, options, create).map_err(explain)
}

fn explain(error: eframe::Error) -> String {
    let display: Option<String> = ["WAYLAND_DISPLAY", "DISPLAY"]
        .iter()
        .find_map(|name| std::env::var(name).ok().filter(|value| !value.is_empty()));
    // winit's text starts with a path on the machine that built it.
    let detail = error.to_string().rsplit(": ").next().unwrap_or_default().to_owned();
    match (error, display) {
        (eframe::Error::WinitEventLoop(_), None) => {
            format!("no display: neither DISPLAY nor WAYLAND_DISPLAY is set. {COMMANDS_WORK}")
        }
        (eframe::Error::WinitEventLoop(_) | eframe::Error::Winit(_), display) => {
            format!("cannot open a window on display {} ({detail}). {COMMANDS_WORK}", display.unwrap_or_default())
        }
        _ => format!(
            "no usable graphics driver: the window needs OpenGL 2 or later, which Mesa (libgl1-mesa-dri) provides on any Linux. {COMMANDS_WORK}"
        ),
    }
}
