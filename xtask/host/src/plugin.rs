//! One instance of a plugin, from the host's main thread.

use crate::callbacks::{Host, IS_AUDIO_THREAD, OnAudioThread, OnMainThread, Shared};
use crate::{Audio, Change, LARGEST_BLOCK, Requests};
use anyhow::{Context, Result, bail, ensure};
use clack_extensions::audio_ports::{AudioPortInfoBuffer, PluginAudioPorts};
use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::latency::PluginLatency;
use clack_extensions::state::PluginState;
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::{env, io, panic, thread};

/// The block size of [`Plugin::render`].
const USUAL_BLOCK: usize = 512;

/// The plugin library that Cargo built for the running test. It is the file that a bundle holds.
pub fn built_library() -> Result<PathBuf> {
    let name = format!(
        "{}unhiss{}",
        env::consts::DLL_PREFIX,
        env::consts::DLL_SUFFIX
    );
    let library = env::current_exe()?.with_file_name(name);
    ensure!(
        library.exists(),
        "Cargo has not built {}",
        library.display()
    );
    Ok(library)
}

/// A stream that takes and gives only a few bytes at a time, as CLAP allows.
struct Trickle<T>(T);

const TRICKLE_BYTES: usize = 509;

impl<T: io::Read> io::Read for Trickle<T> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let length = bytes.len().min(TRICKLE_BYTES);
        self.0.read(&mut bytes[..length])
    }
}

impl<T: io::Write> io::Write for Trickle<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(&bytes[..bytes.len().min(TRICKLE_BYTES)])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// An instance of a CLAP plugin. The thread that makes it is its main thread.
pub struct Plugin {
    pub(crate) instance: PluginInstance<Host>,
    /// Present while the plugin is active, unless the audio thread has it.
    audio: Option<Audio>,
    sample_rate: f64,
    /// Channels of the main input, the sidechain and the output.
    widths: [usize; 3],
}

impl Plugin {
    /// Makes an instance of the first plugin in the `.clap` at `path`.
    pub fn load(path: &Path) -> Result<Self> {
        // SAFETY: loading runs the library's code, and callers pass the one built from this project.
        let entry = unsafe { PluginEntry::load(path) };
        Self::from_entry(&entry.with_context(|| format!("could not load {}", path.display()))?)
    }

    /// Makes an instance of the first plugin of `entry`.
    pub fn from_entry(entry: &PluginEntry) -> Result<Self> {
        let factory = entry.get_plugin_factory().context("no plugin factory")?;
        let first = factory.plugin_descriptors().next();
        let id = first.and_then(|plugin| plugin.id()).context("no plugin")?;
        let info = HostInfo::new("Unhiss test host", "Unhiss", "", env!("CARGO_PKG_VERSION"))?;
        let instance = PluginInstance::new(
            |_| Shared::new(),
            |host| OnMainThread(host),
            entry,
            id,
            &info,
        )?;
        Ok(Self {
            instance,
            audio: None,
            sample_rate: 0.0,
            widths: [0; 3],
        })
    }

    /// One of the plugin's extensions, such as its editor, with the handle that its calls take.
    pub fn extension<E>(&mut self) -> Result<(E, PluginMainThreadHandle<'_>)>
    where
        E: Extension<ExtensionSide = PluginExtensionSide>,
    {
        let handle = self.instance.plugin_handle();
        let extension = handle.get_extension();
        let extension = extension.with_context(|| format!("no {:?}", E::IDENTIFIERS))?;
        Ok((extension, handle))
    }

    /// The calls that the plugin has made to the host.
    pub fn requests(&self) -> &Requests {
        self.instance.access_shared_handler(|host| &host.requests)
    }

    /// Activates the plugin, deactivating it first if need be.
    pub fn activate(&mut self, sample_rate: f64, channels: usize, sidechain: usize) -> Result<()> {
        self.activate_widths(sample_rate, [channels, sidechain, channels])
    }

    /// The same, with the channels of the main input, the sidechain and the output.
    pub fn activate_widths(&mut self, sample_rate: f64, widths: [usize; 3]) -> Result<()> {
        self.deactivate();
        self.select_ports(widths)?;
        (self.sample_rate, self.widths) = (sample_rate, widths);
        let configuration = PluginAudioConfiguration {
            sample_rate,
            min_frames_count: 1,
            max_frames_count: LARGEST_BLOCK as u32,
        };
        self.swap(|host| &host.wants_restart, false);
        self.swap(|host| &host.activating, true);
        let processor = self
            .instance
            .activate(|host, _| OnAudioThread(host), configuration);
        self.swap(|host| &host.activating, false);
        self.audio = Some(Audio::new(processor?.into(), self.widths));
        Ok(())
    }

    fn select_ports(&mut self, widths: [usize; 3]) -> Result<()> {
        let (ports, _) = self.extension::<PluginAudioPorts>()?;
        let (layouts, handle) = self.extension::<PluginAudioPortsConfig>()?;
        for index in 0..layouts.count(&handle) {
            let mut buffer = AudioPortsConfigBuffer::new();
            let layout = layouts.get(&handle, index, &mut buffer);
            layouts.select(&handle, layout.context("a layout is not described")?.id)?;
            let offered = [(0, true), (1, true), (0, false)].map(|(port, is_input)| {
                let mut buffer = AudioPortInfoBuffer::new();
                let info = ports.get(&handle, port, is_input, &mut buffer);
                info.map_or(0, |info| info.channel_count as usize)
            });
            if offered == widths {
                return Ok(());
            }
        }
        bail!("the plugin has no layout with {widths:?} channels")
    }

    /// Deactivates the plugin, if it is active.
    pub fn deactivate(&mut self) {
        let stopped = self.on_audio_thread(|audio| {
            audio.processor.ensure_processing_stopped();
        });
        if let (Ok(()), Some(audio)) = (stopped, self.audio.take()) {
            self.instance.deactivate(audio.processor.into_stopped());
        }
    }

    /// The latency that the active plugin reports.
    pub fn latency_samples(&mut self) -> Result<usize> {
        let (latency, handle) = self.extension::<PluginLatency>()?;
        Ok(latency.get(&handle) as usize)
    }

    /// The state that a host would put in its project.
    pub fn save_state(&mut self) -> Result<Vec<u8>> {
        let (state, handle) = self.extension::<PluginState>()?;
        let mut stream = Trickle(Vec::new());
        state.save(&handle, &mut stream)?;
        Ok(stream.0)
    }

    /// Restores a state. Fails if the plugin refuses it.
    pub fn load_state(&mut self, bytes: &[u8]) -> Result<()> {
        let (state, handle) = self.extension::<PluginState>()?;
        state.load(&handle, &mut Trickle(bytes))?;
        self.service()
    }

    /// One turn of the host's main loop: does what the plugin has asked for, and fails if the
    /// plugin has broken a rule. A flush and a restart wait while the audio thread is at work.
    pub fn service(&mut self) -> Result<()> {
        if self.swap(|host| &host.wants_callback, false) {
            self.instance.call_on_main_thread_callback();
        }
        let audio_is_at_work = self.instance.is_active() && self.audio.is_none();
        if !audio_is_at_work && self.swap(|host| &host.wants_flush, false) {
            self.flush(&[])?;
        }
        if self.audio.as_ref().is_some_and(Audio::wants_restart) {
            self.activate_widths(self.sample_rate, self.widths)?;
        }
        match self
            .instance
            .access_shared_handler(|host| host.broken_rule.get().copied())
        {
            Some(rule) => bail!("the plugin broke a rule of CLAP: {rule}"),
            None => Ok(()),
        }
    }

    fn swap(&self, flag: impl Fn(&Shared) -> &AtomicBool, value: bool) -> bool {
        self.instance
            .access_shared_handler(|host| flag(host).swap(value, SeqCst))
    }

    /// Runs `on_audio` on an audio thread while this thread runs `on_main`.
    pub fn beside<A: Send, M>(
        &mut self,
        on_audio: impl FnOnce(&mut Audio) -> A + Send,
        on_main: impl FnOnce(&mut Self) -> M,
    ) -> Result<(A, M)> {
        let mut audio = self.audio.take().context("the plugin is not active")?;
        let results = thread::scope(|scope| {
            let audio_thread = scope.spawn(|| {
                IS_AUDIO_THREAD.set(true);
                on_audio(&mut audio)
            });
            let from_main = on_main(self);
            let from_audio = audio_thread.join();
            (
                from_audio.unwrap_or_else(|cause| panic::resume_unwind(cause)),
                from_main,
            )
        });
        self.audio = Some(audio);
        Ok(results)
    }

    /// Runs `work` on an audio thread, and waits for it.
    pub fn on_audio_thread<A: Send>(
        &mut self,
        work: impl FnOnce(&mut Audio) -> A + Send,
    ) -> Result<A> {
        Ok(self.beside(work, |_| ())?.0)
    }

    /// Plays `main` through the plugin in blocks of the sizes that `next_block` gives, restarting
    /// the plugin whenever it asks. The latency is left in.
    pub fn render_in_blocks(
        &mut self,
        main: &[Vec<f32>],
        sidechain: &[Vec<f32>],
        changes: &[Change],
        mut next_block: impl FnMut() -> usize + Send,
    ) -> Result<Vec<Vec<f32>>> {
        let mut output = main.to_vec();
        let length = main.first().map_or(0, Vec::len);
        let mut done = 0;
        while done < length {
            self.on_audio_thread(|audio| {
                while done < length && !audio.wants_restart() {
                    let end = length.min(done + next_block());
                    audio.process(&mut output, sidechain, done..end, changes)?;
                    done = end;
                }
                anyhow::Ok(())
            })??;
            self.service()?;
        }
        Ok(output)
    }

    /// Plays `main` through the plugin. The latency is left in.
    pub fn render(
        &mut self,
        main: &[Vec<f32>],
        sidechain: &[Vec<f32>],
        changes: &[Change],
    ) -> Result<Vec<Vec<f32>>> {
        self.render_in_blocks(main, sidechain, changes, || USUAL_BLOCK)
    }

    /// Plays `main` through the plugin and takes the reported latency out, as a bounce does.
    pub fn render_aligned(
        &mut self,
        main: &[Vec<f32>],
        sidechain: &[Vec<f32>],
        changes: &[Change],
    ) -> Result<Vec<Vec<f32>>> {
        let latency = self.latency_samples()?;
        let padded: Vec<_> = main
            .iter()
            .map(|c| [c, &vec![0.0; latency][..]].concat())
            .collect();
        let output = self.render(&padded, sidechain, changes)?;
        Ok(output
            .iter()
            .map(|channel| channel[latency..].to_vec())
            .collect())
    }
}

impl Drop for Plugin {
    fn drop(&mut self) {
        self.deactivate();
    }
}
