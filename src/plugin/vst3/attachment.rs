//! Opens and closes a view's window, and connects it to the host.
//!
//! The window and the host both call back. So no borrow or lock is held while either is called:
//! each call takes a reference to what it needs, and lets go of the cell.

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
use nice_plug::wrapper::vst3::vst3::ComPtr;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use std::cell::{Cell, RefCell};
use std::error::Error;
use std::ptr;
use std::rc::{Rc, Weak};
use std::sync::Arc;

/// What all the views of an instance share. Hosts make spare ones just to see if there is one.
pub(super) struct Editor<V> {
    pub view: V,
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

/// An open window.
pub(super) struct Attachment<V: View> {
    pub window: SpawnedEditor<V::Handle>,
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

/// One view.
pub(super) struct State<V: View> {
    pub editor: Arc<Editor<V>>,
    /// The view's address, which is how the host knows it.
    pub own: Cell<*mut IPlugView>,
    pub frame: RefCell<Option<ComPtr<IPlugFrame>>>,
    attachment: RefCell<Option<Rc<Attachment<V>>>>,
    pub scale: Cell<Option<f64>>,
    /// A size that the host set before there was a window.
    pub early_size: Cell<Option<NativeSize<u32>>>,
}

impl<V: View> State<V> {
    pub fn new(editor: Arc<Editor<V>>) -> Self {
        Self {
            editor,
            own: Cell::new(ptr::null_mut()),
            frame: RefCell::default(),
            attachment: RefCell::default(),
            scale: Cell::default(),
            early_size: Cell::default(),
        }
    }

    fn frame(&self) -> Option<ComPtr<IPlugFrame>> {
        self.frame.borrow().clone()
    }

    pub fn attachment(&self) -> Option<Rc<Attachment<V>>> {
        self.attachment.borrow().clone()
    }

    pub fn attach(self: &Rc<Self>, parent: ParentWindowHandle) -> Option<()> {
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

    pub fn detach(&self) -> Option<()> {
        let open = self.attachment.take()?;
        self.editor.is_open.set(false);
        drop(open);
        Some(())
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

pub(super) fn rect(left: i32, top: i32, size: NativeSize<u32>) -> ViewRect {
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
