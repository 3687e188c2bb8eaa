//! Numbers with a decimal point or a decimal comma.

/// What a number can mean. `1,500` can mean two things.
pub fn readings(text: &str) -> Vec<f64> {
    let text = text.trim();
    let is_grouped = text.split_once(',').is_some_and(|(thousands, rest)| {
        let thousands = thousands.trim_start_matches(['-', '+']);
        let is_three_digits = rest.len() == 3 && rest.bytes().all(|c| c.is_ascii_digit());
        is_three_digits && (1..=3).contains(&thousands.len()) && !thousands.starts_with('0')
    });
    let grouped = is_grouped.then(|| text.replace(',', ""));
    let spellings = [text.replace(',', ".")].into_iter().chain(grouped);
    spellings.filter_map(|text| text.parse().ok()).collect()
}

/// The one of `readings`, or the message for a number that has two.
pub fn only_reading(readings: &[f64]) -> Option<Result<f64, String>> {
    match *readings {
        [] => None,
        [only] => Some(Ok(only)),
        [first, .., last] => Some(Err(format!(
            "the comma could make it {first} or {last}; write the one that you mean"
        ))),
    }
}
