//! The inputs and outputs that PipeWire has, as `pw-dump` reports them.

use super::configuration::NODE_NAME;
use crate::cli::failure::{Failure, Result};
use serde_json::{Deserializer, Value};
use std::io::{self, ErrorKind};
use std::process::{Command, Stdio};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Input,
    Output,
}

impl Direction {
    fn word(self) -> &'static str {
        match self {
            Self::Input => "input",
            Self::Output => "output",
        }
    }
}

#[derive(Debug)]
pub struct Device {
    /// PipeWire's name, which is the same at every login.
    pub name: String,
    /// What the desktop shows.
    pub description: String,
    direction: Direction,
    is_default: bool,
    priority: i64,
}

pub struct Devices {
    /// Without our own source, which must never be its own input.
    all: Vec<Device>,
    pub has_unhiss: bool,
}

/// For a program of PipeWire's that could not be started.
pub fn not_started(program: &str, error: &io::Error) -> Failure {
    match error.kind() {
        ErrorKind::NotFound => Failure::new(
            format!("PipeWire is not installed: there is no program `{program}`"),
            "Install PipeWire and its tools: pipewire-bin on Debian, pipewire-utils on Fedora",
        ),
        _ => Failure::new(
            format!("`{program}` could not be started: {error}"),
            "Install PipeWire again",
        ),
    }
}

impl Devices {
    pub fn query() -> Result<Self> {
        let dump = Command::new("pw-dump").stdin(Stdio::null()).output();
        let dump = dump.map_err(|error| not_started("pw-dump", &error))?;
        if !dump.status.success() {
            return Err(Failure::new(
                "PipeWire is not running for this user",
                "Start it with `systemctl --user start pipewire`, and run this without sudo",
            ));
        }
        Ok(Self::parse(&String::from_utf8_lossy(&dump.stdout)))
    }

    fn parse(dump: &str) -> Self {
        // A change during the dump makes it several arrays.
        let arrays = Deserializer::from_str(dump).into_iter::<Vec<Value>>();
        let objects: Vec<Value> = arrays.map_while(|array| array.ok()).flatten().collect();
        let default_name = |key: &str| {
            let lists = objects.iter().filter_map(|o| o["metadata"].as_array());
            let entry = lists.flatten().rfind(|entry| entry["key"] == key)?;
            entry["value"]["name"].as_str()
        };
        let device = |object: &Value| {
            let properties = &object["info"]["props"];
            let (direction, default_key) = match properties["media.class"].as_str()? {
                "Audio/Source" | "Audio/Source/Virtual" => {
                    (Direction::Input, "default.audio.source")
                }
                "Audio/Sink" => (Direction::Output, "default.audio.sink"),
                _ => return None,
            };
            let name = properties["node.name"].as_str()?;
            let description = properties["node.description"].as_str();
            Some(Device {
                name: name.into(),
                description: description.unwrap_or(name).into(),
                direction,
                is_default: default_name(default_key) == Some(name),
                priority: properties["priority.session"].as_i64().unwrap_or(0),
            })
        };
        let devices = objects.iter().filter_map(device);
        let (ours, mut all): (Vec<_>, Vec<_>) = devices.partition(|d| d.name == NODE_NAME);
        all.sort_by(|a, b| a.name.cmp(&b.name));
        all.dedup_by(|a, b| a.name == b.name && a.direction == b.direction);
        Self {
            all,
            has_unhiss: !ours.is_empty(),
        }
    }

    fn of(&self, direction: Direction) -> impl Iterator<Item = &Device> {
        self.all.iter().filter(move |d| d.direction == direction)
    }

    /// The device whose name or description is `wanted`, or else the only one that contains it.
    /// With nothing wanted: the default, or else the one that the session manager ranks highest.
    pub fn choose(&self, direction: Direction, wanted: Option<&str>) -> Result<&Device> {
        let word = direction.word();
        let Some(wanted) = wanted else {
            let best = self
                .of(direction)
                .max_by_key(|d| (d.is_default, d.priority));
            return best.ok_or_else(|| {
                Failure::new(format!("PipeWire has no {word}"), "Plug in a microphone")
            });
        };
        let folded = wanted.trim().to_lowercase();
        let matching = |fits: &dyn Fn(String) -> bool| -> Vec<&Device> {
            let names = |d: &Device| [&d.name, &d.description].map(|name| name.to_lowercase());
            let devices = self.of(direction);
            devices.filter(|d| names(d).into_iter().any(fits)).collect()
        };
        let mut found = matching(&|name| name == folded);
        if found.is_empty() {
            found = matching(&|name| name.contains(&folded));
        }
        match found[..] {
            [device] => Ok(device),
            [] => Err(Failure::new(
                format!("there is no {word} called \"{wanted}\""),
                "`unhiss microphone --list` shows the names",
            )),
            _ => {
                let names: Vec<&str> = found.iter().map(|d| d.name.as_str()).collect();
                Err(Failure::new(
                    format!("\"{wanted}\" fits {} {word}s", found.len()),
                    format!("Give one of {}", names.join(", ")),
                ))
            }
        }
    }

    pub fn listing(&self) -> String {
        let section = |title: &str, direction| {
            let entries = self.of(direction).map(|device| {
                let mark = if device.is_default { " (default)" } else { "" };
                format!("\n  {}{mark}\n      {}", device.description, device.name)
            });
            match entries.collect::<String>() {
                entries if entries.is_empty() => format!("{title} none"),
                entries => format!("{title}{entries}"),
            }
        };
        let inputs = section("Inputs, for --input:", Direction::Input);
        inputs + "\n" + &section("Outputs, for --echo:", Direction::Output)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde_json::json;

    fn with_default(default: &str) -> Devices {
        let source = |name: &str, description: &str, priority: i32| {
            json!({ "info": { "props": {
                "media.class": "Audio/Source", "node.name": name,
                "node.description": description, "priority.session": priority,
            } } })
        };
        let nodes = json!([
            source("alsa.usb", "USB", 2000),
            source("alsa.webcam", "USB Webcam", 1000),
            source(NODE_NAME, "Unhiss microphone", 3000),
        ]);
        let entry = json!({ "key": "default.audio.source", "value": { "name": default } });
        Devices::parse(&format!("{nodes}\n{}", json!([{ "metadata": [entry] }])))
    }

    #[test]
    fn the_default_input_is_taken_unless_it_is_our_own() {
        for (default, wanted) in [("alsa.webcam", "alsa.webcam"), (NODE_NAME, "alsa.usb")] {
            let devices = with_default(default);
            assert_eq!(devices.choose(Direction::Input, None).unwrap().name, wanted);
        }
    }

    #[test]
    fn a_whole_name_wins_over_a_part_and_an_ambiguous_part_is_refused() {
        let devices = with_default("");
        let chosen = |text| Some(&*devices.choose(Direction::Input, Some(text)).ok()?.name);
        assert_eq!(chosen(" usb "), Some("alsa.usb"));
        assert_eq!(chosen("WEBCAM"), Some("alsa.webcam"));
        assert_eq!((chosen("alsa"), chosen("unhiss")), (None, None));
    }
}
