//! What a project saves besides the parameters, and the checks on all that it loads.
//!
//! `docs/development/formats.md` describes the format.

use super::link::{Link, SavedData};
use super::parameters::{from_saved, group, to_saved, valid_or_default};
use crate::dsp::{LearnedPath, ParamId, Profile};
use base64::prelude::{BASE64_STANDARD, Engine as _};
use nice_plug::prelude::{ParamPtr, Params, PluginState};
use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, Write};
use std::ops::RangeInclusive;
use std::sync::Arc;

type Fields = BTreeMap<String, String>;

const VERSION: u32 = 1;

/// A window's side, in logical pixels, beyond which a saved size is taken for damage.
const WINDOW_SIDE: RangeInclusive<u32> = 100..=16_384;

fn check_version(fields: &Fields) -> Result<(), String> {
    match fields
        .get("format")
        .and_then(|text| text.parse::<u32>().ok())
    {
        Some(1..=VERSION) => Ok(()),
        Some(newer @ 1..) => Err(format!(
            "These settings were saved by a newer version of Unhiss (format {newer}), and were \
             not loaded. Update Unhiss before you save this project again."
        )),
        _ => Err("The saved settings are damaged or not from Unhiss, and were not loaded.".into()),
    }
}

/// Leaves a valid value for every parameter, or none at all if the state is to be refused.
pub(super) fn mend_parameters(state: &mut PluginState) {
    let saved = std::mem::take(&mut state.params);
    if check_version(&state.fields).is_ok() {
        for parameter in ParamId::all() {
            let id = parameter.spec().id;
            state
                .params
                .insert(id.into(), valid_or_default(parameter, saved.get(id)));
        }
    }
}

fn encode(is_empty: bool, to_bytes: impl FnOnce() -> Vec<u8>) -> String {
    if is_empty {
        String::new()
    } else {
        BASE64_STANDARD.encode(to_bytes())
    }
}

fn decode<T, E: Display>(
    field: Option<&String>,
    empty: fn() -> T,
    from_bytes: fn(&[u8]) -> Result<T, E>,
) -> Result<Arc<T>, String> {
    let bytes = field.and_then(|text| BASE64_STANDARD.decode(text).ok());
    match bytes.ok_or("it is damaged")?.as_slice() {
        [] => Ok(Arc::new(empty())),
        bytes => from_bytes(bytes)
            .map(Arc::new)
            .map_err(|error| error.to_string()),
    }
}

fn window_size(text: &str) -> Option<[u32; 2]> {
    let (width, height) = text.split_once('x')?;
    let side = |text: &str| text.parse().ok().filter(|side| WINDOW_SIDE.contains(side));
    Some([side(width)?, side(height)?])
}

/// Loads each part that is sound, and returns a sentence about each that is not.
fn load_fields(saved: &mut SavedData, fields: &Fields) -> Vec<String> {
    let mut faults = Vec::new();
    match decode(fields.get("profile"), Profile::empty, Profile::from_bytes) {
        Ok(profile) => {
            // A host that loads back what it has just saved must not cost the user their Undo.
            if saved.profile.order(profile.clone()) != profile {
                saved.earlier_profiles.clear();
            }
        }
        Err(cause) => faults.push(format!("The saved noise profile was not loaded: {cause}.")),
    }
    match decode(
        fields.get("filter"),
        LearnedPath::empty,
        LearnedPath::from_bytes,
    ) {
        Ok(path) => drop(saved.path.order(path)),
        Err(cause) => faults.push(format!("The frozen filter was not loaded: {cause}.")),
    }
    saved.window_size = fields.get("window").and_then(|text| window_size(text));
    faults
}

pub(super) fn to_json(state: &PluginState) -> Vec<u8> {
    // Maps of strings and numbers always serialise.
    serde_json::to_vec(state).unwrap_or_default()
}

impl Link {
    /// All that a project saves, as JSON.
    pub fn save_state(&self) -> Vec<u8> {
        to_json(&self.state_at(|parameter| self.parameters.position(parameter)))
    }

    /// All that a project saves, with each parameter at the position given.
    pub(super) fn state_at(&self, position: impl Fn(ParamId) -> f32) -> PluginState {
        let entry = |p: ParamId| (p.spec().id.into(), to_saved(p, position(p)));
        PluginState {
            version: env!("CARGO_PKG_VERSION").into(),
            params: ParamId::all().map(entry).collect(),
            fields: self.serialize_fields(),
        }
    }

    /// Loads what [`save_state`](Self::save_state) gave. If it returns false, nothing has changed.
    pub fn load_state(&self, json: &[u8]) -> bool {
        let Ok(mut state) = serde_json::from_slice::<PluginState>(json) else {
            return false;
        };
        mend_parameters(&mut state);
        self.restore(|| {
            for parameter in ParamId::all() {
                if let Some(saved) = state.params.get(parameter.spec().id) {
                    self.parameters
                        .set_position(parameter, from_saved(parameter, saved));
                }
            }
            self.deserialize_fields(&state.fields);
            true
        })
    }
}

// SAFETY: the parameters are on the heap, owned by the link, and never moved or replaced.
unsafe impl Params for Link {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let pointers = self.parameters.pointers();
        pointers
            .map(|(p, pointer)| (p.spec().id.into(), pointer, group(p).into()))
            .collect()
    }

    fn serialize_fields(&self) -> Fields {
        let saved = self.saved();
        let (profile, path) = (saved.profile.value(), saved.path.value());
        let has_filter = self.settings().freeze && !path.is_empty();
        let mut fields = Fields::from([
            ("format".into(), VERSION.to_string()),
            (
                "profile".into(),
                encode(profile.is_empty(), || profile.to_bytes()),
            ),
            ("filter".into(), encode(!has_filter, || path.to_bytes())),
        ]);
        if let Some([width, height]) = saved.window_size {
            fields.insert("window".into(), format!("{width}x{height}"));
        }
        self.gate.note_saving(&fields);
        fields
    }

    fn deserialize_fields(&self, fields: &Fields) {
        self.gate.note_loading(fields);
        let mut saved = self.saved();
        let version = check_version(fields);
        saved.state_was_accepted = version.is_ok();
        let notice = match version {
            Ok(()) => load_fields(&mut saved, fields).join(" "),
            Err(refusal) => {
                // The host learns only that loading failed, and may have no window to show why.
                let _ = writeln!(io::stderr(), "Unhiss: {refusal}");
                refusal
            }
        };
        saved.notice = (!notice.is_empty()).then_some(notice);
    }
}
