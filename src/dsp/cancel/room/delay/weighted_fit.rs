//! Recursive weighted least squares for a single number.

/// A weighted least-squares fit of one number: `Σ w·e·y / Σ w·y²`.
#[derive(Clone, Copy, Default)]
pub struct WeightedFit {
    pub product: f32,
    pub information: f32,
    /// The variance of `product`, had `e` nothing to do with `y`.
    pub variance: f32,
}

impl WeightedFit {
    #[inline(always)]
    pub fn add(&mut self, product: f32, information: f32) {
        self.product += product;
        self.information += information;
        self.variance += product * product;
    }

    pub fn follow(&mut self, decay: f32, new: Self) {
        self.product = decay * self.product + new.product;
        self.information = decay * self.information + new.information;
        self.variance = decay * decay * self.variance + new.variance;
    }

    /// The fitted number, less `errors` standard errors; 0 if it is within them.
    pub fn beyond(self, errors: f32) -> f32 {
        let excess = (self.product.abs() - errors * self.variance.sqrt()).max(0.0);
        excess.copysign(self.product) / (self.information + 1e-9)
    }
}
