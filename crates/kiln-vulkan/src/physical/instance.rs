//! The Vulkan instance and its validation messenger.

use std::ffi::CStr;

use ash::{ext, khr, vk};

use super::debug::{MessageHandler, messenger_info};
use crate::capability::Capability;
use crate::error::{Error, Result, VkResultExt};

const VALIDATION_LAYER: &CStr = c"VK_LAYER_KHRONOS_validation";

/// Each is enabled where the loader offers it.
const WANTED_EXTENSIONS: &[&CStr] = &[
    ext::debug_utils::NAME,
    khr::portability_enumeration::NAME,
    khr::surface::NAME,
    ext::swapchain_colorspace::NAME,
    khr::android_surface::NAME,
    khr::wayland_surface::NAME,
    khr::win32_surface::NAME,
    khr::xcb_surface::NAME,
    khr::xlib_surface::NAME,
    ext::metal_surface::NAME,
];

/// An instance, with the extensions that Kiln may use on it.
pub(crate) struct Instance {
    pub(crate) entry: ash::Entry,
    pub(crate) raw: ash::Instance,
    extensions: Vec<&'static CStr>,
    messenger: Option<(ext::debug_utils::Instance, vk::DebugUtilsMessengerEXT)>,
    /// Boxed because the messenger points at it.
    handler: Box<Option<MessageHandler>>,
    is_owned: bool,
}

impl Instance {
    pub(crate) fn new(
        validation: bool,
        handler: Option<MessageHandler>,
        required: &[&'static CStr],
    ) -> Result<Self> {
        let entry = load()?;
        let extensions = choose_extensions(&entry, required)?;
        let raw = create(&entry, &extensions, validation)?;
        let handler = Box::new(handler);
        let mut instance =
            Self { entry, raw, extensions, messenger: None, handler, is_owned: true };

        let listens = validation || instance.handler.is_some();
        if listens && instance.has_extension(ext::debug_utils::NAME) {
            let debug_utils = ext::debug_utils::Instance::new(&instance.entry, &instance.raw);
            let info = messenger_info(&instance.handler);
            // SAFETY: the extension is enabled, and `drop` destroys the messenger before `handler`.
            let messenger = unsafe { debug_utils.create_debug_utils_messenger(&info, None) }
                .or_fail("vkCreateDebugUtilsMessengerEXT")?;
            instance.messenger = Some((debug_utils, messenger));
        }
        Ok(instance)
    }

    /// An engine's instance, which was created with `enabled`.
    pub(crate) fn foreign(entry: &ash::Entry, raw: &ash::Instance, enabled: &[&CStr]) -> Self {
        Self {
            entry: entry.clone(),
            raw: raw.clone(),
            extensions: WANTED_EXTENSIONS
                .iter()
                .copied()
                .filter(|it| enabled.contains(it))
                .collect(),
            messenger: None,
            handler: Box::default(),
            is_owned: false,
        }
    }

    /// The capabilities that no device has on `instance`, or on one that Kiln knows nothing of.
    pub(crate) fn rules_out(instance: Option<&Self>) -> impl Iterator<Item = Capability> {
        [
            (khr::surface::NAME, Capability::Present),
            (ext::swapchain_colorspace::NAME, Capability::HdrColorSpaces),
        ]
        .into_iter()
        .filter(move |(name, _)| !instance.is_some_and(|it| it.has_extension(name)))
        .map(|(_, capability)| capability)
    }

    pub(crate) fn is_owned(&self) -> bool {
        self.is_owned
    }

    pub(crate) fn has_extension(&self, name: &CStr) -> bool {
        self.extensions.contains(&name)
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: the device that owns this instance is destroyed first, and with it all children.
        unsafe {
            if let Some((debug_utils, messenger)) = &self.messenger {
                debug_utils.destroy_debug_utils_messenger(*messenger, None);
            }
            if self.is_owned {
                self.raw.destroy_instance(None);
            }
        }
    }
}

/// Tries the platform's usual name for the loader, and then the others that it goes by.
fn load() -> Result<ash::Entry> {
    // macOS has no loader of its own. Apps bundle one, or MoltenVK alone, and it searches neither
    // Homebrew's folder nor the SDK's.
    const APPLE_NAMES: &[&str] = &[
        "libvulkan.1.dylib",
        "@executable_path/../Frameworks/libvulkan.1.dylib",
        "/usr/local/lib/libvulkan.1.dylib",
        "/opt/homebrew/lib/libvulkan.1.dylib",
        "vulkan.framework/vulkan",
        "libMoltenVK.dylib",
        "@executable_path/../Frameworks/libMoltenVK.dylib",
        "MoltenVK.framework/MoltenVK",
    ];
    let others = if cfg!(target_vendor = "apple") { APPLE_NAMES } else { &[] };
    // SAFETY: a library of such a name is trusted to be a Vulkan loader; the entry keeps it loaded.
    unsafe {
        ash::Entry::load().or_else(|error| {
            let other = others.iter().find_map(|name| ash::Entry::load_from(name).ok());
            other.ok_or_else(|| Error::NoLoader { reason: error.to_string() })
        })
    }
}

fn choose_extensions(entry: &ash::Entry, required: &[&'static CStr]) -> Result<Vec<&'static CStr>> {
    // SAFETY: enumeration has no preconditions.
    let offered = unsafe { entry.enumerate_instance_extension_properties(None) }
        .or_fail("vkEnumerateInstanceExtensionProperties")?;
    let is_offered = |name: &&CStr| offered.iter().any(|e| e.extension_name_as_c_str() == Ok(name));
    if let Some(name) = required.iter().find(|name| !is_offered(name)) {
        let rejected = vec![format!("no driver has {}", name.to_string_lossy())];
        return Err(Error::NoDevice { rejected });
    }
    let mut all: Vec<_> =
        WANTED_EXTENSIONS.iter().chain(required).copied().filter(is_offered).collect();
    all.sort_unstable();
    all.dedup();
    Ok(all)
}

fn create(entry: &ash::Entry, extensions: &[&CStr], validation: bool) -> Result<ash::Instance> {
    let application =
        vk::ApplicationInfo::default().engine_name(c"Kiln").api_version(vk::API_VERSION_1_3);
    let names: Vec<_> = extensions.iter().map(|name| name.as_ptr()).collect();
    let mut info = vk::InstanceCreateInfo::default()
        .application_info(&application)
        .enabled_extension_names(&names);
    if extensions.contains(&khr::portability_enumeration::NAME) {
        info = info.flags(vk::InstanceCreateFlags::ENUMERATE_PORTABILITY_KHR);
    }

    let layers = [VALIDATION_LAYER.as_ptr()];
    let on = vk::TRUE.to_ne_bytes();
    // `values` counts bytes, where Vulkan counts values.
    let validate_sync = [vk::LayerSettingEXT {
        value_count: 1,
        ..vk::LayerSettingEXT::default()
            .layer_name(VALIDATION_LAYER)
            .setting_name(c"validate_sync")
            .ty(vk::LayerSettingTypeEXT::BOOL32)
            .values(&on)
    }];
    let mut settings = vk::LayerSettingsCreateInfoEXT::default().settings(&validate_sync);
    if validation {
        info = info.enabled_layer_names(&layers).push_next(&mut settings);
    }

    // SAFETY: `info` and all it points to outlive the call.
    unsafe { entry.create_instance(&info, None) }.map_err(|code| match code {
        vk::Result::ERROR_LAYER_NOT_PRESENT if validation => Error::NoValidationLayer,
        vk::Result::ERROR_INCOMPATIBLE_DRIVER => Error::NoDevice { rejected: Vec::new() },
        code => Error::from_vk("vkCreateInstance", code),
    })
}
