//! Copies a learned path out of the canceller and into it: at once, or a part in each callback.

use super::kind::Kind;
use super::room::Cursor;
use super::{CancelStage, LearnedPath, Suppression};

/// The taps that are copied for each sample of a callback. At 48 kHz that takes under a tenth of
/// the callback's time, and is far faster than a filter that is played from its start needs them.
const TAPS_PER_SAMPLE: usize = 256;

/// How far the export or the loading of a path has come. Each starts from the default.
#[derive(Clone, Debug, Default)]
pub struct PathTransfer(Option<Cursor>);

impl CancelStage {
    /// Copies what the chosen canceller has learned into `path`.
    pub fn export_path(&self, path: &mut LearnedPath) {
        self.export_path_part(path, &mut PathTransfer::default(), usize::MAX);
    }

    /// Does as much of [`export_path`](Self::export_path) as suits a callback of `samples`. Returns
    /// true once `path` is complete. Until then it must be neither used nor changed, and the
    /// canceller should be frozen.
    pub fn export_path_part(
        &self,
        path: &mut LearnedPath,
        transfer: &mut PathTransfer,
        samples: usize,
    ) -> bool {
        if transfer.0.is_none() {
            path.clear();
        }
        match (&self.bank, self.chosen(), &mut transfer.0) {
            (Some(bank), _, Some(cursor)) => {
                if !bank.room.export(path, cursor, budget(samples)) {
                    return false;
                }
            }
            (_, Some((bank, Kind::Room)), _) => {
                path.begin(Kind::Room, self.layout, bank.room.sources());
                let suppression = self.compensation.learned_for();
                path.set_timing(suppression, self.suppressor_samples(suppression));
                transfer.0 = Some(Cursor::default());
                return self.export_path_part(path, transfer, samples);
            }
            (_, Some((bank, kind)), _) => {
                path.begin(kind, self.layout, 1);
                bank.time_domain.export(kind, path);
            }
            (_, None, _) => {}
        }
        path.finish();
        *transfer = PathTransfer::default();
        true
    }

    /// Takes up a path, from any rate and channel count, in the canceller that learned it. The
    /// others forget, and with an empty path all do.
    pub fn load_path(&mut self, path: &LearnedPath) {
        self.load_path_part(path, &mut PathTransfer::default(), usize::MAX);
    }

    /// Does as much of [`load_path`](Self::load_path) as suits a callback of `samples`, earliest
    /// taps first. Returns true once all is loaded. The engine may process in between.
    pub fn load_path_part(
        &mut self,
        path: &LearnedPath,
        transfer: &mut PathTransfer,
        samples: usize,
    ) -> bool {
        if transfer.0.is_none() {
            self.forget();
            self.compensation.begin(path.suppression());
        }
        let shift = path.shift(
            self.suppressor_samples(path.suppression()),
            self.layout.sample_rate,
        );
        match (&mut self.bank, path.kind()) {
            (Some(bank), Some(Kind::Room)) => {
                let cursor = transfer.0.get_or_insert_default();
                bank.has_jumped |= bank.room.is_loading_heads(cursor);
                if !bank.room.load(path, shift, cursor, budget(samples)) {
                    return false;
                }
            }
            (Some(bank), Some(kind)) => bank.time_domain.load(kind, path, self.layout.sample_rate),
            _ => {}
        }
        *transfer = PathTransfer::default();
        true
    }

    /// The part of the latency that follows a delayed canceller.
    fn suppressor_samples(&self, suppression: Suppression) -> usize {
        let delays = self.compensation.delays;
        match suppression {
            Suppression::Full => 0,
            _ => delays.causal - delays.of(suppression),
        }
    }
}

fn budget(samples: usize) -> usize {
    samples.max(1).saturating_mul(TAPS_PER_SAMPLE)
}
