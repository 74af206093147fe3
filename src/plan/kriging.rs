//! Ordinary Kriging.

use nalgebra::{DMatrix, DVector};

use super::mesh::UnitPoint;

/// Half the expected square difference between two responses, by their distance.
pub(super) type Variogram = fn(f64) -> f64;

/// The power variogram, distance^1.5. It needs no fitting, because scaling it does not change a prediction.
pub(super) const POWER: Variogram = |distance| distance * distance.sqrt();

pub(super) struct Kriging {
    spots: Vec<UnitPoint>,
    variogram: Variogram,
    /// The system solved for the responses, so that a prediction is one dot product.
    weights: DVector<f64>,
}

impl Kriging {
    pub(super) fn new(spots: Vec<UnitPoint>, responses: &[f64], variogram: Variogram) -> Option<Self> {
        let mut kriging = Self { spots, variogram, weights: DVector::zeros(0) };
        // The system is not positive definite, so it needs pivoting.
        kriging.weights = kriging
            .system()
            .lu()
            .solve(&DVector::from_iterator(responses.len() + 1, responses.iter().copied().chain([0.0])))?;
        Some(kriging)
    }

    fn system(&self) -> DMatrix<f64> {
        let border: DVector<f64> = DVector::from_fn(self.spots.len() + 1, |row, _| f64::from(row < self.spots.len()));
        DMatrix::from_columns(
            &self.spots.iter().map(|&spot| self.column(spot)).chain([border]).collect::<Vec<DVector<f64>>>(),
        )
    }

    fn column(&self, spot: UnitPoint) -> DVector<f64> {
        DVector::from_iterator(
            self.spots.len() + 1,
            self.spots.iter().map(|other| (self.variogram)((other - spot).norm())).chain([1.0]),
        )
    }

    pub(super) fn at(&self, spot: UnitPoint) -> f64 {
        self.column(spot).dot(&self.weights)
    }

    #[cfg(test)]
    pub(super) fn variance(&self, spot: UnitPoint) -> f64 {
        self.system().lu().solve(&self.column(spot)).unwrap().dot(&self.column(spot))
    }
}
