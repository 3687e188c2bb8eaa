//! What hosts and scripts store. Nothing here may change, but that an unused port may get a use.

use std::ffi::CStr;

use unhiss::dsp::ParamId;
use unhiss::ladspa::controls;

use crate::{descriptors, ports};

const CONTROLS: [&str; 32] = [
    "Method (0=off 1=magnitude 2=power 3=wiener 4=smooth 5=neural)",
    "Noise source (0=auto 1=profile 2=track 3=sidechain)",
    "Strength",
    "Reduction (dB)",
    "Frame size (0=auto 1=none 2=256 3=512 4=1024 5=2048 6=4096 7=8192 8=16384)",
    "Window (0=hann 1=hamming 2=blackman 3=rectangular)",
    "Live",
    "Smoothing (%)",
    "Curve 60 Hz (dB)",
    "Curve 250 Hz (dB)",
    "Curve 1 kHz (dB)",
    "Curve 4 kHz (dB)",
    "Curve 12 kHz (dB)",
    "Link channels",
    "Learn",
    "Canceller (0=off 1=lms 2=nlms 3=rls 4=room)",
    "Step size",
    "Taps",
    "Tail (ms)",
    "Freeze",
    "Lookahead (ms)",
    "Mix (%)",
    "Listen (0=output 1=removed)",
    "Bypass",
    "Voice",
    "Hum (0=auto 1=off 2=on)",
    "Unused 26",
    "Unused 27",
    "Unused 28",
    "Unused 29",
    "Unused 30",
    "Unused 31",
];

#[test]
fn the_labels_the_ids_and_the_ports_are_as_released() {
    let released = [
        (c"unhiss_mono", 5_588_993, "Input", "Output"),
        (
            c"unhiss_stereo",
            5_588_994,
            "Input L,Input R",
            "Output L,Output R",
        ),
        (
            c"unhiss_mono_sidechain",
            5_588_995,
            "Input,Sidechain",
            "Output",
        ),
        (
            c"unhiss_stereo_sidechain",
            5_588_996,
            "Input L,Input R,Sidechain L,Sidechain R",
            "Output L,Output R",
        ),
    ];
    assert_eq!(descriptors().count(), released.len());
    for (descriptor, (label, id, inputs, outputs)) in descriptors().zip(released) {
        // SAFETY: the label ends in a zero.
        assert_eq!(unsafe { CStr::from_ptr(descriptor.label) }, label);
        assert_eq!(descriptor.unique_id, id);
        let wanted = (inputs.split(',').map(|name| (name, 0x9)))
            .chain(outputs.split(',').map(|name| (name, 0xA)))
            .chain(CONTROLS.map(|name| (name, 0x5)))
            .chain([("latency", 0x6)]);
        let found = ports(descriptor)
            .into_iter()
            .map(|(name, kind, _)| (name, kind));
        assert_eq!(Vec::from_iter(found), Vec::from_iter(wanted));
    }
}

#[test]
fn the_hints_give_the_defaults_and_stay_within_the_ranges() {
    let ports = ports(descriptors().next().unwrap());
    for (parameter, (name, _, hint)) in ParamId::all().zip(&ports[2..]) {
        let (lower, upper) = (f64::from(hint.lower), f64::from(hint.upper));
        let between = |fraction: f64| match hint.flags & 0x10 {
            0 => lower + fraction * (upper - lower),
            _ => lower * (upper / lower).powf(fraction),
        };
        let default = match hint.flags & 0x3C0 {
            0x80 => between(0.25),
            0xC0 => between(0.5),
            0x140 => upper,
            0x200 => 0.0,
            0x240 => 1.0,
            other => panic!("{name} has the default {other:#x}"),
        };
        let on_port = |value| controls::to_port(parameter, value);
        assert_eq!(default as f32, on_port(parameter.default_value()), "{name}");
        let ends = <[f32; 2]>::from(parameter.range()).map(on_port);
        assert!(
            hint.lower >= ends[0].min(ends[1]) && hint.upper <= ends[0].max(ends[1]),
            "{name}"
        );
    }
}
