//! The sidechain, as the filters and estimators need it.

mod buffer;
mod mid_side;

pub use buffer::{ROUNDING_FRACTION, ReferenceBuffer, band_power};
pub use mid_side::MidSideReference;
