//! Labels for Vulkan debuggers, through `VK_EXT_debug_utils`. Without it they do nothing.

use super::Recorder;
use crate::gpu::plan::Command;
use std::ffi::CString;

/// Up to its first zero byte, and as UTF-8, which Vulkan requires.
pub fn label_text(text: &[u8]) -> CString {
    let text = text.split(|&byte| byte == 0).next().unwrap_or_default();
    CString::new(String::from_utf8_lossy(text).into_owned()).unwrap_or_default()
}

impl Recorder {
    /// The text's position in the plan.
    fn plan_label(&mut self, text: CString) -> usize {
        self.plan.labels.push(text);
        self.plan.labels.len() - 1
    }

    /// Marks a place.
    pub fn insert_label(&mut self, text: &[u8]) {
        if self.device.extensions.debug.is_some() && self.submit_if_large().is_ok() {
            let index = self.plan_label(label_text(text));
            self.push_anywhere(Command::InsertLabel { index });
        }
    }

    /// Opens a region, which lasts across submits until `end_label`.
    pub fn begin_label(&mut self, text: &[u8]) {
        if self.device.extensions.debug.is_some() {
            _ = self.submit_if_large();
            let index = self.plan_label(label_text(text));
            self.push_anywhere(Command::BeginLabel { index });
            self.labels.push(label_text(text));
        }
    }

    pub fn end_label(&mut self) {
        if self.labels.pop().is_some() {
            self.push_anywhere(Command::EndLabel);
        }
    }

    /// Contexts share the queue, so each command buffer must close the regions that it opens.
    pub(super) fn suspend_labels(&mut self) {
        for _ in 0..self.labels.len() {
            self.push_anywhere(Command::EndLabel);
        }
    }

    pub(super) fn resume_labels(&mut self) {
        self.resumed_labels = self.labels.len();
        for text in self.labels.clone() {
            let index = self.plan_label(text);
            self.push_anywhere(Command::BeginLabel { index });
        }
    }
}
