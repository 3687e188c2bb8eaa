//! A home folder of its own, with a PipeWire and a WirePlumber that know no hardware.

use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use tempfile::TempDir;

use crate::programs::{UNHISS, has, is_met, succeed, write_wav};

/// The node of the second microphone, named so as to break a configuration that is not escaped.
pub const DESK: &str = "desk \"é\" } #";

/// A process that ends with its owner.
pub struct Running(pub Child);

impl Running {
    pub fn start(command: &mut Command) -> Self {
        Self(command.spawn().unwrap())
    }

    /// Asks it to end, and waits.
    pub fn terminate(&mut self) -> ExitStatus {
        if self.0.try_wait().unwrap().is_none() {
            succeed(Command::new("sh").args(["-c", &format!("kill {}", self.0.id())]));
        }
        self.0.wait().unwrap()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.terminate();
    }
}

#[track_caller]
pub fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed().as_secs() < 90, "waited in vain for {what}");
        thread::sleep(Duration::from_millis(200));
    }
}

pub struct Desktop {
    servers: Vec<Running>,
    home: TempDir,
}

impl Desktop {
    /// With the library in `~/.ladspa`, and nothing running.
    pub fn new() -> Self {
        let home = TempDir::new().unwrap();
        let desktop = Self {
            servers: Vec::new(),
            home,
        };
        fs::create_dir(desktop.path(".ladspa")).unwrap();
        let library = desktop.path(".ladspa/unhiss_ladspa.so");
        std::os::unix::fs::symlink(test_host::built_library().unwrap(), library).unwrap();
        desktop
    }

    /// `None` if a program is missing.
    pub fn logged_in() -> Option<Self> {
        let has_lua_configuration = Path::new("/usr/share/wireplumber/main.lua.d").is_dir();
        if !(has("pipewire") && has("pw-play") && is_met(has_lua_configuration, "WirePlumber 0.4"))
        {
            return None;
        }
        let mut desktop = Self::new();
        desktop.put(
            ".config/pipewire/pipewire.conf",
            include_str!("pipewire.conf"),
        );
        // These replace the files that would look for sound cards, cameras and Bluetooth.
        let without_devices = "load_module('metadata')\nload_module('default-nodes', {})\n";
        desktop.put(
            ".config/wireplumber/main.lua.d/90-enable-all.lua",
            without_devices,
        );
        desktop.put(
            ".config/wireplumber/bluetooth.lua.d/90-enable-all.lua",
            "\n",
        );
        desktop.log_in();
        Some(desktop)
    }

    /// Starts both servers afresh.
    pub fn log_in(&mut self) {
        self.log_out();
        self.servers
            .push(Running::start(&mut self.command("pipewire")));
        wait_until("PipeWire", || self.prints("pw-dump", "Dummy-Driver"));
        self.servers
            .insert(0, Running::start(&mut self.command("wireplumber")));
        wait_until("WirePlumber", || {
            self.prints("pw-metadata", "default.audio.source")
        });
    }

    pub fn log_out(&mut self) {
        self.servers.clear();
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.home.path().join(name)
    }

    pub fn put(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    /// Every socket that it could look for is in this home. PipeWire's is named in full, since
    /// a bare name would be looked for in the system's folder too.
    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        let no_bus = format!("unix:path={}", self.path("no-bus").display());
        command
            .env_clear()
            .env("PATH", env::var_os("PATH").unwrap())
            .envs(["HOME", "XDG_RUNTIME_DIR", "TMPDIR"].map(|name| (name, self.home.path())))
            .env("PIPEWIRE_REMOTE", self.path("pipewire-0"))
            .envs(["DBUS_SESSION_BUS_ADDRESS", "DBUS_SYSTEM_BUS_ADDRESS"].map(|n| (n, &no_bus)))
            .env("DISABLE_RTKIT", "1")
            .current_dir(&self.home)
            .stdin(Stdio::null());
        command
    }

    pub fn microphone(&self, flags: &str) -> Command {
        let mut command = self.command(UNHISS);
        command.arg("microphone").args(flags.split_whitespace());
        command
    }

    /// Whether the command in `line` prints `text`.
    pub fn prints(&self, line: &str, text: &str) -> bool {
        let mut words = line.split(' ');
        let output = self.command(words.next().unwrap()).args(words).output();
        String::from_utf8_lossy(&output.unwrap().stdout).contains(text)
    }

    pub fn has_our_source(&self) -> bool {
        self.prints("pw-dump", r#""node.name": "unhiss_microphone""#)
    }

    /// Waits until our input is linked to a microphone, and yet no audio flows.
    fn wait_until_idle(&self) {
        wait_until("the link", || {
            self.prints("pw-link -l", "unhiss_microphone.input")
        });
        thread::sleep(Duration::from_secs(1));
        wait_until("rest", || !self.prints("pw-dump", r#""state": "running""#));
    }

    /// Plays each signal into its port, and returns what a program records from our source.
    pub fn record(&self, feeds: &[(&str, &[f32])]) -> Vec<f32> {
        let (ports, signals): (Vec<&str>, Vec<&[f32]>) = feeds.iter().copied().unzip();
        write_wav(&self.path("played.wav"), &signals);
        self.wait_until_idle();
        let mut recorder = self.command("pw-record");
        recorder.args("--target unhiss_microphone --channels 1 --format f32 -".split(' '));
        let recorder = Running::start(recorder.stdout(fs::File::create(self.path("raw")).unwrap()));
        wait_until("the recording", || {
            fs::metadata(self.path("raw")).unwrap().len() > 0
        });

        let channels = Vec::from_iter((0..feeds.len()).map(|n| format!("AUX{n}")));
        let mut player = self.command("pw-play");
        player.args([
            "--target",
            "0",
            "-P",
            "{ node.name = player }",
            "played.wav",
        ]);
        let mut player = Running::start(player.args(["--channel-map", &channels.join(",")]));
        for (channel, port) in channels.iter().zip(ports) {
            let mut link = self.command("pw-link");
            link.args([&format!("player:output_{channel}"), port]);
            wait_until(port, || link.output().unwrap().status.success());
        }
        wait_until("the player", || player.0.try_wait().unwrap().is_some());
        drop(recorder);
        let bytes = fs::read(self.path("raw")).unwrap();
        bytes
            .as_chunks()
            .0
            .iter()
            .map(|&bytes| f32::from_le_bytes(bytes))
            .collect()
    }
}
