//! The engine through its public API: no host, no file.

mod common {
    pub use test_signals::*;
    pub use unhiss::offline::*;
}

mod automation;
mod bad_signals;
mod blocks;
mod capture;
mod formulas;
mod hum;
mod learning;
mod link;
mod parameters;
mod profile_file;
mod quality;
mod stereo;
mod thesis;
mod timing;
mod tracker;

use unhiss::dsp::{Canceller, Method, Settings};

const TEXTBOOK: [Method; 3] = [Method::Magnitude, Method::Power, Method::Wiener];
const OURS: [Method; 2] = [Method::Smooth, Method::Neural];

/// The suppressor alone, with this rule.
fn with(method: Method) -> Settings {
    Settings {
        method,
        canceller: Canceller::Off,
        ..Settings::default()
    }
}
