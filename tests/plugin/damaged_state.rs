//! States that are cut short, altered or too new.

use crate::support::*;
use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};
use std::cell::RefCell;

#[test]
fn what_is_no_state_is_refused_and_changes_nothing() -> Result {
    let mut plugin = learned(1)?;
    let (good, whole) = (plugin.save_state()?, state_bytes(&fixture()?));
    let mut random = Random::new(1);
    let with_length = |length: u64| [&length.to_le_bytes(), &whole[8..]].concat();
    let with_format = |format: Value| -> Result<Vec<u8>> {
        let mut state = fixture()?;
        state["fields"]["format"] = format;
        Ok(state_bytes(&state))
    };
    let states = [
        Vec::new(),
        whole[..5].to_vec(),
        whole[..whole.len() - 1].to_vec(),
        (0..1 << 20).map(|_| random.below(256) as u8).collect(),
        with_length(0),
        with_length(100),
        with_length(u64::MAX),
        state_bytes(&json!({"params": {}, "fields": {}})),
        with_format(json!("2"))?,
        with_format(json!("0"))?,
        with_format(json!(1))?,
    ];
    for (case, state) in states.iter().enumerate() {
        assert!(plugin.load_state(state).is_err(), "case {case}");
        assert!(plugin.save_state()? == good, "case {case}");
    }
    assert!(reduction_db(&mut plugin, 1)? > 15.0);
    Ok(())
}

#[test]
fn a_value_that_cannot_be_becomes_the_default() -> Result {
    let defaults = state_json(&load(&[])?.save_state()?)?["params"].take();
    let values = [
        json!({"i32": 77_000}),
        json!({"i32": -1}),
        json!({"f32": 1e30}),
        json!({"f32": -0.5}),
        json!({"string": "x"}),
    ];
    for value in values {
        let mut state = fixture()?;
        let parameters = state["params"].as_object_mut().ok_or("no parameters")?;
        parameters
            .values_mut()
            .for_each(|saved| *saved = value.clone());
        parameters.remove("alpha");
        parameters.insert("unknown".into(), value.clone());
        let mut plugin = start(1, SUBTRACTION)?;
        plugin.load_state(&state_bytes(&state))?;
        assert_eq!(
            state_json(&plugin.save_state()?)?["params"],
            defaults,
            "{value}"
        );
    }
    Ok(())
}

#[test]
fn a_damaged_profile_leaves_the_good_one_and_the_rest_is_loaded() -> Result {
    let mut state = fixture()?;
    let text = state["fields"]["profile"]
        .as_str()
        .ok_or("no profile")?
        .to_owned();
    let overwritten = |at: usize| format!("{}////////{}", &text[..at], &text[at + 8..]);
    // Eight slashes are bytes of 255: a huge count in the header, or a NaN among the values.
    let damaged = [
        text[..400].into(),
        text.repeat(2),
        "not base64".into(),
        overwritten(28),
        overwritten(800),
    ];
    let mut plugin = learned(1)?;
    let good = saved_field(&mut plugin, "profile")?;
    for profile in damaged {
        state["fields"]["profile"] = profile.into();
        plugin.load_state(&state_bytes(&state))?;
        assert_eq!(plugin.get("canceller")?, "nlms");
        assert!(saved_field(&mut plugin, "profile")? == good);
    }
    assert!(reduction_db(&mut plugin, 1)? > 15.0);
    Ok(())
}

#[test]
fn no_alteration_crashes_or_replaces_the_profile() -> Result {
    let fixture = fixture()?;
    let whole = state_bytes(&fixture);
    let mut plugin = start(1, &[])?;
    plugin.load_state(&whole)?;
    let plugin = RefCell::new(plugin);
    // The profile fills most of a state. All else lies near the two ends.
    let place = prop_oneof![0..whole.len(), 0..400usize, whole.len() - 800..whole.len()];
    let edits = prop::collection::vec((place, prop_oneof![any::<u8>(), b'0'..=b'9']), 1..4);
    let config = ProptestConfig {
        cases: 300,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    };
    TestRunner::new(config).run(&edits, |edits| {
        let (mut state, plugin) = (whole.clone(), &mut *plugin.borrow_mut());
        edits.iter().for_each(|&(place, byte)| state[place] = byte);
        let _ = plugin.load_state(&state);
        let output = plugin
            .render(&noise(1, 1, 256), &noise(2, 1, 256), &[])
            .unwrap();
        prop_assert!(peak(&output[0]) < 1.0);
        prop_assert!(saved_field(plugin, "profile").unwrap() == fixture["fields"]["profile"]);
        Ok(())
    })?;
    Ok(())
}
