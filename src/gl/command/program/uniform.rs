//! Setting and reading the uniforms of the default block.

use std::sync::atomic::Ordering;

use bytemuck::Pod;

use crate::client::In;
use crate::gl::argument::{Capacity, check_capacity};
use crate::gl::operation::draw;
use crate::gl::state::legacy::differ;
use crate::gl::state::program::BY_HANDLE;
use crate::gl::state::program::{Executable, Values, clashing_unit, used_samplers};
use crate::gl::{Argument, Context, Dirty, Feature, Features, GlResult, ParamsOut, Setup};
use crate::shader::Limits;
use crate::shader::ir::{Literal, Scalar, Type};
use crate::shader::link::{UniformKind, UniformSlot};

/// A C type that uniforms are given in.
pub trait UniformScalar: Pod {
    const SCALAR: Scalar;
}

macro_rules! uniform_scalars {
    ($($type:ty: $scalar:ident),+) => {$(
        impl UniformScalar for $type {
            const SCALAR: Scalar = Scalar::$scalar;
        }
    )+};
}

uniform_scalars!(f32: Float, f64: Double, i32: Int, u32: Uint, i64: Int64, u64: Uint64);

/// The type of one value as the program gives it, or as the block holds it.
#[derive(Clone, Copy, PartialEq)]
struct Form {
    scalar: Scalar,
    columns: u8,
    rows: u8,
}

impl Form {
    #[inline]
    fn of<T: UniformScalar>(columns: usize, rows: usize) -> Self {
        Self { scalar: T::SCALAR, columns: columns as u8, rows: rows as u8 }
    }

    #[inline]
    fn column_size(self) -> usize {
        usize::from(self.rows) * self.scalar.size() as usize
    }

    #[inline]
    fn size(self) -> usize {
        usize::from(self.columns) * self.column_size()
    }

    /// The distance between columns in the block.
    #[inline]
    fn column_stride(self) -> usize {
        self.column_size().next_multiple_of(16)
    }

    fn glsl_type(self) -> Type {
        let Self { scalar, columns, rows } = self;
        if columns == 1 {
            Type::vector(scalar, rows)
        } else {
            Type::Matrix { scalar, columns, rows }
        }
    }
}

/// The components of `glUniform3f` and its like.
pub struct Vector(Form, [u8; 32]);

/// The pointer of `glUniform3fv` and its like.
pub struct Vectors(Form, In<u8>);

/// The pointer of `glUniformMatrix3fv` and its like.
pub struct Matrices(Form, In<u8>);

impl<T: UniformScalar, const N: usize> Argument<[T; N]> for Vector {
    #[inline]
    fn decode(raw: [T; N], _: &Features) -> GlResult<Self> {
        let mut bytes = [0; 32];
        bytes[..size_of_val(&raw)].copy_from_slice(bytemuck::bytes_of(&raw));
        Ok(Self(Form::of::<T>(1, N), bytes))
    }
}

impl<T: UniformScalar, const N: usize> Argument<In<[T; N]>> for Vectors {
    #[inline]
    fn decode(raw: In<[T; N]>, _: &Features) -> GlResult<Self> {
        Ok(Self(Form::of::<T>(1, N), raw.cast()))
    }
}

impl<T: UniformScalar, const R: usize, const C: usize> Argument<In<[[T; R]; C]>> for Matrices {
    #[inline]
    fn decode(raw: In<[[T; R]; C]>, _: &Features) -> GlResult<Self> {
        Ok(Self(Form::of::<T>(C, R), raw.cast()))
    }
}

/// One `glUniform…` call.
#[derive(Clone, Copy)]
struct Update<'a> {
    location: i32,
    count: usize,
    form: Form,
    transpose: bool,
    values: Given<'a>,
}

#[derive(Clone, Copy)]
enum Given<'a> {
    One(&'a [u8]),
    Pointer(In<u8>),
}

impl Given<'_> {
    #[inline(always)]
    fn bytes(&self, length: usize) -> GlResult<&[u8]> {
        match self {
            Self::One(bytes) => Ok(&bytes[..length]),
            Self::Pointer(pointer) => Ok(pointer.bytes(length)?),
        }
    }
}

#[inline]
pub(super) fn slot_at(executable: &Executable, location: i32) -> GlResult<UniformSlot> {
    match executable.program.layout.locations.get(location as usize) {
        Some(slot) if slot.kind != UniformKind::Free => Ok(*slot),
        _ => bail!(InvalidOperation, "{location} is not the location of a uniform"),
    }
}

/// Copies `from` to the start of `to`, and says whether that was a change.
#[inline]
fn store(to: &mut [u8], from: &[u8]) -> bool {
    let to = &mut to[..from.len()];
    // The commonest sizes need no call.
    match from.len() {
        16 => store_exactly(&mut to[..16], &from[..16]),
        64 => store_exactly(&mut to[..64], &from[..64]),
        _ => store_exactly(to, from),
    }
}

#[inline(always)]
fn store_exactly(to: &mut [u8], from: &[u8]) -> bool {
    let changed = differ(to, from);
    if changed {
        to.copy_from_slice(from);
    }
    changed
}

impl Update<'_> {
    /// Gives the dirty bits that the change calls for, and tells `draw` which bytes it concerns.
    #[inline(always)]
    fn apply(
        &self,
        executable: &Executable,
        setup: &Setup,
        draw: &mut draw::State,
    ) -> GlResult<Dirty> {
        if self.location == -1 {
            return Ok(Dirty::empty());
        }
        let slot = slot_at(executable, self.location)?;
        let given = self.form;
        let held = match slot.kind {
            UniformKind::Value { scalar, columns, rows } => Form { scalar, columns, rows },
            UniformKind::Sampler | UniformKind::Image => Form::of::<i32>(1, 1),
            UniformKind::Free | UniformKind::Inactive => return Ok(Dirty::empty()),
        };
        let to_bool =
            held == Form { scalar: Scalar::Bool, ..given } && given.scalar != Scalar::Double;
        ensure!(
            held == given || to_bool,
            InvalidOperation,
            "the uniform at location {} takes {}, not {}",
            self.location,
            held.glsl_type(),
            given.glsl_type()
        );
        let is_array = self.count <= 1 || slot.stride != 0;
        ensure!(is_array, InvalidOperation, "the uniform is not an array");
        let bytes = self.values.bytes(self.count.min(slot.remaining as usize) * given.size())?;
        if !matches!(slot.kind, UniformKind::Value { .. }) {
            return set_units(executable, slot, bytes, setup.limits, setup.features.is_es());
        }
        let block = &mut executable.values.lock().block[slot.start as usize..];
        let changed = if to_bool {
            store_values(block, slot, held, &booleans(bytes, given.scalar))
        } else if self.transpose {
            store_values(block, slot, held, &transposed(bytes, given))
        } else {
            store_values(block, slot, held, bytes)
        };
        if !changed {
            return Ok(Dirty::empty());
        }
        let size = self.count.min(slot.remaining as usize)
            * usize::from(held.columns)
            * held.column_stride();
        draw.changed_uniforms.add(slot.start, slot.start + size as u32);
        Ok(Dirty::SOME_UNIFORMS)
    }
}

/// Spreads tightly packed values over the block. An array's stride is that of all its columns.
#[inline]
fn store_values(block: &mut [u8], slot: UniformSlot, form: Form, bytes: &[u8]) -> bool {
    debug_assert!(
        slot.stride == 0
            || slot.stride as usize == form.column_stride() * usize::from(form.columns)
    );
    let (size, stride) = (form.column_size(), form.column_stride());
    if size == stride || bytes.len() == size {
        return store(block, bytes);
    }
    let columns = block.chunks_mut(stride).zip(bytes.chunks_exact(size));
    columns.fold(false, |changed, (to, from)| store(to, from) | changed)
}

#[cold]
fn booleans(bytes: &[u8], scalar: Scalar) -> smallvec::SmallVec<[u8; 16]> {
    let truths =
        bytes.chunks_exact(scalar.size() as usize).map(|bits| literal(scalar, bits).float() != 0.0);
    truths.flat_map(|truth| u32::from(truth).to_ne_bytes()).collect()
}

#[inline(never)]
fn transposed(bytes: &[u8], form: Form) -> smallvec::SmallVec<[u8; 64]> {
    let (columns, rows) = (usize::from(form.columns), usize::from(form.rows));
    let size = form.scalar.size() as usize;
    let mut result = smallvec::SmallVec::new();
    for matrix in bytes.chunks_exact(form.size()) {
        for at in (0..columns).flat_map(|column| (0..rows).map(move |row| row * columns + column)) {
            result.extend_from_slice(&matrix[at * size..][..size]);
        }
    }
    result
}

/// The number at the start of `bytes`.
fn literal(scalar: Scalar, bytes: &[u8]) -> Literal {
    use bytemuck::pod_read_unaligned as read;
    let bytes = &bytes[..scalar.size() as usize];
    match scalar {
        Scalar::Bool | Scalar::Uint => Literal::Uint(read(bytes)),
        Scalar::Int => Literal::Int(read(bytes)),
        Scalar::Float => Literal::Float(read(bytes)),
        Scalar::Double => Literal::Double(read(bytes)),
        Scalar::Int64 => Literal::Int64(read(bytes)),
        Scalar::Uint64 => Literal::Uint64(read(bytes)),
    }
}

#[inline(never)]
fn set_units(
    executable: &Executable,
    slot: UniformSlot,
    bytes: &[u8],
    limits: &Limits,
    es: bool,
) -> GlResult<Dirty> {
    let is_image = slot.kind == UniformKind::Image;
    let can_set = !(is_image && es);
    ensure!(can_set, InvalidOperation, "in OpenGL ES only the shader sets an image's unit");
    let limit =
        if is_image { limits.max_image_units } else { limits.max_combined_texture_image_units };
    for unit in bytes.chunks_exact(4).map(bytemuck::pod_read_unaligned::<u32>) {
        ensure!(unit < limit, InvalidValue, "unit {} is not one of the {limit}", unit as i32);
    }
    let values = &mut *executable.values.lock();
    let units = if is_image { &mut values.image_units } else { &mut values.sampler_units };
    if !store(bytemuck::cast_slice_mut(&mut units[slot.start as usize..]), bytes) {
        return Ok(Dirty::empty());
    }
    // The next draw must validate again if samplers clash or clashed, here or with another stage.
    let clash = clashing_unit(used_samplers(&executable.program, values)).is_some();
    let clashed = executable.samplers_clash.swap(clash, Ordering::Relaxed);
    let validate = clash || clashed || executable.program.separable;
    Ok(if validate { Dirty::TEXTURES | Dirty::PROGRAM } else { Dirty::TEXTURES })
}

/// Stores one component of a query's result, as the nearest value of the program's type.
fn write_component(result: ParamsOut, at: usize, value: Literal) {
    let whole =
        if value.scalar().is_float() { value.float().round() as i128 } else { value.integer() };
    let within = |least: i128, most: i128| whole.clamp(least, most);
    match result {
        ParamsOut::Floats(out) => out.set(at, value.float() as f32),
        ParamsOut::Doubles(out) => out.set(at, value.float()),
        ParamsOut::Ints(out) => out.set(at, within(i32::MIN.into(), i32::MAX.into()) as i32),
        ParamsOut::Uints(out) => out.set(at, within(0, u32::MAX.into()) as u32),
        ParamsOut::Int64s(out) => out.set(at, within(i64::MIN.into(), i64::MAX.into()) as i64),
        ParamsOut::Uint64s(out) => out.set(at, within(0, u64::MAX.into()) as u64),
        ParamsOut::Booleans(_) | ParamsOut::Fixeds(_) => {}
    }
}

/// Sets one value of the current program that needs no conversion, as nearly every call does. Returns
/// false, with nothing changed, in any other case.
#[inline(always)]
fn set_one(context: &mut Context, location: i32, form: Form, bytes: &[u8]) -> bool {
    let Form { scalar, columns, rows } = form;
    let Some(executable) = &context.programs.active else { return false };
    let slot = executable.program.layout.locations.get(location as usize);
    let is_packed = columns == 1 || form.column_size() == form.column_stride();
    let Some(slot) =
        slot.filter(|slot| is_packed && slot.kind == UniformKind::Value { scalar, columns, rows })
    else {
        return false;
    };
    if store_exactly(
        &mut executable.values.lock().block[slot.start as usize..][..bytes.len()],
        bytes,
    ) {
        context.draw.changed_uniforms.add(slot.start, slot.start + bytes.len() as u32);
        context.dirty |= Dirty::SOME_UNIFORMS;
    }
    true
}

impl Context {
    #[inline(never)]
    fn update_uniform(&mut self, program: Option<u32>, update: &Update) -> GlResult {
        let named = program.map(|name| self.linked_executable(name)).transpose()?;
        let Some(executable) = named.as_ref().or(self.programs.active.as_ref()) else {
            bail!(InvalidOperation, "no program is in use");
        };
        self.dirty |= update.apply(executable, &self.setup, &mut self.draw)?;
        Ok(())
    }

    #[doc(alias = "gl{,Program}Uniform#{f,d,i,ui,i64ARB,ui64ARB,i64NV,ui64NV}")]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn uniform(&mut self, program: Option<u32>, location: i32, value: Vector) -> GlResult {
        if program.is_none() && set_one(self, location, value.0, &value.1[..value.0.size()]) {
            return Ok(());
        }
        self.update_uniform(
            program,
            &Update {
                location,
                count: 1,
                form: value.0,
                transpose: false,
                values: Given::One(&{ value.1 }),
            },
        )
    }

    #[doc(alias = "gl{,Program}Uniform#{fv,dv,iv,uiv,i64vARB,ui64vARB,i64vNV,ui64vNV}")]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn uniform_vectors(
        &mut self,
        program: Option<u32>,
        location: i32,
        count: usize,
        values: Vectors,
    ) -> GlResult {
        if let (None, 1) = (program, count)
            && let Ok(bytes) = { values.1 }.bytes(values.0.size())
            && set_one(self, location, values.0, bytes)
        {
            return Ok(());
        }
        self.update_uniform(
            program,
            &Update {
                location,
                count,
                form: values.0,
                transpose: false,
                values: Given::Pointer(values.1),
            },
        )
    }

    #[doc(alias = "gl{,Program}UniformMatrix#{f,d}v")]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn uniform_matrices(
        &mut self,
        program: Option<u32>,
        location: i32,
        count: usize,
        transpose: bool,
        values: Matrices,
    ) -> GlResult {
        if let (None, 1, false) = (program, count, transpose)
            && let Ok(bytes) = { values.1 }.bytes(values.0.size())
            && set_one(self, location, values.0, bytes)
        {
            return Ok(());
        }
        ensure!(
            !transpose || self.setup.features.has_any(&[Feature::Desktop, Feature::Es30]),
            InvalidValue,
            "OpenGL ES 2.0 cannot transpose a matrix"
        );
        self.update_uniform(
            program,
            &Update {
                location,
                count,
                form: values.0,
                transpose,
                values: Given::Pointer(values.1),
            },
        )
    }

    #[doc(alias = "glGet{,n}Uniform{f,d,i,ui,i64,ui64}v{,ARB,NV}")]
    pub fn get_uniform(
        &mut self,
        program: u32,
        location: i32,
        buf_size: Option<Capacity>,
        result: ParamsOut,
    ) -> GlResult {
        let executable = self.linked_executable(program)?;
        let slot = slot_at(&executable, location)?;
        let (start, values) = (slot.start as usize, executable.values.lock());
        let components: Vec<Literal> = match slot.kind {
            UniformKind::Sampler | UniformKind::Image => {
                let (layout, is_image) =
                    (&executable.program.layout, slot.kind == UniformKind::Image);
                let (slots, units) = if is_image {
                    (&layout.images, &values.image_units)
                } else {
                    (&layout.samplers, &values.sampler_units)
                };
                vec![match slots[start].handle.filter(|_| units[start] == BY_HANDLE) {
                    Some(at) => literal(Scalar::Uint64, &values.block[at as usize..]),
                    None => Literal::Uint(units[start]),
                }]
            }
            UniformKind::Value { scalar, columns, rows } => {
                let form = Form { scalar, columns, rows };
                let columns =
                    values.block[start..].chunks(form.column_stride()).take(columns.into());
                let cells = columns
                    .flat_map(|column| column.chunks(scalar.size() as usize).take(rows.into()));
                cells.map(|bytes| literal(scalar, bytes)).collect()
            }
            UniformKind::Free | UniformKind::Inactive => {
                bail!(InvalidOperation, "the uniform at location {location} is not active")
            }
        };
        let wide =
            matches!(result, ParamsOut::Doubles(_) | ParamsOut::Int64s(_) | ParamsOut::Uint64s(_));
        check_capacity(buf_size, components.len() * if wide { 8 } else { 4 })?;
        components
            .into_iter()
            .enumerate()
            .for_each(|(at, value)| write_component(result, at, value));
        Ok(())
    }

    #[doc(alias = "glUniformBlockBinding")]
    pub fn uniform_block_binding(&mut self, program: u32, block: u32, binding: u32) -> GlResult {
        let limit = self.setup.limits.max_uniform_buffer_bindings;
        self.bind_block(program, block, binding, limit, |values| &mut values.uniform_bindings)
    }

    #[doc(alias = "glShaderStorageBlockBinding")]
    pub fn storage_block_binding(&mut self, program: u32, block: u32, binding: u32) -> GlResult {
        let limit = self.setup.limits.max_shader_storage_buffer_bindings;
        self.bind_block(program, block, binding, limit, |values| &mut values.storage_bindings)
    }

    fn bind_block(
        &mut self,
        program: u32,
        block: u32,
        binding: u32,
        limit: u32,
        list: fn(&mut Values) -> &mut Vec<u32>,
    ) -> GlResult {
        let executable = self.executable_if_linked(program)?;
        let mut values = executable.as_ref().map(|executable| executable.values.lock());
        let field = values.as_mut().and_then(|values| list(values).get_mut(block as usize));
        let field = field.ok_or_else(|| error!(InvalidValue, "{block} is not an active block"))?;
        ensure!(binding < limit, InvalidValue, "binding {binding} is not below {limit}");
        self.dirty.store(field, binding, Dirty::BLOCKS);
        Ok(())
    }
}
