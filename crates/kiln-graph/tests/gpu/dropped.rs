//! A frame whose recorder is dropped changes nothing.

use std::collections::VecDeque;

use kiln_graph::vulkan::Readback;

use crate::support::*;

/// What a frame does to a counter, which is a texel of a persistent texture and a buffer's word.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Action {
    /// Reads it.
    Read,
    /// Adds 1 through a copy, for which the texture has the usage from the start.
    AddByCopy,
    AddByDraw,
    AddByDispatch,
    /// Declares both in another size.
    Resize,
    LeaveOut,
}

use Action::{AddByCopy, AddByDispatch, AddByDraw, LeaveOut, Read, Resize};

struct Counter {
    gpu: Gpu,
    graph: RenderGraph,
    add: ComputePipeline,
    draw: GraphicsPipeline,
    store: ComputePipeline,
}

impl Counter {
    fn new(t: &Test) -> TestResult<Self> {
        let gpu = t.gpu()?;
        let word = "@group(0) @binding(0) var<storage, read_write> word: u32;";
        let add = format!("{word} @compute @workgroup_size(1) fn add() {{ word += 1; }}");
        let draw = "@group(0) @binding(0) var<storage> word: u32;
            @fragment fn draw() -> @location(0) u32 { return word; }";
        let store = "@group(0) @binding(0) var image: texture_storage_2d<r32uint, read_write>;
            @compute @workgroup_size(1)
            fn add() { textureStore(image, vec2(0), textureLoad(image, vec2(0)) + 1); }";
        Ok(Self {
            graph: RenderGraph::new(&gpu, GraphOptions::default()),
            add: compute(&gpu, &add)?,
            draw: gpu.pipeline(covering(&gpu, draw)?)?,
            store: compute(&gpu, store)?,
            gpu,
        })
    }

    /// Records a frame, and returns what it reads of the texel and the word when it is done.
    fn record(&mut self, action: Action, recorder: &mut Recorder) -> TestResult<Vec<Readback>> {
        let mut reads = Vec::new();
        let mut frame = self.graph.frame();
        if action != LeaveOut {
            let side = if action == Resize { 3 } else { 2 };
            let desc = TextureDesc::d2(Format::R32Uint, side, side).mips(2);
            let texel = frame.persistent_texture("texel", desc).mip(1);
            let word = frame.persistent_buffer("word", 3 + u64::from(side));
            let once = |pass: &mut CommandPass<'_>| pass.dispatch([1, 1, 1]);
            if matches!(action, AddByCopy | AddByDraw) {
                let sum = frame.buffer("sum", 4);
                frame.pass("get").copy_from(texel).copy_to(sum).copy(move |it| it.copy(texel, sum));
                frame.pass("add").compute_pipeline(&self.add).modify(sum).at(0).dispatch(once);
                let put = frame.pass("put");
                if action == AddByCopy {
                    put.copy_from(sum).copy_to(texel).copy(move |pass| pass.copy(sum, texel));
                } else {
                    let put = put.attach(texel).pipeline(&self.draw).read(sum).at(0);
                    put.draw(|pass| pass.draw(0..3, 0..1));
                }
            } else if action == AddByDispatch {
                frame.pass("add").compute_pipeline(&self.store).modify(texel).at(0).dispatch(once);
            }
            if !matches!(action, Read | Resize) {
                frame.pass("add").compute_pipeline(&self.add).modify(word).at(0).dispatch(once);
            }
            let reads = &mut reads;
            frame.pass("read").copy_from(texel).copy_from(word).keep().copy(move |pass| {
                reads.extend([pass.read_back(texel)?, pass.read_back(word)?]);
                Ok(())
            });
        }
        frame.execute(recorder)?;
        Ok(reads)
    }

    /// Puts the frames in one recorder, and returns the last one's counts if it is submitted.
    fn run(&mut self, actions: &[Action], submits: bool) -> TestResult<Vec<u8>> {
        let (mut recorder, mut reads) = (self.gpu.recorder()?, Vec::new());
        for &action in actions {
            reads = self.record(action, &mut recorder)?;
        }
        if !submits {
            return Ok(Vec::new());
        }
        recorder.submit()?;
        counts(&reads)
    }
}

fn counts(reads: &[Readback]) -> TestResult<Vec<u8>> {
    reads.iter().map(|read| Ok(read.wait()?[0])).collect()
}

#[gpu_test]
fn persistent_resources_outlast_any_dropped_frame(t: &Test) -> TestResult {
    let mut counter = Counter::new(t)?;
    assert_eq!(counter.run(&[AddByCopy], true)?, [1, 1]);
    let dropped: [&[Action]; 6] = [
        &[AddByDispatch],
        &[AddByDraw],
        &[LeaveOut],
        &[Resize],
        &[LeaveOut, AddByDraw],
        &[AddByDraw, AddByDispatch, Resize, Read],
    ];
    for actions in dropped {
        counter.run(actions, false)?;
        assert_eq!(counter.run(&[Read], true)?, [1, 1], "after {actions:?}");
    }
    assert_eq!(counter.run(&[AddByDraw, AddByDispatch, AddByCopy], true)?, [4, 4]);
    assert_eq!(counter.run(&[LeaveOut, AddByDraw], true)?, [1, 1], "left out, it starts again");
    Ok(())
}

#[gpu_test]
fn only_submitted_frames_count_while_several_recorders_are_open(t: &Test) -> TestResult {
    let mut counter = Counter::new(t)?;
    for seed in 0..40 {
        let mut rng = fastrand::Rng::with_seed(seed);
        counter.run(&[LeaveOut], true)?;
        let (mut open, mut expected) = (VecDeque::new(), 0);
        for frames_left in (0..8).rev() {
            let action = rng.choice([Read, Read, AddByCopy, AddByDraw, AddByDispatch]).unwrap();
            let mut recorder = counter.gpu.recorder()?;
            let reads = counter.record(action, &mut recorder)?;
            open.push_back((action, recorder, reads));
            while (frames_left == 0 || rng.bool())
                && let Some((action, recorder, reads)) = open.pop_front()
            {
                if rng.u8(..3) > 0 {
                    recorder.submit()?;
                    expected += u8::from(action != Read);
                    assert_eq!(counts(&reads)?, [expected; 2], "seed {seed}");
                }
            }
        }
    }
    Ok(())
}

#[gpu_test]
fn a_new_usage_costs_copies_in_one_frame_only(t: &Test) -> TestResult {
    let mut counter = Counter::new(t)?;
    counter.run(&[Read], true)?;
    for copies in [4, 0] {
        t.layer().reset();
        counter.run(&[AddByDispatch], true)?;
        assert_eq!(t.layer().report().calls(Call::vkCmdCopyImage), copies, "two mips, both ways");
    }
    counter.gpu.wait_idle()?;
    assert_eq!(t.layer().report().live(Object::Image), 1);
    Ok(())
}

#[gpu_test]
fn dropped_frames_leave_no_resources_behind(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let mut graph = studio.graph();
    for width in 1..50 {
        let mut frame = graph.frame();
        frame.persistent_texture("growing", rgba(width, 1));
        frame.execute(&mut studio.gpu.recorder()?)?;
    }
    studio.gpu.wait_idle()?;
    assert_eq!(t.layer().report().live(Object::Image), 1);
    Ok(())
}

#[gpu_test]
fn a_history_has_the_last_frame_that_was_not_dropped(t: &Test) -> TestResult {
    let studio = Studio::new(t)?;
    let (mut graph, canvas) = (studio.graph(), studio.canvas(rgba(1, 1))?);
    let mut run = |side, written: Option<Color>, submits, expected: Option<Color>| -> TestResult {
        let mut frame = graph.frame();
        let screen = frame.import_texture("screen", &canvas);
        let history = frame.history_texture("light", rgba(side, side));
        assert_eq!(frame.history_texture("light", rgba(side, side)), history);
        assert_eq!(history.is_valid, expected.is_some());
        if let Some(color) = written {
            frame.pass("light").color(history.current, Load::Clear(color)).draw(|_| Ok(()));
        }
        studio.add_show(&mut frame, history.previous, screen);
        let mut recorder = studio.gpu.recorder()?;
        frame.execute(&mut recorder)?;
        if submits {
            recorder.submit()?;
            expected.inspect(|&color| assert_pixels(&canvas, &[color]));
        }
        Ok(())
    };
    run(1, Some(RED), false, None)?;
    run(1, Some(RED), true, None)?;
    run(1, Some(GREEN), true, Some(RED))?;
    run(1, Some(YELLOW), false, Some(GREEN))?;
    run(2, Some(YELLOW), false, None)?;
    run(1, Some(BLUE), true, Some(GREEN))?;
    run(2, Some(RED), true, None)?;
    run(2, None, true, Some(RED))?;
    run(2, Some(RED), true, None)?;
    assert_eq!(t.layer().report().calls(Call::vkCmdCopyImage), 0, "the halves only change places");
    Ok(())
}
