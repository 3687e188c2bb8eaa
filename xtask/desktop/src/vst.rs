//! As much of a VST3 host as it takes to play audio and open the window.

use crate::hosted::{BLOCK, Hosted, Transport};
use crate::scene::RATE;
use crate::screen::{Frame, Size};
use anyhow::{Context, Result, ensure};
use libloading::Library;
use std::cell::RefCell;
use std::ffi::c_void;
use std::path::Path;
use std::ptr::null_mut;
use std::{env, mem, thread};
use vst3::Steinberg::Linux::*;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper, Interface};

fn check(result: tresult, call: &str) -> Result<()> {
    ensure!(result == kResultOk, "VST3 {call} gave {result}");
    Ok(())
}

/// An active stereo instance with a silent sidechain. Fields drop in this order.
pub struct Instance {
    view: Option<ComPtr<IPlugView>>,
    run_loop: ComWrapper<RunLoop>,
    processor: ComPtr<IAudioProcessor>,
    component: ComPtr<IComponent>,
    _library: Library,
}

impl Instance {
    pub fn load(bundle: &Path) -> Result<Self> {
        let path = bundle.join(format!("Contents/{}-linux/Unhiss.so", env::consts::ARCH));
        // SAFETY: the library is this project's own, and exports these symbols with these types.
        let (library, factory) = unsafe {
            let library = Library::new(path)?;
            library.get::<extern "C" fn(*mut c_void) -> bool>(b"ModuleEntry")?(null_mut());
            let factory =
                library.get::<extern "C" fn() -> *mut IPluginFactory>(b"GetPluginFactory")?();
            (library, ComPtr::from_raw(factory).context("no factory")?)
        };
        // SAFETY: zeros are a valid class description, and each pointer is to a live local.
        let component = unsafe {
            let (mut class, mut object): (PClassInfo, _) = (mem::zeroed(), null_mut());
            check(factory.getClassInfo(0, &mut class), "getClassInfo")?;
            factory.createInstance(
                class.cid.as_ptr(),
                IComponent::IID.as_ptr().cast(),
                &mut object,
            );
            ComPtr::<IComponent>::from_raw(object.cast()).context("no component")?
        };
        let processor = component
            .cast::<IAudioProcessor>()
            .context("no processor")?;
        let mut setup = ProcessSetup {
            processMode: 0,
            symbolicSampleSize: 0,
            maxSamplesPerBlock: BLOCK as i32,
            sampleRate: RATE as f64,
        };
        // SAFETY: these come in the order that VST3 lays down, on the main thread.
        unsafe {
            check(component.initialize(null_mut()), "initialize")?;
            check(processor.setupProcessing(&mut setup), "setupProcessing")?;
            check(component.setActive(1), "setActive")?;
            check(processor.setProcessing(1), "setProcessing")?;
        }
        let run_loop = ComWrapper::new(RunLoop::default());
        Ok(Self {
            view: None,
            run_loop,
            processor,
            component,
            _library: library,
        })
    }

    fn view(&self) -> Result<&ComPtr<IPlugView>> {
        self.view.as_ref().context("the editor is not open")
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        let _ = self.close();
        // SAFETY: no audio thread is left, and this undoes `load` in reverse.
        unsafe {
            self.processor.setProcessing(0);
            self.component.setActive(0);
            self.component.terminate();
        }
    }
}

impl Hosted for Instance {
    fn open(&mut self, frame: &Frame) -> Result<()> {
        let controller = self
            .component
            .cast::<IEditController>()
            .context("no controller")?;
        let host_frame = self
            .run_loop
            .as_com_ref::<IPlugFrame>()
            .context("no frame")?;
        // SAFETY: the run loop and the X11 window both outlive the view.
        unsafe {
            let view =
                ComPtr::from_raw(controller.createView(ViewType::kEditor)).context("no view")?;
            check(view.setFrame(host_frame.as_ptr()), "setFrame")?;
            check(
                view.attached(
                    frame.id as usize as *mut c_void,
                    kPlatformTypeX11EmbedWindowID,
                ),
                "attached",
            )?;
            self.view = Some(view);
        }
        Ok(())
    }

    fn close(&mut self) -> Result<()> {
        let view = self.view.take().context("the editor is not open")?;
        // SAFETY: the view is attached, and a null frame is how a host takes its own away.
        unsafe {
            check(view.removed(), "removed")?;
            check(view.setFrame(null_mut()), "setFrame")?;
        }
        ensure!(
            self.run_loop.handler.borrow().is_none(),
            "the closed view is still in the run loop"
        );
        Ok(())
    }

    fn size(&mut self) -> Result<Size> {
        let mut rect = ViewRect {
            left: 0,
            top: 0,
            right: 0,
            bottom: 0,
        };
        // SAFETY: the pointer is to a live local.
        check(unsafe { self.view()?.getSize(&mut rect) }, "getSize")?;
        Ok([rect.right as u32, rect.bottom as u32])
    }

    fn service(&mut self) -> Result<()> {
        let handler = self.run_loop.handler.borrow().clone();
        if let Some((handler, descriptor)) = handler {
            // SAFETY: this is the main thread. The plugin's descriptor never blocks when it is empty.
            unsafe { handler.onFDIsSet(descriptor) };
        }
        Ok(())
    }

    fn while_playing(
        &mut self,
        sound: &[f32],
        work: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let (transport, processor) = (Transport::default(), self.processor.clone());
        thread::scope(|scope| {
            let audio = scope.spawn(|| transport.play(sound, |block| process(&processor, block)));
            let worked = transport.stop_after(|| work(self));
            audio
                .join()
                .ok()
                .context("the audio thread panicked")?
                .and(worked)
        })
    }
}

/// Plays `block` on both channels, and leaves the left output in it.
fn process(processor: &ComPtr<IAudioProcessor>, block: &mut [f32]) -> Result<()> {
    let mut right = block.to_vec();
    let mut channels = [block.as_mut_ptr(), right.as_mut_ptr()];
    let mut silence = [[0.0; BLOCK]; 2];
    let mut sidechain = silence.each_mut().map(|channel| channel.as_mut_ptr());
    // SAFETY: zeros are valid in both structures, and the buffers outlive the call.
    unsafe {
        let mut bus: AudioBusBuffers = mem::zeroed();
        (bus.numChannels, bus.__field0.channelBuffers32) = (2, channels.as_mut_ptr());
        let (mut inputs, mut output) = ([bus; 2], bus);
        inputs[1].__field0.channelBuffers32 = sidechain.as_mut_ptr();
        let mut data: ProcessData = mem::zeroed();
        (data.numSamples, data.numInputs, data.numOutputs) = (block.len() as i32, 2, 1);
        (data.inputs, data.outputs) = (inputs.as_mut_ptr(), &mut output);
        check(processor.process(&mut data), "process")
    }
}

/// On Linux a plugin reaches the main thread through a descriptor that the host watches.
#[derive(Default)]
struct RunLoop {
    handler: RefCell<Option<(ComPtr<IEventHandler>, FileDescriptor)>>,
}

impl Class for RunLoop {
    type Interfaces = (IPlugFrame, IRunLoop);
}

impl IPlugFrameTrait for RunLoop {
    unsafe fn resizeView(&self, view: *mut IPlugView, size: *mut ViewRect) -> tresult {
        // SAFETY: the plugin passes its own view, and a size that lives through the call.
        unsafe { ComRef::from_raw(view).map_or(kInvalidArgument, |view| view.onSize(size)) }
    }
}

impl IRunLoopTrait for RunLoop {
    unsafe fn registerEventHandler(
        &self,
        handler: *mut IEventHandler,
        descriptor: FileDescriptor,
    ) -> tresult {
        // SAFETY: the plugin passes a live handler, of which this takes a reference of its own.
        let handler = unsafe { ComRef::from_raw(handler) };
        self.handler
            .replace(handler.map(|handler| (handler.to_com_ptr(), descriptor)));
        kResultOk
    }

    unsafe fn unregisterEventHandler(&self, _: *mut IEventHandler) -> tresult {
        self.handler.take();
        kResultOk
    }

    unsafe fn registerTimer(&self, _: *mut ITimerHandler, _: TimerInterval) -> tresult {
        kNotImplemented
    }

    unsafe fn unregisterTimer(&self, _: *mut ITimerHandler) -> tresult {
        kNotImplemented
    }
}
