//! The cockpit's display and the video, on screens in the scene.

use std::fs;

use glam::{Mat4, vec3};
use kiln_demo::scene::{Feed, Scene, Screen};
use kiln_testkit::prelude::*;

use super::{BLACK, empty_scene};
use crate::program::{Shot, demo, refusal};
use crate::studio::Studio;

/// A screen that fills the studio's picture.
fn screen(feed: Feed) -> Scene {
    let mut scene = empty_scene();
    scene.props.screens.push(Screen { transform: Mat4::from_scale(vec3(4.0, 4.0, 1.0)), feed });
    scene
}

#[gpu_test]
fn the_radar_sweeps_clockwise(_: &Test) -> TestResult {
    let mut studio = Studio::new()?;
    (studio.size, studio.moment.settings.effects.cockpit) = ([64; 2], true);
    let mut renderer = studio.renderer(&screen(Feed::Cockpit))?;
    // The scope's middle is at (17.6, 32). These are squares in its quarters, from the top right.
    let quarters = [(19, 18), (19, 38), (8, 38), (8, 18)];
    for (quarter, time) in quarters.into_iter().zip([0.8, 1.8, 2.8, 3.8]) {
        studio.moment.time = time;
        let picture = studio.frame(&mut renderer)?;
        let green = |&(x, y): &(u32, u32)| -> u32 {
            (0..64).map(|i| u32::from(picture.pixel(x + i % 8, y + i / 8)[1])).sum()
        };
        assert_eq!(quarters.into_iter().max_by_key(green), Some(quarter), "at {time} s");
    }
    Ok(())
}

/// A movie at two frames a second whose every frame is one colour above another.
fn movie([width, height]: [usize; 2], tags: &str, frames: &[[[u8; 3]; 2]]) -> Vec<u8> {
    let mut file = format!("YUV4MPEG2 W{width} H{height} F2:1{tags}\n").into_bytes();
    for [top, bottom] in frames {
        file.extend(b"FRAME\n");
        for (plane, samples) in
            [width * height, width * height / 4, width * height / 4].into_iter().enumerate()
        {
            file.extend([vec![top[plane]; samples / 2], vec![bottom[plane]; samples / 2]].concat());
        }
    }
    file
}

/// Colour bars at 75%, which is 191 of 255.
const RED: [u8; 4] = [191, 0, 0, 255];
const CYAN: [u8; 4] = [0, 191, 191, 255];

#[gpu_test(needs(Ycbcr))]
fn a_movie_plays_in_its_own_colours_and_shape_and_loops(t: &Test) -> TestResult {
    let mut studio = Studio::new()?;
    studio.moment.settings.effects.video = true;
    studio.moment.settings.movie = Some(t.dir().join("bars.y4m"));
    for (size, tags, red, cyan) in [
        ([32, 16], "", [65, 100, 212], [131, 156, 44]),
        ([1280, 640], "", [51, 109, 212], [145, 147, 44]),
        ([16, 16], " A2:1 XCOLORRANGE=FULL", [57, 96, 224], [134, 160, 32]),
    ] {
        fs::write(t.dir().join("bars.y4m"), movie(size, tags, &[[red, cyan], [cyan, red]]))?;
        let mut renderer = studio.renderer(&screen(Feed::Video))?;
        for (time, [top, bottom]) in [(0.4, [RED, CYAN]), (0.5, [CYAN, RED]), (1.0, [RED, CYAN])] {
            studio.moment.time = time;
            let picture = studio.frame(&mut renderer)?;
            for (y, expected) in [(7, BLACK), (9, top), (22, bottom), (24, BLACK)] {
                picture.assert_pixel(16, y, expected, 2);
            }
        }
    }
    Ok(())
}

#[gpu_test(needs(Ycbcr))]
fn the_generated_movie_ends_in_colour_bars(_: &Test) -> TestResult {
    let mut studio = Studio::new()?;
    (studio.size, studio.moment.settings.effects.video) = ([128; 2], true);
    let picture = studio.picture(&screen(Feed::Video))?;
    // The third and the sixth of seven, along the foot of a picture 72 high.
    picture.assert_pixel(46, 98, CYAN, 3);
    picture.assert_pixel(100, 98, RED, 3);
    Ok(())
}

#[gpu_test]
fn without_ycbcr_the_log_says_so_and_a_broken_movie_is_refused(t: &Test) -> TestResult {
    let shot = Shot::headless(t, "--size 16x16 --view albedo --disable ycbcr")?;
    assert!(shot.run.stderr.contains("video playback is off"), "{}", shot.run.stderr);

    fs::write(t.dir().join("notes.y4m"), "not a movie")?;
    let run = t.run(&mut demo(t, "--headless --movie notes.y4m"), &Settings::default())?;
    assert!(
        refusal(&run).contains("notes.y4m: it does not start with YUV4MPEG2"),
        "{}",
        run.stderr
    );
    Ok(())
}
