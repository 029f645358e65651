//! Buffers that shaders reach through their addresses.

use kiln_vulkan::{Access, ResourceError, Transition};

use super::job::{job, number, run, seen_by};
use crate::support::*;

const POINTERS: &str = "
    #extension GL_EXT_buffer_reference : require
    layout(buffer_reference, buffer_reference_align = 4) buffer Number { uint value; };
    layout(push_constant) uniform Pushed { Number from; Number to; };";

#[gpu_test(needs(DeviceAddress))]
fn a_fixed_buffer_keeps_its_address_while_it_is_rewritten(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let read = job(&gpu, POINTERS, "seen[0] = from.value; seen[1] = to.value;")?;
    let buffer = gpu.buffer_from("pair", BufferKind::Fixed, &[1_u32, 2])?;
    let address = buffer.address()?;
    let look = || {
        seen_by(&gpu, |commands| {
            commands.push(&[address, address + 4])?;
            run(commands, &read)
        })
    };
    assert_eq!(look()?, [1, 2, 0, 0]);

    // An open recorder that has bound it would make any other kind swap its storage.
    let mut open = gpu.recorder()?;
    open.raw_buffer(&buffer)?;
    buffer.write(&[3_u32, 4])?;
    buffer.write_at(4, &[5_u32])?;
    drop(open);
    assert_eq!((buffer.address()?, look()?), (address, vec![3, 5, 0, 0]));

    use ResourceError::WrongUse;
    assert_error!(buffer.resize(16), Error::Resource(WrongUse { .. }), "keeps its size");
    assert_error!(buffer.append(&[0_u32]), Error::Resource(WrongUse { .. }), "keeps its size");
    let moving = number(&gpu, BufferKind::Storage, 0)?;
    assert_error!(moving.address(), Error::Resource(WrongUse { .. }), "BufferKind::Fixed");
    Ok(())
}

#[gpu_test(needs(DeviceAddress))]
fn a_recorder_has_the_address_of_any_buffer_as_it_is_then(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let read = job(&gpu, POINTERS, "seen[0] = from.value; seen[1] = to.value;")?;
    for kind in [BufferKind::Static, BufferKind::Stream, BufferKind::Storage] {
        let buffer = gpu.buffer_from("pair", kind, &[0_u32, 7])?;
        let seen = seen_by(&gpu, |commands| {
            let before = commands.buffer_address(buffer.slice(4..))?;
            buffer.write(&[0_u32, 8])?;
            let after = commands.buffer_address(buffer.slice(4..))?;
            commands.push(&[before, after])?;
            run(commands, &read)
        })?;
        assert_eq!(seen, [7, 8, 0, 0], "{kind:?}");
    }
    Ok(())
}

/// Validation does not follow addresses, so this looks at the barriers themselves.
#[gpu_test(needs(DeviceAddress))]
fn uses_through_addresses_are_ordered_with_no_declaration(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let read = job(&gpu, POINTERS, "seen[0] = from.value;")?;
    let writers = ["to.value = from.value + 1;", "atomicAdd(to.value, from.value + 1);"];
    for write in writers.map(|body| job(&gpu, POINTERS, body)) {
        let [first, second] = [0, 0].map(|zero| number(&gpu, BufferKind::Fixed, zero));
        let (write, first, second) = (write?, first?, second?);
        let seen = seen_by(&gpu, |commands| {
            commands.replace_barrier_log(Some(Vec::new()));
            let mut subjects = Vec::new();
            commands.fill_buffer(&first, 41)?;
            for (pipeline, from) in [(&read, &first), (&write, &first), (&read, &second)] {
                commands.push(&[from.address()?, second.address()?])?;
                run(commands, pipeline)?;
                let log = commands.replace_barrier_log(Some(Vec::new())).unwrap_or_default();
                let has = |resource| log.iter().any(|barrier| barrier.resource == resource);
                subjects.push((has(Some((&first).into())), has(None)));
            }
            assert_eq!(subjects, [(true, false), (false, true), (false, true)]);
            Ok(())
        })?;
        assert_eq!(seen[0], 42);
    }
    Ok(())
}

#[gpu_test(needs(DeviceAddress))]
fn a_heap_buffer_is_ordered_once_it_is_declared(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let desc = BufferDesc::new(BufferKind::Storage, 4);
    let buffer = gpu.heap(gpu.buffer_requirements(&desc)?)?.buffer(0, &desc)?;
    let read = job(&gpu, POINTERS, "seen[0] = from.value;")?;
    let seen = seen_by(&gpu, |commands| {
        commands.fill_buffer(&buffer, 9)?;
        let access = Access::storage_read(ShaderStages::COMPUTE);
        commands.use_resources(&[Transition::buffer(&buffer, access)])?;
        commands.push(&[buffer.address()?; 2])?;
        run(commands, &read)?;
        assert_eq!(commands.stats().barriers, 1);
        Ok(())
    })?;
    assert_eq!(seen[0], 9);
    Ok(())
}

#[gpu_test]
fn without_the_capability_a_fixed_buffer_has_no_address(_: &Test) -> TestResult {
    let device = DeviceOptions::default().disable(Capability::DeviceAddress);
    let buffer = number(&Gpu::new(GpuOptions::default().device(device))?, BufferKind::Fixed, 1)?;
    assert_error!(buffer.address(), Error::MissingCapabilities { .. }, "address");
    Ok(())
}
