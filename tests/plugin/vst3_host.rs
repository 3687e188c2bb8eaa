//! Just enough of a VST3 host to hand the plugin what the real ones rarely do.
//!
//! Every `unsafe` block calls a live object, with arguments that VST3 allows or that hosts send.
#![allow(non_snake_case, reason = "VST3 names the methods")]

use crate::allocations::heap_uses;
use crate::support::{Channels, RATE};
use nice_plug::wrapper::vst3::vst3::Steinberg::{Vst::*, *};
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComWrapper, Interface};
use std::ffi::CString;
use std::mem;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
use test_host::{Wiring, parameter_id};

/// Counts what the plugin tells the host.
#[derive(Default)]
pub struct Handler {
    pub latency_changes: AtomicU32,
    pub dirty_marks: AtomicU32,
}

impl Class for Handler {
    type Interfaces = (IComponentHandler, IComponentHandler2);
}

macro_rules! accept {
    ($($name:ident($($kind:ty),*);)+) => {$(
        unsafe fn $name(&self, $(_: $kind),*) -> tresult {
            kResultOk
        }
    )+};
}

impl IComponentHandlerTrait for Handler {
    unsafe fn restartComponent(&self, flags: i32) -> tresult {
        self.latency_changes
            .fetch_add((flags == RestartFlags_::kLatencyChanged).into(), SeqCst);
        kResultOk
    }

    accept! { beginEdit(ParamID); performEdit(ParamID, f64); endEdit(ParamID); }
}

impl IComponentHandler2Trait for Handler {
    unsafe fn setDirty(&self, _: TBool) -> tresult {
        self.dirty_marks.fetch_add(1, SeqCst);
        kResultOk
    }

    accept! { requestOpenEditor(FIDString); startGroupEdit(); finishGroupEdit(); }
}

/// An instance of the plugin that is linked into the tests.
pub struct Vst3 {
    pub class_id: TUID,
    pub component: ComPtr<IComponent>,
    pub processor: ComPtr<IAudioProcessor>,
    pub controller: ComPtr<IEditController>,
    pub handler: ComWrapper<Handler>,
}

fn speakers(channels: usize) -> SpeakerArrangement {
    [
        SpeakerArr::kEmpty,
        SpeakerArr::kMono,
        SpeakerArr::kStereo,
        SpeakerArr::k30Cine,
    ][channels]
}

fn bus(count: usize, channels: *mut *mut f32) -> AudioBusBuffers {
    let __field0 = AudioBusBuffers__type0 {
        channelBuffers32: channels,
    };
    AudioBusBuffers {
        numChannels: count as i32,
        silenceFlags: 0,
        __field0,
    }
}

impl Vst3 {
    pub fn new() -> Self {
        // SAFETY: see the module's note.
        unsafe {
            let factory =
                ComPtr::<IPluginFactory>::from_raw(unhiss::GetPluginFactory().cast()).unwrap();
            let (mut class, mut object): (PClassInfo, _) = (mem::zeroed(), null_mut());
            assert_eq!(factory.getClassInfo(0, &mut class), kResultOk);
            factory.createInstance(
                class.cid.as_ptr(),
                IComponent::IID.as_ptr().cast(),
                &mut object,
            );
            let component = ComPtr::<IComponent>::from_raw(object.cast()).unwrap();
            let controller: ComPtr<IEditController> = component.cast().unwrap();
            let handler = ComWrapper::new(Handler::default());
            controller.setComponentHandler(handler.as_com_ref().unwrap().as_ptr());
            Self {
                class_id: class.cid,
                processor: component.cast().unwrap(),
                component,
                controller,
                handler,
            }
        }
    }

    /// Sets a parameter from its text.
    pub fn set(&self, id: &str, text: &str) {
        let text = CString::new(text).unwrap();
        let mut text: Vec<TChar> = text
            .as_bytes_with_nul()
            .iter()
            .map(|&byte| byte.into())
            .collect();
        let (id, mut position) = (parameter_id(id), 0.0);
        // SAFETY: see the module's note.
        unsafe {
            assert_eq!(
                self.controller
                    .getParamValueByString(id, text.as_mut_ptr(), &mut position),
                kResultOk
            );
            assert_eq!(self.controller.setParamNormalized(id, position), kResultOk);
        }
    }

    /// Asks for these widths, and activates if the plugin takes them.
    pub fn activate(&self, channels: usize, sidechain: usize) -> bool {
        let (mut inputs, mut output) = ([channels, sidechain].map(speakers), speakers(channels));
        let mut setup = ProcessSetup {
            processMode: 0,
            symbolicSampleSize: 0,
            maxSamplesPerBlock: 1 << 17,
            sampleRate: RATE,
        };
        // SAFETY: see the module's note.
        unsafe {
            self.component.setActive(0);
            self.processor
                .setBusArrangements(inputs.as_mut_ptr(), 2, &mut output, 1)
                == kResultOk
                && self.processor.setupProcessing(&mut setup) == kResultOk
                && self.component.setActive(1) == kResultOk
        }
    }

    /// The widths of the main input, the sidechain and the output, on which two calls must agree.
    pub fn widths(&self) -> [usize; 3] {
        [(0, 0), (0, 1), (1, 0)].map(|(direction, index)| {
            // SAFETY: see the module's note.
            unsafe {
                let (mut info, mut arrangement): (BusInfo, _) = (mem::zeroed(), 0);
                self.component.getBusInfo(0, direction, index, &mut info);
                self.processor
                    .getBusArrangement(direction, index, &mut arrangement);
                assert_eq!(arrangement, speakers(info.channelCount as usize));
                info.channelCount as usize
            }
        })
    }

    /// Processes one block, and counts the uses of the heap. The output is as wide as `main`.
    pub fn process(
        &self,
        main: &[Vec<f32>],
        sidechain: &[Vec<f32>],
        wiring: Wiring,
    ) -> (Channels, usize) {
        let length = main.first().map_or(0, Vec::len);
        let mut buffers = [
            main.to_vec(),
            sidechain.to_vec(),
            vec![vec![f32::NAN; length]; main.len()],
        ];
        let pointers = |bus: &mut Channels| bus.iter_mut().map(Vec::as_mut_ptr).collect::<Vec<_>>();
        let [mut input, mut side, mut output] = buffers.each_mut().map(pointers);
        if wiring == Wiring::SidechainNullChannels {
            side.fill(null_mut());
        }
        let list = if wiring == Wiring::SidechainNullList {
            null_mut()
        } else {
            side.as_mut_ptr()
        };
        let mut inputs = [bus(main.len(), input.as_mut_ptr()), bus(side.len(), list)];
        let mut outputs = [bus(main.len(), output.as_mut_ptr())];
        // SAFETY: a block of zeros is a valid, empty one.
        let mut block: ProcessData = unsafe { mem::zeroed() };
        block.numSamples = length as i32;
        (block.inputs, block.numInputs) = (
            inputs.as_mut_ptr(),
            2 - i32::from(wiring == Wiring::SidechainMissing),
        );
        (block.outputs, block.numOutputs) = (outputs.as_mut_ptr(), 1);
        // SAFETY: see the module's note.
        let uses =
            heap_uses(|| assert_eq!(unsafe { self.processor.process(&mut block) }, kResultOk));
        let [.., output] = buffers;
        (output, uses)
    }
}
