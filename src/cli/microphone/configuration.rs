//! The modules that PipeWire has to load. Its syntax is a superset of JSON, so a JSON writer keeps
//! any name or path from being read as more than text.
//!
//! ```text
//! input ──► filter chain ──► "Unhiss microphone"
//! ```
//!
//! A filter chain records from one node only. To cancel echo it is a hidden sink of three channels
//! instead, into which two loopbacks play the input and the output's monitor.

use super::Echo;
use crate::dsp::{Config, ParamId};
use crate::ladspa::{Variant, controls};
use serde_json::{Map, Value, json};

/// What programs store as their choice of input.
pub const NODE_NAME: &str = "unhiss_microphone";
pub const DESCRIPTION: &str = "Unhiss microphone";
const MIXER_NAME: &str = "unhiss_microphone.mixer";

pub struct Chain {
    /// The LADSPA library's absolute path.
    pub library: String,
    /// A node's name.
    pub input: String,
    /// With a node's name, if with any.
    pub echo: Echo,
    pub settings: Config,
}

impl Chain {
    /// For the server itself to load. A missing library must not cost the user all sound.
    pub fn drop_in(&self) -> String {
        let mut modules = self.modules();
        for module in &mut modules {
            module["flags"] = json!(["nofail"]);
        }
        format!("{:#}", json!({ "context.modules": modules }))
    }

    /// For a process of its own, beside the server.
    pub fn client(&self) -> String {
        let mut modules = vec![
            json!({ "name": "libpipewire-module-rt", "flags": ["ifexists", "nofail"] }),
            json!({ "name": "libpipewire-module-protocol-native" }),
            json!({ "name": "libpipewire-module-client-node" }),
            json!({ "name": "libpipewire-module-adapter" }),
        ];
        modules.extend(self.modules());
        let configuration = json!({
            "context.properties": { "log.level": 1 },
            "context.spa-libs": {
                "audio.convert.*": "audioconvert/libspa-audioconvert",
                "support.*": "support/libspa-support",
            },
            "context.modules": modules,
        });
        format!("{configuration:#}")
    }

    /// Every link is passive, so the microphone is open only while a program records from us.
    fn modules(&self) -> Vec<Value> {
        let microphone = json!({
            "node.name": format!("{NODE_NAME}.input"),
            "node.passive": true,
            "target.object": self.input,
            "audio.position": ["MONO"],
        });
        let mut speakers = json!({
            "node.name": format!("{NODE_NAME}.echo"),
            "node.passive": true,
            "stream.capture.sink": true,
            "audio.position": ["FL", "FR"],
        });
        match &self.echo {
            Echo::None => return vec![self.filter_chain(&Variant::MONO, microphone)],
            Echo::DefaultOutput => {}
            Echo::Output(name) => speakers["target.object"] = json!(name),
        }
        let mixer = json!({
            "node.name": MIXER_NAME,
            "media.class": "Audio/Sink/Internal",
            "audio.position": ["AUX0", "AUX1", "AUX2"],
        });
        vec![
            // Two loudspeakers need a stereo sidechain. The right main channel stays silent.
            self.filter_chain(&Variant::STEREO_SIDECHAIN, mixer),
            loopback("input", microphone, &["AUX0"]),
            loopback("echo", speakers, &["AUX1", "AUX2"]),
        ]
    }

    fn filter_chain(&self, variant: &Variant, capture: Value) -> Value {
        let mut settings = self.settings;
        settings.link = false;
        let control = |parameter: ParamId| {
            let value = controls::to_port(parameter, settings.get(parameter));
            // By way of its shortest text, so that 0.005 is not written as 0.004999999888.
            let value = value.to_string().parse::<f64>().unwrap_or_default();
            (controls::name(parameter), json!(value))
        };
        let port = |name: &&str| format!("unhiss:{name}");
        let inputs = variant.inputs[..1].iter().chain(variant.sidechain);
        json!({
            "name": "libpipewire-module-filter-chain",
            "args": {
                "node.description": DESCRIPTION,
                "media.name": DESCRIPTION,
                "filter.graph": {
                    "nodes": [{
                        "type": "ladspa",
                        "name": "unhiss",
                        "plugin": self.library,
                        "label": variant.label.to_string_lossy(),
                        "control": ParamId::all().map(control).collect::<Map<_, _>>(),
                    }],
                    "inputs": inputs.map(port).collect::<Vec<_>>(),
                    "outputs": [port(&variant.outputs[0])],
                },
                "capture.props": capture,
                "playback.props": {
                    "node.name": NODE_NAME,
                    "media.class": "Audio/Source",
                    "audio.position": ["MONO"],
                },
            },
        })
    }
}

/// Plays what `capture` records into these channels of the mixer.
fn loopback(what: &str, capture: Value, channels: &[&str]) -> Value {
    json!({
        "name": "libpipewire-module-loopback",
        "args": {
            "node.description": format!("{DESCRIPTION} ({what})"),
            "capture.props": capture,
            "playback.props": {
                "node.name": format!("{NODE_NAME}.{what}-to-mixer"),
                "node.passive": true,
                "target.object": MIXER_NAME,
                // Without the mixer it must go nowhere: the default is the loudspeakers.
                "node.dont-reconnect": true,
                "node.dont-fallback": true,
                "node.linger": true,
                "stream.dont-remix": true,
                "audio.position": channels,
            },
        },
    })
}
