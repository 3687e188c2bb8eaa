//! Just enough of a VST3 host to play audio, open the editor, and hand the plugin what real hosts
//! rarely do.
//!
//! Every `unsafe` block calls a live object, with arguments that VST3 allows or that hosts send.
#![allow(non_snake_case, reason = "VST3 names the methods")]
#![allow(
    clippy::unnecessary_cast,
    reason = "the types of VST3's constants differ by platform"
)]

/// Writes the listed methods of an interface as doing nothing.
macro_rules! answer {
    ($result:ident: $($name:ident($($kind:ty),*);)+) => {$(
        unsafe fn $name(&self, $(_: $kind),*) -> tresult {
            $result
        }
    )+};
}

mod block;
mod editor;
mod handler;
mod stream;

pub use ::vst3::{ComPtr, Steinberg};
pub use block::{Block, Processor};
pub use editor::{Editor, Size};
pub use handler::{Edit, Handler};

use crate::parameter_id;
use ::vst3::Steinberg::{Vst::*, *};
use ::vst3::{ComWrapper, Interface};
use anyhow::{Context, Result, ensure};
use libloading::Library;
use std::ffi::c_void;
use std::path::Path;
use std::ptr::null_mut;
use std::{env, mem};
use stream::Stream;

/// The most samples that the host promises to pass at once.
const LARGEST_BLOCK: i32 = 1 << 17;

fn check(result: tresult, call: &str) -> Result<()> {
    ensure!(result == kResultOk, "VST3 {call} gave {result}");
    Ok(())
}

/// The usual speakers for a number of channels.
pub fn speakers(channels: usize) -> SpeakerArrangement {
    match channels {
        1 => SpeakerArr::kMono,
        _ => (1 << channels) - 1,
    }
}

/// An instance of a VST3 plugin. The thread that makes it is its main thread.
pub struct Vst3 {
    pub class_id: TUID,
    pub component: ComPtr<IComponent>,
    pub processor: Processor,
    pub controller: ComPtr<IEditController>,
    pub handler: ComWrapper<Handler>,
    /// Last, so that it is unloaded after the objects are released.
    library: Option<Library>,
}

impl Vst3 {
    /// Loads a bundle for Linux or Windows, or the library that one holds.
    pub fn load(path: &Path) -> Result<Self> {
        let (inside, entry) = match cfg!(windows) {
            true => ("win/Unhiss.vst3", "InitDll"),
            false => ("linux/Unhiss.so", "ModuleEntry"),
        };
        let in_bundle = path.join(format!("Contents/{}-{inside}", env::consts::ARCH));
        let path = if path.is_dir() { &in_bundle } else { path };
        // SAFETY: the library is this project's own, and exports these symbols with these types.
        // `InitDll` takes no argument, which the calling convention lets it ignore.
        unsafe {
            let library = Library::new(path)?;
            library.get::<extern "C" fn(*mut c_void) -> bool>(entry.as_bytes())?(null_mut());
            let factory = library.get::<extern "C" fn() -> *mut c_void>(b"GetPluginFactory")?();
            let mut plugin = Self::from_factory(factory)?;
            plugin.library = Some(library);
            Ok(plugin)
        }
    }

    /// Makes an instance of a factory's first class.
    ///
    /// # Safety
    ///
    /// `factory` is an owned reference to an `IPluginFactory`.
    pub unsafe fn from_factory(factory: *mut c_void) -> Result<Self> {
        // SAFETY: as the caller promises; and zeros are a valid description of a class.
        unsafe {
            let factory =
                ComPtr::<IPluginFactory>::from_raw(factory.cast()).context("no factory")?;
            let (mut class, mut object): (PClassInfo, _) = (mem::zeroed(), null_mut());
            check(factory.getClassInfo(0, &mut class), "getClassInfo")?;
            factory.createInstance(
                class.cid.as_ptr(),
                IComponent::IID.as_ptr().cast(),
                &mut object,
            );
            let component =
                ComPtr::<IComponent>::from_raw(object.cast()).context("no component")?;
            check(component.initialize(null_mut()), "initialize")?;
            let controller: ComPtr<IEditController> = component.cast().context("no controller")?;
            let handler = ComWrapper::new(Handler::new());
            controller.setComponentHandler(handler.as_com_ref().context("no handler")?.as_ptr());
            Ok(Self {
                class_id: class.cid,
                processor: Processor(component.cast().context("no processor")?),
                component,
                controller,
                handler,
                library: None,
            })
        }
    }

    /// The position from 0 to 1 that a typed text stands for.
    pub fn text_to_position(&self, text_id: &str, text: &str) -> Result<f64> {
        let mut text: Vec<_> = text
            .encode_utf16()
            .chain([0])
            .map(|unit| unit as TChar)
            .collect();
        let (id, mut position) = (parameter_id(text_id), 0.0);
        // SAFETY: see the module's note.
        let result = unsafe {
            self.controller
                .getParamValueByString(id, text.as_mut_ptr(), &mut position)
        };
        check(result, "getParamValueByString").map(|()| position)
    }

    /// Gives the controller a value, and sends nothing with the audio.
    pub fn set(&self, text_id: &str, text: &str) -> Result<()> {
        self.set_position(parameter_id(text_id), self.text_to_position(text_id, text)?)
    }

    pub fn set_position(&self, id: u32, position: f64) -> Result<()> {
        // SAFETY: see the module's note.
        check(
            unsafe { self.controller.setParamNormalized(id, position) },
            "setParamNormalized",
        )
    }

    /// Where the controller says that a parameter stands.
    pub fn position(&self, text_id: &str) -> f64 {
        // SAFETY: see the module's note.
        unsafe { self.controller.getParamNormalized(parameter_id(text_id)) }
    }

    /// Every parameter, in the plugin's order.
    pub fn parameters(&self) -> Result<Vec<ParameterInfo>> {
        // SAFETY: see the module's note. Zeros are a valid description.
        unsafe {
            let describe = |index| {
                let mut info = mem::zeroed();
                check(
                    self.controller.getParameterInfo(index, &mut info),
                    "getParameterInfo",
                )
                .map(|()| info)
            };
            (0..self.controller.getParameterCount())
                .map(describe)
                .collect()
        }
    }

    /// Asks for these speakers on the main input, the sidechain and the output.
    pub fn arrange(&self, [input, sidechain, mut output]: [SpeakerArrangement; 3]) -> Result<()> {
        let mut inputs = [input, sidechain];
        // SAFETY: see the module's note.
        let result = unsafe {
            self.processor
                .0
                .setBusArrangements(inputs.as_mut_ptr(), 2, &mut output, 1)
        };
        check(result, "setBusArrangements")
    }

    /// The speakers that the plugin reports for the same three, on which two calls must agree.
    pub fn arrangement(&self) -> Result<[SpeakerArrangement; 3]> {
        let mut all = [0; 3];
        for (speakers, (direction, index)) in all.iter_mut().zip([(0, 0), (0, 1), (1, 0)]) {
            // SAFETY: see the module's note. Zeros are a valid description.
            let info = unsafe {
                let mut info: BusInfo = mem::zeroed();
                check(
                    self.component.getBusInfo(0, direction, index, &mut info),
                    "getBusInfo",
                )?;
                self.processor
                    .0
                    .getBusArrangement(direction, index, speakers);
                info
            };
            ensure!(
                info.channelCount as u32 == speakers.count_ones(),
                "a bus has two widths"
            );
        }
        Ok(all)
    }

    pub fn set_up(&self, sample_rate: f64) -> Result<()> {
        let mut setup = ProcessSetup {
            processMode: 0,
            symbolicSampleSize: 0,
            maxSamplesPerBlock: LARGEST_BLOCK,
            sampleRate: sample_rate,
        };
        // SAFETY: see the module's note.
        check(
            unsafe { self.processor.0.setupProcessing(&mut setup) },
            "setupProcessing",
        )
    }

    pub fn set_active(&self, is_active: bool) -> Result<()> {
        // SAFETY: see the module's note.
        check(
            unsafe { self.component.setActive(is_active.into()) },
            "setActive",
        )
    }

    /// Activates with the channels of the main input, the sidechain and the output. Like some
    /// hosts, it does not call [`Processor::set_processing`].
    pub fn activate(&self, sample_rate: f64, widths: [usize; 3]) -> Result<()> {
        self.set_active(false)?;
        self.arrange(widths.map(speakers))?;
        self.set_up(sample_rate)?;
        self.set_active(true)
    }

    /// The latency and the tail that the plugin reports.
    pub fn latency_and_tail(&self) -> [u32; 2] {
        // SAFETY: see the module's note.
        unsafe {
            [
                self.processor.0.getLatencySamples(),
                self.processor.0.getTailSamples(),
            ]
        }
    }

    /// The state that a host would put in its project.
    pub fn save_state(&self) -> Result<Vec<u8>> {
        // SAFETY: see the module's note.
        let (result, bytes) =
            Stream::lend(&[], |stream| unsafe { self.component.getState(stream) });
        check(result, "getState").map(|()| bytes)
    }

    /// Restores a state. Fails if the plugin refuses it.
    pub fn load_state(&self, bytes: &[u8]) -> Result<()> {
        // SAFETY: see the module's note.
        let (result, _) = Stream::lend(bytes, |stream| unsafe { self.component.setState(stream) });
        check(result, "setState")
    }
}

impl Drop for Vst3 {
    fn drop(&mut self) {
        // SAFETY: see the module's note.
        unsafe {
            self.processor.0.setProcessing(0);
            self.component.setActive(0);
            self.component.terminate();
        }
    }
}
