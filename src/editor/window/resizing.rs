//! On X11, lets the host lead when the window's corner is dragged.
//!
//! baseview 0.4.2 resizes its window first, and tells the host afterwards. A host that holds the
//! window to its frame puts it back, which baseview reports as another wish, and the two then
//! trade sizes for ever. So baseview's reports are dropped, and the editor asks the host itself.

use std::cell::RefCell;
use std::error::Error;
use std::rc::Rc;
use std::sync::{Arc, Mutex, PoisonError};

use crossbeam::atomic::AtomicCell;
use nice_plug::editor::dpi::{LogicalSize, Size};
use nice_plug::editor::{HostCallbacks, HostMainThreadCaller, HostMethods};

/// The end on the window's thread.
#[derive(Clone)]
pub struct ResizeSender {
    wish: Arc<AtomicCell<Option<LogicalSize<f32>>>>,
    main_thread: Arc<Mutex<Box<dyn HostMainThreadCaller>>>,
}

/// The end on the host's main thread.
#[derive(Clone)]
pub struct ResizeReceiver {
    wish: Arc<AtomicCell<Option<LogicalSize<f32>>>>,
    host: Rc<RefCell<Box<dyn HostCallbacks>>>,
}

/// Returns both ends, and the host as baseview is to see it.
pub fn lead(host: HostMethods) -> (ResizeSender, ResizeReceiver, HostMethods) {
    let resize_sender = ResizeSender {
        wish: Arc::default(),
        main_thread: Arc::new(Mutex::new(host.main_thread_caller)),
    };
    let resize_receiver = ResizeReceiver {
        wish: Arc::clone(&resize_sender.wish),
        host: Rc::new(RefCell::new(host.callbacks)),
    };
    let host = HostMethods {
        callbacks: Box::new(resize_receiver.clone()),
        main_thread_caller: Box::new(resize_sender.clone()),
    };
    (resize_sender, resize_receiver, host)
}

impl ResizeSender {
    pub fn wish(&mut self, size: LogicalSize<f32>) {
        self.wish.store(Some(size));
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
    /// Puts the latest wish to the host, and returns it unless the host has refused.
    pub fn ask(&self, scale: f64) -> Option<Size> {
        let mut host = self.host.try_borrow_mut().ok()?;
        let size = self.wish.take()?.into();
        host.request_resize(size, scale).is_ok().then_some(size)
    }
}

impl HostCallbacks for ResizeReceiver {
    fn request_resize(&mut self, _: Size, _: f64) -> Result<(), Box<dyn Error>> {
        Ok(())
    }

    fn destroyed(&mut self) {
        if let Ok(mut host) = self.host.try_borrow_mut() {
            host.destroyed();
        }
    }
}
