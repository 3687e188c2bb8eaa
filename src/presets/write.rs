//! A preset as the text of its file.

use super::{UserPreset, VERSION, is_storable, shapes_the_sound, value};
use crate::dsp::ParamId;

const PROFILE_BYTES_PER_LINE: usize = 48;

impl UserPreset {
    /// The file's text. It is ASCII, and reads back to exactly these values.
    pub fn to_text(&self) -> String {
        let mut text = format!("# Unhiss preset\nformat = {VERSION}\n\n");
        for parameter in ParamId::all().filter(|&parameter| is_storable(parameter)) {
            let value = self.config.get(parameter);
            if shapes_the_sound(parameter) || value != parameter.default_value() {
                let (key, value) = value::format(parameter, value);
                text += &format!("{key} = {value}\n");
            }
        }
        if let Some(profile) = self.profile.as_ref().filter(|profile| !profile.is_empty()) {
            text += "\n# The noise profile. Delete from here to the end to leave it out.\n";
            text += "profile =\n";
            for line in profile.to_bytes().chunks(PROFILE_BYTES_PER_LINE) {
                let digits = line.iter().flat_map(|byte| [byte >> 4, byte & 0xf]);
                text.extend(digits.filter_map(|digit| char::from_digit(digit.into(), 16)));
                text.push('\n');
            }
        }
        text
    }
}
