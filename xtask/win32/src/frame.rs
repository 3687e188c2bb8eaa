//! The host's own window, and its message loop.

use anyhow::{Result, ensure};
use std::ptr::{null, null_mut};
use std::thread::sleep;
use std::time::Duration;
use windows_sys::Win32::Foundation::HWND;
use windows_sys::Win32::UI::WindowsAndMessaging::*;
use windows_sys::core::PCWSTR;
use windows_sys::w;

const SPACE: usize = 0x20;
const ESCAPE: usize = 0x1b;

/// Lets a window of the class `Static` take the mouse.
const SS_NOTIFY: u32 = 0x100;

pub struct Frame {
    outer: HWND,
    /// What the editor goes into. It is a dialog, as in many hosts.
    pub inner: HWND,
}

fn open(class: PCWSTR, style: u32, [width, height]: [u32; 2], parent: HWND) -> Result<HWND> {
    let (style, title) = (style | WS_VISIBLE | WS_CLIPCHILDREN, w!("Test host"));
    let (width, height) = (width as i32, height as i32);
    // SAFETY: the strings are constants, the system checks the parent, and the rest may be null.
    let window = unsafe {
        CreateWindowExW(
            WS_EX_APPWINDOW,
            class,
            title,
            style,
            0,
            0,
            width,
            height,
            parent,
            null_mut(),
            null_mut(),
            null(),
        )
    };
    ensure!(!window.is_null(), "could not open a window");
    Ok(window)
}

impl Frame {
    /// A window with no border, so that the editor fills it.
    pub fn new(size: [u32; 2]) -> Result<Self> {
        let outer = open(w!("Static"), WS_POPUP | SS_NOTIFY, size, null_mut())?;
        let inner = open(w!("#32770"), WS_CHILD, size, outer)?;
        Ok(Self { outer, inner })
    }

    /// Handles messages until Escape, and calls `service` between them.
    pub fn run(&self, mut service: impl FnMut() -> Result<()>) -> Result<()> {
        let mut message = MSG::default();
        loop {
            // SAFETY: the pointer is to a live local.
            while unsafe { PeekMessageW(&mut message, null_mut(), 0, 0, PM_REMOVE) } != 0 {
                let is_own = [self.outer, self.inner].contains(&message.hwnd);
                match (is_own, message.message, message.wParam) {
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
