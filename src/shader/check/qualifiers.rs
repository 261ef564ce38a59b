//! Reading a list of qualifiers: repeats, order, and the storage that they name.

use super::layout::Item;
use super::*;
use crate::shader::Extension::*;
use crate::shader::Stage;
use crate::shader::ir::{Interpolation, Memory, Precision, Qualifiers, Type};
use crate::shader::language::{BINDINGS, FRAMEBUFFER_FETCH};

bitflags::bitflags! {
    /// Qualifier keywords, each named as it is spelled.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Words: u32 {
        const COHERENT = 1;
        const VOLATILE = 1 << 1;
        const RESTRICT = 1 << 2;
        const READONLY = 1 << 3;
        const WRITEONLY = 1 << 4;
        const CONST = 1 << 5;
        const IN = 1 << 6;
        const OUT = 1 << 7;
        const INOUT = 1 << 8;
        const ATTRIBUTE = 1 << 9;
        const VARYING = 1 << 10;
        const UNIFORM = 1 << 11;
        const BUFFER = 1 << 12;
        const SHARED = 1 << 13;
        const CENTROID = 1 << 14;
        const SAMPLE = 1 << 15;
        const PATCH = 1 << 16;
        const SMOOTH = 1 << 17;
        const FLAT = 1 << 18;
        const NOPERSPECTIVE = 1 << 19;
        const INVARIANT = 1 << 20;
        const PRECISE = 1 << 21;
        const PRECISION = 1 << 22;
        const LAYOUT = 1 << 23;
        const SUBROUTINE = 1 << 24;
    }
}

impl Words {
    /// In the order of `Memory`'s bits.
    pub const MEMORY: Words = Words::from_bits_retain(0x1F);
    pub const DIRECTION: Words = Words::IN.union(Words::OUT).union(Words::INOUT);
    pub const STORAGE: Words =
        Words::from_bits_retain((Words::SHARED.bits() << 1) - Words::CONST.bits());
    pub const SAMPLING: Words = Words::CENTROID.union(Words::SAMPLE);
    pub const AUXILIARY: Words = Words::SAMPLING.union(Words::PATCH);
    pub const INTERPOLATION: Words = Words::SMOOTH.union(Words::FLAT).union(Words::NOPERSPECTIVE);

    /// The words that cannot appear beside this one.
    fn rivals(self) -> Words {
        [Words::INTERPOLATION, Words::AUXILIARY, Words::DIRECTION]
            .into_iter()
            .find(|group| group.contains(self))
            .unwrap_or(self)
    }

    /// The words that had to come after this one, before GLSL 4.20 freed the order.
    fn later(self) -> Words {
        let order = [
            Words::PRECISE,
            Words::INVARIANT,
            Words::INTERPOLATION,
            Words::AUXILIARY,
            Words::CONST,
            Words::STORAGE - Words::CONST,
            Words::PRECISION,
        ];
        let rank = if self == Words::LAYOUT {
            Some(2)
        } else {
            order.iter().position(|group| group.contains(self))
        };
        rank.map_or(Words::empty(), |rank| order[rank + 1..].iter().copied().collect())
    }
}

/// The qualifiers of one declaration, as written.
#[derive(Default)]
pub struct Written {
    pub at: At,
    pub words: Words,
    pub precision: Option<Precision>,
    pub layout: Vec<Item>,
    /// The types in `subroutine(...)`.
    pub subroutine_types: Vec<Name>,
}

impl Written {
    pub fn has(&self, words: Words) -> bool {
        self.words.intersects(words)
    }

    /// Adds the keywords, but for storage and precision, to `qualifiers`.
    pub fn apply_words(&self, qualifiers: &mut Qualifiers) {
        let interpolations = [
            (Words::SMOOTH, Interpolation::Smooth),
            (Words::FLAT, Interpolation::Flat),
            (Words::NOPERSPECTIVE, Interpolation::NoPerspective),
        ];
        let interpolation =
            interpolations.into_iter().find(|pair| self.has(pair.0)).map(|pair| pair.1);
        qualifiers.interpolation = interpolation.or(qualifiers.interpolation);
        qualifiers.centroid |= self.has(Words::CENTROID);
        qualifiers.sample |= self.has(Words::SAMPLE);
        qualifiers.patch |= self.has(Words::PATCH);
        qualifiers.invariant |= self.has(Words::INVARIANT);
        qualifiers.precise |= self.has(Words::PRECISE);
        qualifiers.constant |= self.has(Words::CONST);
        qualifiers.memory |= Memory::from_bits_truncate(self.words.bits() as u8);
    }
}

pub fn precision(qualifier: &ast::PrecisionQualifier) -> Precision {
    match qualifier.content {
        ast::PrecisionQualifierData::High => Precision::High,
        ast::PrecisionQualifierData::Medium => Precision::Medium,
        ast::PrecisionQualifierData::Low => Precision::Low,
    }
}

/// Where `in` and `out` can qualify globals. Several extensions are useless without them.
const IN_AND_OUT: Gate = Gate::new(
    130,
    300,
    &[
        EXT_gpu_shader4,
        ARB_explicit_attrib_location,
        ARB_separate_shader_objects,
        ARB_fragment_coord_conventions,
        ARB_conservative_depth,
        AMD_conservative_depth,
        ARB_tessellation_shader,
        ARB_compute_shader,
    ],
);

impl Checker<'_> {
    pub(super) fn qualifiers(&mut self, list: &Option<ast::TypeQualifier>) -> Outcome<Written> {
        list.as_ref().map_or_else(|| Ok(Written::default()), |list| self.qualifier_list(list))
    }

    pub(super) fn qualifier_list(&mut self, list: &ast::TypeQualifier) -> Outcome<Written> {
        let mut written =
            Written { at: list.qualifiers.first().map_or(0, at), ..Written::default() };
        let any_order = self.has(&BINDINGS)
            || self.language.enables(EXT_gpu_shader4)
            || self.language.is_lenient();
        for qualifier in &list.qualifiers {
            let (place, spelling) = (at(qualifier), self.name(at(qualifier)));
            let word = Words::from_name(&spelling.to_ascii_uppercase()).unwrap_or(Words::PRECISION);
            let repeats = (word == Words::LAYOUT && any_order) || Words::MEMORY.contains(word);
            ensure!(
                self,
                repeats || !written.has(word.rivals()),
                place,
                "`{spelling}` repeats or contradicts an earlier qualifier"
            );
            if !any_order && written.has(word.later()) {
                self.require(&BINDINGS, place, &format!("`{spelling}` in this order"))?;
            }
            written.words |= word;
            match &qualifier.content {
                ast::TypeQualifierSpecData::Precision(qualifier) => {
                    written.precision = Some(precision(qualifier))
                }
                ast::TypeQualifierSpecData::Layout(layout) => {
                    self.layout_items(layout, &mut written.layout)?
                }
                ast::TypeQualifierSpecData::Storage(ast::Node {
                    content: ast::StorageQualifierData::Subroutine(types),
                    ..
                }) => {
                    let listed = self.text.kind(place + 1).is(b'(');
                    ensure!(
                        self,
                        listed != types.is_empty(),
                        place,
                        "`subroutine()` needs at least one type"
                    );
                    for specifier in types {
                        match self.type_specifier(specifier)? {
                            Type::Subroutine(name) => written.subroutine_types.push(name),
                            other => {
                                fail!(self, at(specifier), "`{other}` is not a subroutine type")
                            }
                        }
                    }
                }
                _ => {}
            }
        }
        Ok(written)
    }

    pub(super) fn allow_only(&self, written: &Written, allowed: Words, subject: &str) -> Outcome {
        match (written.words - allowed).iter_names().next() {
            Some(("PRECISION", _)) => fail!(self, written.at, "{subject} cannot have a precision"),
            Some((word, _)) => fail!(
                self,
                written.at,
                "{subject} cannot be qualified with `{}`",
                word.to_ascii_lowercase()
            ),
            None => Ok(()),
        }
    }

    /// The storage of a global variable or a block. `const` gives `Global`, until the value is known.
    pub(super) fn global_storage(&self, written: &Written) -> Outcome<Storage> {
        let (stage, place) = (self.language.stage, written.at);
        let mut word = written.words & Words::STORAGE;
        if word == Words::VARYING | Words::OUT
            && stage == Stage::Fragment
            && self.language.enables(EXT_gpu_shader4)
        {
            word = Words::OUT;
        }
        ensure!(
            self,
            word.bits().count_ones() <= 1,
            place,
            "a declaration can have only one storage qualifier"
        );
        if word.intersects(Words::ATTRIBUTE | Words::VARYING) {
            let exists = !self.language.at_least(0, 300) || self.language.is_lenient();
            ensure!(
                self,
                exists,
                place,
                "{} has `in` and `out` in place of `attribute` and `varying`",
                self.language.version
            );
        } else if word.intersects(Words::DIRECTION)
            && (self.language.is_es() || !self.language.is_lenient())
        {
            self.require(&IN_AND_OUT, place, "`in` or `out` on a global")?;
        }
        Ok(match (word, stage) {
            (Words::ATTRIBUTE, Stage::Vertex)
            | (Words::VARYING, Stage::Fragment)
            | (Words::IN, _) => Storage::Input,
            (Words::VARYING, Stage::Vertex | Stage::Geometry) | (Words::OUT, _) => Storage::Output,
            (Words::INOUT, Stage::Fragment) if self.has(&FRAMEBUFFER_FETCH) => Storage::Output,
            (Words::UNIFORM, _) => Storage::Uniform,
            (Words::BUFFER, _) => Storage::Buffer,
            (Words::SHARED, Stage::Compute) => Storage::Shared,
            _ => {
                self.allow_only(
                    written,
                    !(word - Words::CONST),
                    &format!("a global in a {stage} shader"),
                )?;
                Storage::Global
            }
        })
    }
}
