//! Moving bytes between the host and the GPU, without waiting for it to go idle.

mod encoder;
mod queue_user;
mod readback;
mod ring;
mod staging;
mod ticket;
mod upload;

pub(crate) use self::encoder::Encoder;
pub(crate) use self::queue_user::QueueUser;
pub use self::readback::Readback;
pub use self::ticket::{Ticket, TicketStatus};
pub(crate) use self::upload::{StagingSizes, Transfers};
