//! Windows that keep a frame waiting, which must keep nothing else waiting.

use std::sync::Arc;
use std::thread;
use std::time::Duration;

use kiln_vulkan::PresentError;

use super::screen::{Screen, pixels};
use crate::support::*;

const SIZE: [u32; 2] = [8, 6];

#[gpu_test]
fn a_blocked_present_stalls_no_other_thread_or_window(t: &Test) -> TestResult {
    for has_present_queue in [false, true] {
        t.layer().configure(|settings| {
            settings.pose = if has_present_queue { Pose::strict() } else { Pose::default() }
        });
        let gpu = Gpu::new(GpuOptions::default().frames_in_flight(3))?;
        let open = || Screen::new(&gpu, t.layer().window(8, 6), SwapchainOptions::default());
        let (mut blocked, mut other) = (open()?, open()?);
        let hold = blocked.window.hold_presents();
        let uploaded = thread::scope(|scope| {
            let presenter = scope.spawn(|| blocked.assert_shows(SIZE, RED));
            hold.wait_for_call();
            let uploaded = solid(&gpu, BLUE)?.read()?;
            other.show(SIZE, GREEN)?;
            assert!(!presenter.is_finished());
            if has_present_queue {
                assert_eq!(uploaded.wait()?, unorm(BLUE));
            }
            drop(hold);
            TestResult::Ok(uploaded)
        })?;
        assert_eq!(uploaded.wait()?, unorm(BLUE));
        pixels(&other.window.take_presented()[0]).assert_all(unorm(GREEN), 0);
    }
    Ok(())
}

#[gpu_test]
fn only_the_commands_from_an_images_first_use_on_wait_for_it(t: &Test) -> TestResult {
    let mut screen = Screen::open(t)?;
    let gpu = screen.gpu.clone();
    let flag = gpu.buffer_from("flag", BufferKind::Storage, &[0_u32])?;
    let (hold, mut frame, mut earlier) = (t.layer().hold_images(), gpu.frame()?, gpu.recorder()?);
    let image = screen.swapchain.acquire(&mut frame, SIZE)?.expect("the window has an image");
    let uploaded = solid(&gpu, BLUE)?.read()?;
    earlier.fill_buffer(&flag, 1)?;
    let (filled, offscreen) = (earlier.read_buffer(&flag)?, canvas(&gpu, 1, 1)?);
    frame.render(&cleared(&offscreen))?;
    let buffers = t.layer().report().calls(Call::vkBeginCommandBuffer);
    frame.render(&RenderTarget::new().cleared(&image, GREEN))?;
    assert_eq!(t.layer().report().calls(Call::vkBeginCommandBuffer), buffers + 1);

    let shown = gpu.submit([earlier, frame])?;
    assert_eq!((uploaded.wait()?, filled.wait_as::<u32>()?), (unorm(BLUE).into(), vec![1]));
    assert!(!shown.wait_timeout(Duration::from_millis(20))?);
    drop(hold);
    Ok(shown.wait()?)
}

#[gpu_test]
fn a_window_that_is_always_suboptimal_is_not_asked_about_again(t: &Test) -> TestResult {
    let mut screen = Screen::open(t)?;
    screen.window.script_presents([SurfaceEvent::Suboptimal; 6]);
    screen.assert_shows(SIZE, RED);
    t.layer().reset();
    (0..5).for_each(|_| drop(screen.assert_shows(SIZE, BLUE)));
    assert_eq!(t.layer().report().calls(Call::vkGetPhysicalDeviceSurfaceCapabilitiesKHR), 0);
    Ok(())
}

#[gpu_test]
fn a_swapchain_can_be_retired_with_a_frame_in_flight(t: &Test) -> TestResult {
    let gpu = Gpu::new(GpuOptions::default().staging_size(1))?;
    let mut screen = Screen::new(&gpu, t.layer().window(8, 6), SwapchainOptions::default())?;
    screen.assert_shows(SIZE, RED);
    gpu.device().retire(screen.swapchain);
    assert_row(&solid(&gpu, GREEN)?, &[GREEN]);
    gpu.wait_idle()?;
    assert_eq!(t.layer().report().calls(Call::vkDestroySwapchainKHR), 1);
    Ok(())
}

#[gpu_test(two_devices)]
fn the_device_can_be_chosen_for_a_window(t: &Test) -> TestResult {
    let window = Arc::new(t.layer().window(8, 6));
    let refused = t.gpu()?.swapchain(Arc::clone(&window), SwapchainOptions::default());
    assert_error!(refused, Error::Present(PresentError::Unreachable { .. }), "present_to");

    let device = DeviceOptions::default().present_to(&window);
    let gpu = Gpu::new(GpuOptions::default().device(device.clone()))?;
    Screen::new(&gpu, (*window).clone(), SwapchainOptions::default())?.assert_shows(SIZE, RED);
    assert_error!(
        Gpu::new(GpuOptions::default().device(device.name("headless"))),
        Error::NoDevice { .. },
        "cannot present"
    );
    assert_eq!(Arc::strong_count(&window), 1, "the GPU does not keep the window open");
    Ok(())
}
