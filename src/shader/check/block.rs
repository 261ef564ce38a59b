//! Interface blocks.

use std::sync::Arc;

use super::layout::Id;
use super::qualifiers::{Words, Written};
use super::scope::Entity;
use super::types::{defines_struct, is_unsized};
use super::*;
use crate::shader::Extension::*;
use crate::shader::Stage;
use crate::shader::ir::{Field, Packing, Qualifiers, Struct, Type, Usage, Variable};
use crate::shader::language::{
    ENHANCED_LAYOUTS, IO_BLOCKS, SEPARATE_SHADERS, STORAGE_BLOCKS, UNIFORM_BLOCKS,
};

const MEMBER_LOCATIONS: Gate =
    Gate::new(440, 320, &[ARB_enhanced_layouts, EXT_shader_io_blocks, OES_shader_io_blocks]);

impl Checker<'_> {
    pub(super) fn block(&mut self, block: &ast::Block) -> Outcome {
        self.checked_block(block).inspect_err(|_| match &block.identifier {
            Some(instance) => self.declare_broken(at(instance)),
            None => block
                .fields
                .iter()
                .flat_map(|line| &line.identifiers)
                .for_each(|name| self.declare_broken(at(name))),
        })
    }

    fn checked_block(&mut self, block: &ast::Block) -> Outcome {
        let (place, name) = (at(&block.name), self.name(at(&block.name)));
        let written = self.qualifier_list(&block.qualifier)?;
        let storage = self.block_storage(&written, place)?;
        ensure!(self, !block.fields.is_empty(), place, "a block needs at least one member");
        if name.starts_with("gl_Per") {
            return self.redeclare_block(block, &written, storage);
        }
        ensure!(
            self,
            self.block_names.insert((self.symbol(place), storage)),
            place,
            "there is already a block `{name}`"
        );
        // Desktop drivers let the instance or a member have the block's own name.
        let tolerant = !self.language.is_es() || self.language.is_lenient();
        let mut own_names =
            block.identifier.iter().chain(block.fields.iter().flat_map(|line| &line.identifiers));
        if tolerant && own_names.any(|own| self.name(at(own)) == name) {
            self.check_name(place)?;
        } else {
            self.declare(place, Entity::Block)?;
        }
        // The dimensions come first, around a stand-in for the members, since the qualifiers need them.
        let shape = self.arrayed(
            Type::FLOAT,
            block.identifier.as_ref().map_or(&None, |instance| &instance.array_spec),
        )?;
        let qualifiers = self.block_qualifiers(&written, &shape, storage)?;
        let (fields, places) = self.members(block, &qualifiers, storage)?;
        self.check_members(&fields, &places, &qualifiers, storage)?;
        let member_usage = vec![Usage::default(); fields.len()];
        let members =
            self.bounded(Type::Struct(Arc::new(Struct { name: name.clone(), fields })), place)?;
        self.check_capture_offset(&Qualifiers { per_vertex: true, ..qualifiers }, &members, place)?;
        let instance = block.identifier.as_ref().map(at);
        let ty = self.arrayed(
            members,
            block.identifier.as_ref().map_or(&None, |instance| &instance.array_spec),
        )?;
        let instance_name =
            instance.map_or_else(|| "".into(), |instance| self.name(instance).clone());
        let mut variable = Variable {
            qualifiers,
            block: true,
            member_usage,
            ..Variable::new(instance_name, ty, storage)
        };
        self.make_per_vertex(&mut variable, instance.unwrap_or(place))?;
        self.check_size(&variable, instance.unwrap_or(place))?;
        let dimensions =
            std::iter::successors(Some(variable.ty.clone()), Type::element).count() - 1;
        let flat_enough =
            !self.language.is_es() || dimensions <= 1 + usize::from(variable.qualifiers.per_vertex);
        ensure!(
            self,
            flat_enough,
            place,
            "{} has no arrays of arrays of blocks",
            self.language.version
        );
        let located = variable
            .ty
            .innermost()
            .fields()
            .iter()
            .any(|field| field.qualifiers.location.is_some());
        let arrayed = dimensions > usize::from(variable.qualifiers.per_vertex);
        ensure!(
            self,
            !(located && arrayed),
            place,
            "the members of an array of blocks cannot have locations"
        );
        let id = self.shader.add_variable(variable);
        match instance {
            Some(instance) => {
                self.require(
                    &Gate::new(150, 300, &[ARB_shader_storage_buffer_object]),
                    instance,
                    "a block's instance name",
                )?;
                self.declare(instance, Entity::Variable(id))
            }
            None => (0..)
                .zip(places)
                .try_for_each(|(index, place)| self.declare(place, Entity::Member(id, index))),
        }
    }

    fn block_storage(&self, written: &Written, at: At) -> Outcome<Storage> {
        ensure!(self, self.scopes.is_global(), at, "a block must be at global scope");
        let (storage, stage) = (self.global_storage(written)?, self.language.stage);
        let (gate, words) = match (storage, stage) {
            (Storage::Uniform, _) => (UNIFORM_BLOCKS, Words::UNIFORM),
            (Storage::Buffer, _) => (STORAGE_BLOCKS, Words::BUFFER | Words::MEMORY),
            (Storage::Input, Stage::Vertex)
            | (Storage::Output, Stage::Fragment)
            | (Storage::Input | Storage::Output, Stage::Compute) => {
                fail!(
                    self,
                    at,
                    "a {stage} shader cannot have this block, since no stage is on its other side"
                )
            }
            (Storage::Input | Storage::Output, _) => {
                let varying = if self.language.is_lenient() { Words::all() } else { Words::PATCH };
                (IO_BLOCKS, Words::IN | Words::OUT | (self.interface_words(storage) & varying))
            }
            _ => fail!(self, at, "a block must be `uniform`, `buffer`, `in` or `out`"),
        };
        self.require(&gate, at, "this kind of block")?;
        self.allow_only(written, words | Words::LAYOUT, "this block")?;
        Ok(storage)
    }

    /// The qualifiers of a whole block whose array dimensions are those of `shape`.
    pub(super) fn block_qualifiers(
        &mut self,
        written: &Written,
        shape: &Type,
        storage: Storage,
    ) -> Outcome<Qualifiers> {
        let in_memory = matches!(storage, Storage::Uniform | Storage::Buffer);
        let mut qualifiers = match storage {
            Storage::Uniform => self.defaults.uniform,
            Storage::Buffer => self.defaults.buffer,
            Storage::Output => self.defaults.output,
            _ => Qualifiers::default(),
        };
        qualifiers.packing = qualifiers.packing.or(in_memory.then_some(Packing::Shared));
        written.apply_words(&mut qualifiers);
        for item in &written.layout {
            match item.id {
                Id::Packing(packing)
                    if in_memory && (packing != Packing::Std430 || storage == Storage::Buffer) =>
                {
                    qualifiers.packing = Some(packing);
                }
                Id::RowMajor(row_major) if in_memory => qualifiers.row_major = row_major,
                Id::Binding if in_memory => {
                    qualifiers.binding = Some(self.binding(item, shape, storage)?)
                }
                Id::Align if in_memory => qualifiers.align = Some(item.value),
                Id::Location if !in_memory => {
                    self.require(&SEPARATE_SHADERS, item.at, "a location on a block")?;
                    qualifiers.location = Some(item.value);
                }
                _ if storage == Storage::Output && self.output_item(item, &mut qualifiers)? => {}
                _ => return Err(self.misplaced(item, "this block")),
            }
        }
        self.check_alignment(&qualifiers, &qualifiers, written.at)?;
        self.record_stride(written, &qualifiers)?;
        Ok(qualifiers)
    }

    fn check_alignment(&self, qualifiers: &Qualifiers, block: &Qualifiers, at: At) -> Outcome {
        let standard = matches!(block.packing, Some(Packing::Std140 | Packing::Std430));
        let placed = qualifiers.align.is_some() || qualifiers.offset.is_some();
        ensure!(
            self,
            standard || !placed,
            at,
            "`offset` and `align` need a `std140` or `std430` block"
        );
        ensure!(
            self,
            qualifiers.align.is_none_or(u32::is_power_of_two),
            at,
            "`align` must be a power of two"
        );
        Ok(())
    }

    fn members(
        &mut self,
        block: &ast::Block,
        shared: &Qualifiers,
        storage: Storage,
    ) -> Outcome<(Vec<Field>, Vec<At>)> {
        let (mut fields, mut places) = (Vec::new(), Vec::new());
        for line in &block.fields {
            let written = self.qualifiers(&line.qualifier)?;
            ensure!(
                self,
                self.nests_definitions() || !defines_struct(&line.ty),
                at(&line.ty),
                "a structure cannot be defined within a block"
            );
            for (place, ty) in self.member_types(line)? {
                ensure!(
                    self,
                    !self.holds_opaque(&ty),
                    place,
                    "a block cannot hold the opaque type `{ty}`"
                );
                let mut qualifiers =
                    self.member_qualifiers(&written, shared, &ty, storage, place)?;
                qualifiers.precision = self.precision(written.precision, &ty, place)?;
                if matches!(storage, Storage::Input | Storage::Output) {
                    self.check_varying(&ty, storage, &qualifiers, place)?;
                }
                self.add_field(&mut fields, place, ty, qualifiers)?;
                places.push(place);
            }
        }
        Ok((fields, places))
    }

    /// A member's own qualifiers over those that it inherits from `block`.
    pub(super) fn member_qualifiers(
        &mut self,
        written: &Written,
        block: &Qualifiers,
        ty: &Type,
        storage: Storage,
        at: At,
    ) -> Outcome<Qualifiers> {
        let in_memory = matches!(storage, Storage::Uniform | Storage::Buffer);
        let words = match storage {
            Storage::Uniform => Words::UNIFORM,
            Storage::Buffer if self.language.is_lenient() => {
                Words::BUFFER | Words::MEMORY | Words::SHARED
            }
            Storage::Buffer => Words::BUFFER | Words::MEMORY,
            Storage::Input => Words::IN | self.interface_words(storage),
            _ => Words::OUT | self.interface_words(storage),
        };
        self.allow_only(
            written,
            words | self.handle_words(ty) | Words::LAYOUT | Words::PRECISION | Words::PRECISE,
            "a member of this block",
        )?;
        let mut qualifiers =
            Qualifiers { location: None, binding: None, packing: None, xfb_offset: None, ..*block };
        written.apply_words(&mut qualifiers);
        for item in &written.layout {
            match item.id {
                Id::RowMajor(row_major) if in_memory => qualifiers.row_major = row_major,
                Id::Align if in_memory => qualifiers.align = Some(item.value),
                Id::Offset if in_memory => {
                    self.require(&ENHANCED_LAYOUTS, item.at, "an offset on a block's member")?;
                    qualifiers.offset = Some(item.value);
                }
                Id::Location if !in_memory => {
                    self.require(&MEMBER_LOCATIONS, item.at, "a location on a block's member")?;
                    qualifiers.location = Some(item.value);
                }
                Id::Format(format) if matches!(ty.innermost(), Type::Image(image) if image.scalar == format.scalar()) => {
                    qualifiers.format = Some(format)
                }
                Id::Component if !in_memory => {
                    qualifiers.component = Some(self.component(item, ty)?)
                }
                _ if storage == Storage::Output && self.output_item(item, &mut qualifiers)? => {}
                _ => return Err(self.misplaced(item, "a member of this block")),
            }
        }
        let same_buffer = qualifiers.xfb_buffer.unwrap_or(0) == block.xfb_buffer.unwrap_or(0);
        ensure!(
            self,
            same_buffer && qualifiers.stream == block.stream,
            at,
            "a member's `stream` and `xfb_buffer` must be its block's"
        );
        ensure!(
            self,
            qualifiers.patch == block.patch,
            at,
            "`patch` belongs on the block, not on a member"
        );
        let located = qualifiers.location.or(block.location).is_some();
        ensure!(
            self,
            located || qualifiers.component.is_none(),
            at,
            "`component` needs a `location`"
        );
        self.check_alignment(&qualifiers, block, at)?;
        self.check_capture_offset(&qualifiers, ty, at)?;
        self.record_stride(written, &qualifiers)?;
        Ok(qualifiers)
    }

    /// The rules that relate the members of a block to each other.
    fn check_members(
        &self,
        fields: &[Field],
        places: &[At],
        block: &Qualifiers,
        storage: Storage,
    ) -> Outcome {
        let mut end = 0u64;
        for (index, (field, &place)) in fields.iter().zip(places).enumerate() {
            if let Type::Array(element, length) = &field.ty {
                let open = !self.language.is_es()
                    || (storage == Storage::Buffer && index + 1 == fields.len());
                ensure!(
                    self,
                    (length.is_some() || open) && !is_unsized(element),
                    place,
                    "`{}` needs a size",
                    field.name
                );
            }
            let consistent =
                field.qualifiers.location.is_some() == fields[0].qualifiers.location.is_some();
            ensure!(
                self,
                consistent || block.location.is_some(),
                place,
                "all or none of these members must have a location"
            );
            let Some(packing) = block.packing else { continue };
            let (size, alignment) = field.ty.buffer_extent(packing, field.qualifiers.row_major);
            if let Some(offset) = field.qualifiers.offset.map(u64::from) {
                ensure!(
                    self,
                    offset.is_multiple_of(alignment),
                    place,
                    "the offset of `{}` must be a multiple of {alignment}",
                    field.name
                );
                ensure!(
                    self,
                    offset >= end,
                    place,
                    "the offset of `{}` lies before the end of the previous member",
                    field.name
                );
                end = offset;
            }
            end = end.next_multiple_of(alignment.max(field.qualifiers.align.unwrap_or(1).into()))
                + size;
        }
        Ok(())
    }
}
