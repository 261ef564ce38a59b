//! Debug messages: filters, groups, the log and the callback.

use super::{MAX_GROUPS, MAX_LOGGED_MESSAGES, MAX_MESSAGE_LENGTH, State};
use crate::client::{Callback, In, Out};
use crate::enums::DONT_CARE;
use crate::gl::{Context, Features, GlEnum, GlResult};

gl_enum! {
    pub enum Source {
        Api = DEBUG_SOURCE_API,
        WindowSystem = DEBUG_SOURCE_WINDOW_SYSTEM,
        Compiler = DEBUG_SOURCE_SHADER_COMPILER,
        ThirdParty = DEBUG_SOURCE_THIRD_PARTY,
        Application = DEBUG_SOURCE_APPLICATION,
        Other = DEBUG_SOURCE_OTHER,
    }

    pub enum Kind {
        Error = DEBUG_TYPE_ERROR,
        Deprecated = DEBUG_TYPE_DEPRECATED_BEHAVIOR,
        Undefined = DEBUG_TYPE_UNDEFINED_BEHAVIOR,
        Portability = DEBUG_TYPE_PORTABILITY,
        Performance = DEBUG_TYPE_PERFORMANCE,
        Other = DEBUG_TYPE_OTHER,
        Marker = DEBUG_TYPE_MARKER,
        PushGroup = DEBUG_TYPE_PUSH_GROUP,
        PopGroup = DEBUG_TYPE_POP_GROUP,
    }

    pub enum Severity {
        High = DEBUG_SEVERITY_HIGH,
        Medium = DEBUG_SEVERITY_MEDIUM,
        Low = DEBUG_SEVERITY_LOW,
        Notification = DEBUG_SEVERITY_NOTIFICATION,
    }
}

#[derive(Clone)]
pub struct Message {
    source: Source,
    kind: Kind,
    id: u32,
    severity: Severity,
    pub text: Vec<u8>,
}

impl Message {
    pub fn new(
        source: Source,
        kind: Kind,
        id: u32,
        severity: Severity,
        text: impl Into<Vec<u8>>,
    ) -> Self {
        let mut text = text.into();
        text.truncate(MAX_MESSAGE_LENGTH - 1);
        Self { source, kind, id, severity, text }
    }

    fn header(&self) -> [u32; 4] {
        [self.source.to_gl(), self.kind.to_gl(), self.id, self.severity.to_gl()]
    }
}

/// The source, type, id and severity that a `glDebugMessageControl` named. `None` matches all.
type Pattern = [Option<u32>; 4];

#[derive(Clone, Default)]
pub struct Group {
    /// The last rule that matches decides.
    rules: Vec<(Pattern, bool)>,
    /// What leaving the group says.
    farewell: Option<Message>,
}

impl State {
    pub(super) fn send(&mut self, message: Message) {
        let header = message.header();
        let matches =
            |pattern: &Pattern| pattern.iter().zip(header).all(|(p, h)| p.is_none_or(|p| p == h));
        let rules = self.groups.last().into_iter().flat_map(|group| &group.rules);
        let rule = rules.rev().find(|(pattern, _)| matches(pattern));
        if !self.output || !rule.map_or(message.severity != Severity::Low, |(_, on)| *on) {
            return;
        }
        if self.callback.address() != 0 {
            self.callback.call(header, &message.text, self.user_parameter);
        } else if self.log.len() < MAX_LOGGED_MESSAGES {
            self.log.push_back(message);
        }
    }
}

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
        let source = filter::<Source>(source, &self.features)?;
        let kind = filter::<Kind>(kind, &self.features)?;
        let severity = filter::<Severity>(severity, &self.features)?;
        let identified = source.is_some() && kind.is_some() && severity.is_none();
        ensure!(
            count == 0 || identified,
            InvalidOperation,
            "ids need a source and a type, and no severity"
        );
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
        ensure!(
            self.debug.groups.len() < MAX_GROUPS,
            StackOverflow,
            "debug groups nest too deeply"
        );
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
