//! The ways in which commands use resources, and the barriers between two uses.

mod attachment_rules;
mod kinds;
mod state;
mod subresource;
mod usage;

pub use self::attachment_rules::{
    AttachmentInfo, AttachmentMismatch, AttachmentSlot, check_attachments,
};
pub use self::kinds::Access;
pub use self::state::{AccessState, Barrier};
pub use self::subresource::SubresourceRange;
pub use self::usage::{ImplicitUsage, TextureUsage};
