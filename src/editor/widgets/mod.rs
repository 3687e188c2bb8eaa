//! The parts that panels are made of. Each is given its rectangle, and paints itself.

pub mod button;
pub mod entry;
pub mod grip;
pub mod handling;
pub mod icon;
pub mod knob;
pub mod menu;
pub mod meter;
pub mod pointer;
pub mod switch;
pub mod text;
pub mod travel;
