//! Swapchains, on windows that the test layer scripts.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use kiln_testkit::layer::ScriptedWindow;
use kiln_vulkan::PresentError;
use kiln_vulkan::ash::vk;

use super::screen::{Screen, pixels};
use crate::support::*;

fn created(t: &Test) -> u64 {
    t.layer().report().calls(Call::vkCreateSwapchainKHR)
}

#[gpu_test]
fn linear_half_displays_as_188_through_either_kind_of_swapchain(t: &Test) -> TestResult {
    use vk::Format as F;
    let gpu = t.gpu()?;
    for offered in [F::B8G8R8A8_SRGB, F::B8G8R8A8_UNORM, F::R8G8B8A8_SRGB, F::R8G8B8A8_UNORM] {
        for (srgb, half) in [(true, 188), (false, 128)] {
            let window = t.layer().window(8, 6);
            window.offer_formats(&[offered]);
            let mut screen = Screen::new(&gpu, window, SwapchainOptions::default().srgb(srgb))?;
            assert_eq!(screen.swapchain.format().is_srgb(), srgb);
            let shown = screen.show([8, 6], [0.5, 0.0, 1.0, 1.0])?.expect("it is shown");
            assert_eq!(shown.format, offered);
            pixels(&shown).assert_all([half, 0, 255, 255], 1);
        }
    }
    Ok(())
}

#[gpu_test]
fn steady_frames_create_nothing_and_never_wait_for_idle(t: &Test) -> TestResult {
    let mut screen = Screen::open(t)?;
    (0..6).for_each(|_| drop(screen.assert_shows([8, 6], RED)));
    t.layer().reset();
    (0..20).for_each(|_| drop(screen.assert_shows([8, 6], GREEN)));
    let report = t.layer().report();
    let costly = [Call::vkCreateSemaphore, Call::vkCreateSwapchainKHR, Call::vkDeviceWaitIdle];
    assert_eq!(costly.map(|call| report.calls(call)), [0; 3]);
    Ok(())
}

#[gpu_test]
fn a_resize_with_a_frame_in_flight_costs_no_frame_and_no_wait(t: &Test) -> TestResult {
    let mut screen = Screen::open(t)?;
    screen.assert_shows([8, 6], RED);
    let hold = t.layer().hold_submissions();
    assert!(screen.show([8, 6], GREEN)?.is_some());
    screen.window.resize(5, 9);
    // The window's event has not arrived yet, so the caller still gives the old size.
    assert_eq!(screen.show([8, 6], GREEN)?.map(|shown| shown.size), Some([5, 9]));
    drop(hold);

    (0..8).for_each(|_| drop(screen.assert_shows([5, 9], BLUE)));
    let report = t.layer().report();
    assert_eq!((created(t), report.live(Object::Swapchain)), (2, 1));
    assert_eq!(report.calls(Call::vkDeviceWaitIdle), 0);
    Ok(())
}

#[gpu_test]
fn resizing_at_every_frame_keeps_few_swapchains(t: &Test) -> TestResult {
    let mut screen = Screen::open(t)?;
    screen.window.leave_extent_undefined();
    for width in 1..30 {
        screen.assert_shows([width, 3], GREEN);
        assert!(t.layer().report().live(Object::Swapchain) <= 8);
    }
    Ok(())
}

#[gpu_test]
fn a_window_without_area_skips_frames_until_it_has_some(t: &Test) -> TestResult {
    let mut screen = Screen::open(t)?;
    for size @ [width, height] in [[0, 0], [120, 0]] {
        screen.window.resize(width, height);
        assert!(screen.show([8, 6], RED)?.is_none());
        assert!(screen.show(size, RED)?.is_none());
        screen.window.resize(8, 6);
        screen.assert_shows([8, 6], GREEN);
    }
    Ok(())
}

#[gpu_test]
fn rendering_resumes_after_each_complaint_of_an_acquire_or_present(t: &Test) -> TestResult {
    let mut screen = Screen::open(t)?;
    screen.assert_shows([8, 6], RED);
    for event in [SurfaceEvent::Suboptimal, SurfaceEvent::OutOfDate, SurfaceEvent::Lost] {
        for script in [ScriptedWindow::script_acquires, ScriptedWindow::script_presents] {
            t.layer().reset();
            script(&screen.window, [event]);
            // A lost surface blocks its window until the frames that could use it are over.
            for _ in 0..4 {
                screen.show([8, 6], RED)?;
            }
            screen.assert_shows([8, 6], GREEN);
            assert!(created(t) >= 1, "{event:?}");
        }
    }
    assert_eq!(t.layer().report().live(Object::Surface), 1);
    Ok(())
}

#[gpu_test]
fn a_window_that_is_always_suboptimal_keeps_its_swapchain(t: &Test) -> TestResult {
    let mut screen = Screen::open(t)?;
    screen.window.script_presents([SurfaceEvent::Suboptimal; 10]);
    (0..10).for_each(|_| drop(screen.assert_shows([8, 6], BLUE)));
    assert_eq!(created(t), 1);
    Ok(())
}

#[gpu_test]
fn images_may_come_in_any_order_while_frames_are_in_flight(t: &Test) -> TestResult {
    let gpu = Gpu::new(GpuOptions::default().frames_in_flight(4))?;
    let mut screen = Screen::new(&gpu, t.layer().window(8, 6), SwapchainOptions::default())?;
    let order = [0, 0, 2, 1];
    screen.window.script_acquires(order.repeat(2).into_iter().map(SurfaceEvent::Image));
    let hold = t.layer().hold_submissions();
    for image in order {
        assert_eq!(screen.show([8, 6], WHITE)?.map(|shown| shown.image), Some(image));
    }
    drop(hold);
    for (image, color) in order.into_iter().zip([RED, GREEN, BLUE, BLACK]) {
        assert_eq!(screen.assert_shows([8, 6], color).image, image);
    }
    Ok(())
}

#[gpu_test]
fn an_acquire_that_never_yields_skips_the_frame(t: &Test) -> TestResult {
    let options = SwapchainOptions::default().timeout(Duration::from_millis(1));
    let mut screen = Screen::new(&t.gpu()?, t.layer().window(8, 6), options)?;
    screen.window.set_stalled(true);
    for _ in 0..3 {
        assert!(screen.show([8, 6], RED)?.is_none());
    }
    screen.window.set_stalled(false);
    screen.assert_shows([8, 6], GREEN);
    Ok(())
}

#[gpu_test]
fn an_abandoned_frame_hands_its_image_on(t: &Test) -> TestResult {
    let mut screen = Screen::open(t)?;
    for _ in 0..5 {
        screen.record(&mut screen.gpu.frame()?, [8, 6], RED)?;
    }
    assert_eq!(screen.assert_shows([8, 6], GREEN).image, 0);
    // This image is never presented.
    screen.record(&mut screen.gpu.frame()?, [8, 6], RED)
}

#[gpu_test]
fn a_frame_is_shown_even_if_its_swapchain_is_dropped_first(t: &Test) -> TestResult {
    let mut screen = Screen::open(t)?;
    let (mut frame, window) = (screen.gpu.frame()?, screen.window.clone());
    screen.record(&mut frame, [8, 6], BLUE)?;
    drop(screen);
    frame.submit()?;
    pixels(&window.take_presented()[0]).assert_all(unorm(BLUE), 0);
    Ok(())
}

#[gpu_test]
fn a_window_texture_serves_only_the_recorder_that_acquired_it(t: &Test) -> TestResult {
    let Screen { gpu, mut swapchain, window, .. } = Screen::open(t)?;
    assert_error!(swapchain.acquire(&mut t.gpu()?.frame()?, [8, 6]), Error::WrongDevice { .. });
    let mut frame = gpu.frame()?;
    let screen = swapchain.acquire(&mut frame, [8, 6])?.expect("the window has an area");
    frame.blit_texture(&solid(&gpu, GREEN)?, &screen, Filter::Nearest)?;
    frame.submit()?;
    pixels(&window.take_presented()[0]).assert_all(unorm(GREEN), 0);

    let stale = gpu.frame()?.clear_texture(&screen, RED);
    assert_error!(stale, Error::Command(CommandError::NotAcquired { .. }));
    Ok(())
}

#[gpu_test]
fn one_frame_reaches_several_windows_through_a_separate_present_queue(t: &Test) -> TestResult {
    t.layer().configure(|settings| settings.pose = Pose::strict());
    let mut first = Screen::open(t)?;
    let mut second = Screen::new(&first.gpu, t.layer().window(3, 3), SwapchainOptions::default())?;
    for _ in 0..5 {
        let mut frame = first.gpu.frame()?;
        first.record(&mut frame, [8, 6], RED)?;
        second.record(&mut frame, [3, 3], BLUE)?;
        frame.submit()?;
        for (screen, color) in [(&first, RED), (&second, BLUE)] {
            let shown = screen.window.take_presented().remove(0);
            assert!(shown.on_separate_queue);
            pixels(&shown).assert_all(unorm(color), 0);
        }
    }
    Ok(())
}

#[gpu_test]
fn a_window_without_a_usable_format_is_refused(t: &Test) -> TestResult {
    let window = t.layer().window(8, 6);
    window.offer_formats(&[vk::Format::R8G8B8A8_SNORM]);
    let swapchain = t.gpu()?.swapchain(window, SwapchainOptions::default());
    assert_error!(swapchain, Error::Present(PresentError::NoFormat));
    Ok(())
}

#[gpu_test]
fn a_frame_that_runs_out_of_memory_is_followed_by_one_that_is_shown(t: &Test) -> TestResult {
    let mut screen = Screen::open(t)?;
    for call in [
        Call::vkCreateSwapchainKHR,
        Call::vkCreateImageView,
        Call::vkCreateSemaphore,
        Call::vkAcquireNextImageKHR,
        Call::vkEndCommandBuffer,
        Call::vkQueuePresentKHR,
    ] {
        screen.window.script_acquires([SurfaceEvent::OutOfDate]);
        t.layer().fail(Fault::nth(0, Failure::OutOfHostMemory).of(call));
        let error = screen.show([8, 6], RED).expect_err("a call failed");
        assert!(matches!(error.downcast_ref(), Some(Error::OutOfMemory { .. })), "{error}");
        screen.assert_shows([8, 6], GREEN);
    }
    Ok(())
}

#[gpu_test]
fn a_recovered_device_takes_over_the_window_wherever_the_old_was_lost(t: &Test) -> TestResult {
    let (mut gpu, window) = (t.gpu()?, t.layer().window(8, 6));
    for nth in 0.. {
        let mut screen = Screen::new(&gpu, window.clone(), SwapchainOptions::default())?;
        screen.assert_shows([8, 6], RED);
        // It outlives its device, and its upload is never sent.
        let _straggler = solid(&gpu, BLUE)?;
        window.script_acquires([SurfaceEvent::OutOfDate]);
        t.layer().fail(Fault::nth(nth, Failure::DeviceLost));
        let Err(error) = screen.show([8, 6], GREEN) else {
            t.layer().configure(|settings| settings.fault = None);
            assert!(nth >= 4, "acquiring, creating, submitting and presenting can each fail");
            break;
        };
        assert!(error.downcast_ref().is_some_and(Error::is_device_lost), "{error}");
        drop(screen);
        gpu = gpu.recover()?;
    }
    Ok(())
}

#[gpu_test]
fn the_triangle_example_fills_a_real_window_as_it_is_resized(t: &Test) -> TestResult {
    let Some(examples) = std::env::var_os("KILN_TEST_EXAMPLES") else {
        return t.skip("only `cargo xtask test` builds the examples");
    };
    let display = t.display()?;
    let mut command = Command::new(Path::new(&examples).join("triangle"));
    let running = t.spawn(display.host(&mut command), &Settings::default())?;
    for size @ [width, height] in [[300, 300], [150, 450]] {
        display.resize_window(width, height)?;
        // At the centroid, each corner gives a third.
        let centroid = |shot: &Picture| shot.pixel(width / 2, height * 19 / 30);
        let is_grey =
            |pixel: [u8; 4]| pixel[..3].iter().all(|c| c.abs_diff(srgb_byte(1.0 / 3.0)) <= 2);
        let shot = display.wait_for(|shot| shot.size() == size && is_grey(centroid(shot)))?;
        shot.assert_pixel(0, 0, unorm(BLACK), 0);
        let [red, green, blue, _] = shot.pixel(width / 2, height / 6);
        assert!(red > 240 && green.max(blue) < 70, "the top corner is red");
    }
    display.close_window()?;
    running.finish()?.success().map(drop)
}
