//! Asks which server to record. It then says what that will cost, before anything is recorded.

use std::path::{Path, PathBuf};
use std::time::Duration;

use egui::{Context, Key, Margin, Response, TextEdit, Ui};

use super::{buttons, modal};
use crate::app::context::{Action, Job, PathKind, ViewContext};
use crate::app::theme::space;
use crate::app::widgets::{card, field, fold, heading, note, refusal, toggle};
use crate::base::atomic;
use crate::base::error::{Error, Result};
use crate::base::named::Named;
use crate::base::units::{format_duration, parse_duration};
use crate::live::record::{Access, Address, Order, Password, Survey, TlsFiles, USUAL_LENGTH, wants_password};

const TITLE: &str = "Record a server";
const ENDING: &str = "recording";

/// A server that has answered.
struct Reached {
    access: Access,
    survey: Survey,
    /// A name that no file has yet.
    suggested: PathBuf,
}

/// Nothing that is typed here is kept once it has closed.
#[derive(Default)]
pub(in crate::app) struct RecordDialog {
    address: String,
    user: String,
    password: String,
    authority: String,
    certificate: String,
    key: String,
    length: String,
    file: String,
    hides_names: bool,
    has_had_focus: bool,
    connecting: Option<Job<Reached>>,
    reached: Option<Reached>,
    /// Finds out whether the file can be written.
    checking: Option<Job<(Access, Order)>>,
    error: Option<Error>,
}

fn text_field(ui: &mut Ui, label: &str, help: &str, edit: TextEdit<'_>) -> Response {
    let edit = edit.margin(Margin::symmetric(6, 4)).desired_width(f32::INFINITY);
    field(ui, label, help, |ui| ui.add(edit).accessible_name(label).on_hover_text(help))
}

fn is_entered(response: &Response) -> bool {
    response.lost_focus() && response.ctx.input(|input| input.key_pressed(Key::Enter))
}

fn unused_name(folder: &Path, stem: &str) -> PathBuf {
    let mut names = (1..).map(|number: u32| folder.join(format!("{stem}-{number}.{ENDING}")));
    names.find(|path| !path.exists()).unwrap_or_default()
}

impl RecordDialog {
    pub(super) fn show(&mut self, egui_ctx: &Context, context: &mut ViewContext<'_>) -> bool {
        match Job::take_result(&mut self.checking) {
            Some(Ok(asked)) => {
                context.act(Action::Record(Box::new(asked)));
                return false;
            }
            Some(Err(error)) => self.error = Some(error),
            None => {}
        }
        let mut needs_password: bool = false;
        match Job::take_result(&mut self.connecting) {
            Some(Ok(reached)) => {
                (self.length, self.file) =
                    (format_duration(USUAL_LENGTH.as_secs_f64()), reached.suggested.display().to_string());
                self.reached = Some(reached);
            }
            Some(Err(error)) => (needs_password, self.error) = (wants_password(&error), Some(error)),
            None => {}
        }
        modal(egui_ctx, TITLE, 480.0, |ui| match self.reached.is_some() {
            false => self.ask_for_server(ui, context, needs_password),
            true => self.ask_for_order(ui, context),
        })
    }

    fn show_error(&self, ui: &mut Ui) {
        if let Some(error) = &self.error {
            refusal(ui, &format!("{}.", error.in_words()));
        }
    }

    fn ask_for_server(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, needs_password: bool) -> bool {
        note(ui, "One node of Redis, Valkey or memcached. Connecting only asks what it is.");
        ui.add_space(space::TIGHT);
        let help = "redis://HOST:PORT, rediss://… for TLS, redis+unix://PATH, or the same with memcached";
        let address =
            text_field(ui, "Address", help, TextEdit::singleline(&mut self.address).hint_text("redis://host:6379"));
        let user = text_field(
            ui,
            "User",
            "An ACL user, if the server has them",
            TextEdit::singleline(&mut self.user).hint_text("Optional"),
        );
        let secret = TextEdit::singleline(&mut self.password).password(true).hint_text("Optional, and never stored");
        let password = text_field(ui, "Password", "With none, that in KNEESCOPE_PASSWORD is used", secret);
        if !std::mem::replace(&mut self.has_had_focus, true) {
            address.request_focus();
        } else if needs_password {
            password.request_focus();
        }
        if Address::parse(&self.address).is_ok_and(|address| address.has_tls()) {
            fold(ui, "Certificates", "Files in the PEM format", |ui| self.certificates(ui));
        }
        self.show_error(ui);
        if self.connecting.is_some() {
            note(ui, "Connecting…");
        }
        let choice =
            buttons(ui, "Cancel", &[("Connect", "Ask the server what it is, and see what recording it would cost")]);
        if choice == Some(Some(0)) || [address, user, password].iter().any(is_entered) {
            self.error = self.connect(context).err();
        }
        choice != Some(None)
    }

    fn certificates(&mut self, ui: &mut Ui) {
        let files = [
            (
                "Authority",
                "Who has signed the server's certificate",
                "Those that the system trusts",
                &mut self.authority,
            ),
            ("Certificate", "Our own, for a server that asks for one", "None", &mut self.certificate),
            ("Key", "The private key of our certificate", "In the certificate's file", &mut self.key),
        ];
        for (label, help, hint, text) in files {
            text_field(ui, label, help, TextEdit::singleline(text).hint_text(hint));
        }
    }

    fn connect(&mut self, context: &ViewContext<'_>) -> Result<()> {
        let typed = |text: &str| Some(text.trim().to_owned()).filter(|text| !text.is_empty());
        let mut address = Address::parse(&self.address)?;
        address.user = typed(&self.user).or(address.user);
        let [authority, certificate, key] =
            [&self.authority, &self.certificate, &self.key].map(|text| typed(text).map(PathBuf::from));
        let password: Option<Password> = Password::new(self.password.clone()).or_else(Password::from_environment);
        let access = Access { address, password, tls: TlsFiles { authority, certificate, key } };
        let (folder, _) = super::path::suggestion(context, PathKind::NewFile(ENDING));
        self.connecting = Some(context.jobs.spawn("Connecting", move |_| {
            let survey = Survey::of(&access)?;
            Ok(Reached { suggested: unused_name(&folder, survey.software().name()), access, survey })
        }));
        Ok(())
    }

    fn ask_for_order(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>) -> bool {
        let Some(Reached { access, survey, .. }) = &self.reached else { return true };
        let length = parse_duration(&self.length).filter(|&seconds| seconds >= 1.0).map(Duration::from_secs_f64);
        card(ui, |ui| {
            heading(ui, &access.address.to_string());
            ui.label(survey.in_short());
        });
        ui.add_space(space::TIGHT);
        heading(ui, "What it costs the server");
        for cost in survey.costs(length.unwrap_or(USUAL_LENGTH)) {
            note(ui, cost);
        }
        ui.add_space(space::GAP);
        text_field(
            ui,
            "Stop after",
            "It stops by itself then. You can stop it sooner",
            TextEdit::singleline(&mut self.length),
        );
        if length.is_none() {
            refusal(ui, "Type a time, such as 30 s or 5 min.");
        }
        text_field(
            ui,
            "Save as",
            "The recording holds the names and sizes of keys, and no value",
            TextEdit::singleline(&mut self.file),
        );
        let help = "user:17:cart is written as user: and a number. Groups by prefix still work";
        self.hides_names =
            toggle(ui, self.hides_names, "Hash key names below their prefix", help).unwrap_or(self.hides_names);
        self.show_error(ui);
        let choice = buttons(
            ui,
            "Cancel",
            &[("Record", "Take the snapshot, and then record"), ("Back", "Choose another server")],
        );
        match (choice, length) {
            (Some(Some(0)), Some(length)) => {
                let (access, file, hides_names) = (access.clone(), PathBuf::from(self.file.trim()), self.hides_names);
                self.checking = Some(context.jobs.spawn("Checking the file", move |_| {
                    Ok((access, Order { path: new_file(&file)?, length, hides_names }))
                }));
            }
            (Some(Some(1)), _) => (self.reached, self.error) = (None, None),
            _ => {}
        }
        choice != Some(None)
    }
}

/// The whole path of a file that is not there yet, and could be.
fn new_file(path: &Path) -> Result<PathBuf> {
    let whole: PathBuf = std::path::absolute(path).map_err(|_| Error::invalid_option("the recording needs a name"))?;
    if whole.exists() {
        return Err(Error::would_overwrite("this file is there already; choose another name").in_file(path));
    }
    atomic::check_writable(&whole, 0).map(|()| whole)
}
