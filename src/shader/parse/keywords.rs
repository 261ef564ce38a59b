//! Keywords and reserved words, and the versions in which each is one.

use std::sync::LazyLock;

use glsl_lang::lexer::Token;
use rustc_hash::FxHashMap;

use crate::shader::Extension::*;
use crate::shader::builtins::types;
use crate::shader::ir::Type;
use crate::shader::language::*;

/// What a word is when it is not an identifier.
#[derive(Clone)]
pub struct Keyword {
    pub role: Role,
    /// Where it is a keyword.
    pub gate: Gate,
    /// Where, if not a keyword, it is still not a name.
    pub reserved: Gate,
}

#[derive(Clone)]
pub enum Role {
    Grammar(Token),
    Qualifier(Token),
    Type(Type),
    /// The `unsigned` of `unsigned int`.
    Unsigned,
    Reserved,
}

const fn since(desktop: u16, es: u16) -> Gate {
    Gate::new(desktop, es, &[])
}

const LAYOUT: Gate = Gate::new(
    140,
    300,
    &[
        AMD_conservative_depth,
        ARB_conservative_depth,
        ARB_explicit_attrib_location,
        ARB_explicit_uniform_location,
        ARB_separate_shader_objects,
        EXT_separate_shader_objects,
        ARB_uniform_buffer_object,
        ARB_fragment_coord_conventions,
        ARB_shading_language_420pack,
        ARB_compute_shader,
        ARB_tessellation_shader,
        ARB_shader_image_load_store,
        ARB_shader_atomic_counters,
        ARB_shader_storage_buffer_object,
        ARB_post_depth_coverage,
        KHR_blend_equation_advanced,
        EXT_shader_framebuffer_fetch_non_coherent,
        OVR_multiview,
    ],
);
const MEMORY: Gate =
    Gate::new(420, 310, &[ARB_shader_image_load_store, ARB_shader_storage_buffer_object]);

/// Each with its token, where it is a keyword, and where it is reserved.
static QUALIFIERS: &[(&str, Token, Gate, Gate)] = &[
    ("const", Token::Const, ALWAYS, NEVER),
    ("in", Token::In, ALWAYS, NEVER),
    ("out", Token::Out, ALWAYS, NEVER),
    ("inout", Token::InOut, ALWAYS, NEVER),
    ("uniform", Token::Uniform, ALWAYS, NEVER),
    ("attribute", Token::Attribute, ALWAYS, NEVER),
    ("varying", Token::Varying, ALWAYS, NEVER),
    ("buffer", Token::Buffer, STORAGE_BLOCKS, NEVER),
    ("shared", Token::Shared, COMPUTE, NEVER),
    ("centroid", Token::Centroid, Gate::new(120, 300, &[EXT_gpu_shader4]), NEVER),
    ("sample", Token::Sample, SAMPLE_INTERPOLATION, since(0, 300)),
    ("patch", Token::Patch, TESSELLATION, since(0, 300)),
    ("smooth", Token::Smooth, GLSL_130, NEVER),
    ("flat", Token::Flat, INTEGERS, since(0, 100)),
    (
        "noperspective",
        Token::NoPerspective,
        Gate::new(130, 0, &[EXT_gpu_shader4, NV_shader_noperspective_interpolation]),
        since(0, 300),
    ),
    // The grammar takes `invariant` only in first place; it takes `precise` anywhere, and the checker reads the word.
    ("invariant", Token::Precise, INVARIANT, NEVER),
    ("precise", Token::Precise, GPU_SHADER5, since(0, 310)),
    ("highp", Token::HighPrecision, PRECISION, since(120, 0)),
    ("mediump", Token::MediumPrecision, PRECISION, since(120, 0)),
    ("lowp", Token::LowPrecision, PRECISION, since(120, 0)),
    ("coherent", Token::Coherent, MEMORY, since(0, 300)),
    ("volatile", Token::Volatile, MEMORY, ALWAYS),
    ("restrict", Token::Restrict, MEMORY, since(0, 300)),
    ("readonly", Token::ReadOnly, MEMORY, since(0, 300)),
    ("writeonly", Token::WriteOnly, MEMORY, since(0, 300)),
    ("layout", Token::Layout, LAYOUT, NEVER),
    ("subroutine", Token::Subroutine, SUBROUTINES, since(0, 300)),
];

static GRAMMAR: &[(&str, Token, Gate, Gate)] = &[
    ("void", Token::Void, ALWAYS, NEVER),
    ("struct", Token::Struct, ALWAYS, NEVER),
    ("true", Token::BoolConstant(true), ALWAYS, NEVER),
    ("false", Token::BoolConstant(false), ALWAYS, NEVER),
    ("if", Token::If, ALWAYS, NEVER),
    ("else", Token::Else, ALWAYS, NEVER),
    ("for", Token::For, ALWAYS, NEVER),
    ("while", Token::While, ALWAYS, NEVER),
    ("do", Token::Do, ALWAYS, NEVER),
    ("break", Token::Break, ALWAYS, NEVER),
    ("continue", Token::Continue, ALWAYS, NEVER),
    ("return", Token::Return, ALWAYS, NEVER),
    ("discard", Token::Discard, ALWAYS, NEVER),
    ("switch", Token::Switch, GLSL_130, ALWAYS),
    ("case", Token::Case, GLSL_130, NEVER),
    ("default", Token::Default, GLSL_130, ALWAYS),
    ("precision", Token::Precision, PRECISION, since(120, 0)),
];

static RESERVED: &[(&str, Gate)] = &[
    (
        "asm class union enum typedef template this goto inline noinline public static extern external interface",
        ALWAYS,
    ),
    (
        "long short half fixed input output hvec2 hvec3 hvec4 fvec2 fvec3 fvec4 sampler3DRect sizeof cast",
        ALWAYS,
    ),
    ("namespace using", ALWAYS),
    ("packed", ALWAYS.removed_in(140)),
    ("superp", since(130, 100)),
    ("common partition active filter", since(130, 300)),
    ("image1DShadow image2DShadow image1DArrayShadow image2DArrayShadow", since(130, 0)),
    ("row_major", since(130, 0).removed_in(140)),
    ("resource", since(420, 300)),
];

static KEYWORDS: LazyLock<FxHashMap<&str, Keyword>> = LazyLock::new(|| {
    let mut keywords = FxHashMap::default();
    for (table, role) in
        [(QUALIFIERS, Role::Qualifier as fn(Token) -> Role), (GRAMMAR, Role::Grammar)]
    {
        for (word, token, gate, reserved) in table {
            keywords.insert(
                *word,
                Keyword { role: role(token.clone()), gate: *gate, reserved: *reserved },
            );
        }
    }
    for &(words, reserved) in RESERVED {
        keywords.extend(
            words
                .split(' ')
                .map(|word| (word, Keyword { role: Role::Reserved, gate: NEVER, reserved })),
        );
    }
    let unsigned =
        Keyword { role: Role::Unsigned, gate: Gate::only(&[EXT_gpu_shader4]), reserved: ALWAYS };
    keywords.insert("unsigned", unsigned);
    keywords
});

pub fn find(word: &str) -> Option<Keyword> {
    KEYWORDS.get(word).cloned().or_else(|| {
        let ty = types::named(word)?;
        let (gate, reserved) = types::gates(&ty, word);
        Some(Keyword { role: Role::Type(ty), gate, reserved })
    })
}
