//! Measured quantities as text. Parameters format themselves.

/// An integer with a true minus sign, and never "−0".
pub fn integer(value: f32) -> String {
    format!("{}", value.round() as i32).replace('-', "−")
}

/// A level in whole decibels. Below the end of every scale it is "−∞ dB".
pub fn level(level_db: f32) -> String {
    if level_db > -120.0 {
        format!("{} dB", integer(level_db))
    } else {
        "−∞ dB".to_owned()
    }
}

/// A frequency to three figures: "440 Hz", "1.25 kHz", "12.0 kHz".
pub fn hertz(hz: f32) -> String {
    match hz {
        ..999.5 => format!("{hz:.0} Hz"),
        ..9995.0 => format!("{:.2} kHz", hz / 1000.0),
        _ => format!("{:.1} kHz", hz / 1000.0),
    }
}

/// A round frequency, as on an axis: "50 Hz", "2 kHz".
pub fn round_hertz(hz: f32) -> String {
    if hz < 1000.0 {
        format!("{hz} Hz")
    } else {
        format!("{} kHz", hz / 1000.0)
    }
}

/// A positive number with a decimal only where it is small: "5.3", "43".
pub fn brief(value: f32) -> String {
    let decimals = usize::from(0.0 < value && value < 9.95);
    format!("{value:.decimals$}")
}

/// The text with its first letter in upper case.
pub fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    let first = letters.next().into_iter().flat_map(char::to_uppercase);
    first.chain(letters).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_never_shows_a_fourth_figure_or_a_negative_zero() {
        assert_eq!(hertz(999.7), "1.00 kHz");
        assert_eq!(hertz(9999.0), "10.0 kHz");
        assert_eq!(brief(9.97), "10");
        assert_eq!(integer(-0.3), "0");
        assert_eq!(integer(-17.6), "−18");
    }
}
