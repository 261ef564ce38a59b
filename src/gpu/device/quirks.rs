//! What known drivers get wrong, and the switch for each workaround.
//!
//! A workaround runs only under its field of [`Quirks`]. `--mask-vulkan` switches one off by its
//! name, or all of them by `quirks`, which shows the driver as it is.

use super::mask::Mask;
use ash::vk;

/// A driver and its release, as far as the table needs to tell them apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Driver {
    id: vk::DriverId,
    /// Major and minor, or zeros if the driver does not say.
    release: (u32, u32),
}

impl Driver {
    /// Mesa's drivers give their release only as text, such as `Mesa 22.3.6 (LLVM 15.0.6)`.
    pub fn new(id: vk::DriverId, information: &str) -> Self {
        let text = information.trim_start_matches(|c: char| !c.is_ascii_digit());
        let mut numbers = text.split(|c: char| !c.is_ascii_digit()).map(str::parse);
        let mut next = || numbers.next().and_then(Result::ok).unwrap_or(0);
        Self { id, release: (next(), next()) }
    }
}

/// The releases of one driver that have a fault.
#[derive(Debug)]
struct Releases {
    name: &'static str,
    id: vk::DriverId,
    /// From the oldest release that may have it to the oldest that was seen to be free of it.
    since: Option<(u32, u32)>,
    before: Option<(u32, u32)>,
}

const LAVAPIPE: Releases =
    Releases { name: "lavapipe", id: vk::DriverId::MESA_LLVMPIPE, since: None, before: None };
const OLD_LAVAPIPE: Releases = Releases { before: Some((26, 2)), ..LAVAPIPE };
const NEW_LAVAPIPE: Releases = Releases { since: Some((23, 0)), ..LAVAPIPE };
const SWIFTSHADER: Releases = Releases {
    name: "SwiftShader",
    id: vk::DriverId::GOOGLE_SWIFTSHADER,
    since: None,
    before: None,
};

/// One row of the table.
#[derive(Debug)]
pub struct Quirk {
    pub name: &'static str,
    fault: &'static str,
    releases: &'static [Releases],
}

impl Quirk {
    /// One sentence on what the driver does.
    pub fn fault(&self) -> &'static str {
        self.fault.trim()
    }

    /// Such as `lavapipe before 26.2`.
    pub fn drivers(&self) -> String {
        let describe = |releases: &Releases| match (releases.since, releases.before) {
            (_, Some((major, minor))) => format!("{} before {major}.{minor}", releases.name),
            (Some((major, minor)), _) => format!("{} since {major}.{minor}", releases.name),
            _ => releases.name.into(),
        };
        self.releases.iter().map(describe).collect::<Vec<_>>().join(", ")
    }

    /// Whether the driver has the fault, be its workaround on or off.
    pub fn affects(&self, driver: Driver) -> bool {
        self.releases.iter().any(|releases| {
            releases.id == driver.id
                && releases.since.is_none_or(|first| driver.release >= first)
                && releases.before.is_none_or(|fixed| driver.release < fixed)
        })
    }
}

macro_rules! quirks {
    ($(#[doc = $fault:literal] $name:ident: $($releases:expr),+;)+) => {
        /// The workarounds that are in force.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub struct Quirks {
            $(#[doc = $fault] pub $name: bool,)+
        }

        /// Every known fault that has a workaround.
        pub static QUIRKS: &[Quirk] =
            &[$(Quirk { name: stringify!($name), fault: $fault, releases: &[$($releases),+] },)+];

        impl Quirks {
            fn from_fn(mut is_on: impl FnMut(&Quirk) -> bool) -> Self {
                let mut rows = QUIRKS.iter();
                Self { $($name: rows.next().is_some_and(&mut is_on),)+ }
            }

            pub fn in_force(&self) -> impl Iterator<Item = &'static Quirk> + use<> {
                QUIRKS.iter().zip([$(self.$name),+]).filter_map(|(quirk, on)| on.then_some(quirk))
            }
        }
    };
}

quirks! {
    /// Binding a pipeline that has no colour target resets dynamic blend state
    forgets_blend_state: LAVAPIPE;
    /// After a pipeline that has no colour target, all targets blend and are masked as the first is
    forgets_independent_blend: NEW_LAVAPIPE;
    /// A copy of depth or of stencil moves both
    transfers_both_aspects: LAVAPIPE;
    /// An indirect draw ignores the offset of the index buffer
    ignores_index_offset: OLD_LAVAPIPE;
    /// An X11 swapchain sends each frame through the socket, where shared memory would do
    swapchain_copies_through_socket: LAVAPIPE, SWIFTSHADER;
    /// A large shader is compiled again at every draw if uniforms alone decide its branches
    recompiles_on_uniforms: OLD_LAVAPIPE;
    /// `roundEven` takes the halves of doubles towards zero on some processors
    truncates_double_halves: LAVAPIPE;
}

impl Quirks {
    pub(super) fn new(driver: Driver, mask: &Mask) -> Self {
        let enabled = !mask.names_it("quirks") && crate::config::settings().quirks;
        let mut quirks =
            Self::from_fn(|quirk| !mask.names_it(quirk.name) && enabled && quirk.affects(driver));
        quirks.swapchain_copies_through_socket &= !mask.hides(&["runs_on_cpu"]);
        quirks
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quirks_follow_the_driver_its_release_and_the_mask() {
        let quirks = |id, information, mask: &str| {
            Quirks::new(Driver::new(id, information), &Mask::new(&[mask.into()]))
        };
        let (lavapipe, old) = (vk::DriverId::MESA_LLVMPIPE, "Mesa 22.3.6 (LLVM 15.0.6)");
        assert!(quirks(lavapipe, old, "all").transfers_both_aspects);
        assert!(!quirks(lavapipe, "Mesa 26.10.0-devel", "").ignores_index_offset);
        assert_eq!(quirks(vk::DriverId::MESA_RADV, old, "").in_force().count(), 0);
        assert_eq!(quirks(lavapipe, old, "quirks"), Quirks::default());
        let one_off = quirks(lavapipe, old, "ignores_index_offset");
        assert!(!one_off.ignores_index_offset && one_off.forgets_blend_state);
    }
}
