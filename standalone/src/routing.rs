//! Which devices and channels the user has chosen.

use std::fmt::{self, Display};
use std::ops::Range;

use serde_json::{Value, json};

const FORMAT: u64 = 1;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Device {
    /// cpal's ID, which is the same from run to run.
    pub id: String,
    /// Kept too, to name a device that is unplugged.
    pub name: String,
}

/// One channel of the input, or two neighbours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Channels {
    /// From 0.
    pub first: usize,
    pub count: usize,
}

impl Channels {
    /// Each single channel of a device, and each pair.
    pub fn all(available: usize) -> impl Iterator<Item = Self> {
        let singles = (0..available).map(|first| Self { first, count: 1 });
        singles.chain((0..available / 2).map(|pair| Self {
            first: 2 * pair,
            count: 2,
        }))
    }

    pub fn range(self) -> Range<usize> {
        self.first..self.first + self.count
    }
}

impl Display for Channels {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.count {
            1 => write!(f, "{}", self.first + 1),
            _ => write!(f, "{}+{}", self.first + 1, self.first + 2),
        }
    }
}

/// A device of `None` is the system's default.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Routing {
    pub input: Option<Device>,
    pub output: Option<Device>,
    pub main: Channels,
    pub sidechain: Option<Channels>,
}

impl Default for Routing {
    fn default() -> Self {
        Self {
            input: None,
            output: None,
            main: Channels { first: 0, count: 1 },
            sidechain: None,
        }
    }
}

impl Routing {
    pub fn to_bytes(&self) -> Vec<u8> {
        let device = |device: &Device| json!({ "id": device.id, "name": device.name });
        let channels = |channels: Channels| Vec::from_iter(channels.range().map(|n| n + 1));
        let stored = json!({
            "format": FORMAT,
            "input": self.input.as_ref().map(device),
            "output": self.output.as_ref().map(device),
            "main": channels(self.main),
            "sidechain": self.sidechain.map(channels),
        });
        format!("{stored:#}\n").into_bytes()
    }

    /// `None` if it is damaged, or from a later version.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        let stored: Value = serde_json::from_slice(bytes).ok()?;
        let device = |value: &Value| {
            let [id, name] = ["id", "name"].map(|key| value[key].as_str().map(String::from));
            Some(Device {
                id: id?,
                name: name?,
            })
        };
        let channels = |value: &Value| {
            let numbers: Vec<u16> = serde_json::from_value(value.clone()).ok()?;
            let first = usize::from(numbers.first()?.checked_sub(1)?);
            let is_pair = numbers.len() == 2 && usize::from(numbers[1]) == first + 2;
            (is_pair || numbers.len() == 1).then_some(Channels {
                first,
                count: numbers.len(),
            })
        };
        (stored["format"] == FORMAT).then_some(Self {
            input: unless_null(&stored["input"], device)?,
            output: unless_null(&stored["output"], device)?,
            main: channels(&stored["main"])?,
            sidechain: unless_null(&stored["sidechain"], channels)?,
        })
    }
}

/// `Some(None)` for a null, and `None` if `read` fails.
fn unless_null<T>(value: &Value, read: impl Fn(&Value) -> Option<T>) -> Option<Option<T>> {
    match value {
        Value::Null => Some(None),
        value => read(value).map(Some),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FORMAT_1: &str = r#"{ "format": 1, "input": { "id": "alsa:hw:1", "name": "Desk" },
        "output": null, "main": [3, 4], "sidechain": [1] }"#;

    #[test]
    fn format_1_opens_and_is_written_back() {
        let routing = Routing::from_bytes(FORMAT_1.as_bytes()).unwrap();
        assert_eq!(routing.input.as_ref().unwrap().id, "alsa:hw:1");
        assert_eq!(
            (routing.main.range(), routing.sidechain.unwrap().range()),
            (2..4, 0..1)
        );
        assert_eq!(Routing::from_bytes(&routing.to_bytes()), Some(routing));
    }

    #[test]
    fn a_later_format_and_impossible_channels_are_refused() {
        let channels = ["[0]", "[]", "[1, 3]", "[1, 2, 3]", "[99999999]"];
        let damaged = channels.map(|text| FORMAT_1.replace("[3, 4]", text));
        for text in damaged.iter().chain([&FORMAT_1.replace(": 1,", ": 2,")]) {
            assert_eq!(Routing::from_bytes(text.as_bytes()), None, "{text}");
        }
    }
}
