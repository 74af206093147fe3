//! The groups or the division, as a section of the report.

use std::sync::Arc;

use super::{Groups, cards, divide_cards, divide_page, page};
use crate::advice::Change;
use crate::app::context::ViewContext;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::remedy::capitalised;
use crate::figure::Report;
use crate::mrc::{Breakdown, TopKey};
use crate::trace::Key;

/// Its title, what it counts, and each key with its group.
type Ranking = (&'static str, &'static str, Vec<(usize, TopKey)>);

/// The keys that a report lists. Their names take another reading, which is left to the job that writes it.
pub(in crate::app::views::curves) struct Section {
    breakdown: Arc<Breakdown>,
    groups: Vec<String>,
    rankings: [Ranking; 2],
}

impl Groups {
    /// Adds what is on screen. The keys are still to be added, unless their names are left out.
    pub(in crate::app::views::curves) fn add_to(
        &self,
        report: &mut Report,
        context: &ViewContext<'_>,
    ) -> Option<Section> {
        if let Some((divided, size)) = self.divided.as_ref().zip(self.size) {
            report.heading(&format!("Dividing {}", size.in_words(divided.parts.unit)));
            report.strong_paragraph(&divided.comparison.verdict(&divided.parts));
            let way = |(name, ratio): (&str, f64)| {
                vec![name.to_owned(), Change::ratio_in_short(ratio, divided.comparison.is_estimate)]
            };
            report.table(&["", "Miss ratio"], divide_cards::ways(divided).into_iter().map(way));
            let columns: usize = divide_page::used_columns(context, self);
            let row = |index: usize| {
                let figures = divide_page::figures(context, divided, index).map(|(_, text)| text);
                std::iter::once(self.marked_name(index)).chain(figures).take(columns).collect()
            };
            report.table(&divide_page::TITLES[..columns], (0..self.names.len()).map(row));
            return None;
        }
        let (breakdown, sharing) = self.breakdown.clone().zip(self.sharing.as_ref())?;
        report.heading(&format!(
            "Groups at {}: {}",
            breakdown.unit().in_words(sharing.size as f64),
            self.grouping.as_ref()?.title()
        ));
        if let Some((tried, gain)) = &self.verdict {
            let [answer, reason] = cards::verdict_sentences(self, &breakdown, tried, *gain);
            report.strong_paragraph(&answer);
            report.paragraph(&reason);
        }
        let figures = |index: usize| {
            page::figures(self, &breakdown, index).map(|figure| figure.map(|(_, text)| text).unwrap_or_default())
        };
        report.table(
            &page::titles(&breakdown),
            (0..self.names.len()).map(|index| std::iter::once(self.marked_name(index)).chain(figures(index)).collect()),
        );
        breakdown
            .sample_caveat()
            .into_iter()
            .for_each(|caveat| report.paragraph(&format!("{}.", capitalised(&caveat))));
        let rankings = [
            (
                "Most requested key",
                "Requests",
                TopKey::overall(breakdown.groups.iter().map(|group| &group.most_requested)),
            ),
            ("Most missed key", "Misses", TopKey::overall(sharing.most_missed.iter())),
        ];
        (!context.session.document().hides_key_names).then(|| Section {
            breakdown,
            groups: self.names.clone(),
            rankings,
        })
    }
}

impl Section {
    pub(in crate::app::views::curves) fn add_keys(self, report: &mut Report, progress: &Progress) -> Result<()> {
        let keys: Vec<Key> = self.rankings.iter().flat_map(|(.., list)| list).map(|(_, top)| top.key).collect();
        let names = self.breakdown.names_of(&keys, false, progress)?;
        for (title, counted, list) in self.rankings {
            let row = |(group, top): (usize, TopKey)| {
                vec![names[&top.key].clone(), self.groups[group].clone(), top.count.to_string()]
            };
            report.table(&[title, "Group", counted], list.into_iter().map(row));
        }
        Ok(())
    }
}
