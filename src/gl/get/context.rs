//! The queries about the context itself.

use super::Tables;
use crate::enums::*;
use crate::gl::{Api, Context};

pub static TABLES: Tables = Tables {
    queries: &[queries! {
        MAJOR_VERSION if Desktop | Es30 => |c| c.features.version.0,
        MINOR_VERSION if Desktop | Es30 => |c| c.features.version.1,
        NUM_EXTENSIONS if Desktop | Es30 => |c| c.strings().extensions.len(),
        NUM_SHADING_LANGUAGE_VERSIONS if Gl43 => |c| c.strings().languages.len(),
        NUM_SPIR_V_EXTENSIONS if ARB_spirv_extensions => |_| 0,
        CONTEXT_FLAGS if Desktop | Es32 | KHR_debug => |c| flags(c),
        CONTEXT_PROFILE_MASK if Gl32 => |c| match c.features.api {
            Api::Core => CONTEXT_CORE_PROFILE_BIT,
            _ => CONTEXT_COMPATIBILITY_PROFILE_BIT,
        },
        CONTEXT_RELEASE_BEHAVIOR if KHR_context_flush_control => |c| {
            if c.description.flush_on_release { CONTEXT_RELEASE_BEHAVIOR_FLUSH } else { NONE }
        },
        CONTEXT_ROBUST_ACCESS if KHR_robustness => |c| c.description.robust_access,
        RESET_NOTIFICATION_STRATEGY if ARB_robustness | KHR_robustness => |c| {
            if c.description.lose_on_reset { LOSE_CONTEXT_ON_RESET } else { NO_RESET_NOTIFICATION }
        },
    }],
    switches: &[],
};

fn flags(context: &Context) -> u32 {
    let description = &context.description;
    let bits = [
        (description.forward_compatible, CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT),
        (description.debug, CONTEXT_FLAG_DEBUG_BIT),
        (description.robust_access, CONTEXT_FLAG_ROBUST_ACCESS_BIT),
        (description.no_error, CONTEXT_FLAG_NO_ERROR_BIT),
    ];
    bits.iter().filter(|(set, _)| *set).map(|(_, bit)| bit).sum()
}
