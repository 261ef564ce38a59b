//! Preprocessed tokens to glsl-lang's syntax tree.
//!
//! glsl-lang supplies the grammar; this module decides what each word is in the shader's version and feeds it.
//! Every span in the tree counts tokens, not bytes, and names and numbers are left blank in it: the checker reads
//! them from the token that the span names.

pub mod depth;
mod keywords;
pub mod number;

use glsl_lang::ast::{self, FileId, NodeSpan};
use glsl_lang::lexer::{HasLexerError, Token, min::LexicalError};
use glsl_lang::parse::{HasParser, LangParser, ParseContext};
use rustc_hash::FxHashMap;

use super::diagnostics::Failure;
use super::ir::Type;
use super::language::{Language, Tolerance};
use super::preprocess::{Kind, Symbol, Text};
use keywords::{Keyword, Role};

pub struct Syntax {
    pub unit: ast::TranslationUnit,
    /// Indexed by `Symbol`.
    keywords: Vec<Option<Keyword>>,
}

impl Syntax {
    /// The type that a word names in this language, if it is a keyword.
    pub fn builtin_type(&self, symbol: Symbol, language: &Language) -> Option<Type> {
        let keyword = self.keywords[symbol.0 as usize]
            .as_ref()
            .filter(|keyword| language.has(&keyword.gate))?;
        match &keyword.role {
            Role::Type(ty) => Some(ty.clone()),
            Role::Unsigned => Some(Type::UINT),
            _ => None,
        }
    }
}

pub fn parse(text: &Text) -> Result<Syntax, Failure> {
    let keywords: Vec<_> =
        text.symbols.spellings().iter().map(|word| keywords::find(word)).collect();
    let mut lexer = Lexer {
        text,
        keywords: &keywords,
        closers: closing_brackets(text),
        next: 0,
        brackets: Vec::new(),
        previous: Previous::Other,
    };
    let mut failure = None;
    let place = |index: u32| NodeSpan::new_end(FileId::new(0), index as usize).end();
    let mut tokens = Feed(std::iter::from_fn(|| {
        let start = lexer.next;
        let token = lexer.token().unwrap_or_else(|message| {
            failure = Some(Failure::new(text.position(start), message));
            None
        })?;
        Some(Ok((place(start), token, place(lexer.next))))
    }));
    let parser: <ast::TranslationUnit as HasParser>::Parser = LangParser::new();
    let result = LangParser::parse(&parser, ParseContext::default(), &mut tokens);
    match (failure, result) {
        (Some(failure), _) => Err(failure),
        (None, Ok(unit)) => Ok(Syntax { unit, keywords }),
        (None, Err(_)) => Err(lexer.syntax_error()),
    }
}

fn closing_brackets(text: &Text) -> FxHashMap<u32, u32> {
    let (mut open, mut closers) = (Vec::new(), FxHashMap::default());
    for (index, token) in (0..).zip(&text.tokens) {
        if token.kind.is(b'[') {
            open.push(index);
        } else if token.kind.is(b']') {
            closers.extend(open.pop().map(|start| (start, index)));
        }
    }
    closers
}

/// Makes an iterator of tokens acceptable to the grammar.
struct Feed<I>(I);

impl<I> HasLexerError for Feed<I> {
    type Error = LexicalError;
}

impl<I: Iterator> Iterator for Feed<I> {
    type Item = I::Item;

    fn next(&mut self) -> Option<I::Item> {
        self.0.next()
    }
}

/// What the last token says about a name that follows it.
#[derive(Clone, Copy, PartialEq)]
enum Previous {
    Qualifier,
    Layout,
    Subroutine,
    /// A type or the end of one, after which a name is being declared.
    Type,
    /// A name that is being declared.
    Declarator,
    Other,
}

/// What an open bracket encloses.
#[derive(Clone, Copy, PartialEq)]
enum Bracket {
    Layout,
    SubroutineTypes,
    Parameters,
    /// The size in an array type.
    TypeSize,
    Other,
}

struct Lexer<'a> {
    text: &'a Text,
    keywords: &'a [Option<Keyword>],
    /// The index of the `]` for that of each `[`.
    closers: FxHashMap<u32, u32>,
    next: u32,
    brackets: Vec<Bracket>,
    previous: Previous,
}

impl Lexer<'_> {
    fn token(&mut self) -> Result<Option<Token>, String> {
        let index = self.next;
        self.next += 1;
        let previous = std::mem::replace(&mut self.previous, Previous::Other);
        match self.text.kind(index) {
            Kind::Word(symbol) => self.word(symbol, index, previous).map(Some),
            Kind::Number(_) => Ok(Some(Token::IntConstant(0))),
            Kind::Mark(mark) => self.mark(&mark, index, previous).map(Some),
            _ => Ok(None),
        }
    }

    fn word(&mut self, symbol: Symbol, index: u32, previous: Previous) -> Result<Token, String> {
        let before = self.text.kind(index.wrapping_sub(1));
        let list = self.brackets.last().filter(|_| before.is(b'(') || before.is(b',')).copied();
        let keyword =
            self.keywords[symbol.0 as usize].as_ref().filter(|_| list != Some(Bracket::Layout));
        if let Some(keyword) = keyword {
            let language = self.text.language_at(index);
            let spelling = self.text.symbols.spelling(symbol);
            let is_keyword = language.has(&keyword.gate);
            match &keyword.role {
                Role::Qualifier(token)
                    if is_keyword && !self.is_unannounced_name(index, language) =>
                {
                    self.previous = match token {
                        Token::Layout => Previous::Layout,
                        Token::Subroutine => Previous::Subroutine,
                        _ => Previous::Qualifier,
                    };
                    return Ok(token.clone());
                }
                Role::Grammar(token) if is_keyword => {
                    self.previous =
                        if *token == Token::Void { Previous::Type } else { Previous::Other };
                    return Ok(token.clone());
                }
                Role::Type(_) if is_keyword => return Ok(self.type_name()),
                Role::Unsigned
                    if is_keyword
                        && self.text.symbols.spell(self.text.kind(index + 1)) == "int" =>
                {
                    self.next += 1;
                    return Ok(self.type_name());
                }
                _ if !language.has(&keyword.reserved) || language.is_lenient() => {}
                Role::Reserved => return Err(format!("`{spelling}` is a reserved word")),
                _ => {
                    return Err(
                        language.explain(&format!("the reserved word `{spelling}`"), &keyword.gate)
                    );
                }
            }
        }
        let qualified = matches!(previous, Previous::Qualifier | Previous::Subroutine);
        let listed = matches!(list, Some(Bracket::Parameters | Bracket::SubroutineTypes));
        let first = self.brackets.is_empty() && before.is(b';');
        if previous == Previous::Type {
            self.previous = Previous::Declarator;
        } else if listed
            || first
            || (qualified && !self.text.kind(index + 1).is(b'{'))
            || self.starts_declaration(index)
        {
            return Ok(self.type_name());
        }
        Ok(Token::Identifier(Default::default()))
    }

    fn type_name(&mut self) -> Token {
        self.previous = Previous::Type;
        Token::TypeName(Default::default())
    }

    /// With every extension switched on unasked, a word such as `sample` is still a name where no qualifier could be.
    fn is_unannounced_name(&self, index: u32, language: &Language) -> bool {
        if language.tolerance != Tolerance::AnyExtension {
            return false;
        }
        let [before, word, next] =
            [index.wrapping_sub(1), index, index + 1].map(|index| self.text.kind(index));
        let common = ["sample", "buffer", "shared", "patch", "precise", "flat", "restrict"];
        let qualifies = matches!(next, Kind::Word(_)) || (before.is(b')') && next.is(b';'));
        !qualifies && common.contains(&self.text.symbols.spell(word).as_str())
    }

    /// Whether the name at `index` can only be a type: past any array sizes comes another name, or a size is empty and
    /// arguments follow. Where a name could be a type or a value the checker decides, since only it knows the scopes.
    fn starts_declaration(&self, index: u32) -> bool {
        let (mut next, mut has_empty_size) = (index + 1, false);
        while let Some(&close) = self.closers.get(&next) {
            has_empty_size |= close == next + 1;
            next = close + 1;
        }
        let after = self.text.kind(next);
        matches!(after, Kind::Word(_)) || (has_empty_size && after.is(b'('))
    }

    fn mark(&mut self, mark: &[u8; 3], index: u32, previous: Previous) -> Result<Token, String> {
        match mark[0] {
            b'(' | b'[' | b'{' => self.brackets.push(match (mark[0], previous) {
                (b'(', Previous::Layout) => Bracket::Layout,
                (b'(', Previous::Subroutine) => Bracket::SubroutineTypes,
                (b'(', Previous::Declarator) => Bracket::Parameters,
                (b'[', Previous::Type) => Bracket::TypeSize,
                _ => Bracket::Other,
            }),
            b')' | b']' | b'}' => {
                self.previous = match self.brackets.pop() {
                    Some(Bracket::Layout | Bracket::SubroutineTypes) => Previous::Qualifier,
                    Some(Bracket::TypeSize) => Previous::Type,
                    _ => Previous::Other,
                }
            }
            // The grammar's lists may start with a comma, and GLSL's may not.
            b',' if self.text.kind(index.wrapping_sub(1)).is(b'(') => {
                return Err("syntax error: unexpected `,`".into());
            }
            _ => {}
        }
        punctuation(mark).ok_or_else(|| {
            format!("`{}` cannot appear in a shader", self.text.symbols.spell(Kind::Mark(*mark)))
        })
    }

    /// The parser stops at the first token that cannot continue the text, which is the last that it was given.
    fn syntax_error(&self) -> Failure {
        let index = self.next.saturating_sub(1);
        let mut message = match self.text.kind(index) {
            Kind::End => "syntax error: the shader ends too soon".to_string(),
            kind => format!("syntax error: unexpected `{}`", self.text.symbols.spell(kind)),
        };
        // The usual cause is a keyword of a later version, read as a name.
        let language = self.text.language_at(index);
        let nearby = (index.saturating_sub(3)..=index).find_map(|index| {
            let Kind::Word(symbol) = self.text.kind(index) else { return None };
            let keyword = self.keywords[symbol.0 as usize]
                .as_ref()
                .filter(|keyword| !language.has(&keyword.gate))?;
            Some(language.explain(
                &format!("the keyword `{}`", self.text.symbols.spelling(symbol)),
                &keyword.gate,
            ))
        });
        message.extend(nearby.map(|hint| format!(" ({hint})")));
        Failure::new(self.text.position(index), message)
    }
}

fn punctuation(mark: &[u8; 3]) -> Option<Token> {
    Some(match mark {
        b"(  " => Token::LeftParen,
        b")  " => Token::RightParen,
        b"[  " => Token::LeftBracket,
        b"]  " => Token::RightBracket,
        b"{  " => Token::LeftBrace,
        b"}  " => Token::RightBrace,
        b".  " => Token::Dot,
        b",  " => Token::Comma,
        b";  " => Token::Semicolon,
        b":  " => Token::Colon,
        b"?  " => Token::Question,
        b"=  " => Token::Equal,
        b"++ " => Token::IncOp,
        b"-- " => Token::DecOp,
        b"+  " => Token::Plus,
        b"-  " => Token::Dash,
        b"!  " => Token::Bang,
        b"~  " => Token::Tilde,
        b"*  " => Token::Star,
        b"/  " => Token::Slash,
        b"%  " => Token::Percent,
        b"<< " => Token::LeftOp,
        b">> " => Token::RightOp,
        b"<  " => Token::LeftAngle,
        b">  " => Token::RightAngle,
        b"<= " => Token::LeOp,
        b">= " => Token::GeOp,
        b"== " => Token::EqOp,
        b"!= " => Token::NeOp,
        b"&  " => Token::Ampersand,
        b"^  " => Token::Caret,
        b"|  " => Token::VerticalBar,
        b"&& " => Token::AndOp,
        b"^^ " => Token::XorOp,
        b"|| " => Token::OrOp,
        b"*= " => Token::MulAssign,
        b"/= " => Token::DivAssign,
        b"%= " => Token::ModAssign,
        b"+= " => Token::AddAssign,
        b"-= " => Token::SubAssign,
        b"<<=" => Token::LeftAssign,
        b">>=" => Token::RightAssign,
        b"&= " => Token::AndAssign,
        b"^= " => Token::XorAssign,
        b"|= " => Token::OrAssign,
        _ => return None,
    })
}
