//! Variables that let a player work around a driver without a rebuild.

use crate::capability::Capability;

/// Part of the name of the device to use, in place of the program's choice.
pub(super) fn device_name() -> Option<String> {
    variable("KILN_DEVICE")
}

/// Capabilities to do without. A typing mistake must not keep a game from starting, so it is logged.
pub(super) fn disabled_capabilities() -> Vec<Capability> {
    let names = variable("KILN_DISABLE").unwrap_or_default();
    let parse = |name: &str| {
        name.parse().inspect_err(|error| tracing::warn!("in KILN_DISABLE, {error}")).ok()
    };
    names.split([',', ';', ' ']).filter(|name| !name.is_empty()).filter_map(parse).collect()
}

fn variable(name: &str) -> Option<String> {
    let value = std::env::var_os(name)?.to_string_lossy().trim().to_owned();
    (!value.is_empty()).then_some(value)
}
