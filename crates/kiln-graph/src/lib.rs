//! A render graph and render-target state machine for Vulkan.
