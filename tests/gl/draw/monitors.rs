//! `AMD_performance_monitor`.

use crate::support::*;

fn counter_named(wanted: &[u8]) -> u32 {
    let is_it = |&counter: &u32| {
        let (mut name, mut length) = ([0u8; 32], 0);
        unsafe {
            glGetPerfMonitorCounterStringAMD(0, counter, 32, &mut length, name.as_mut_ptr().cast())
        };
        expect_error(NO_ERROR);
        name[..length as usize] == *wanted
    };
    (0..u32::MAX).find(is_it).unwrap()
}

fn data(monitor: u32, parameter: u32) -> Vec<u32> {
    let (mut words, mut bytes) = ([0; 16], 0);
    unsafe {
        glGetPerfMonitorCounterDataAMD(monitor, parameter, 64, words.as_mut_ptr(), &mut bytes)
    };
    words[..bytes as usize / 4].to_vec()
}

#[test]
fn a_monitor_counts_only_what_its_session_did() {
    let _gl = Gl::compatibility();
    let (monitor, mut passes) = (generate(glGenPerfMonitorsAMD), counter_named(b"passes"));
    draw_quad();
    unsafe {
        glSelectPerfMonitorCountersAMD(monitor, 1, 0, 1, &mut passes);
        glBeginPerfMonitorAMD(monitor);
        glBeginPerfMonitorAMD(monitor);
        expect_error(INVALID_OPERATION);
        assert_eq!(data(monitor, PERFMON_RESULT_AVAILABLE_AMD), [0]);
        draw_quad();
        glFlush();
        draw_quad();
        glEndPerfMonitorAMD(monitor);
    }
    draw_quad();
    assert_eq!(data(monitor, PERFMON_RESULT_SIZE_AMD), [16]);
    assert_eq!(data(monitor, PERFMON_RESULT_AMD), [0, passes, 2, 0]);
    unsafe { glSelectPerfMonitorCountersAMD(monitor, 0, 0, 1, &mut passes) };
    assert_eq!(data(monitor, PERFMON_RESULT_AVAILABLE_AMD), [0]);
}
