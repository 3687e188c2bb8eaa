//! The shim as an audio processor: buses, latency, tail and the callback.

use super::handler::lock;
use super::shim::{SIDECHAIN, Vst3Shim};
use crate::dsp::Layout;
use crate::plugin::View;
use crate::plugin::buses::{Bus, Buses, Widths};
use nice_plug::wrapper::vst3::vst3::Steinberg::{Vst::*, *};
use std::sync::atomic::Ordering::SeqCst;

const FLOAT_32: i32 = SymbolicSampleSizes_::kSample32 as i32;

/// # Safety
///
/// `buses` is null, or holds `count` buses whose channel lists are as long as they say.
unsafe fn bus(buses: *const AudioBusBuffers, count: i32, index: i32, width: u8) -> Bus {
    if buses.is_null() || index >= count {
        return Bus::ABSENT;
    }
    // SAFETY: as the caller promises.
    unsafe {
        let bus = &*buses.add(index as usize);
        Bus::read(
            bus.__field0.channelBuffers32,
            bus.numChannels.max(0) as usize,
            width,
        )
    }
}

fn buffers(bus: &mut Bus) -> AudioBusBuffers {
    AudioBusBuffers {
        numChannels: bus.count as i32,
        silenceFlags: 0,
        __field0: AudioBusBuffers__type0 {
            channelBuffers32: bus.channels.as_mut_ptr(),
        },
    }
}

impl<V: View> Vst3Shim<V> {
    /// # Safety
    ///
    /// `block` is valid as VST3 defines it.
    unsafe fn buses(&self, block: &ProcessData, is_active: bool) -> Buses {
        let has_audio = is_active && block.numSamples > 0;
        let widths = if has_audio {
            self.widths.load()
        } else {
            Widths::default()
        };
        let sidechain_width = if self.sidechain_is_on.load(SeqCst) {
            widths.sidechain
        } else {
            0
        };
        // SAFETY: as the caller promises.
        unsafe {
            Buses::fit(
                bus(block.inputs, block.numInputs, 0, widths.main),
                bus(block.inputs, block.numInputs, SIDECHAIN, sidechain_width),
                bus(block.outputs, block.numOutputs, 0, widths.output),
                widths,
            )
        }
    }

    /// An inactive plugin takes the parameters, and leaves the audio alone.
    ///
    /// # Safety
    ///
    /// `block` is valid as VST3 defines it.
    unsafe fn process_mended(&self, block: &ProcessData, is_active: bool) -> tresult {
        // SAFETY: as the caller promises.
        let mut buses = unsafe { self.buses(block, is_active) };
        let has_output = buses.output.count > 0;
        let mut inputs = [buffers(&mut buses.input), buffers(&mut buses.sidechain)];
        let mut output = buffers(&mut buses.output);
        let mut mended = ProcessData {
            inputs: inputs.as_mut_ptr(),
            numInputs: 2,
            outputs: &mut output,
            numOutputs: has_output.into(),
            ..*block
        };
        // SAFETY: `mended` points to the host's channels, and to locals that outlive the call.
        let result = unsafe { self.framework.process(&mut mended) };
        if has_output {
            // SAFETY: the output's channels were read from this bus.
            unsafe {
                buses.finish(block.numSamples as usize);
                (*block.outputs).silenceFlags = 0;
            }
        } else if is_active {
            self.instance.catch_up();
        }
        result
    }
}

impl<V: View> IAudioProcessorTrait for Vst3Shim<V> {
    unsafe fn setBusArrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        input_count: i32,
        outputs: *mut SpeakerArrangement,
        output_count: i32,
    ) -> tresult {
        if inputs.is_null()
            || outputs.is_null()
            || !(1..=2).contains(&input_count)
            || output_count != 1
        {
            return kResultFalse;
        }
        // SAFETY: the lists are as long as the host says.
        let (input, sidechain, output) = unsafe {
            (
                *inputs,
                (input_count == 2).then(|| *inputs.add(1)),
                *outputs,
            )
        };
        let is_agreed = lock(&self.arrangement).negotiate(input, sidechain, output);
        if is_agreed { kResultOk } else { kResultFalse }
    }

    unsafe fn getBusArrangement(
        &self,
        direction: BusDirection,
        index: i32,
        out: *mut SpeakerArrangement,
    ) -> tresult {
        match self.speakers(direction, index) {
            // SAFETY: see the shim's note.
            Some(speakers) => unsafe { super::answer(0, out, speakers) },
            None => kInvalidArgument,
        }
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: see the shim's note.
        let Some(wanted) = (unsafe { setup.as_ref() }).copied() else {
            return kInvalidArgument;
        };
        let has_usable_rate = (1.0..=Layout::MAX_SAMPLE_RATE.into()).contains(&wanted.sampleRate);
        if wanted.symbolicSampleSize != FLOAT_32
            || wanted.maxSamplesPerBlock < 0
            || !has_usable_rate
        {
            return kResultFalse;
        }
        // Some hosts ask for the latency before they activate.
        self.instance
            .link
            .sample_rate
            .store(wanted.sampleRate as f32, SeqCst);
        // SAFETY: see the shim's note.
        let result = unsafe { self.framework.setupProcessing(setup) };
        self.is_set_up.store(true, SeqCst);
        result
    }

    /// The framework is not told, since all that it would do is to ignore edits from then on.
    unsafe fn setProcessing(&self, on: TBool) -> tresult {
        self.edits.set_processing(on != 0);
        if on == 0 {
            self.instance.pause();
        } else {
            self.instance.reset();
        }
        kResultOk
    }

    unsafe fn process(&self, block: *mut ProcessData) -> tresult {
        // SAFETY: see the shim's note.
        let Some(block) = (unsafe { block.as_ref() }) else {
            return kInvalidArgument;
        };
        if !self.is_set_up.load(SeqCst) {
            return kNotInitialized;
        }
        if block.numSamples < 0 || (block.numSamples > 0 && block.symbolicSampleSize != FLOAT_32) {
            return kInvalidArgument;
        }
        // SAFETY: see the shim's note.
        let process = |is_active| unsafe { self.process_mended(block, is_active) };
        let result = self
            .edits
            .during_block(block.numSamples as usize, || self.activity.enter(process));
        self.edits.announce_changes();
        result
    }

    unsafe fn getLatencySamples(&self) -> u32 {
        self.instance.link.latency_samples() as u32
    }

    /// The framework knows no tail until it has processed a block.
    unsafe fn getTailSamples(&self) -> u32 {
        if self.activity.is_active() {
            self.instance.tail_samples()
        } else {
            self.instance.expected_tail_samples()
        }
    }

    forward! { IAudioProcessorTrait:
        canProcessSampleSize(size: i32) -> tresult;
    }
}

impl<V: View> IProcessContextRequirementsTrait for Vst3Shim<V> {
    unsafe fn getProcessContextRequirements(&self) -> u32 {
        IProcessContextRequirements_::Flags_::kNeedTransportState as u32
    }
}
