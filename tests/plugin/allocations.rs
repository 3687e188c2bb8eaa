//! Counts the uses of the heap on one thread.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local!(static USES: Cell<usize> = const { Cell::new(0) });

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: every call is passed on to the system's allocator as it came.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        USES.set(USES.get() + 1);
        // SAFETY: as above.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        USES.set(USES.get() + 1);
        // SAFETY: as above.
        unsafe { System.dealloc(memory, layout) }
    }
}

/// How often `work` allocates or frees. It sees the plugin that is linked into the tests, and not
/// a loaded library, which has an allocator of its own.
pub fn heap_uses(work: impl FnOnce()) -> usize {
    let before = USES.get();
    work();
    USES.get() - before
}

#[test]
fn the_counter_sees_an_allocation_and_its_release() {
    assert_eq!(heap_uses(|| drop(std::hint::black_box(vec![0; 8]))), 2);
}
