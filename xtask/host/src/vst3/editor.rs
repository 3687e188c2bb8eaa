//! A plugin's view, and the frame and run loop that the host gives it.

use super::{Vst3, check};
use ::vst3::Steinberg::{Linux::*, Vst::*, *};
use ::vst3::{Class, ComPtr, ComRef, ComWrapper};
use anyhow::{Context, Result, ensure};
use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::ptr::null_mut;

/// Width and height in pixels.
pub type Size = [u32; 2];

fn rect([width, height]: Size) -> ViewRect {
    ViewRect {
        left: 0,
        top: 0,
        right: width as i32,
        bottom: height as i32,
    }
}

/// On Linux a plugin reaches the main thread through a descriptor that the host watches.
#[derive(Default)]
struct Frame {
    handler: RefCell<Option<(ComPtr<IEventHandler>, FileDescriptor)>>,
    resizes: Cell<u32>,
}

impl Class for Frame {
    type Interfaces = (IPlugFrame, IRunLoop);
}

impl IPlugFrameTrait for Frame {
    /// Like most hosts, it calls back into the view before it returns.
    unsafe fn resizeView(&self, view: *mut IPlugView, size: *mut ViewRect) -> tresult {
        self.resizes.update(|count| count + 1);
        // SAFETY: the plugin passes its own view, and a size that lives through the call.
        unsafe {
            ComRef::from_raw(view).map_or(kInvalidArgument, |view| {
                view.getSize(&mut rect([0; 2]));
                view.onSize(size)
            })
        }
    }
}

impl IRunLoopTrait for Frame {
    unsafe fn registerEventHandler(
        &self,
        handler: *mut IEventHandler,
        descriptor: FileDescriptor,
    ) -> tresult {
        // SAFETY: the plugin passes a live handler, of which this takes a reference of its own.
        let handler = unsafe { ComRef::from_raw(handler) };
        self.handler
            .replace(handler.map(|handler| (handler.to_com_ptr(), descriptor)));
        kResultOk
    }

    unsafe fn unregisterEventHandler(&self, _: *mut IEventHandler) -> tresult {
        self.handler.take();
        kResultOk
    }

    answer! { kNotImplemented:
        registerTimer(*mut ITimerHandler, TimerInterval);
        unregisterTimer(*mut ITimerHandler);
    }
}

/// A view. Dropping it releases the view, whether or not it was closed.
pub struct Editor {
    view: ComPtr<IPlugView>,
    frame: ComWrapper<Frame>,
}

impl Editor {
    /// A view that has no frame yet.
    pub fn new(plugin: &Vst3) -> Result<Self> {
        // SAFETY: the plugin returns null, or a reference for the caller.
        let view = unsafe { ComPtr::from_raw(plugin.controller.createView(ViewType::kEditor)) };
        Ok(Self {
            view: view.context("no view")?,
            frame: ComWrapper::new(Frame::default()),
        })
    }

    pub fn give_frame(&self) -> Result<()> {
        let frame = self.frame.as_com_ref::<IPlugFrame>().context("no frame")?;
        // SAFETY: the frame outlives the view.
        check(unsafe { self.view.setFrame(frame.as_ptr()) }, "setFrame")
    }

    /// Opens it in an X11 window, or on Windows in an `HWND`.
    pub fn attach(&self, window: usize) -> Result<()> {
        let kind = match cfg!(windows) {
            true => kPlatformTypeHWND,
            false => kPlatformTypeX11EmbedWindowID,
        };
        // SAFETY: either kind of window is a number, which the system checks.
        check(
            unsafe { self.view.attached(window as *mut c_void, kind) },
            "attached",
        )
    }

    pub fn close(self) -> Result<()> {
        // SAFETY: a null frame is how a host takes its own away.
        unsafe {
            check(self.view.removed(), "removed")?;
            check(self.view.setFrame(null_mut()), "setFrame")?;
        }
        ensure!(
            self.frame.handler.borrow().is_none(),
            "the closed view is still in the run loop"
        );
        Ok(())
    }

    pub fn size(&self) -> Result<Size> {
        let mut rect = rect([0; 2]);
        // SAFETY: the pointer is to a live local.
        check(unsafe { self.view.getSize(&mut rect) }, "getSize")?;
        Ok([rect.right as u32, rect.bottom as u32])
    }

    /// Gives it the allowed size that is nearest to `size`.
    pub fn resize(&self, size: Size) -> Result<()> {
        let mut rect = rect(size);
        // SAFETY: the pointer is to a live local.
        unsafe {
            check(
                self.view.checkSizeConstraint(&mut rect),
                "checkSizeConstraint",
            )?;
            check(self.view.onSize(&mut rect), "onSize")
        }
    }

    pub fn set_scale(&self, scale: f64) -> Result<()> {
        let view = self
            .view
            .cast::<IPlugViewContentScaleSupport>()
            .context("no scaling")?;
        // SAFETY: the call takes no pointer.
        check(
            unsafe { view.setContentScaleFactor(scale as f32) },
            "setContentScaleFactor",
        )
    }

    /// How often the plugin has asked for another size.
    pub fn resizes(&self) -> u32 {
        self.frame.resizes.get()
    }

    /// One turn of the host's run loop.
    pub fn service(&self) {
        let handler = self.frame.handler.borrow().clone();
        if let Some((handler, descriptor)) = handler {
            // SAFETY: this is the main thread. The plugin's descriptor never blocks when it is empty.
            unsafe { handler.onFDIsSet(descriptor) };
        }
    }
}
