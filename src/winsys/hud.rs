//! The frame time graph of `--hud`.
//!
//! It goes on a copy of the frame, so that the program never reads it back. Its colours have equal
//! red and blue, which makes them right in either channel order.

use crate::gpu::{self, Image, ImageDescription, ImageRegion, Recorder};
use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

const WIDTH: usize = 200;
const HEIGHT: usize = 100;
const PIXELS_PER_MILLISECOND: f32 = 2.0;
/// The lines across the graph: 60 and 30 frames a second.
const MARKS: [f32; 2] = [1000.0 / 60.0, 1000.0 / 30.0];

const BACKGROUND: [u8; 4] = [24, 24, 24, 255];
const MARK: [u8; 4] = [128, 128, 128, 255];
const FAST: [u8; 4] = [0, 220, 0, 255];
const SLOW: [u8; 4] = [255, 0, 255, 255];
const TEXT: [u8; 4] = [255; 4];

/// The digits and the point, 3 by 5 pixels, with one octal digit for each row from the top.
const GLYPHS: [u16; 11] = [
    0o75557, 0o26227, 0o71747, 0o71717, 0o55711, 0o74717, 0o74757, 0o71111, 0o75757, 0o75717,
    0o00002,
];

#[derive(Default)]
pub struct Hud {
    /// In milliseconds, newest last.
    times: VecDeque<f32>,
    copy: Option<Arc<Image>>,
}

impl Hud {
    /// Adds a frame's time, and returns `frame` with the graph in its top left corner.
    pub fn draw(
        &mut self,
        recorder: &mut Recorder,
        frame: &Arc<Image>,
        time: Duration,
    ) -> gpu::Result<Arc<Image>> {
        if self.times.len() == WIDTH {
            self.times.pop_front();
        }
        self.times.push_back(time.as_secs_f32() * 1e3);

        let description = ImageDescription { samples: 1, ..*frame.description() };
        let reusable = self.copy.take().filter(|copy| *copy.description() == description);
        let copy = reusable.map_or_else(|| Image::new(recorder.device(), &description), Ok)?;
        let whole = frame.level_region(0);
        if frame.description().samples > 1 {
            recorder.resolve_image(frame, &whole, &copy, 0, [0; 3])?;
        } else {
            recorder.copy_image(frame, &whole, &copy, 0, [0; 3])?;
        }
        let [width, height] = [whole.size[0].min(WIDTH as u32), whole.size[1].min(HEIGHT as u32)];
        let corner = ImageRegion {
            offset: [0, whole.size[1] - height, 0],
            size: [width, height, 1],
            ..whole
        };
        let picture = self.picture();
        recorder.write_image(&copy, &corner, |texels| {
            for (row, source) in texels.chunks_exact_mut(width as usize * 4).zip(&picture) {
                row.copy_from_slice(&source.as_flattened()[..row.len()]);
            }
        })?;
        Ok(self.copy.insert(copy).clone())
    }

    /// The graph and the mean of the newest times, bottom row first.
    fn picture(&self) -> Vec<[[u8; 4]; WIDTH]> {
        let mut rows = vec![[BACKGROUND; WIDTH]; HEIGHT];
        let height = |milliseconds: f32| (milliseconds * PIXELS_PER_MILLISECOND).ceil() as usize;
        for mark in MARKS {
            rows[height(mark)].fill(MARK);
        }
        for (x, &time) in self.times.iter().enumerate() {
            rows.iter_mut()
                .take(height(time))
                .for_each(|row| row[x] = if time > MARKS[1] { SLOW } else { FAST });
        }
        let newest = self.times.iter().rev().take(30);
        let mean = newest.clone().sum::<f32>() / newest.len() as f32;
        for (place, character) in format!("{mean:.1}").chars().take(8).enumerate() {
            let glyph = GLYPHS[character.to_digit(10).unwrap_or(10) as usize];
            for (x, y) in (0..6).flat_map(|x| (0..10).map(move |y| (x, y))) {
                if glyph >> (y / 2 * 3 + 2 - x / 2) & 1 == 1 {
                    rows[HEIGHT - 14 + y][4 + place * 8 + x] = TEXT;
                }
            }
        }
        rows
    }
}
