//! The per-draw path: binding a pipeline and setting the state that changed.

mod binder;
mod dynamic;
mod needs;
mod policy;

pub use self::binder::PipelineBinder;
pub(super) use self::dynamic::{dynamic_states, vk_dynamic_states};
pub use self::needs::{DrawNeeds, VertexBufferNeed};
pub use self::policy::Policy;
