//! Opening a program, and what leaves the Memory view.

use std::path::PathBuf;

use crate::app::Kneescope;
use crate::base::atomic;
use crate::curve::{CurveFile, NamedCurve, SizeAxis};
use crate::memory::{ProgramSetup, Work};
use crate::session::{CurveId, Gesture, Loaded, Origin, Source, Tab};

impl Kneescope {
    pub(super) fn open_program(&mut self, path: PathBuf) {
        self.session.edit(Gesture::Single, |document| {
            let memory = &mut document.memory;
            if memory.program.file.as_ref() != Some(&path) {
                memory.program = ProgramSetup { file: Some(path), ..ProgramSetup::default() };
                memory.work = Work::default();
            }
        });
        self.memory.reread();
        self.session.view.tab = Tab::Memory;
    }

    pub(super) fn send_to_curves(&mut self) {
        let Some(outlook) = self.memory.outlook().cloned() else { return };
        let load = move || {
            let curves = outlook.curves.iter().cloned().map(|(name, curve)| NamedCurve { name, curve }).collect();
            Ok((
                outlook.subject.clone(),
                Loaded::of_file(CurveFile { curves, warnings: outlook.program().warnings.clone() }, None),
            ))
        };
        self.work.errand(load, |app, _, (name, loaded)| {
            let source = Source { name, ..app.session.new_source(Origin::Detached) };
            let view = &mut app.session.view;
            let revision = source.revision;
            view.overlaid.clear();
            view.tab = Tab::Curves;
            view.axis = SizeAxis::Log;
            view.bounds = None;
            view.selected = Some(CurveId { source: source.id, name: String::new() });
            app.session.edit(Gesture::Single, |document| document.sources.push(source));
            app.session.put_loaded(revision, loaded);
        });
    }

    pub(super) fn export_profile(&mut self, path: PathBuf) {
        let outlook = self.memory.outlook().cloned();
        self.export(path, outlook, |outlook, path| outlook.program().write_profile(path, outlook.line()));
    }

    pub(super) fn export_branches(&mut self, path: PathBuf) {
        let outlook = self.memory.outlook().filter(|outlook| !outlook.program().blocks.is_empty()).cloned();
        self.export(path, outlook, |outlook, path| atomic::write(path, outlook.program().branches_text().as_bytes()));
    }
}
