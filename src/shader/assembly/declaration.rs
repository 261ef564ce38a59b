//! Declarations, and the operands that name what they declare.

use std::fmt::Write;

use super::lexer::Token;
use super::state::Binding;
use super::{Counts, Kind, PARAMETER_UNIFORM, Result, Translator, instruction};

#[derive(Clone)]
pub enum Symbol {
    Temporary(u32),
    Address,
    /// An attribute or a parameter, as its GLSL expression.
    Input(String),
    /// A result, as its GLSL variable.
    Output(String),
    /// An index into the translator's arrays.
    Array(usize),
}

pub struct Array {
    elements: Vec<Binding>,
    /// Once a program has addressed it relatively: the GLSL array, and where it starts in that.
    storage: Option<(String, usize)>,
}

/// A `vec4` in GLSL, and which temporary it is, if one.
pub struct Register {
    pub glsl: String,
    pub temporary: Option<u32>,
}

impl Register {
    fn temporary(number: u32) -> Register {
        Register { glsl: format!("temporary{number}"), temporary: Some(number) }
    }

    fn other(glsl: String) -> Register {
        Register { glsl, temporary: None }
    }
}

impl<'a> Translator<'a> {
    /// Reads a declaration, if the statement is one.
    pub(super) fn declaration(&mut self) -> Result<bool> {
        let keyword = match self.lexer.token {
            Token::Word(word) if self.is_declaration_keyword(word) => self.lexer.word()?,
            _ => return Ok(false),
        };
        loop {
            let name = self.new_name()?;
            let symbol = self.declared_symbol(keyword)?;
            self.symbols.insert(name, symbol);
            if !(matches!(keyword, "TEMP" | "ADDRESS") && self.lexer.eat(b',')?) {
                return Ok(true);
            }
        }
    }

    fn is_declaration_keyword(&self, word: &str) -> bool {
        matches!(word, "ALIAS" | "ATTRIB" | "OUTPUT" | "PARAM" | "TEMP")
            || (word == "ADDRESS" && self.kind == Kind::Vertex)
    }

    fn new_name(&mut self) -> Result<&'a str> {
        let position = self.lexer.position;
        let name = self.lexer.word()?;
        let is_reserved = matches!(name, "END" | "OPTION" | "program" | "result" | "state")
            || (name == "texture" && self.kind == Kind::Fragment)
            || name == self.attribute_keyword()
            || name.starts_with(|first: char| first.is_ascii_digit())
            || self.is_declaration_keyword(name)
            || instruction::is_opcode(name, self.kind);
        if is_reserved {
            self.lexer.fail_at(position, format!("`{name}` is a reserved word"))
        } else if self.symbols.contains_key(name) {
            self.lexer.fail_at(position, format!("`{name}` is already declared"))
        } else {
            Ok(name)
        }
    }

    fn declared_symbol(&mut self, keyword: &str) -> Result<Symbol> {
        match keyword {
            "TEMP" => {
                let number = self.counts.temporaries;
                _ = writeln!(self.locals, "vec4 {} = vec4(0.0);", Register::temporary(number).glsl);
                self.written_in_indirection.push(None);
                self.counts.temporaries += 1;
                self.check_limits().map(|()| Symbol::Temporary(number))
            }
            "ADDRESS" => {
                self.locals += "int address = 0;\n";
                self.counts.address_registers += 1;
                self.check_limits().map(|()| Symbol::Address)
            }
            "PARAM" if self.lexer.eat(b'[')? => self.array(),
            _ => {
                self.lexer.expect(b'=')?;
                match keyword {
                    "ALIAS" => self.symbol(),
                    "PARAM" => self.single_parameter().map(Symbol::Input),
                    "ATTRIB" if self.lexer.eat_word(self.attribute_keyword())? => {
                        self.attribute_binding().map(Symbol::Input)
                    }
                    "OUTPUT" if self.lexer.eat_word("result")? => {
                        self.result_binding().map(Symbol::Output)
                    }
                    _ => self.lexer.fail(format!("`{keyword}` cannot bind this")),
                }
            }
        }
    }

    fn array(&mut self) -> Result<Symbol> {
        let position = self.lexer.position;
        let size = match self.lexer.token {
            Token::Symbol(b']') => None,
            _ => Some(self.lexer.integer(Counts::limits(self.kind).parameters + 1)?),
        };
        b"]={".iter().try_for_each(|&symbol| self.lexer.expect(symbol))?;
        let mut elements = Vec::new();
        while elements.is_empty() || self.lexer.eat(b',')? {
            let bindings = self.parameter_bindings(true)?;
            self.counts.parameters += bindings.len() as u32;
            self.check_limits()?;
            elements.extend(bindings);
        }
        self.lexer.expect(b'}')?;
        if size.is_some_and(|size| size as usize != elements.len()) {
            return self
                .lexer
                .fail_at(position, format!("the array has {} elements", elements.len()));
        }
        self.arrays.push(Array { elements, storage: None });
        Ok(Symbol::Array(self.arrays.len() - 1))
    }

    fn symbol(&mut self) -> Result<Symbol> {
        let position = self.lexer.position;
        let name = self.lexer.word()?;
        match self.symbols.get(name) {
            Some(symbol) => Ok(symbol.clone()),
            None => self.lexer.fail_at(position, format!("`{name}` is not declared")),
        }
    }

    pub(super) fn source_register(&mut self) -> Result<Register> {
        let position = self.lexer.position;
        let token = self.lexer.token;
        let glsl = match token {
            _ if self.lexer.eat_word(self.attribute_keyword())? => self.attribute_binding()?,
            Token::Word(name) if name != "state" && name != "program" => match self.symbol()? {
                Symbol::Temporary(number) => return Ok(Register::temporary(number)),
                Symbol::Input(expression) => expression,
                Symbol::Array(array) => self.array_element(array)?,
                _ => return self.lexer.fail_at(position, format!("`{name}` cannot be read")),
            },
            _ => self.single_parameter()?,
        };
        Ok(Register::other(glsl))
    }

    pub(super) fn destination_register(&mut self) -> Result<Register> {
        let position = self.lexer.position;
        if self.lexer.eat_word("result")? {
            return self.result_binding().map(Register::other);
        }
        match self.symbol()? {
            Symbol::Temporary(number) => Ok(Register::temporary(number)),
            Symbol::Output(variable) => Ok(Register::other(variable)),
            _ => self.lexer.fail_at(position, "only temporaries and results can be written"),
        }
    }

    /// Reads `A0.x`.
    pub(super) fn address_register(&mut self) -> Result<()> {
        let position = self.lexer.position;
        match self.symbol()? {
            Symbol::Address => self.lexer.member(&["x"]).map(drop),
            _ => self.lexer.fail_at(position, "expected an address register"),
        }
    }

    fn array_element(&mut self, array: usize) -> Result<String> {
        let length = self.arrays[array].elements.len();
        self.lexer.expect(b'[')?;
        let expression = if let Token::Word(_) = self.lexer.token {
            self.address_register()?;
            let mut offset = 0;
            if self.lexer.token != Token::Symbol(b']') {
                // The extension stops at 64, but shipped programs reach across whole arrays.
                let sign = if self.lexer.negation()? { -1 } else { 1 };
                offset = sign * self.lexer.integer(Counts::limits(self.kind).parameters)? as i32;
            }
            let (name, start) = self.array_storage(array)?;
            format!("{name}[{start} + clamp(address + {offset}, 0, {})]", length - 1)
        } else {
            let index = self.lexer.integer(length as u32)?;
            let binding = self.arrays[array].elements[index as usize].clone();
            self.expression(&binding)
        };
        self.lexer.expect(b']')?;
        Ok(expression)
    }

    /// Lays an array out for relative addressing. One without state is a run of the parameter
    /// uniform; any other has to be gathered by each invocation.
    fn array_storage(&mut self, array: usize) -> Result<(String, usize)> {
        if let Some(storage) = &self.arrays[array].storage {
            return Ok(storage.clone());
        }
        let elements = self.arrays[array].elements.clone();
        let mut variables = (0..).zip(&elements).filter(|(_, binding)| !binding.is_constant());
        if variables.any(|(index, binding)| elements[..index].contains(binding)) {
            return self.lexer.fail("an array that is addressed relatively binds something twice");
        }
        let parameters = elements.iter().map(|binding| match binding {
            Binding::Parameter(parameter) => Some(*parameter),
            Binding::State(_) => None,
        });
        let storage = if let Some(parameters) = parameters.collect::<Option<Vec<_>>>() {
            self.parameters.extend(parameters);
            (PARAMETER_UNIFORM.into(), self.parameters.len() - elements.len())
        } else {
            let values: Vec<_> = elements.iter().map(|binding| self.expression(binding)).collect();
            _ = writeln!(self.locals, "vec4 array{array}[] = vec4[]({});", values.join(", "));
            (format!("array{array}"), 0)
        };
        Ok(self.arrays[array].storage.insert(storage).clone())
    }
}
