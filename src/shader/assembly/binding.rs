//! Attribute and result bindings: `vertex.*`, `fragment.*` and `result.*`.

use std::fmt::Write;

use super::{Counts, FIXED_FUNCTION_UNITS, Kind, Result, Translator};

/// A result register. Programs write any components of it, so it is a variable of its own.
pub struct Output {
    pub variable: String,
    /// The swizzle that gives the value of a scalar output.
    pub selector: &'static str,
}

impl Translator<'_> {
    /// The word that starts this kind of program's attribute bindings.
    pub(super) fn attribute_keyword(&self) -> &'static str {
        if self.kind == Kind::Vertex { "vertex" } else { "fragment" }
    }

    /// Reads what follows the keyword, and gives a `vec4` expression.
    pub(super) fn attribute_binding(&mut self) -> Result<String> {
        let position = self.lexer.position;
        let is_vertex = self.kind == Kind::Vertex;
        let names = ["position", "color", "fogcoord", "texcoord", "normal", "attrib"];
        let name = self.lexer.member(&names[..if is_vertex { 6 } else { 4 }])?;
        let choose = |vertex, fragment| if is_vertex { vertex } else { fragment };
        let (number, expression) = match name {
            "position" => (0, choose("gl_Vertex", "gl_FragCoord").into()),
            "normal" => (2, "vec4(gl_Normal, 1.0)".into()),
            "color" if self.is_secondary()? => (4, "gl_SecondaryColor".into()),
            "color" => (3, "gl_Color".into()),
            "fogcoord" => {
                (5, format!("vec4({}, 0.0, 0.0, 1.0)", choose("gl_FogCoord", "gl_FogFragCoord")))
            }
            "texcoord" => match self.lexer.optional_index(FIXED_FUNCTION_UNITS)? {
                set if is_vertex => (8 + set, format!("gl_MultiTexCoord{set}")),
                set => (8 + set, format!("gl_TexCoord[{set}]")),
            },
            _ => match self.lexer.index(Counts::limits(self.kind).attributes)? {
                0 => (0, "gl_Vertex".into()),
                number => (number, format!("attribute{number}")),
            },
        };
        match name {
            "attrib" => self.generic_attributes |= 1 << number,
            _ => self.conventional_attributes |= 1 << number,
        }
        if self.generic_attributes & self.conventional_attributes != 0 {
            let message = format!("generic attribute {number} is bound with the one it aliases");
            return self.lexer.fail_at(position, message);
        }
        Ok(expression)
    }

    fn is_secondary(&mut self) -> Result<bool> {
        Ok(self.lexer.optional_member(&["primary", "secondary"])? == Some(1))
    }

    /// Takes an optional `.front` or `.back`, and gives the word that GLSL uses for that face.
    pub(super) fn face(&mut self) -> Result<&'static str> {
        let face = self.lexer.optional_member(&["front", "back"])?;
        Ok(if face == Some(1) { "Back" } else { "Front" })
    }

    /// Reads what follows `result`, and gives the variable to write.
    pub(super) fn result_binding(&mut self) -> Result<String> {
        let (target, selector) = match self.kind {
            Kind::Vertex => self.vertex_result()?,
            Kind::Fragment => self.fragment_result()?,
        };
        let number = self.outputs.len();
        let output = self.outputs.entry(target).or_insert_with(|| {
            _ = writeln!(self.locals, "vec4 result{number} = vec4(0.0, 0.0, 0.0, 1.0);");
            Output { variable: format!("result{number}"), selector }
        });
        Ok(output.variable.clone())
    }

    fn vertex_result(&mut self) -> Result<(String, &'static str)> {
        let names = ["position", "color", "fogcoord", "pointsize", "texcoord"];
        Ok(match self.lexer.member(&names[usize::from(self.options.position_invariant)..])? {
            "position" => ("gl_Position".into(), ""),
            "color" => {
                let face = self.face()?;
                let rank = if self.is_secondary()? { "Secondary" } else { "" };
                (format!("gl_{face}{rank}Color"), "")
            }
            "fogcoord" => ("gl_FogFragCoord".into(), ".x"),
            "pointsize" => ("gl_PointSize".into(), ".x"),
            _ => (format!("gl_TexCoord[{}]", self.lexer.optional_index(FIXED_FUNCTION_UNITS)?), ""),
        })
    }

    fn fragment_result(&mut self) -> Result<(String, &'static str)> {
        Ok(match self.lexer.member(&["color", "depth"])? {
            "depth" => ("gl_FragDepth".into(), ".z"),
            _ if self.options.draw_buffers => {
                (format!("gl_FragData[{}]", self.lexer.optional_index(FIXED_FUNCTION_UNITS)?), "")
            }
            _ => ("gl_FragColor".into(), ""),
        })
    }
}
