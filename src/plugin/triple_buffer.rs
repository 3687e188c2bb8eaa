//! The latest value, from one thread to another, with neither ever waiting: a triple buffer.
//!
//! There are three slots. Each side owns one, and swaps it with the one in the middle. The
//! `triple_buffer` crate does the same, but under the MPL, which would bind those who embed Unhiss.

use crossbeam::atomic::AtomicCell;
use std::sync::Arc;

struct Slot<T> {
    unread: bool,
    value: T,
}

/// One side's slot and the middle one. Both are `Some`, except during [`Side::swap`].
struct Side<T> {
    own: Option<Box<Slot<T>>>,
    middle: Arc<AtomicCell<Option<Box<Slot<T>>>>>,
}

impl<T> Side<T> {
    fn swap(&mut self) {
        const { assert!(AtomicCell::<Option<Box<Slot<T>>>>::is_lock_free()) };
        self.own = self.middle.swap(self.own.take());
    }
}

pub(super) struct Sender<T>(Side<T>);
pub(super) struct Receiver<T>(Side<T>);

/// Makes all three slots now. Sending and receiving allocate nothing and free nothing.
pub(super) fn triple_buffer<T>(blank: impl Fn() -> T) -> (Sender<T>, Receiver<T>) {
    let slot = || {
        Some(Box::new(Slot {
            unread: false,
            value: blank(),
        }))
    };
    let middle = Arc::new(AtomicCell::new(slot()));
    let side = || Side {
        own: slot(),
        middle: middle.clone(),
    };
    (Sender(side()), Receiver(side()))
}

impl<T> Sender<T> {
    /// The value that the next [`send`](Self::send) posts. It holds an older one, to overwrite.
    pub fn draft(&mut self) -> Option<&mut T> {
        self.0.own.as_mut().map(|slot| &mut slot.value)
    }

    /// Posts the draft, in place of any value that is still unread.
    pub fn send(&mut self) {
        if let Some(slot) = &mut self.0.own {
            slot.unread = true;
        }
        self.0.swap();
    }

    /// Posts `value`, and drops an older one on this thread.
    pub fn send_value(&mut self, value: T) {
        if let Some(draft) = self.draft() {
            *draft = value;
        }
        self.send();
    }
}

impl<T> Receiver<T> {
    /// The latest value, if one was sent since the last call.
    pub fn receive(&mut self) -> Option<&T> {
        self.0.swap();
        let slot = self.0.own.as_mut()?;
        std::mem::take(&mut slot.unread).then_some(&slot.value)
    }

    /// What the last call of [`receive`](Self::receive) gave, if it gave anything.
    pub fn received(&self) -> Option<&T> {
        self.0.own.as_ref().map(|slot| &slot.value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_latest_value_arrives_and_only_once() {
        let (mut sender, mut receiver) = triple_buffer(|| 0);
        assert_eq!(receiver.receive(), None);
        (1..=5).for_each(|value| sender.send_value(value));
        assert_eq!(receiver.receive(), Some(&5));
        assert!((0..3).all(|_| receiver.receive().is_none()));
    }

    #[test]
    fn values_arrive_whole_and_in_order_across_threads() {
        const LAST: u32 = 100_000;
        let (mut sender, mut receiver) = triple_buffer(|| [0; 16]);
        let thread =
            std::thread::spawn(move || (1..=LAST).for_each(|n| sender.send_value([n; 16])));
        let mut seen = 0;
        while seen < LAST {
            if let Some(value) = receiver.receive() {
                assert!(value[0] > seen && *value == [value[0]; 16]);
                seen = value[0];
            }
        }
        thread.join().unwrap();
    }
}
