//! Keeps the DLL loaded until its host ends, in builds for Windows with the GNU toolchain.
//!
//! There the standard library takes thread-local indexes at each load and never gives them back.
//! A process has about a thousand, so a host that kept unloading the plugin would be aborted.

use std::ffi::c_void;
use std::ptr;

const PIN: u32 = 0x1;
const BY_ADDRESS: u32 = 0x4;

#[link(name = "kernel32")]
unsafe extern "system" {
    fn GetModuleHandleExW(flags: u32, name: *const c_void, module: *mut *mut c_void) -> i32;
}

extern "C" fn pin() {
    let mut module = ptr::null_mut();
    // SAFETY: with `BY_ADDRESS` the name may be any address in the module, and is not read.
    unsafe { GetModuleHandleExW(PIN | BY_ADDRESS, pin as *const c_void, &mut module) };
}

/// The C runtime calls what this section lists when the module is loaded.
#[used]
#[unsafe(link_section = ".CRT$XCU")]
static ON_LOAD: extern "C" fn() = pin;
