//! The commands that filter, insert and fetch debug messages.

use super::MAX_GROUPS;
use crate::client::{Callback, In, Out};
use crate::enums::DONT_CARE;
use crate::gl::state::debug::{Group, Kind, MAX_MESSAGE_LENGTH, Message, Severity, Source};
use crate::gl::{Context, Features, GlEnum, GlResult};

fn filter<E: GlEnum>(value: u32, features: &Features) -> GlResult<Option<u32>> {
    if value == DONT_CARE { Ok(None) } else { E::parse(value, features).map(|_| Some(value)) }
}

/// The text of a message from the program.
fn program_text(source: Source, length: i32, text: &In<u8>) -> GlResult<&[u8]> {
    let from_outside = matches!(source, Source::Application | Source::ThirdParty);
    ensure!(from_outside, InvalidEnum, "only GL itself may use that source");
    let fits = |length: usize| length < MAX_MESSAGE_LENGTH;
    let text =
        if fits(length.max(0) as usize) { Some(text.string_of_length(length)?) } else { None };
    text.filter(|text| fits(text.len()))
        .ok_or_else(|| error!(InvalidValue, "the message is too long"))
}

impl Context {
    #[doc(alias = "glDebugMessageCallback")]
    pub fn debug_callback(&mut self, callback: Callback, user_parameter: In<u8>) {
        self.debug.callback = callback;
        self.debug.user_parameter = user_parameter.address();
    }

    #[doc(alias = "glDebugMessageControl")]
    pub fn debug_control(
        &mut self,
        source: u32,
        kind: u32,
        severity: u32,
        count: usize,
        ids: In<u32>,
        enabled: bool,
    ) -> GlResult {
        let source = filter::<Source>(source, &self.setup.features)?;
        let kind = filter::<Kind>(kind, &self.setup.features)?;
        let severity = filter::<Severity>(severity, &self.setup.features)?;
        let identified = source.is_some() && kind.is_some() && severity.is_none();
        let is_specific = count == 0 || identified;
        ensure!(is_specific, InvalidOperation, "ids need a source and a type, and no severity");
        let ids: Vec<_> = ids.slice(count)?.iter().copied().map(Some).collect();
        let Some(Group { rules, .. }) = self.debug.groups.last_mut() else { return Ok(()) };
        for id in if count == 0 { vec![None] } else { ids } {
            let pattern = [source, kind, id, severity];
            rules.retain(|(earlier, _)| *earlier != pattern);
            rules.push((pattern, enabled));
        }
        Ok(())
    }

    #[doc(alias = "glDebugMessageInsert")]
    pub fn debug_insert(
        &mut self,
        source: Source,
        kind: Kind,
        id: u32,
        severity: Severity,
        length: i32,
        text: In<u8>,
    ) -> GlResult {
        let text = program_text(source, length, &text)?;
        self.recorder.insert_label(text);
        self.debug.send(Message::new(source, kind, id, severity, text));
        Ok(())
    }

    #[doc(alias = "glPushDebugGroup")]
    pub fn push_debug_group(
        &mut self,
        source: Source,
        id: u32,
        length: i32,
        text: In<u8>,
    ) -> GlResult {
        let text = program_text(source, length, &text)?;
        let has_room = self.debug.groups.len() < MAX_GROUPS;
        ensure!(has_room, StackOverflow, "debug groups nest too deeply");
        let message = |kind| Message::new(source, kind, id, Severity::Notification, text);
        let rules = self.debug.groups.last().map(|group| group.rules.clone()).unwrap_or_default();
        self.recorder.begin_label(text);
        self.debug.send(message(Kind::PushGroup));
        self.debug.groups.push(Group { rules, farewell: Some(message(Kind::PopGroup)) });
        Ok(())
    }

    #[doc(alias = "glPopDebugGroup")]
    pub fn pop_debug_group(&mut self) -> GlResult {
        ensure!(self.debug.groups.len() > 1, StackUnderflow, "no debug group is open");
        self.recorder.end_label();
        if let Some(farewell) = self.debug.groups.pop().and_then(|group| group.farewell) {
            self.debug.send(farewell);
        }
        Ok(())
    }

    #[doc(alias = "glGetDebugMessageLog")]
    pub fn debug_log(
        &mut self,
        count: usize,
        capacity: i32,
        sources: Out<u32>,
        kinds: Out<u32>,
        ids: Out<u32>,
        severities: Out<u32>,
        lengths: Out<i32>,
        texts: Out<u8>,
    ) -> GlResult<usize> {
        ensure!(capacity >= 0 || texts.is_null(), InvalidValue, "the buffer's size is negative");
        let (mut fetched, mut text) = (0, Vec::new());
        while fetched < count
            && let Some(message) = self.debug.log.front()
            && (texts.is_null() || text.len() + message.text.len() < capacity as usize)
        {
            for (list, value) in [sources, kinds, ids, severities].iter().zip(message.header()) {
                list.set(fetched, value);
            }
            lengths.set(fetched, message.text.len() as i32 + 1);
            text.extend(message.text.iter().chain(&[0]));
            self.debug.log.pop_front();
            fetched += 1;
        }
        texts.write_slice(&text);
        Ok(fetched)
    }
}
