//! Reading `layout(...)`: which identifiers exist, and their values.

use std::mem::discriminant;

use super::*;
use crate::shader::Extension::*;
use crate::shader::ir::{
    BLEND_EQUATIONS, DepthLayout, ImageFormat, Interlock, Packing, Primitive, Spacing,
};
use crate::shader::language::*;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Id {
    Location,
    Component,
    Index,
    Binding,
    Offset,
    Align,
    Stream,
    XfbBuffer,
    XfbOffset,
    XfbStride,
    MaxVertices,
    Invocations,
    Vertices,
    LocalSize(usize),
    Views,
    Packing(Packing),
    RowMajor(bool),
    Format(ImageFormat),
    Primitive(Primitive),
    Spacing(Spacing),
    Clockwise(bool),
    PointMode,
    LocalSizeVariable,
    EarlyFragmentTests,
    PostDepthCoverage,
    Interlock(Interlock),
    OriginUpperLeft,
    PixelCenterInteger,
    Depth(DepthLayout),
    Blend(u16),
    Noncoherent,
    Handles { images: bool, bindless: bool },
}

#[derive(Clone, Copy, Debug)]
pub struct Item {
    pub id: Id,
    /// 0 for an identifier that takes no value.
    pub value: u32,
    pub at: At,
}

const LOCATIONS: Gate = Gate::new(
    330,
    300,
    &[
        ARB_explicit_attrib_location,
        ARB_separate_shader_objects,
        EXT_separate_shader_objects,
        ARB_explicit_uniform_location,
    ],
);
const BLOCKS: Gate =
    Gate::new(140, 300, &[ARB_uniform_buffer_object, ARB_shader_storage_buffer_object]);
const PRIMITIVES: Gate = Gate::new(150, 310, &[]);
const COORDINATE_CONVENTIONS: Gate = Gate::new(150, 0, &[ARB_fragment_coord_conventions]);
pub const CONSERVATIVE_DEPTH: Gate =
    Gate::new(420, 0, &[ARB_conservative_depth, AMD_conservative_depth, EXT_conservative_depth]);

#[rustfmt::skip]
static WITH_VALUE: &[(&str, Id, Gate)] = &[
    ("location", Id::Location, LOCATIONS),
    ("component", Id::Component, ENHANCED_LAYOUTS),
    ("index", Id::Index, Gate::new(330, 0, &[ARB_explicit_attrib_location, ARB_explicit_uniform_location, EXT_blend_func_extended])),
    ("binding", Id::Binding, Gate::new(420, 310, &[ARB_shading_language_420pack, ARB_shader_atomic_counters, ARB_shader_storage_buffer_object])),
    ("offset", Id::Offset, Gate::new(420, 310, &[ARB_shader_atomic_counters, ARB_enhanced_layouts])),
    ("align", Id::Align, ENHANCED_LAYOUTS),
    ("stream", Id::Stream, STREAMS),
    ("xfb_buffer", Id::XfbBuffer, ENHANCED_LAYOUTS),
    ("xfb_offset", Id::XfbOffset, ENHANCED_LAYOUTS),
    ("xfb_stride", Id::XfbStride, ENHANCED_LAYOUTS),
    ("max_vertices", Id::MaxVertices, GEOMETRY),
    ("invocations", Id::Invocations, Gate::new(400, 320, &[ARB_gpu_shader5, EXT_geometry_shader, OES_geometry_shader])),
    ("vertices", Id::Vertices, TESSELLATION),
    ("num_views", Id::Views, MULTIVIEW),
    ("local_size_x", Id::LocalSize(0), COMPUTE),
    ("local_size_y", Id::LocalSize(1), COMPUTE),
    ("local_size_z", Id::LocalSize(2), COMPUTE),
];

#[rustfmt::skip]
static WITHOUT_VALUE: &[(&str, Id, Gate)] = &[
    ("shared", Id::Packing(Packing::Shared), BLOCKS),
    ("packed", Id::Packing(Packing::Packed), BLOCKS),
    ("std140", Id::Packing(Packing::Std140), BLOCKS),
    ("std430", Id::Packing(Packing::Std430), STORAGE_BLOCKS),
    ("row_major", Id::RowMajor(true), BLOCKS),
    ("column_major", Id::RowMajor(false), BLOCKS),
    ("points", Id::Primitive(Primitive::Points), PRIMITIVES),
    ("lines", Id::Primitive(Primitive::Lines), PRIMITIVES),
    ("lines_adjacency", Id::Primitive(Primitive::LinesAdjacency), PRIMITIVES),
    ("triangles", Id::Primitive(Primitive::Triangles), ALWAYS),
    ("triangles_adjacency", Id::Primitive(Primitive::TrianglesAdjacency), PRIMITIVES),
    ("line_strip", Id::Primitive(Primitive::LineStrip), PRIMITIVES),
    ("triangle_strip", Id::Primitive(Primitive::TriangleStrip), PRIMITIVES),
    ("quads", Id::Primitive(Primitive::Quads), TESSELLATION),
    ("isolines", Id::Primitive(Primitive::Isolines), TESSELLATION),
    ("equal_spacing", Id::Spacing(Spacing::Equal), TESSELLATION),
    ("fractional_even_spacing", Id::Spacing(Spacing::FractionalEven), TESSELLATION),
    ("fractional_odd_spacing", Id::Spacing(Spacing::FractionalOdd), TESSELLATION),
    ("cw", Id::Clockwise(true), TESSELLATION),
    ("ccw", Id::Clockwise(false), TESSELLATION),
    ("point_mode", Id::PointMode, TESSELLATION),
    ("local_size_variable", Id::LocalSizeVariable, Gate::only(&[ARB_compute_variable_group_size])),
    ("early_fragment_tests", Id::EarlyFragmentTests, IMAGES),
    ("post_depth_coverage", Id::PostDepthCoverage, Gate::only(&[ARB_post_depth_coverage])),
    ("pixel_interlock_ordered", Id::Interlock(Interlock::PixelOrdered), INTERLOCK),
    ("pixel_interlock_unordered", Id::Interlock(Interlock::PixelUnordered), INTERLOCK),
    ("sample_interlock_ordered", Id::Interlock(Interlock::SampleOrdered), INTERLOCK),
    ("sample_interlock_unordered", Id::Interlock(Interlock::SampleUnordered), INTERLOCK),
    ("origin_upper_left", Id::OriginUpperLeft, COORDINATE_CONVENTIONS),
    ("pixel_center_integer", Id::PixelCenterInteger, COORDINATE_CONVENTIONS),
    ("depth_any", Id::Depth(DepthLayout::Any), CONSERVATIVE_DEPTH),
    ("depth_greater", Id::Depth(DepthLayout::Greater), CONSERVATIVE_DEPTH),
    ("depth_less", Id::Depth(DepthLayout::Less), CONSERVATIVE_DEPTH),
    ("depth_unchanged", Id::Depth(DepthLayout::Unchanged), CONSERVATIVE_DEPTH),
    ("bindless_sampler", Id::Handles { images: false, bindless: true }, BINDLESS),
    ("bindless_image", Id::Handles { images: true, bindless: true }, BINDLESS),
    ("bound_sampler", Id::Handles { images: false, bindless: false }, BINDLESS),
    ("bound_image", Id::Handles { images: true, bindless: false }, BINDLESS),
    ("noncoherent", Id::Noncoherent, Gate::only(&[EXT_shader_framebuffer_fetch_non_coherent])),
];

/// The image formats that ES has without an extension come first.
#[rustfmt::skip]
static FORMATS: &[(&str, ImageFormat)] = {
    use ImageFormat::*;
    &[
        ("rgba32f", Rgba32f), ("rgba16f", Rgba16f), ("r32f", R32f), ("rgba8", Rgba8), ("rgba8_snorm", Rgba8Snorm),
        ("rgba32i", Rgba32i), ("rgba16i", Rgba16i), ("rgba8i", Rgba8i), ("r32i", R32i),
        ("rgba32ui", Rgba32ui), ("rgba16ui", Rgba16ui), ("rgba8ui", Rgba8ui), ("r32ui", R32ui),
        ("rg32f", Rg32f), ("rg16f", Rg16f), ("r11f_g11f_b10f", R11fG11fB10f), ("r16f", R16f), ("rgba16", Rgba16),
        ("rgb10_a2", Rgb10A2), ("rg16", Rg16), ("rg8", Rg8), ("r16", R16), ("r8", R8), ("rgba16_snorm", Rgba16Snorm),
        ("rg16_snorm", Rg16Snorm), ("rg8_snorm", Rg8Snorm), ("r16_snorm", R16Snorm), ("r8_snorm", R8Snorm),
        ("rg32i", Rg32i), ("rg16i", Rg16i), ("rg8i", Rg8i), ("r16i", R16i), ("r8i", R8i), ("rgb10_a2ui", Rgb10A2ui),
        ("rg32ui", Rg32ui), ("rg16ui", Rg16ui), ("rg8ui", Rg8ui), ("r16ui", R16ui), ("r8ui", R8ui),
    ]
};
const ES_FORMATS: usize = 13;

/// The identifier, where it exists, and whether it takes a value.
fn identify(name: &str) -> Option<(Id, Gate, bool)> {
    let mut rows = WITH_VALUE
        .iter()
        .map(|row| (row, true))
        .chain(WITHOUT_VALUE.iter().map(|row| (row, false)));
    if let Some(((_, id, gate), takes_value)) = rows.find(|(row, _)| row.0 == name) {
        return Some((*id, *gate, takes_value));
    }
    if let Some(index) = FORMATS.iter().position(|format| format.0 == name) {
        let others = Gate::new(420, 0, &[ARB_shader_image_load_store, NV_image_formats]);
        return Some((
            Id::Format(FORMATS[index].1),
            if index < ES_FORMATS { IMAGES } else { others },
            false,
        ));
    }
    let mask = match name.strip_prefix("blend_support_")? {
        "all_equations" => (1 << BLEND_EQUATIONS.len()) - 1,
        equation => 1 << BLEND_EQUATIONS.iter().position(|&known| known == equation)?,
    };
    Some((Id::Blend(mask), Gate::new(0, 320, &[KHR_blend_equation_advanced]), false))
}

impl Checker<'_> {
    /// Adds one `layout(...)` to `items`. A later identifier replaces an earlier one of its kind.
    pub(super) fn layout_items(
        &mut self,
        layout: &ast::LayoutQualifier,
        items: &mut Vec<Item>,
    ) -> Outcome {
        ensure!(
            self,
            !layout.ids.is_empty(),
            at(layout),
            "`layout()` needs at least one identifier"
        );
        for specifier in &layout.ids {
            let value = match &specifier.content {
                ast::LayoutQualifierSpecData::Identifier(_, value) => value.as_deref(),
                ast::LayoutQualifierSpecData::Shared => None,
            };
            let item = self.layout_item(at(specifier), value)?;
            let replaces = |old: &Item| match item.id {
                Id::Packing(_) | Id::RowMajor(_) | Id::Format(_) => {
                    discriminant(&old.id) == discriminant(&item.id)
                }
                id => old.id == id,
            };
            if let Some(index) = items.iter().position(replaces) {
                let always_repeats =
                    matches!(item.id, Id::Packing(_) | Id::RowMajor(_) | Id::Binding | Id::Offset);
                if items.remove(index).at > at(layout) && !always_repeats {
                    self.require(
                        &Gate::new(440, 310, &[ARB_enhanced_layouts]),
                        item.at,
                        "repeating a layout identifier",
                    )?;
                }
            }
            items.push(item);
        }
        Ok(())
    }

    fn layout_item(&mut self, at: At, value: Option<&ast::Expr>) -> Outcome<Item> {
        let name = self.name(at);
        let known = if self.language.is_es() {
            identify(name)
        } else {
            identify(&name.to_ascii_lowercase())
        };
        let Some((id, gate, takes_value)) = known else {
            fail!(self, at, "`{name}` is not a layout identifier")
        };
        if !self.has(&gate) {
            self.require(&gate, at, &format!("`layout({name})`"))?;
        }
        let sixteen_bits =
            matches!(id, Id::Format(_)) && (name.ends_with("16") || name.ends_with("16_snorm"));
        let exists = !sixteen_bits
            || !self.language.is_es()
            || self.options.extensions.contains(EXT_texture_norm16);
        ensure!(self, exists, at, "`{name}` needs GL_EXT_texture_norm16");
        let Some(value) = value else {
            ensure!(self, !takes_value, at, "`{name}` needs a value");
            return Ok(Item { id, value: 0, at });
        };
        ensure!(self, takes_value, at, "`{name}` takes no value");
        let may_be_expression =
            self.language.is_lenient() || (id == Id::Views && !self.language.is_es());
        if !matches!(value.content, ast::ExprData::IntConst(_)) && !may_be_expression {
            self.require(&ENHANCED_LAYOUTS, at, "an expression as a layout value")?;
        }
        match self.value(value)?.as_integer().map(u32::try_from) {
            Some(Ok(value)) if value <= i32::MAX as u32 => Ok(Item { id, value, at }),
            _ => fail!(self, at, "`{name}` needs a constant integer that is not negative"),
        }
    }

    pub(super) fn misplaced(&self, item: &Item, subject: &str) -> Error {
        self.error(
            item.at,
            format_args!("`layout({})` does not apply to {subject}", self.name(item.at)),
        )
    }

    /// The item's value, which must be less than `limit`.
    pub(super) fn below(&self, item: &Item, limit: u32) -> Outcome<u32> {
        ensure!(
            self,
            item.value < limit,
            item.at,
            "`{}` must be less than {limit}",
            self.name(item.at)
        );
        Ok(item.value)
    }
}
