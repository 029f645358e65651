//! Passes on the compute queue. Random frames have them too.

use std::process::Command;

use crate::support::*;

const ADD: &str = "layout(binding = 0) readonly buffer From { uint from; }; layout(binding = 1) buffer To { uint to; };";

struct Adder {
    studio: Studio,
    add: ComputePipeline,
}

impl Adder {
    fn new(t: &Test) -> TestResult<Self> {
        Self::on(Studio::new(t)?)
    }

    fn on(studio: Studio) -> TestResult<Self> {
        Ok(Self { add: job(&studio.gpu, ADD, "to = 2 * to + from;")?, studio })
    }

    /// Runs passes that are each whether it is asynchronous, and which buffer it adds to which.
    /// Returns whether that gave what running them in order gives.
    fn run(
        &self,
        graph: &mut RenderGraph,
        passes: &[(bool, usize, usize)],
        before_submit: impl FnOnce(),
    ) -> TestResult<bool> {
        let (gpu, mut expected) = (&self.studio.gpu, [1, 10, 100, 1000]);
        let buffers = expected.map(|word| storage(gpu, &[word]).unwrap());
        gpu.wait_idle()?;
        let mut frame = graph.frame();
        let ids: Vec<_> = (0..4).map(|at| frame.import_buffer(at, &buffers[at])).collect();
        for &(is_async, from, to) in passes {
            let pass = frame.pass(format_args!("{from} to {to}")).compute_pipeline(&self.add);
            let pass = pass.read(ids[from]).at(0).modify(ids[to]).at(1);
            if is_async { pass.async_compute() } else { pass }
                .dispatch(|pass| pass.dispatch([1; 3]));
            expected[to] = 2 * expected[to] + expected[from];
        }
        before_submit();
        self.studio.submit(frame)?;
        gpu.wait_idle()?;
        Ok(buffers.each_ref().map(|it| words(it).unwrap()[0]) == expected)
    }
}

/// The compute queue needs the first pass, and the last needs the compute queue. The two between
/// them only share a read.
const DIAMOND: [(bool, usize, usize); 4] =
    [(false, 0, 1), (true, 1, 2), (false, 1, 3), (false, 2, 3)];

#[gpu_test]
fn a_frame_waits_only_where_it_must(t: &Test) -> TestResult {
    pose_queues(t, 1);
    let adder = Adder::new(t)?;
    let mut graph = adder.studio.graph();
    let mut first = 0;
    assert!(adder.run(&mut graph, &DIAMOND, || first = t.layer().report().batches.len())?);
    let batches = &t.layer().report().batches[first..][..4];
    let on = |queue| {
        batches
            .iter()
            .filter(move |it| (it.queue == batches[0].queue) == queue)
            .map(|it| it.waits_for.len())
    };
    assert_eq!(on(true).collect::<Vec<_>>(), [0, 0, 1]);
    assert_eq!(on(false).collect::<Vec<_>>(), [1]);
    Ok(())
}

#[gpu_test]
fn a_frame_without_any_one_of_its_waits_gives_another_result(t: &Test) -> TestResult {
    pose_queues(t, 1);
    let adder = Adder::new(t)?;
    let mut graph = adder.studio.graph();
    for _ in 0..10 {
        assert!(adder.run(&mut graph, &DIAMOND, || {})?);
    }
    for wait in 0..2 {
        let drop_it = || t.layer().configure(|settings| settings.drop_queue_wait = Some(wait));
        // About half of the layer's orders show it.
        assert!((0..60).any(|_| !adder.run(&mut graph, &DIAMOND, drop_it).unwrap()), "wait {wait}");
    }
    Ok(())
}

#[gpu_test]
fn with_one_queue_the_same_frame_runs_in_order(t: &Test) -> TestResult {
    pose_queues(t, 1);
    let options = DeviceOptions::default().disable(Capability::AsyncCompute);
    let adder = Adder::on(Studio::on(Gpu::new(GpuOptions::default().device(options))?)?)?;
    let mut graph = adder.studio.graph();
    assert!(adder.run(&mut graph, &DIAMOND, || {})?);
    assert!(!graph.to_dot().contains("queue"));
    Ok(())
}

#[gpu_test(needs(Timestamps))]
fn both_queues_are_timed_and_have_a_lane(t: &Test) -> TestResult {
    pose_queues(t, 2);
    let adder = Adder::new(t)?;
    let mut graph = RenderGraph::new(&adder.studio.gpu, GraphOptions::default().timings(true));
    assert!(adder.run(&mut graph, &DIAMOND, || {})?);
    let timings = graph.timings()?;
    assert!(timings.iter().map(|it| &it.name).eq(["0 to 1", "1 to 2", "1 to 3", "2 to 3"]));
    assert!(timings.iter().all(|it| it.duration.as_secs() < 60), "{timings:?}");

    let (dot, file) = (graph.to_dot(), t.dir().join("frame.dot"));
    let (main, compute) = dot.split_once("compute queue").unwrap();
    assert!(
        main.contains("start -> p0 -> p2 -> p3 -> end") && compute.contains("p1 [shape"),
        "{dot}"
    );
    let waits: Vec<_> =
        dot.lines().filter(|it| it.contains("label=wait")).map(|it| &it.trim()[..8]).collect();
    assert_eq!(waits, ["p0 -> p1", "p1 -> p3"]);
    std::fs::write(&file, &dot)?;
    let drawn = Command::new("dot").arg("-Tsvg").arg(file).output()?;
    assert!(drawn.status.success() && drawn.stderr.is_empty(), "{drawn:?}");
    Ok(())
}

/// Adds passes, given an imported texture, and a texture and a buffer that are not.
type Mistake = dyn for<'a> Fn(&mut FrameGraph<'a>, TextureId, (&'a Texture, &'a Buffer));

#[gpu_test]
fn what_the_queues_cannot_do_is_refused_and_the_rest_still_runs(t: &Test) -> TestResult {
    pose_queues(t, 3);
    let studio = &Studio::new(t)?;
    let (mut graph, canvas) = (studio.graph(), &studio.canvas(rgba(1, 1))?);
    let (other, outside) = (&studio.canvas(rgba(1, 1))?, &storage(&studio.gpu, &[0])?);
    let mut check = |problem: &str, declare: &Mistake| -> TestResult {
        canvas.write(&unorm(RED))?;
        let (mut frame, mut recorder) = (graph.frame(), studio.gpu.recorder()?);
        let screen = frame.import_texture("screen", canvas);
        frame
            .pass("clear")
            .copy_to(screen)
            .async_compute()
            .copy(move |pass| pass.clear(screen, GREEN));
        declare(&mut frame, screen, (other, outside));
        let error = frame.execute(&mut recorder).unwrap_err().to_string();
        assert!(error.contains(problem), "{error}");
        if problem.contains("in both") {
            // The race has been recorded by the time that it is found.
            return Ok(());
        }
        recorder.submit()?;
        assert_pixels(canvas, &[if problem.starts_with("draws") { RED } else { GREEN }]);
        Ok(())
    };
    check("draws, which the compute queue cannot", &|frame, screen, _| {
        frame.pass("draw").attach(screen).async_compute().draw(|_| Ok(()));
    })?;
    check("import it, and declare it in each pass", &|frame, _, (other, _)| {
        frame.pass("exclusive").keep().async_compute().copy(move |pass| pass.clear(other, BLUE));
    })?;
    check("import it, and declare it in both", &|frame, _, (_, outside)| {
        frame.pass("write").keep().async_compute().copy(move |pass| pass.fill_buffer(outside, 1));
        frame.pass("read").keep().copy(move |pass| pass.read_buffer(outside).map(drop));
    })
}
