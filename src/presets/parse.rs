//! Reads a preset file, as it was written or as a person has edited it.

use super::encoding::{self, trim};
use super::{Error, LineError, Loaded, UserPreset, VERSION, is_storable, value};
use crate::dsp::{ParamId, Profile, ProfileError};

const QUOTES: [char; 6] = ['"', '\'', '“', '”', '‘', '’'];
/// More skipped lines than this, and the file is taken for some other program's.
const MAX_WARNINGS: usize = 200;

impl UserPreset {
    /// Room for the largest profile in hexadecimal, with its line ends, in UTF-16.
    pub const MAX_BYTES: usize = 5 * Profile::MAX_BYTES;

    /// Reads a file's contents. A parameter that it does not name has its default.
    pub fn from_bytes(bytes: &[u8]) -> Result<Loaded, Error> {
        if bytes.len() > Self::MAX_BYTES {
            return Err(Error::NotAPreset("it is longer than any preset"));
        }
        if Profile::from_bytes(bytes).err() != Some(ProfileError::NotAProfile) && bytes.contains(&0)
        {
            return Err(Error::NotAPreset("it is a noise profile"));
        }
        let text = encoding::decode(bytes);
        if text.trim_end_matches('\0').contains('\0') {
            return Err(Error::NotAPreset("it is not text"));
        }
        let lines = || {
            let lines = encoding::lines(text.trim_end_matches('\0'));
            let lines = lines.map(|(number, line)| (number, without_comment(line)));
            lines.filter(|(_, line)| !line.is_empty())
        };
        let at = |line| move |message| LineError { line, message };
        // A newer format is named as such, before any of its lines can look wrong.
        for (number, line) in lines() {
            if let Some((key, text)) = split(line)
                && is_version(&value::normalised(key))
            {
                check_version(text).map_err(at(number))?;
            }
        }
        let mut parser = Parser::default();
        for (number, line) in lines() {
            parser.take(number, line).map_err(at(number))?;
            if parser.warnings.len() > MAX_WARNINGS {
                return Err(Error::NotAPreset("most of its keys are unknown"));
            }
        }
        parser.finish()
    }
}

#[derive(Default)]
struct Parser {
    preset: UserPreset,
    warnings: Vec<LineError>,
    /// The parameters that have been set, and in which line.
    seen: Vec<(ParamId, usize)>,
    /// The line on which the profile starts, and its hexadecimal digits so far.
    profile: Option<(usize, Vec<u8>)>,
}

impl Parser {
    /// Takes a line that is not blank.
    fn take(&mut self, number: usize, line: &str) -> Result<(), String> {
        let Some((typed_key, text)) = split(line) else {
            return match self.profile {
                // A section's name, or the fence around text that was pasted from a forum.
                _ if line.starts_with('[') && line.ends_with(']') || line.starts_with("```") => {
                    Ok(())
                }
                Some(_) => self.take_digits(line),
                None => Err(format!(
                    "{} is not a setting; write it as `key = value`, or start a comment with #",
                    quoted(line)
                )),
            };
        };
        let key = value::normalised(typed_key);
        let mut skip = |why: &str| {
            self.warnings.push(LineError {
                line: number,
                message: format!("{} {why}, and was skipped", quoted(typed_key)),
            });
            Ok(())
        };
        match value::parameter(&key) {
            Some(parameter) if is_storable(parameter) => {
                let value = value::parse(parameter, &key, text).map_err(|wanted| {
                    format!("{} is not a value for {key}; give {wanted}", quoted(text))
                })?;
                self.set(number, parameter, value)
            }
            Some(_) => skip("is no part of a preset"),
            None if is_version(&key) => Ok(()),
            None if key == "profile" => match self.profile.replace((number, Vec::new())) {
                Some((first, _)) => Err(format!("line {first} has a profile already; keep one")),
                None => self.take_digits(text),
            },
            None => skip("is not a setting that this version of Unhiss knows"),
        }
    }

    fn set(&mut self, number: usize, parameter: ParamId, value: f32) -> Result<(), String> {
        match self.seen.iter().find(|(seen, _)| *seen == parameter) {
            None => self.seen.push((parameter, number)),
            Some(_) if self.preset.config.get(parameter) == value => {}
            Some((_, first)) => {
                let name = parameter.spec().name;
                return Err(format!("line {first} gives {name} another value; keep one"));
            }
        }
        self.preset.config.set(parameter, value);
        Ok(())
    }

    fn take_digits(&mut self, text: &str) -> Result<(), String> {
        let (_, digits) = self.profile.get_or_insert_default();
        for character in text.chars().filter(|c| !c.is_whitespace()) {
            digits.push(character.to_digit(16).ok_or_else(|| {
                format!(
                    "{} is neither a setting nor a part of the profile; remove it, or save the \
                     preset again",
                    quoted(text)
                )
            })? as u8);
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Loaded, Error> {
        if let Some((line, digits)) = self.profile.filter(|(_, digits)| !digits.is_empty()) {
            let pairs = digits.as_chunks().0.iter();
            let bytes: Vec<u8> = pairs.map(|[high, low]| (high << 4) | low).collect();
            let profile = Profile::from_bytes(&bytes).map_err(|error| LineError {
                line,
                message: error.to_string(),
            })?;
            self.preset.profile = Some(profile);
        }
        if self.seen.is_empty() && self.preset.profile.is_none() {
            return Err(match self.warnings.into_iter().next() {
                Some(mut first) => {
                    first.message += "; the file sets nothing else";
                    first.into()
                }
                None => Error::NotAPreset("it holds no settings"),
            });
        }
        Ok(Loaded {
            preset: self.preset,
            warnings: self.warnings,
        })
    }
}

fn without_comment(line: &str) -> &str {
    let end = [line.find(['#', ';']), line.find("//")];
    trim(&line[..end.into_iter().flatten().min().unwrap_or(line.len())])
}

/// The key and the value, without quotes.
fn split(line: &str) -> Option<(&str, &str)> {
    let (key, text) = line.split_once(['=', ':'])?;
    let [key, text] = [key, text].map(|part| trim(trim(part).trim_matches(QUOTES)));
    Some((key, text))
}

fn is_version(key: &str) -> bool {
    matches!(key, "format" | "version")
}

fn check_version(text: &str) -> Result<(), String> {
    let integer = text.strip_suffix(".0").or(text.strip_suffix(",0"));
    match integer.unwrap_or(text).parse::<u32>() {
        Ok(1..=VERSION) => Ok(()),
        Ok(newer @ 1..) => Err(format!(
            "this preset is from a newer version of Unhiss (format {newer}, where this version \
             reads up to {VERSION}); update Unhiss"
        )),
        _ => Err(format!(
            "{} is not a format version; write `format = {VERSION}`",
            quoted(text)
        )),
    }
}

/// The start of a user's text, with nothing in it that a terminal would act on.
fn quoted(text: &str) -> String {
    const MAX_CHARS: usize = 24;
    let printable = text.chars().map(|c| if c.is_control() { ' ' } else { c });
    let start: String = printable.take(MAX_CHARS).collect();
    let is_cut = text.chars().nth(MAX_CHARS).is_some();
    format!("“{start}{}”", if is_cut { "…" } else { "" })
}
