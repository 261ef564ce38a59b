//! Frame times and the work in each frame, for `--stats`, `--stats-csv` and `--hud`.

use super::hud::Hud;
use crate::config::settings;
use crate::gpu::{Counters, Image, Recorder};
use parking_lot::Mutex;
use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::fs::File;
use std::io::Write as _;
use std::sync::Arc;
use std::time::{Duration, Instant};

const COLUMNS: [&str; 7] =
    ["draws", "passes", "barriers", "submits", "uploads", "waits", "compiles"];
/// Frame times are counted in buckets that are 1% apart, so a long run takes no more memory.
const BUCKET_RATIO: f64 = 1.01;

type Work = [u64; COLUMNS.len()];

fn work(counters: Counters) -> Work {
    let Counters { draws, passes, barriers, submits, uploads, waits, pipeline_compiles, .. } =
        counters;
    [draws, passes, barriers, submits, uploads, waits, pipeline_compiles]
}

/// Measures one surface's frames.
#[derive(Default)]
pub struct Meter {
    last_swap: Option<(Instant, Work)>,
    hud: Option<Hud>,
}

impl Meter {
    pub fn if_wanted() -> Option<Self> {
        let settings = settings();
        let hud = settings.hud.then(Hud::default);
        (settings.stats || settings.stats_csv.is_some() || settings.hud)
            .then_some(Self { last_swap: None, hud })
    }

    /// Records the frame that ends now. With `--hud`, returns the picture to show in place of `image`.
    pub fn end_frame(&mut self, recorder: &mut Recorder, image: &Arc<Image>) -> Option<Arc<Image>> {
        let (now, done) = (Instant::now(), work(recorder.counters()));
        let (before, done_before) = self.last_swap.replace((now, done))?;
        let time = now - before;
        let in_frame =
            std::array::from_fn(|column| done[column].saturating_sub(done_before[column]));
        TOTALS.lock().get_or_insert_with(Totals::start).add(time, in_frame);
        self.hud.as_mut()?.draw(recorder, image, time).ok()
    }
}

/// Every frame of the process.
#[derive(Default)]
struct Totals {
    frames: u64,
    time: Duration,
    slowest: Duration,
    buckets: BTreeMap<u16, u64>,
    work: Work,
    csv: Option<File>,
    process: u32,
}

static TOTALS: Mutex<Option<Totals>> = Mutex::new(None);

extern "C" fn report_at_exit() {
    // Another thread may be drawing, and the child of a fork has drawn nothing itself.
    let totals = TOTALS.try_lock_for(Duration::from_millis(100));
    if let Some(totals) = totals
        .as_deref()
        .and_then(Option::as_ref)
        .filter(|totals| totals.process == std::process::id())
    {
        crate::os::write_log(&totals.report());
    }
}

impl Totals {
    fn start() -> Self {
        if settings().stats {
            crate::os::at_exit(report_at_exit);
        }
        let csv = settings().stats_csv.as_ref().and_then(|path| {
            let header = format!("frame,milliseconds,{}\n", COLUMNS.join(","));
            let file = File::create(path)
                .and_then(|mut file| file.write_all(header.as_bytes()).map(|()| file));
            file.inspect_err(|error| crate::log::error!("cannot write {}: {error}", path.display()))
                .ok()
        });
        Self { csv, process: std::process::id(), ..Self::default() }
    }

    fn add(&mut self, time: Duration, work: Work) {
        self.frames += 1;
        self.time += time;
        self.slowest = self.slowest.max(time);
        *self
            .buckets
            .entry((time.as_nanos() as f64).log(BUCKET_RATIO).round() as u16)
            .or_default() += 1;
        self.work.iter_mut().zip(work).for_each(|(total, count)| *total += count);
        if let Some(csv) = &mut self.csv {
            let counts = work.map(|count| count.to_string()).join(",");
            // One write a frame, so that a killed program loses no row.
            let row = format!("{},{:.3},{counts}\n", self.frames, time.as_secs_f64() * 1e3);
            if let Err(error) = csv.write_all(row.as_bytes()) {
                crate::log::error!("the frame statistics end here: {error}");
                self.csv = None;
            }
        }
    }

    /// The time in milliseconds that `percent` of the frames do not exceed.
    fn percentile(&self, percent: u64) -> f64 {
        let (rank, mut seen) = ((self.frames * percent).div_ceil(100), 0);
        let bucket = self.buckets.iter().find(|(_, frames)| {
            seen += **frames;
            seen >= rank
        });
        bucket.map_or(0.0, |(bucket, _)| BUCKET_RATIO.powi((*bucket).into()) / 1e6)
    }

    fn report(&self) -> String {
        let (frames, seconds) = (self.frames as f64, self.time.as_secs_f64());
        let mut text = format!(
            "tachylite: {frames} frames in {seconds:.2} s, {:.1} a second\n",
            frames / seconds
        );
        text += "tachylite: frame time in ms:";
        for percent in [50, 90, 99] {
            _ = write!(text, " p{percent} {:.2},", self.percentile(percent));
        }
        _ = writeln!(text, " slowest {:.2}", self.slowest.as_secs_f64() * 1e3);
        let means = COLUMNS
            .iter()
            .zip(self.work)
            .map(|(name, total)| format!("{:.2} {name}", total as f64 / frames));
        _ = writeln!(text, "tachylite: per frame: {}", means.collect::<Vec<_>>().join(", "));
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_are_within_a_hundredth() {
        let mut totals = Totals::default();
        for milliseconds in 1..=200 {
            totals.add(Duration::from_millis(milliseconds), [3, 0, 0, 0, 0, 0, 0]);
        }
        for (percent, expected) in [(50, 100.0), (90, 180.0), (99, 198.0)] {
            assert!((totals.percentile(percent) / expected - 1.0).abs() < 0.01, "p{percent}");
        }
        assert!(totals.report().contains("3.00 draws"));
    }
}
