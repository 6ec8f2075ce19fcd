//! Asks Linux for huge pages under large arrays, as NumPy does. A chain reads its arrays at random,
//! and otherwise waits on the lookup of their pages.

use std::alloc::{GlobalAlloc, Layout, System};

/// The smallest block that gets huge pages, which is the size of one.
const LEAST_BYTES: usize = 2 << 20;

struct HugePages;

#[global_allocator]
static ALLOCATOR: HugePages = HugePages;

/// Asks for huge pages under a block if it is large, and returns the block.
#[inline]
fn advised(block: *mut u8, size: usize) -> *mut u8 {
    if size >= LEAST_BYTES && !block.is_null() {
        // SAFETY: the advice changes no byte, in the block or beside it. A kernel that cannot
        // follow it returns an error, which does no harm.
        unsafe {
            // All of the block's pages, or its mapping would split and have to be copied to grow.
            let before = block.addr() % libc::sysconf(libc::_SC_PAGESIZE) as usize;
            libc::madvise(block.wrapping_sub(before).cast(), before + size, libc::MADV_HUGEPAGE);
        }
    }
    block
}

// SAFETY: every block comes from `System`, and goes back to it.
unsafe impl GlobalAlloc for HugePages {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        advised(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        advised(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        advised(unsafe { System.realloc(block, layout, size) }, size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
