//! Vertex layouts and specialization constants, seen as the numbers that reach a shader.

use std::array;

use crate::pipeline::support::*;

/// Covers the target with `value`, which the vertex stage works out from `inputs`.
fn showing(gpu: &Gpu, declarations: &str, inputs: &str, value: &str) -> TestResult<Desc> {
    let source = format!(
        "{declarations}
        struct Shown {{ @builtin(position) at: vec4f, @location(0) @interpolate(flat) value: vec4f }}

        @vertex fn cover(@builtin(vertex_index) i: u32, {inputs}) -> Shown {{
            return Shown(vec4f(f32(i & 1) * 4 - 1, f32((i >> 1) & 1) * 4 - 1, 0, 1), {value});
        }}

        @fragment fn show(shown: Shown) -> @location(0) vec4f {{ return shown.value; }}"
    );
    Ok(Desc::new(&gpu.program(ProgramSource::wgsl("showing", source))?))
}

/// Draws pixel `x` with description `x`, as the instance of that number.
fn shown(gpu: &Gpu, descs: &[Desc], buffers: &[(u32, &Buffer)]) -> TestResult<Vec<[f32; 4]>> {
    let row = attachment(gpu, TextureDesc::d2(Format::Rgba32Float, descs.len() as u32, 1))?;
    let mut recorder = gpu.recorder()?;
    let mut pass = recorder.render(&cleared(&row))?;
    buffers.iter().try_for_each(|&(slot, buffer)| pass.vertex_buffer(slot, buffer))?;
    for (x, desc) in (0..).zip(descs) {
        pass.bind(&gpu.pipeline(desc.clone())?)?;
        pass.set_scissor([x, 0], [1, 1]);
        pass.draw(0..3, x..x + 1)?;
    }
    recorder.submit()?;
    Ok(row.read()?.wait_as()?)
}

/// What a shader reads from `bytes`, going only by the name of the format.
fn decode(format: VertexFormat, bytes: u128) -> [f32; 4] {
    let name = format!("{format:?}");
    let (kind, shape) = name.split_at(name.find(char::is_numeric).unwrap());
    let widths: Vec<u32> = match shape.split_once('x').unwrap_or((shape, "1")) {
        ("10", "3A2") => vec![10, 10, 10, 2],
        (bits, count) => vec![bits.parse().unwrap(); count.parse().unwrap()],
    };
    array::from_fn(|index| {
        let Some(&width) = widths.get(index) else { return f32::from(index == 3) };
        let range = 1_i64 << width;
        let raw = (bytes >> widths[..index].iter().sum::<u32>()) as i64 & (range - 1);
        let signed = if raw < range / 2 { raw } else { raw - range };
        match (kind, width) {
            ("Uint", _) => raw as f32,
            ("Sint", _) => signed as f32,
            ("Unorm", _) => raw as f32 / (range - 1) as f32,
            ("Snorm", _) => signed as f32 / (range / 2 - 1) as f32,
            (_, 32) => f32::from_bits(raw as u32),
            _ => {
                let (fraction, exponent) = ((raw & 0x3ff | 0x400) as f32, (raw >> 10 & 31) as i32);
                signed.signum() as f32 * fraction * 2.0_f32.powi(exponent - 25)
            }
        }
    })
}

#[gpu_test]
fn every_vertex_format_is_read_as_its_name_says(t: &Test) -> TestResult {
    const BYTES: u128 = 0x4123_4567_c089_3bcd_3fa1_c234_bf56_4598;
    let gpu = t.gpu()?;
    let describe = |&format: &VertexFormat| {
        let scalar = match format.scalar_kind() {
            ScalarKind::Float => "f32",
            ScalarKind::Sint => "i32",
            ScalarKind::Uint => "u32",
        };
        let desc = showing(&gpu, "", &format!("@location(0) a: vec4<{scalar}>"), "vec4f(a)")?;
        Ok(desc.vertex_buffer(VertexLayout::per_vertex().attribute(0, format).stride(0)))
    };
    let descs: Vec<_> = VertexFormat::ALL.iter().map(describe).collect::<TestResult<_>>()?;
    let buffer = gpu.buffer_from("bytes", BufferKind::Static, &BYTES.to_le_bytes())?;
    for (&format, read) in VertexFormat::ALL.iter().zip(shown(&gpu, &descs, &[(0, &buffer)])?) {
        let expected = decode(format, BYTES);
        let is_near = |(a, b): (&f32, f32)| (a - b).abs() <= b.abs() * 1e-5;
        assert!(read.iter().zip(expected).all(is_near), "{format:?}: {read:?}, not {expected:?}");
    }
    Ok(())
}

#[gpu_test]
fn offsets_strides_slots_and_instancing_pick_the_right_numbers(t: &Test) -> TestResult {
    in_every_form(t, |gpu| {
        let numbers = |first: f32| {
            let numbers: [f32; 32] = array::from_fn(|index| first + index as f32);
            gpu.buffer_from("numbers", BufferKind::Static, &numbers)
        };
        let plain =
            showing(gpu, "", "@location(0) a: vec2f, @location(3) b: vec2f", "vec4f(a, b)")?;
        let (pair, vertex, instance) =
            (VertexFormat::Float32x2, VertexLayout::per_vertex, VertexLayout::per_instance);
        let layouts = [
            vec![vertex().attribute(0, pair).attribute(3, pair)],
            vec![instance().attribute(3, pair).attribute(0, pair)],
            vec![instance().attribute_at(0, pair, 4).attribute_at(3, pair, 4).stride(20)],
            // Nothing reads the buffer in the middle, so none is bound.
            vec![
                vertex().attribute_at(3, pair, 8),
                vertex().attribute(1, pair),
                instance().attribute(0, pair),
            ],
        ];
        let descs = layouts.map(|all| all.into_iter().fold(plain.clone(), Desc::vertex_buffer));
        let expected =
            [[0., 1., 2., 3.], [6., 7., 4., 5.], [11., 12., 11., 12.], [106., 107., 2., 3.]];
        assert_eq!(shown(gpu, &descs, &[(0, &numbers(0.0)?), (2, &numbers(100.0)?)])?, expected);
        Ok(())
    })
}

#[gpu_test]
fn constants_of_each_type_are_set_by_name_or_id(t: &Test) -> TestResult {
    in_every_form(t, |gpu| {
        let declarations = "
            override FLAG: bool = false;
            override SIGNED: i32 = 1;
            @id(7) override UNSIGNED: u32 = 2;
            override REAL: f32 = 3;";
        let value = "vec4f(f32(FLAG), f32(SIGNED), f32(UNSIGNED), REAL)";
        let plain = showing(gpu, declarations, "", value)?;
        let descs = [
            plain.clone(),
            plain.clone().constant("REAL", 0.5).constant("FLAG", true),
            plain.constant(7, 9_u32).constant("SIGNED", 4).constant("SIGNED", -4),
        ];
        assert_eq!(
            shown(gpu, &descs, &[])?,
            [[0., 1., 2., 3.], [1., 1., 2., 0.5], [0., -4., 9., 3.]]
        );
        Ok(())
    })
}
