//! What lasts from one opening of the window to the next. None of it is saved with a project.

use super::files::IoWorker;

/// One for each instance of the plugin.
#[derive(Default)]
pub struct Session {
    pub(super) io: IoWorker,
}
