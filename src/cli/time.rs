//! Times and stretches of time, as people type and read them.

use super::format::Format;
use std::fmt;
use std::ops::Range;
use std::str::FromStr;

/// A part of a recording. One with no end given lasts for ever.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TimeRange {
    pub start_s: f64,
    pub end_s: f64,
}

impl TimeRange {
    pub const WHOLE: Self = Self {
        start_s: 0.0,
        end_s: f64::INFINITY,
    };

    pub fn frames(self, format: &Format) -> Range<u64> {
        format.frames_in(self.start_s)..format.frames_in(self.end_s)
    }
}

impl FromStr for TimeRange {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let ends = text.split_once("..").filter(|_| !text.contains("..."));
        let (start, end) = ends.ok_or("write a stretch as START..END, such as 0.5..2")?;
        let or = |text: &str, default| match text.trim() {
            "" => Ok(default),
            text => seconds(text).ok_or_else(|| {
                format!("`{text}` is not a time; write one as 1.5, 1.5s, 500ms or 1:02.5")
            }),
        };
        let (start_s, end_s) = (or(start, 0.0)?, or(end, f64::INFINITY)?);
        if start_s >= end_s {
            return Err("the stretch has to end after it starts".into());
        }
        Ok(Self { start_s, end_s })
    }
}

/// In a form that can be typed in again.
impl fmt::Display for TimeRange {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}..", clock(self.start_s, 2))?;
        if self.end_s.is_finite() {
            f.write_str(&clock(self.end_s, 2))?;
        }
        Ok(())
    }
}

fn seconds(text: &str) -> Option<f64> {
    let number = |text: &str| {
        let text = text.trim();
        let is_plain = text.bytes().all(|c| c.is_ascii_digit() || c == b'.');
        text.parse::<f64>().ok().filter(|_| is_plain)
    };
    let text = text.to_ascii_lowercase();
    if let Some(milliseconds) = text.strip_suffix("ms") {
        return Some(number(milliseconds)? / 1000.0);
    }
    let fields = text.strip_suffix('s').unwrap_or(&text).split(':');
    let fields: Vec<f64> = fields.map(number).collect::<Option<_>>()?;
    (fields.len() <= 3 && fields[1..].iter().all(|&field| field < 60.0))
        .then(|| fields.iter().fold(0.0, |sum, field| 60.0 * sum + field))
}

/// `2.50`, `1:02.50` or `1:00:02.50`.
pub fn clock(seconds: f64, decimals: usize) -> String {
    let scale = 10_f64.powi(decimals as i32);
    let rounded = (seconds * scale).round() / scale;
    let (minutes, seconds) = ((rounded / 60.0) as u64, rounded % 60.0);
    let width = if decimals == 0 { 2 } else { 3 + decimals };
    match (minutes / 60, minutes % 60) {
        (0, 0) => format!("{seconds:.decimals$}"),
        (0, minutes) => format!("{minutes}:{seconds:0width$.decimals$}"),
        (hours, minutes) => format!("{hours}:{minutes:02}:{seconds:0width$.decimals$}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_read_in_every_spelling() {
        for (text, start_s, end_s) in [
            ("0.5..2", 0.5, 2.0),
            ("500ms..1.5s", 0.5, 1.5),
            (" .5 .. 1500 MS", 0.5, 1.5),
            ("1:02.5..1:00:00", 62.5, 3600.0),
            ("..3", 0.0, 3.0),
            ("3..", 3.0, f64::INFINITY),
        ] {
            let range = TimeRange { start_s, end_s };
            assert_eq!(text.parse(), Ok(range));
            assert_eq!(range.to_string().parse(), Ok(range));
        }
    }

    #[test]
    fn doubtful_times_are_refused() {
        for text in "2 1-2 2..1 1..1 1...2 1,5..2 -1..2 1:75..99:00 nan..1 0..inf".split(' ') {
            assert!(text.parse::<TimeRange>().is_err(), "{text}");
        }
    }

    #[test]
    fn rounding_carries_into_the_minutes() {
        assert_eq!(clock(59.999, 2), "1:00.00");
        assert_eq!(clock(3725.0, 0), "1:02:05");
    }
}
