//! The server and client attribute stacks.

use crate::enums::*;
use crate::gl::command::context::{Restore, SavedAttributes};
use crate::gl::command::table::Query;
use crate::gl::state::buffer::BufferTarget;
use crate::gl::state::legacy::{Group, MAX_TEXTURE_UNITS, slot};
use crate::gl::{Context, Dirty, GlResult};

const MAX_DEPTH: usize = 16;

const PIXEL_BUFFERS: [BufferTarget; 2] = [BufferTarget::PixelPack, BufferTarget::PixelUnpack];

/// Some of the state that one bit of the mask saves.
struct Row {
    bit: u32,
    save: fn(&mut Context) -> Restore,
    /// What restoring it makes dirty.
    dirty: Dirty,
}

/// Rows for state that is plain fields: `BIT, DIRTY | … => path.to.field, …;`.
macro_rules! field_rows {
    ($($bit:ident $(, $($dirty:ident)|+)? => $($($field:ident).+),+;)+) => {
        &[$(Row {
            bit: $bit,
            save: |gl| {
                let saved = ($(Clone::clone(&gl.$($field).+),)+);
                Box::new(move |gl| ($(gl.$($field).+,)+) = saved)
            },
            dirty: Dirty::empty()$($(.union(Dirty::$dirty))+)?,
        }),+]
    };
}

static FIELDS: &[Row] = field_rows! {
    ACCUM_BUFFER_BIT => pixel.accumulation_clear;
    COLOR_BUFFER_BIT, BLEND | VARIANT | EMULATION | FRAMEBUFFER =>
        color.alpha_test, color.alpha_function, color.alpha_reference, color.blend_enabled,
        color.blends, color.blend_color, color.dither, color.logic_op_enabled,
        color.index_logic_op_enabled, color.logic_op, color.write_masks, color.clear, color.srgb,
        color.clamp_fragment, color.clamp_read, legacy.color_index;
    CURRENT_BIT => legacy.raster;
    DEPTH_BUFFER_BIT, DEPTH_STENCIL => depth;
    ENABLE_BIT, BLEND | VARIANT | EMULATION | RASTER | VIEWPORT | DEPTH_STENCIL | MULTISAMPLE =>
        color.alpha_test, color.blend_enabled, color.dither, color.logic_op_enabled,
        color.index_logic_op_enabled, clip.distances, clip.depth_clamp, depth.test, line.smooth,
        line.stipple, multisample.enabled, multisample.alpha_to_coverage, multisample.alpha_to_one,
        multisample.coverage, multisample.shading, point.smooth, point.sprite, point.program_size,
        polygon.cull, polygon.smooth, polygon.stipple, polygon.offset_point, polygon.offset_line,
        polygon.offset_fill, primitives.program_two_side, scissor.enabled, stencil.test,
        stencil.two_side;
    ENABLE_BIT =>
        legacy.evaluation.enabled, legacy.evaluation.auto_normal, legacy.fog.enabled,
        legacy.fog.color_sum, legacy.lighting.enabled, legacy.lighting.lights_enabled,
        legacy.lighting.color_material, legacy.texturing.targets, legacy.transform.normalize,
        legacy.transform.rescale_normal;
    EVAL_BIT => legacy.evaluation;
    FOG_BIT => legacy.fog;
    HINT_BIT => hints;
    LIGHTING_BIT, VARIANT | RASTER =>
        legacy.lighting, primitives.shade_model, primitives.provoking_vertex, color.clamp_vertex;
    LINE_BIT, RASTER | VARIANT => line;
    LIST_BIT => listing.base;
    MULTISAMPLE_BIT, MULTISAMPLE | VARIANT | RASTER => multisample;
    PIXEL_MODE_BIT => pixel.transfer.modes;
    POINT_BIT, VARIANT | EMULATION => point, legacy.replaced_coordinates;
    POLYGON_BIT, RASTER | VARIANT =>
        polygon.cull, polygon.cull_face, polygon.front_face, polygon.modes, polygon.smooth,
        polygon.stipple, polygon.offset_point, polygon.offset_line, polygon.offset_fill,
        polygon.offset_factor, polygon.offset_units, polygon.offset_clamp;
    POLYGON_STIPPLE_BIT, EMULATION => polygon.stipple_pattern;
    SCISSOR_BIT, VIEWPORT => scissor;
    STENCIL_BUFFER_BIT, DEPTH_STENCIL => stencil;
    TEXTURE_BIT, TEXTURES => legacy.texturing;
    TRANSFORM_BIT, RASTER | VIEWPORT | VARIANT | EMULATION => legacy.transform, clip;
    VIEWPORT_BIT, VIEWPORT => viewport;
};

const fn row(bit: u32, save: fn(&mut Context) -> Restore) -> Row {
    Row { bit, save, dirty: Dirty::empty() }
}

/// State that is restored through its own chapter, which sets the dirty bits.
static OTHERS: &[Row] = &[
    row(CURRENT_BIT, save_current_attributes),
    row(ENABLE_BIT, save_generator_switches),
    row(ENABLE_BIT, save_other_switches),
    row(COLOR_BUFFER_BIT, |gl| {
        let buffers = gl.framebuffers.draw_buffers();
        Box::new(move |gl| gl.framebuffers.restore_draw_buffers(&buffers, &gl.setup, &mut gl.dirty))
    }),
    row(PIXEL_MODE_BIT, |gl| {
        let buffer = gl.framebuffers.read_buffer();
        Box::new(move |gl| gl.framebuffers.restore_read_buffer(buffer, &gl.setup))
    }),
    row(TEXTURE_BIT, |gl| {
        let textures = gl.textures.save(&gl.setup);
        Box::new(move |gl| gl.restore_textures(&textures))
    }),
];

static CLIENT: &[Row] = &[
    row(CLIENT_PIXEL_STORE_BIT, |gl| {
        let modes = gl.pixel.store;
        let buffers = PIXEL_BUFFERS.map(|target| gl.bound_buffer(target).cloned());
        Box::new(move |gl| {
            gl.pixel.store = modes;
            for (target, buffer) in PIXEL_BUFFERS.into_iter().zip(buffers) {
                gl.set_bound_buffer(target, buffer.filter(|buffer| !buffer.is_deleted()));
            }
        })
    }),
    row(CLIENT_VERTEX_ARRAY_BIT, |gl| {
        let saved = gl.save_arrays();
        Box::new(move |gl| gl.restore_arrays(saved))
    }),
];

fn save_current_attributes(context: &mut Context) -> Restore {
    let saved = context.vertex.current;
    Box::new(move |gl| {
        gl.vertex.current[..slot::MATERIAL].copy_from_slice(&saved[..slot::MATERIAL]);
        gl.dirty |= Dirty::CURRENT_ATTRIBUTES;
    })
}

fn save_generator_switches(context: &mut Context) -> Restore {
    let saved: [[bool; 4]; MAX_TEXTURE_UNITS] =
        context.legacy.texturing.generators.map(|set| set.map(|generator| generator.enabled));
    Box::new(move |gl| {
        let generators = gl.legacy.texturing.generators.as_flattened_mut();
        for (generator, enabled) in generators.iter_mut().zip(saved.as_flattened()) {
            generator.enabled = *enabled;
        }
    })
}

/// Capabilities that not every context has, or whose change is more than a dirty bit.
fn save_other_switches(context: &mut Context) -> Restore {
    let names = [
        VERTEX_PROGRAM_ARB,
        FRAGMENT_PROGRAM_ARB,
        FRAGMENT_SHADER_ATI,
        FRAMEBUFFER_SRGB,
        TEXTURE_CUBE_MAP_SEAMLESS,
    ];
    let saved = names.map(|name| Some((name, context.is_enabled(name).ok()?)));
    Box::new(move |gl| {
        for (name, on) in saved.into_iter().flatten() {
            gl.set_enabled(name, None, on).unwrap_or_else(|error| gl.report("glPopAttrib", &error));
        }
    })
}

impl Context {
    fn save_rows(&mut self, rows: &mut dyn Iterator<Item = &Row>, mask: u32) -> SavedAttributes {
        SavedAttributes(
            rows.filter(|row| row.bit & mask != 0)
                .map(|row| ((row.save)(self), row.dirty))
                .collect(),
        )
    }

    fn restore_rows(&mut self, saved: SavedAttributes) {
        for (restore, dirty) in saved.0 {
            restore(self);
            self.dirty |= dirty;
        }
    }

    /// Saves the groups of a `glPushAttrib` mask. Another context may restore them.
    pub fn save_attributes(&mut self, mask: u32) -> SavedAttributes {
        self.settle_materials();
        self.save_rows(&mut FIELDS.iter().chain(OTHERS), mask)
    }

    pub fn restore_attributes(&mut self, saved: SavedAttributes) {
        self.settle_materials();
        self.restore_rows(saved);
        for group in [Group::Lights, Group::Fog, Group::Planes, Group::TextureEnvironment] {
            self.legacy.touch(group, &mut self.dirty);
        }
        self.dirty |= Dirty::FIXED_FUNCTION;
    }

    #[doc(alias = "glPushAttrib")]
    pub fn push_attrib(&mut self, mask: u32) -> GlResult {
        let depth = self.attribute_stacks.server.len();
        ensure!(depth < MAX_DEPTH, StackOverflow, "the attribute stack is full");
        let saved = self.save_attributes(mask);
        self.attribute_stacks.server.push(saved);
        Ok(())
    }

    #[doc(alias = "glPopAttrib")]
    pub fn pop_attrib(&mut self) -> GlResult {
        let saved = self.attribute_stacks.server.pop();
        self.restore_attributes(
            saved.ok_or_else(|| error!(StackUnderflow, "the attribute stack is empty"))?,
        );
        Ok(())
    }

    #[doc(alias = "glPushClientAttrib")]
    pub fn push_client_attrib(&mut self, mask: u32) -> GlResult {
        let depth = self.attribute_stacks.client.len();
        ensure!(depth < MAX_DEPTH, StackOverflow, "the client attribute stack is full");
        let saved = self.save_rows(&mut CLIENT.iter(), mask);
        self.attribute_stacks.client.push(saved);
        Ok(())
    }

    #[doc(alias = "glClientAttribDefaultEXT")]
    pub fn client_attrib_default(&mut self, mask: u32) {
        if mask & CLIENT_PIXEL_STORE_BIT != 0 {
            self.pixel.store = Default::default();
            PIXEL_BUFFERS.into_iter().for_each(|target| self.set_bound_buffer(target, None));
        }
        if mask & CLIENT_VERTEX_ARRAY_BIT != 0 {
            self.reset_arrays();
        }
    }

    #[doc(alias = "glPushClientAttribDefaultEXT")]
    pub fn push_client_attrib_default(&mut self, mask: u32) -> GlResult {
        self.push_client_attrib(mask)?;
        self.client_attrib_default(mask);
        Ok(())
    }

    #[doc(alias = "glPopClientAttrib")]
    pub fn pop_client_attrib(&mut self) -> GlResult {
        let saved = self.attribute_stacks.client.pop();
        self.restore_rows(
            saved.ok_or_else(|| error!(StackUnderflow, "the client attribute stack is empty"))?,
        );
        Ok(())
    }
}

pub static QUERIES: &[Query] = queries! {
    ATTRIB_STACK_DEPTH if Compatibility => |gl| gl.attribute_stacks.server.len(),
    CLIENT_ATTRIB_STACK_DEPTH if Compatibility => |gl| gl.attribute_stacks.client.len(),
    MAX_ATTRIB_STACK_DEPTH if Compatibility => |_| MAX_DEPTH,
    MAX_CLIENT_ATTRIB_STACK_DEPTH if Compatibility => |_| MAX_DEPTH,
};
