//! Replacing methods of a COM object in this process, to count calls or to play another driver.

use std::ptr;

use kiln_d3d12::windows::core::Interface;

/// Gives an object a copy of its table of methods, until this is dropped.
pub(super) struct Hook<I: Interface> {
    object: I,
    original: *const I::Vtable,
    _table: Box<[usize]>,
}

impl<I: Interface + Clone> Hook<I> {
    /// `edit` is given the copy.
    ///
    /// # Safety
    /// No other thread is using the object, nothing calls it by a later interface than `I` while
    /// the hook lasts, and each method that `edit` leaves in the table is sound.
    pub(super) unsafe fn new(object: &I, edit: impl FnOnce(&mut I::Vtable)) -> Self {
        let original = ptr::from_ref(object.vtable());
        // SAFETY: a table is a row of pointers, and an object starts with the address of its own.
        unsafe {
            let words = size_of::<I::Vtable>() / size_of::<usize>();
            let mut table =
                Box::<[usize]>::from(std::slice::from_raw_parts(original.cast(), words));
            edit(&mut *table.as_mut_ptr().cast());
            *object.as_raw().cast() = table.as_ptr();
            Self { object: object.clone(), original, _table: table }
        }
    }
}

impl<I: Interface> Drop for Hook<I> {
    fn drop(&mut self) {
        // SAFETY: as in `new`.
        unsafe { *self.object.as_raw().cast() = self.original };
    }
}
