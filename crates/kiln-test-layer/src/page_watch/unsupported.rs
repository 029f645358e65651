//! Stand-ins for platforms on which pages cannot be watched.

use std::ffi::c_void;

pub(crate) struct PageWatch;

impl PageWatch {
    pub(crate) unsafe fn new(_start: *mut c_void, _size: usize, _on_read: fn()) -> Self {
        Self
    }
}

pub(crate) fn rearm() {}

pub(crate) enum SharedPages {}

impl SharedPages {
    pub(crate) fn new(_size: usize) -> Option<Self> {
        None
    }

    pub(crate) fn size(&self) -> usize {
        match *self {}
    }

    pub(crate) fn addresses(&self) -> [*mut c_void; 2] {
        match *self {}
    }
}
