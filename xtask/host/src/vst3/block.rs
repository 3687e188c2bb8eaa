//! What the host does on its audio thread.

use super::check;
use crate::{Change, Wiring};
use ::vst3::Steinberg::{Vst::*, *};
use ::vst3::{Class, ComPtr, ComWrapper};
use anyhow::Result;
use std::mem;
use std::ptr::null_mut;

type Channels = Vec<Vec<f32>>;

/// The points of one parameter in a block, in order of time.
struct Queue(Vec<Change>);

impl Class for Queue {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Queue {
    unsafe fn getParameterId(&self) -> ParamID {
        self.0[0].id
    }

    unsafe fn getPointCount(&self) -> i32 {
        self.0.len() as i32
    }

    unsafe fn getPoint(&self, index: i32, at: *mut i32, position: *mut f64) -> tresult {
        let change = self.0[index as usize];
        // SAFETY: the plugin gives room for both.
        unsafe { (*at, *position) = (change.at_sample as i32, change.value) };
        kResultOk
    }

    answer! { kNotImplemented: addPoint(i32, f64, *mut i32); }
}

struct Queues(Vec<ComWrapper<Queue>>);

impl Class for Queues {
    type Interfaces = (IParameterChanges,);
}

impl IParameterChangesTrait for Queues {
    unsafe fn getParameterCount(&self) -> i32 {
        self.0.len() as i32
    }

    unsafe fn getParameterData(&self, index: i32) -> *mut IParamValueQueue {
        self.0[index as usize]
            .as_com_ref()
            .map_or(null_mut(), |queue| queue.as_ptr())
    }

    unsafe fn addParameterData(&self, _: *const ParamID, _: *mut i32) -> *mut IParamValueQueue {
        null_mut()
    }
}

/// One block, laid out so that processing it allocates nothing.
pub struct Block {
    /// The main input, the sidechain and the output.
    buffers: [Channels; 3],
    pointers: [Vec<*mut f32>; 3],
    changes: ComWrapper<Queues>,
    wiring: Wiring,
}

impl Block {
    /// The values of `changes` are positions from 0 to 1. With [`Wiring::InPlace`] the outputs are
    /// the buffers of the main input and then of the sidechain, as in JUCE's hosts.
    pub fn new(
        main: &[Vec<f32>],
        sidechain: &[Vec<f32>],
        outputs: usize,
        changes: &[Change],
        wiring: Wiring,
    ) -> Self {
        let length = main.first().map_or(0, Vec::len);
        let mut buffers = [
            main.to_vec(),
            sidechain.to_vec(),
            vec![vec![f32::NAN; length]; outputs],
        ];
        let mut pointers: [Vec<_>; 3] = buffers
            .each_mut()
            .map(|bus| bus.iter_mut().map(Vec::as_mut_ptr).collect());
        let [input_pointers, side_pointers, output_pointers] = &mut pointers;
        if wiring == Wiring::SidechainNullChannels {
            side_pointers.fill(null_mut());
        } else if wiring == Wiring::InPlace {
            let inputs = input_pointers.iter_mut().chain(side_pointers);
            for (input, &output) in inputs.zip(&*output_pointers) {
                // SAFETY: they are two buffers of `length` samples.
                unsafe { output.copy_from(*input, length) };
                *input = output;
            }
        }
        let mut changes = changes.to_vec();
        changes.sort_by_key(|change| (change.id, change.at_sample));
        let queues = changes.chunk_by(|a, b| a.id == b.id);
        let queues = queues.map(|points| ComWrapper::new(Queue(points.to_vec())));
        Self {
            buffers,
            pointers,
            changes: ComWrapper::new(Queues(queues.collect())),
            wiring,
        }
    }

    pub fn into_output(self) -> Channels {
        let [.., output] = self.buffers;
        output
    }
}

/// The audio half of a plugin, for any thread.
#[derive(Clone)]
pub struct Processor(pub ComPtr<IAudioProcessor>);

impl Processor {
    pub fn set_processing(&self, is_processing: bool) -> Result<()> {
        // SAFETY: the call takes no pointer.
        check(
            unsafe { self.0.setProcessing(is_processing.into()) },
            "setProcessing",
        )
    }

    pub fn process(&self, block: &mut Block) -> Result<()> {
        let [input, mut sidechain, mut output] =
            block.pointers.each_mut().map(|list| AudioBusBuffers {
                numChannels: list.len() as i32,
                silenceFlags: 0,
                __field0: AudioBusBuffers__type0 {
                    channelBuffers32: list.as_mut_ptr(),
                },
            });
        if block.wiring == Wiring::SidechainNullList {
            sidechain.__field0.channelBuffers32 = null_mut();
        }
        let mut inputs = [input, sidechain];
        let mut data = ProcessData {
            numSamples: block.buffers[0].first().map_or(0, Vec::len) as i32,
            numInputs: 2 - i32::from(block.wiring == Wiring::SidechainMissing),
            numOutputs: 1,
            inputs: inputs.as_mut_ptr(),
            outputs: &mut output,
            inputParameterChanges: block
                .changes
                .as_com_ref()
                .map_or(null_mut(), |c| c.as_ptr()),
            // SAFETY: a block of zeros is a valid, empty one.
            ..unsafe { mem::zeroed() }
        };
        // SAFETY: the buffers outlive the call.
        check(unsafe { self.0.process(&mut data) }, "process")
    }
}
