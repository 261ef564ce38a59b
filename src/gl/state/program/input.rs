//! The inputs of a vertex shader, and the formats that can feed them.

use crate::gl::state::vertex::{ArrayFormat, Attribute, Conversion};
use crate::gpu::{self, ComponentType, Interpretation, VertexFormat};
use crate::shader::generate::{InputKind, VertexInput, WIDE_HIGH_OFFSET};
use crate::shader::ir::Storage;
use crate::shader::link::{LinkedStage, legacy_location};

/// A location that a vertex shader reads.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Input {
    pub location: u8,
    pub device_location: u8,
    pub kind: InputKind,
    pub attribute: Attribute,
}

impl Input {
    pub fn new(input: VertexInput, stage: Option<&LinkedStage>) -> Self {
        let VertexInput { location, device_location, kind } = input;
        // Legacy and generic attributes share locations, and a legacy one gives way where they clash.
        let inputs = stage.iter().flat_map(|stage| &stage.shader.variables);
        let mut legacy = inputs
            .filter(|v| v.storage == Storage::Input && v.usage.used && v.name.starts_with("gl_"));
        let attribute = match location {
            _ if kind == InputKind::WideHigh => {
                Attribute::generic((location - WIDE_HIGH_OFFSET).into())
            }
            16.. => Attribute::material((location - 16).into()),
            _ => match legacy.find(|v| v.qualifiers.location == Some(location.into())) {
                Some(variable) => Attribute(
                    variable.builtin.and_then(legacy_location).map_or(location, |home| home as u8),
                ),
                None => Attribute::generic(location.into()),
            },
        };
        Self { location, device_location, kind, attribute }
    }

    /// Four words of the type that the shader reads.
    pub fn plain_format(self) -> VertexFormat {
        match self.kind {
            InputKind::Float => VertexFormat::floats(4),
            InputKind::Int => words(ComponentType::I32, 4),
            _ => words(ComponentType::U32, 4),
        }
    }

    /// The Vulkan format that gives this input an array's elements unchanged, and where in an
    /// element it starts.
    #[inline]
    pub fn view_of(
        self,
        format: ArrayFormat,
        device: &gpu::Device,
    ) -> Option<(VertexFormat, usize)> {
        let wide = format.conversion == Conversion::Wide;
        let native = match self.kind {
            InputKind::WideHigh if wide && format.count > 2 => {
                return Some((words(ComponentType::U32, 2 * (format.count - 2)), 16));
            }
            InputKind::WideLow | InputKind::WideHigh if wide => {
                words(ComponentType::U32, 2 * format.count.min(2))
            }
            InputKind::Float => {
                format.native().filter(|native| native.interpretation != Interpretation::Integer)?
            }
            _ if format.kind.size() == 4 && !format.kind.is_packed() => {
                VertexFormat { count: format.count, ..self.plain_format() }
            }
            kind if format.conversion == Conversion::Integer
                && format.kind.is_signed() == (kind == InputKind::Int) =>
            {
                format.native()?
            }
            _ => return None,
        };
        device.supports_vertex_format(native).then_some((native, 0))
    }
}

fn words(component: ComponentType, count: u8) -> VertexFormat {
    VertexFormat { component, count, interpretation: Interpretation::Integer }
}
