//! Deferred release without reference counts.
//!
//! A command list *pins* an epoch from before it starts recording until the GPU has finished it.
//! An object that a list might use is never dropped directly. It is *retired*, and then dropped
//! once every pin that was open at that moment is gone. So whatever a list could have seen outlives
//! the list, and recording can hold plain pointers ([`Pinned`]) and raw handles.
//!
//! Pins are numbered in the order they were taken, and may end in any order. The *horizon* is the
//! oldest that is still open. An object is stamped with the number that the next pin will take,
//! and is due when the horizon reaches its stamp.
//!
//! What must stay true:
//!
//! - An object is made unreachable first, and retired second. A pin taken after the retirement
//!   does not protect it. Pinning and retiring take the same lock, so such a pin also sees the
//!   write that made the object unreachable.
//! - Retired objects may be the user's, and their destructors may call anything. They run on the
//!   thread that ends the last pin, which therefore holds no lock.

mod current;
mod epochs;
mod pinned;
#[cfg(test)]
mod tests;

pub(crate) use self::current::Current;
pub use self::epochs::{Epoch, Epochs};
pub use self::pinned::{Pinned, Published};
