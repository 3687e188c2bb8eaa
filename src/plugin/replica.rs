//! Something that the engine learns and a project saves: a profile, or a canceller's path.
//!
//! Both ends change it. The [`Keeper`] gives orders (a loaded file, Clear, Undo), and the audio
//! thread's [`Learner`] sends reports. Orders are numbered, and a report names the last order that
//! the engine had seen, so one that crosses an order in the post is dropped, and the ends agree.

use super::mailbox::{Receiver, Sender, mailbox};
use std::mem;
use std::sync::Arc;

/// The end for every thread but the audio thread.
pub(super) struct Keeper<T> {
    value: Arc<T>,
    last_order: u64,
    orders: Sender<(u64, Arc<T>)>,
    reports: Receiver<(u64, T)>,
}

/// The audio thread's end.
pub(super) struct Learner<T> {
    last_order: u64,
    orders: Receiver<(u64, Arc<T>)>,
    reports: Sender<(u64, T)>,
}

/// `empty` has to reserve room for the largest value.
pub(super) fn replica<T: Clone>(empty: fn() -> T) -> (Keeper<T>, Learner<T>) {
    // A clone need not keep that room.
    let value = Arc::new(empty().clone());
    let orders = mailbox(|| (0, value.clone()));
    let reports = mailbox(|| (0, empty()));
    let keeper = Keeper {
        value,
        last_order: 0,
        orders: orders.0,
        reports: reports.1,
    };
    (
        keeper,
        Learner {
            last_order: 0,
            orders: orders.1,
            reports: reports.0,
        },
    )
}

impl<T: Clone> Keeper<T> {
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

impl<T> Learner<T> {
    /// The value that the engine has to take up, if there is a new one.
    pub fn order(&mut self) -> Option<&T> {
        let (number, value) = self.orders.receive()?;
        self.last_order = *number;
        Some(value)
    }

    /// Reports what `fill` writes, unless it returns false.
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

    fn learn(learner: &mut Learner<u8>, learned: u8) {
        learner.report(|value| {
            *value = learned;
            true
        });
    }

    #[test]
    fn an_order_wins_over_a_report_that_crossed_it() {
        let (mut keeper, mut learner) = replica(|| 0);
        keeper.order(Arc::new(1));
        learn(&mut learner, 2);
        assert_eq!(keeper.collect(), None);
        assert_eq!((learner.order(), *keeper.value()), (Some(&1), 1));

        learn(&mut learner, 3);
        assert_eq!((keeper.collect(), *keeper.value()), (Some(Arc::new(1)), 3));
    }
}
