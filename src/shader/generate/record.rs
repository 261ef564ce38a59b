//! The outputs of one vertex as a computed draw keeps them: whole variables, as words with no padding.

use super::boundary::word_count;
use crate::shader::ir::{Storage, VariableId};
use crate::shader::link::LinkedStage;

/// Stands in [`Record::captured_words`] for a word that transform feedback skips.
const GAP: u32 = u32::MAX;

/// Where the last stage before the rasteriser puts its outputs.
pub struct Record<'a> {
    stage: &'a LinkedStage,
    /// Each variable, with its first word.
    pub(super) variables: Vec<(VariableId, u32)>,
    pub words: u32,
}

impl<'a> Record<'a> {
    pub fn of(stage: &'a LinkedStage) -> Self {
        let mut record = Self { stage, variables: Vec::new(), words: 0 };
        let captures = stage.feedback.iter().flat_map(|feedback| &feedback.captures);
        for (id, variable) in (0..).map(VariableId).zip(&stage.shader.variables) {
            let is_needed = variable.usage.used || captures.clone().any(|c| c.variable == id);
            if variable.storage == Storage::Output && is_needed {
                record.variables.push((id, record.words));
                record.words += word_count(&variable.ty);
            }
        }
        record
    }

    pub(super) fn first_word(&self, id: VariableId) -> Option<u32> {
        self.variables.iter().find(|(variable, _)| *variable == id).map(|&(_, word)| word)
    }

    /// For each word that a vertex takes in a transform feedback buffer, the word of the record
    /// that goes there, or all ones if none does.
    pub fn captured_words(&self, buffer: usize) -> Vec<u32> {
        let Some(feedback) = &self.stage.feedback else { return Vec::new() };
        let mut table = vec![GAP; feedback.strides[buffer] as usize / 4];
        for capture in feedback.captures.iter().filter(|c| c.buffer as usize == buffer) {
            let Some(first) = self.first_word(capture.variable) else { continue };
            let words = (first + capture.first_word..).take(capture.words as usize);
            let places = table.iter_mut().skip(capture.offset as usize / 4);
            places.zip(words).for_each(|(place, word)| *place = word);
        }
        table
    }
}
