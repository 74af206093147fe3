//! IRIS: which experiment to run next.

mod comparison;
mod conclusion;
mod estimate;
mod families;
mod input;
mod kriging;
mod mesh;
mod planner;
mod printed;
#[cfg(test)]
mod reference_tests;
mod results;
mod setup;
mod spline;
#[cfg(test)]
mod tests;

pub(crate) use comparison::{Comparison, KnownResponse};
pub(crate) use conclusion::{Aim, Conclusion};
pub(crate) use estimate::{Estimate, Estimator};
pub(crate) use families::Family;
pub(crate) use input::{Factor, MAX_FACTORS};
pub(crate) use planner::{Centre, GUESSED_POINTS, Planner, Strategy, guessed_start};
pub(crate) use printed::last_number;
pub(crate) use results::{MAX_RESULTS, Outcome, ResultsFile};
pub(crate) use setup::PlanSetup;
