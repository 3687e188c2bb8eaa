//! The editor's view, in place of nice-plug's.
//!
//! The framework's view holds borrows and locks while it calls the window and the host, both of
//! which call back. This one holds none: each call takes a reference to what it needs, and lets go
//! of the cell. VST3 calls a view on the main thread only.

use super::edits::Edits;
use super::gestures::Gestures;
use super::handler::{Handler, Waker};
use super::run_loop::Registration;
use crate::plugin::View;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{NativeSize, Size};
use nice_plug::editor::{
    EditorHandle, HostCallbacks, HostMainThreadCaller, HostMethods, ParentWindowHandle,
    SpawnedEditor,
};
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef, ComWrapper};
use std::cell::{Cell, RefCell};
use std::error::Error;
use std::ffi::{CStr, c_void};
use std::num::NonZeroIsize;
use std::ptr::{self, NonNull};
use std::rc::{Rc, Weak};
use std::sync::Arc;

/// What all the views of an instance share. Hosts make spare ones just to see if there is one.
pub(super) struct Editor<V> {
    view: V,
    edits: Arc<Edits>,
    handler: Arc<Handler>,
    is_open: Cell<bool>,
    /// See [`View::start_small`].
    pub starts_small: Cell<bool>,
}

impl<V> Editor<V> {
    pub fn new(view: V, edits: Arc<Edits>, handler: Arc<Handler>) -> Self {
        Self {
            view,
            edits,
            handler,
            is_open: Cell::new(false),
            starts_small: Cell::new(false),
        }
    }
}

struct Attachment<V: View> {
    window: SpawnedEditor<V::Handle>,
    /// After the window, which ends its gestures as it closes.
    connection: Connection,
}

/// An open window's way to the main thread. Dropping it delivers whatever is still on its way.
struct Connection {
    gestures: Arc<Gestures>,
    handler: Arc<Handler>,
    _registration: Registration,
}

impl Connection {
    fn deliver(&self) {
        self.gestures.deliver();
        self.handler.deliver_waiting();
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        self.handler.set_waker(None);
        self.deliver();
    }
}

struct State<V: View> {
    editor: Arc<Editor<V>>,
    /// The view's address, which is how the host knows it.
    own: Cell<*mut IPlugView>,
    frame: RefCell<Option<ComPtr<IPlugFrame>>>,
    attachment: RefCell<Option<Rc<Attachment<V>>>>,
    scale: Cell<Option<f64>>,
    /// A size that the host set before there was a window.
    early_size: Cell<Option<NativeSize<u32>>>,
}

struct PlugView<V: View>(Rc<State<V>>);

impl<V: View> Class for PlugView<V> {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

/// A new reference to a new view.
pub(super) fn create<V: View>(editor: Arc<Editor<V>>) -> *mut IPlugView {
    let view = ComWrapper::new(PlugView(Rc::new(State {
        editor,
        own: Cell::new(ptr::null_mut()),
        frame: RefCell::default(),
        attachment: RefCell::default(),
        scale: Cell::default(),
        early_size: Cell::default(),
    })));
    let own = view.to_com_ptr().map_or(ptr::null_mut(), ComPtr::into_raw);
    view.0.own.set(own);
    own
}

impl<V: View> State<V> {
    fn frame(&self) -> Option<ComPtr<IPlugFrame>> {
        self.frame.borrow().clone()
    }

    fn attachment(&self) -> Option<Rc<Attachment<V>>> {
        self.attachment.borrow().clone()
    }

    fn attach(self: &Rc<Self>, parent: ParentWindowHandle) -> Option<()> {
        let Editor {
            view,
            edits,
            handler,
            is_open,
            starts_small,
        } = &*self.editor;
        if is_open.get() {
            return None;
        }
        let state = Rc::downgrade(self);
        let registration = Registration::new(self.frame(), move || {
            if let Some(open) = state.upgrade().and_then(|state| state.attachment()) {
                open.connection.deliver();
                open.window
                    .handle
                    .host_main_thread_callback(&open.window.window);
            }
        })?;
        let waker = registration.waker();
        let gestures = Arc::new(Gestures::new(edits.clone(), handler.clone(), waker.clone()));
        let host = HostMethods {
            callbacks: Box::new(Frame(Rc::downgrade(self))),
            main_thread_caller: Box::new(MainThread(waker.clone())),
        };
        let context = GuiContext::new(gestures.clone());
        let window = view
            .spawn(Some(parent), false, self.scale.get(), context, Some(host))
            .ok()?;
        handler.set_waker(waker.clone());
        let connection = Connection {
            gestures,
            handler: handler.clone(),
            _registration: registration,
        };
        let open = Rc::new(Attachment { window, connection });
        self.attachment.replace(Some(open.clone()));
        is_open.set(true);

        let SpawnedEditor { handle, window } = &open.window;
        if let Some(size) = self.early_size.take() {
            // If this fails, showing the window tells the host the size that it has.
            let _ = handle.set_size(size, window);
        }
        if handle.show(window).is_err() {
            self.detach();
            return None;
        }
        if starts_small.get() {
            view.start_small();
        }
        // For the events that came while there was no window.
        waker.iter().for_each(|wake| wake());
        Some(())
    }

    fn detach(&self) -> Option<()> {
        let open = self.attachment.take()?;
        self.editor.is_open.set(false);
        drop(open);
        Some(())
    }
}

/// Hosts have been known to release a view without removing it.
impl<V: View> Drop for PlugView<V> {
    fn drop(&mut self) {
        self.0.frame.take();
        self.0.detach();
    }
}

/// The host's frame, as the window sees it.
struct Frame<V: View>(Weak<State<V>>);

impl<V: View> HostCallbacks for Frame<V> {
    fn request_resize(&mut self, size: Size, scale: f64) -> Result<(), Box<dyn Error>> {
        let state = self.0.upgrade().ok_or("the view is gone")?;
        let frame = state.frame().ok_or("the view has no frame")?;
        let mut rect = rect(0, 0, NativeSize::from_size(size, scale));
        // SAFETY: the view is alive for as long as it has a frame.
        let result = unsafe { frame.resizeView(state.own.get(), &mut rect) };
        Ok((result == kResultOk)
            .then_some(())
            .ok_or("the host refuses")?)
    }

    fn destroyed(&mut self) {}
}

struct MainThread(Option<Waker>);

impl HostMainThreadCaller for MainThread {
    fn call_main_thread(&mut self) {
        self.0.iter().for_each(|wake| wake());
    }
}

fn rect(left: i32, top: i32, size: NativeSize<u32>) -> ViewRect {
    let (right, bottom) = (
        left.saturating_add_unsigned(size.width),
        top.saturating_add_unsigned(size.height),
    );
    ViewRect {
        left,
        top,
        right,
        bottom,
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
