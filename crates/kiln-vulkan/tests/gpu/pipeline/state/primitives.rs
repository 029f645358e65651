//! Topologies, primitive restart and wireframe: each case is drawn to its own tile, in one pass.

use crate::pipeline::support::*;

const TILE: u32 = 16;
const RESTART: u16 = u16::MAX;
/// Pixels from the top left of a tile. A vertex is at the centre of its pixel.
const CORNERS: [[i32; 2]; 8] =
    [[1, 1], [1, 7], [7, 1], [7, 7], [14, 7], [14, 14], [7, 14], [1, 14]];

struct Case {
    topology: Topology,
    indices: &'static [u16],
    wireframe: Wireframe,
    /// The points, lines or triangles that must appear, by corner.
    shapes: &'static [&'static [usize]],
}

#[derive(PartialEq)]
enum Wireframe {
    Off,
    Described,
    SetOnPass,
}

const fn case(
    topology: Topology,
    indices: &'static [u16],
    shapes: &'static [&'static [usize]],
) -> Case {
    Case { topology, indices, wireframe: Wireframe::Off, shapes }
}

/// Whether `shape` covers a pixel, or `None` where that is up to the device's rounding.
fn covers(shape: &[usize], pixel: [i32; 2]) -> Option<bool> {
    // Twice the area between the pixel and an edge, how far along the edge it is, and the length.
    let measure = |from: usize, to: usize| {
        let [[x, y], [dx, dy]] =
            [pixel, CORNERS[to]].map(|[x, y]| [x - CORNERS[from][0], y - CORNERS[from][1]]);
        (dx * y - dy * x, dx * x + dy * y, dx * dx + dy * dy)
    };
    match *shape {
        [point] => Some(CORNERS[point] == pixel),
        [from, to] => {
            let (area, along, squared_length) = measure(from, to);
            let is_close = area * area < squared_length && (0..=squared_length).contains(&along);
            let is_on = area == 0 && (1..squared_length).contains(&along);
            (is_on || !is_close).then_some(is_on)
        }
        [a, b, c] => {
            let sides = [(a, b), (b, c), (c, a)].map(|(from, to)| measure(from, to).0.signum());
            let is_outside = sides.contains(&1) && sides.contains(&-1);
            (is_outside || !sides.contains(&0)).then_some(!is_outside)
        }
        _ => unreachable!("a shape has one to three corners"),
    }
}

fn check(gpu: &Gpu, cases: &[Case]) -> TestResult {
    let to_clip = |pixel: i32| (pixel as f32 + 0.5) / TILE as f32 * 2.0 - 1.0;
    let vertices = CORNERS.map(|[x, y]| [to_clip(x), -to_clip(y)]);
    let vertices = gpu.buffer_from("corners", BufferKind::Static, &vertices)?;
    let plain = mesh(gpu.pipelines())?.vertex_buffer(positions());

    let (tiles, mut recorder) = (canvas(gpu, TILE * cases.len() as u32, TILE)?, gpu.recorder()?);
    let mut pass = recorder.render(&cleared(&tiles))?;
    pass.vertex_buffer(0, &vertices)?;
    pass.push(&WHITE)?;
    for (tile, case) in (0..).zip(cases) {
        let desc = (plain.clone().topology(case.topology))
            .primitive_restart(case.indices.contains(&RESTART))
            .wireframe(case.wireframe == Wireframe::Described);
        pass.bind(&gpu.pipeline(desc)?)?;
        pass.set_wireframe(case.wireframe == Wireframe::SetOnPass);
        pass.set_viewport(Viewport::new([(tile * TILE) as f32, 0.0], [TILE as f32; 2]))?;
        let indices = gpu.buffer_from("indices", BufferKind::Static, case.indices)?;
        pass.index_buffer(&indices, IndexFormat::U16)?;
        pass.draw_indexed(0..case.indices.len() as u32, 0, 0..1)?;
    }
    recorder.submit()?;

    let drawn = picture(&tiles)?;
    for (tile, case) in (0..).zip(cases) {
        for (x, y) in (0..TILE * TILE).map(|index| (index % TILE, index / TILE)) {
            let verdicts = case.shapes.iter().map(|shape| covers(shape, [x as i32, y as i32]));
            let verdicts: Vec<_> = verdicts.collect();
            let is_covered = verdicts.contains(&Some(true));
            if is_covered || !verdicts.contains(&None) {
                let expected = unorm(if is_covered { WHITE } else { BLACK });
                assert_eq!(drawn.pixel(tile * TILE + x, y), expected, "case {tile} at ({x}, {y})");
            }
        }
    }
    Ok(())
}

#[gpu_test]
fn each_topology_joins_its_vertices_and_strips_restart(t: &Test) -> TestResult {
    use Topology::*;
    let cases = [
        case(Triangles, &[0, 1, 2, 3, 4, 5], &[&[0, 1, 2], &[3, 4, 5]]),
        case(Points, &[0, 1, 2, 5], &[&[0], &[1], &[2], &[5]]),
        case(TriangleStrip, &[0, 1, 2, 3, 4], &[&[0, 1, 2], &[1, 2, 3], &[2, 3, 4]]),
        case(Lines, &[0, 1, 2, 3], &[&[0, 1], &[2, 3]]),
        case(LineStrip, &[0, 1, 2, 3], &[&[0, 1], &[1, 2], &[2, 3]]),
        case(LineStrip, &[0, 1, RESTART, 2, 3], &[&[0, 1], &[2, 3]]),
        case(TriangleStrip, &[0, 1, 2, RESTART, 3, 4, 5], &[&[0, 1, 2], &[3, 4, 5]]),
        case(TriangleFan, &[3, 2, 4, 5, 6], &[&[3, 2, 4], &[3, 4, 5], &[3, 5, 6]]),
        case(Triangles, &[1, 3, 7], &[&[1, 3, 7]]),
    ];
    in_every_form(t, |gpu| check(gpu, &cases))
}

#[gpu_test(needs(Geometry))]
fn neighbours_are_not_drawn(t: &Test) -> TestResult {
    use Topology::*;
    let cases = [
        case(LinesAdjacency, &[0, 1, 3, 2, 7, 6, 5, 4], &[&[1, 3], &[6, 5]]),
        case(LineStripAdjacency, &[0, 1, 3, 6, 5], &[&[1, 3], &[3, 6]]),
        case(TrianglesAdjacency, &[0, 5, 1, 6, 2, 7], &[&[0, 1, 2]]),
        case(TriangleStripAdjacency, &[0, 4, 1, 5, 2, 6, 3, 7], &[&[0, 1, 2], &[1, 2, 3]]),
    ];
    in_every_form(t, |gpu| check(gpu, &cases))
}

#[gpu_test(needs(Wireframe))]
fn wireframe_draws_edges_whether_described_or_set_on_the_pass(t: &Test) -> TestResult {
    let filled = || case(Topology::Triangles, &[0, 1, 2], &[&[0, 1, 2]]);
    let edges = |wireframe| Case { wireframe, shapes: &[&[0, 1], &[1, 2], &[2, 0]], ..filled() };
    let cases = [filled(), edges(Wireframe::SetOnPass), filled(), edges(Wireframe::Described)];
    in_every_form(t, |gpu| check(gpu, &cases))
}
