//! Events other than plain automation: modulation, the transport, and those that are not ours.

use crate::support::*;
use test_host::clack_host::events::event_types::*;
use test_host::clack_host::events::{EventFlags, EventHeader, UnknownEvent};
use test_host::clack_host::prelude::{ClapId, Pckn};
use test_host::clack_host::utils::{BeatTime, SecondsTime};
use test_host::parameter_id;

const BLOCK: usize = 512;

/// Plays a quarter of a second of noise, with `events` in the first block.
fn play(plugin: &mut Plugin, events: &[impl AsRef<UnknownEvent>]) -> Result<Channels> {
    let mut queue = test_host::clack_host::prelude::EventBuffer::new();
    events.iter().for_each(|event| queue.push(event.as_ref()));
    plugin.on_audio_thread(|audio| audio.next_events = queue)?;
    Ok(plugin.render_in_blocks(&noise(1, 1, SECOND / 4), &[], &[], || BLOCK)?)
}

fn value_event(time: usize, text_id: &str, value: f64) -> ParamValueEvent {
    let id = ClapId::new(parameter_id(text_id));
    ParamValueEvent::new(time as u32, id, Pckn::match_all(), value)
}

fn modulation(time: usize, id: u32, amount: f64) -> ParamModEvent {
    ParamModEvent::new(time as u32, ClapId::new(id), Pckn::match_all(), amount)
}

#[test]
fn modulation_is_heard_but_is_neither_the_parameters_value_nor_saved() -> Result {
    let (mut modulated, mut automated) = (learned(1)?, learned(1)?);
    let (id, state) = (parameter_id("mix"), modulated.save_state()?);
    let heard = play(&mut modulated, &[modulation(100, id, -0.5)])?;
    assert!(heard == play(&mut automated, &[value_event(100, "mix", 0.5)])?);
    assert_eq!(modulated.value(id)?, 1.0);
    assert_eq!(modulated.save_state()?, state);
    Ok(())
}

#[test]
fn any_modulation_at_any_time_leaves_the_output_sound() -> Result {
    let (mut plugin, mut random) = (start(1, &[])?, Random::new(3));
    let parameters = plugin.parameters()?;
    for size in [0.3, 1.0, 1e30, f64::NAN] {
        let events: Vec<_> = (0..BLOCK)
            .map(|time| {
                let info = &parameters[random.below(parameters.len())];
                modulation(
                    time,
                    info.id,
                    size * info.max * (2.0 * f64::from(random.unit()) - 1.0),
                )
            })
            .collect();
        assert_normal(&play(&mut plugin, &events)?, size);
    }
    Ok(())
}

#[test]
fn an_event_of_another_namespace_or_for_no_parameter_is_ignored() -> Result {
    let mut foreign = *value_event(7, "mix", 0.0).as_raw();
    foreign.header.space_id = 999;
    // SAFETY: the header is that of a whole event, which outlives the reference.
    let foreign = unsafe { UnknownEvent::from_raw(std::ptr::from_ref(&foreign).cast()) };
    let stray = value_event(9, "no such thing", 0.0);
    let mut plugin = learned(1)?;
    let heard = play(&mut plugin, &[foreign, stray.as_ref()])?;
    assert!(heard == play(&mut learned(1)?, &[stray; 0])?);
    assert_eq!(plugin.value(parameter_id("mix"))?, 1.0);
    Ok(())
}

#[test]
fn a_change_timed_at_or_after_the_end_of_its_block_starts_with_the_next() -> Result {
    let mut punctual = learned(1)?;
    let change = punctual.change(BLOCK, "mix", "25 %")?;
    let wanted = punctual.render(&noise(1, 1, SECOND / 4), &[], &[change])?;
    for time in [BLOCK, BLOCK + 1, 1 << 30] {
        let heard = play(&mut learned(1)?, &[value_event(time, "mix", change.value)])?;
        assert!(heard == wanted, "{time}");
    }
    Ok(())
}

#[test]
fn the_transport_changes_nothing_however_it_jumps() -> Result {
    let mut random = Random::new(5);
    let mut jump = |time: usize| {
        let mut beats = || BeatTime::from_float(1e6 * (f64::from(random.unit()) - 0.5));
        let (song_pos_beats, loop_start_beats, loop_end_beats) = (beats(), beats(), beats());
        TransportEvent {
            header: EventHeader::new_core(time as u32, EventFlags::empty()),
            flags: TransportFlags::from_bits_truncate(random.below(256) as u32),
            song_pos_beats,
            song_pos_seconds: SecondsTime::from_float(1e6 * (f64::from(random.unit()) - 0.5)),
            tempo: [0.0, 120.0, 1e300, f64::NAN][random.below(4)],
            tempo_inc: 0.0,
            loop_start_beats,
            loop_end_beats,
            loop_start_seconds: SecondsTime::from_float(0.0),
            loop_end_seconds: SecondsTime::from_float(f64::from(random.unit())),
            bar_start: song_pos_beats,
            bar_number: random.below(100) as i32 - 50,
            time_signature_numerator: random.below(8) as u16,
            time_signature_denominator: random.below(8) as u16,
        }
    };
    let jumps: Vec<_> = (0..BLOCK).map(&mut jump).collect();
    assert!(play(&mut learned(1)?, &jumps)? == play(&mut learned(1)?, &jumps[..0])?);
    Ok(())
}
