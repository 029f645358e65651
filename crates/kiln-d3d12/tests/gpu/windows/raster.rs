//! Topologies, culling, restarts and vertex formats.

use kiln_d3d12::windows::Win32::Graphics::Dxgi::Common::{
    DXGI_FORMAT_R16_UINT, DXGI_FORMAT_R32_UINT,
};

use super::canvas::*;

/// Which of these pixels of a cell are lit.
fn lit<const N: usize>(picture: &Picture, cell: u32, pixels: [[u32; 2]; N]) -> [bool; N] {
    pixels.map(|[x, y]| picture.pixel(cell * CELL + x, y)[0] == 255)
}

#[gpu_test]
fn every_topology_joins_its_vertices(_: &Test) -> TestResult {
    use Topology::*;
    let cache = open()?;
    let mut canvas = Canvas::new(&cache)?;
    let path = [[0.5, 0.5], [7.5, 0.5], [7.5, 7.5], [0.5, 7.5]].map(at);
    let [top_left, top_right, bottom_left, bottom_right] =
        [[0.0, 0.0], [8.0, 0.0], [0.0, 8.0], [8.0, 8.0]].map(at);
    let unused = at([4.0, 4.0]);
    let zigzag = [top_left, top_right, bottom_left, bottom_right];
    let spaced = zigzag.map(|it| [it, unused]).concat();
    // A corner, the middles of the top, right and bottom edges, and each side of the diagonal.
    let pixels = [[0, 0], [3, 0], [7, 3], [3, 7], [2, 2], [5, 5]];
    let cases: [(Topology, &[Vertex], &str); 9] = [
        (Points, &path, "x....."),
        (Lines, &path, "?x.x.."),
        (LineStrip, &path, "?xxx.."),
        (LinesAdjacency, &path, "..x..."),
        (LineStripAdjacency, &[&path[..], &[unused]].concat(), "..xx.."),
        (Triangles, &zigzag, "xx..x."),
        (TriangleStrip, &zigzag, "xxxxxx"),
        (TrianglesAdjacency, &spaced, "xx..x."),
        (TriangleStripAdjacency, &spaced, "xxxxxx"),
    ];
    for (cell, (topology, vertices, _)) in (0..).zip(&cases) {
        canvas.draw(cell, &flat(&cache)?.topology(*topology), vertices)?;
    }
    let picture = canvas.picture()?;
    for (cell, (topology, _, expected)) in (0..).zip(cases) {
        // vkd3d takes these for points. The binder's test sees that it is told the right ones.
        if topology.has_adjacency() && kiln_testkit::is_wine() {
            continue;
        }
        let found = lit(&picture, cell, pixels);
        let agrees =
            expected.chars().zip(found).all(|(it, is_lit)| it == '?' || is_lit == (it == 'x'));
        assert!(agrees, "{topology:?} lit {found:?}");
    }
    assert_eq!(cache.stats().pipelines.built, 5, "a list and its strip share a pipeline");

    let fan = flat(&cache)?.topology(TriangleFan);
    let mut canvas = Canvas::new(&cache)?;
    let drawn = canvas.draw(0, &fan, &[top_left, top_right, bottom_right, bottom_left]);
    match cache.device().capabilities().triangle_fans {
        true => assert_eq!(lit(&drawn.and_then(|()| canvas.picture())?, 0, pixels), [true; 6]),
        false => assert_fails(drawn, "TriangleFanSupported"),
    }
    Ok(())
}

#[gpu_test]
fn culling_follows_the_winding_on_screen(_: &Test) -> TestResult {
    let cache = open()?;
    let mut canvas = Canvas::new(&cache)?;
    let faces = [FrontFace::CounterClockwise, FrontFace::Clockwise];
    let cases = faces
        .iter()
        .flat_map(|&face| [Cull::None, Cull::Front, Cull::Back].map(|cull| (face, cull)));
    for (cell, (face, cull)) in (0..).zip(cases) {
        canvas.draw(cell, &flat(&cache)?.front_face(face).cull(cull), &cover(0.5, RED))?;
    }
    canvas.assert_cells(&[RED, BLACK, RED, RED, RED, BLACK])
}

#[gpu_test]
fn wireframe_draws_edges_and_conservative_raster_whatever_is_touched(_: &Test) -> TestResult {
    let cache = open()?;
    let mut canvas = Canvas::new(&cache)?;
    let triangle = [[0.5, 0.5], [7.5, 0.5], [0.5, 7.5]].map(at);
    canvas.draw(0, &flat(&cache)?.wireframe(true), &triangle)?;
    canvas.binder.set_wireframe(true);
    canvas.draw(1, &flat(&cache)?, &triangle)?;
    canvas.binder.set_wireframe(false);
    canvas.draw(2, &flat(&cache)?, &triangle)?;
    let speck = [[2.1, 2.1], [2.3, 2.1], [2.1, 2.3]].map(at);
    let conservative =
        canvas.draw(3, &flat(&cache)?.conservative(Conservative::Overestimate), &speck);

    let picture = canvas.picture()?;
    let found = [0, 1, 2, 3].map(|cell| lit(&picture, cell, [[3, 0], [2, 2]]));
    let is_conservative = cache.device().capabilities().conservative_raster;
    assert_eq!(found, [[true, false], [true, false], [true, true], [false, is_conservative]]);
    assert_eq!(conservative.is_ok(), is_conservative);
    Ok(())
}

#[gpu_test]
fn the_largest_index_of_either_width_restarts_a_strip(_: &Test) -> TestResult {
    let cache = open()?;
    let mut canvas = Canvas::new(&cache)?;
    let pipeline =
        cache.pipeline(flat(&cache)?.topology(Topology::TriangleStrip).primitive_restart(true))?;
    let vertices = [0.0, 2.0, 6.0, 8.0].map(|x| [at([x, 0.0]), at([x, 8.0])]).concat();
    let long = [0, 1, 2, 3, u32::MAX, 4, 5, 6, 7];
    let short = long.map(|index| index as u16);
    for (cell, (format, dxgi, indices)) in (0..).zip([
        (IndexFormat::U32, DXGI_FORMAT_R32_UINT, bytemuck::cast_slice::<_, u8>(&long)),
        (IndexFormat::U16, DXGI_FORMAT_R16_UINT, bytemuck::cast_slice(&short)),
    ]) {
        canvas.binder.set_index_format(format);
        canvas.bind(cell, &pipeline, &vertices, DrawStart::ZERO)?;
        let (address, size) = (canvas.engine.upload(indices)?, indices.len() as u32);
        let view =
            D3D12_INDEX_BUFFER_VIEW { BufferLocation: address, SizeInBytes: size, Format: dxgi };
        // SAFETY: the list is recording.
        unsafe {
            canvas.engine.list.IASetIndexBuffer(Some(&view));
            canvas.engine.list.DrawIndexedInstanced(9, 1, 0, 0, 0);
        }
    }
    let picture = canvas.picture()?;
    let found = [0, 1].map(|cell| lit(&picture, cell, [[1, 4], [3, 4], [5, 4], [7, 4]]));
    assert_eq!(found, [[true, false, false, true]; 2]);
    Ok(())
}

#[gpu_test]
fn every_vertex_format_is_decoded(_: &Test) -> TestResult {
    let (cache, target) = (open()?, TargetDesc::new().color(Format::Rgba32Float));
    let mut canvas = Canvas::cleared(&cache, &target, BLACK, (1.0, 0))?;
    let mut expected = Vec::new();
    for (cell, &format) in (0..).zip(VertexFormat::ALL) {
        let ty = ["f32", "i32", "u32"][format.scalar_kind() as usize];
        let text = format!(
            "struct V {{ @builtin(position) at: vec4f, @location(0) @interpolate(flat) it: vec4f }}
            @vertex fn v(@location(0) at: vec2f, @location(3) it: vec4<{ty}>) -> V {{
                return V(vec4(at, 0, 1), vec4f(it));
            }}
            @fragment fn f(v: V) -> @location(0) vec4f {{ return v.it; }}"
        );
        let layout =
            VertexLayout::per_vertex().attribute(0, VertexFormat::Float32x2).attribute(3, format);
        let desc = Desc::new(&cache.program(ProgramSource::wgsl("decode", text))?)
            .vertex_buffer(layout.stride(24));
        let vertices = cover(0.0, RED)
            .map(|[[x, y, ..], _]| [x.to_bits(), y.to_bits(), WORD, WORD, WORD, WORD]);
        canvas.bind(cell, &cache.pipeline(desc)?, &vertices, DrawStart::ZERO)?;
        canvas.draw_bound(3);
        expected.push((format, decoded(format)));
    }
    for (found, (format, expected)) in canvas.corners::<[f32; 4]>(0)?.iter().zip(expected) {
        let is_near = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= 1e-5 * b.abs());
        assert!(is_near, "{format:?} gave {found:?}, and not {expected:?}");
    }
    Ok(())
}

/// -2.0039 as a float, and as halves 2 and -2.
const WORD: u32 = 0xC000_4000;

/// What a shader reads from an attribute whose words are all `WORD`, going by its format's name.
fn decoded(format: VertexFormat) -> [f32; 4] {
    let name = format!("{format:?}");
    let bits = if name.contains("10x3") { 10 } else { 8 * format.size() / format.components() };
    std::array::from_fn(|index| {
        let shift = index as u32 * bits % 32;
        let bits = bits.min(32 - shift);
        let top = WORD << (32 - shift - bits);
        let (unsigned, signed) = (top >> (32 - bits), top.cast_signed() >> (32 - bits));
        match &name[..4] {
            _ if index as u32 >= format.components() => [0.0, 0.0, 0.0, 1.0][index],
            "Floa" if bits == 32 => f32::from_bits(WORD),
            "Floa" => [2.0, -2.0][index % 2],
            "Uint" => unsigned as f32,
            "Sint" => signed as f32,
            "Unor" => unsigned as f32 / ((1 << bits) - 1) as f32,
            _ => signed as f32 / ((1 << (bits - 1)) - 1) as f32,
        }
    })
}
