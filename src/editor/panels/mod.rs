//! The areas of the window around the display.

pub mod header;
mod impulse;
mod learn;
pub mod meters;
pub mod output;
mod presets;
mod section;
pub mod sidechain;
pub mod spectral;
pub mod status_line;
