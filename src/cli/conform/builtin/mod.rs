//! The built-in suite. Each case draws with OpenGL ES 3.0, which every supported device has, and
//! is compared with a picture that the CPU computes from the specification.

mod comparison;
mod formats;
mod fragments;
mod functions;
mod raster;
mod sampling;
mod scene;
mod synchronization;

use comparison::Comparison;
use std::path::Path;
use tachylite::abi::probe::Probe;
use tachylite::enums;

type Outcome<T = Comparison> = Result<T, String>;
type Draw = dyn Fn(&Probe) -> Outcome;

pub struct Case {
    pub name: String,
    draw: Box<Draw>,
}

pub fn cases() -> Vec<Case> {
    [
        functions::cases,
        formats::cases,
        sampling::cases,
        raster::cases,
        fragments::cases,
        synchronization::cases,
    ]
    .into_iter()
    .flat_map(|cases| cases())
    .collect()
}

/// A shaded triangle in perspective, which needs only ES 2.0.
pub fn test_picture() -> Outcome {
    raster::interpolation(&Probe::new(2).ok_or("a context cannot be made")?)
}

impl Case {
    fn new(feature: &str, name: &str, draw: impl Fn(&Probe) -> Outcome + 'static) -> Self {
        Self { name: format!("{feature}@{}", name.to_lowercase()), draw: Box::new(draw) }
    }

    /// `None` if the device lacks ES 3.0. A wrong picture is saved in `pictures`.
    pub fn run(&self, pictures: Option<&Path>) -> Option<Outcome<()>> {
        let Some(gl) = Probe::new(3) else {
            return Probe::new(2).is_none().then(|| Err("a context cannot be made".to_owned()));
        };
        let check = || {
            let comparison = (self.draw)(&gl)?;
            match gl.error() {
                enums::NO_ERROR => comparison.check().inspect_err(|_| {
                    pictures.into_iter().for_each(|folder| comparison.save_all(folder))
                }),
                error => Err(format!("GL gave {}", enums::name(error))),
            }
        };
        Some(check())
    }
}
