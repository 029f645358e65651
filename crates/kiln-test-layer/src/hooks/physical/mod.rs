//! Physical device queries, answered as stricter hardware would.

pub(crate) mod features;
pub(crate) mod formats;
pub(crate) mod properties;
pub(crate) mod queue_families;
