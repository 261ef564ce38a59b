//! Declares samplers and images, which naga would keep in WebGPU's forms.

use rspirv::dr::{Instruction, Operand};
use rspirv::spirv::{Capability, Decoration, Dim, ImageFormat, Op, StorageClass, Word};

use super::Pass;
use crate::shader::generate::handle::{Shelf, TABLE_SET};
use crate::shader::ir::{Dimension, Memory, Scalar, TextureType};

#[derive(Clone, Copy, PartialEq)]
pub enum TextureKind {
    Sampler,
    Image(ImageFormat, Memory),
    /// A colour target, as a subpass input.
    Target(u8),
}

#[derive(Clone, Copy)]
pub struct TextureVariable {
    pub binding: u32,
    /// The variable is a whole shelf of the table, and each use of it gives a place there.
    pub shelf: Option<Shelf>,
    pub ty: TextureType,
    pub kind: TextureKind,
    /// Some use is atomic, and has given it the format that atomics need.
    pub atomic: bool,
}

/// The ids that belong to a [`TextureVariable`].
#[derive(Clone, Copy)]
pub(super) struct Declared {
    variable: Word,
    scalar_type: Word,
    image_type: Word,
    /// Differs from `image_type` for a combined image sampler.
    variable_type: Word,
    is_shelf: bool,
}

/// By shelf.
const INDEXING: [Capability; 4] = [
    Capability::SampledImageArrayNonUniformIndexing,
    Capability::UniformTexelBufferArrayNonUniformIndexing,
    Capability::StorageImageArrayNonUniformIndexing,
    Capability::StorageTexelBufferArrayNonUniformIndexing,
];

const MEMORY_DECORATIONS: [(Memory, Decoration); 4] = [
    (Memory::COHERENT, Decoration::Coherent),
    (Memory::VOLATILE, Decoration::Volatile),
    (Memory::READ_ONLY, Decoration::NonWritable),
    (Memory::WRITE_ONLY, Decoration::NonReadable),
];

impl TextureVariable {
    /// A shelf is declared once for each type that the shader takes from it.
    pub fn is_same_variable(&self, other: &Self) -> bool {
        (self.binding, self.shelf) == (other.binding, other.shelf)
            && (self.shelf.is_none() || (self.ty, self.kind) == (other.ty, other.kind))
    }

    fn image(&self) -> Option<(ImageFormat, Memory)> {
        let TextureKind::Image(format, memory) = self.kind else { return None };
        Some((format, memory))
    }

    fn is_target(&self) -> bool {
        matches!(self.kind, TextureKind::Target(_))
    }

    fn dimension(&self) -> Dim {
        match self.ty.dimension {
            _ if self.is_target() => Dim::DimSubpassData,
            Dimension::D1 => Dim::Dim1D,
            Dimension::D2 | Dimension::Rectangle | Dimension::External => Dim::Dim2D,
            Dimension::D3 => Dim::Dim3D,
            Dimension::Cube => Dim::DimCube,
            Dimension::Buffer => Dim::DimBuffer,
        }
    }

    fn capabilities(&self) -> impl Iterator<Item = Capability> {
        use ImageFormat::*;
        let TextureType { dimension, array, multisample, .. } = self.ty;
        let image = self.image().is_some();
        let either = |sampled, stored| if image { stored } else { sampled };
        let extended_format = self.image().is_some_and(|(format, _)| {
            let float = matches!(format, Rgba32f | Rgba16f | R32f | Rgba8 | Rgba8Snorm);
            let signed = matches!(format, Rgba32i | Rgba16i | Rgba8i | R32i);
            let unsigned = matches!(format, Rgba32ui | Rgba16ui | Rgba8ui | R32ui);
            !(float || signed || unsigned || format == Unknown)
        });
        let cube_array = dimension == Dimension::Cube && array;
        let needs = [
            (dimension == Dimension::D1, either(Capability::Sampled1D, Capability::Image1D)),
            (
                dimension == Dimension::Buffer,
                either(Capability::SampledBuffer, Capability::ImageBuffer),
            ),
            (cube_array, either(Capability::SampledCubeArray, Capability::ImageCubeArray)),
            (image && multisample, Capability::StorageImageMultisample),
            (image && multisample && array, Capability::ImageMSArray),
            (self.is_target(), Capability::InputAttachment),
            (extended_format, Capability::StorageImageExtendedFormats),
        ];
        let indexing =
            self.shelf.map(|shelf| [Capability::ShaderNonUniform, INDEXING[shelf as usize]]);
        let needed =
            needs.into_iter().filter_map(|(needed, capability)| needed.then_some(capability));
        needed.chain(indexing.into_iter().flatten())
    }
}

impl Pass {
    pub(super) fn declare_textures(&mut self, textures: &[TextureVariable]) {
        for texture in textures {
            texture.capabilities().for_each(|capability| self.require(capability));
            let declared = self.declare_texture(texture);
            self.textures.push(declared);
        }
    }

    fn declare_texture(&mut self, texture: &TextureVariable) -> Declared {
        let (builder, ty) = (&mut self.builder, texture.ty);
        let scalar_type = match ty.scalar {
            Scalar::Float => builder.type_float(32, None),
            scalar => builder.type_int(32, (scalar == Scalar::Int).into()),
        };
        let (format, memory) = texture.image().unwrap_or((ImageFormat::Unknown, Memory::empty()));
        let sampled = texture.kind == TextureKind::Sampler;
        let image_type = builder.type_image(
            scalar_type,
            texture.dimension(),
            ty.shadow.into(),
            ty.array.into(),
            ty.multisample.into(),
            if sampled { 1 } else { 2 },
            format,
            None,
        );
        let combined = sampled && ty.dimension != Dimension::Buffer;
        let variable_type =
            if combined { builder.type_sampled_image(image_type) } else { image_type };
        let whole_type = texture.shelf.map_or(variable_type, |shelf| {
            let word = builder.type_int(32, 0);
            let length = builder.constant_bit32(word, shelf.length());
            builder.type_array(variable_type, length)
        });
        let pointer_type = builder.type_pointer(None, StorageClass::UniformConstant, whole_type);
        let variable = builder.variable(pointer_type, None, StorageClass::UniformConstant, None);
        let set = texture.shelf.map_or(0, |_| TABLE_SET);
        builder.decorate(variable, Decoration::DescriptorSet, [Operand::LiteralBit32(set)]);
        builder.decorate(variable, Decoration::Binding, [Operand::LiteralBit32(texture.binding)]);
        if let TextureKind::Target(slot) = texture.kind {
            let index = [Operand::LiteralBit32(slot.into())];
            builder.decorate(variable, Decoration::InputAttachmentIndex, index);
        }
        for (_, decoration) in MEMORY_DECORATIONS.iter().filter(|row| memory.contains(row.0)) {
            builder.decorate(variable, *decoration, None);
        }
        Declared {
            variable,
            scalar_type,
            image_type,
            variable_type,
            is_shelf: texture.shelf.is_some(),
        }
    }

    /// A pointer to the descriptor. The place on a shelf is the first of the operands, and is taken out.
    fn locate(
        &mut self,
        texture: usize,
        operands: &mut Vec<Operand>,
        to: &mut Vec<Instruction>,
    ) -> Word {
        let Declared { variable, variable_type, is_shelf, .. } = self.textures[texture];
        if !is_shelf {
            return variable;
        }
        let ty = self.builder.type_pointer(None, StorageClass::UniformConstant, variable_type);
        self.push(
            texture,
            Op::AccessChain,
            ty,
            vec![Operand::IdRef(variable), operands.remove(0)],
            to,
        )
    }

    fn push(
        &mut self,
        texture: usize,
        op: Op,
        ty: Word,
        operands: Vec<Operand>,
        to: &mut Vec<Instruction>,
    ) -> Word {
        let id = self.builder.id();
        to.push(Instruction::new(op, Some(ty), Some(id), operands));
        // One draw of a multi-draw has one handle, but a subgroup can span several draws.
        if self.textures[texture].is_shelf {
            self.builder.decorate(id, Decoration::NonUniform, None);
        }
        id
    }

    /// Loads a texture in the form that `user` takes: with its sampler or without.
    pub(super) fn load_texture(
        &mut self,
        texture: usize,
        user: Op,
        operands: &mut Vec<Operand>,
        to: &mut Vec<Instruction>,
    ) -> Word {
        use Op::{
            ImageFetch, ImageQueryLevels, ImageQuerySamples, ImageQuerySize, ImageQuerySizeLod,
        };
        let Declared { image_type, variable_type, .. } = self.textures[texture];
        let variable = self.locate(texture, operands, to);
        let loaded =
            self.push(texture, Op::Load, variable_type, vec![Operand::IdRef(variable)], to);
        let without_sampler = matches!(
            user,
            ImageFetch | ImageQuerySize | ImageQuerySizeLod | ImageQueryLevels | ImageQuerySamples
        );
        if without_sampler && variable_type != image_type {
            return self.push(texture, Op::Image, image_type, vec![Operand::IdRef(loaded)], to);
        }
        loaded
    }

    pub(super) fn texel_pointer(
        &mut self,
        texture: usize,
        operands: &mut Vec<Operand>,
        to: &mut Vec<Instruction>,
    ) -> Word {
        let (variable, scalar_type) =
            (self.locate(texture, operands, to), self.textures[texture].scalar_type);
        let texel = [Operand::IdRef(variable)].into_iter().chain(operands.drain(..2)).collect();
        let ty = self.builder.type_pointer(None, StorageClass::Image, scalar_type);
        self.push(texture, Op::ImageTexelPointer, ty, texel, to)
    }
}
