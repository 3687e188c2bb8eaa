//! Something that the engine learns and a project saves: a profile, or a canceller's path.
//!
//! Both ends change it. The [`MainSide`] gives orders (a loaded file, Clear, Undo), and the audio
//! thread's [`AudioSide`] sends reports. Orders are numbered, and a report names the last order
//! that the engine had seen, so one that crosses an order is dropped, and the ends agree.

use super::triple_buffer::{Receiver, Sender, triple_buffer};
use std::mem;
use std::sync::Arc;

/// The end for every thread but the audio thread.
pub(super) struct MainSide<T> {
    value: Arc<T>,
    last_order: u64,
    orders: Sender<(u64, Arc<T>)>,
    reports: Receiver<(u64, T)>,
}

/// The audio thread's end.
pub(super) struct AudioSide<T> {
    last_order: u64,
    orders: Receiver<(u64, Arc<T>)>,
    reports: Sender<(u64, T)>,
}

/// `empty` has to reserve room for the largest value.
pub(super) fn replica<T: Clone>(empty: fn() -> T) -> (MainSide<T>, AudioSide<T>) {
    // A clone need not keep that room.
    let value = Arc::new(empty().clone());
    let orders = triple_buffer(|| (0, value.clone()));
    let reports = triple_buffer(|| (0, empty()));
    let main_side = MainSide {
        value,
        last_order: 0,
        orders: orders.0,
        reports: reports.1,
    };
    (
        main_side,
        AudioSide {
            last_order: 0,
            orders: orders.1,
            reports: reports.0,
        },
    )
}

impl<T: Clone> MainSide<T> {
    /// The value as of the last [`collect`](Self::collect) or [`order`](Self::order).
    pub fn value(&self) -> Arc<T> {
        self.value.clone()
    }

    /// Takes up what the engine has learned, if anything, and returns the value that it replaces.
    pub fn collect(&mut self) -> Option<Arc<T>> {
        let (order, learned) = self.reports.receive()?;
        (*order == self.last_order)
            .then(|| mem::replace(&mut self.value, Arc::new(learned.clone())))
    }

    /// Has the engine take up `value`, and returns the value that it replaces.
    pub fn order(&mut self, value: Arc<T>) -> Arc<T> {
        self.last_order += 1;
        self.orders.send_value((self.last_order, value.clone()));
        mem::replace(&mut self.value, value)
    }
}

impl<T> AudioSide<T> {
    /// The value that the engine has to take up, if there is a new one.
    pub fn order(&mut self) -> Option<&T> {
        let (number, value) = self.orders.receive()?;
        self.last_order = *number;
        Some(value)
    }

    /// What [`order`](Self::order) has just given, until that is called again.
    pub fn last_order(&self) -> Option<&T> {
        self.orders.received().map(|(_, value)| &**value)
    }

    /// Reports what `fill` writes, unless it returns false. Then the next call gets the same draft.
    pub fn report(&mut self, fill: impl FnOnce(&mut T) -> bool) {
        if let Some((order, value)) = self.reports.draft()
            && fill(value)
        {
            *order = self.last_order;
            self.reports.send();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn learn(audio_side: &mut AudioSide<u8>, learned: u8) {
        audio_side.report(|value| {
            *value = learned;
            true
        });
    }

    #[test]
    fn an_order_wins_over_a_report_that_crossed_it() {
        let (mut main_side, mut audio_side) = replica(|| 0);
        main_side.order(Arc::new(1));
        learn(&mut audio_side, 2);
        assert_eq!(main_side.collect(), None);
        assert_eq!((audio_side.order(), *main_side.value()), (Some(&1), 1));

        learn(&mut audio_side, 3);
        assert_eq!(
            (main_side.collect(), *main_side.value()),
            (Some(Arc::new(1)), 3)
        );
    }
}
