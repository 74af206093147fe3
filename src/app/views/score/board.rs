//! Everything that the Score view shows, for one edition of the session.

use crate::base::error::Result;
use crate::base::named::Named;
use crate::base::progress::Progress;
use crate::knee::{Method, Planted, Preset};
use crate::label::{
    Agreement, Case, Confusion, Dependence, Entrant, Scored, Standing, leader_in_words, score_all, truth_digest,
};
use crate::session::{CurveId, Detection, Session};

const EXAMPLE_CURVES: u64 = 24;
const EXAMPLE_POINTS: usize = 400;

pub(super) struct Board {
    /// The curve of each case. The cases of an example have none.
    pub(super) ids: Vec<CurveId>,
    pub(super) cases: Vec<Case>,
    /// In the order of [`Method::ALL`].
    pub(super) methods: Vec<Scored>,
    /// What the preset that is not chosen is called beside the chosen one.
    pub(super) other_preset: &'static str,
    /// On the curves that are scored.
    pub(super) agreement: Agreement,
    /// How many disputed curves have no verdict.
    pub(super) unresolved: usize,
    /// How many of those have no ground truth at all.
    pub(super) left_out: usize,
    /// See [`truth_digest`].
    pub(super) truth: u64,
    pub(super) dependence: Dependence,
    pub(super) warnings: Vec<String>,
    pub(super) conclusion: String,
}

impl Board {
    pub(super) fn new(session: &Session, progress: &Progress) -> Result<Self> {
        let (ids, cases): (Vec<CurveId>, Vec<Case>) = session.cases().into_iter().unzip();
        Self::of_cases(session, &session.document().detection, ids, cases, progress)
    }

    /// On synthetic curves with planted knees, for a session that has no labels to show scores with.
    pub(super) fn example(session: &Session, progress: &Progress) -> Result<Self> {
        let case = |seed: u64| {
            let Planted { curve, knees } = Planted::new(seed, EXAMPLE_POINTS);
            Case::new(format!("Planted {seed:02}"), curve, knees)
        };
        // Once corrected, every method finds planted knees, and the boxes would show nothing.
        let mut detection = Detection::default();
        detection.preset = Preset::Kneeliverse;
        Self::of_cases(session, &detection, Vec::new(), (1..=EXAMPLE_CURVES).map(case).collect(), progress)
    }

    pub(super) fn is_example(&self) -> bool {
        self.ids.len() < self.cases.len()
    }

    /// The method with the highest mean MCC. Of equals, it is the first.
    pub(super) fn leader(&self) -> &Scored {
        &self.methods[Scored::ranking(&self.methods)[0]]
    }

    fn of_cases(
        session: &Session,
        detection: &Detection,
        ids: Vec<CurveId>,
        cases: Vec<Case>,
        progress: &Progress,
    ) -> Result<Self> {
        let document = session.document();
        let mut other: Detection = detection.clone();
        let is_corrected: bool = other.preset == Preset::Default;
        other.preset = if is_corrected { Preset::Kneeliverse } else { Preset::Default };
        let published: Vec<Method> = Method::ALL.iter().copied().filter(|&method| method != Method::Bend).collect();
        progress.begin_stage(Some((cases.len() * (Method::ALL.len() + published.len())) as u64));
        let score = |detection: &Detection, methods: &[Method]| {
            let entrants: Vec<Entrant> = methods.iter().map(|&method| detection.entrant(method).0).collect();
            score_all(&cases, &entrants, detection.preset, progress)
        };
        let chosen: Vec<Vec<Confusion>> = score(detection, Method::ALL)?;
        let others: Vec<Vec<Confusion>> = score(&other, &published)?;
        let scored = |(&method, by_case): (&Method, Vec<Confusion>)| {
            let other: Option<usize> = published.iter().position(|&own| own == method);
            let other_mean: Option<f64> = other.map(|row| Confusion::mean(&others[row], Confusion::mcc));
            Scored { other_mean, ..Scored::new(method, detection.entrant(method).1, by_case) }
        };
        let methods: Vec<Scored> = Method::ALL.iter().zip(chosen).map(scored).collect();
        let dependence: Dependence = session.dependence();
        let scored_curves = cases.iter().map(|case| (case.fingerprint, case.curve.as_ref()));
        let disputed = session.agreement_in(&document.labels).disputed;
        Ok(Self {
            conclusion: leader_in_words(&methods, &dependence),
            other_preset: if is_corrected { "As kneeliverse" } else { "Corrected" },
            agreement: Agreement::new(&document.scored_labels(), scored_curves, document.tolerance_in_use()),
            left_out: session.left_out_as_disputed(),
            truth: truth_digest(&cases),
            unresolved: disputed.keys().filter(|&&curve| document.labels.resolution(curve).is_none()).count(),
            warnings: [session.twins_warning(), session.outside_warning()].into_iter().flatten().collect(),
            ids,
            cases,
            methods,
            dependence,
        })
    }

    pub(super) fn has_tuned(&self) -> bool {
        self.methods.iter().any(|scored| scored.standing == Standing::Tuned)
    }

    pub(super) fn of(&self, method: Method) -> &Scored {
        &self.methods[Method::ALL.iter().position(|&other| other == method).unwrap_or(0)]
    }
}
