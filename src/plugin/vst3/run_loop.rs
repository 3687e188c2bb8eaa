//! On Linux a plugin reaches the main thread through a socket that the host's run loop watches.

use super::handler::{Waker, lock};
use nice_plug::wrapper::vst3::vst3::Steinberg::{IPlugFrame, Linux::*, kResultOk};
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComWrapper};
use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixStream;
use std::rc::Rc;
use std::sync::{Arc, Mutex};

/// A host that holds no reference to a handler could call it once more just after it has gone.
/// So the last few are kept, emptied, even past their instances.
static RETIRED: Mutex<VecDeque<ComPtr<IEventHandler>>> = Mutex::new(VecDeque::new());
const KEPT_HANDLERS: usize = 8;

struct EventHandler(RefCell<Option<Rc<dyn Fn()>>>);

impl Class for EventHandler {
    type Interfaces = (IEventHandler,);
}

impl IEventHandlerTrait for EventHandler {
    unsafe fn onFDIsSet(&self, _: FileDescriptor) {
        // The host may close the view from within the callback.
        let callback = self.0.borrow().clone();
        if let Some(callback) = callback {
            callback();
        }
    }
}

/// A place in the host's run loop, which is given up on dropping.
pub(super) struct Registration {
    run_loop: ComPtr<IRunLoop>,
    handler: ComWrapper<EventHandler>,
    /// The ends to read and to write. A waker keeps both, since writing to a socket whose other
    /// end is closed raises SIGPIPE.
    sockets: Arc<(UnixStream, UnixStream)>,
}

impl Registration {
    /// Has the host run `callback` after each wake. `None` if it has no run loop, or refuses.
    pub fn new(frame: Option<ComPtr<IPlugFrame>>, callback: impl Fn() + 'static) -> Option<Self> {
        let run_loop = frame?.cast::<IRunLoop>()?;
        let sockets = Arc::new(UnixStream::pair().ok()?);
        sockets.0.set_nonblocking(true).ok()?;
        sockets.1.set_nonblocking(true).ok()?;
        let readable = sockets.clone();
        let handler = ComWrapper::new(EventHandler(RefCell::new(Some(Rc::new(move || {
            while (&readable.0)
                .read(&mut [0; 64])
                .is_ok_and(|count| count > 0)
            {}
            callback();
        })))));
        let pointer = handler.as_com_ref::<IEventHandler>()?.as_ptr();
        // SAFETY: the handler and the socket stay until they have been unregistered.
        let result = unsafe { run_loop.registerEventHandler(pointer, sockets.0.as_raw_fd()) };
        (result == kResultOk).then(|| Self {
            run_loop,
            handler,
            sockets,
        })
    }

    pub fn waker(&self) -> Option<Waker> {
        let sockets = self.sockets.clone();
        // A socket that is full wakes the host already.
        Some(Arc::new(move || _ = (&sockets.1).write(&[0])))
    }
}

impl Drop for Registration {
    fn drop(&mut self) {
        let Some(handler) = self.handler.to_com_ptr::<IEventHandler>() else {
            return;
        };
        // SAFETY: both are alive, since these are references to them.
        unsafe { self.run_loop.unregisterEventHandler(handler.as_ptr()) };
        self.handler.0.take();
        let mut retired = lock(&RETIRED);
        retired.push_front(handler);
        retired.truncate(KEPT_HANDLERS);
    }
}
