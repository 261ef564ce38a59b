//! Debug messages: filters, groups, the log and the callback.

use std::collections::VecDeque;

use crate::client::Callback;
use crate::gl::{ErrorCode, GlEnum, Setup};
use crate::{enums, log};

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

    pub fn header(&self) -> [u32; 4] {
        [self.source.to_gl(), self.kind.to_gl(), self.id, self.severity.to_gl()]
    }
}

/// The source, type, id and severity that a `glDebugMessageControl` named. `None` matches all.
type Pattern = [Option<u32>; 4];

#[derive(Clone, Default)]
pub struct Group {
    /// The last rule that matches decides.
    pub rules: Vec<(Pattern, bool)>,
    /// What leaving the group says.
    pub farewell: Option<Message>,
}

impl State {
    pub fn send(&mut self, message: Message) {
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

    /// Says, once in each context, that the program has taken a slow path.
    #[cold]
    pub fn slow_path(&mut self, text: &'static str) {
        if !self.slow_paths.contains(&text) {
            self.slow_paths.push(text);
            log::info!("slow path: {text}");
            let id = self.slow_paths.len() as u32;
            self.send(Message::new(Source::Api, Kind::Performance, id, Severity::Medium, text));
        }
    }

    /// Passes the log of a failed compile or link to the debug output.
    pub fn report_compiler_log(&mut self, text: &str) {
        self.send(Message::new(Source::Compiler, Kind::Error, 1, Severity::High, text));
    }

    pub fn pointer(&self, name: u32) -> Option<usize> {
        match name {
            enums::DEBUG_CALLBACK_FUNCTION => Some(self.callback.address()),
            enums::DEBUG_CALLBACK_USER_PARAM => Some(self.user_parameter),
            _ => None,
        }
    }
}

pub const MAX_MESSAGE_LENGTH: usize = 4096;

pub const MAX_LOGGED_MESSAGES: usize = 64;

pub struct State {
    pub error: Option<ErrorCode>,
    pub reset_reported: bool,
    pub output: bool,
    pub synchronous: bool,
    pub callback: Callback,
    pub user_parameter: usize,
    pub log: VecDeque<Message>,
    /// Never empty: the first is the default group.
    pub groups: Vec<Group>,
    slow_paths: Vec<&'static str>,
}

impl State {
    pub fn new(setup: &Setup) -> Self {
        Self {
            error: None,
            reset_reported: false,
            output: setup.description.debug,
            synchronous: false,
            callback: Callback::default(),
            user_parameter: 0,
            log: VecDeque::new(),
            groups: vec![Group::default()],
            slow_paths: Vec::new(),
        }
    }
}
