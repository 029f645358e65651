//! Each mistake is an error that names the pass and the resource, and spoils no later frame.

use kiln_graph::PassBuilder;

use crate::support::*;

/// What a faulty frame starts with.
#[derive(Clone, Copy)]
struct Start<'a> {
    studio: &'a Studio,
    /// What `screen` imports.
    canvas: &'a Texture,
    screen: TextureId,
    /// Cleared to red, with two mips.
    image: TextureId,
}

struct Trial {
    studio: Studio,
    graph: RenderGraph,
    canvas: Texture,
}

impl Trial {
    fn new(t: &Test) -> TestResult<Self> {
        let studio = Studio::new(t)?;
        Ok(Self { graph: studio.graph(), canvas: studio.canvas(rgba(2, 2))?, studio })
    }

    fn run<'a>(
        &'a mut self,
        declare: impl FnOnce(&mut FrameGraph<'a>, Start<'a>),
    ) -> Result<(), Error> {
        let Self { studio, graph, canvas } = self;
        let mut recorder = studio.gpu.recorder()?;
        let mut frame = graph.frame();
        let screen = frame.import_texture("screen", canvas);
        let image = frame.texture("image", rgba(2, 2).mips(2));
        frame.pass("start").color(image.mip(0), Load::Clear(RED)).keep().draw(|_| Ok(()));
        declare(&mut frame, Start { studio, canvas, screen, image });
        let result = frame.execute(&mut recorder);
        recorder.submit()?;
        result
    }

    fn assert_still_works(&mut self) {
        self.run(|frame, it| it.studio.add_show(frame, it.image.mip(0), it.screen)).unwrap();
        assert_pixels(&self.canvas, &[RED; 4]);
    }
}

/// Asserts that the frame fails with that variant, and a message that has each of the words.
macro_rules! assert_refused {
    ($trial:ident, $variant:ident, [$($word:expr),*], $declare:expr) => {{
        let error = $trial.run($declare).expect_err("the frame is refused");
        assert!(matches!(error, Error::$variant { .. }), "{error:?}");
        $(assert!(error.to_string().contains($word), "{error}");)*
        $trial.assert_still_works();
    }};
}

fn oops<'f, 'a>(frame: &'f mut FrameGraph<'a>, target: TextureId) -> PassBuilder<'f, 'a> {
    frame.pass("oops").color(target, Load::Keep).keep()
}

fn nothing(_: &mut DrawPass<'_>) -> PassResult {
    Ok(())
}

fn show(studio: &Studio, pass: &mut Pass<'_>, source: &Texture) -> PassResult {
    pass.bind(&studio.show)?;
    pass.image("source", source)?;
    pass.draw(0..3, 0..1)
}

#[gpu_test]
fn reading_what_nothing_wrote(t: &Test) -> TestResult {
    let mut trial = Trial::new(t)?;
    assert_refused!(trial, Unwritten, ["`oops`", "`image` mip 1", "`sample`"], |frame, it| {
        oops(frame, it.screen).sample(it.image).draw(nothing);
    });
    assert_refused!(trial, Unwritten, ["`oops`", "`image` mip 1", "`color`"], |frame, it| {
        oops(frame, it.image.mip(1)).draw(nothing);
    });
    assert_refused!(trial, Unwritten, ["`oops`", "`counts`", "`modify`"], |frame, _| {
        let counts = frame.buffer("counts", 4);
        frame.pass("oops").modify(counts).dispatch(|_| Ok(()));
    });
    Ok(())
}

#[gpu_test]
fn using_what_a_pass_did_not_declare(t: &Test) -> TestResult {
    let mut trial = Trial::new(t)?;
    assert_refused!(trial, Undeclared, ["`oops`", "`image` mip 0"], |frame, it| {
        oops(frame, it.screen).draw(move |pass| pass.image(0, it.image.mip(0)));
    });
    assert_refused!(trial, Undeclared, ["`oops`", "`image` without"], |frame, it| {
        oops(frame, it.screen).sample(it.image.mip(0)).draw(move |pass| pass.image(0, it.image));
    });
    assert_refused!(trial, Undeclared, ["`oops`", "`image` lacks"], |frame, it| {
        oops(frame, it.screen).draw(move |pass| pass.get(it.image.mip(2)).map(drop));
    });
    Ok(())
}

#[gpu_test]
fn a_handle_or_a_set_does_not_get_around_declaring(t: &Test) -> TestResult {
    let mut trial = Trial::new(t)?;
    assert_refused!(trial, Undeclared, ["`oops`", "`screen`"], |frame, it| {
        // The pass before it shares its scope, and does declare the texture.
        for (name, declared) in [("fine", Some(it.screen)), ("oops", None)] {
            let pass = frame.pass(name).color(it.image.mip(0), Load::Keep).keep();
            let pass = declared.into_iter().fold(pass, PassBuilder::sample);
            pass.draw(move |pass| show(it.studio, pass, it.canvas));
        }
    });
    assert_refused!(trial, Undeclared, ["`oops`", "`screen`"], |frame, it| {
        oops(frame, it.image.mip(0)).draw(move |pass| {
            let set = it.studio.gpu.bind_set("set");
            set.image(0, it.canvas)?;
            pass.bind(&it.studio.show)?;
            pass.set(0, &set)?;
            pass.draw(0..3, 0..1)
        });
    });
    let buffer = &trial.studio.gpu.buffer(BufferDesc::new(BufferKind::Storage, 4))?;
    assert_refused!(trial, Undeclared, ["`oops`", "`counts`"], |frame, _| {
        frame.import_buffer("counts", buffer);
        buffer.resize(1 << 16).unwrap();
        frame.pass("oops").keep().copy(move |pass| pass.fill_buffer(buffer, 1));
    });
    assert_refused!(trial, UndeclaredWrite, ["`oops`", "`screen`", "`copy_from`"], |frame, it| {
        frame
            .pass("oops")
            .copy_from(it.screen)
            .keep()
            .copy(move |pass| pass.clear_texture(it.canvas, BLUE));
    });
    Ok(())
}

#[gpu_test]
fn sampling_a_live_attachment(t: &Test) -> TestResult {
    let mut trial = Trial::new(t)?;
    assert_refused!(trial, SampledAttachment, ["`oops`", "`image` mip 0"], |frame, it| {
        oops(frame, it.image.mip(0)).sample(it.image.mip(0)).draw(nothing);
    });
    assert_refused!(trial, SampledAttachment, ["`oops`", "`image`"], |frame, it| {
        oops(frame, it.image.mip(0)).draw(move |pass| {
            let live = pass.get(it.image.mip(0))?;
            show(it.studio, pass, &live)
        });
    });
    assert_refused!(trial, Conflict, ["`oops`", "`screen`", "`sample`", "`write`"], |frame, it| {
        frame.pass("oops").sample(it.screen).write(it.screen).dispatch(|_| Ok(()));
    });
    Ok(())
}

#[gpu_test]
fn attachments_that_do_not_match(t: &Test) -> TestResult {
    let mut trial = Trial::new(t)?;
    assert_refused!(
        trial,
        SizeMismatch,
        ["`oops`", "`screen` at 2x2", "`image` mip 1 at 1x1"],
        |frame, it| {
            oops(frame, it.screen).color(it.image.mip(1), Load::Discard).draw(nothing);
        }
    );
    assert_refused!(
        trial,
        SamplesMismatch,
        ["`oops`", "`screen` with 1", "`depth` with 4"],
        |frame, it| {
            let depth =
                frame.texture("depth", TextureDesc::d2(Format::D32, 2, 2).samples(Samples::X4));
            oops(frame, it.screen).attach(depth).draw(nothing);
        }
    );
    assert_refused!(trial, InvalidUse, ["`oops`", "`pair`", "layers"], |frame, it| {
        let pair = frame.texture("pair", rgba(2, 2).array(2));
        oops(frame, it.screen).attach(pair).draw(nothing);
    });
    assert_refused!(trial, Conflict, ["`oops`", "`screen`", "`color`", "`attach`"], |frame, it| {
        oops(frame, it.screen).attach(it.screen).draw(nothing);
    });
    assert_refused!(trial, InvalidUse, ["`oops`", "`depth`", "no stencil"], |frame, it| {
        let depth = frame.texture("depth", TextureDesc::d2(Format::D32, 2, 2));
        oops(frame, it.screen).attach(depth).stencil(Load::Clear(1)).draw(nothing);
    });
    assert_refused!(trial, InvalidUse, ["`oops`", "`screen`", "to one texture"], |frame, it| {
        let samples = frame.texture("samples", rgba(2, 2).samples(Samples::X4));
        frame
            .pass("oops")
            .attach(samples)
            .resolve(it.image.mip(0))
            .resolve(it.screen)
            .draw(nothing);
    });
    Ok(())
}

#[gpu_test]
fn a_use_that_the_resource_or_the_pass_cannot_have(t: &Test) -> TestResult {
    type Declare = for<'f, 'a> fn(PassBuilder<'f, 'a>, TextureId) -> PassBuilder<'f, 'a>;
    let mut trial = Trial::new(t)?;
    let cases: [(&str, Declare); 7] = [
        ("one mip", |pass, image| pass.attach(image)),
        ("no such mips", |pass, image| pass.sample(image.layer(1))),
        ("no depth", |pass, image| pass.depth(image.mip(0), Load::Keep)),
        ("several samples", |pass, image| pass.resolve(image.mip(0))),
        ("kind of pass", |pass, image| pass.copy_from(image)),
        ("stages", |pass, image| pass.sample(image).in_stages(ShaderStages::COMPUTE)),
        ("at most 8", |pass, image| (0..300).fold(pass, |pass, _| pass.attach(image.mip(0)))),
    ];
    for (problem, declare) in cases {
        assert_refused!(trial, InvalidUse, ["`oops`", "`image`", problem], |frame, it| {
            declare(oops(frame, it.screen), it.image).draw(nothing);
        });
    }
    let cases: [(&str, Declare); 4] = [
        ("draws to nothing", |pass, _| pass),
        ("`resolve`", |pass, image| pass.resolve(image)),
        ("`stencil`", |pass, image| pass.attach(image).stencil(Load::Keep)),
        ("`in_stages`", |pass, image| pass.attach(image).in_stages(ShaderStages::VERTEX)),
    ];
    for (problem, declare) in cases {
        assert_refused!(trial, InvalidPass, ["`oops`", problem], |frame, it| {
            declare(frame.pass("oops"), it.screen).draw(nothing);
        });
    }
    assert_refused!(trial, InvalidPass, ["`oops`", "never finished"], |frame, it| {
        drop(oops(frame, it.screen));
        it.studio.add_show(frame, it.image.mip(0), it.screen);
    });
    Ok(())
}

#[gpu_test]
fn a_binding_or_a_raw_pass_that_cannot_work(t: &Test) -> TestResult {
    let mut trial = Trial::new(t)?;
    assert_refused!(trial, InvalidPass, ["`oops`", "`at` after no use"], |frame, it| {
        oops(frame, it.screen).at(0).draw(nothing);
    });
    assert_refused!(trial, InvalidPass, ["`oops`", "wrong kind of pipeline"], |frame, it| {
        frame.pass("oops").pipeline(&it.studio.show).dispatch(|_| Ok(()));
    });
    assert_refused!(trial, InPass, ["`oops`", "sauce"], |frame, it| {
        let pass = oops(frame, it.screen).pipeline(&it.studio.show);
        pass.sample(it.image.mip(0)).at("sauce").draw(nothing);
    });
    assert_refused!(trial, InvalidUse, ["`oops`", "`screen`", "for itself"], |frame, it| {
        frame.pass("oops").color(it.screen, Load::Clear(RED)).raw(|_| Ok(()));
    });
    assert_refused!(trial, Undeclared, ["`oops`", "`screen`"], |frame, it| {
        frame.pass("oops").keep().raw(move |pass| pass.image(it.screen).map(drop));
    });
    assert_refused!(trial, Undeclared, ["`oops`", "`counts`"], |frame, _| {
        let counts = frame.persistent_buffer("counts", 4);
        frame.pass("oops").keep().raw(move |pass| pass.buffer(counts).map(drop));
    });
    assert_refused!(trial, InvalidResource, ["`twin`", "another persistent"], |frame, _| {
        frame.persistent_texture("twin", rgba(1, 1));
        frame.history_texture("twin", rgba(1, 1));
    });
    Ok(())
}

#[gpu_test]
fn a_resource_that_cannot_be(t: &Test) -> TestResult {
    let mut trial = Trial::new(t)?;
    let descs = [
        rgba(0, 2),
        rgba(2, 2).mips(0),
        rgba(2, 2).mips(9),
        rgba(u32::MAX, 2),
        rgba(2, 2).array(0),
    ];
    for desc in descs.into_iter().chain([rgba(2, 2).array(u32::MAX), rgba(2, 2).mips(u32::MAX)]) {
        let error = trial.run(|frame, _| {
            let odd = frame.texture("odd", desc);
            frame.pass("oops").copy_to(odd).keep().copy(|_| Ok(()));
        });
        assert!(error.as_ref().unwrap_err().to_string().contains("`odd`"), "{error:?}");
    }
    for size in [0, u64::MAX / 2, u64::MAX] {
        let result = trial.run(|frame, _| {
            let buffers = ["a", "b", "c"].map(|name| frame.buffer(name, size));
            buffers
                .into_iter()
                .fold(frame.pass("oops"), PassBuilder::copy_to)
                .keep()
                .copy(|_| Ok(()));
        });
        assert_eq!(result.is_ok(), size == 0, "{result:?}");
    }
    assert_refused!(trial, InvalidResource, ["`again`", "overlaps"], |frame, it| {
        frame.import_texture("again", &it.canvas.layers(0..1).unwrap());
    });
    assert_refused!(trial, InvalidResource, ["`twin`", "another persistent"], |frame, _| {
        frame.persistent_buffer("twin", 4);
        frame.persistent_texture("twin", rgba(1, 1));
    });
    Ok(())
}

#[gpu_test]
fn an_id_from_another_frame(t: &Test) -> TestResult {
    let mut trial = Trial::new(t)?;
    let stale = trial.graph.frame().texture("stale", rgba(2, 2));
    assert_refused!(trial, StaleId, ["`oops`"], |frame, _| oops(frame, stale).draw(nothing));
    assert_refused!(trial, Undeclared, ["`oops`", "another frame"], |frame, it| {
        oops(frame, it.screen).draw(move |pass| pass.image(0, stale));
    });
    Ok(())
}

#[gpu_test]
fn a_failure_in_the_layer_below_names_its_pass(t: &Test) -> TestResult {
    let mut trial = Trial::new(t)?;
    assert_refused!(trial, InPass, ["`oops`", "pipeline"], |frame, it| {
        oops(frame, it.screen).draw(|pass| pass.draw(0..3, 0..1));
    });
    assert_refused!(trial, InPass, ["`oops`", "`plain`", "ATTACHMENT"], |frame, it| {
        let plain = frame
            .import_texture("plain", &it.studio.gpu.texture(rgba(1, 1).name("plain")).unwrap());
        oops(frame, plain).draw(nothing);
    });
    Ok(())
}
