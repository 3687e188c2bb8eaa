//! A private X server, with windows for plugins to sit in, a pointer and a camera.

use anyhow::{Context, Result, ensure};
use std::env;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, BufWriter};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{
    BUTTON_PRESS_EVENT, BUTTON_RELEASE_EVENT, ButtonPressEvent, ChangeWindowAttributesAux,
    ConfigureWindowAux, ConnectionExt, CreateWindowAux, EventMask, ImageFormat, WindowClass,
};
use x11rb::rust_connection::RustConnection;

/// Width and height in pixels.
pub type Size = [u32; 2];

pub struct Screen {
    connection: RustConnection,
    root: u32,
    _server: Server,
}

struct Server(Child);

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
        let _ = fs::remove_file(widget_map());
    }
}

/// The file in which the editor that was drawn last says where its controls are.
fn widget_map() -> PathBuf {
    env::temp_dir().join(format!("unhiss-widgets-{}.json", std::process::id()))
}

impl Screen {
    /// The middle of the control with this label.
    pub fn find(&self, label: &str) -> Result<[i16; 2]> {
        let widgets: Vec<serde_json::Value> = serde_json::from_slice(&fs::read(widget_map())?)?;
        let widget = widgets.iter().find(|widget| widget["label"] == label);
        let widget = widget.with_context(|| format!("the editor has no {label}"))?;
        Ok(["x", "y"].map(|axis| widget[axis].as_i64().unwrap_or(0) as i16))
    }

    /// Starts Xvfb and makes it this process's display. Call it before any thread is started.
    pub fn start() -> Result<Self> {
        let mut xvfb = Command::new("Xvfb");
        // Without a number of its own the server takes the first that is free.
        xvfb.args(env::var_os("UNHISS_DISPLAY"));
        // With -terminate the server also ends if this process crashes.
        xvfb.args([
            "-displayfd",
            "1",
            "-screen",
            "0",
            "2600x1600x24",
            "-terminate",
        ]);
        let child = xvfb.stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
        let mut server = Server(
            child.context("could not start Xvfb: on Debian, install xvfb and libgl1-mesa-dri")?,
        );
        let mut number = String::new();
        BufReader::new(server.0.stdout.take().context("Xvfb has no output")?)
            .read_line(&mut number)?;
        ensure!(!number.is_empty(), "Xvfb ended without opening a display");
        // SAFETY: there is no other thread yet that could read the environment.
        unsafe {
            env::set_var("DISPLAY", format!(":{}", number.trim()));
            env::set_var("UNHISS_WIDGET_MAP", widget_map());
        }
        let (connection, index) = x11rb::connect(None)?;
        let root = connection.setup().roots[index].root;
        Ok(Self {
            connection,
            root,
            _server: server,
        })
    }

    /// An empty window at the top of the screen, as a host would give to a plugin.
    pub fn frame(&self, left: i16) -> Result<Frame<'_>> {
        let id = self.connection.generate_id()?;
        let black = CreateWindowAux::new().background_pixel(0);
        let class = WindowClass::INPUT_OUTPUT;
        self.connection
            .create_window(0, id, self.root, left, 0, 100, 100, 0, class, 0, &black)?;
        self.connection.map_window(id)?.check()?;
        Ok(Frame { screen: self, id })
    }
}

pub struct Frame<'a> {
    screen: &'a Screen,
    pub id: u32,
}

impl Frame<'_> {
    pub fn resize(&self, [width, height]: Size) -> Result<()> {
        let size = ConfigureWindowAux::new().width(width).height(height);
        Ok(self
            .screen
            .connection
            .configure_window(self.id, &size)?
            .check()?)
    }

    pub fn point(&self, [x, y]: [i16; 2]) -> Result<()> {
        Ok(self
            .screen
            .connection
            .warp_pointer(x11rb::NONE, self.id, 0, 0, 0, 0, x, y)?
            .check()?)
    }

    /// The plugin's window.
    fn editor(&self) -> Result<u32> {
        let mut tree = self.screen.connection.query_tree(self.id)?.reply()?;
        tree.children.pop().context("the frame is empty")
    }

    pub fn editor_size(&self) -> Result<Size> {
        let geometry = self
            .screen
            .connection
            .get_geometry(self.editor()?)?
            .reply()?;
        Ok([geometry.width.into(), geometry.height.into()])
    }

    /// Whether the editor has the focus, and whether it listens for keys.
    pub fn editor_takes_keys(&self) -> Result<[bool; 2]> {
        let (connection, editor) = (&self.screen.connection, self.editor()?);
        let events = connection
            .get_window_attributes(editor)?
            .reply()?
            .all_event_masks;
        let focus = connection.get_input_focus()?.reply()?.focus;
        Ok([focus == editor, events.contains(EventMask::KEY_PRESS)])
    }

    pub fn has_focus(&self) -> Result<bool> {
        Ok(self.screen.connection.get_input_focus()?.reply()?.focus == self.id)
    }

    /// Keeps a window in it from showing until [`map_editor`](Self::map_editor), as GTK does.
    pub fn hold_maps(&self) -> Result<()> {
        let redirect =
            ChangeWindowAttributesAux::new().event_mask(EventMask::SUBSTRUCTURE_REDIRECT);
        Ok(self
            .screen
            .connection
            .change_window_attributes(self.id, &redirect)?
            .check()?)
    }

    pub fn map_editor(&self) -> Result<()> {
        Ok(self.screen.connection.map_subwindows(self.id)?.check()?)
    }

    /// Presses or releases the left button where the pointer is.
    pub fn press(&self, is_down: bool) -> Result<()> {
        let (connection, event) = (&self.screen.connection, self.editor()?);
        let response_type = if is_down {
            BUTTON_PRESS_EVENT
        } else {
            BUTTON_RELEASE_EVENT
        };
        let press = ButtonPressEvent {
            response_type,
            detail: 1,
            event,
            ..Default::default()
        };
        Ok(connection
            .send_event(false, event, EventMask::NO_EVENT, press)?
            .check()?)
    }

    pub fn picture(&self) -> Result<Picture> {
        let connection = &self.screen.connection;
        let geometry = connection.get_geometry(self.id)?.reply()?;
        let (width, height) = (geometry.width, geometry.height);
        let image = connection
            .get_image(ImageFormat::Z_PIXMAP, self.id, 0, 0, width, height, !0)?
            .reply()?;
        let pixels = image
            .data
            .chunks_exact(4)
            .map(|bgr| [bgr[2], bgr[1], bgr[0]])
            .collect();
        Ok(Picture {
            size: [width.into(), height.into()],
            pixels,
        })
    }
}

impl Drop for Frame<'_> {
    fn drop(&mut self) {
        let _ = self
            .screen
            .connection
            .destroy_window(self.id)
            .map(|request| request.check());
    }
}

#[derive(PartialEq)]
pub struct Picture {
    pub size: Size,
    pixels: Vec<[u8; 3]>,
}

impl Picture {
    /// Whether the editor covers the frame: nothing in it is pure black, and its text is light.
    pub fn is_painted(&self) -> bool {
        !self.pixels.contains(&[0; 3]) && self.has_text()
    }

    pub fn has_text(&self) -> bool {
        self.pixels.iter().any(|pixel| pixel[0] > 200)
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        let file =
            File::create(path).with_context(|| format!("could not write {}", path.display()))?;
        let mut encoder = png::Encoder::new(BufWriter::new(file), self.size[0], self.size[1]);
        encoder.set_color(png::ColorType::Rgb);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.pixels.as_flattened())?;
        Ok(writer.finish()?)
    }
}
