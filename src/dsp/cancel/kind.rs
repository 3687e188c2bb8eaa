//! The filters that have weights of their own.

use crate::dsp::Canceller;

/// `lms` and `nlms` share theirs. The order is that of the codes in a saved path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Lms,
    Rls,
    Room,
}

impl Kind {
    pub const ALL: [Self; 3] = [Self::Lms, Self::Rls, Self::Room];

    pub fn of(canceller: Canceller) -> Option<Self> {
        match canceller {
            Canceller::Off => None,
            Canceller::Lms | Canceller::Nlms => Some(Self::Lms),
            Canceller::Rls => Some(Self::Rls),
            Canceller::Room => Some(Self::Room),
        }
    }
}
