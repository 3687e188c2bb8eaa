//! The application as a user meets it, under a private JACK server and X server.

#![cfg(target_os = "linux")]

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use serde_json::Value;
use test_signals::{RATE, level_db, peak, samples, white};
use unhiss::dsp::{Method, ParamId};
use unhiss::plugin::Embedded;

const NOISE_DB: f32 = -30.0;
const REDUCTION_DB: f32 = 12.0;

struct Running(Child);

impl Drop for Running {
    /// Gently, so that the servers remove their sockets and shared memory.
    fn drop(&mut self) {
        if self.0.try_wait().unwrap().is_none() {
            run("sh", &["-c", &format!("kill {}", self.0.id())]);
            self.0.wait().unwrap();
        }
    }
}

fn start(program: &str, arguments: &[&str]) -> Running {
    let child = Command::new(program)
        .args(arguments)
        .stdout(Stdio::piped())
        .spawn();
    Running(child.unwrap_or_else(|error| panic!("this test needs {program}: {error}")))
}

fn run(program: &str, arguments: &[&str]) -> bool {
    Command::new(program)
        .args(arguments)
        .output()
        .unwrap()
        .status
        .success()
}

#[track_caller]
fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed().as_secs() < 120, "waited in vain for {what}");
        thread::sleep(Duration::from_millis(200));
    }
}

fn start_jack() -> Running {
    let server = start(
        "jackd",
        &["--no-realtime", "--silent", "-d", "dummy", "-p", "4096"],
    );
    wait_until("JACK", || run("jack_lsp", &[]));
    server
}

/// The middle of the leftmost widget whose label or value starts with `text`.
fn find(home: &Path, text: &str) -> Option<[String; 2]> {
    let widgets: Vec<Value> =
        serde_json::from_slice(&fs::read(home.join("widgets.json")).ok()?).ok()?;
    let starts = |value: &Value| value.as_str().is_some_and(|found| found.starts_with(text));
    let widget = widgets
        .iter()
        .filter(|w| starts(&w["label"]) || starts(&w["value"]))
        .min_by_key(|w| w["x"].as_i64())?;
    Some(["x", "y"].map(|axis| widget[axis].to_string()))
}

#[track_caller]
fn click(home: &Path, text: &str) {
    wait_until(text, || find(home, text).is_some());
    // A menu is laid out once before it is shown in its place.
    thread::sleep(Duration::from_secs(1));
    let [x, y] = find(home, text).unwrap();
    let window = ["search", "--onlyvisible", "--name", "^Unhiss$"];
    let click = [
        "mousemove",
        "--window",
        "%1",
        &x,
        &y,
        "sleep",
        "0.5",
        "click",
        "1",
    ];
    assert!(run("xdotool", &[&window[..], &click].concat()));
}

/// Plays noise into the application, and gives each block that comes out of it.
fn connect(application: &Running) -> ([cpal::Stream; 2], Receiver<Vec<f32>>) {
    let jack = cpal::host_from_id(cpal::HostId::Jack).unwrap();
    let config = cpal::StreamConfig {
        channels: 1,
        sample_rate: 48_000,
        buffer_size: Default::default(),
    };
    let mut noise = noise().into_iter().cycle();
    let play = move |block: &mut [f32], _: &_| block.fill_with(|| noise.next().unwrap());
    let (sender, blocks) = mpsc::channel();
    let record = move |block: &[f32], _: &_| drop(sender.send(block.to_vec()));
    let streams = [
        (jack.default_output_device().unwrap()).build_output_stream(config, play, drop, None),
        (jack.default_input_device().unwrap()).build_input_stream(config, record, drop, None),
    ];
    let streams = streams.map(Result::unwrap);
    streams.iter().for_each(|stream| stream.play().unwrap());
    let [ours, theirs] = [std::process::id(), application.0.id()];
    for (from, to) in [(ours, theirs), (theirs, ours)] {
        let ports = [
            format!("cpal_client_{from}_out:out_0"),
            format!("cpal_client_{to}_in:in_0"),
        ];
        wait_until(&ports[1], || run("jack_connect", &[&ports[0], &ports[1]]));
    }
    (streams, blocks)
}

fn noise() -> Vec<f32> {
    white(1, samples(5.0), 10f32.powf(NOISE_DB / 20.0))
}

/// The state of an earlier run, which lowers only the noise that it has learned.
fn earlier_state() -> Vec<u8> {
    let plugin = Embedded::new();
    let link = plugin.link();
    for (parameter, value) in [
        (ParamId::Method, Method::Smooth as u8 as f32),
        (ParamId::Source, unhiss::dsp::Source::Profile as u8 as f32),
        (ParamId::Beta, 10f32.powf(-REDUCTION_DB / 20.0)),
    ] {
        link.edit(&plugin.gui_context(), parameter, value);
    }
    link.set_profile(unhiss::offline::learn(RATE, &link.settings(), &[&noise()]));
    link.save_state()
}

fn starts_silent_and_then_cleans(home: &Path, application: &Running) {
    wait_until("the devices", || {
        find(home, "48 kHz. The output is silent").is_some()
    });
    let (_streams, blocks) = connect(application);
    let next = || blocks.recv_timeout(Duration::from_secs(120)).unwrap();
    blocks.try_iter().for_each(drop);
    assert!((0..12).all(|_| peak(&next()) == 0.0));
    click(home, "Monitor off");
    // A busy machine drops blocks, so any three in a row will do.
    let is_cleaned = |_| (level_db(&next()) - (NOISE_DB - REDUCTION_DB)).abs() < 2.0;
    wait_until("the cleaned noise", || (0..3).all(is_cleaned));
}

#[test]
fn it_cleans_only_when_asked_survives_its_devices_and_keeps_its_settings() {
    let home = tempfile::tempdir().unwrap();
    let home = home.path();
    let display = env::var("UNHISS_DISPLAY").unwrap_or_default();
    let options = format!("{display} -displayfd 1 -screen 0 1280x900x24 -nolisten tcp");
    let mut screen = start("Xvfb", &Vec::from_iter(options.split_whitespace()));
    let display = BufReader::new(screen.0.stdout.as_mut().unwrap())
        .lines()
        .next();
    fs::write(home.join("alsa.conf"), "").unwrap();
    for (name, value) in [
        ("DISPLAY", format!(":{}", display.unwrap().unwrap()).into()),
        ("HOME", home.into()),
        ("XDG_CONFIG_HOME", home.into()),
        ("XDG_CACHE_HOME", home.into()),
        ("UNHISS_WIDGET_MAP", home.join("widgets.json")),
        // No sound card or sound server of this machine's may be reached.
        ("ALSA_CONFIG_PATH", home.join("alsa.conf")),
        (
            "JACK_DEFAULT_SERVER",
            format!("unhiss-{}", std::process::id()).into(),
        ),
        ("JACK_NO_START_SERVER", "1".into()),
        ("JACK_NO_AUDIO_RESERVATION", "1".into()),
    ] {
        // SAFETY: this is the program's only test, and it has started no thread.
        unsafe { env::set_var(name, value) };
    }
    let _window_manager = start("openbox", &["--sm-disable"]);
    wait_until("the window manager", || {
        run("xdotool", &["get_num_desktops"])
    });
    fs::create_dir(home.join("unhiss")).unwrap();
    fs::write(home.join("unhiss/standalone.state"), earlier_state()).unwrap();

    let mut jack = start_jack();
    let mut application = start(env!("CARGO_BIN_EXE_unhiss-standalone"), &[]);
    wait_until("the devices", || find(home, "48 kHz").is_some());
    click(home, "System default");
    click(home, "JACK Input");
    let routing = || fs::read_to_string(home.join("unhiss/standalone.json")).unwrap_or_default();
    wait_until("the saved routing", || routing().contains("jack:input"));
    starts_silent_and_then_cleans(home, &application);

    drop(jack);
    wait_until("the warning", || {
        find(home, "No input: JACK Input is not there").is_some()
    });
    jack = start_jack();
    starts_silent_and_then_cleans(home, &application);

    assert!(run(
        "xdotool",
        &["search", "--name", "^Unhiss$", "windowactivate", "--sync"]
    ));
    assert!(run("xdotool", &["key", "alt+F4"]));
    wait_until("the end", || application.0.try_wait().unwrap().is_some());
    assert!(application.0.wait().unwrap().success());
    drop(jack);
}
