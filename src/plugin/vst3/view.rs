//! The editor's view as a host on Linux sees it.
//!
//! nice-plug 0.4.2 registers a handler with the host's run loop for each view, and leaks a
//! reference to it. So every opening would cost two sockets, and leave the host with a handler in
//! a library that it may unload. A frame of ours stands between the two, and tidies up.

use nice_plug::wrapper::vst3::vst3::Steinberg::{Linux::*, *};
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef, ComWrapper};
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::ffi::c_void;
use std::ptr;
use std::sync::{Mutex, PoisonError};

/// A host that holds no reference to a handler could call it once more just after it has gone.
/// So the handlers of the last few views are kept, even past their instances.
static RETIRED: Mutex<VecDeque<ComPtr<IEventHandler>>> = Mutex::new(VecDeque::new());
const KEPT_HANDLERS: usize = 8;

fn retire(handler: ComPtr<IEventHandler>) {
    let oldest = {
        let mut retired = RETIRED.lock().unwrap_or_else(PoisonError::into_inner);
        retired.push_front(handler);
        (retired.len() > KEPT_HANDLERS).then(|| retired.pop_back())
    };
    drop(oldest);
}

/// Takes over a reference to the framework's view, and returns one to the view for the host.
///
/// # Safety
///
/// `view` is null or an owned reference. VST3 calls a view and its frame on one thread only.
pub(super) unsafe fn tidy(view: *mut IPlugView) -> *mut IPlugView {
    // SAFETY: the caller gives its reference up.
    let Some(framework) = (unsafe { ComPtr::from_raw(view) }) else {
        return view;
    };
    let tidy = ComWrapper::new(TidyView {
        framework,
        own: Cell::new(ptr::null_mut()),
        frame: RefCell::default(),
    });
    let own = tidy.to_com_ptr().map_or(ptr::null_mut(), ComPtr::into_raw);
    tidy.own.set(own);
    own
}

struct TidyView {
    framework: ComPtr<IPlugView>,
    /// This view's address, which is how the host knows it.
    own: Cell<*mut IPlugView>,
    frame: RefCell<Option<ComWrapper<Frame>>>,
}

impl Class for TidyView {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

impl TidyView {
    fn leave_frame(&self) {
        let Some(frame) = self.frame.take() else {
            return;
        };
        // The handler keeps our frame alive, and that must not keep the host's.
        let host = frame.host.take();
        // SAFETY: the view is alive, as this is a reference to it.
        unsafe { self.framework.setFrame(ptr::null_mut()) };
        if let (Some((_, run_loop)), Some((handler, file))) = (host, frame.handler.take()) {
            // SAFETY: both are alive, and this is the main thread, on which the handler does the
            // work that is still queued.
            unsafe {
                run_loop.unregisterEventHandler(handler.as_ptr());
                handler.onFDIsSet(file);
            }
            retire(handler);
        }
    }
}

impl Drop for TidyView {
    fn drop(&mut self) {
        self.leave_frame();
    }
}

impl IPlugViewTrait for TidyView {
    unsafe fn setFrame(&self, frame: *mut IPlugFrame) -> tresult {
        self.leave_frame();
        // SAFETY: the host passes null or a live frame.
        let host = unsafe { ComRef::from_raw(frame) };
        let ours = host.and_then(|host| {
            Some(ComWrapper::new(Frame {
                host: RefCell::new(Some((host.to_com_ptr(), host.cast()?))),
                view: self.own.get(),
                handler: Cell::new(None),
            }))
        });
        let between = ours.as_ref().and_then(|ours| ours.as_com_ref());
        let frame = between.map_or(frame, |between| between.as_ptr());
        self.frame.replace(ours);
        // SAFETY: the frame is the host's own, or ours, which `self` keeps alive.
        unsafe { self.framework.setFrame(frame) }
    }

    forward! { IPlugViewTrait:
        isPlatformTypeSupported(kind: FIDString) -> tresult;
        attached(parent: *mut c_void, kind: FIDString) -> tresult;
        removed() -> tresult;
        onWheel(distance: f32) -> tresult;
        onKeyDown(key: char16, code: i16, modifiers: i16) -> tresult;
        onKeyUp(key: char16, code: i16, modifiers: i16) -> tresult;
        getSize(size: *mut ViewRect) -> tresult;
        onSize(size: *mut ViewRect) -> tresult;
        onFocus(state: TBool) -> tresult;
        canResize() -> tresult;
        checkSizeConstraint(size: *mut ViewRect) -> tresult;
    }
}

impl IPlugViewContentScaleSupportTrait for TidyView {
    unsafe fn setContentScaleFactor(&self, factor: f32) -> tresult {
        let view = self.framework.cast::<IPlugViewContentScaleSupport>();
        // SAFETY: the framework's method has the same contract as this one.
        view.map_or(kResultFalse, |view| unsafe {
            view.setContentScaleFactor(factor)
        })
    }
}

/// The host's frame as the framework sees it.
struct Frame {
    /// Empty once the view has left it.
    host: RefCell<Option<(ComPtr<IPlugFrame>, ComPtr<IRunLoop>)>>,
    /// Alive for as long as there is a host.
    view: *mut IPlugView,
    handler: Cell<Option<(ComPtr<IEventHandler>, FileDescriptor)>>,
}

impl Frame {
    fn ask(&self, call: impl FnOnce(ComPtr<IPlugFrame>, ComPtr<IRunLoop>) -> tresult) -> tresult {
        let host = self.host.borrow().clone();
        host.map_or(kResultFalse, |(frame, run_loop)| call(frame, run_loop))
    }
}

impl Class for Frame {
    type Interfaces = (IPlugFrame, IRunLoop);
}

impl IPlugFrameTrait for Frame {
    unsafe fn resizeView(&self, _: *mut IPlugView, size: *mut ViewRect) -> tresult {
        // SAFETY: the view is alive, and the size is the framework's own argument.
        self.ask(|frame, _| unsafe { frame.resizeView(self.view, size) })
    }
}

impl IRunLoopTrait for Frame {
    unsafe fn registerEventHandler(
        &self,
        handler: *mut IEventHandler,
        file: FileDescriptor,
    ) -> tresult {
        /// The framework's reference, the one that it leaks, and the one taken here to count them.
        const WITH_LEAK: u32 = 3;
        // SAFETY: the framework passes its new, live handler. Of the references to it, this keeps
        // the leaked one if there is one, and otherwise the one that it has just added.
        unsafe {
            let object = handler.cast::<FUnknown>();
            let FUnknownVtbl {
                addRef, release, ..
            } = *(*object).vtbl;
            if addRef(object) == WITH_LEAK {
                release(object);
            }
            self.handler
                .set(ComPtr::from_raw(handler).map(|handler| (handler, file)));
            self.ask(|_, run_loop| run_loop.registerEventHandler(handler, file))
        }
    }

    /// The view has done this already, as the host's own reference would keep the handler alive.
    unsafe fn unregisterEventHandler(&self, _: *mut IEventHandler) -> tresult {
        kResultOk
    }

    unsafe fn registerTimer(&self, handler: *mut ITimerHandler, ms: TimerInterval) -> tresult {
        // SAFETY: the host's method has the same contract as this one.
        self.ask(|_, run_loop| unsafe { run_loop.registerTimer(handler, ms) })
    }

    unsafe fn unregisterTimer(&self, handler: *mut ITimerHandler) -> tresult {
        // SAFETY: the host's method has the same contract as this one.
        self.ask(|_, run_loop| unsafe { run_loop.unregisterTimer(handler) })
    }
}
