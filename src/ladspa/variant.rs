//! The four plugins, and their ports.

use std::ffi::{CStr, c_int, c_ulong};

use super::abi::{PORT_AUDIO, PORT_CONTROL, PORT_INPUT, PORT_OUTPUT, RangeHint};
use super::controls;
use crate::dsp::ParamId;

pub struct Variant {
    pub unique_id: c_ulong,
    pub label: &'static CStr,
    pub name: &'static CStr,
    pub inputs: &'static [&'static str],
    pub sidechain: &'static [&'static str],
    pub outputs: &'static [&'static str],
}

pub(super) struct Port {
    pub kind: c_int,
    pub name: String,
    pub hint: RangeHint,
}

impl Variant {
    pub const MONO: Self = Self {
        unique_id: 0x55_4801,
        label: c"unhiss_mono",
        name: c"Unhiss (mono)",
        inputs: &["Input"],
        sidechain: &[],
        outputs: &["Output"],
    };
    pub const STEREO: Self = Self {
        unique_id: 0x55_4802,
        label: c"unhiss_stereo",
        name: c"Unhiss (stereo)",
        inputs: &["Input L", "Input R"],
        sidechain: &[],
        outputs: &["Output L", "Output R"],
    };
    pub const MONO_SIDECHAIN: Self = Self {
        unique_id: 0x55_4803,
        label: c"unhiss_mono_sidechain",
        name: c"Unhiss (mono, sidechain)",
        sidechain: &["Sidechain"],
        ..Self::MONO
    };
    pub const STEREO_SIDECHAIN: Self = Self {
        unique_id: 0x55_4804,
        label: c"unhiss_stereo_sidechain",
        name: c"Unhiss (stereo, sidechain)",
        sidechain: &["Sidechain L", "Sidechain R"],
        ..Self::STEREO
    };
    pub const ALL: &'static [Self] = &[
        Self::MONO,
        Self::STEREO,
        Self::MONO_SIDECHAIN,
        Self::STEREO_SIDECHAIN,
    ];

    pub(super) fn ports(&self) -> Vec<Port> {
        let plain = |kind, name: &str| Port {
            kind,
            name: name.into(),
            hint: RangeHint::default(),
        };
        let inputs = self.inputs.iter().chain(self.sidechain);
        let inputs = inputs.map(|name| plain(PORT_AUDIO | PORT_INPUT, name));
        let outputs = self.outputs.iter();
        let outputs = outputs.map(|name| plain(PORT_AUDIO | PORT_OUTPUT, name));
        let controls = (0..controls::COUNT).map(|index| {
            let (name, hint) = match ParamId::ALL.get(index) {
                Some(&parameter) => (controls::name(parameter), controls::hint(parameter)),
                None => (format!("Unused {index}"), controls::UNUSED_HINT),
            };
            let kind = PORT_CONTROL | PORT_INPUT;
            Port { kind, name, hint }
        });
        // Hosts know the port by this name, in lower case.
        let latency = plain(PORT_CONTROL | PORT_OUTPUT, "latency");
        let ports = inputs.chain(outputs).chain(controls);
        ports.chain([latency]).collect()
    }
}
