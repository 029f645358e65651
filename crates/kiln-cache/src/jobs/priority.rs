//! The order of the queue.

/// How soon a compile should start. Within one priority, first come is first served.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Priority {
    /// When nothing else is queued or compiling, and never on every worker at once: what is hot.
    Idle,
    /// Probably needed later: warm-up.
    Low,
    /// Needed soon: a pipeline that was just registered.
    #[default]
    Normal,
    /// Needed now: a draw has asked for it, or a thread is waiting.
    High,
}
