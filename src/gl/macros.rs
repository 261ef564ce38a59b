//! The macros that every chapter uses. They are in scope throughout `gl` without an import.

/// A `GlError`: `error!(InvalidValue, "level {level} is too high")`.
macro_rules! error {
    ($code:ident, $($message:tt)+) => {
        $crate::gl::GlError::new($crate::gl::ErrorCode::$code, format_args!($($message)+))
    };
}

/// Returns an [`error!`].
macro_rules! bail {
    ($($error:tt)+) => { return Err(error!($($error)+)) };
}

/// Returns an [`error!`] unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($error:tt)+) => {{
        let holds: bool = $condition;
        if !holds {
            bail!($($error)+);
        }
    }};
}

/// Declares the Rust enum for a set of GL constants, and how a command's argument becomes one.
///
/// A variant may name the features that allow it, any one of which is enough:
/// `Uniform = UNIFORM_BUFFER if Gl31 | Es30`. The enum is `Copy`, `Eq` and `Hash`.
macro_rules! gl_enum {
    ($(
        $(#[$attribute:meta])*
        $visibility:vis enum $name:ident {
            $($(#[$variant_attribute:meta])* $variant:ident = $constant:ident $(if $($feature:ident)|+)?),+ $(,)?
        }
    )+) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        $(#[$attribute])*
        $visibility enum $name {
            $($(#[$variant_attribute])* $variant),+
        }

        impl $crate::gl::GlEnum for $name {
            const NAME: &'static str = stringify!($name);
            const ALL: &'static [Self] = &[$(Self::$variant),+];

            #[inline]
            fn from_gl(value: u32) -> Option<Self> {
                match value {
                    $($crate::enums::$constant => Some(Self::$variant),)+
                    _ => None,
                }
            }

            #[inline]
            fn to_gl(self) -> u32 {
                match self {
                    $(Self::$variant => $crate::enums::$constant),+
                }
            }

            #[inline]
            fn is_allowed(self, _features: &$crate::gl::Features) -> bool {
                match self {
                    $(Self::$variant => true $(&& ($(_features.has($crate::gl::Feature::$feature))||+))?),+
                }
            }
        }
    )+};
}

/// Implements `Argument`. A row is `Raw, … => Target: |raw| result;`, and may also take the features.
macro_rules! conversions {
    ($($($raw:ty),+ => $target:ty: |$value:pat_param $(, $features:ident)?| $result:expr;)+) => {$(
        conversions!(@row $($raw),+ => $target: ($value $(, $features)?) $result);
    )+};
    (@row $($raw:ty),+ => $target:ty: ($value:pat) $result:expr) => {
        conversions!(@row $($raw),+ => $target: ($value, _features) $result);
    };
    (@row $($raw:ty),+ => $target:ty: ($value:pat, $features:ident) $result:expr) => {$(
        impl $crate::gl::Argument<$raw> for $target {
            #[inline]
            fn decode($value: $raw, $features: &$crate::gl::Features) -> $crate::gl::GlResult<Self> {
                $result
            }
        }
    )+};
}

/// Implements `From` between two enums by the names of their variants. With a final `..` the list may
/// be partial, and the result is an `Option`.
macro_rules! convert_by_name {
    ($from:ty => $to:ty: $($variant:ident),+) => {
        impl From<$from> for $to {
            #[inline]
            fn from(value: $from) -> Self {
                match value {
                    $(<$from>::$variant => <$to>::$variant),+
                }
            }
        }
    };
    ($from:ty => $to:ty: $($variant:ident),+, ..) => {
        impl From<$from> for Option<$to> {
            #[inline]
            fn from(value: $from) -> Self {
                match value {
                    $(<$from>::$variant => Some(<$to>::$variant),)+
                    _ => None,
                }
            }
        }
    };
}

/// A slice of the `glGet` table. A row is `NAME if Feature | … => |context| value`, where the value
/// is anything that makes a `Value`. With `|context, index|` it is an indexed row, whose expression
/// may use `?`; the plain `glGet` reads its index 0 unless a plain row has the same name.
macro_rules! queries {
    ($($name:ident $(if $($feature:ident)|+)? => |$context:pat_param $(, $index:ident)?| $value:expr),* $(,)?) => {
        &[$($crate::gl::command::table::Query {
            name: $crate::enums::$name,
            needs: &[$($($crate::gl::Feature::$feature),+)?],
            read: queries!(@read $context $(, $index)? => $value),
        }),*]
    };
    (@read $context:pat_param => $value:expr) => {
        $crate::gl::command::table::Read::Plain(|$context| $crate::gl::Value::from($value))
    };
    (@read $context:pat_param, $index:ident => $value:expr) => {
        $crate::gl::command::table::Read::Indexed(|$context, $index| Ok($crate::gl::Value::from($value)))
    };
}

/// A slice of the `glEnable` table, for capabilities that are one `bool` in the context. A row is
/// `NAME if Feature | … => path.to.the.field, DIRTY_BIT | …;`. Others are written as `Switch` values.
macro_rules! switches {
    ($($name:ident $(if $($feature:ident)|+)? => $($field:ident).+ $(, $($dirty:ident)|+)?;)*) => {
        &[$($crate::gl::command::table::Switch {
            name: $crate::enums::$name,
            count: 1,
            needs: &[$($($crate::gl::Feature::$feature),+)?],
            dirty: $crate::gl::Dirty::empty()$($(.union($crate::gl::Dirty::$dirty))+)?,
            indices: |_| 0,
            get: |context, _| Ok(context.$($field).+),
            set: |context, _, on| Ok(std::mem::replace(&mut context.$($field).+, on) != on),
        }),*]
    };
}

/// Declares a type that borrows state groups, and a macro of the same name that lends them.
///
/// A field has the name that its group has in `Context`. So `Blitter!(self).blit(…)` works in a
/// command, and in any operation that has borrowed at least as much as `Blitter` does.
macro_rules! borrowing {
    (
        $(#[$attribute:meta])*
        pub struct $name:ident {
            reads { $($read:ident: $read_type:ty,)+ }
            $(changes { $($changed:ident: $changed_type:ty,)+ })?
        }
    ) => {
        $(#[$attribute])*
        pub struct $name<'a> {
            $(pub $read: &'a $read_type,)+
            $($(pub $changed: &'a mut $changed_type,)+)?
        }

        macro_rules! lend {
            ($owner:ident) => {
                $name { $($read: &$owner.$read,)+ $($($changed: &mut $owner.$changed,)+)? }
            };
        }
        pub(crate) use lend as $name;
    };
}
