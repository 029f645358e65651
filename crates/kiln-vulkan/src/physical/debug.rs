//! The validation layer's messages.

use std::ffi::{CStr, c_void};
use std::fmt;
use std::sync::Arc;

use ash::vk;

pub(crate) type MessageHandler = Arc<dyn Fn(&Message) + Send + Sync>;

/// A warning or error from the validation layer.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Message {
    /// The rule that was broken, such as a VUID.
    pub id: String,
    /// The layer's explanation.
    pub text: String,
    /// The names of the objects concerned, where they have any.
    pub objects: Vec<String>,
    /// Whether it is an error rather than a warning.
    pub is_error: bool,
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{}] ", self.id)?;
        self.objects.iter().try_for_each(|name| write!(f, "`{name}`: "))?;
        f.write_str(&self.text)
    }
}

/// Describes a messenger that reports to `handler`, which must outlive it.
pub(crate) fn messenger_info(
    handler: &Option<MessageHandler>,
) -> vk::DebugUtilsMessengerCreateInfoEXT<'_> {
    use vk::{
        DebugUtilsMessageSeverityFlagsEXT as Severity, DebugUtilsMessageTypeFlagsEXT as Type,
    };
    vk::DebugUtilsMessengerCreateInfoEXT::default()
        .message_severity(Severity::WARNING | Severity::ERROR)
        .message_type(Type::VALIDATION | Type::PERFORMANCE)
        .pfn_user_callback(Some(report))
        .user_data(std::ptr::from_ref(handler).cast_mut().cast())
}

unsafe extern "system" fn report(
    severity: vk::DebugUtilsMessageSeverityFlagsEXT,
    _: vk::DebugUtilsMessageTypeFlagsEXT,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT<'_>,
    handler: *mut c_void,
) -> vk::Bool32 {
    // SAFETY: Vulkan passes valid callback data, and the pointer given to `messenger_info`.
    let (data, handler) = unsafe { (&*data, &*handler.cast::<Option<MessageHandler>>()) };
    let text = |text: &CStr| text.to_string_lossy().into_owned();
    // SAFETY: within that data, each string is null or valid, and so is each counted object.
    let message = unsafe {
        let objects = (0..data.object_count as usize).map(|index| &*data.p_objects.add(index));
        Message {
            id: data.message_id_name_as_c_str().map(text).unwrap_or_default(),
            text: data.message_as_c_str().map(text).unwrap_or_default(),
            objects: objects.filter_map(|object| object.object_name_as_c_str()).map(text).collect(),
            is_error: severity.contains(vk::DebugUtilsMessageSeverityFlagsEXT::ERROR),
        }
    };
    if message.is_error {
        tracing::error!("{message}");
    } else {
        tracing::warn!("{message}");
    }
    if let Some(handler) = handler {
        handler(&message);
    }
    vk::FALSE
}
