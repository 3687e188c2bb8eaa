//! What is kept between runs: the routing, and the plugin's state with its profile.

use std::io::ErrorKind;
use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;
use std::{env, fs};

use unhiss::plugin::Link;
use unhiss::presets::write_atomically;

use crate::routing::Routing;

const ROUTING_FILE: &str = "standalone.json";
const STATE_FILE: &str = "standalone.state";
/// A logout or a power cut gives no chance to save at the end.
const SAVE_INTERVAL: Duration = Duration::from_secs(2);

pub struct Store {
    folder: Option<PathBuf>,
    trouble: Mutex<Option<String>>,
}

impl Store {
    pub fn in_usual_folder() -> Self {
        let variable = |name| {
            env::var_os(name)
                .map(PathBuf::from)
                .filter(|p| p.is_absolute())
        };
        let in_home = |path| env::home_dir().map(|home| home.join(path));
        let folder = match env::consts::OS {
            "windows" => variable("APPDATA").map(|roaming| roaming.join("Unhiss")),
            "macos" => in_home("Library/Application Support/Unhiss"),
            _ => (variable("XDG_CONFIG_HOME").map(|config| config.join("unhiss")))
                .or_else(|| in_home(".config/unhiss")),
        };
        Self {
            folder,
            trouble: Mutex::default(),
        }
    }

    /// What last went wrong in loading or saving.
    pub fn trouble(&self) -> MutexGuard<'_, Option<String>> {
        self.trouble.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Loads the state into `link`, and returns the routing.
    pub fn load(&self, link: &Link) -> Routing {
        self.read(STATE_FILE, |bytes| link.load_state(bytes).then_some(()));
        self.read(ROUTING_FILE, Routing::from_bytes)
            .unwrap_or_default()
    }

    /// A file that cannot be used is moved aside, so that the next save does not destroy it.
    fn read<T>(&self, name: &str, parse: impl FnOnce(&[u8]) -> Option<T>) -> Option<T> {
        let path = self.folder.as_ref()?.join(name);
        let parsed = match fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return None,
            bytes => bytes.ok().and_then(|bytes| parse(&bytes)),
        };
        if parsed.is_none() {
            let mut names = (1..).map(|n| path.with_added_extension(format!("unread-{n}")));
            let aside = names.find(|name| !name.exists())?;
            let kept = fs::rename(&path, &aside).map_or(&path, |()| &aside);
            *self.trouble() = Some(format!(
                "{name} is damaged or from a later version, and was not loaded. It is kept as {}.",
                kept.display()
            ));
        }
        parsed
    }

    fn write(&self, name: &str, bytes: &[u8]) -> Result<(), String> {
        let folder = self.folder.as_ref().ok_or("your home folder is unknown")?;
        let path = folder.join(name);
        let written = fs::create_dir_all(folder).and_then(|()| write_atomically(&path, bytes));
        written.map_err(|error| format!("{}: {error}", path.display()))
    }

    /// Saves what has changed every few seconds, and once more when the result is dropped.
    pub fn keep_saving(
        self: &Arc<Self>,
        link: Arc<Link>,
        routing: impl Fn() -> Routing + Send + 'static,
    ) -> Saver {
        let (store, (stop, stopped)) = (Arc::clone(self), mpsc::channel());
        let contents = move || [routing().to_bytes(), link.save_state()];
        let mut saved = contents();
        let thread = thread::spawn(move || {
            let mut is_running = true;
            while is_running {
                is_running = stopped.recv_timeout(SAVE_INTERVAL) == Err(RecvTimeoutError::Timeout);
                let files = [ROUTING_FILE, STATE_FILE].into_iter().zip(contents());
                for ((name, bytes), saved) in files.zip(&mut saved).filter(|(f, s)| f.1 != **s) {
                    match store.write(name, &bytes) {
                        Ok(()) => *saved = bytes,
                        Err(cause) => {
                            *store.trouble() =
                                Some(format!("The settings were not saved: {cause}."))
                        }
                    }
                }
            }
        });
        Saver(Some((stop, thread)))
    }
}

pub struct Saver(Option<(Sender<()>, JoinHandle<()>)>);

impl Drop for Saver {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.0.take() {
            drop(stop);
            // A panic there has been printed, and there is no more to be done about it.
            let _ = thread.join();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use test_signals::{RATE, fan};
    use unhiss::dsp::ParamId;
    use unhiss::plugin::Embedded;

    #[test]
    fn the_settings_and_the_profile_of_the_last_moment_are_there_at_the_next_start() {
        let folder = tempfile::tempdir().unwrap();
        let folder = Some(folder.path().join("new"));
        let store = Arc::new(Store {
            folder,
            trouble: Mutex::default(),
        });
        let (plugin, next) = (Embedded::new(), Embedded::new().link());
        let link = plugin.link();
        let saver = store.keep_saving(plugin.link(), Routing::default);
        link.edit(&plugin.gui_context(), ParamId::Voice, 1.0);
        link.set_profile(unhiss::offline::learn(
            RATE,
            &link.settings(),
            &[&fan(1, 1.0, RATE, 0.01)],
        ));
        drop(saver);
        store.load(&next);
        assert!(next.settings().voice && !next.profile().is_empty());
        assert!(next.profile() == link.profile() && store.trouble().is_none());
    }

    #[test]
    fn files_that_cannot_be_read_are_kept_aside_and_reported() {
        let folder = tempfile::tempdir().unwrap();
        let store = Store {
            folder: Some(folder.path().into()),
            trouble: Mutex::default(),
        };
        for round in ["1", "2"] {
            for name in [ROUTING_FILE, STATE_FILE] {
                store.write(name, round.as_bytes()).unwrap();
            }
            assert_eq!(store.load(&Embedded::new().link()), Routing::default());
            assert!(store.trouble().take().unwrap().contains("was not loaded"));
        }
        for name in ["standalone.json.unread-1", "standalone.state.unread-1"] {
            assert_eq!(fs::read(folder.path().join(name)).unwrap(), b"1");
        }
    }
}
