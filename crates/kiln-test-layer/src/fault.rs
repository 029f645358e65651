//! Which call fails, and how.

use ash::vk;
use serde::{Deserialize, Serialize};

use crate::call::Call;

/// An error that a driver may return.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Failure {
    /// `VK_ERROR_OUT_OF_HOST_MEMORY`.
    OutOfHostMemory,
    /// `VK_ERROR_OUT_OF_DEVICE_MEMORY`.
    OutOfDeviceMemory,
    /// `VK_ERROR_DEVICE_LOST`. The device stays lost; a new one works.
    DeviceLost,
}

impl Failure {
    pub(crate) fn code(self) -> vk::Result {
        match self {
            Self::OutOfHostMemory => vk::Result::ERROR_OUT_OF_HOST_MEMORY,
            Self::OutOfDeviceMemory => vk::Result::ERROR_OUT_OF_DEVICE_MEMORY,
            Self::DeviceLost => vk::Result::ERROR_DEVICE_LOST,
        }
    }

    /// Whether the layer can fail `call` this way, as the specification allows.
    pub fn can_strike(self, call: Call) -> bool {
        use Call::*;
        match call {
            vkFreeDescriptorSets
            | vkResetDescriptorPool
            | vkResetQueryPool
            | vkGetDescriptorSetLayoutSupport
            | vkGetPhysicalDeviceSurfaceCapabilitiesKHR => false,
            vkResetFences | vkResetCommandPool | vkResetCommandBuffer => {
                self == Self::OutOfDeviceMemory
            }
            vkCreateDevice
            | vkQueueSubmit
            | vkQueueSubmit2
            | vkQueueWaitIdle
            | vkDeviceWaitIdle
            | vkWaitSemaphores
            | vkGetSemaphoreCounterValue
            | vkWaitForFences
            | vkGetFenceStatus
            | vkGetQueryPoolResults
            | vkCreateSwapchainKHR
            | vkAcquireNextImageKHR
            | vkQueuePresentKHR => true,
            _ => self != Self::DeviceLost && !cannot_fail(call),
        }
    }
}

/// Whether `call` returns no `VkResult`.
fn cannot_fail(call: Call) -> bool {
    let has = |part: &str| call.name().contains(part);
    let is_description = has("GetPhysicalDevice") && !has("Surface") && !has("ImageFormat");
    let parts =
        ["Cmd", "Destroy", "Free", "vkUpdate", "Unmap", "ProcAddr", "GetDevice", "Requirements"];
    is_description || parts.into_iter().any(has)
}

/// Fails one call, chosen by counting the calls that may fail that way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fault {
    failure: Failure,
    nth: u64,
    only: Option<Call>,
    repeating: bool,
    passed: u64,
}

impl Fault {
    /// Lets `nth` calls pass, from when the fault is set, and fails the next.
    pub fn nth(nth: u64, failure: Failure) -> Self {
        Self { failure, nth, only: None, repeating: false, passed: 0 }
    }

    /// Counts and fails only this call.
    pub fn of(self, call: Call) -> Self {
        Self { only: Some(call), ..self }
    }

    /// Starts counting again after each failure.
    pub fn repeating(self) -> Self {
        Self { repeating: true, ..self }
    }

    /// Counts a fallible call, and says whether it is the one to fail.
    pub(crate) fn next_failure(&mut self, call: Call) -> Option<Failure> {
        if self.only.is_some_and(|only| only != call) || !self.failure.can_strike(call) {
            return None;
        }
        let due = self.passed == self.nth;
        self.passed = if due && self.repeating { 0 } else { self.passed + 1 };
        due.then_some(self.failure)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn struck(mut fault: Fault, calls: &[Call]) -> Vec<usize> {
        (0..calls.len()).filter(|&index| fault.next_failure(calls[index]).is_some()).collect()
    }

    #[test]
    fn counts_only_calls_that_may_fail_that_way() {
        let calls = [Call::vkCreateBuffer, Call::vkQueueSubmit2].repeat(4);
        assert_eq!(struck(Fault::nth(1, Failure::OutOfHostMemory), &calls), [1]);
        assert_eq!(struck(Fault::nth(1, Failure::DeviceLost), &calls), [3]);
        assert_eq!(struck(Fault::nth(1, Failure::DeviceLost).repeating(), &calls), [3, 7]);
        let buffers = Fault::nth(2, Failure::OutOfDeviceMemory).of(Call::vkCreateBuffer);
        assert_eq!(struck(buffers, &calls), [4]);
    }
}
