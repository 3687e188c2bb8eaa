//! The editor's view, in place of nice-plug's. VST3 calls it on the main thread only.

use super::attachment::{Editor, State, rect};
use crate::plugin::View;
use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{EditorHandle, ParentWindowHandle, SpawnedEditor};
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef, ComWrapper};
use std::ffi::{CStr, c_void};
use std::num::NonZeroIsize;
use std::ptr::{self, NonNull};
use std::rc::Rc;
use std::sync::Arc;

struct PlugView<V: View>(Rc<State<V>>);

impl<V: View> Class for PlugView<V> {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

/// A new reference to a new view.
pub(super) fn create<V: View>(editor: Arc<Editor<V>>) -> *mut IPlugView {
    let view = ComWrapper::new(PlugView(Rc::new(State::new(editor))));
    let own = view.to_com_ptr().map_or(ptr::null_mut(), ComPtr::into_raw);
    view.0.own.set(own);
    own
}

/// Hosts have been known to release a view without removing it.
impl<V: View> Drop for PlugView<V> {
    fn drop(&mut self) {
        self.0.frame.take();
        self.0.detach();
    }
}

fn size_of(rect: &ViewRect) -> NativeSize<u32> {
    let side = |from: i32, to: i32| to.saturating_sub(from).max(0) as u32;
    NativeSize::new(side(rect.left, rect.right), side(rect.top, rect.bottom))
}

fn result(is_ok: bool) -> tresult {
    if is_ok { kResultOk } else { kResultFalse }
}

/// # Safety
///
/// `kind` is null, or a C string.
unsafe fn is_native(kind: FIDString) -> bool {
    let native = if cfg!(windows) {
        kPlatformTypeHWND
    } else if cfg!(target_os = "macos") {
        kPlatformTypeNSView
    } else {
        kPlatformTypeX11EmbedWindowID
    };
    // SAFETY: as the caller promises; and the constant is a C string.
    !kind.is_null() && unsafe { CStr::from_ptr(kind) == CStr::from_ptr(native) }
}

fn parent_handle(parent: *mut c_void) -> Option<ParentWindowHandle> {
    let parent = NonNull::new(parent)?;
    Some(if cfg!(windows) {
        ParentWindowHandle::Win32Hwnd(NonZeroIsize::new(parent.as_ptr() as isize)?)
    } else if cfg!(target_os = "macos") {
        ParentWindowHandle::AppKitNsView(parent)
    } else {
        ParentWindowHandle::XcbWindow(u32::try_from(parent.addr().get()).ok()?.try_into().ok()?)
    })
}

impl<V: View> IPlugViewTrait for PlugView<V> {
    unsafe fn isPlatformTypeSupported(&self, kind: FIDString) -> tresult {
        // SAFETY: hosts pass the kind as a C string.
        result(unsafe { is_native(kind) })
    }

    unsafe fn attached(&self, parent: *mut c_void, kind: FIDString) -> tresult {
        // SAFETY: hosts pass the kind as a C string.
        match parent_handle(parent).filter(|_| unsafe { is_native(kind) }) {
            Some(parent) => result(self.0.attach(parent).is_some()),
            None => kInvalidArgument,
        }
    }

    unsafe fn removed(&self) -> tresult {
        result(self.0.detach().is_some())
    }

    unsafe fn setFrame(&self, frame: *mut IPlugFrame) -> tresult {
        // SAFETY: the host passes null or a live frame.
        let frame = unsafe { ComRef::from_raw(frame) };
        self.0.frame.replace(frame.map(|frame| frame.to_com_ptr()));
        kResultOk
    }

    unsafe fn getSize(&self, out: *mut ViewRect) -> tresult {
        let size = self
            .0
            .early_size
            .get()
            .unwrap_or_else(|| self.0.editor.view.size());
        // SAFETY: the host provides the room.
        unsafe { super::answer(0, out, rect(0, 0, size)) }
    }

    unsafe fn onSize(&self, rect: *mut ViewRect) -> tresult {
        // SAFETY: the host passes null or a rectangle.
        let size = unsafe { rect.as_ref() }.map(size_of);
        let Some(size) = size.filter(|size| size.width > 0 && size.height > 0) else {
            return kInvalidArgument;
        };
        let Some(open) = self.0.attachment() else {
            self.0
                .early_size
                .set(Some(self.0.editor.view.constrain(size)));
            return kResultOk;
        };
        result(
            open.window
                .handle
                .set_size(size, &open.window.window)
                .is_ok(),
        )
    }

    unsafe fn canResize(&self) -> tresult {
        result(self.0.editor.view.resize_hint().can_resize)
    }

    unsafe fn checkSizeConstraint(&self, wanted: *mut ViewRect) -> tresult {
        // SAFETY: the host passes null or a rectangle.
        let Some(wanted) = (unsafe { wanted.as_mut() }) else {
            return kInvalidArgument;
        };
        *wanted = rect(
            wanted.left,
            wanted.top,
            self.0.editor.view.constrain(size_of(wanted)),
        );
        kResultOk
    }

    /// The window gets its own events, and leaves to the host all that the host gets.
    unsafe fn onWheel(&self, _: f32) -> tresult {
        kResultFalse
    }

    unsafe fn onKeyDown(&self, _: char16, _: i16, _: i16) -> tresult {
        kResultFalse
    }

    unsafe fn onKeyUp(&self, _: char16, _: i16, _: i16) -> tresult {
        kResultFalse
    }

    unsafe fn onFocus(&self, _: TBool) -> tresult {
        kResultOk
    }
}

impl<V: View> IPlugViewContentScaleSupportTrait for PlugView<V> {
    unsafe fn setContentScaleFactor(&self, scale: f32) -> tresult {
        let scale = f64::from(scale);
        let is_taken = match self.0.attachment() {
            Some(open) => {
                let SpawnedEditor { handle, window } = &open.window;
                handle.set_fallback_scale_factor(scale, window).is_ok()
            }
            None => self.0.editor.view.suggest_scale(scale),
        };
        if is_taken && self.0.scale.replace(Some(scale)) != Some(scale) {
            self.0.early_size.take();
        }
        result(is_taken)
    }
}
