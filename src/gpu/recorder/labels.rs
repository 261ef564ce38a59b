//! Labels for Vulkan debuggers, through `VK_EXT_debug_utils`. Without it they do nothing.

use super::Recorder;
use ash::vk;
use std::ffi::{CStr, CString};

/// Up to its first zero byte, and as UTF-8, which Vulkan requires.
pub fn label_text(text: &[u8]) -> CString {
    let text = text.split(|&byte| byte == 0).next().unwrap_or_default();
    CString::new(String::from_utf8_lossy(text).into_owned()).unwrap_or_default()
}

fn label(text: &CStr) -> vk::DebugUtilsLabelEXT<'_> {
    vk::DebugUtilsLabelEXT::default().label_name(text)
}

impl Recorder {
    /// Marks a place.
    pub fn insert_label(&mut self, text: &[u8]) {
        if let Some(debug) = &self.device.extensions.debug {
            let commands = self.commands();
            // SAFETY: the command buffer is recording.
            unsafe { debug.cmd_insert_debug_utils_label(commands, &label(&label_text(text))) };
            self.batch.command_count += 1;
        }
    }

    /// Opens a region, which lasts across submits until `end_label`.
    pub fn begin_label(&mut self, text: &[u8]) {
        if let Some(debug) = &self.device.extensions.debug {
            let (commands, text) = (self.commands(), label_text(text));
            // SAFETY: the command buffer is recording.
            unsafe { debug.cmd_begin_debug_utils_label(commands, &label(&text)) };
            self.batch.command_count += 1;
            self.labels.push(text);
        }
    }

    pub fn end_label(&mut self) {
        if let (Some(debug), Some(_)) = (&self.device.extensions.debug, self.labels.pop()) {
            let commands = self.commands();
            // SAFETY: the command buffer is recording, and has the region open.
            unsafe { debug.cmd_end_debug_utils_label(commands) };
        }
    }

    /// Contexts share the queue, so each command buffer must close the regions that it opens.
    pub(super) fn carry_over_labels(&self, finished: vk::CommandBuffer) {
        let Some(debug) = &self.device.extensions.debug else { return };
        for text in &self.labels {
            // SAFETY: both command buffers are recording, and the old one has every region open.
            unsafe {
                debug.cmd_end_debug_utils_label(finished);
                debug.cmd_begin_debug_utils_label(self.batch.main.commands, &label(text));
            }
        }
    }
}
