//! The plugin as nice-plug sees it. Latency and tail are the shims' business.

use super::buses::{MAX_CHANNELS, Widths};
use super::instance::Instance;
use super::notifier::Task;
use super::{View, state};
use crate::dsp::{Layout, ParamId};
use nice_plug::prelude::*;
use std::array;
use std::cell::Cell;
use std::marker::PhantomData;
use std::sync::Arc;

/// Every width of the main bus with every width of the sidechain.
///
/// Hosts never see these: each shim describes the buses itself, and selects the matching one here
/// as it activates. Under VST3 nice-plug matches a layout only if its main input is as wide as its
/// sidechain. So that is how each is declared, and the output gives the width of the main bus. The
/// framework takes as many input channels as it is handed.
static LAYOUTS: [AudioIOLayout; MAX_CHANNELS * MAX_CHANNELS] = {
    static WIDTHS: [[NonZeroU32; 1]; MAX_CHANNELS] = {
        let (mut widths, mut index) = ([[NonZeroU32::MIN]; MAX_CHANNELS], 0);
        while index < MAX_CHANNELS {
            widths[index] = [new_nonzero_u32(index as u32 + 1)];
            index += 1;
        }
        widths
    };
    let (mut layouts, mut index) = ([AudioIOLayout::const_default(); _], 0);
    while index < layouts.len() {
        let (main, sidechain) = (&WIDTHS[index / MAX_CHANNELS], &WIDTHS[index % MAX_CHANNELS]);
        layouts[index].main_input_channels = Some(sidechain[0]);
        layouts[index].main_output_channels = Some(main[0]);
        layouts[index].aux_input_ports = sidechain;
        layouts[index].names.aux_inputs = &[SIDECHAIN_NAME];
        index += 1;
    }
    layouts
};

pub(super) const SIDECHAIN_NAME: &str = "Sidechain";

/// The place in the framework's layouts of the one for `widths`, none of which is 0.
pub(super) fn layout_index(widths: Widths) -> usize {
    (usize::from(widths.main) - 1) * MAX_CHANNELS + usize::from(widths.sidechain) - 1
}

thread_local! {
    /// The framework makes its plugin through `Default`; this is how that gets an argument.
    static NEXT_INSTANCE: Cell<Option<Arc<Instance>>> = const { Cell::new(None) };
}

/// Runs `make_wrapper`, whose plugin will work on `instance`.
pub(super) fn wrap<T>(instance: &Arc<Instance>, make_wrapper: impl FnOnce() -> T) -> T {
    NEXT_INSTANCE.set(Some(instance.clone()));
    make_wrapper()
}

pub(super) struct Unhiss<V> {
    instance: Arc<Instance>,
    view: PhantomData<fn() -> V>,
}

impl<V> Default for Unhiss<V> {
    fn default() -> Self {
        let instance = NEXT_INSTANCE.take().unwrap_or_else(Instance::new);
        Self {
            instance,
            view: PhantomData,
        }
    }
}

impl<V: View> Plugin for Unhiss<V> {
    const NAME: &'static str = "Unhiss";
    const VENDOR: &'static str = "Unhiss";
    const URL: &'static str = env!("CARGO_PKG_HOMEPAGE");
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &LAYOUTS;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;

    type Editor = V;
    type SysExMessage = ();
    type BackgroundTask = Task;

    /// The framework logs from the audio thread too, so its log is kept only on request.
    fn setup_logger() -> Option<bool> {
        std::env::var_os("NICE_LOG").is_none().then_some(false)
    }

    fn params(&self) -> Arc<dyn Params> {
        self.instance.link.clone()
    }

    fn filter_state(state: &mut PluginState) {
        state::mend_parameters(state);
    }

    fn task_executor(&mut self) -> TaskExecutor<Self> {
        let link = self.instance.link.clone();
        Box::new(move |task| {
            if let Task::DeliverEvents = task {
                link.notifier.deliver();
            }
        })
    }

    fn editor(&mut self, executor: AsyncExecutor<Self>) -> Option<V> {
        let link = &self.instance.link;
        link.notifier.set_queue(move |task| match task {
            Task::DeliverEvents => executor.execute_gui(task),
            Task::Marker(_) => executor.execute_background(task),
        });
        V::create(link.clone())
    }

    fn activate(
        &mut self,
        buses: &AudioIOLayout,
        audio: &BufferConfig,
        _: &mut impl ActivateContext<Self>,
    ) -> bool {
        let width = |bus: Option<NonZeroU32>| bus.map_or(0, |width| width.get() as usize);
        self.instance.activate(Layout {
            sample_rate: audio.sample_rate,
            channels: width(buses.main_output_channels),
            sidechain_channels: width(buses.aux_input_ports.first().copied()),
        })
    }

    fn reset(&mut self) {
        self.instance.reset();
    }

    fn process(
        &mut self,
        main: &mut Buffer,
        others: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let bus = others
            .inputs
            .first()
            .map_or(&[][..], |bus| bus.as_slice_immutable());
        // An unconnected channel is zeroed, but keeps the length of some earlier block.
        let channel = |index: usize| bus.get(index).and_then(|c| c.get(..main.samples()));
        let sidechain: [_; MAX_CHANNELS] = array::from_fn(|i| channel(i).unwrap_or_default());
        let sidechain = &sidechain[..bus.len().min(MAX_CHANNELS)];
        self.instance
            .process(main.as_slice(), sidechain, context.transport().playing);
        ProcessStatus::Tail(self.instance.tail_samples())
    }

    fn stop_processing(&mut self) {
        self.instance.pause();
    }

    fn deactivate(&mut self) {
        self.instance.pause();
    }
}

impl<V: View> ClapPlugin for Unhiss<V> {
    const CLAP_ID: &'static str = "org.unhiss.unhiss";
    const CLAP_DESCRIPTION: Option<&'static str> =
        Some("Noise reduction and sidechain cancellation");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = &[
        ClapFeature::AudioEffect,
        ClapFeature::Restoration,
        ClapFeature::Stereo,
        ClapFeature::Mono,
    ];

    /// The pages of up to eight knobs that a hardware controller gets.
    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        use ParamId::*;
        let noise = [Learn, Beta, Alpha, Smoothing, Method, Source, Listen, Mix];
        let sidechain = [Canceller, Step, Tail, Taps, Freeze];
        context.add_section(Self::NAME, |section| {
            for (name, knobs) in [
                ("Noise", &noise[..]),
                ("Sidechain", &sidechain),
                ("Voice and hum", &[Voice, Hum]),
            ] {
                section.add_page(name, |page| {
                    knobs
                        .iter()
                        .for_each(|&p| self.instance.link.parameters.add_to(page, p));
                });
            }
        });
    }
}

impl<V: View> Vst3Plugin for Unhiss<V> {
    const VST3_CLASS_ID: [u8; 16] = *b"UnhissDenoiser01";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Fx, Vst3SubCategory::Restoration];
}
