//! Preprocessing tokens and the table of their spellings.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::shader::Position;

/// An interned spelling, numbered from 0 within one compile.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Symbol(pub u32);

#[derive(Default)]
pub struct Symbols {
    numbers: FxHashMap<Arc<str>, Symbol>,
    spellings: Vec<Arc<str>>,
}

impl Symbols {
    pub fn intern(&mut self, spelling: &str) -> Symbol {
        self.find(spelling).unwrap_or_else(|| {
            let symbol = Symbol(self.spellings.len() as u32);
            let spelling: Arc<str> = spelling.into();
            self.spellings.push(spelling.clone());
            self.numbers.insert(spelling, symbol);
            symbol
        })
    }

    pub fn find(&self, spelling: &str) -> Option<Symbol> {
        self.numbers.get(spelling).copied()
    }

    pub fn spelling(&self, symbol: Symbol) -> &Arc<str> {
        &self.spellings[symbol.0 as usize]
    }

    pub fn spellings(&self) -> &[Arc<str>] {
        &self.spellings
    }

    /// The text of a token, for pasting and for messages.
    pub fn spell(&self, kind: Kind) -> String {
        match kind {
            Kind::Word(symbol) | Kind::Number(symbol) => self.spelling(symbol).to_string(),
            Kind::Mark(mark) => mark
                .iter()
                .filter(|&&byte| byte != b' ')
                .flat_map(|byte| printable(*byte))
                .collect(),
            Kind::Newline | Kind::End | Kind::Release(_) => String::new(),
        }
    }
}

/// A byte as it may appear in a log: itself if it is printable ASCII, and escaped otherwise.
pub fn printable(byte: u8) -> impl Iterator<Item = char> {
    let plain = byte.is_ascii_graphic() || byte == b' ';
    let escaped = byte.escape_ascii().filter(move |_| !plain);
    plain.then_some(byte).into_iter().chain(escaped).map(char::from)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// An identifier or a keyword.
    Word(Symbol),
    Number(Symbol),
    /// An operator, a punctuation mark or a stray byte, padded with spaces.
    Mark([u8; 3]),
    Newline,
    End,
    /// Follows a macro's replacement while it is rescanned: past here the macro may expand again.
    Release(Symbol),
}

impl Kind {
    pub const fn mark(byte: u8) -> Kind {
        Kind::Mark([byte, b' ', b' '])
    }

    pub fn is(self, byte: u8) -> bool {
        self == Kind::mark(byte)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub position: Position,
    pub follows_space: bool,
    /// A macro's name met within its own replacement, which never expands.
    pub inert: bool,
}
