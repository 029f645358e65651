//! A swapchain's image as a target, on a window that the test layer scripts.

use kiln_testkit::layer::ScriptedWindow;

use crate::support::*;

#[track_caller]
fn assert_shows(window: &ScriptedWindow, size: [u32; 2], color: Color) {
    let shown = window.take_presented().pop().expect("a frame was presented");
    assert_eq!(shown.size, size);
    Picture::rgba8(size[0], size[1], &*shown.pixels).assert_all(unorm(color), 0);
}

#[gpu_test]
fn the_state_machine_draws_to_a_swapchain_with_and_without_depth(t: &Test) -> TestResult {
    let (studio, window) = (Studio::new(t)?, t.layer().window(1, 2));
    let tested = studio.paint_with(|desc| desc.depth(Depth::LESS))?;
    let depth = studio.canvas(TextureDesc::d2(studio.gpu.depth_format(), 1, 2))?;
    let mut swapchain = studio.gpu.swapchain(window.clone(), SwapchainOptions::default())?;
    for (has_depth, expected) in [(true, RED), (false, GREEN)] {
        let mut recorder = studio.gpu.frame()?;
        let screen = swapchain.acquire(&mut recorder, [1, 2])?.expect("the window has area");
        let target = RenderTarget::new().color(&screen, Load::Discard);
        let target = if has_depth { target.depth(&depth, Load::Clear(1.0)) } else { target };
        let mut pass = recorder.render(&target)?;
        dab_with(&mut pass, &tested, 0, RED, 2)?;
        dab_with(&mut pass, &tested, 0, GREEN, 7)?;
        recorder.submit()?;
        assert_shows(&window, [1, 2], expected);
    }
    Ok(())
}

#[gpu_test]
fn a_graph_is_planned_once_for_each_size_of_its_window(t: &Test) -> TestResult {
    let (studio, window) = (Studio::new(t)?, t.layer().window(8, 6));
    let mut swapchain = studio.gpu.swapchain(window.clone(), SwapchainOptions::default())?;
    let mut graph = studio.graph();
    for (plans, size @ [width, height]) in (1..).zip([[8, 6], [3, 9]]) {
        window.resize(width, height);
        for color in [RED, GREEN, BLUE, YELLOW] {
            let mut recorder = studio.gpu.frame()?;
            let image = swapchain.acquire(&mut recorder, size)?.expect("the window has area");
            let mut frame = graph.frame();
            let screen = frame.import_texture("screen", &image);
            let scene = frame.texture("scene", rgba(width, height));
            frame.pass("scene").color(scene, Load::Clear(color)).draw(|_| Ok(()));
            studio.add_show(&mut frame, scene, screen);
            frame.execute(&mut recorder)?;
            recorder.submit()?;
            assert_shows(&window, size, color);
        }
        assert_eq!(graph.stats().plans, plans);
    }
    Ok(())
}
