//! What is left after a device is lost.

use std::pin::pin;
use std::task::{Context, Poll, Waker};

use super::scene::Scene;
use crate::support::*;

fn lose(t: &Test, gpu: &Gpu) {
    t.layer().fail(Fault::nth(0, Failure::DeviceLost).of(Call::vkQueueSubmit2));
    assert_error!(gpu.submit([]), Error::DeviceLost, "Gpu::recover");
}

#[gpu_test]
fn a_recovered_gpu_draws_the_same_picture_without_compiling(t: &Test) -> TestResult {
    let mut gpu = t.gpu()?;
    Scene::load(t, &gpu)?.frame(&gpu, 1)?;
    let compiler_runs = gpu.pipelines().stats().compiler_runs;
    for time in 2..5 {
        lose(t, &gpu);
        gpu = gpu.recover()?;
        assert_eq!(t.layer().report().live(Object::Device), 1, "the lost device is gone");
        gpu.pipelines().wait_idle();
        t.layer().reset();
        Scene::load(t, &gpu)?.frame(&gpu, time)?;
        assert_eq!(t.layer().report().compiles().count(), 0);
        assert_eq!(gpu.pipelines().stats().compiler_runs, compiler_runs);
    }
    Ok(())
}

#[gpu_test]
fn handles_of_a_lost_device_give_errors(t: &Test) -> TestResult {
    let old = t.gpu()?;
    let scene = Scene::load(t, &old)?;
    let (mut read, recorder) = (pin!(scene.albedo.read()?), old.recorder()?);
    lose(t, &old);
    let new = old.recover()?;

    assert_error!(recorder.submit(), Error::DeviceLost);
    assert_error!(read.wait(), Error::DeviceLost);
    let polled = read.as_mut().poll(&mut Context::from_waker(Waker::noop()));
    assert!(matches!(polled, Poll::Ready(Err(Error::DeviceLost))));
    assert_error!(scene.green.write(&[0_u32]), Error::DeviceLost);
    assert_error!(scene.blue.read(), Error::DeviceLost);
    assert_error!(scene.albedo.write(&[0_u8; 2]), Error::DeviceLost);
    assert_error!(old.frame(), Error::DeviceLost);
    assert_error!(old.wait_idle(), Error::DeviceLost);
    assert_error!(old.sampler(SamplerDesc::LINEAR), Error::DeviceLost);
    assert_error!(Scene::load(t, &old), Error::DeviceLost);

    let (row, mut recorder) = (canvas(&new, 1, 1)?, new.recorder()?);
    let mut pass = recorder.render(&cleared(&row))?;
    assert_error!(pass.bind(&scene.shade), Error::WrongDevice { .. }, "shade");
    assert_error!(pass.bind_compute(&scene.simulate), Error::WrongDevice { .. }, "simulate");
    assert_error!(pass.vertex_buffer(0, &scene.vertices), Error::WrongDevice { .. }, "vertices");
    assert_error!(pass.image(0, &scene.albedo), Error::WrongDevice { .. }, "albedo");
    assert_error!(pass.set(1, &scene.material), Error::WrongDevice { .. }, "material");
    assert_error!(new.pipeline(scene.shade.desc().clone()), Error::WrongDevice { .. });
    if let Some(tables) = &scene.tables {
        assert_error!(pass.set(2, tables), Error::WrongDevice { .. });
    }
    recorder.submit()?;
    assert_row(&row, &[BLACK]);
    Ok(())
}

#[gpu_test]
fn a_recovery_that_fails_can_be_tried_again(t: &Test) -> TestResult {
    let old = t.gpu()?;
    Scene::load(t, &old)?.frame(&old, 1)?;
    lose(t, &old);
    t.layer().fail(Fault::nth(0, Failure::DeviceLost).of(Call::vkCreateDevice));
    assert_error!(old.recover(), Error::DeviceLost);
    let new = old.recover()?;
    Ok(Scene::load(t, &new)?.frame(&new, 2)?)
}

#[gpu_test]
fn a_thread_that_is_waiting_hears_of_the_loss(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let _hold = t.layer().hold_submissions();
    let ticket = gpu.submit([])?;
    let waiter = std::thread::spawn(move || -> kiln_vulkan::Result<()> {
        loop {
            ticket.wait()?;
        }
    });
    lose(t, &gpu);
    assert_error!(waiter.join().expect("it does not panic"), Error::DeviceLost);
    Ok(())
}
