//! The built-in suite. A case draws with OpenGL ES 3.0, which every supported device has, unless it
//! says that it needs more. It is compared with a picture that the CPU computes from the specification.

mod comparison;
mod driver_faults;
mod formats;
mod fragments;
mod functions;
mod raster;
mod sampling;
mod scene;
mod synchronization;

use comparison::Comparison;
pub use driver_faults::known_fault;
use std::path::Path;
use tachylite::abi::probe::{Api, Probe};
use tachylite::enums;

type Outcome<T = Comparison> = Result<T, String>;
type Draw = dyn Fn(&Probe) -> Outcome;

pub struct Case {
    pub name: String,
    api: Api,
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
        driver_faults::cases,
    ]
    .into_iter()
    .flat_map(|cases| cases())
    .collect()
}

/// A shaded triangle in perspective, which needs only ES 2.0.
pub fn test_picture() -> Outcome {
    raster::interpolation(&Probe::new(Api::Es(2, 0)).ok_or("a context cannot be made")?)
}

impl Case {
    fn new(feature: &str, name: &str, draw: impl Fn(&Probe) -> Outcome + 'static) -> Self {
        Self {
            name: format!("{feature}@{}", name.to_lowercase()),
            api: Api::Es(3, 0),
            draw: Box::new(draw),
        }
    }

    /// `None` if the device lacks the case's API. A wrong picture is saved in `pictures`.
    pub fn run(&self, pictures: Option<&Path>) -> Option<Outcome<()>> {
        let Some(gl) = Probe::new(self.api) else {
            return Probe::new(Api::Es(2, 0))
                .is_none()
                .then(|| Err("a context cannot be made".to_owned()));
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
