//! Bytes to preprocessing tokens: comments, line ends and line continuations.

use super::token::{Kind, Symbols, Token};
use crate::shader::diagnostics::Failure;
use crate::shader::{Position, bounds};

pub struct Scanner<'a> {
    text: &'a [u8],
    offset: usize,
    line_start: usize,
    /// The position of the current line; its column is not kept up.
    pub position: Position,
    /// The path of an included text, whose lines all count as the physical line of the `#include`.
    pub path: Option<String>,
    /// Whether a backslash at the end of a `//` comment continues it.
    pub continues_comments: bool,
    /// Where a continued comment last swallowed a line.
    pub continued_comment: Option<Position>,
    spelling: String,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a [u8]) -> Scanner<'a> {
        Scanner {
            text: text.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(text),
            offset: 0,
            line_start: 0,
            position: Position { string: 0, line: 1, column: 1, physical_line: 1 },
            path: None,
            continues_comments: false,
            continued_comment: None,
            spelling: String::new(),
        }
    }

    fn here(&self) -> Position {
        Position { column: (self.offset - self.line_start) as u32 + 1, ..self.position }
    }

    /// The length of the line end at `offset`, or 0.
    fn newline_at(&self, offset: usize) -> usize {
        match self.text.get(offset..).unwrap_or_default() {
            [b'\r', b'\n', ..] | [b'\n', b'\r', ..] => 2,
            [b'\r' | b'\n', ..] => 1,
            _ => 0,
        }
    }

    fn start_line(&mut self, skipped: usize) {
        self.offset += skipped;
        self.line_start = self.offset;
        self.position.line = self.position.line.wrapping_add(1);
        self.position.physical_line += u32::from(self.path.is_none());
    }

    /// The next byte, after any line continuations.
    #[inline]
    fn peek(&mut self) -> Option<u8> {
        loop {
            let byte = *self.text.get(self.offset)?;
            if byte != b'\\' {
                return Some(byte);
            }
            match self.newline_at(self.offset + 1) {
                0 => return Some(byte),
                length => self.start_line(1 + length),
            }
        }
    }

    fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.offset += usize::from(found);
        found
    }

    fn skip_line_comment(&mut self) {
        loop {
            let rest = &self.text[self.offset..];
            let length =
                rest.iter().position(|byte| matches!(byte, b'\r' | b'\n')).unwrap_or(rest.len());
            self.offset += length;
            if !self.continues_comments || length == rest.len() || !rest[..length].ends_with(b"\\")
            {
                return;
            }
            self.continued_comment = Some(self.here());
            self.start_line(self.newline_at(self.offset));
        }
    }

    fn skip_block_comment(&mut self, start: Position) -> Result<(), Failure> {
        loop {
            match self.text.get(self.offset) {
                None => return Err(Failure::new(start, "this comment never ends")),
                Some(b'\r' | b'\n') => self.start_line(self.newline_at(self.offset)),
                Some(&byte) => {
                    self.offset += 1;
                    if byte == b'*' && self.eat(b'/') {
                        return Ok(());
                    }
                }
            }
        }
    }

    pub fn token(&mut self, symbols: &mut Symbols) -> Result<Token, Failure> {
        let mut follows_space = false;
        loop {
            let next = self.peek();
            let position = self.here();
            let token = |kind| Ok(Token { kind, position, follows_space, inert: false });
            let Some(byte) = next else { return token(Kind::End) };
            if matches!(byte, b'\r' | b'\n') {
                self.start_line(self.newline_at(self.offset));
                return token(Kind::Newline);
            }
            self.offset += 1;
            match byte {
                // Programs often count a string's terminator in its length.
                b' ' | b'\t' | 0x0B | 0x0C | 0 => {}
                b'/' if self.eat(b'/') => self.skip_line_comment(),
                b'/' if self.eat(b'*') => self.skip_block_comment(position)?,
                b'a'..=b'z' | b'A'..=b'Z' | b'_' => {
                    return token(Kind::Word(symbols.intern(self.spell(byte, position)?)));
                }
                b'0'..=b'9' | b'.'
                    if byte != b'.' || self.peek().is_some_and(|next| next.is_ascii_digit()) =>
                {
                    return token(Kind::Number(symbols.intern(self.spell(byte, position)?)));
                }
                _ => return token(self.mark(byte)),
            }
            follows_space = true;
        }
    }

    /// Reads the rest of the word or number that starts with `first`.
    fn spell(&mut self, first: u8, position: Position) -> Result<&str, Failure> {
        let number = !(first.is_ascii_alphabetic() || first == b'_');
        self.spelling.clear();
        self.spelling.push(first.into());
        while let Some(byte) = self.peek() {
            let continues = match byte {
                b'.' => number && self.spelling.bytes().all(|digit| digit.is_ascii_digit()),
                b'+' | b'-' => {
                    number
                        && self.spelling.ends_with(['e', 'E'])
                        && !self.spelling[1..].starts_with(['x', 'X'])
                }
                _ => byte.is_ascii_alphanumeric() || byte == b'_',
            };
            if !continues {
                break;
            }
            if self.spelling.len() == bounds::TOKEN_BYTES {
                return Err(Failure::limit(
                    position,
                    "characters in a name or number",
                    bounds::TOKEN_BYTES,
                ));
            }
            self.spelling.push(byte.into());
            self.offset += 1;
        }
        Ok(&self.spelling)
    }

    fn mark(&mut self, first: u8) -> Kind {
        if b"+-<>&|^#".contains(&first) && self.eat(first) {
            let assigns = matches!(first, b'<' | b'>') && self.eat(b'=');
            Kind::Mark([first, first, if assigns { b'=' } else { b' ' }])
        } else if b"+-*/%<>=!&|^".contains(&first) && self.eat(b'=') {
            Kind::Mark([first, b'=', b' '])
        } else {
            Kind::mark(first)
        }
    }

    /// Reads a `"path"` or a `<path>` if one comes next, and gives it with its opening mark.
    pub fn quoted_path(&mut self) -> Option<(u8, &'a [u8])> {
        let rest = &self.text[self.offset..];
        let start = rest.iter().position(|byte| !matches!(byte, b' ' | b'\t'))?;
        let close = match rest[start] {
            b'"' => b'"',
            b'<' => b'>',
            _ => return None,
        };
        let path = &rest[start + 1..];
        let length =
            path.iter().position(|&byte| byte == close || matches!(byte, b'\r' | b'\n'))?;
        (path[length] == close).then(|| {
            self.offset += start + length + 2;
            (rest[start], &path[..length])
        })
    }
}
