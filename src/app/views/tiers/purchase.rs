//! The page for whoever approves the purchase.

use super::{Study, TiersView};
use crate::app::context::{PathKind, ViewContext};
use crate::base::atomic;
use crate::base::remedy::capitalised;
use crate::figure::PurchasePage;

impl TiersView {
    pub(super) fn export_purchase(&mut self, context: &mut ViewContext<'_>) {
        let study: Option<Study<'_>> = Study::new(context, self.slice, &mut self.cache);
        match study.filter(Study::is_complete).and_then(|study| self.purchase_page(&study)) {
            Some(html) => {
                let kind = PathKind::NewFileOfSource("-purchase.html");
                context.export("Export the purchase page", kind, Some(html), |html, path, _| {
                    atomic::write(path, html.as_bytes())
                });
            }
            None => context.tell("The purchase page needs a finished search"),
        }
    }

    fn purchase_page(&self, study: &Study<'_>) -> Option<String> {
        let pricing = study.prices_to_show()?;
        let (reading, summary) = study.loaded.trace.as_ref()?;
        let start: Option<String> = summary.warm_up.is_none().then(|| "caches start empty".to_owned());
        let read_as = std::iter::once(reading.describe()).chain(study.source.settings.qualifiers()).chain(start);
        let mut assumptions: Vec<String> =
            read_as.chain(study.sampling()).map(|text| capitalised(&text) + ".").collect();
        assumptions.extend(self.remarks_on_trace(study, pricing));
        PurchasePage {
            subject: &study.source.name,
            pricing,
            warnings: &self.warnings(study),
            assumptions: &assumptions,
        }
        .html()
    }

    /// All that goes with an export.
    pub(super) fn warnings(&self, study: &Study<'_>) -> Vec<String> {
        let synthetic: Option<String> = study.source.is_synthetic().then(|| "the trace is synthetic".to_owned());
        let short: Option<String> = self.length_warning(study).map(|text| text.trim_end_matches('.').to_owned());
        synthetic.into_iter().chain(short).chain(study.warnings()).collect()
    }
}
