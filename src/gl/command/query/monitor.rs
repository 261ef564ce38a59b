//! `AMD_performance_monitor`.
//!
//! Passes and barriers are counted only when they are submitted, so a session flushes at both ends.
//! Its result is then known at once.

use crate::client::{In, Out};
use crate::enums::*;
use crate::gl::argument::Text;
use crate::gl::state::query::{COUNTERS, Monitor};
use crate::gl::{Context, GlError, GlResult, Names, at};

const GROUP_NAME: &str = "Vulkan";

fn check_group(group: u32) -> GlResult {
    ensure!(group == 0, InvalidValue, "the only group of counters is 0");
    Ok(())
}

fn counter_name(group: u32, counter: u32) -> GlResult<&'static str> {
    check_group(group)?;
    Ok(at(&COUNTERS, counter)?.0)
}

fn find(monitors: &mut Names<Monitor>, name: u32) -> GlResult<&mut Monitor> {
    monitors.get_mut(name).ok_or_else(|| error!(InvalidValue, "{name} is not a monitor"))
}

impl Context {
    #[doc(alias = "glGetPerfMonitorGroupsAMD")]
    pub fn get_monitor_groups(&self, count: Out<i32>, capacity: usize, groups: Out<u32>) {
        count.write(1);
        groups.write_slice(&[0][..capacity.min(1)]);
    }

    #[doc(alias = "glGetPerfMonitorCountersAMD")]
    pub fn get_monitor_counters(
        &self,
        group: u32,
        count: Out<i32>,
        most_active: Out<i32>,
        capacity: usize,
        counters: Out<u32>,
    ) -> GlResult {
        check_group(group)?;
        count.write(COUNTERS.len() as i32);
        most_active.write(COUNTERS.len() as i32);
        (0..COUNTERS.len().min(capacity)).for_each(|number| counters.set(number, number as u32));
        Ok(())
    }

    #[doc(alias = "glGetPerfMonitorGroupStringAMD")]
    pub fn get_monitor_group_name(&self, group: u32, text: Text) -> GlResult {
        check_group(group)?;
        text.write_or_measure(GROUP_NAME.as_bytes())
    }

    #[doc(alias = "glGetPerfMonitorCounterStringAMD")]
    pub fn get_monitor_counter_name(&self, group: u32, counter: u32, text: Text) -> GlResult {
        text.write_or_measure(counter_name(group, counter)?.as_bytes())
    }

    #[doc(alias = "glGetPerfMonitorCounterInfoAMD")]
    pub fn get_monitor_counter_info(
        &self,
        group: u32,
        counter: u32,
        parameter: u32,
        data: Out<u8>,
    ) -> GlResult {
        counter_name(group, counter)?;
        match parameter {
            COUNTER_TYPE_AMD => data.cast().write(UNSIGNED_INT64_AMD),
            COUNTER_RANGE_AMD => data.cast().write([0, u64::MAX]),
            _ => return Err(GlError::bad_enum(parameter, "parameter of a counter")),
        }
        Ok(())
    }

    #[doc(alias = "glGenPerfMonitorsAMD")]
    pub fn generate_monitors(&mut self, count: usize, names: Out<u32>) {
        self.queries.monitors.create(count, names, |_| Monitor::default());
    }

    #[doc(alias = "glDeletePerfMonitorsAMD")]
    pub fn delete_monitors(&mut self, count: usize, names: Out<u32>) -> GlResult {
        let (names, monitors) = (read_list(names, count)?, &mut self.queries.monitors);
        names.iter().try_for_each(|&name| find(monitors, name).map(drop))?;
        names.iter().for_each(|&name| drop(monitors.remove(name)));
        Ok(())
    }

    #[doc(alias = "glSelectPerfMonitorCountersAMD")]
    pub fn select_monitor_counters(
        &mut self,
        name: u32,
        enable: bool,
        group: u32,
        count: usize,
        counters: Out<u32>,
    ) -> GlResult {
        let monitor = find(&mut self.queries.monitors, name)?;
        check_group(group)?;
        let mut mask = 0;
        for counter in read_list(counters, count)? {
            counter_name(group, counter)?;
            mask |= 1 << counter;
        }
        monitor.selected = if enable { monitor.selected | mask } else { monitor.selected & !mask };
        monitor.result = None;
        Ok(())
    }

    #[doc(alias = "glBeginPerfMonitorAMD")]
    pub fn begin_monitor(&mut self, name: u32) -> GlResult {
        let is_nested = self.queries.monitors.objects().any(|monitor| monitor.start.is_some());
        let monitor = find(&mut self.queries.monitors, name)?;
        ensure!(!is_nested, InvalidOperation, "a monitor is already active");
        self.recorder.flush()?;
        (monitor.start, monitor.result) = (Some(self.recorder.counters()), None);
        Ok(())
    }

    #[doc(alias = "glEndPerfMonitorAMD")]
    pub fn end_monitor(&mut self, name: u32) -> GlResult {
        let monitor = find(&mut self.queries.monitors, name)?;
        let Some(start) = monitor.start else { bail!(InvalidOperation, "{name} is not active") };
        let flushed = self.recorder.flush();
        monitor.end(&start, &self.recorder.counters());
        Ok(flushed?)
    }

    #[doc(alias = "glGetPerfMonitorCounterDataAMD")]
    pub fn get_monitor_data(
        &mut self,
        name: u32,
        parameter: u32,
        capacity: usize,
        data: Out<u32>,
        written: Out<i32>,
    ) -> GlResult {
        let result = find(&mut self.queries.monitors, name)?.result.as_deref();
        ensure!(!data.is_null(), InvalidOperation, "there is no room for the data");
        let words = match parameter {
            PERFMON_RESULT_AVAILABLE_AMD => &[result.is_some().into()],
            PERFMON_RESULT_SIZE_AMD => &[result.map_or(0, size_of_val) as u32],
            PERFMON_RESULT_AMD => result.unwrap_or(&[0]),
            _ => return Err(GlError::bad_enum(parameter, "parameter of a monitor")),
        };
        let words = &words[..words.len().min(capacity / 4)];
        data.write_slice(words);
        written.write(size_of_val(words) as i32);
        Ok(())
    }
}

/// The extension declares the lists that it only reads without `const`.
fn read_list(list: Out<u32>, count: usize) -> GlResult<Vec<u32>> {
    Ok(In::from(list).slice(count)?.into_owned())
}
