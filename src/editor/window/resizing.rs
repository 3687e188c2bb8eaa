//! Asks the host for a new size; and on X11, lets it lead when the window's corner is dragged.
//!
//! There baseview 0.4.2 resizes its window first, and tells the host afterwards. A host that holds
//! the window to its frame puts it back, which baseview reports as another request, and the two then
//! trade sizes for ever. So baseview's reports are dropped, and the editor asks the host itself.

use std::cell::RefCell;
use std::error::Error;
use std::rc::Rc;
use std::sync::{Arc, Mutex, PoisonError};

use crossbeam::atomic::AtomicCell;
use nice_plug::editor::dpi::{LogicalSize, Size};
use nice_plug::editor::{HostCallbacks, HostMainThreadCaller, HostMethods};

const HOST_LEADS: bool = cfg!(target_os = "linux");

/// The end on the window's thread.
#[derive(Clone)]
pub struct ResizeSender {
    wanted: Arc<AtomicCell<Option<LogicalSize<f32>>>>,
    main_thread: Arc<Mutex<Box<dyn HostMainThreadCaller>>>,
}

/// The end on the host's main thread.
#[derive(Clone)]
pub struct ResizeReceiver {
    wanted: Arc<AtomicCell<Option<LogicalSize<f32>>>>,
    host: Rc<RefCell<Box<dyn HostCallbacks>>>,
}

/// Returns both ends, of which only X11 needs the first, and the host as baseview is to see it.
pub fn lead(host: HostMethods) -> (Option<ResizeSender>, ResizeReceiver, HostMethods) {
    let sender = ResizeSender {
        wanted: Arc::default(),
        main_thread: Arc::new(Mutex::new(host.main_thread_caller)),
    };
    let receiver = ResizeReceiver {
        wanted: Arc::clone(&sender.wanted),
        host: Rc::new(RefCell::new(host.callbacks)),
    };
    let host = HostMethods {
        callbacks: Box::new(receiver.clone()),
        main_thread_caller: Box::new(sender.clone()),
    };
    (HOST_LEADS.then_some(sender), receiver, host)
}

impl ResizeSender {
    pub fn send(&mut self, size: LogicalSize<f32>) {
        self.wanted.store(Some(size));
        self.call_main_thread();
    }
}

impl HostMainThreadCaller for ResizeSender {
    fn call_main_thread(&mut self) {
        self.main_thread
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .call_main_thread();
    }
}

impl ResizeReceiver {
    /// The latest size that was sent.
    pub fn take(&self) -> Option<Size> {
        self.wanted.take().map(Size::from)
    }

    /// Fails if the host refuses, or is still answering an earlier request.
    pub fn ask(&self, size: Size, scale: f64) -> Result<(), Box<dyn Error>> {
        self.host.try_borrow_mut()?.request_resize(size, scale)
    }
}

impl HostCallbacks for ResizeReceiver {
    fn request_resize(&mut self, size: Size, scale: f64) -> Result<(), Box<dyn Error>> {
        if HOST_LEADS {
            Ok(())
        } else {
            self.ask(size, scale)
        }
    }

    /// A CLAP host would answer by destroying the editor, while the framework has it borrowed, and
    /// abort. It does the same later, when its own frame closes.
    fn destroyed(&mut self) {}
}
