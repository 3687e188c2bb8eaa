//! The areas of the window around the display.

mod comparison;
pub mod essentials;
pub mod header;
mod impulse;
mod learn;
pub mod meters;
pub mod output;
pub mod presets;
mod section;
pub mod sidechain;
pub mod spectral;
pub mod status_line;
mod undo;
