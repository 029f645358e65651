//! Moving bytes between the host and the GPU, without waiting for it to go idle.

mod encoder;
mod queue_user;
mod readback;
mod ring;
mod staging;
mod stream;
mod ticket;
mod upload;

pub(crate) use self::encoder::Encoder;
pub(crate) use self::queue_user::QueueUser;
pub use self::readback::Readback;
pub(crate) use self::stream::Streamed;
pub use self::ticket::{Ticket, TicketStatus};
pub(crate) use self::upload::{StagingSizes, Transfers};
