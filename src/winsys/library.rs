//! Window-system libraries, opened when first needed: a headless machine has none of them.

/// Declares a struct of a library's symbols, with a `get` that opens the library once.
macro_rules! library {
    ($(#[$doc:meta])* $name:ident = $file:literal { $($symbol:ident: $type:ty,)+ }) => {
        $(#[$doc])*
        #[allow(non_snake_case)]
        struct $name {
            $($symbol: $type,)+
        }

        impl $name {
            fn get() -> Option<&'static Self> {
                static LOADED: std::sync::OnceLock<Option<$name>> = std::sync::OnceLock::new();
                // SAFETY: these system libraries are safe to initialise, the declared types are
                // those of their headers, and the library is never closed.
                let load = || unsafe {
                    let library = std::mem::ManuallyDrop::new(libloading::Library::new($file)?);
                    Ok::<_, libloading::Error>(Self { $($symbol: *library.get(stringify!($symbol).as_bytes())?,)+ })
                };
                LOADED.get_or_init(|| load().inspect_err(|error| crate::log::error!("{error}")).ok()).as_ref()
            }
        }
    };
}

pub(super) use library;
