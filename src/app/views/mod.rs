//! The list of views. Each is a folder that knows nothing of the others.

mod curves;
mod label;
mod memory;
mod plan;
mod score;
mod tiers;
mod traffic;

use crate::app::context::{View, ViewCommand, ViewContext};
use crate::base::named::Named;
use crate::session::Tab;

/// A row is the view's name in `Tab` and in `ViewCommand`, a field, and its type.
macro_rules! views {
    ($($tab:ident => $field:ident: $view:ty,)+) => {
        #[derive(Default)]
        pub(super) struct Views { $($field: $view,)+ }

        impl Views {
            pub(super) fn get(&mut self, tab: Tab) -> &mut dyn View {
                match tab { $(Tab::$tab => &mut self.$field,)+ }
            }

            pub(super) fn run(&mut self, command: ViewCommand, context: &mut ViewContext<'_>) {
                match command { $(ViewCommand::$tab(command) => self.$field.run(command, context),)+ }
            }
        }
    };
}

views! {
    Curves => curves: curves::CurvesView,
    Label => label: label::LabelView,
    Score => score: score::ScoreView,
    Tiers => tiers: tiers::TiersView,
    Traffic => traffic: traffic::TrafficView,
    Plan => plan: plan::PlanView,
    Memory => memory: memory::MemoryView,
}

impl Views {
    pub(super) fn finish_input(&mut self, context: &mut ViewContext<'_>) {
        Tab::ALL.iter().for_each(|&tab| self.get(tab).finish_input(context));
    }
}
