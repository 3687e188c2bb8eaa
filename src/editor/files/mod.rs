//! The dialog that saves and loads `.unhiss` files.
//!
//! It is drawn inside the window. A system dialog would run its own event loop on the host's
//! thread, or hide behind the host's windows.

mod disk;
mod io_worker;
mod view;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::Receiver;

use egui::Context;

use super::Session;
use crate::dsp::Profile;
use disk::{Listing, Outcome};
pub use io_worker::IoWorker;

pub enum Purpose {
    Load,
    Save(Arc<Profile>),
}

/// How the dialog ended, with the name of the file.
pub enum Ending {
    Cancelled,
    Loaded(String, Profile),
    Saved(String),
}

/// What the user asks of the dialog.
enum Request {
    Enter(PathBuf),
    Confirm,
    Cancel,
}

pub struct FileDialog {
    purpose: Purpose,
    session: Arc<Session>,
    listing: Listing,
    folder_text: String,
    name_text: String,
    /// The job under way. A newer one takes its place, so a dead drive traps nobody.
    job: Option<Receiver<Outcome>>,
    /// The name that the user has been told is taken: confirming it again replaces the file.
    taken_name: Option<String>,
    problem: Option<String>,
}

impl FileDialog {
    pub fn open(context: &Context, session: Arc<Session>, purpose: Purpose) -> Self {
        let folder = session.io.folder();
        let job = session.io.send(context, move || match disk::list(&folder) {
            // The folder of last time may be gone.
            Outcome::Failed(_) => disk::list(&disk::home()),
            listed => listed,
        });
        Self {
            purpose,
            session,
            listing: Listing::default(),
            folder_text: String::new(),
            name_text: String::new(),
            job: Some(job),
            taken_name: None,
            problem: None,
        }
    }

    /// Shows the dialog for one frame.
    pub fn show(&mut self, context: &Context) -> Option<Ending> {
        if let Some(ending) = self.receive() {
            return Some(ending);
        }
        let job = match view::show(context, self)? {
            Request::Cancel => return Some(Ending::Cancelled),
            Request::Enter(folder) => self.session.io.send(context, move || disk::list(&folder)),
            Request::Confirm => self.confirm(context),
        };
        (self.job, self.problem) = (Some(job), None);
        None
    }

    fn confirm(&self, context: &Context) -> Receiver<Outcome> {
        let path = disk::resolve(&self.listing.folder, &self.name_text);
        match &self.purpose {
            Purpose::Load => self.session.io.send(context, move || disk::open(&path)),
            Purpose::Save(profile) => {
                let (profile, replace) = (Arc::clone(profile), self.would_replace());
                self.session
                    .io
                    .send(context, move || disk::save(&path, &profile, replace))
            }
        }
    }

    fn would_replace(&self) -> bool {
        self.taken_name.as_ref() == Some(&self.name_text)
    }

    fn receive(&mut self) -> Option<Ending> {
        let outcome = self.job.as_ref()?.try_recv().ok()?;
        self.job = None;
        match outcome {
            Outcome::Loaded(path, profile) => {
                return Some(Ending::Loaded(disk::file_name(&path), profile));
            }
            Outcome::Saved(path) => return Some(Ending::Saved(disk::file_name(&path))),
            Outcome::Listed(listing) => self.enter(listing),
            Outcome::Exists(path) => {
                self.taken_name = Some(self.name_text.clone());
                let name = disk::file_name(&path);
                self.problem = Some(format!(
                    "{name} exists already. Replace it, or change the name."
                ));
            }
            Outcome::Failed(problem) => {
                // What is shown must stay the folder that a file would go to.
                self.folder_text = self.listing.folder.display().to_string();
                self.problem = Some(problem);
            }
        }
        None
    }

    fn enter(&mut self, listing: Listing) {
        let is_suggestion = self.name_text.is_empty() || self.name_text == self.listing.free_name();
        match self.purpose {
            Purpose::Load => self.name_text.clear(),
            Purpose::Save(_) if is_suggestion => self.name_text = listing.free_name(),
            Purpose::Save(_) => {}
        }
        self.session.io.remember(listing.folder.clone());
        self.folder_text = listing.folder.display().to_string();
        (self.listing, self.taken_name) = (listing, None);
    }
}
