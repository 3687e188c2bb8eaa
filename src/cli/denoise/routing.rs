//! Which of a reference's channels to cancel with.
//!
//! The engine pairs each channel with the same one of the sidechain, or `room` with the same pair.
//! A recorder's or a console's file may have the source on any.

use crate::cli::read::Routing;
use crate::dsp::Canceller;

/// Whether the engine would leave some of the reference's channels unused for some channel.
pub fn has_choice(canceller: Canceller, reference_channels: usize) -> bool {
    match canceller {
        Canceller::Off => false,
        Canceller::Room => reference_channels > 2,
        _ => reference_channels > 1,
    }
}

/// The routings worth trying, where `None` leaves the reference as it is. `heard` lists the
/// channels whose spill was found, the clearest first.
pub fn candidates(canceller: Canceller, channels: usize, heard: &[usize]) -> Vec<Option<Routing>> {
    let is_room = canceller == Canceller::Room;
    let serves_first = heard.iter().any(|&n| n == 0 || is_room && n == 1);
    let is_complete = channels <= 2 && heard.iter().all(|&n| n < 2);
    if heard.is_empty() || serves_first && (is_complete || !is_room) {
        return vec![None];
    }
    let mut clearest = heard[..heard.len().min(if is_room { 2 } else { channels })].to_vec();
    clearest.sort_unstable();
    let mut candidates = Vec::from_iter(serves_first.then_some(None));
    candidates.push(Some(clearest.into_iter().map(|n| vec![n]).collect()));
    if is_room && heard.len() > 2 {
        // Stems that were mixed to one pair of headphones: the left ones and the right ones.
        let side = |parity| Vec::from_iter(heard.iter().copied().filter(|n| n % 2 == parity));
        let sides = [side(0), side(1)].into_iter();
        candidates.push(Some(sides.filter(|side| !side.is_empty()).collect()));
    }
    candidates
}

/// The channels in use, counted from 1.
pub fn channels(routing: &Routing) -> Vec<usize> {
    let mut channels: Vec<usize> = routing.iter().flatten().map(|n| n + 1).collect();
    channels.sort_unstable();
    channels
}
