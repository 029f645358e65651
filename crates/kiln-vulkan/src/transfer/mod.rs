//! Moving bytes between the host and the GPU, without waiting for it to go idle.

mod encoder;
mod readback;
mod ring;
mod staging;
mod ticket;
mod upload;

pub(crate) use self::encoder::{Encoder, clear_color, clear_depth};
pub use self::readback::Readback;
pub(crate) use self::staging::Staging;
pub use self::ticket::{Ticket, TicketStatus};
pub(crate) use self::upload::Uploads;
