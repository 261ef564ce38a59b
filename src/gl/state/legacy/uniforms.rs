//! The values of the built-in state uniforms of shaders.
//!
//! Each piece of state belongs to a [`Group`]. A change stamps its group with a serial number, so
//! a program rewrites only the uniforms whose groups changed since it was last drawn with.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use glam::{Mat4, Vec3, Vec4};

use super::immediate::slots;
use super::lighting::{Light, Property, Side};
use super::matrix::{inverse, normal_matrix, normal_scale};
use super::{MAX_CLIP_PLANES, MAX_LIGHTS, MAX_PROGRAM_MATRICES, MAX_TEXTURE_UNITS, State};
use crate::gl::state::render::{Color, Point, Viewports};
use crate::gl::state::{framebuffer, vertex};

/// State whose uniforms are refreshed together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    ModelView,
    Projection,
    /// Texture and program matrices.
    OtherMatrices,
    Lights,
    Materials,
    Fog,
    /// Clip planes and texture generation planes.
    Planes,
    TextureEnvironment,
    /// State of other chapters, which is read again at every refresh.
    Foreign,
}

impl Group {
    pub const ALL: [Self; 9] = [
        Self::ModelView,
        Self::Projection,
        Self::OtherMatrices,
        Self::Lights,
        Self::Materials,
        Self::Fog,
        Self::Planes,
        Self::TextureEnvironment,
        Self::Foreign,
    ];

    const fn bit(self) -> u16 {
        1 << self as u16
    }
}

/// When each group of one context last changed.
pub struct Stamps {
    /// Each context counts in a range of its own, since contexts share programs.
    first: u64,
    latest: u64,
    groups: [u64; Group::ALL.len()],
}

impl Default for Stamps {
    fn default() -> Self {
        const RANGE: u64 = 1 << 44;
        static NEXT: AtomicU64 = AtomicU64::new(RANGE);
        let first = NEXT.fetch_add(RANGE, Ordering::Relaxed);
        Self { first, latest: first, groups: [first; Group::ALL.len()] }
    }
}

impl Stamps {
    #[inline]
    pub fn touch(&mut self, group: Group) {
        self.latest += 1;
        self.groups[group as usize] = self.latest;
    }

    /// Those of a mask of groups that have changed. `None` if the serial number is another context's.
    #[inline]
    fn changed_since(&self, seen: u64, groups: u16) -> Option<u16> {
        let is_changed = |bit: &usize| self.groups.get(*bit).is_some_and(|&stamp| stamp > seen);
        let changed = slots(groups.into()).filter(is_changed).fold(0, |mask, bit| mask | 1 << bit);
        (self.first..=self.latest).contains(&seen).then_some(changed | Group::Foreign.bit())
    }
}

/// The start and the end of the bytes of a default block that have changed.
#[derive(Clone, Copy)]
pub struct ChangedBytes([u32; 2]);

impl Default for ChangedBytes {
    #[inline]
    fn default() -> Self {
        Self([u32::MAX, 0])
    }
}

impl ChangedBytes {
    #[inline]
    pub fn add(&mut self, start: u32, end: u32) {
        self.0 = [self.0[0].min(start), self.0[1].max(end)];
    }

    /// Those of a range of slots of 16 bytes that have changed.
    #[inline]
    pub fn among(self, slots: &Range<usize>) -> Range<usize> {
        slots.start.max(self.0[0] as usize / 16)..slots.end.min(self.0[1].div_ceil(16) as usize)
    }

    #[inline]
    pub fn overlaps(self, [start, end]: [u32; 2]) -> bool {
        self.0[0] < end && start < self.0[1]
    }
}

/// The place of one uniform in a block.
struct Destination<'a> {
    block: &'a mut [u8],
    offset: usize,
    changed: &'a mut ChangedBytes,
}

/// Runs of one length. Whole vectors of a known number are compared without a call.
#[inline(always)]
pub fn differ(old: &[u8], new: &[u8]) -> bool {
    let ((old, old_rest), (new, new_rest)) = (old.as_chunks::<16>(), new.as_chunks::<16>());
    old.iter().zip(new).any(|(old, new)| old != new) || old_rest != new_rest
}

impl Destination<'_> {
    fn floats<const N: usize>(&mut self, values: [f32; N]) {
        let source: &[u8] = bytemuck::cast_slice(&values);
        let end = self.offset + source.len();
        if let Some(bytes) =
            self.block.get_mut(self.offset..end).filter(|bytes| differ(bytes, source))
        {
            bytes.copy_from_slice(source);
            self.changed.add(self.offset as u32, end as u32);
        }
    }

    fn float(&mut self, value: f32) {
        self.floats([value]);
    }

    fn integer(&mut self, value: u32) {
        self.float(f32::from_bits(value));
    }

    fn vector(&mut self, value: Vec4) {
        self.floats(value.to_array());
    }
}

/// What a uniform's name selects besides its meaning.
#[derive(Clone, Copy, Debug)]
struct Selector {
    /// The array element.
    index: usize,
    /// For names that start with `gl_Front` or `gl_Back`.
    side: Side,
    /// For matrices whose names end in `Inverse`, `Transpose` or both.
    inverted: bool,
    transposed: bool,
}

impl Selector {
    fn matrix(self, matrix: Mat4) -> [f32; 16] {
        let matrix = if self.inverted { inverse(&matrix) } else { matrix };
        if self.transposed { matrix.transpose() } else { matrix }.to_cols_array()
    }

    fn light<'a>(self, gl: &StateValues<'a>) -> &'a Light {
        &gl.legacy.lighting.lights[self.index]
    }

    fn material(self, gl: &StateValues, property: Property) -> Vec4 {
        gl.legacy.lighting.material(self.side, property, gl.vertex.current_color())
    }

    /// A light's colour times the material's, with the material's alpha.
    fn product(self, gl: &StateValues, light: Vec4, property: Property) -> Vec4 {
        light.with_w(1.0) * self.material(gl, property)
    }

    fn eye_plane(self, gl: &StateValues, coordinate: usize) -> Vec4 {
        gl.legacy.texturing.generators[self.index][coordinate].eye_plane
    }

    fn object_plane(self, gl: &StateValues, coordinate: usize) -> Vec4 {
        gl.legacy.texturing.generators[self.index][coordinate].object_plane
    }
}

/// One kind of state uniform.
#[derive(Debug)]
struct Meaning {
    /// The name without `gl_` and without what goes into a [`Selector`].
    name: &'static str,
    elements: usize,
    groups: u16,
    write: fn(&StateValues, Selector, &mut Destination),
}

macro_rules! meanings {
    (|$gl:ident, $at:ident, $out:ident| $($($group:ident)|+ [$elements:expr] { $($name:literal => $write:expr,)+ })+) => {
        &[$({
            const GROUPS: u16 = $(Group::$group.bit())|+;
            &[$(Meaning {
                name: $name,
                elements: $elements,
                groups: GROUPS,
                write: |$gl, $at, $out| {
                    let _ = $at;
                    $write
                },
            }),+]
        }),+]
    };
}

static MEANINGS: &[&[Meaning]] = meanings! { |gl, at, out|
    ModelView | Projection [1] {
        "ModelViewProjectionMatrix" => out.floats(at.matrix(gl.legacy.matrices.modelview_projection())),
    }
    ModelView [1] {
        "ModelViewMatrix" => out.floats(at.matrix(gl.legacy.matrices.modelview.top)),
        "NormalMatrix" => out.floats(normal_columns(&gl.legacy.matrices.modelview.top)),
        "NormalScale" => out.float(normal_scale(&gl.legacy.matrices.modelview.top)),
    }
    Projection [1] {
        "ProjectionMatrix" => out.floats(at.matrix(gl.legacy.matrices.projection.top)),
    }
    OtherMatrices [MAX_TEXTURE_UNITS] {
        "TextureMatrix" => out.floats(at.matrix(gl.legacy.matrices.texture[at.index].top)),
    }
    OtherMatrices [MAX_PROGRAM_MATRICES] {
        "TachyliteProgramMatrix" => out.floats(at.matrix(gl.legacy.matrices.program[at.index].top)),
    }
    Lights [MAX_LIGHTS] {
        "LightSource.ambient" => out.vector(at.light(gl).ambient),
        "LightSource.diffuse" => out.vector(at.light(gl).diffuse),
        "LightSource.specular" => out.vector(at.light(gl).specular),
        "LightSource.position" => out.vector(at.light(gl).position),
        "LightSource.halfVector" => out.vector((at.light(gl).direction() + Vec3::Z).normalize_or_zero().extend(1.0)),
        "LightSource.spotDirection" => out.floats(at.light(gl).spot_direction.to_array()),
        "LightSource.spotExponent" => out.float(at.light(gl).spot_exponent),
        "LightSource.spotCutoff" => out.float(at.light(gl).spot_cutoff),
        "LightSource.spotCosCutoff" => out.float(at.light(gl).cutoff_cosine()),
        "LightSource.constantAttenuation" => out.float(at.light(gl).attenuation.x),
        "LightSource.linearAttenuation" => out.float(at.light(gl).attenuation.y),
        "LightSource.quadraticAttenuation" => out.float(at.light(gl).attenuation.z),
        "LightModel.ambient" => out.vector(gl.legacy.lighting.ambient),
        "TachyliteLightDirection" => out.vector(at.light(gl).direction().extend(0.0)),
        "TachyliteSpot" => out.vector(spot_cone(at.light(gl))),
    }
    Materials [1] {
        "Material.ambient" => out.vector(at.material(gl, Property::Ambient)),
        "Material.diffuse" => out.vector(at.material(gl, Property::Diffuse)),
        "Material.specular" => out.vector(at.material(gl, Property::Specular)),
        "Material.emission" => out.vector(at.material(gl, Property::Emission)),
        "Material.shininess" => out.float(at.material(gl, Property::Shininess).x),
    }
    Lights | Materials [MAX_LIGHTS] {
        "LightProduct.ambient" => out.vector(at.product(gl, at.light(gl).ambient, Property::Ambient)),
        "LightProduct.diffuse" => out.vector(at.product(gl, at.light(gl).diffuse, Property::Diffuse)),
        "LightProduct.specular" => out.vector(at.product(gl, at.light(gl).specular, Property::Specular)),
        "LightModelProduct.sceneColor" => out.vector(scene_color(gl, at)),
    }
    Fog [1] {
        "Fog.density" => out.float(gl.legacy.fog.density),
        "Fog.start" => out.float(gl.legacy.fog.start),
        "Fog.end" => out.float(gl.legacy.fog.end),
        "Fog.scale" => out.float(gl.legacy.fog.scale()),
    }
    Fog | Foreign [1] {
        "Fog.color" => out.vector(fragment_color(gl, gl.legacy.fog.color)),
    }
    Planes [MAX_CLIP_PLANES] {
        "ClipPlane" => out.vector(gl.legacy.transform.clip_planes[at.index]),
    }
    Planes [MAX_TEXTURE_UNITS] {
        "EyePlaneS" => out.vector(at.eye_plane(gl, 0)),
        "EyePlaneT" => out.vector(at.eye_plane(gl, 1)),
        "EyePlaneR" => out.vector(at.eye_plane(gl, 2)),
        "EyePlaneQ" => out.vector(at.eye_plane(gl, 3)),
        "ObjectPlaneS" => out.vector(at.object_plane(gl, 0)),
        "ObjectPlaneT" => out.vector(at.object_plane(gl, 1)),
        "ObjectPlaneR" => out.vector(at.object_plane(gl, 2)),
        "ObjectPlaneQ" => out.vector(at.object_plane(gl, 3)),
    }
    TextureEnvironment | Foreign [MAX_TEXTURE_UNITS] {
        "TextureEnvColor" => out.vector(fragment_color(gl, gl.legacy.texturing.environments[at.index].color)),
    }
    Foreign [1] {
        "Point.size" => out.float(gl.point.size),
        "Point.sizeMin" => out.float(gl.point.size_min),
        "Point.sizeMax" => out.float(gl.point.size_max),
        "Point.fadeThresholdSize" => out.float(gl.point.fade_threshold),
        "Point.distanceConstantAttenuation" => out.float(gl.point.attenuation[0]),
        "Point.distanceLinearAttenuation" => out.float(gl.point.attenuation[1]),
        "Point.distanceQuadraticAttenuation" => out.float(gl.point.attenuation[2]),
        "NumSamples" => out.integer(gl.framebuffers.targets.samples.max(1)),
        "DepthRange.near" => out.float(depth_range(gl)[0]),
        "DepthRange.far" => out.float(depth_range(gl)[1]),
        "DepthRange.diff" => out.float(depth_range(gl)[1] - depth_range(gl)[0]),
    }
};

fn depth_range(gl: &StateValues) -> [f32; 2] {
    gl.viewport.depth_ranges[0].map(|depth| depth as f32)
}

/// A constant colour as the fragment stage is to see it.
fn fragment_color(gl: &StateValues, color: Vec4) -> Vec4 {
    if gl.framebuffers.clamps_fragment_color(gl.color) {
        color.clamp(Vec4::ZERO, Vec4::ONE)
    } else {
        color
    }
}

fn normal_columns(modelview: &Mat4) -> [f32; 12] {
    let matrix = normal_matrix(modelview);
    bytemuck::cast(
        [matrix.x_axis, matrix.y_axis, matrix.z_axis].map(|axis| axis.extend(0.0).to_array()),
    )
}

fn spot_cone(light: &Light) -> Vec4 {
    // Rounding may take a cosine below -1, and a light that is no spot must still shine there.
    let cutoff = if light.is_spot() { light.cutoff_cosine() } else { -1.0 };
    light.spot_direction.normalize_or_zero().extend(cutoff)
}

fn scene_color(gl: &StateValues, at: Selector) -> Vec4 {
    let ambient = at.product(gl, gl.legacy.lighting.ambient, Property::Ambient);
    (at.material(gl, Property::Emission) + ambient).with_w(at.material(gl, Property::Diffuse).w)
}

/// Splits a name such as `gl_BackLightProduct[2].diffuse` into its meaning and its selector.
fn parse(name: &str) -> Option<(&'static Meaning, Selector)> {
    let name = name.strip_prefix("gl_")?;
    let (side, name) = match name.strip_prefix("Back") {
        Some(rest) => (Side::Back, rest),
        None => (Side::Front, name.strip_prefix("Front").unwrap_or(name)),
    };
    let (variable, index, member) = match name.split_once('[') {
        Some((variable, rest)) => {
            let (index, member) = rest.split_once(']')?;
            (variable, index.parse().ok()?, member)
        }
        None => (name, 0, ""),
    };
    let untransposed = variable.trim_end_matches("Transpose");
    let stem = untransposed.trim_end_matches("Inverse");
    let mut meanings = MEANINGS.iter().copied().flatten();
    let meaning = meanings.find(|meaning| meaning.name.strip_prefix(stem) == Some(member))?;
    let (inverted, transposed) = (stem != untransposed, untransposed != variable);
    (index < meaning.elements).then_some((meaning, Selector { index, side, inverted, transposed }))
}

#[derive(Clone, Debug)]
struct Entry {
    meaning: &'static Meaning,
    selector: Selector,
    offset: usize,
    /// The meaning's.
    groups: u16,
}

/// The state uniforms in one program's default block.
#[derive(Clone, Debug, Default)]
pub struct StateUniforms {
    entries: Vec<Entry>,
    groups: u16,
    /// The serial number of the state that the block holds.
    seen: u64,
}

impl StateUniforms {
    /// Takes the full name and byte offset of each uniform, and skips names of other chapters.
    pub fn new<'a>(uniforms: impl Iterator<Item = (&'a str, usize)>) -> Self {
        let entry = |(name, offset)| {
            parse(name).map(|(meaning, selector)| Entry {
                meaning,
                selector,
                offset,
                groups: meaning.groups,
            })
        };
        let entries: Vec<_> = uniforms.filter_map(entry).collect();
        let groups = entries.iter().fold(0, |groups, entry| groups | entry.groups);
        Self { entries, groups, seen: 0 }
    }
}

borrowing! {
    /// The state that built-in uniforms show.
    pub struct StateValues {
        reads {
            point: Point,
            viewport: Viewports,
            color: Color,
            vertex: vertex::State,
            framebuffers: framebuffer::State,
            legacy: State,
        }
    }
}

impl StateValues<'_> {
    /// Brings the state uniforms in `block` up to date, and adds their bytes to `changed`.
    pub fn refresh_state_uniforms(
        &self,
        uniforms: &mut StateUniforms,
        block: &mut [u8],
        changed: &mut ChangedBytes,
    ) {
        let stamps = &self.legacy.stamps;
        let seen = std::mem::replace(&mut uniforms.seen, stamps.latest);
        let mut stale = stamps.changed_since(seen, uniforms.groups).unwrap_or_else(|| {
            // The block does not hold what this context last drew with.
            changed.add(0, u32::MAX);
            u16::MAX
        });
        if self.legacy.lighting.color_material {
            stale |= Group::Materials.bit();
        }
        if stale & uniforms.groups == 0 {
            return;
        }
        let mut destination = Destination { block, offset: 0, changed };
        for entry in uniforms.entries.iter().filter(|entry| entry.groups & stale != 0) {
            destination.offset = entry.offset;
            (entry.meaning.write)(self, entry.selector, &mut destination);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_selects_side_element_and_matrix_form() {
        let (meaning, at) = parse("gl_BackLightProduct[2].diffuse").unwrap();
        assert_eq!((meaning.name, at.side, at.index), ("LightProduct.diffuse", Side::Back, 2));
        let (meaning, at) = parse("gl_TextureMatrixInverseTranspose[1]").unwrap();
        assert_eq!((meaning.name, at.inverted, at.transposed), ("TextureMatrix", true, true));
        assert!(parse("gl_LightSource[8].ambient").is_none());
    }
}
