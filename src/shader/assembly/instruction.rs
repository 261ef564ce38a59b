//! Instructions and their operands.

use std::fmt::Write;

use super::declaration::Register;
use super::lexer::Token;
use super::{Kind, MAX_TEXTURE_IMAGE_UNITS, Result, Translator};

/// The instructions that need a name for a value, in GLSL.
pub const FUNCTIONS: &str = "\
float power(float base, float exponent) { return exponent == 0.0 ? 1.0 : pow(base, exponent); }
vec4 lighting(vec4 v) {
    float specular = power(max(v.y, 0.0), clamp(v.w, -128.0, 128.0));
    return vec4(1.0, max(v.x, 0.0), v.x > 0.0 ? specular : 0.0, 1.0);
}
vec4 logarithm(float magnitude) {
    float exponent = floor(log2(magnitude));
    return vec4(exponent, magnitude / exp2(exponent), log2(magnitude), 1.0);
}
";

#[derive(Clone, Copy)]
enum Form {
    /// So many vector operands, and a `vec4` expression in which `A`, `B` and `C` stand for them.
    Vector(usize, &'static str),
    /// The same with scalar operands.
    Scalar(usize, &'static str),
    Swizzle,
    Sample,
    Kill,
    Address,
}

const BOTH: Option<Kind> = None;
const VERTEX: Option<Kind> = Some(Kind::Vertex);
const FRAGMENT: Option<Kind> = Some(Kind::Fragment);

static OPCODES: [(&str, Option<Kind>, Form); 36] = [
    ("ABS", BOTH, Form::Vector(1, "abs(A)")),
    ("ADD", BOTH, Form::Vector(2, "A + B")),
    ("ARL", VERTEX, Form::Address),
    ("CMP", FRAGMENT, Form::Vector(3, "mix(C, B, lessThan(A, vec4(0.0)))")),
    ("COS", FRAGMENT, Form::Scalar(1, "vec4(cos(A))")),
    ("DP3", BOTH, Form::Vector(2, "vec4(dot(A.xyz, B.xyz))")),
    ("DP4", BOTH, Form::Vector(2, "vec4(dot(A, B))")),
    ("DPH", BOTH, Form::Vector(2, "vec4(dot(A.xyz, B.xyz) + B.w)")),
    ("DST", BOTH, Form::Vector(2, "vec4(1.0, A.y * B.y, A.z, B.w)")),
    ("EX2", BOTH, Form::Scalar(1, "vec4(exp2(A))")),
    ("EXP", VERTEX, Form::Scalar(1, "vec4(exp2(floor(A)), fract(A), exp2(A), 1.0)")),
    ("FLR", BOTH, Form::Vector(1, "floor(A)")),
    ("FRC", BOTH, Form::Vector(1, "fract(A)")),
    ("KIL", FRAGMENT, Form::Kill),
    ("LG2", BOTH, Form::Scalar(1, "vec4(log2(A))")),
    ("LIT", BOTH, Form::Vector(1, "lighting(A)")),
    ("LOG", VERTEX, Form::Scalar(1, "logarithm(abs(A))")),
    ("LRP", FRAGMENT, Form::Vector(3, "mix(C, B, A)")),
    ("MAD", BOTH, Form::Vector(3, "A * B + C")),
    ("MAX", BOTH, Form::Vector(2, "max(A, B)")),
    ("MIN", BOTH, Form::Vector(2, "min(A, B)")),
    ("MOV", BOTH, Form::Vector(1, "A")),
    ("MUL", BOTH, Form::Vector(2, "A * B")),
    ("POW", BOTH, Form::Scalar(2, "vec4(power(A, B))")),
    ("RCP", BOTH, Form::Scalar(1, "vec4(1.0 / A)")),
    ("RSQ", BOTH, Form::Scalar(1, "vec4(inversesqrt(abs(A)))")),
    ("SCS", FRAGMENT, Form::Scalar(1, "vec4(cos(A), sin(A), 0.0, 1.0)")),
    ("SGE", BOTH, Form::Vector(2, "vec4(greaterThanEqual(A, B))")),
    ("SIN", FRAGMENT, Form::Scalar(1, "vec4(sin(A))")),
    ("SLT", BOTH, Form::Vector(2, "vec4(lessThan(A, B))")),
    ("SUB", BOTH, Form::Vector(2, "A - B")),
    ("SWZ", BOTH, Form::Swizzle),
    ("TEX", FRAGMENT, Form::Sample),
    ("TXB", FRAGMENT, Form::Sample),
    ("TXP", FRAGMENT, Form::Sample),
    ("XPD", BOTH, Form::Vector(2, "vec4(cross(A.xyz, B.xyz), 1.0)")),
];

/// A texture target, and how GLSL samples it.
pub struct Target {
    name: &'static str,
    pub sampler: &'static str,
    function: &'static str,
    coordinates: &'static str,
}

const fn target(
    name: &'static str,
    sampler: &'static str,
    function: &'static str,
    coordinates: &'static str,
) -> Target {
    Target { name, sampler, function, coordinates }
}

static TARGETS: [Target; 8] = [
    target("1D", "sampler1D", "texture", "x"),
    target("2D", "sampler2D", "texture", "xy"),
    target("3D", "sampler3D", "texture", "xyz"),
    target("CUBE", "samplerCube", "texture", "xyz"),
    target("RECT", "sampler2DRect", "texture", "xy"),
    target("SHADOW1D", "sampler1DShadow", "shadow1D", "xyz"),
    target("SHADOW2D", "sampler2DShadow", "shadow2D", "xyz"),
    target("SHADOWRECT", "sampler2DRectShadow", "shadow2DRect", "xyz"),
];

/// An instruction's name without `_SAT`, its form, and whether it saturates.
fn find_opcode(word: &str, kind: Kind) -> Option<(&'static str, Form, bool)> {
    let saturated =
        word.strip_suffix("_SAT").filter(|&name| kind == Kind::Fragment && name != "KIL");
    let index = OPCODES.binary_search_by_key(&saturated.unwrap_or(word), |entry| entry.0).ok()?;
    let (name, only, form) = OPCODES[index];
    only.is_none_or(|only| only == kind).then_some((name, form, saturated.is_some()))
}

pub fn is_opcode(word: &str, kind: Kind) -> bool {
    find_opcode(word, kind).is_some()
}

/// Puts the operands in the places of `A`, `B` and `C`.
pub fn substitute(template: &str, operands: &[String]) -> String {
    let mut glsl = String::new();
    for letter in template.chars() {
        match "ABC".find(letter) {
            Some(index) => glsl += &operands[index],
            None => glsl.push(letter),
        }
    }
    glsl
}

impl Translator<'_> {
    pub(super) fn instruction(&mut self) -> Result<()> {
        let opcode = match self.lexer.token {
            Token::Word(word) => find_opcode(word, self.kind),
            _ => None,
        };
        let Some((name, form, saturates)) = opcode else {
            return self.lexer.fail("expected an instruction, a declaration or `END`");
        };
        self.lexer.advance()?;
        self.counts.instructions += 1;
        match form {
            Form::Kill => {
                let value = self.texture_operand()?;
                _ = writeln!(self.body, "if (any(lessThan({value}, vec4(0.0)))) discard;");
            }
            Form::Address => {
                self.address_register()?;
                self.lexer.expect(b',')?;
                let value = self.operand(true)?.glsl;
                _ = writeln!(self.body, "address = int(floor({value}));");
            }
            _ => self.assignment(name, form, saturates)?,
        }
        Ok(())
    }

    fn assignment(&mut self, name: &str, form: Form, saturates: bool) -> Result<()> {
        let destination = self.destination_register()?;
        let mask = self.write_mask()?;
        self.lexer.expect(b',')?;
        let mut value = match form {
            Form::Vector(count, template) => self.arithmetic(count, false, template)?,
            Form::Scalar(count, template) => self.arithmetic(count, true, template)?,
            Form::Swizzle => self.extended_swizzle()?,
            _ => self.sample(name)?,
        };
        if saturates {
            value = format!("clamp({value}, 0.0, 1.0)");
        }
        _ = writeln!(self.body, "{}{mask} = ({value}){mask};", destination.glsl);
        if let Some(number) = destination.temporary {
            self.written_in_indirection[number as usize] = Some(self.counts.texture_indirections);
        }
        Ok(())
    }

    fn arithmetic(&mut self, count: usize, is_scalar: bool, template: &str) -> Result<String> {
        let mut operands = vec![self.operand(is_scalar)?.glsl];
        while operands.len() < count {
            self.lexer.expect(b',')?;
            operands.push(self.operand(is_scalar)?.glsl);
        }
        Ok(substitute(template, &operands))
    }

    /// The letters that may name components. One suffix keeps to one alphabet.
    fn alphabets(&self) -> &'static [&'static str] {
        if self.kind == Kind::Vertex { &["xyzw"] } else { &["xyzw", "rgba"] }
    }

    /// Reads an optional `.xyzw` suffix, and checks its component numbers with `is_legal`.
    fn suffix(&mut self, what: &str, is_legal: fn(&[usize]) -> bool) -> Result<&str> {
        let position = self.lexer.position;
        let letters = if self.lexer.eat(b'.')? { self.lexer.word()? } else { "" };
        let numbers = self.alphabets().iter().find_map(|alphabet| {
            letters.chars().map(|letter| alphabet.find(letter)).collect::<Option<Vec<_>>>()
        });
        match numbers {
            Some(numbers) if is_legal(&numbers) => Ok(letters),
            _ => self.lexer.fail_at(position, format!("expected {what}")),
        }
    }

    fn write_mask(&mut self) -> Result<String> {
        let ascends = |numbers: &[usize]| numbers.is_sorted_by(|a, b| a < b);
        let letters = self.suffix("a write mask in component order", ascends)?;
        Ok(if letters.is_empty() { String::new() } else { format!(".{letters}") })
    }

    fn operand(&mut self, is_scalar: bool) -> Result<Register> {
        let sign = if self.lexer.negation()? { "-" } else { "" };
        let Register { glsl, temporary } = self.source_register()?;
        let letters = if is_scalar {
            self.suffix("one component", |numbers| numbers.len() == 1)?
        } else {
            self.suffix("one or four components", |numbers| matches!(numbers.len(), 0 | 1 | 4))?
        };
        let glsl = match letters.len() {
            0 => format!("({sign}{glsl})"),
            1 if !is_scalar => format!("({sign}{glsl}.{})", letters.repeat(4)),
            _ => format!("({sign}{glsl}.{letters})"),
        };
        Ok(Register { glsl, temporary })
    }

    fn extended_swizzle(&mut self) -> Result<String> {
        let source = self.source_register()?.glsl;
        let mut alphabets = self.alphabets().to_vec();
        let mut components = Vec::new();
        for _ in 0..4 {
            self.lexer.expect(b',')?;
            let sign = if self.lexer.negation()? { "-" } else { "" };
            if let Token::Word(letter) = self.lexer.token {
                alphabets.retain(|alphabet| letter.len() == 1 && alphabet.contains(letter));
                if alphabets.is_empty() {
                    return self.lexer.fail("expected 0, 1 or a component");
                }
                components.push(format!("{sign}{source}.{}", self.lexer.word()?));
            } else {
                components.push(format!("{sign}{}.0", self.lexer.integer(2)?));
            }
        }
        Ok(format!("vec4({})", components.join(", ")))
    }

    /// Reads the operand of a texture instruction, and counts the instruction.
    fn texture_operand(&mut self) -> Result<String> {
        let Register { glsl, temporary } = self.operand(false)?;
        let written = temporary.and_then(|number| self.written_in_indirection[number as usize]);
        self.counts.texture_indirections +=
            u32::from(written == Some(self.counts.texture_indirections));
        self.counts.texture_instructions += 1;
        Ok(glsl)
    }

    fn sample(&mut self, opcode: &str) -> Result<String> {
        let vector = self.texture_operand()?;
        self.lexer.expect(b',')?;
        if !self.lexer.eat_word("texture")? {
            return self.lexer.fail("expected `texture`");
        }
        let unit = self.lexer.optional_index(MAX_TEXTURE_IMAGE_UNITS)?;
        self.lexer.expect(b',')?;
        let mut targets = TARGETS.iter().filter(|t| self.options.shadow || t.function == "texture");
        let Some(target) = targets.find(|target| self.lexer.token == Token::Word(target.name))
        else {
            return self.lexer.fail("expected a texture target");
        };
        if self.samplers.insert(unit, target).is_some_and(|earlier| earlier.name != target.name) {
            return self.lexer.fail(format!("texture {unit} is also used with another target"));
        }
        self.lexer.advance()?;
        let tail = match opcode {
            "TXP" if target.name != "CUBE" => format!(" / {vector}.w"),
            "TXB" if !target.name.ends_with("RECT") => format!(", {vector}.w"),
            _ => String::new(),
        };
        Ok(format!("{}(unit{unit}, {vector}.{}{tail})", target.function, target.coordinates))
    }
}
