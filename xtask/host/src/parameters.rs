//! Parameters, named by their text IDs and set by the text that a user would type.

use crate::{Change, Plugin};
use anyhow::{Context, Result};
use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};
use clack_host::prelude::*;
use std::ffi::CString;

/// What the plugin declares about one parameter.
#[derive(Clone, Debug)]
pub struct ParameterInfo {
    pub id: u32,
    pub name: String,
    pub min: f64,
    pub max: f64,
    pub default: f64,
    pub flags: ParamInfoFlags,
}

/// The number by which hosts know the parameter with this text ID: its bytes as the digits of a
/// number in base 31, modulo 2³¹. Saved automation refers to it.
pub fn parameter_id(text_id: &str) -> u32 {
    let digits = text_id.bytes().map(u32::from);
    digits.fold(0u32, |sum, digit| sum.wrapping_mul(31).wrapping_add(digit)) % (1 << 31)
}

impl Plugin {
    /// Every parameter, in the plugin's order.
    pub fn parameters(&mut self) -> Result<Vec<ParameterInfo>> {
        let (params, handle) = self.extension::<PluginParams>()?;
        let describe = |index| {
            let mut buffer = ParamInfoBuffer::new();
            let info = params.get_info(&handle, index, &mut buffer);
            let info = info.with_context(|| format!("parameter {index} is not described"))?;
            Ok(ParameterInfo {
                id: info.id.get(),
                name: str::from_utf8(info.name)?.to_owned(),
                min: info.min_value,
                max: info.max_value,
                default: info.default_value,
                flags: info.flags,
            })
        };
        (0..params.count(&handle)).map(describe).collect()
    }

    /// The present value of a parameter.
    pub fn value(&mut self, id: u32) -> Result<f64> {
        let (params, handle) = self.extension::<PluginParams>()?;
        let value = params.get_value(&handle, ClapId::new(id));
        value.with_context(|| format!("there is no parameter {id}"))
    }

    /// The text that a host shows for a value.
    pub fn value_to_text(&mut self, id: u32, value: f64) -> Result<String> {
        let (params, handle) = self.extension::<PluginParams>()?;
        let mut buffer = [0; 256];
        let text = params.value_to_text(&handle, ClapId::new(id), value, &mut buffer)?;
        Ok(str::from_utf8(text)?.to_owned())
    }

    /// The value that a typed text stands for.
    pub fn text_to_value(&mut self, id: u32, text: &str) -> Result<f64> {
        let (params, handle) = self.extension::<PluginParams>()?;
        let value = params.text_to_value(&handle, ClapId::new(id), &CString::new(text)?);
        value.with_context(|| format!("parameter {id} does not take {text:?}"))
    }

    /// The present value of a parameter, as a host shows it.
    pub fn get(&mut self, text_id: &str) -> Result<String> {
        let id = parameter_id(text_id);
        let value = self.value(id)?;
        self.value_to_text(id, value)
    }

    /// Sets a parameter now, without processing any audio.
    pub fn set(&mut self, text_id: &str, text: &str) -> Result<()> {
        let change = self.change(0, text_id, text)?;
        self.flush(&[change])?;
        self.service()
    }

    /// An automation event, for [`render`](Self::render).
    pub fn change(&mut self, at_sample: usize, text_id: &str, text: &str) -> Result<Change> {
        let id = parameter_id(text_id);
        let value = self.text_to_value(id, text).context(text_id.to_owned())?;
        Ok(Change {
            at_sample,
            id,
            value,
        })
    }

    /// Sends `changes` all at once, without processing any audio.
    pub fn flush(&mut self, changes: &[Change]) -> Result<()> {
        let (params, _) = self.extension::<PluginParams>()?;
        let mut events = EventBuffer::new();
        for change in changes {
            events.push(&change.event(change.at_sample));
        }
        match self.instance.inactive_plugin_handle() {
            Some(mut handle) => {
                params.flush(
                    &mut handle,
                    &events.as_input(),
                    &mut EventBuffer::new().as_output(),
                );
                Ok(())
            }
            None => self.on_audio_thread(move |audio| audio.flush(params, &events)),
        }
    }
}
