//! Recording pipelines on one device, and warming them on another.

use std::pin::pin;
use std::task::{Context, Poll, Waker};

use kiln_vulkan::ash::vk;
use kiln_vulkan::shader::store::FileFormat;

use super::support::*;

/// How many entries [`play`] records.
const ENTRIES: usize = 8;

/// Uses pipelines as a game might, and lets them go.
fn play(cache: &PipelineCache) -> TestResult {
    let (paint, mesh) = (paint(cache)?, mesh(cache)?);
    let hdr = TargetDesc::new().color(Format::Rgba16Float).depth(Format::D32);
    let uses = [
        (paint.clone().cull(Cull::Back), rgba()),
        (paint.clone().blend(Blend::ALPHA), rgba()),
        (paint.clone().blend(Blend::ADDITIVE).write_mask(ColorMask::RGB), rgba()),
        (paint.clone().wireframe(true).depth(Depth::LESS), hdr.clone()),
        (paint.constant("VARIANT", 1_u32).alpha_to_coverage(true), rgba().samples(Samples::X4)),
        (mesh.clone().vertex_buffer(positions()), hdr.clone()),
        (mesh.vertex_buffer(positions().stride(32)).topology(Topology::LineStrip), hdr),
    ];
    uses.into_iter().try_for_each(|(desc, target)| build(cache, desc, &target).map(drop))?;
    let compute = cache.compute_pipeline(scale(cache)?.constant("FACTOR", 5_u32))?;
    Ok(cache.prepare_compute(&compute, Priority::Normal)?.wait()?)
}

fn record(disabled: &[Capability]) -> TestResult<Manifest> {
    let cache = open(disabled, defaults())?;
    play(&cache)?;
    Ok(Manifest::from_bytes(&cache.manifest().to_bytes()?)?)
}

/// Warms `cache`, and checks that playing afterwards asks the driver for nothing.
fn assert_warms(t: &Test, cache: &PipelineCache, manifest: &Manifest) -> TestResult {
    let report = cache.warm_up(manifest).wait();
    assert_eq!((report.ready, report.skipped.len()), (ENTRIES, 0), "{report:?}");
    assert_eq!(cache.stats().compiler_runs, 0);
    cache.wait_idle();
    t.layer().reset();
    play(cache)?;
    assert_eq!(t.layer().report().pipelines, []);
    Ok(())
}

#[gpu_test]
fn a_manifest_is_the_same_and_warms_all_whatever_the_device_can_do(t: &Test) -> TestResult {
    let manifest = record(&[])?;
    assert_eq!(record(SHORTCUTS)?.to_bytes()?, manifest.to_bytes()?);
    for disabled in [&[], &SHORTCUTS[..1], &SHORTCUTS[1..], SHORTCUTS] {
        assert_warms(t, &open(disabled, defaults())?, &manifest)?;
    }
    Ok(())
}

#[gpu_test]
fn warm_up_runs_behind_and_shows_its_progress(t: &Test) -> TestResult {
    let (manifest, cache) = (record(&[])?, open(SHORTCUTS, defaults().workers(2))?);
    t.layer().reset();
    let hold = t.layer().hold_compiles();
    let mut warm_up = cache.warm_up(&manifest);
    let context = &mut Context::from_waker(Waker::noop());
    hold.wait_for(2);
    assert_eq!((warm_up.done(), warm_up.total(), warm_up.is_done()), (0, ENTRIES, false));
    assert!(pin!(&mut warm_up).poll(context).is_pending());

    drop(hold);
    cache.wait_idle();
    assert_eq!((warm_up.done(), warm_up.is_done()), (ENTRIES, true));
    assert!(matches!(pin!(warm_up).poll(context), Poll::Ready(report) if report.ready == ENTRIES));
    assert_eq!((compiles(t), built_here(t)), (ENTRIES, Vec::new()));
    Ok(())
}

#[gpu_test]
fn warm_up_can_be_cancelled_and_its_pipelines_released(t: &Test) -> TestResult {
    let (manifest, cache) = (record(&[])?, open(SHORTCUTS, defaults().workers(1))?);
    let live = || t.layer().report().live(Object::Pipeline);
    let hold = t.layer().hold_compiles();
    let warm_up = cache.warm_up(&manifest);
    hold.wait_for(1);
    warm_up.cancel();
    drop(hold);
    cache.wait_idle();
    assert_eq!(live(), 1);

    cache.warm_up(&manifest).wait();
    cache.wait_idle();
    let _used = build(&cache, paint(&cache)?, &rgba())?;
    assert_eq!(live(), ENTRIES as u64);
    cache.release_warmed();
    assert_eq!(live(), 1);
    Ok(())
}

#[gpu_test]
fn what_this_device_cannot_build_is_skipped_and_reported(t: &Test) -> TestResult {
    let manifest = record(&[])?;
    let cache = open(&[Capability::Wireframe, Capability::PipelineLibrary], defaults().workers(1))?;
    t.layer().fail(Fault::nth(0, Failure::OutOfDeviceMemory).of(Call::vkCreateComputePipelines));
    let report = cache.warm_up(&manifest).wait();
    let [wireframe, compute] = &report.skipped[..] else { panic!("{report:?}") };
    assert!(wireframe.error.to_string().contains("fillModeNonSolid"));
    assert!(wireframe.key.to_string().contains("wireframe = true"), "{}", wireframe.key);
    assert!(matches!(compute.error, Error::Pipeline(PipelineError::Failed { .. })));
    assert_eq!(report.ready, ENTRIES - 2);
    Ok(())
}

#[gpu_test]
fn a_missing_depth_format_is_warmed_as_its_substitute(t: &Test) -> TestResult {
    let recorder = open(&[], defaults())?;
    if build(&recorder, paint(&recorder)?, &rgba().depth(Format::D24S8)).is_err() {
        return t.skip("the device has no D24S8 to record");
    }
    let missing = vk::Format::D24_UNORM_S8_UINT.into();
    t.layer().configure(|settings| settings.pose.missing_formats.push(missing));
    let cache = open(SHORTCUTS, defaults())?;
    assert_eq!(cache.warm_up(&recorder.manifest()).wait().ready, 1);
    assert!(cache.list()[0].key.to_string().contains("D32S8"));
    Ok(())
}

#[gpu_test]
#[expect(unsafe_code, reason = "only a call that waits can find the device lost")]
fn the_successor_of_a_lost_device_warms_itself(t: &Test) -> TestResult {
    let lost = open(&[], defaults())?;
    play(&lost)?;
    let (stale, compiler_runs) = (numbered(&lost, 0)?, lost.stats().compiler_runs);
    t.layer().fail(Fault::nth(0, Failure::DeviceLost));
    // SAFETY: nothing else uses the device's queues.
    assert!(unsafe { lost.device().raw().device_wait_idle() }.is_err());

    let (cache, warm_up) = lost.successor(&t.device()?)?;
    drop(lost);
    assert_eq!(warm_up.wait().ready, ENTRIES);
    cache.wait_idle();
    t.layer().reset();
    play(&cache)?;
    assert_eq!((compiles(t), cache.stats().compiler_runs), (0, compiler_runs));
    let refusal = cache.prepare(&stale, &rgba(), Priority::Normal);
    assert!(matches!(refusal, Err(Error::WrongDevice { .. })));
    Ok(())
}

/// The checksum is right, as after a broken tool. SPIR-V is trusted as code is, so it is spared.
#[gpu_test]
fn a_mangled_key_is_refused_or_is_valid_vulkan(_: &Test) -> TestResult {
    let format = FileFormat::new("manifest", 2, Manifest::MAX_BYTES);
    let payload = |cache: &PipelineCache| -> TestResult<_> {
        Ok(format.decode(&cache.manifest().to_bytes()?)?.to_vec())
    };
    let recorder = open(&[], defaults())?;
    let desc = mesh(&recorder)?.vertex_buffer(positions());
    build(&recorder, desc.clone(), &rgba())?;
    let key_start = payload(&recorder)?.len();
    build(&recorder, desc.blend(Blend::ALPHA), &rgba().depth(Format::D32).samples(Samples::X4))?;
    let good = payload(&recorder)?;

    let (cache, mut refused, mut warmed) = (open(SHORTCUTS, defaults())?, 0, 0);
    for (index, byte) in (key_start..good.len()).flat_map(|i| [0, 1, 2, 3, 10, 40].map(|b| (i, b)))
    {
        let mut mangled = good.clone();
        mangled[index] = byte;
        let manifest = Manifest::from_bytes(&format.encode(&mangled)?);
        match manifest.map(|manifest| cache.warm_up(&manifest).wait()) {
            Ok(report) if report.skipped.is_empty() => warmed += 1,
            _ => refused += 1,
        }
    }
    assert!(refused > 50 && warmed > 50, "{refused} refused and {warmed} warmed");
    Ok(())
}
