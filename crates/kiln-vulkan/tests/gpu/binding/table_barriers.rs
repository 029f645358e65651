//! Barriers for what sits in a bindless table.

use kiln_vulkan::ResourceError;

use crate::support::*;

const TEXTURES: &str = "@group(1) @binding(0) var all: binding_array<texture_2d<f32>>;";
const FIRST_TEXEL: &str = "textureLoad(all[0], vec2(0), 0)";
const WRITES_FIRST_BUFFER: &str = "
    struct Row { color: vec4f }
    @group(1) @binding(0) var<storage, read_write> rows: binding_array<Row>;
    var<immediate> color: vec4f;";

/// A target that cannot be resumed as it is.
fn discarding<'a>(canvas: &'a Texture, depth: &'a Texture) -> RenderTarget<'a> {
    cleared(canvas).depth(depth, Load::Clear(1.0)).store(Store::Discard)
}

fn depth(gpu: &Gpu, width: u32) -> TestResult<Texture> {
    Ok(gpu.texture(
        TextureDesc::d2(Format::D32, width, 1).usage(TextureUsage::ATTACHMENT).name("depth"),
    )?)
}

#[gpu_test(needs(Bindless))]
fn a_pass_runs_whichever_draw_is_the_first_to_use_the_table(t: &Test) -> TestResult {
    t.layer().configure(|settings| settings.scribble = true);
    let gpu = t.gpu()?;
    let (tables, mirror, depth) = (gpu.bindless()?, canvas(&gpu, 1, 1)?, depth(&gpu, 2)?);
    tables.add(&mirror)?;
    let pipelines =
        [painter(&gpu, "", "vec4f(0, 0, 1, 1)")?, painter(&gpu, TEXTURES, FIRST_TEXEL)?];
    for order in [[0, 1], [1, 0]] {
        let (row, mut recorder) = (canvas(&gpu, 2, 1)?, gpu.recorder()?);
        recorder.render(&RenderTarget::new().cleared(&mirror, GREEN))?;
        let mut pass = recorder.render(&discarding(&row, &depth))?;
        pass.set(1, &tables)?;
        for x in order {
            pass.bind(&pipelines[x])?;
            dab(&mut pass, x as u32)?;
        }
        recorder.submit()?;
        assert_row(&row, &[BLUE, GREEN]);
    }
    Ok(())
}

#[gpu_test]
fn a_barrier_that_would_lose_an_attachment_names_its_cause(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let desc = TextureDesc::d2(Format::Rgba8Unorm, 1, 1).usage(TextureUsage::ATTACHMENT);
    let (mirror, row, depth) =
        (gpu.texture(desc.name("mirror"))?, canvas(&gpu, 1, 1)?, depth(&gpu, 1)?);
    let mut recorder = gpu.recorder()?;
    recorder.render(&cleared(&mirror))?;
    let mut pass = recorder.render(&discarding(&row, &depth))?;
    pass.bind(&painter(
        &gpu,
        "@group(0) @binding(0) var t: texture_2d<f32>;",
        "textureLoad(t, vec2(0), 0)",
    )?)?;
    dab(&mut pass, 0)?;
    pass.image(0, &mirror)?;
    assert_error!(
        dab(&mut pass, 0),
        Error::Command(CommandError::BarrierInPass { .. }),
        "`mirror` needs",
        "`depth`"
    );
    Ok(())
}

#[gpu_test(needs(Bindless))]
fn a_member_is_written_only_after_the_table_has_read_it(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let (tables, member, row) = (gpu.bindless()?, canvas(&gpu, 1, 1)?, canvas(&gpu, 3, 1)?);
    member.write(&unorm(RED))?;
    tables.add(&member)?;
    let idle: Vec<_> = (0..50).map(|_| canvas(&gpu, 1, 1)).collect::<Result<_, _>>()?;
    idle.iter().try_for_each(|texture| tables.add(texture).map(drop))?;
    let (read, mut recorder) = (painter(&gpu, TEXTURES, FIRST_TEXEL)?, gpu.recorder()?);
    for (x, next) in (0..).zip([GREEN, BLUE, WHITE]) {
        let mut pass = recorder.render(&RenderTarget::new().color(&row, Load::Keep))?;
        pass.bind(&read)?;
        pass.set(1, &tables)?;
        dab(&mut pass, x)?;
        recorder.clear_texture(&member, next)?;
    }
    assert_eq!(recorder.stats().barriers, 3 + 3 + 2, "for the row, each clear and each later read");
    recorder.submit()?;
    assert_row(&row, &[RED, GREEN, BLUE]);
    Ok(())
}

#[gpu_test(needs(Bindless))]
fn a_member_is_readable_again_once_it_is_no_longer_bound_for_storage(t: &Test) -> TestResult {
    let gpu = t.gpu()?;
    let member =
        gpu.texture(TextureDesc::d2(Format::Rgba8Unorm, 1, 1).usage(TextureUsage::STORAGE))?;
    member.write(&unorm(GREEN))?;
    let tables = gpu.bindless()?;
    tables.add(&member)?;
    tables.add(&solid(&gpu, BLACK)?)?;
    let declared = format!(
        "{TEXTURES} @group(0) @binding(0) var image: texture_storage_2d<rgba8unorm, read>;"
    );
    let direct =
        painter(&gpu, &declared, "textureLoad(image, vec2(0)) + textureLoad(all[1], vec2(0), 0)")?;
    let row = draw_row(&gpu, 2, |pass| {
        pass.set(1, &tables)?;
        pass.bind(&direct)?;
        pass.image(0, &member)?;
        dab(pass, 0)?;
        pass.bind(&painter(&gpu, TEXTURES, FIRST_TEXEL)?)?;
        dab(pass, 1)?;
        assert_eq!(pass.stats().scopes, 2, "its layout changes between the draws");
        Ok(())
    })?;
    assert_row(&row, &[GREEN, GREEN]);
    Ok(())
}

#[gpu_test(needs(Bindless))]
fn what_a_shader_writes_through_the_table_is_ordered_for_every_kind_of_buffer(
    t: &Test,
) -> TestResult {
    for kind in [BufferKind::Static, BufferKind::Stream, BufferKind::Storage] {
        let gpu = t.gpu()?;
        let (tables, buffer) = (gpu.bindless()?, gpu.buffer_from("member", kind, &[RED; 2])?);
        tables.add(&buffer)?;
        let job = format!(
            "{WRITES_FIRST_BUFFER} @compute @workgroup_size(1) fn job() {{ rows[0].color = color; }}"
        );
        let show = painter(&gpu, "@group(0) @binding(0) var<uniform> color: vec4f;", "color")?;
        let row = draw_row(&gpu, 2, |pass| {
            pass.bind(&show)?;
            pass.bind_compute(&compute(&gpu, &job)?)?;
            pass.buffer(0, &buffer)?;
            pass.set(1, &tables)?;
            pass.push(&GREEN)?;
            dab(pass, 0)?;
            // Validation does not see which slot is written, so look at the barriers themselves.
            pass.replace_barrier_log(Some(Vec::new()));
            pass.dispatch([1; 3])?;
            dab(pass, 1)?;
            let all_memory = pass.barrier_log().iter().filter(|it| it.resource.is_none());
            let sides: Vec<_> = all_memory
                .map(|it| [it.barrier.before, it.barrier.after].map(|side| side.raw_stages()))
                .collect();
            use kiln_vulkan::ash::vk::PipelineStageFlags2 as Stages;
            let (all, job) = (Stages::ALL_COMMANDS, Stages::COMPUTE_SHADER);
            assert_eq!(sides, [[all, job], [job, all]], "{kind:?}");
            assert_error!(
                buffer.write_at(16, &BLUE),
                Error::Resource(ResourceError::UnsubmittedWrites { .. })
            );
            Ok(())
        })?;
        buffer.write_at(16, &BLUE)?;
        assert_row(&row, &[RED, GREEN]);
        assert_eq!(buffer.read()?.wait_as::<Color>()?, [GREEN, BLUE]);
    }
    Ok(())
}
