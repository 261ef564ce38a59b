//! Reflection, in the shape of `ARB_program_interface_query`.

use std::ops::{Index, IndexMut};
use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::StageSet;
use crate::shader::Stage;
use crate::shader::ir::Type;

/// A list of a program's active resources.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interface {
    Uniform,
    UniformBlock,
    AtomicCounterBuffer,
    Input,
    Output,
    FeedbackVarying,
    FeedbackBuffer,
    BufferVariable,
    StorageBlock,
    Subroutine(Stage),
    SubroutineUniform(Stage),
}

impl Interface {
    fn position(self) -> usize {
        match self {
            Interface::Uniform => 0,
            Interface::UniformBlock => 1,
            Interface::AtomicCounterBuffer => 2,
            Interface::Input => 3,
            Interface::Output => 4,
            Interface::FeedbackVarying => 5,
            Interface::FeedbackBuffer => 6,
            Interface::BufferVariable => 7,
            Interface::StorageBlock => 8,
            Interface::Subroutine(stage) => 9 + stage as usize,
            Interface::SubroutineUniform(stage) => 15 + stage as usize,
        }
    }
}

/// One active resource. Each interface uses some of the properties; `None` is GL's -1.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Resource {
    /// Ends in `[0]` for an array of variables.
    pub name: String,
    /// Never an array or a structure.
    pub ty: Option<Type>,
    /// `None` for what is not an array; 0 for an array that ends a storage block.
    pub array_size: Option<u32>,
    /// For a subroutine, its index.
    pub location: Option<u32>,
    /// The locations that one element takes.
    pub location_stride: u32,
    pub component: u32,
    /// A fragment output's dual-source index.
    pub location_index: Option<u32>,
    pub patch: bool,
    /// The index of the block, or of a captured varying's buffer.
    pub block: Option<u32>,
    pub atomic_buffer: Option<u32>,
    /// For a subroutine uniform, the offset in the default block.
    pub offset: Option<u32>,
    pub array_stride: Option<u32>,
    pub matrix_stride: Option<u32>,
    pub row_major: bool,
    /// The length and stride of the storage block member that holds a buffer variable.
    pub top_level_array: Option<(u32, u32)>,
    /// A block's or buffer's initial binding point.
    pub binding: Option<u32>,
    /// A block's or atomic counter buffer's size, or a feedback buffer's stride.
    pub size: Option<u32>,
    /// The active variables of a block or buffer, or the subroutines that fit a uniform.
    pub members: Vec<u32>,
    pub referenced_by: StageSet,
}

impl Resource {
    /// The array element that `name` selects, 0 if it has no subscript; `None` if it names
    /// something else.
    fn element_named(&self, name: &str) -> Option<u32> {
        if name == self.name {
            return Some(0);
        }
        let length = self.array_size?;
        let subscript = name.strip_prefix(self.name.strip_suffix("[0]")?)?;
        if subscript.is_empty() {
            return Some(0);
        }
        parse_subscript(subscript).filter(|&element| element < length)
    }

    fn to_json(&self) -> Value {
        let stages: Vec<String> = self.referenced_by.iter().map(|s| s.to_string()).collect();
        let mut object = json!({
            "name": (!self.name.is_empty()).then_some(&self.name),
            "type": self.ty.as_ref().map(Type::to_string),
            "array_size": self.array_size,
            "location": self.location,
            "component": (self.component != 0).then_some(self.component),
            "location_index": self.location_index,
            "patch": self.patch.then_some(true),
            "block_index": self.block,
            "atomic_counter_buffer_index": self.atomic_buffer,
            "offset": self.offset,
            "array_stride": self.array_stride,
            "matrix_stride": self.matrix_stride,
            "row_major": self.row_major.then_some(true),
            "top_level_array_size": self.top_level_array.map(|array| array.0),
            "top_level_array_stride": self.top_level_array.map(|array| array.1),
            "binding": self.binding,
            "size": self.size,
            "members": (!self.members.is_empty()).then_some(&self.members),
            "referenced_by": (!stages.is_empty()).then_some(stages),
        });
        if let Some(properties) = object.as_object_mut() {
            properties.retain(|_, value| !value.is_null());
        }
        object
    }
}

/// The number in `[N]`, which has no sign, space or leading zero.
pub(super) fn parse_subscript(text: &str) -> Option<u32> {
    let digits = text.strip_prefix('[')?.strip_suffix(']')?;
    let plain = digits == "0" || digits.starts_with(|first| ('1'..='9').contains(&first));
    digits.parse().ok().filter(|_| plain)
}

/// Every active resource of a program; index it with an [`Interface`].
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Resources([List; 21]);

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct List {
    resources: Vec<Resource>,
    /// By name without a final `[0]`. Some programs look names up before every draw.
    #[serde(skip)]
    indices: OnceLock<FxHashMap<String, u32>>,
}

fn without_first_element(name: &str) -> &str {
    name.strip_suffix("[0]").unwrap_or(name)
}

impl List {
    /// The resources that `name` may stand for, as it is and without its last subscript.
    fn candidates(&self, name: &str) -> impl Iterator<Item = (u32, &Resource)> {
        let indices = self.indices.get_or_init(|| {
            let named = self.resources.iter().enumerate().filter(|(_, own)| !own.name.is_empty());
            named
                .map(|(index, own)| (without_first_element(&own.name).into(), index as u32))
                .collect()
        });
        let keys = std::iter::once(name).chain(name.rsplit_once('[').map(|(array, _)| array));
        keys.filter_map(|key| indices.get(key))
            .map(|&index| (index, &self.resources[index as usize]))
    }
}

impl Index<Interface> for Resources {
    type Output = Vec<Resource>;
    fn index(&self, interface: Interface) -> &Vec<Resource> {
        &self.0[interface.position()].resources
    }
}

impl IndexMut<Interface> for Resources {
    fn index_mut(&mut self, interface: Interface) -> &mut Vec<Resource> {
        let list = &mut self.0[interface.position()];
        list.indices.take();
        &mut list.resources
    }
}

impl Resources {
    /// For SPIR-V, whose resources are known by their locations and bindings alone.
    pub(super) fn forget_names(&mut self) {
        self.0
            .iter_mut()
            .flat_map(|list| &mut list.resources)
            .for_each(|resource| resource.name.clear());
    }

    /// The index of the resource called `name`, with or without a final `[0]`.
    pub fn index_of(&self, interface: Interface, name: &str) -> Option<u32> {
        let mut candidates = self.0[interface.position()].candidates(name);
        let found = candidates
            .find(|(_, own)| own.name == name || without_first_element(&own.name) == name);
        found.map(|(index, _)| index)
    }

    /// The resource that `name` names or indexes, and the element.
    pub fn find_element(&self, interface: Interface, name: &str) -> Option<(&Resource, u32)> {
        let mut candidates = self.0[interface.position()].candidates(name);
        candidates.find_map(|(_, resource)| Some((resource, resource.element_named(name)?)))
    }

    /// The location of a variable or of an array element.
    pub fn location(&self, interface: Interface, name: &str) -> Option<u32> {
        let (resource, element) = self.find_element(interface, name)?;
        Some(resource.location? + element * resource.location_stride)
    }

    /// The interfaces that have resources, with the properties that apply to each resource.
    pub fn to_json(&self) -> Value {
        let shared = [
            "uniforms",
            "uniform_blocks",
            "atomic_counter_buffers",
            "inputs",
            "outputs",
            "transform_feedback_varyings",
            "transform_feedback_buffers",
            "buffer_variables",
            "shader_storage_blocks",
        ];
        let of_stages = ["subroutines", "subroutine_uniforms"]
            .into_iter()
            .flat_map(|kind| Stage::ALL.map(|stage| format!("{stage} {kind}").replace(' ', "_")));
        let lists = shared
            .map(String::from)
            .into_iter()
            .chain(of_stages)
            .zip(self.0.iter().map(|list| &list.resources));
        let object: Map<String, Value> = lists
            .filter(|(_, list)| !list.is_empty())
            .map(|(name, list)| (name, list.iter().map(Resource::to_json).collect()))
            .collect();
        object.into()
    }
}
