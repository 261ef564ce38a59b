//! `GLX_OML_sync_control`.

use super::{Bool, RawDisplay, Xid, open, settle};
use crate::abi::boundary::Place;
use crate::winsys::glx::Counts;

fn store(counts: Counts, time: Place<u64>, blank: Place<u64>, swaps: Place<u64>) -> Bool {
    time.store(counts.moment.time);
    blank.store(counts.moment.number);
    swaps.store(counts.swaps);
    1
}

entry_points! {
    through |function, body| settle(display, function, body);

    fn glXGetSyncValuesOML(display: RawDisplay, drawable: Xid, time: Place<u64>, blank: Place<u64>, swaps: Place<u64>) -> Bool {
        Ok(store(open(display)?.wait_for_blank(drawable as u32, [0; 3])?, time, blank, swaps))
    }

    fn glXGetMscRateOML(display: RawDisplay, drawable: Xid, numerator: Place<i32>, denominator: Place<i32>) -> Bool {
        let [blanks, seconds] = open(display)?.blank_rate(drawable as u32)?;
        numerator.store(blanks);
        denominator.store(seconds);
        Ok(1)
    }

    fn glXSwapBuffersMscOML(display: RawDisplay, drawable: Xid, target: i64, divisor: i64, remainder: i64) -> i64 {
        let swapped = open(display)?.swap_at_blank(drawable as u32, [target, divisor, remainder]);
        Ok(swapped.map_or(-1, |number| number as i64))
    }

    fn glXWaitForMscOML(
        display: RawDisplay, drawable: Xid, target: i64, divisor: i64, remainder: i64,
        time: Place<u64>, blank: Place<u64>, swaps: Place<u64>,
    ) -> Bool {
        Ok(store(open(display)?.wait_for_blank(drawable as u32, [target, divisor, remainder])?, time, blank, swaps))
    }

    fn glXWaitForSbcOML(display: RawDisplay, drawable: Xid, target: i64, time: Place<u64>, blank: Place<u64>, swaps: Place<u64>) -> Bool {
        Ok(store(open(display)?.wait_for_swap(drawable as u32, target)?, time, blank, swaps))
    }
}
