//! What a player's settings do to each frame on its way to a window: `--max-fps` and `--gamma`.

use crate::config::settings;
use crate::enums;
use crate::format::InternalFormat;
use crate::gl::{self, GlResult, Recoloring};
use crate::gpu::{Image, ImageDescription, Recorder};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// Spaces frames evenly.
#[derive(Default)]
pub struct Pacer {
    /// When the next frame is due.
    due: Option<Instant>,
}

impl Pacer {
    /// Sleeps until the next frame is due, if there is a limit.
    pub fn wait(&mut self) {
        if let Some(rate) = settings().max_fps {
            std::thread::sleep(self.advance(Instant::now(), Duration::from_secs_f32(rate.recip())));
        }
    }

    /// How long a frame that is ready at `now` must wait. Times count from when the last frame was due,
    /// so that oversleeping does not add up; but a late frame is never followed by an early one.
    fn advance(&mut self, now: Instant, period: Duration) -> Duration {
        let shown = self.due.map_or(now, |due| due.max(now));
        self.due = Some(shown + period);
        shown - now
    }
}

/// Corrects a copy of each frame, so that the program reads back what it drew. It draws with a
/// recorder of its own, which leaves the context's state alone.
#[derive(Default)]
pub struct Gamma {
    recorder: Option<Recorder>,
    /// The resolved frame, and the corrected one.
    images: [Option<Arc<Image>>; 2],
}

impl Gamma {
    /// The picture to show in place of `frame`, if a gamma is set. It flushes `recorder`.
    pub fn correct(
        &mut self,
        recorder: &mut Recorder,
        frame: &Arc<Image>,
    ) -> GlResult<Option<Arc<Image>>> {
        let Some(gamma) = settings().gamma.filter(|gamma| *gamma != 1.0) else { return Ok(None) };
        let (device, plain) =
            (recorder.device(), ImageDescription { samples: 1, ..*frame.description() });
        let mut image = |index: usize| -> GlResult<Arc<Image>> {
            let reusable = self.images[index].take().filter(|image| *image.description() == plain);
            let image = reusable.map_or_else(|| Image::new(device, &plain), Ok)?;
            Ok(self.images[index].insert(image).clone())
        };
        let (mut source, corrected) = (frame.clone(), image(1)?);
        if frame.description().samples > 1 {
            source = image(0)?;
            recorder.resolve_image(frame, &frame.level_region(0), &source, 0, [0; 3])?;
        }
        recorder.flush()?;
        let own = self.recorder.take().map_or_else(|| Recorder::new(device), Ok)?;
        let own = self.recorder.insert(own);
        let Some(internal) = InternalFormat::get(enums::RGBA8) else { return Ok(None) };
        Recoloring::gamma(&source, gamma)
            .draw(own, &gl::Surface::whole(corrected.clone(), internal))?;
        own.flush()?;
        Ok(Some(corrected))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn frames_are_a_period_apart_and_never_catch_up() {
        let (mut pacer, start) = (Pacer::default(), Instant::now());
        let mut wait = |ready| {
            let period = Duration::from_millis(10);
            pacer.advance(start + Duration::from_millis(ready), period).as_millis()
        };
        assert_eq!([wait(0), wait(3), wait(18), wait(75), wait(76)], [0, 7, 2, 0, 9]);
    }
}
