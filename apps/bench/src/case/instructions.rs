//! `instructions`: what each library itself executes for a draw, which no other load on the machine
//! can change. The benchmark runs itself under callgrind, once for each library.

use std::env;
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use kiln_test_layer::{Commands, Layer};

use crate::library::{KilnScene, Library, SceneRenderer, Style};
use crate::measure::callgrind;
use crate::report::{Mode, Results};
use crate::work::{Scene, Work};

/// Before the count, so that pools have reached their size.
const WARM_FRAMES: usize = 4;

/// Each scene in each of Kiln's styles, by its name in the tables.
fn rows() -> impl Iterator<Item = (String, Work, Style)> {
    Work::ALL.into_iter().flat_map(|work| {
        Style::of(work)
            .iter()
            .map(move |(suffix, style)| (format!("{}{suffix}", work.name()), work, *style))
    })
}

pub fn has_valgrind() -> bool {
    Command::new("valgrind").arg("--version").output().is_ok()
}

/// Leaves a profile of each frame in `profiles`, named for its library and row.
pub fn count(libraries: &[Library], profiles: &Path) -> Result<Results> {
    fs::create_dir_all(profiles)?;
    let mut all = Results::new(String::new());
    for &library in libraries {
        let profile =
            |suffix: &str| profiles.join(format!("{library}.{}", suffix.replace('/', ".")));
        let mut child =
            callgrind::command("kiln_bench::case::instructions::counted_frame", &profile("out"));
        child.arg(env::current_exe()?).args(["--counted", &format!("--library={library}")]);
        let output = child.stderr(Stdio::inherit()).output().context("cannot run valgrind")?;
        ensure!(output.status.success(), "{library} ended with {}", output.status);

        for (number, line) in (1..).zip(String::from_utf8(output.stdout)?.lines()) {
            let (row, device) = line.split_once(' ').context("a line names no device")?;
            let (_, work, _) =
                rows().find(|(name, ..)| name == row).context("a line names no row")?;
            fs::rename(profile(&format!("out.{number}")), profile(row))
                .context("callgrind wrote no profile")?;
            let total = callgrind::own_instructions(&fs::read_to_string(profile(row))?);
            ensure!(total > 0, "callgrind counted nothing while {library} drew {row}");
            let each = total as f64 / library.frame_size(work, work.size()) as f64;
            let (name, unit) =
                (format!("{row}/instructions"), format!("instructions/{}", work.item()));
            let mut one = Results::new(device.to_owned());
            one.add(&name, library, Mode::Overhead, each, &unit);
            all.extend(one);
        }
    }
    Ok(all)
}

/// What runs under callgrind. It prints the row and the device of each frame that is counted.
pub fn draw(layer: &Layer, library: Library) -> Result<()> {
    layer.configure(|settings| settings.commands = Commands::Drop);
    for (row, work, style) in rows().filter(|&(_, work, _)| library.draws(work)) {
        let scene = Arc::new(Scene::new(work, library.frame_size(work, work.size())));
        let mut renderer = match library {
            Library::Kiln if style.is_supported()? => Box::new(KilnScene::new(&scene, style)?),
            _ if style == Style::Usual => library.scene(&scene)?,
            _ => continue,
        };
        for number in 0..WARM_FRAMES {
            renderer.frame(number)?;
            renderer.wait()?;
            renderer.settle();
        }
        counted_frame(&mut *renderer, WARM_FRAMES)?;
        renderer.wait()?;
        println!("{row} {}", renderer.device_name());
    }
    Ok(())
}

/// Callgrind counts while this is on the stack, so it is no tail call.
#[inline(never)]
fn counted_frame(renderer: &mut dyn SceneRenderer, number: usize) -> Result<()> {
    std::hint::black_box(renderer.frame(number))
}
