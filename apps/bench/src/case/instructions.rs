//! `instructions`: what each library itself executes for a draw, which no other load on the machine
//! can change. The benchmark runs itself under callgrind, once for each library and scene.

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
/// An even number, since streamed buffers alternate.
const COUNTED_FRAMES: usize = 2;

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

pub fn count(libraries: &[Library], profiles: &Path) -> Result<Results> {
    fs::create_dir_all(profiles)?;
    let mut all = Results::new(String::new());
    for (row, work, style) in rows() {
        let draws =
            |it: &&Library| **it == Library::Kiln || (it.draws(work) && style == Style::Usual);
        for &library in libraries.iter().filter(draws) {
            let profile = profiles.join(format!("{library}.{}", row.replace('/', ".")));
            let mut child = callgrind::command("*instructions::counted_frame", &profile);
            child
                .arg(env::current_exe()?)
                .args([format!("--counted={row}"), format!("--library={library}")]);
            let output = child.stderr(Stdio::inherit()).output().context("cannot run valgrind")?;
            ensure!(
                output.status.success(),
                "{library} drawing {row} ended with {}",
                output.status
            );
            let device = String::from_utf8(output.stdout)?.trim().to_owned();
            if device.is_empty() {
                continue;
            }
            let total = callgrind::own_instructions(&fs::read_to_string(profile)?);
            ensure!(total > 0, "callgrind did not find the frame of {library} drawing {row}");
            let items = COUNTED_FRAMES * library.frame_size(work, work.size());
            let (name, unit) =
                (format!("{row}/instructions"), format!("instructions/{}", work.item()));
            let mut one = Results::new(device);
            one.add(&name, library, Mode::Overhead, total as f64 / items as f64, &unit);
            all.extend(one);
        }
    }
    Ok(all)
}

/// What runs under callgrind. It prints the device's name, or nothing if that lacks the style.
pub fn draw(layer: &Layer, row: &str, library: Library) -> Result<()> {
    let (_, work, style) = rows().find(|(name, ..)| name == row).context("there is no such row")?;
    layer.configure(|settings| settings.commands = Commands::Drop);
    if !style.is_supported()? {
        return Ok(());
    }
    let scene = Arc::new(Scene::new(work, library.frame_size(work, work.size())));
    let mut renderer = match library {
        Library::Kiln => Box::new(KilnScene::new(&scene, style)?),
        _ => library.scene(&scene)?,
    };
    for number in 0..WARM_FRAMES + COUNTED_FRAMES {
        if number < WARM_FRAMES {
            renderer.frame(number)?;
        } else {
            counted_frame(&mut *renderer, number)?;
        }
        renderer.wait()?;
        renderer.settle();
    }
    println!("{}", renderer.device_name());
    Ok(())
}

/// Callgrind counts while this is on the stack, so it is no tail call.
#[inline(never)]
fn counted_frame(renderer: &mut dyn SceneRenderer, number: usize) -> Result<()> {
    std::hint::black_box(renderer.frame(number))
}
