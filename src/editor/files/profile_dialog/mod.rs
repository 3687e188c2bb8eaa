//! The dialog that saves and loads `.unhiss` files.

mod view;

use std::path::PathBuf;
use std::sync::Arc;

use egui::Context;

use super::disk::{self, Listing, Outcome};
use super::{Ending, Job, parts};
use crate::dsp::Profile;
use crate::editor::Session;

pub enum Purpose {
    Load,
    Save(Arc<Profile>),
}

/// What the user asks of the dialog.
enum Request {
    Enter(PathBuf),
    Confirm,
    Cancel,
}

pub struct ProfileDialog {
    purpose: Purpose,
    session: Arc<Session>,
    listing: Listing,
    folder_text: String,
    name_text: String,
    /// The job under way. A newer one takes its place, so a dead drive traps nobody.
    job: Option<Job<Outcome>>,
    /// The name that the user has been told is taken: confirming it again replaces the file.
    taken_name: Option<String>,
    problem: Option<String>,
}

impl ProfileDialog {
    pub fn open(context: &Context, session: Arc<Session>, purpose: Purpose) -> Self {
        let folder = session.io.folder();
        let job = session.io.send(context, move || {
            // The folder of last time may be gone.
            disk::list(&folder).or_else(|_| disk::list(&disk::home()))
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

    fn confirm(&self, context: &Context) -> Job<Outcome> {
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
            Ok(Outcome::Loaded(path, profile)) => {
                return Some(Ending::Loaded(disk::file_name(&path), profile));
            }
            Ok(Outcome::Saved(path)) => return Some(Ending::Saved(disk::file_name(&path))),
            Ok(Outcome::Listed(listing)) => self.enter(listing),
            Ok(Outcome::Exists(path)) => {
                self.taken_name = Some(self.name_text.clone());
                self.problem = Some(parts::exists(&disk::file_name(&path)));
            }
            Err(problem) => {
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
