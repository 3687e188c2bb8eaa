//! Any bytes as a saved state, through the CLAP entry point.
//!
//! `docs/development/formats.md` says how to run it.
#![no_main]

use libfuzzer_sys::fuzz_target;
use std::cell::RefCell;
use test_host::Plugin;
use test_host::clack_host::prelude::PluginEntry;
use test_signals::{peak, uniform};

fn start() -> Plugin {
    // SAFETY: the entry is this project's own.
    let entry = unsafe { PluginEntry::load_from_raw(&unhiss::clap_entry, c"linked") }.unwrap();
    let mut plugin = Plugin::from_entry(&entry).unwrap();
    plugin.activate(8000.0, 1, 1).unwrap();
    plugin
}

// Leaked, since a plugin cannot be shut down while its thread is ending.
thread_local!(static PLUGIN: &'static RefCell<Plugin> = Box::leak(Box::new(RefCell::new(start()))));

fuzz_target!(|json: &[u8]| {
    let mut plugin = PLUGIN.with(|plugin| *plugin).borrow_mut();
    let state = [&(json.len() as u64).to_le_bytes(), json].concat();
    if plugin.load_state(&state).is_err() {
        return;
    }
    let saved = plugin.save_state().unwrap();
    plugin.load_state(&saved).unwrap();
    assert!(plugin.save_state().unwrap() == saved);
    let input = [uniform(1, 64, 0.5)];
    assert!(peak(&plugin.render(&input, &input, &[]).unwrap()[0]).is_finite());
});
