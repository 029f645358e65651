//! Users' own objects, retired with Kiln's handles inside them.

use std::sync::Arc;

use super::support::*;

/// Makes one of each kind of object that holds on to its GPU.
type Make = fn(&Gpu) -> TestResult<Box<dyn Send>>;
const HOLDERS: [Make; 6] = [
    |gpu| Ok(Box::new(solid(gpu, RED)?)),
    |gpu| Ok(Box::new(gpu.buffer(BufferDesc::new(BufferKind::Stream, 4))?)),
    |gpu| Ok(Box::new(gpu.bind_set("set"))),
    |gpu| Ok(Box::new(solid(gpu, RED)?.read()?)),
    |gpu| Ok(Box::new(gpu.recorder()?.submit()?)),
    |gpu| Ok(Box::new(gpu.clone())),
];

#[track_caller]
fn assert_all_freed(t: &Test) {
    assert_eq!(t.layer().report().live_objects, Default::default());
}

#[gpu_test]
fn a_retired_handle_does_not_keep_its_own_device_alive(t: &Test) -> TestResult {
    for make in HOLDERS {
        let gpu = t.gpu()?;
        let holder = make(&gpu)?;
        gpu.recorder()?.submit()?;
        gpu.device().retire(holder);
        drop(gpu);
        assert_all_freed(t);
    }
    Ok(())
}

#[gpu_test]
fn nor_does_one_that_is_retired_after_the_gpu_has_gone(t: &Test) -> TestResult {
    for is_submitted_last in [false, true] {
        let gpu = t.gpu()?;
        let (device, texture, recorder) =
            (gpu.device().clone(), solid(&gpu, RED)?, gpu.recorder()?);
        drop(gpu);
        if is_submitted_last {
            device.retire(texture);
            recorder.submit()?;
        } else {
            recorder.submit()?;
            texture.write(&[1_u8; 4])?;
            device.retire(texture);
        }
        drop(device);
        assert_all_freed(t);
    }
    Ok(())
}

/// Calls back into Kiln from its destructor, through most of its locks.
struct Reentrant(Gpu, Buffer, BindSet, #[expect(dead_code, reason = "it counts")] Arc<()>);

impl Drop for Reentrant {
    fn drop(&mut self) {
        let Self(gpu, buffer, set, _) = self;
        buffer.write(&[1_u8; 4]).unwrap();
        set.buffer(0, &*buffer).unwrap();
        solid(gpu, RED).unwrap();
        gpu.frame().unwrap().submit().unwrap();
    }
}

#[gpu_test]
fn a_destructor_may_call_kiln_whichever_call_runs_it(_: &Test) -> TestResult {
    let gpu = Gpu::new(GpuOptions::default().staging_size(1).frames_in_flight(1))?;
    let (buffer, set) = (gpu.buffer(BufferDesc::new(BufferKind::Static, 4))?, gpu.bind_set("set"));
    let calls: [&dyn Fn() -> kiln_vulkan::Result<()>; _] = [
        &|| gpu.texture(TextureDesc::d2(Format::R8Unorm, 1, 1)).map(drop),
        &|| buffer.write(&[2_u8; 8]),
        &|| buffer.read().map(drop),
        &|| gpu.frame().map(drop),
        &|| gpu.release_unused(),
    ];
    for call in calls {
        let alive = Arc::new(());
        gpu.frame()?.submit()?;
        gpu.device().retire(Reentrant(
            gpu.clone(),
            buffer.clone(),
            set.clone(),
            Arc::clone(&alive),
        ));
        let_the_gpu_finish(&gpu)?;
        call()?;
        assert_eq!(Arc::strong_count(&alive), 1);
    }
    Ok(())
}
