//! The devices of all the system's audio interfaces, in one list.

use anyhow::{Context, Result};
use cpal::traits::{DeviceTrait, HostTrait};
use cpal::{DeviceDirection, DeviceId, Host};

use crate::routing::Device;

/// JACK, if it is running, and then the system's own interface.
fn hosts() -> impl Iterator<Item = Host> {
    let mut ids = cpal::available_hosts();
    ids.sort_by_key(|id| !id.name().eq_ignore_ascii_case("jack"));
    ids.into_iter().filter_map(|id| cpal::host_from_id(id).ok())
}

/// The inputs and the outputs. None is opened, which would be slow and could disturb it.
pub fn scan() -> [Vec<Device>; 2] {
    let [mut inputs, mut outputs] = [Vec::new(), Vec::new()];
    for device in hosts().filter_map(|host| host.devices().ok()).flatten() {
        let (Ok(id), Ok(description)) = (device.id(), device.description()) else {
            continue;
        };
        // ALSA offers each card in many ways, all under one description.
        let name = match id.host().name().eq_ignore_ascii_case("alsa") {
            true if id.id() == "null" => continue,
            true => format!("{} ({})", description.name(), id.id()),
            false => description.name().to_owned(),
        };
        let entry = Device {
            id: id.to_string(),
            name,
        };
        if description.direction() != DeviceDirection::Output {
            inputs.push(entry.clone());
        }
        if description.direction() != DeviceDirection::Input {
            outputs.push(entry);
        }
    }
    [inputs, outputs]
}

/// A device that is missing is waited for. Another in its place could be a loudspeaker.
pub fn find(
    chosen: Option<&Device>,
    default: fn(&Host) -> Option<cpal::Device>,
) -> Result<cpal::Device> {
    let Some(chosen) = chosen else {
        return hosts()
            .find_map(|host| default(&host))
            .context("the system has none");
    };
    let by_id = |id: DeviceId| cpal::host_from_id(id.host()).ok()?.device_by_id(&id);
    let found = chosen.id.parse().ok().and_then(by_id);
    found.with_context(|| format!("{} is not there", chosen.name))
}
