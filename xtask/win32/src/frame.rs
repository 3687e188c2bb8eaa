//! The host's own window, and its message loop.

use anyhow::{Result, ensure};
use std::ptr::{null, null_mut};
use std::thread::sleep;
use std::time::Duration;
use windows_sys::Win32::Foundation::HWND;
use windows_sys::Win32::UI::WindowsAndMessaging::*;
use windows_sys::w;

const SPACE: usize = 0x20;
const ESCAPE: usize = 0x1b;

pub struct Frame(pub HWND);

impl Frame {
    /// A window with no border, so that the editor fills it.
    pub fn new([width, height]: [u32; 2]) -> Result<Self> {
        let style = WS_POPUP | WS_VISIBLE | WS_CLIPCHILDREN;
        let (width, height) = (width as i32, height as i32);
        // SAFETY: the strings are constants, the class is the system's, and the rest may be null.
        let window = unsafe {
            CreateWindowExW(
                WS_EX_APPWINDOW,
                w!("#32770"),
                w!("Test host"),
                style,
                0,
                0,
                width,
                height,
                null_mut(),
                null_mut(),
                null_mut(),
                null(),
            )
        };
        ensure!(!window.is_null(), "could not open a window");
        Ok(Self(window))
    }

    /// Handles messages until Escape, and calls `service` between them.
    pub fn run(&self, mut service: impl FnMut() -> Result<()>) -> Result<()> {
        let mut message = MSG::default();
        loop {
            // SAFETY: the pointer is to a live local.
            while unsafe { PeekMessageW(&mut message, null_mut(), 0, 0, PM_REMOVE) } != 0 {
                match (message.hwnd == self.0, message.message, message.wParam) {
                    (true, WM_KEYDOWN, ESCAPE) => return Ok(()),
                    (true, WM_KEYDOWN, SPACE) => println!("space"),
                    // SAFETY: the message is as the system gave it.
                    _ => unsafe {
                        TranslateMessage(&message);
                        DispatchMessageW(&message);
                    },
                }
            }
            service()?;
            sleep(Duration::from_millis(5));
        }
    }
}
