//! Times and stretches of time, as people type and read them.

use super::decimal::{only_reading, readings};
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
        let text = text.trim().to_lowercase();
        let ends = match text.split_once("..") {
            Some(_) if text.contains("...") => None,
            Some(ends) => Some(ends),
            // Nothing may be missing before a dash, which would then be a minus.
            None => ["-", "–", "—", "−", " to "]
                .iter()
                .find_map(|dash| text.split_once(dash).filter(|(start, _)| !start.is_empty())),
        };
        let (start, end) = ends.ok_or("write a stretch as START..END, such as 0.5..2")?;
        let or = |text: &str, default| match text.trim() {
            "" => Ok(default),
            text => only_reading(&seconds(text)).unwrap_or_else(|| {
                Err(format!(
                    "`{text}` is not a time; write one as 1.5, 1.5s, 500ms or 1:02.5"
                ))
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

/// What a time in lower case can mean.
fn seconds(text: &str) -> Vec<f64> {
    let numbers = |text: &str| {
        let is_plain = |c: u8| c.is_ascii_digit() || c == b'.' || c == b',';
        match text.trim().bytes().all(is_plain) {
            true => readings(text),
            false => Vec::new(),
        }
    };
    if let Some(milliseconds) = text.strip_suffix("ms") {
        return Vec::from_iter(numbers(milliseconds).iter().map(|ms| ms / 1000.0));
    }
    let text = text.strip_suffix('s').unwrap_or(text);
    if !text.contains(':') {
        return numbers(text);
    }
    // On a clock a comma is decimal, as in subtitles.
    let fields = text.split(':').map(|field| numbers(field).first().copied());
    let fields = fields.collect::<Option<Vec<f64>>>();
    let is_clock = |fields: &Vec<f64>| fields.len() <= 3 && fields[1..].iter().all(|&f| f < 60.0);
    let total = |fields: Vec<f64>| fields.iter().fold(0.0, |sum, field| 60.0 * sum + field);
    Vec::from_iter(fields.filter(is_clock).map(total))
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
            ("0:01.5-0:03", 1.5, 3.0),
            ("0,5 – 2,25", 0.5, 2.25),
            ("00:00:01,500 to 0:15", 1.5, 15.0),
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
        for text in
            "2 -2 1-2-3 2..1 1..1 1...2 1,5 0..1,500 -1..2 1:75..99:00 nan..1 0..inf".split(' ')
        {
            assert!(text.parse::<TimeRange>().is_err(), "{text}");
        }
    }

    #[test]
    fn rounding_carries_into_the_minutes() {
        assert_eq!(clock(59.999, 2), "1:00.00");
        assert_eq!(clock(3725.0, 0), "1:02:05");
    }
}
