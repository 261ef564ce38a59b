//! Taking a variable apart into what GL names: values of basic type, and arrays of them.

use std::fmt::Write;

use smallvec::SmallVec;

use super::{Layout, LinkResult, Resource};
use crate::shader::ir::Type;

/// More would take unreasonable time and memory to list.
const MAX_LEAVES: u32 = 1 << 18;

pub(super) type Path = SmallVec<[u32; 4]>;

#[derive(Clone)]
pub(super) struct Leaf {
    /// Without a final subscript.
    pub name: String,
    /// Neither an array nor a structure.
    pub ty: Type,
    /// `None` if not an array; 0 for an array with no length.
    pub length: Option<u32>,
    /// The element and field numbers that lead to it.
    pub path: Path,
}

impl Leaf {
    pub fn count(&self) -> u32 {
        self.length.unwrap_or(1)
    }

    /// With a subscript if the leaf is an array.
    pub fn element_name(&self, element: u32) -> String {
        self.length.map_or_else(|| self.name.clone(), |_| format!("{}[{element}]", self.name))
    }

    pub fn resource(&self) -> Resource {
        Resource {
            name: self.element_name(0),
            ty: Some(self.ty.clone()),
            array_size: self.length,
            ..Resource::default()
        }
    }

    /// Its offset and layout within a variable laid out as `root`.
    pub fn locate<'a>(&self, root: &'a Layout) -> (u32, &'a Layout) {
        self.path.iter().fold((0, root), |(base, layout), &step| {
            let (offset, part) = layout.part(step);
            (base.saturating_add(offset), part)
        })
    }
}

/// The leaves of a variable, in order. An empty `name` stands for a block with no instance name.
pub(super) fn leaves(name: &str, ty: &Type) -> LinkResult<Vec<Leaf>> {
    require!(
        count_leaves(ty) <= MAX_LEAVES,
        "`{name}` has more members than the limit of {MAX_LEAVES}"
    );
    let mut found = Vec::new();
    collect(&mut name.to_owned(), ty, &mut Path::new(), &mut found);
    Ok(found)
}

pub(super) fn is_aggregate(ty: &Type) -> bool {
    matches!(ty, Type::Array(..) | Type::Struct(_))
}

fn count_leaves(ty: &Type) -> u32 {
    match ty {
        Type::Array(element, length) if is_aggregate(element) => {
            count_leaves(element).saturating_mul(length.unwrap_or(1))
        }
        Type::Struct(_) => saturating_sum(ty.fields().iter().map(|field| count_leaves(&field.ty))),
        _ => 1,
    }
}

fn collect(name: &mut String, ty: &Type, path: &mut Path, found: &mut Vec<Leaf>) {
    let stem = name.len();
    let mut descend = |step: u32, suffix: std::fmt::Arguments, part: &Type| {
        name.write_fmt(suffix).expect("writing to a string cannot fail");
        path.push(step);
        collect(name, part, path, found);
        path.pop();
        name.truncate(stem);
    };
    match ty {
        Type::Array(element, length) if is_aggregate(element) => {
            (0..length.unwrap_or(1))
                .for_each(|index| descend(index, format_args!("[{index}]"), element));
        }
        Type::Struct(_) => {
            let dot = if stem == 0 { "" } else { "." };
            for (index, field) in (0..).zip(ty.fields()) {
                descend(index, format_args!("{dot}{}", field.name), &field.ty);
            }
        }
        _ => {
            let length = if let Type::Array(_, length) = ty { length.or(Some(0)) } else { None };
            let ty = ty.innermost().clone();
            found.push(Leaf { name: name.clone(), ty, length, path: path.clone() });
        }
    }
}

/// The subscripts and path of every element of an array of blocks; one empty entry for a block.
pub(super) fn block_elements(mut ty: &Type) -> Vec<(String, Path)> {
    let mut elements = vec![(String::new(), Path::new())];
    while let Type::Array(element, length) = ty {
        let extend = |(name, path): &(String, Path), index| {
            (format!("{name}[{index}]"), path.iter().copied().chain([index]).collect())
        };
        elements = (elements.iter())
            .flat_map(|outer| (0..length.unwrap_or(1)).map(move |index| extend(outer, index)))
            .collect();
        ty = element;
    }
    elements
}

pub(super) fn saturating_sum(values: impl Iterator<Item = u32>) -> u32 {
    values.fold(0, u32::saturating_add)
}

/// The sum of `weight` over every value of basic type within `ty`.
pub(super) fn total(ty: &Type, weight: &dyn Fn(&Type) -> u32) -> u32 {
    let each = match ty.innermost() {
        Type::Struct(of) => saturating_sum(of.fields.iter().map(|field| total(&field.ty, weight))),
        basic => weight(basic),
    };
    each.saturating_mul(ty.element_count())
}

/// The 32-bit words in a value, with no padding.
pub(super) fn words(ty: &Type) -> u32 {
    let own =
        |basic: &Type| u32::from(basic.components()) * basic.scalar().map_or(0, |s| s.size() / 4);
    total(ty, &|basic| own(&basic.with_handles()))
}
