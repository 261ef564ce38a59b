//! The preprocessor: bytes to a list of tokens with every directive obeyed and every macro expanded.

mod condition;
mod directive;
mod macros;
mod scanner;
mod token;
mod version;

pub use token::{Kind, Symbol, Symbols, Token};

use super::diagnostics::Failure;
use super::language::{Language, Tolerance};
use super::{Diagnostics, ExtensionSet, Options, Position, Stage, bounds};
use directive::Conditional;
use macros::Slot;
use scanner::Scanner;

type Outcome<T = ()> = Result<T, Failure>;

/// A preprocessed shader. Later steps name a place by the index of its token.
pub struct Text {
    /// The last one is `Kind::End`.
    pub tokens: Vec<Token>,
    pub symbols: Symbols,
    /// The language from each token index on, in order; the first index is 0.
    pub languages: Vec<(u32, Language)>,
    /// `#pragma STDGL invariant(all)`.
    pub all_invariant: bool,
}

impl Text {
    pub fn language_at(&self, index: u32) -> &Language {
        &self.languages[self.languages.partition_point(|entry| entry.0 <= index) - 1].1
    }

    /// The kind of the token at `index`, or `End` beyond the text.
    pub fn kind(&self, index: u32) -> Kind {
        self.tokens.get(index as usize).map_or(Kind::End, |token| token.kind)
    }

    pub fn position(&self, index: u32) -> Position {
        self.tokens[(index as usize).min(self.tokens.len() - 1)].position
    }

    pub fn extensions_ever_enabled(&self) -> ExtensionSet {
        self.languages.iter().fold(ExtensionSet::EMPTY, |set, entry| set.union(entry.1.enabled))
    }
}

struct Preprocessor<'a> {
    options: &'a Options,
    diagnostics: &'a mut Diagnostics,
    language: Language,
    text: Text,
    scanner: Scanner<'a>,
    /// The texts that include the current one, outermost first.
    includers: Vec<Scanner<'a>>,
    at_line_start: bool,
    /// Whether the version is settled, which the first token or directive does.
    started: bool,
    conditionals: Vec<Conditional>,
    /// Indexed by `Symbol`.
    macros: Vec<Slot>,
    /// Tokens to rescan, the next one last.
    pending: Vec<Token>,
    /// The work done so far, against `bounds::TOKENS`.
    tokens_read: usize,
    depth: usize,
    /// How many braces are open in the output.
    braces: i32,
}

pub fn preprocess(
    source: &[u8],
    stage: Stage,
    options: &Options,
    tolerance: Tolerance,
    diagnostics: &mut Diagnostics,
) -> Outcome<Text> {
    let scanner = Scanner::new(source);
    if source.len() > bounds::SOURCE_BYTES {
        return Err(Failure::limit(scanner.position, "bytes of source", bounds::SOURCE_BYTES));
    }
    if matches!(source, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]) {
        return Err(Failure::new(scanner.position, "this text is UTF-16; save it as UTF-8"));
    }
    let language = Language {
        version: version::default(options),
        stage,
        enabled: ExtensionSet::EMPTY,
        tolerance,
    };
    let tokens = Vec::with_capacity(source.len() / 4);
    let mut preprocessor = Preprocessor {
        options,
        diagnostics,
        language,
        text: Text {
            tokens,
            symbols: Symbols::default(),
            languages: Vec::new(),
            all_invariant: false,
        },
        scanner,
        includers: Vec::new(),
        at_line_start: true,
        started: false,
        conditionals: Vec::new(),
        macros: Vec::new(),
        pending: Vec::new(),
        tokens_read: 0,
        depth: 0,
        braces: 0,
    };
    loop {
        let token = preprocessor.expanded_token()?;
        preprocessor.braces += i32::from(token.kind.is(b'{')) - i32::from(token.kind.is(b'}'));
        if let Kind::Word(symbol) | Kind::Number(symbol) = token.kind {
            // Later steps read each spelling, so a long one that a macro repeats counts as many.
            preprocessor.spend(preprocessor.spelling(symbol).len() / 64, token.position)?;
        }
        preprocessor.text.tokens.push(token);
        if token.kind == Kind::End {
            return Ok(preprocessor.text);
        }
    }
}

impl Preprocessor<'_> {
    fn spend(&mut self, tokens: usize, position: Position) -> Outcome {
        self.tokens_read += tokens;
        if self.tokens_read > bounds::TOKENS {
            return Err(Failure::limit(position, "tokens after macro expansion", bounds::TOKENS));
        }
        Ok(())
    }

    fn scan(&mut self) -> Outcome<Token> {
        let token = self.scanner.token(&mut self.text.symbols)?;
        self.spend(1, token.position)?;
        if let Some(position) = self.scanner.continued_comment.take() {
            let message =
                "the backslash that ends this comment hides the next line (--lenient ignores it)";
            self.diagnostics.warn(position, message.into());
        }
        Ok(token)
    }

    /// The next token of the text proper, after obeying any directives before it.
    fn source_token(&mut self) -> Outcome<Token> {
        loop {
            let token = self.scan()?;
            match token.kind {
                Kind::Newline => self.at_line_start = true,
                kind if kind.is(b'#') && self.at_line_start => self.directive(token.position)?,
                Kind::End if !self.includers.is_empty() => {
                    self.scanner = self.includers.remove(self.includers.len() - 1);
                    self.at_line_start = true;
                }
                Kind::End if !self.conditionals.is_empty() => {
                    return Err(Failure::new(
                        self.conditionals[0].position,
                        "this `#if` has no `#endif`",
                    ));
                }
                _ => {
                    self.start(token.position)?;
                    self.at_line_start = false;
                    if self.is_active() {
                        return Ok(token);
                    }
                }
            }
        }
    }

    fn spelling(&self, symbol: Symbol) -> &str {
        self.text.symbols.spelling(symbol)
    }

    fn word(&self, token: &Token) -> Option<&str> {
        match token.kind {
            Kind::Word(symbol) => Some(self.spelling(symbol)),
            _ => None,
        }
    }

    /// Runs `work` one level deeper in the preprocessor's own recursion.
    fn nested<T>(
        &mut self,
        position: Position,
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        if self.depth == bounds::PREPROCESSOR_DEPTH {
            return Err(Failure::limit(
                position,
                "levels of preprocessor nesting",
                bounds::PREPROCESSOR_DEPTH,
            ));
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }
}
