//! Tokens, read one ahead of the translator, so that text after `END` is never looked at.

use std::ops::RangeInclusive;

use super::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    Word(&'a str),
    Number(&'a str),
    Symbol(u8),
    /// `..`
    Range,
    End,
}

#[derive(Clone)]
pub struct Lexer<'a> {
    source: &'a [u8],
    pub token: Token<'a>,
    /// Where `token` starts.
    pub position: usize,
    next: usize,
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$'
}

impl<'a> Lexer<'a> {
    pub fn new(source: &'a [u8], header: &str) -> Result<Self> {
        let mut lexer = Lexer { source, token: Token::End, position: 0, next: header.len() };
        if !source.starts_with(header.as_bytes()) {
            return lexer.fail(format!("the program must start with `{header}`"));
        }
        lexer.advance()?;
        Ok(lexer)
    }

    pub fn fail<T>(&self, message: impl Into<String>) -> Result<T> {
        self.fail_at(self.position, message)
    }

    pub fn fail_at<T>(&self, position: usize, message: impl Into<String>) -> Result<T> {
        let lines = self.source[..position].split(|&byte| byte == b'\n');
        let (line, column) = lines.fold((0, 0), |(line, _), text| (line + 1, text.len() + 1));
        Err(Error { position, line, column, message: message.into() })
    }

    fn byte(&self, offset: usize) -> u8 {
        self.source.get(self.next + offset).copied().unwrap_or(0)
    }

    fn skip_while(&mut self, matches: fn(u8) -> bool) {
        self.next += self.source[self.next..].iter().take_while(|&&byte| matches(byte)).count();
    }

    fn text(&self) -> &'a str {
        std::str::from_utf8(&self.source[self.position..self.next]).unwrap_or_default()
    }

    pub fn advance(&mut self) -> Result<()> {
        self.skip_while(|byte| byte.is_ascii_whitespace());
        while self.byte(0) == b'#' {
            self.skip_while(|byte| byte != b'\n' && byte != b'\r');
            self.skip_while(|byte| byte.is_ascii_whitespace());
        }
        self.position = self.next;
        self.token = match (self.byte(0), self.byte(1)) {
            (0, _) => Token::End,
            (b'.', b'.') => {
                self.next += 2;
                Token::Range
            }
            // The texture targets `1D`, `2D` and `3D` are the only words that start with a digit.
            (b'0'..=b'9', second) | (b'.', second @ b'0'..=b'9') if second != b'D' => self.number(),
            (first, _) if is_word_byte(first) => {
                self.skip_while(is_word_byte);
                Token::Word(self.text())
            }
            (symbol, _) if b".,;=+-[]{}".contains(&symbol) => {
                self.next += 1;
                Token::Symbol(symbol)
            }
            (byte, _) => return self.fail(format!("unexpected `{}`", byte.escape_ascii())),
        };
        Ok(())
    }

    fn number(&mut self) -> Token<'a> {
        self.skip_while(|byte| byte.is_ascii_digit());
        if self.byte(0) == b'.' && self.byte(1) != b'.' {
            self.next += 1;
            self.skip_while(|byte| byte.is_ascii_digit());
        }
        let exponent_start = 1 + usize::from(matches!(self.byte(1), b'+' | b'-'));
        if matches!(self.byte(0), b'e' | b'E') && self.byte(exponent_start).is_ascii_digit() {
            self.next += exponent_start;
            self.skip_while(|byte| byte.is_ascii_digit());
        }
        Token::Number(self.text())
    }

    pub fn eat_token(&mut self, token: Token<'_>) -> Result<bool> {
        let found = self.token == token;
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    pub fn eat(&mut self, symbol: u8) -> Result<bool> {
        self.eat_token(Token::Symbol(symbol))
    }

    pub fn eat_word(&mut self, word: &str) -> Result<bool> {
        self.eat_token(Token::Word(word))
    }

    /// Takes an optional sign, and says whether it was a minus.
    pub fn negation(&mut self) -> Result<bool> {
        Ok(!self.eat(b'+')? && self.eat(b'-')?)
    }

    pub fn expect(&mut self, symbol: u8) -> Result<()> {
        if self.eat(symbol)? { Ok(()) } else { self.fail(format!("expected `{}`", symbol as char)) }
    }

    pub fn word(&mut self) -> Result<&'a str> {
        let Token::Word(word) = self.token else { return self.fail("expected a name") };
        self.advance()?;
        Ok(word)
    }

    /// Takes `.name` if the name is one of `names`, and gives its index. Any other name is left,
    /// since it may be a swizzle.
    pub fn optional_member(&mut self, names: &[&str]) -> Result<Option<usize>> {
        let mut ahead = self.clone();
        if !ahead.eat(b'.')? {
            return Ok(None);
        }
        let index = names.iter().position(|name| ahead.token == Token::Word(name));
        if index.is_some() {
            ahead.advance()?;
            *self = ahead;
        }
        Ok(index)
    }

    /// Takes `.name`, where the name must be one of `names`.
    pub fn member(&mut self, names: &[&'static str]) -> Result<&'static str> {
        match self.optional_member(names)? {
            Some(index) => Ok(names[index]),
            None => self.fail(format!("expected `.{}`", names.join("`, `."))),
        }
    }

    /// Takes an integer below `limit`.
    pub fn integer(&mut self, limit: u32) -> Result<u32> {
        let Token::Number(text) = self.token else { return self.fail("expected an integer") };
        match text.parse() {
            Ok(value) if value < limit => self.advance().map(|()| value),
            _ => self.fail(format!("expected an integer below {limit}")),
        }
    }

    /// Takes a number with an optional sign.
    pub fn float(&mut self) -> Result<f32> {
        let sign = if self.negation()? { -1.0 } else { 1.0 };
        let Token::Number(text) = self.token else { return self.fail("expected a number") };
        self.advance()?;
        Ok(sign * text.parse().unwrap_or(0.0f32).min(f32::MAX))
    }

    /// Takes `[n]`, or with `allow_many` also `[first..last]`.
    pub fn indices(&mut self, limit: u32, allow_many: bool) -> Result<RangeInclusive<u32>> {
        self.expect(b'[')?;
        let first = self.integer(limit)?;
        let is_range = allow_many && self.eat_token(Token::Range)?;
        let last = if is_range { self.integer(limit)? } else { first };
        if last < first {
            return self.fail("the range runs backwards");
        }
        self.expect(b']')?;
        Ok(first..=last)
    }

    pub fn index(&mut self, limit: u32) -> Result<u32> {
        Ok(*self.indices(limit, false)?.start())
    }

    /// Takes `[n]`, whose absence means `[0]`.
    pub fn optional_index(&mut self, limit: u32) -> Result<u32> {
        if self.token == Token::Symbol(b'[') { self.index(limit) } else { Ok(0) }
    }
}
