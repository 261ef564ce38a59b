//! A picture that was drawn, beside the one that should have been.

use super::Outcome;
use super::scene::{Color, SIDE, pixels};
use std::path::Path;

/// An expected value that the specification leaves open.
pub const ANY: Color = [f32::NAN; 4];

pub struct Comparison {
    expected: Vec<Color>,
    actual: Vec<Color>,
    /// The largest error allowed; for values above 1, relative to the value.
    tolerance: f32,
}

impl Comparison {
    /// `expected` gets each pixel's x and y.
    pub fn new(
        actual: Vec<Color>,
        tolerance: f32,
        expected: impl Fn(usize, usize) -> Color,
    ) -> Self {
        Self { expected: pixels().map(|(x, y)| expected(x, y)).collect(), actual, tolerance }
    }

    /// For 8-bit colours, which may be a step off.
    pub fn of_colors(actual: Vec<Color>, expected: impl Fn(usize, usize) -> Color) -> Self {
        Self::new(actual, 1.5 / 255.0, expected)
    }

    fn is_right(&self, index: usize) -> bool {
        let near = |(expected, actual): (&f32, f32)| {
            expected.is_nan()
                || (expected - actual).abs() <= self.tolerance * expected.abs().max(1.0)
        };
        self.expected[index].iter().zip(self.actual[index]).all(near)
    }

    pub fn check(&self) -> Outcome<()> {
        let wrong: Vec<usize> = (0..SIDE * SIDE).filter(|index| !self.is_right(*index)).collect();
        wrong.first().map_or(Ok(()), |&first| {
            let (x, y, expected, actual) =
                (first % SIDE, first / SIDE, self.expected[first], self.actual[first]);
            Err(format!(
                "{} pixels are wrong; at {x}, {y} expected {expected:?} but found {actual:?}",
                wrong.len()
            ))
        })
    }

    pub fn save_actual(&self, path: &Path) -> Outcome<()> {
        save(path, &self.actual, 1.0)
    }

    /// Writes `expected.png`, `actual.png` and `difference.png`, in which wrong pixels are red.
    pub fn save_all(&self, folder: &Path) {
        let mark = |index| [if self.is_right(index) { 0.0 } else { 1.0 }, 0.0, 0.0, 1.0];
        let difference: Vec<Color> = (0..SIDE * SIDE).map(mark).collect();
        let largest = self
            .expected
            .as_flattened()
            .iter()
            .fold(1.0, |largest, value| value.abs().max(largest));
        for (name, picture, scale) in [
            ("expected", &self.expected, largest),
            ("actual", &self.actual, largest),
            ("difference", &difference, 1.0),
        ] {
            save(&folder.join(name).with_extension("png"), picture, scale)
                .unwrap_or_else(|error| eprintln!("{error}"));
        }
    }
}

/// Saves the magnitudes of red, green and blue, with `white` as the brightest.
fn save(path: &Path, picture: &[Color], white: f32) -> Outcome<()> {
    let channels = picture.chunks(SIDE).rev().flatten().flat_map(|color| &color[..3]);
    let bytes: Vec<u8> =
        channels.map(|value| (value.abs() / white * 255.0).round() as u8).collect();
    let write = || {
        let mut encoder = png::Encoder::new(std::fs::File::create(path)?, SIDE as u32, SIDE as u32);
        encoder.set_color(png::ColorType::Rgb);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&bytes).and_then(|()| writer.finish())
    };
    write().map_err(|error| format!("cannot write {}: {error}", path.display()))
}
